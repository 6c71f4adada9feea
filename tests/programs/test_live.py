"""Stations on air: OSC, streams, polls and MQTT in; UDP out."""
import http.server
import json
import signal
import socket
import subprocess
import threading
import time

from support import Case, bundle, channel, free_port, ids, metrics, on_air, osc, send

EVERYWHERE = "--bbox 0,0,10000,10000 --timeout 20"


class OnAir(Case):
    def test_a_listener_dozes_and_follows_updates_through_a_restart(self):
        objects = self.points("a.csv", 3000)
        port = free_port()
        station = self.station("a.csv --record 64 --listen", port)
        listener = self.start("listen", "--x 5000 --y 5000 --knn 2 --follow --json --timeout 30 --from", station.url)

        def hears(wanted):
            return self.until(lambda: (a := json.loads(listener.stdout.readline()))["complete"] and ids(a) == wanted and a)

        first = self.nearest(objects, (5000, 5000), 2)
        self.assertLess(hears(first)["index_tuning"], metrics(station.http)["cycle_buckets"] / 4)
        send(port, bundle([osc("/airdex/set", "taxi", 5000, 5001, "free", "yes"), osc("/airdex/del", first[0])]))
        self.assertEqual(hears(["taxi", first[1]])["results"][0]["data"], {"free": "yes"})
        station.send_signal(signal.SIGINT)
        self.assertEqual(station.wait(30), 0)
        self.start("station", "a.csv --index bgi --to", station.url)
        hears(first)
        self.stop(listener)

    def test_buckets_leave_as_osc_and_never_faster_than_the_rate(self):
        self.points("a.csv", 500)
        with socket.socket(type=socket.SOCK_DGRAM) as radio:
            radio.bind(("127.0.0.1", 0))
            radio.settimeout(20)
            began = time.monotonic()
            self.start("station", f"a.csv --rate 204800 --to osc.udp://127.0.0.1:{radio.getsockname()[1]}")
            packets = [radio.recv(2000) for _ in range(50)]
        self.assertGreater(time.monotonic() - began, 0.49)
        self.assertEqual({(p[:20], len(p)) for p in packets}, {(b"/airdex/b\0\0\0,b\0\0\0\0\1\0", 276)})

    def test_multicast_on_loopback(self):
        objects = self.points("a.csv", 50)
        group = f"osc.udp://239.255.77.1:{free_port()} --interface lo"
        self.start("station", "a.csv --multicast-ttl 0 --to", group)
        self.assertCountEqual(ids(self.answer(EVERYWHERE, "--from", group)), objects)

    def test_a_relay_loses_buckets_and_no_truth(self):
        objects = self.points("a.csv", 600)
        station, onward = self.station("a.csv"), channel()
        relay = self.start("sim", "relay --loss 0.2 --burst 2 --drift 50 --from", station.url, "--to", onward)
        self.assertCountEqual(ids(self.answer(EVERYWHERE, "--from", onward)), objects)
        self.stop(relay)
        self.assertRegex(relay.said(), r"lost [1-9]")

    def test_killing_one_of_two_stations_turns_its_area_unknown(self):
        objects = self.points("a.csv", 400)
        west = self.station("a.csv --name west --area 0,0,4999,10000")
        east = self.station("a.csv --name east --area 5000,0,10000,10000")
        listener = self.start("listen", "--follow --json", EVERYWHERE, "--from", west.url, "--from", east.url)
        both = self.until(lambda: (a := json.loads(listener.stdout.readline()))["complete"] and a)
        self.assertCountEqual(ids(both), objects)
        east.kill()
        one = self.until(lambda: (a := json.loads(listener.stdout.readline()))["unknown"] == [[5000, 0, 10000, 10000]] and a)
        self.assertIn(east.url + " is silent", self.until(lambda: "silent" in listener.said() and listener.said()))
        self.assertCountEqual(ids(one), [i for i, o in objects.items() if o[0] < 5000])

    def test_only_the_right_people_may_send(self):
        port = free_port()
        self.assertIn("--allow", self.call("station", f"--listen 0.0.0.0:{port} --check", status=2).said)
        station = self.station("--allow 192.0.2.0/24 --listen", port)
        send(port, osc("/airdex/set", "a", 1, 1))
        self.until(lambda: metrics(station.http)["forbidden_datagrams_total"] == 1)
        self.assertEqual(on_air(station.http), {})


