"""`coincide serve` in a process of its own, on a free port of loopback."""

import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import quote

import psycopg

PASSWORD = "correct horse"


@dataclass
class Served:
    process: subprocess.Popen
    port: int
    password: str

    @property
    def login(self):
        return {
            "host": "127.0.0.1",
            "port": self.port,
            "user": "coincide",
            "password": self.password,
            "database": "shop",
        }

    @property
    def url(self):
        return f"postgresql://coincide:{quote(self.password)}@127.0.0.1:{self.port}/shop"

    def connect(self, **options):
        given = {"user": "coincide", "password": self.password, "dbname": "shop", "autocommit": True} | options
        return psycopg.connect(host="127.0.0.1", port=self.port, gssencmode="disable", **given)


@contextmanager
def served(path, *flags, password=PASSWORD, quiet=False):
    """A `quiet` server's log is read and dropped, so that a long run cannot fill the pipe."""
    command = [sys.executable, "-m", "coincide", "serve", str(path), "--port", "0", *map(str, flags)]
    environment = os.environ | {"COINCIDE_PASSWORD": password}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            while not (port := re.search(r"Serving: .* port=(\d+)", said)):
                line = process.stderr.readline()
                assert line, said
                said += line
            if quiet:
                threading.Thread(target=process.stderr.read, daemon=True).start()
            yield Served(process, int(port[1]), password or re.search(r"Password: (\S+)", said)[1])
        finally:
            process.terminate()
            try:
                process.wait(10)
            finally:
                process.kill()
