"""Headless Chromium, driven over a pipe by its DevTools protocol, with a real mouse and real fingers."""
import base64
import json
import os
import select
import shutil
import subprocess
from pathlib import Path
from typing import Any

DESKTOP = (1280, 720)
PHONE = (360, 640)

FLAGS = ["--headless", "--disable-gpu", "--disable-3d-apis", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--disable-extensions",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe"]


class Browser:
    """One tab. Any error or message of a page is raised by the next call."""

    def __init__(self, profile: Path) -> None:
        command = [shutil.which("chromium") or "chromium-browser", *FLAGS, f"--user-data-dir={profile}"]
        command += ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads from descriptor 3 and writes to 4.
        self.process = subprocess.Popen(["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", *command],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                                        bufsize=0)
        self.unread = b""
        self.calls = 0
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        self.is_phone = False
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ["Page", "Runtime", "Log"]:
            self.call(f"{domain}.enable")

    def close(self) -> None:
        """Chromium ends when its pipe does."""
        try:
            self.process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], 180)[0], "Chromium does not answer."
            more = self.process.stdout.read(1 << 20)
            assert more, "Chromium has ended."
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **parameters: Any) -> Any:
        assert self.process.stdin
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.calls:
            pass
        complaints = [event for event in self.events
                      if event["method"] in ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"]]
        self.events = [event for event in self.events if event not in complaints]
        assert not complaints and "error" not in answer, complaints or answer
        return answer["result"]

    def open(self, page: Path, size: tuple[int, int] = DESKTOP) -> None:
        self.is_phone = size[0] < 600
        self.call("Emulation.setDeviceMetricsOverride", width=size[0], height=size[1], mobile=self.is_phone,
                  deviceScaleFactor=2 if self.is_phone else 1)
        self.call("Emulation.setTouchEmulationEnabled", enabled=self.is_phone)
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not any(event["method"] == "Page.loadEventFired" for event in self.events):
            self.receive()
        self.rest()

    def evaluate(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector: str, function: str = "element => element.textContent") -> list[Any]:
        return list(self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map({function})"))

    def boxes(self, selector: str) -> list[dict[str, float]]:
        return self.each(selector, "element => element.getBoundingClientRect().toJSON()")

    def rest(self) -> None:
        """Returns once no picture is moving."""
        self.evaluate("""new Promise(done => {
          const check = () => requestAnimationFrame(() => document.querySelector("[aria-busy]") ? check() : done());
          requestAnimationFrame(check);
        })""")

    def centre_of(self, selector: str) -> tuple[float, float]:
        self.each(selector, "(element, k) => k === 0 && element.scrollIntoView({ block: 'nearest' })")
        self.rest()
        box = self.boxes(selector)[0]
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, selector: str, *moves: tuple[float, float]) -> None:
        """From the middle of an element, with the mouse or on a phone with a finger for each move. (0, 0) clicks."""
        x, y = self.centre_of(selector)
        for stage, share in enumerate([0, 0.5, 1, 1]):
            points = [{"x": x + 20 * finger + share * dx, "y": y + share * dy, "id": finger}
                      for finger, (dx, dy) in enumerate(moves)]
            if self.is_phone:
                self.call("Input.dispatchTouchEvent", type=["touchStart", "touchMove", "touchMove", "touchEnd"][stage],
                          touchPoints=points if stage < 3 else [])
            else:
                self.call("Input.dispatchMouseEvent", x=points[0]["x"], y=points[0]["y"], button="left", clickCount=1,
                          type=["mousePressed", "mouseMoved", "mouseMoved", "mouseReleased"][stage])
        self.rest()

    def choose(self, selector: str, option: str) -> None:
        self.each(selector, f"""select => {{
          select.selectedIndex = [...select.options].findIndex(option => option.textContent === {json.dumps(option)});
          select.dispatchEvent(new Event("change"));
        }}""")
        self.rest()

    def screenshot(self, path: Path, whole_page: bool = False) -> None:
        clip = {"clip": {**self.call("Page.getLayoutMetrics")["cssContentSize"], "scale": 1}} if whole_page else {}
        answer = self.call("Page.captureScreenshot", captureBeyondViewport=whole_page, **clip)
        path.write_bytes(base64.b64decode(answer["data"]))
