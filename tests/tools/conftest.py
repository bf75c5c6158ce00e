"""Superset on loopback, from the environment that `make test-tools` names in COINCIDE_SUPERSET."""

import json
import os
import secrets
import socket
import subprocess
import time
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

collect_ignore_glob = [] if os.environ.get("COINCIDE_SUPERSET") else ["test_*.py"]
CONFIG = """
SECRET_KEY = {key!r}
SQLALCHEMY_DATABASE_URI = "sqlite:///{folder}/superset.db?check_same_thread=false"
WTF_CSRF_ENABLED = TALISMAN_ENABLED = RATELIMIT_ENABLED = PREVENT_UNSAFE_DB_CONNECTIONS = False
SQLLAB_TIMEOUT = 120
FEATURE_FLAGS = {{"ENABLE_TEMPLATE_PROCESSING": True}}
LOGO = {{"brandLogoUrl": "/static/assets/images/superset-logo-horiz.png", "brandLogoHeight": "24px"}}
LOGO |= {{"brandLogoMargin": "14px 0", "brandLogoHref": "/"}}
THEME_DEFAULT, THEME_DARK = {{"token": {{"fontUrls": [], **LOGO}}}}, None
"""


class Superset:
    def __init__(self, port, password):
        self.url, self.password, self._token = f"http://127.0.0.1:{port}", password, ""

    def log_in(self):
        login = {"username": "admin", "password": self.password, "provider": "db"}
        self._token = self.call("security/login", login)["access_token"]

    def call(self, path, body=None, method=None):
        headers = {"Content-Type": "application/json"} | (
            {"Authorization": f"Bearer {self._token}"} if self._token else {}
        )
        request = Request(f"{self.url}/api/v1/{path}", body and json.dumps(body).encode(), headers, method=method)
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=180) as response:
                return json.load(response)
        except HTTPError as error:
            raise AssertionError(f"{path}: {error.code} {error.read().decode()[:2000]}") from None


@pytest.fixture(scope="session")
def superset(tmp_path_factory):
    folder, password = tmp_path_factory.mktemp("superset"), secrets.token_hex(8)
    (config := folder / "superset_config.py").write_text(CONFIG.format(key=secrets.token_hex(), folder=folder))
    settings = {"SUPERSET_CONFIG_PATH": str(config), "SUPERSET_HOME": str(folder), "SCARF_ANALYTICS": "false"}
    settings["PYTHONPATH"] = ""
    program = Path(os.environ["COINCIDE_SUPERSET"], "bin/superset").resolve()
    admin = "fab create-admin --username admin --firstname admin --lastname user --email admin@example.com"
    admin += f" --password {password}"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with (folder / "log").open("w") as log:
        options = {"env": os.environ | settings, "cwd": folder, "stdout": log, "stderr": log}
        for command in ("db upgrade", admin, "init"):
            subprocess.run([program, *command.split()], check=True, **options)
        with subprocess.Popen(
            [program, "run", "-h", "127.0.0.1", "-p", str(port), "--with-threads"], **options
        ) as process:
            try:
                running = Superset(port, password)
                for _ in range(240):
                    try:
                        running.log_in()
                        break
                    except URLError:
                        time.sleep(0.5)
                yield running
            finally:
                process.terminate()
