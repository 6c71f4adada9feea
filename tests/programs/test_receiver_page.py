"""The receiver's page, in Chromium at a phone's size, with a WAV file as its microphone."""
import functools
import http.server
import json
import re
import signal
import subprocess
import threading
import wave

from browser import Browser
from support import ROOT, Case

EVIL = "<img src=x onerror=alert(1)>"
AT_SEA = "?lon=10&lat=54"
COUNT_BEEPS = "void (start => OscillatorNode.prototype.start = function (at) { window.beeps = (window.beeps ?? 0) + 1; start.call(this, at); })(OscillatorNode.prototype.start)"
# It plays `slots`, which are KISS frames, one each quarter of a second for as long as `isOn` holds.
MODEM = """void Object.defineProperty(navigator, 'serial', {value: {requestPort: async () => ({open: async () => {}, close: async () => {},
    readable: new ReadableStream({start(stream) { const slots = %s; let next = 0; window.isOn = true;
        setInterval(() => { const slot = slots[next++]; if (slot && isOn) stream.enqueue(Uint8Array.from(slot)); }, 250); }})})}})"""


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class ReceiverPage(Case):
    def setUp(self):
        super().setUp()
        self.need("wasm-ld")
        self.call(ROOT / "scripts/web", self.folder / "page")
        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Quiet, directory=self.folder / "page"))
        threading.Thread(target=self.server.serve_forever).start()
        self.addCleanup(self.stop_serving)
        # One ship makes for 10, 54 from the west. The others lie still, a kilometre or more to the north.
        ships = [("1", 9.98, 54, 5, EVIL), ("2", 10, 54.01, 0, "Ærø"), ("3", 10.03, 54.02, 0, "Tern")]
        self.write("a.csv", "id,lon,lat,speed,course,name,time\n" + "".join(
            f"{i},{lon + speed * time / 65400:.6f},{lat},{speed},90,{name},{1e9 + time:.0f}\n" for time in range(0, 200, 2) for i, lon, lat, speed, name in ships))

    def stop_serving(self):
        self.server.shutdown()
        self.server.server_close()

    def record(self, more):
        self.call("station", "a.csv --name <b>sea --index motion --begin 1000000100", more)

    def open(self, link=AT_SEA, flags=""):
        return Browser(self, self.server.server_port, is_phone=True, path=link, flags=flags)

    def test_offline_it_hears_a_microphone_shows_the_ships_and_sounds_the_alarm(self):
        self.record("--cycles 20 --to audio:a.wav")
        page = self.open(flags=f"--use-fake-device-for-media-stream --use-fake-ui-for-media-stream --use-file-for-fake-audio-capture={self.folder}/a.wav")
        self.until(lambda: page.value("navigator.serviceWorker.controller !== null"))
        self.assertEqual(page.devtools("Page.getInstallabilityErrors")["installabilityErrors"], [])
        self.stop_serving()
        page.drive("/refresh", {"again": True})
        page.shows("reason", "not listening")
        page.picture("receiver-idle")
        page.value(COUNT_BEEPS)
        page.press("microphone")
        page.shows("verdict", f"{EVIL} comes near", patience_s=60)
        page.shows("results", "Ærø")
        self.assertRegex(page.text("results"), r"5\.0 m/s, course 90°, ±.*Ærø1\.1 km Nat rest")
        self.assertRegex(page.text("health"), r"on air, asleep \d+% of the time")
        self.assertGreater(page.value("document.getElementById('level').value"), -30)
        self.assertGreaterEqual(page.value("beeps"), 3)
        self.assertGreater(page.pixels("r == 214 && g == 64"), 50)  # The ship that comes near.
        self.assertEqual([page.text("name"), page.value("document.querySelectorAll('b, img').length")], ["<b>sea", 0])
        self.assertEqual(page.value("document.documentElement.scrollWidth"), 390)
        page.picture("receiver-alarm")
        page.press("silence")
        self.until(lambda: page.value("document.getElementById('silence').hidden"))
        self.assertEqual(page.strangers() + page.errors(), [])

    def test_an_all_clear_from_a_modem_ends_with_the_signal(self):
        self.record("--cycles 100 --rate 8192 --to a.air")
        capture = (self.folder / "a.air").read_bytes()
        escaped = (capture[at:at + 256].replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") for at in range(0, len(capture), 256))
        page = self.open("?lon=10.03&lat=54.04")
        page.value(MODEM % json.dumps([[0xC0, 0, *bucket, 0xC0] for bucket in escaped]))
        page.value(COUNT_BEEPS)
        page.press("modem")
        page.shows("verdict", "Nothing is coming near")
        page.picture("receiver-clear")
        page.value("isOn = false")
        page.shows("verdict", "Cannot tell")
        page.shows("health", "the signal is lost")
        self.assertIn("which is old", page.text("lacks"))
        self.assertGreaterEqual(page.value("beeps"), 1)
        page.picture("receiver-lost")
        page.value("isOn = true")
        page.shows("verdict", "Nothing is coming near")

    def test_beyond_the_stations_area_it_cannot_tell(self):
        self.record("--cycles 200 --rate 8192 --area 9.9,53.9,10.1,54.03 --to a.air")
        page = self.open("?lon=10.03&lat=54.029")
        page.type("file", str(self.folder / "a.air"))
        page.shows("reason", "does not know of all")
        self.assertEqual(page.text("verdict"), "Cannot tell")
        page.shows("lacks", "There may be more")
        page.picture("receiver-uncovered")

    def test_refusals_and_wrong_files_get_a_way_on(self):
        with wave.open(str(self.folder / "silent.wav"), "wb") as file:
            file.setparams((1, 2, 8000, 0, "NONE", ""))
            file.writeframes(bytes(320000))
        self.record("--cycles 200 --rate 8192 --to a.air")
        page = self.open("", "--use-fake-device-for-media-stream --deny-permission-prompts")
        for button, place, words in (("microphone", "hint", "Allow it in the browser's settings"), ("locate", "whereabouts", "You can type a position")):
            page.press(button)
            page.shows(place, words)
        self.write("key", "00" * 16)
        self.record("--cycles 9 --key key --to audio:keyed.wav")
        for name, words in (("a.csv", "neither sound nor a capture"), ("keyed.wav", "uses a key"), ("silent.wav", "There is no sound")):
            page.type("file", str(self.folder / name))
            page.shows("hint", words)
        self.assertEqual(page.text("health"), "searching for a station")
        page.type("file", str(self.folder / "a.air"))
        page.shows("reason", "There is no position")
        page.type("up", "54,02")
        page.type("across", "10.03\ue007")
        page.shows("results", "Tern0 m")

    def test_it_follows_the_phones_position(self):
        self.record("--cycles 200 --rate 8192 --to a.air")
        page = self.open("")
        page.devtools("Browser.grantPermissions", permissions=["geolocation"])
        page.devtools("Emulation.setGeolocationOverride", longitude=10.03, latitude=54.04, accuracy=10)
        page.type("file", str(self.folder / "a.air"))
        page.press("locate")
        page.shows("verdict", "Nothing is coming near")
        page.devtools("Emulation.setGeolocationOverride", longitude=10.03, latitude=54.04, accuracy=900)
        page.shows("reason", "too coarse")
        page.devtools("Emulation.setGeolocationOverride", longitude=10.03, latitude=54.021, accuracy=10, speed=0)
        page.shows("verdict", "Tern comes near")

    def test_the_demo_plays_its_sound_into_the_page(self):
        demo = self.start(ROOT / "scripts/demo", "--sound", start_new_session=True)
        self.addCleanup(subprocess.run, ["kill", f"-{signal.SIGTERM}", "--", f"-{demo.pid}"])
        link = next(found for line in demo.stdout if (found := re.search(r"http://127.0.0.1:(\d+)/(\S+)", line.decode())))
        page = Browser(self, link[1], path=link[2])
        page.press("demo")
        page.shows("lacks", "within 5 km, heard", patience_s=90)
        self.assertGreater(page.value("document.querySelectorAll('#results tr').length"), 2)
        page.picture("receiver-demo")
