"""Works Firefox through WebDriver BiDi, with the few methods of a Playwright page that a `User` needs."""

import json
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from itertools import count

from benchmarks.support.editing import LAPTOP, PATIENCE_SECONDS
from tests.editor.acts import along, until

KEYS = {"Enter": "\ue006", "Tab": "\ue004", "Escape": "\ue00c", "Delete": "\ue017", "Control": "\ue009"}
# No updates, no reports and no look-ups: the test talks to its own server only.
PREFERENCES = {
    "app.update.disabledForTesting": True,
    "datareporting.policy.dataSubmissionEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "ui.prefersReducedMotion": 1,
}


def firefox_path():
    return shutil.which("firefox-esr") or shutil.which("firefox")


@contextmanager
def running_firefox(profile):
    from websockets.sync.client import connect

    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [firefox_path(), "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": (log := profile / "log").open("w")}
    with pipes["stderr"], subprocess.Popen(command, env=os.environ | {"HOME": str(profile)}, **pipes) as process:
        try:
            until(lambda: "listening on ws:" in log.read_text() or process.poll() is not None)
            address = re.search(r"ws://127\.0\.0\.1:\d+", log.read_text())
            assert address, log.read_text()
            with connect(f"{address[0]}/session", proxy=None, max_size=None, ping_interval=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


class Firefox:
    """`faults` collects the exceptions of its pages."""

    def __init__(self, socket):
        self.socket, self.numbers, self.faults = socket, count(1), []
        self.send("session.new", capabilities={"alwaysMatch": {"unhandledPromptBehavior": "accept"}})
        self.send("session.subscribe", events=["log.entryAdded"])

    def send(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(2 * PATIENCE_SECONDS))).get("id") != number:
            if message.get("params", {}).get("type") == "javascript" and message["params"]["level"] == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


class Page:
    def __init__(self, firefox):
        self.firefox, self.context = firefox, firefox.send("browsingContext.create", type="tab")["context"]
        self.mouse, self.keyboard = Mouse(self), Keyboard(self)
        self.send("browsingContext.setViewport", viewport=LAPTOP)

    def send(self, method, **params):
        return self.firefox.send(method, context=self.context, **params)

    def goto(self, address):
        self.send("browsingContext.navigate", url=address, wait="complete")

    def reload(self):
        self.send("browsingContext.reload", wait="complete")

    def close(self):
        self.send("browsingContext.close")

    def evaluate(self, function, argument=None):
        expression = f"(async () => JSON.stringify((await ({function})({json.dumps(argument)})) ?? null))()"
        target = {"context": self.context}
        answer = self.firefox.send("script.evaluate", expression=expression, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def act(self, device, actions):
        self.send("input.performActions", actions=[{"type": device, "id": device, "actions": actions}])


class Mouse:
    def __init__(self, page):
        self.page, self.pixel = page, (0, 0)

    def move(self, x, y, steps=1):
        pixels = [along(self.pixel, (x, y), (step + 1) / steps) for step in range(steps)]
        self.page.act("pointer", [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in pixels])
        self.pixel = x, y

    def down(self):
        self.page.act("pointer", [{"type": "pointerDown", "button": 0}])

    def up(self):
        self.page.act("pointer", [{"type": "pointerUp", "button": 0}])


class Keyboard:
    def __init__(self, page):
        self.page = page

    def type(self, text):
        self.page.act("key", [{"type": kind, "value": letter} for letter in text for kind in ("keyDown", "keyUp")])

    def press(self, keys):
        values = [KEYS.get(key, key) for key in keys.split("+")]
        downs = [{"type": "keyDown", "value": value} for value in values]
        self.page.act("key", downs + [{"type": "keyUp", "value": value} for value in reversed(values)])
