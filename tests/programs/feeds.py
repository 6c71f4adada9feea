"""Servers, brokers and encoders that stand in for the sources of a station."""
import http.server
import json
import socket
import struct
import subprocess
import threading
import urllib.error

from support import Case, fetch, free_port, metrics, on_air


def field(number, value):
    """One field of a protocol buffer."""
    def varint(n):
        return bytes([n & 127 | 128]) + varint(n >> 7) if n > 127 else bytes([n])

    if isinstance(value, float):
        return varint(number << 3 | 5) + struct.pack("<f", value)
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    value = value.encode() if isinstance(value, str) else value
    return varint(number << 3 | 2) + varint(len(value)) + value


def vehicle(entity, name, lon, lat, time=None, label=None):
    position = field(2, field(1, float(lat)) + field(2, float(lon)))
    descriptor = field(8, (field(1, name) if name else b"") + (field(2, label) if label else b""))
    return field(1, entity) + field(4, position + descriptor + (field(5, time) if time else b""))


def deletion(entity):
    return field(1, entity) + field(2, 1)


def gtfs(time, *entities, differential=False):
    return field(1, field(1, "2.0") + field(2, int(differential)) + field(3, time)) + b"".join(field(2, e) for e in entities)


def places(station):
    return {name: tuple(round(v, 3) for v in f["geometry"]["coordinates"]) for name, f in on_air(station.http).items()}


def health(port):
    try:
        return 200, fetch(port, "/healthz")
    except urllib.error.HTTPError as refusal:
        return refusal.code, refusal.read().decode()


class FeedCase(Case):
    def serve(self, status, body="", **headers):
        """The reply can be changed, and the headers of the requests are kept. A dict has a body for each path."""
        reply = {"status": status, "body": body, "headers": headers, "requests": []}

        class Feed(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                now = dict(reply)
                body = now["body"][self.path] if isinstance(now["body"], dict) else now["body"]
                reply["requests"].append(self.headers)
                self.send_response(now["status"])
                for name, value in now["headers"].items():
                    self.send_header(name.replace("_", "-"), value)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else body.encode())

            def log_message(self, *_):
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Feed)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        return f"http://127.0.0.1:{server.server_port}/feed", reply

    def polling(self, url, *options):
        return self.station(url, "--poll 0.05", *options, env={"no_proxy": "*"})

    def asked(self, station):
        return json.loads(fetch(station.http, "/page/query.json?x=10&y=50&k=1"))

    def settle(self, reply):
        count = len(reply["requests"])
        self.until(lambda: len(reply["requests"]) >= count + 3)

    def shows(self, station, wanted):
        try:
            self.until(lambda: places(station) == wanted, 10)
        except AssertionError:
            self.assertEqual(places(station), wanted, station.said())

    def read(self, text, *options):
        """What a client hears of a file, by id. `self.said` has the station's messages."""
        (self.folder / "feed").write_bytes(text if isinstance(text, bytes) else text.encode())
        self.said = self.call("station", "feed --step 0 --cycles 3 --to feed.air", *options).said
        return {r["id"]: r for r in self.answer("--from feed.air --lon 0 --lat 0 --knn 100")["results"]}

    def read_places(self, text, *options):
        return {name: (round(r["lon"], 3), round(r["lat"], 3)) for name, r in self.read(text, *options).items()}

    def refused(self, text, *options):
        (self.folder / "feed").write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.call("station", "feed --check", *options, status=1).said

    def piped(self, *options):
        station = self.station("-", *options, stdin=subprocess.PIPE)

        def tell(*messages):
            station.stdin.write("".join((m if isinstance(m, str) else json.dumps(m)) + "\n" for m in messages).encode())
            station.stdin.flush()

        station.tell = tell
        return station

    def broker(self, port, settings=""):
        self.folder.chmod(0o755)
        self.write("broker.conf", f"listener {port} 127.0.0.1\nallow_anonymous true\n{settings}")
        broker = self.start(self.need("mosquitto"), "-c broker.conf")
        self.until(lambda: socket.create_connection(("127.0.0.1", port)).close() is None)
        return broker

    def subscribed(self, *options, settings=""):
        port = free_port()
        self.broker(port, settings)
        station = self.station(f"--mqtt mqtt://127.0.0.1:{port}/#", *options)
        self.until(lambda: metrics(station.http)["mqtt_connected"])

        def tell(topic, message):
            payload = message if isinstance(message, bytes) else json.dumps(message).encode()
            self.call(self.need("mosquitto_pub"), f"-h 127.0.0.1 -p {port} -i teller -q 1 -t {topic} -s", input=payload)

        station.tell, station.broker_port = tell, port
        return station
