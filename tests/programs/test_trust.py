"""Never a false all-clear, through the programs: dead sources, dead channels, and feeds that mislead."""
import http.server
import json
import math
import re
import socket
import subprocess
import threading
import time
from datetime import datetime
from zoneinfo import ZoneInfo

from support import ROOT, Case, fetch, free_port, ids, metrics, osc, send

NEAR = "--x 0 --y 0 --radius 500"
START = 1790000000


class Trust(Case):
    def serve(self, replies):
        """Serves what `replies` has for each path, as a body or as a body and its headers."""
        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                body, headers = (replies[self.path], {}) if not isinstance(replies[self.path], tuple) else replies[self.path]
                self.send_response(200)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(json.dumps(body).encode())

            def log_message(self, *_):
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.addCleanup(lambda: (server.shutdown(), server.server_close()))
        return f"http://127.0.0.1:{server.server_port}"

    def once(self, feed, *options, query=NEAR):
        said = self.call("station", feed, *options, "--cycles 2 --unpaced --to a.air").said
        return self.answer("--from a.air", query), said


class Sources(Trust):
    def is_complete(self, station):
        return self.answer("--from", station.url, NEAR)["complete"]

    def test_a_pipe_that_closes_or_falls_silent_goes_stale_with_its_objects(self):
        for closes in (True, False):
            station = self.station("- --ttl 2 --space plane", stdin=subprocess.PIPE)
            self.assertFalse(self.is_complete(station))
            station.stdin.write(b"id,x,y\na,1,1\n")
            station.stdin.close() if closes else station.stdin.flush()
            seen = self.answers("--from", station.url, NEAR, "--follow --every 0.1 --answers 32")
            self.assertTrue(any(a["complete"] for a in seen) and not seen[-1]["complete"])
            self.assertEqual([a for a in seen if a["complete"] and not a["results"]], [])
            self.assertIn('source_stale{source="standard input"} 1', fetch(station.http, "/metrics"))
            self.assertIn("has ended" if closes else "is stale", station.said())

    def test_osc_is_stale_until_its_first_report_and_warns_if_it_never_can_be(self):
        port = free_port()
        station = self.station("--space plane --stale 60 --listen", port)
        self.assertFalse(self.is_complete(station))
        send(port, osc("/airdex/set", "a", 1.0, 1.0))
        self.until(lambda: self.is_complete(station))
        self.assertIn("--stale never", self.station("--ttl 60 --listen", free_port()).said())
        self.assertNotIn("warning", self.station("--ttl 60 --stale never --listen", free_port()).said())

    def test_a_broker_whose_messages_are_all_unreadable_is_stale(self):
        port = free_port()
        self.start(self.need("mosquitto"), "-p", port)
        station = self.station(f"--space plane --mqtt mqtt://127.0.0.1:{port}/boats")
        self.until(lambda: self.is_complete(station))
        for message, is_good in (("<html>", False), ('{"id":"a","x":1,"y":1}', True)):
            subprocess.run([self.need("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(port), "-t", "boats", "-m", message], check=True)
            self.until(lambda: self.is_complete(station) == is_good)

    def test_pages_are_followed_on_their_own_host_or_else_the_area_is_unknown(self):
        def page(name, **more):
            return {"items": [{"id": name, "x": 1, "y": 1}], **more}

        url = self.serve({"/a": page("a", links={"next": "/b?page=2"}), "/b?page=2": (page("b"), {"Link": '</a>; rel="prev", </c>; rel="next"'}),
                          "/c": page("c", next=None), "/away": page("a", next="http://127.0.0.2:9/b"), "/more": page("a", has_more=True),
                          "/round": page("a", links=[{"rel": "next", "href": "/round"}])})
        answer, _ = self.once(url + "/a")
        self.assertEqual([ids(answer), answer["complete"]], [["a", "b", "c"], True])
        for path, cause in (("/away", "another host"), ("/more", "no link"), ("/round", "circle")):
            answer, said = self.once(url + path)
            self.assertEqual([ids(answer), answer["complete"]], [["a"], False])
            self.assertIn(cause, said)

    def test_no_result_has_a_neighbour_s_details_when_a_list_without_ids_shifts(self):
        bikes = [{"x": 10 * n, "y": 0, "name": f"at {10 * n}"} for n in range(40)]
        replies = {"/": bikes}
        station = self.station(self.serve(replies) + "/", "--poll 0.3 --index motion --rate 200000 --space plane")
        listener = self.start("listen", "--json --follow --from", station.url, NEAR)
        named = []
        for shift in range(1, 5):
            until = time.monotonic() + 0.6
            while time.monotonic() < until:
                named += [r for r in json.loads(listener.stdout.readline())["results"] if "name" in r["data"]]
            replies["/"] = bikes[shift:]
        self.assertGreater(len(named), 40)
        self.assertEqual([r for r in named if r["data"]["name"] != f"at {r['x']}"], [])


class Feeds(Trust):
    def test_while_removes_an_object_when_its_report_is_played_and_where_says_that_it_does_not(self):
        self.write("a.csv", f"id,time,x,y,state,height\na,{START},1,1,free,5\nb,{START},2,2,free,900\na,{START + 10},3,3,busy,5\n")
        for options, wanted in ((f"--while state=free --begin {START}", "ab"), (f"--while state=free --begin {START + 10}", "b"),
                                (f"--while height<=5 --begin {START + 10}", "a"), (f"--where height>5 --begin {START + 10}", "b")):
            self.assertEqual(ids(self.once("a.csv --step 0", options)[0]), list(wanted), options)
        self.assertEqual(self.once("a.csv --step 0 --where state=free")[1].count("--while"), 1)
        self.assertIn("NAME<NUMBER", self.call("station", "a.csv --check --while height<=high", status=2).said)

    def test_local_times_go_on_through_the_hour_that_comes_twice(self):
        self.write("a.csv", "id,time,x,y\nbus,2026-11-01 01:59:45,1,1\nbus,2026-11-01 01:00:00,2,2\nbus,2026-11-01T06:00:15Z,3,3\n")
        self.call("station", "a.csv --time-zone America/New_York --step 15 --cycles 3 --to a.air")
        answers = self.answers("--from a.air --follow", NEAR)
        first = datetime(2026, 11, 1, 1, 59, 45, tzinfo=ZoneInfo("America/New_York")).timestamp()
        self.assertEqual([(a["time"], a["results"][0]["x"]) for a in answers], [(first, 1), (first + 15, 2), (first + 30, 3)])
        self.assertIn("no zone", self.call("station", "a.csv --check --time-zone Europe/Atlantis", status=2).said)

    def test_a_column_is_an_id_if_its_rows_are_tracks_and_not_if_it_is_a_kind(self):
        rows = [(f"w{n}", START + 10 * step, 100 * n + step, 0) for step in range(3) for n in range(4)]
        self.write("a.csv", "wagon,time,x,y\n" + "".join("%s,%d,%d,%d\n" % row for row in rows))
        self.assertEqual(ids(self.once("a.csv --step 0 --begin", START + 20)[0]), ["w0", "w1", "w2", "w3"])
        self.write("a.csv", "offence,time,x,y\n" + "".join(f"{'theft' if n % 2 else 'noise'},{START + n},{n * 37 % 300},0\n" for n in range(12)))
        self.assertEqual(len(self.once("a.csv --step 0 --begin", START + 20)[0]["results"]), 12)

    def test_the_station_says_once_what_it_guesses_and_what_it_overrules(self):
        for speed, course, advice in ((10, 90, "as metres a second"), (36, 90, "another unit"), (10, 270, "--course-column")):
            self.write("a.csv", "id,time,x,y,speed,course\n" + "".join(f"a,{START + 10 * n},{100 * n},0,{speed},{course}\n" for n in range(9)))
            answer, said = self.once("a.csv --index motion --step 0 --begin", START + 80, query="--x 0 --y 0 --knn 1")
            self.assertEqual([round(answer["results"][0]["speed"]), answer["results"][0]["course"]], [10, 90])
            self.assertEqual(said.count("as metres a second"), 1)
            self.assertIn(advice, said)

    def test_a_coarse_fix_waits_for_a_fine_one_to_grow_old(self):
        def ship(kind, second, lon):
            return json.dumps({"class": "AIS", "type": kind, "mmsi": 999000005, "scaled": True, "time": START + second, "lon": lon, "lat": 60})

        self.write("a.json", "\n".join([ship(1, 0, 11.001), ship(27, 100, 11.1), ship(27, 300, 11.2), ship(27, 310, 11.3)]))
        for second, lon in ((100, 11.001), (300, 11.2), (310, 11.3)):
            answer, _ = self.once("a.json --step 0 --begin", START + second, query="--lon 11 --lat 60 --knn 1")
            self.assertAlmostEqual(answer["results"][0]["lon"], lon, delta=1e-4)

    def test_what_was_learned_is_in_the_metrics_and_the_state(self):
        self.write("a.csv", "id,time,x,y\n" + "".join(f"{n},{START + 10 * s},{80 * s},{1000 * n + 7 * (s % 2)}\n" for s in range(60) for n in range(5)))
        station = self.station("a.csv --index motion --step 0 --state s --begin", START + 590)
        self.until(lambda: "position_error_meters{" in fetch(station.http, "/metrics"))
        self.assertAlmostEqual(metrics(station.http)['position_error_meters{feed="main",quantile="0.9"}'], 14, delta=2)
        self.stop(station)
        self.write("b.csv", "id,x,y,speed_ms,course\nnew,0,-900,8,90\n")
        radii = [self.once("b.csv --index motion", state, query="--x 0 --y -900 --knn 1")[0]["results"][0]["uncertainty"] for state in ("--state s", "")]
        self.assertLess(radii[0], 16)
        self.assertGreater(radii[1], 60)


class Listener(Trust):
    def test_a_dead_channel_is_said_once_and_nothing_leaves(self):
        self.write("a.csv", "id,x,y\na,1,1\n")
        self.call("station", "a.csv --rate 2048 --cycles 60 --unpaced --to a.air")
        whole = (self.folder / "a.air").read_bytes()
        (self.folder / "b.air").write_bytes(whole[:256 * 12] + bytes(256 * 100) + whole[256 * 112:])
        answers = self.answers("--from b.air --follow", NEAR)
        (silent,) = [a for a in answers if a["status"] == "AIRDEX_NO_SIGNAL"]
        after = answers[answers.index(silent) + 1]
        self.assertEqual([silent["left"], silent["complete"], after["complete"], after["entered"]], [[], False, True, []])
        self.assertIn(b"the channel is silent", self.call("listen", "--from b.air --follow", NEAR).stdout)

    def test_the_table_does_not_say_that_an_unheard_object_has_left(self):
        self.write("a.csv", "id,x,y\n" + "".join(f"boat{n},{n},1\n" for n in range(3)))
        self.call("station", "a.csv --index motion --cycles 4 --to a.air")
        capture = bytearray((self.folder / "a.air").read_bytes())
        capture[len(capture) // 4 * 3 - 9] ^= 1
        (self.folder / "a.air").write_bytes(capture)
        shown = self.call("listen", "--from a.air --follow", NEAR).stdout.decode()
        self.assertEqual([re.findall("^  - ", shown, re.M), shown.count("may still be there")], [[], 3])

    def test_options_that_cannot_work_are_named(self):
        self.write("a.csv", "id,x,y\na,1,1\n")
        self.once("a.csv")
        self.assertIsNone(self.answer("--from a.air", NEAR)["results"][0]["uncertainty"])
        self.assertIn("--ignore needs", self.call("listen", "--from a.air --ignore a", NEAR, status=1).said)
        self.assertIn("--cautious goes with --approach", self.call("listen", "--from a.air --cautious", NEAR, status=2).said)
        old = ["--from", ROOT / "tests/compatibility/motion-doubt.air", "--x 0 --y 0 --approach 500 --ahead 60"]
        self.assertIn("earlier release", self.call("listen", *old, "--cautious", status=1).said)
        self.assertIn("longer than --ahead", self.call("listen", *old, "--follow --every 400").said)

    def test_gpsd_without_a_course_and_with_a_second_device_that_has_no_fix(self):
        def play(server):
            with server, server.accept()[0] as peer:
                began = time.monotonic()
                while True:
                    fix = {"class": "TPV", "device": "good", "mode": 2, "lat": 52.5 + 20 * (time.monotonic() - began) / 111195, "lon": 13.4}
                    try:
                        for report in (fix, {"class": "TPV", "device": "bad", "mode": 1}):
                            peer.sendall(json.dumps(report, separators=(",", ":")).encode() + b"\r\n")
                    except OSError:
                        return
                    time.sleep(0.2)

        server = socket.create_server(("127.0.0.1", 0))
        threading.Thread(target=play, args=[server], daemon=True).start()
        self.write("a.csv", "id,lon,lat\nahead,13.4,52.55\n")
        url = self.station("a.csv --index motion --rate 20000").url
        answers = self.answers("--from", url, f"--gpsd 127.0.0.1:{server.getsockname()[1]} --approach 200 --ahead 600 --follow --answers 8 --timeout 9")
        self.assertAlmostEqual(answers[-1]["results"][0]["closest_at"], 5560 / 20, delta=30)


class Simulator(Trust):
    def hostile_fleet(self):
        """Ships wander at up to 9 m/s. Some say km/h, some are stuck at 3 m/s, some report rarely, and some fall silent."""
        
        rows = []
        for n in range(80):
            x, y, course = self.random.uniform(0, 9000), self.random.uniform(0, 9000), self.random.uniform(0, 360)
            speed, every, last = self.random.uniform(3, 9) * (n % 8 != 1), 180 if n % 8 == 2 else 10, 1500 if n % 8 == 3 else 2400
            for second in range(0, last, 10):
                if second % every == 0:
                    rows.append((second, n, x, y, 3 if n % 8 == 1 else speed * (3.6 if n % 8 == 4 else 1), course % 360))
                course += self.random.gauss(0, 3) + 12 * (math.hypot(x - 4500, y - 4500) > 7000)
                x, y = x + 10 * speed * math.sin(math.radians(course)), y + 10 * speed * math.cos(math.radians(course))
        self.write("a.csv", "time,id,x,y,speed,course\n" + "".join(f"{START + t},{n},{x:.0f},{y:.0f},{v:.1f},{c:.0f}\n" for t, n, x, y, v, c in sorted(rows)))

    def test_the_alarm_and_the_uncertainty_hold_in_a_hostile_fleet(self):
        self.hostile_fleet()
        common = "run a.csv --index motion --rate 1200 --ttl 400 --cycles 150 --clients 60 --places movers --json"
        plain, cautious = (json.loads(self.call("sim", common, "--approach 300 --ahead 600", more).stdout) for more in ("", "--cautious"))
        self.assertGreater(plain["warned"]["count"], 100)
        self.assertGreater(plain["warned"]["mean"], 0.7)
        self.assertGreater(cautious["warned"]["mean"], max(plain["warned"]["mean"], 0.95))
        self.assertGreater(cautious["false_alarms"]["mean"], plain["false_alarms"]["mean"])
        nearest = json.loads(self.call("sim", common, "--knn 4").stdout)
        self.assertTrue(0.8 < nearest["within_uncertainty"]["mean"] < 0.98, nearest["within_uncertainty"])
        self.assertIsNone(nearest["warned"])
