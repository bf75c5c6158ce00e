"""Debian's Firefox, which Playwright cannot drive, through WebDriver BiDi."""

import json
import re
import subprocess
from contextlib import contextmanager

from websockets.sync.client import connect


class Firefox:
    def __init__(self, socket):
        self._socket, self.events = socket, []
        self.send("session.new", capabilities={})
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("session.subscribe", events=["log.entryAdded", "network.beforeRequestSent"], contexts=[self.context])

    def send(self, method, **params):
        self._socket.send(json.dumps({"id": 1, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(30)))["type"] == "event":
            self.events.append(message["params"])
        assert message["type"] == "success", message
        return message["result"]

    def open(self, path):
        self.send("browsingContext.navigate", context=self.context, url=path.as_uri(), wait="complete")

    def read(self, expression, when="true"):
        wait = f"while (!({when})) await new Promise((done) => setTimeout(done, 20))"
        script = f"(async () => {{ {wait}; return JSON.stringify({expression} ?? null); }})()"
        found = self.send("script.evaluate", expression=script, target={"context": self.context}, awaitPromise=True)
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def type(self, keys):
        presses = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.send(
            "input.performActions", context=self.context, actions=[{"type": "key", "id": "k", "actions": presses}]
        )

    @property
    def faults(self):
        """Requests, and errors on the console."""
        urls = [event["request"]["url"] for event in self.events if "request" in event]
        errors = [event["text"] for event in self.events if event.get("level") == "error"]
        return [url for url in urls if not url.startswith(("file:", "data:", "about:"))] + errors


@contextmanager
def firefox(program, profile):
    # A proxy on a closed port of loopback keeps the browser's own errands on this machine.
    proxy = {
        "type": 1,
        "http": "127.0.0.1",
        "http_port": 9,
        "ssl": "127.0.0.1",
        "ssl_port": 9,
        "failover_direct": False,
    }
    (profile / "user.js").write_text(
        "".join(f'user_pref("network.proxy.{k}", {json.dumps(v)});\n' for k, v in proxy.items())
    )
    command = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        try:
            address = next(found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line)))
            with connect(f"{address}/session", max_size=None, proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.kill()
