"""What DECLARE, FETCH and MOVE ask for. A cursor only goes forward."""

import math
import re
from typing import NamedTuple

from coincide._bi.server.errors import Refusal
from coincide._bi.server.lexer import tokens, unquoted


class Declaration(NamedTuple):
    name: str
    query: str
    is_binary: bool
    is_held: bool


class Move(NamedTuple):
    name: str
    direction: str
    amount: float

    def rows(self, position: int) -> tuple[float, float]:
        """From a position, how many rows to pass over, and how many to take."""
        ahead = self.amount - position if self.direction == "absolute" else self.amount
        if self.direction == "absolute" and self.amount == position == 0:
            return 0, 0
        if ahead < 0 or (ahead == 0 and position):
            raise Refusal("55000", "A cursor only goes forward here. Declare it again to start over.")
        return (0, ahead) if self.direction == "forward" or not ahead else (ahead - 1, 1)


def parse_declare(sql: str) -> Declaration:
    found = list(tokens(sql))
    words = [token[0].lower() for token in found]
    end = words.index("for", 2) if "for" in words[2:-1] else 0
    form = r"((binary|insensitive|asensitive|no scroll|scroll) )*cursor( with(out)? hold)?"
    if not re.fullmatch(form, options := " ".join(words[2:end])):
        raise Refusal("42601", "A cursor is declared as: DECLARE name CURSOR [WITH HOLD] FOR query.")
    last = -4 if words[-3:] == ["for", "read", "only"] else -1
    query = sql[found[end + 1].start() : found[last].end()]
    return Declaration(unquoted(found[1][0]), query, "binary" in options, "with hold" in options)


def parse_move(sql: str) -> Move:
    *words, name = (token[0] for token in tokens(sql))
    form = r"(next|first|last|prior|forward|backward|absolute|relative)?([+-]?\d{1,18}|all)?(?:from|in)?"
    if not words or not (found := re.fullmatch(form, "".join(words[1:]).lower())):
        raise Refusal("42601", "Rows are fetched as: FETCH [FORWARD] [count | ALL] FROM name.")
    direction, amount = found[1] or "next", math.inf if found[2] == "all" else int(found[2] or 1)
    direction = {"next": "forward", "first": "absolute"}.get(direction, direction)
    return Move(unquoted(name), direction, -1 if direction in ("last", "prior", "backward") else amount)
