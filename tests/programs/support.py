"""Runs the built programs, on loopback and in a folder of the test's own."""
import json
import math
import os
import random
import re
import shutil
import socket
import struct
import subprocess
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("AIRDEX_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("AIRDEX_DATA", ROOT.parent / "shared/data"))
FORMATS = re.findall(r"^FORMAT\((\w+)\)", (ROOT / "index_formats/formats.def").read_text(), re.M)
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    """One below the range that the system hands out, so that nothing takes it while a server restarts."""
    while True:
        port = random.SystemRandom().randrange(10000, 32000)
        with socket.socket() as stream, socket.socket(type=socket.SOCK_DGRAM) as datagrams:
            try:
                stream.bind(("127.0.0.1", port))
                datagrams.bind(("127.0.0.1", port))
                return port
            except OSError:
                continue


def channel():
    return f"osc.udp://127.0.0.1:{free_port()}"


def osc(path, *values):
    def text(word):
        return word.encode() + b"\0" * (4 - len(word.encode()) % 4)

    tags = "".join("s" if isinstance(v, str) else "d" for v in values)
    return text(path) + text("," + tags) + b"".join(text(v) if isinstance(v, str) else struct.pack(">d", v) for v in values)


def bundle(messages):
    return b"#bundle\0" + struct.pack(">Q", 1) + b"".join(struct.pack(">I", len(m)) + m for m in messages)


def send(port, packet):
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        out.sendto(packet, ("127.0.0.1", port))


def fetch(port, path):
    with LOCAL.open(f"http://127.0.0.1:{port}{path}", timeout=10) as reply:
        return reply.read().decode()


def metrics(port):
    return {name: float(value) for name, value in re.findall(r"^airdex_(\S+) (\S+)$", fetch(port, "/metrics"), re.M)}


def on_air(port):
    return {f["id"]: f for f in json.loads(fetch(port, "/objects.geojson"))["features"]}


def ids(answer):
    return [result["id"] for result in answer["results"]]


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="airdex-"))
        self.addCleanup(shutil.rmtree, self.folder, True)
        self.random = random.Random(1)

    def need(self, program):
        found = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin")
        if not found:
            self.skipTest(f"{program} is not installed")
        return found

    def data(self, name):
        if not (DATA / name).exists():
            self.skipTest(f"the sample data has no {name}; AIRDEX_DATA names its folder")
        return DATA / name

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def points(self, name, count, side=10000, prefix=""):
        """Writes a feed on the plane, and returns its objects as id: (x, y, kind)."""
        objects = {f"{prefix}{i}": (self.random.randrange(side), self.random.randrange(side), self.random.choice("aaabbc"))
                   for i in range(count)}
        self.write(name, "id,x,y,kind\n" + "".join(f"{i},{x},{y},{kind}\n" for i, (x, y, kind) in objects.items()))
        return objects

    def nearest(self, objects, at, k):
        return sorted(objects, key=lambda i: math.dist(objects[i][:2], at))[:k]

    def command(self, program, words):
        """Text is split at spaces; paths and numbers are not."""
        first = program if "/" in str(program) else BUILD / f"bin/airdex-{program}"
        return [str(first)] + [part for w in words for part in (w.split() if isinstance(w, str) else [str(w)])]

    def call(self, program, *words, status=0, **more):
        done = subprocess.run(self.command(program, words), cwd=self.folder, capture_output=True, timeout=300, **more)
        done.said = done.stderr.decode(errors="replace")
        self.assertEqual(done.returncode, status, done.said)
        return done

    def build(self, name, source, *options):
        self.call(self.need("cmake"), "-DAIRDEX_STRICT=ON -B", name, "-S", source, *options)
        self.call(self.need("cmake"), "--build", name, "--parallel 2")
        return self.folder / name

    def answers(self, *words, **more):
        return [json.loads(line) for line in self.call("listen", "--json", *words, **more).stdout.splitlines()]

    def answer(self, *words, **more):
        (only,) = self.answers(*words, **more)
        return only

    def start(self, program, *words, **more):
        log = tempfile.NamedTemporaryFile(dir=self.folder)
        more.setdefault("stdin", subprocess.DEVNULL)
        more.setdefault("stderr", log)
        process = subprocess.Popen(self.command(program, words), cwd=self.folder, stdout=subprocess.PIPE, **more)
        process.said = lambda: Path(log.name).read_text(errors="replace")

        def end():
            process.kill()
            process.wait()
            for file in filter(None, (process.stdin, process.stdout, process.stderr, log)):
                file.close()

        self.addCleanup(end)
        return process

    def station(self, *words, **more):
        """A live station with a page, on a channel of its own."""
        http, url = free_port(), channel()
        process = self.start("station", "--to", url, "--http", http, *words, **more)
        process.http, process.url = http, url
        self.until(lambda: "sending to" in process.said() or process.poll() is not None)
        self.assertIsNone(process.poll(), process.said())
        return process

    def stop(self, process, status=0):
        process.terminate()
        self.assertEqual(process.wait(30), status, process.said())

    def until(self, condition, patience_s=30):
        end = time.monotonic() + patience_s
        while True:
            try:
                if found := condition():
                    return found
            except (OSError, KeyError):
                pass
            self.assertLess(time.monotonic(), end, "it did not happen in time")
            time.sleep(0.01)