class Inputs(Case):
    def test_lines_on_standard_input(self):
        station = self.station("-", stdin=subprocess.PIPE)
        for lines, wanted in (("id,lon,lat\na,1,1\n", {"a"}), ("broken\n" + "x" * 2000000 + "\nb,2,2\n", {"a", "b"})):
            station.stdin.write(lines.encode())
            station.stdin.flush()
            self.until(lambda: set(on_air(station.http)) == wanted)
        self.assertEqual(metrics(station.http)['reports_total{outcome="malformed"}'], 2)
        self.stop(station)

    def test_a_poll_removes_what_is_gone_and_a_failed_one_keeps_all(self):
        reply = [200, "a", "b"]

        class Feed(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                status, *bikes = reply
                self.send_response(status)
                self.end_headers()
                self.wfile.write(json.dumps({"data": {"bikes": [{"bike_id": b, "lon": 1, "lat": 2, "first": bikes[0], bikes[0]: 1} for b in bikes]}}).encode())

            def log_message(self, *_):
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Feed)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(server.server_close)
        station = self.station(f"http://127.0.0.1:{server.server_port}/bikes?token=hush --poll 0.05", env={"no_proxy": "*"})
        self.until(lambda: set(on_air(station.http)) == {"a", "b"})
        reply[:] = [500]
        self.until(lambda: metrics(station.http)["failed_polls_total"] >= 2)
        self.assertEqual(set(on_air(station.http)), {"a", "b"})
        reply[:] = [200, "b", "c"]
        self.until(lambda: set(on_air(station.http)) == {"b", "c"})
        self.assertNotIn('"a"', json.dumps(on_air(station.http)["b"]))
        self.stop(station)
        self.assertNotIn("hush", station.said())

    def test_mqtt_with_a_password_and_tls_across_a_brokers_restart(self):
        port = free_port()
        self.folder.chmod(0o755)
        self.call(self.need("openssl"), "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=broker",
                  "-addext subjectAltName=IP:127.0.0.1")
        self.call(self.need("mosquitto_passwd"), "-c -b passwords fleet hush")
        for name in ("key.pem", "passwords"):
            (self.folder / name).chmod(0o644)
        self.write("broker.conf", f"listener {port} 127.0.0.1\npassword_file passwords\ncertfile ca.pem\nkeyfile key.pem\n")
        broker = self.start(self.need("mosquitto"), "-c broker.conf")
        url = f"mqtts://fleet:hush@127.0.0.1:{port}/buses/# --mqtt-ca ca.pem"
        west, east = (self.station("--mqtt", url, "--area", area) for area in ("0,0,5,9", "5,0,9,9"))

        def publish(message):
            self.until(lambda: all(metrics(s.http)["mqtt_connected"] for s in (west, east)))
            self.call(self.need("mosquitto_pub"), f"-h 127.0.0.1 -p {port} --cafile ca.pem -u fleet -P hush -t buses/1 -s", input=message)

        publish(b'[{"id": "w", "lon": 1, "lat": 1}, {"id": "e", "lon": 7, "lat": 1}]')
        self.until(lambda: set(on_air(west.http)) == {"w"} and set(on_air(east.http)) == {"e"})
        self.stop(broker)
        self.until(lambda: not any(metrics(s.http)["mqtt_connected"] for s in (west, east)))
        self.start(self.need("mosquitto"), "-c broker.conf")
        publish(b"\n\5\n\0032.0\x12\x16\n\1e\x22\x11\x12\n\x0d\0\0\x80\x3f\x15\0\0\xe0\x40\x42\3\n\1w")  # GTFS-realtime: w at 7, 1
        self.until(lambda: set(on_air(west.http)) == set() and set(on_air(east.http)) == {"e", "w"})
        self.stop(west)
        self.assertNotIn("hush", west.said())
