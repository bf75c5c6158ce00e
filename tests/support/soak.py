"""Clients query and cancel, while a writer appends to, replaces, truncates and damages the served file."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import psycopg

# Each line has the number of the file that it is in, and its own. So an answer names the version that gave it.
ANSWER = """
    SELECT min(era), max(era), count(*), max(line) + 1, count(*) FILTER (item !~ 'item[0-9]end' OR item IS NULL),
        (SELECT sum(n_ab) FROM coin_counts('sales'))
    FROM sales
"""
SLOW = "SELECT sum(hash(a.range * b.range)) FROM range(1000000) AS a, range(1000000) AS b"


def lines(era, start, end):
    return "".join(f"{era},{line},{line // 2},item{(line + era) % 7}end\n" for line in range(start, end))


@dataclass
class Writer:
    path: object
    era: int = 0
    written: dict = field(default_factory=dict)  # the most lines that each era had
    is_sound: bool = True

    def rewrite(self, count, in_place):
        self.era, self.is_sound = self.era + 1, True
        self.written[self.era] = count
        target = self.path if in_place else self.path.with_name(".draft")
        target.write_text("era,line,basket,item\n" + lines(self.era, 0, count))
        target.replace(self.path)

    def append(self, count, pause):
        text = lines(self.era, self.written[self.era], self.written[self.era] + count)
        self.written[self.era] += count
        with self.path.open("a") as file:
            file.write(text[:-3])
            file.flush()
            time.sleep(pause)
            file.write(text[-3:])

    def damage(self):
        self.is_sound = False
        with self.path.open("ab") as file:
            file.write(b"\0\xff,,,,,,\n")

    def had(self, answer):
        era, last_era, count, numbered, cut, pairs = answer
        return not count or (
            era == last_era and count == numbered <= self.written[era] and not cut and (pairs or 0) == count // 2
        )


def soak(server, writer, seconds, clients, size):
    """Gives the answers, and how long each good version that was waited for took to show."""
    answers, waits, ended = [], [], threading.Event()

    def ask(seed):
        chance = random.Random(seed)
        with server.connect() as con:
            while not ended.is_set():
                if chance.random() < 0.1:
                    _cancelled(con)
                answers.append(con.execute(ANSWER).fetchone())
                time.sleep(chance.random() * clients / 16)

    chance, deadline = random.Random(0), time.monotonic() + seconds
    with ThreadPoolExecutor(clients) as pool, server.connect() as con:
        asking = [pool.submit(ask, seed) for seed in range(clients)]
        try:
            while time.monotonic() < deadline or not waits:
                for step in chance.sample(["append", "append", "replace", "truncate", "damage"], 5):
                    if step == "damage":
                        writer.damage()
                    elif step == "append" and writer.is_sound:
                        writer.append(chance.randint(1, 40), chance.choice([0, 0.6]))
                    else:
                        writer.rewrite(chance.randint(size // 2, size), in_place=step == "truncate")
                    time.sleep(chance.random() / 2)
                    if writer.is_sound and chance.random() < 0.5:
                        waits.append(_until_shown(con, writer))
        finally:
            ended.set()
        for future in asking:
            future.result()
    return answers, waits


def _cancelled(con):
    done = threading.Event()

    def cancel():
        while not done.wait(0.05):
            con.cancel()

    (thread := threading.Thread(target=cancel)).start()
    with suppress(psycopg.errors.QueryCanceled):
        con.execute(SLOW)
    done.set()
    thread.join()


def _until_shown(con, writer):
    start = time.monotonic()
    while con.execute("SELECT max(era), count(*) FROM sales").fetchone() != (writer.era, writer.written[writer.era]):
        assert time.monotonic() - start < 120, "A good version never showed"
        time.sleep(0.1)
    return time.monotonic() - start
