"""Chromium, through chromedriver. With AIRDEX_PICTURES naming a folder, tests leave their screenshots there."""
import base64
import json
import os
import time
import urllib.request
from pathlib import Path

from support import LOCAL, free_port

FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"
PHONE = {"deviceMetrics": {"width": 390, "height": 844, "pixelRatio": 2, "touch": True, "mobile": True}}


class Browser:
    def __init__(self, case, port, is_phone=False, path="", flags=""):
        self.case, self.address, self.is_phone = case, f"http://127.0.0.1:{free_port()}", is_phone
        case.start(case.need("chromedriver"), "--port=" + self.address.rpartition(":")[2])
        case.until(lambda: self.drive("/status")["ready"])
        flags = [*FLAGS.split(), *flags.split(), "--window-size=1280,900", f"--user-data-dir={case.folder}/browser", *["--no-sandbox"] * (os.geteuid() == 0)]
        options = {"binary": case.need("chromium"), "args": flags, **({"mobileEmulation": PHONE} if is_phone else {})}
        wishes = {"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "SEVERE"}}
        self.address += "/session/" + self.drive("/session", {"capabilities": {"alwaysMatch": wishes}})["sessionId"]
        case.addCleanup(self.drive, "", method="DELETE")
        self.drive("/url", {"url": f"http://127.0.0.1:{port}/{path}"})

    def drive(self, path, body=None, method=None):
        request = urllib.request.Request(self.address + path, body and json.dumps(body).encode(), method=method)
        with LOCAL.open(request, timeout=120) as reply:
            return json.load(reply)["value"]

    def value(self, expression):
        return self.drive("/execute/sync", {"script": "return " + expression, "args": []})

    def text(self, name):
        return self.value(f"document.getElementById('{name}').textContent")

    def shows(self, name, text, patience_s=30):
        try:
            self.case.until(lambda: text in self.text(name) or time.sleep(0.05), patience_s)
        except AssertionError:
            self.case.fail(f"{name} never showed {text!r}; the page has {self.value('document.body.innerText')!r} and {self.errors()}")

    def element(self, name):
        (key,) = self.value(f"document.getElementById('{name}')").values()
        return f"/element/{key}"

    def press(self, name):
        self.drive(self.element(name) + "/click", {"button": 0})

    def type(self, name, text):
        self.value(f"document.getElementById('{name}').value = ''")
        self.drive(self.element(name) + "/value", {"text": text})

    def devtools(self, command, **parameters):
        return self.drive("/goog/cdp/execute", {"cmd": command, "params": parameters})

    def middle(self, name):
        box = self.value(f"document.getElementById('{name}').getBoundingClientRect().toJSON()")
        return round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)

    def touch(self, *strokes):
        """Each stroke is the places that one finger, or the mouse, goes through while it is down."""
        def actions(stroke):
            first, *rest = ({"type": "pointerMove", "x": x, "y": y, "duration": 30} for x, y in stroke)
            return [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}]
        kind = {"pointerType": "touch" if self.is_phone else "mouse"}
        self.drive("/actions", {"actions": [{"type": "pointer", "id": f"finger{i}", "parameters": kind, "actions": actions(stroke)}
                                            for i, stroke in enumerate(strokes)]})

    def search(self, text):
        self.type("sought", text + "\ue007")

    def pixels(self, test):
        """How many of the map's pixels pass a test of r, g, b and a."""
        return self.value("(canvas => { const p = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data; let n = 0;"
                          f"for (let i = 0; i < p.length; i += 4) {{ const [r, g, b, a] = p.subarray(i, i + 4); n += {test}; }} return n; }})"
                          "(document.getElementById('drawing'))")

    def strangers(self):
        """What the page has asked other hosts for."""
        return self.value("performance.getEntriesByType('resource').map(e => e.name).filter(name => !name.startsWith(location.origin + '/'))")

    def errors(self):
        return [entry["message"] for entry in self.drive("/se/log", {"type": "browser"})]

    def picture(self, name):
        if "AIRDEX_PICTURES" in os.environ:
            Path(os.environ["AIRDEX_PICTURES"], name + ".png").write_bytes(base64.b64decode(self.drive("/screenshot")))
