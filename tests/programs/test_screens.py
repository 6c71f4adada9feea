"""What the listener gives a plotter, TAK and a monitor, and the recipes that lead there."""
import json
import math
import os
import re
import shlex
import socket
import subprocess
import threading
import time
import urllib.error
from xml.etree import ElementTree

from sentences import aircraft, aivdm, event, sentence, ship, text, voyage
from support import ROOT, Case, channel, fetch, free_port, metrics, send

HERE = "--lon 10 --lat 54 --radius 20000"
FLEET = "".join(voyage(211000001, "NORDLICHT") + [ship(211000001, 10.01, 54, 10, 90), ship(211000002, 10, 54.01, 5, 180, kind=18)])


class Screens(Case):
    def decoded(self, nmea):
        for line in nmea.splitlines(keepends=True):
            self.assertEqual(line, sentence(line[:line.rindex("*")]))
            self.assertLessEqual(len(line), 82)
        done = subprocess.run([self.need("gpsdecode"), "-s"], input=nmea, capture_output=True, text=True, check=True)
        return [m for m in map(json.loads, done.stdout.splitlines()) if m["class"] == "AIS"]

    def printed(self, screen, feed, options="--index motion", query=HERE):
        self.call("station", self.write("feed", feed), options, "--to out.air --cycles 3")
        return self.call("listen", "--from out.air --print", screen, query).stdout.decode()

    def repeat(self, action):
        """Does it five times a second until the test ends."""
        end = threading.Event()

        def run():
            while not end.wait(0.2):
                action()

        thread = threading.Thread(target=run)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(end.set)

    def connect(self, port):
        peer = self.until(lambda: socket.create_connection(("127.0.0.1", port), 20))
        self.addCleanup(peer.close)
        lines = peer.makefile(newline="")
        self.addCleanup(lines.close)
        return lines

    def next_line(self, lines, pattern):
        end = time.monotonic() + 40
        for line in lines:
            self.assertLess(time.monotonic(), end, pattern)
            if re.search(pattern, line):
                return line
        self.fail(f"no line had {pattern}")


class Printing(Screens):
    def test_each_kind_of_ais_station_comes_out_as_it_went_in_and_marked_as_repeated(self):
        at = [(28, 6000000), (27, 32406000)]
        feed = FLEET + "".join(aivdm([(6, 24), (2, 0), (30, 211000002), (2, 0)] + text("SEGLER", 20), 160) + aivdm([(6, 4), (2, 0), (30, 2110003), (41, 0)] + at, 168) +
                               aivdm([(6, 21), (2, 0), (30, 992110004), (5, 20)] + text("TONNE", 20) + [(1, 0)] + at, 272) +
                               aivdm([(6, 9), (2, 0), (30, 111211005), (12, 300), (10, 120), (1, 0)] + at + [(12, 450)], 168))
        messages = self.decoded(self.printed("nmea", feed, "--index motion --fast shipname,name,shiptype,to_bow,aid_type,alt"))
        self.assertEqual({m["repeat"] for m in messages}, {3})
        by_type = {m["type"]: m for m in messages if m.get("part") != "B"}
        self.assertEqual({t: m["mmsi"] for t, m in by_type.items()},
                         {1: 211000001, 5: 211000001, 18: 211000002, 24: 211000002, 4: 2110003, 21: 992110004, 9: 111211005})
        self.assertEqual([by_type[5]["shipname"], by_type[5]["shiptype"], by_type[5]["to_bow"], by_type[24]["shipname"], by_type[21]["name"], by_type[9]["alt"]],
                         ["NORDLICHT", 70, 100, "SEGLER", "TONNE", 300])
        for kind, wanted in {1: (10.01, 54, 10, 90), 18: (10, 54.01, 5, 180), 9: (10, 54.01, 120, 45), 4: (10, 54.01), 21: (10, 54.01)}.items():
            for name, value, within in zip(("lon", "lat", "speed", "course"), wanted, (3e-4, 3e-4, 0.6, 0.5)):
                self.assertAlmostEqual(by_type[kind][name], value, delta=within, msg=(kind, name))

    def test_signal_k_s_parser_takes_the_ships(self):
        script = """const found = require("@signalk/nmea0183-signalk"), parser = new (found.default ?? found)();
                    for (const line of require("fs").readFileSync(0, "utf8").trim().split("\\r\\n")) console.log(JSON.stringify(parser.parse(line)));"""
        done = subprocess.run([self.need("node"), "-e", script], input=self.printed("nmea", FLEET, "--index motion --fast shipname").encode(),
                              capture_output=True, check=False)
        if b"Cannot find module" in done.stderr:
            self.skipTest("npm's @signalk/nmea0183-signalk is not in NODE_PATH")
        self.assertEqual(done.returncode, 0, done.stderr)
        deltas = [d for d in map(json.loads, done.stdout.splitlines()) if d and d["context"].endswith(":mmsi:211000001")]
        values = [(v["path"], v["value"]) for d in deltas for update in d["updates"] for v in update["values"]]
        self.assertIn(("", {"name": "NORDLICHT"}), values)
        self.assertAlmostEqual(dict(values)["navigation.position"]["longitude"], 10.01, delta=1e-4)
        self.assertAlmostEqual(dict(values)["navigation.speedOverGround"], 5.14, delta=0.1)

    def test_no_mmsi_is_invented(self):
        rows = "lon,lat\n211000001,10.5,-54.25\n"
        there = "--lon 10.5 --lat -54.25 --knn 1"
        for index in "pack", "motion":
            self.assertEqual([m["mmsi"] for m in self.decoded(self.printed("nmea", "MMSI," + rows, f"--index {index}", there))], [211000001])
            nmea = self.printed("nmea", "id," + rows, f"--index {index}", there)
            self.assertEqual(self.decoded(nmea), [])
            self.assertRegex(nmea, r"^\$IITLL,00,541(5\.000|4\.999)\d,S,010(30\.000|29\.999)\d,E,211000001,\d{6}\.00,T,\*")
        many = "".join(ship(211000000 + n, 10 + n / 1000, 54) for n in range(30))
        self.assertEqual(self.decoded(self.printed("nmea", many, "--index motion --short-ids")), [])

    def test_ships_keep_their_mmsis_beside_other_numbers_and_over_a_restart(self):
        self.write("buses.csv", "id,lon,lat\n1234,10,54\n211000009,10,54\n")
        self.write("station.ini", "[feed buses]\nfeed = buses.csv\n")
        nmea = self.printed("nmea", FLEET, "--index motion --config station.ini")
        self.assertEqual({m["mmsi"] for m in self.decoded(nmea)}, {211000001, 211000002})
        self.assertEqual(set(re.findall(r"TLL.*,E,(\d+),", nmea)), {"1234", "211000009"})
        self.printed("nmea", "mmsi,lon,lat\n211000001,10,54\n", "--state state")
        self.call("station", "--state state --to out.air --cycles 3")
        self.assertIn("!AIVDM", self.call("listen", "--from out.air --print nmea", HERE).stdout.decode())

    def test_a_feed_s_text_stays_text(self):
        name = '<a b="c">&*,$!\u00e9\x01'
        feed = json.dumps([{"id": name, "name": name, "lon": 10, "lat": 54}])
        self.assertEqual(self.decoded(self.printed("nmea", feed, "--index pack")), [])
        root = ElementTree.fromstring(self.printed("cot", feed, "--index pack"))
        self.assertEqual((root.get("uid")[:-1], root.find("detail/contact").get("callsign")[:-1], root.get("type")), (name[:-1], name[:-1], "a-u-G"))
        self.assertEqual(json.loads(self.printed("geojson", feed, "--index pack"))["features"][0]["id"][:-1], name[:-1])

    def test_a_plotter_is_told_what_cannot_be_known_and_refused_a_plane(self):
        self.assertIn("targets may be missing", self.printed("nmea", FLEET, "--area 9.9,53.9,10.1,54.1"))
        self.assertNotIn("ALR", self.printed("nmea", FLEET))
        self.call("station", self.write("plane.csv", "id,x,y\na,500,500\n"), "--to plane.air --cycles 3")
        self.assertIn("need degrees", self.call("listen", "--from plane.air --x 0 --y 0 --knn 1 --print cot", status=1).said)
        for wrong in "--serve nmea://10110 --from plane.air", "--serve table://10110", "--serve nmea+tcp://10110", "--having speed":
            self.call("listen", HERE, wrong, status=2)

    def test_a_lost_leaf_makes_no_ship_blink_out(self):
        rows = "".join(f"{211000000 + n},{10 + self.random.random() / 10},{54 + self.random.random() / 10},{t}\n" for t in (1700000000, 1700000100) for n in range(200))
        self.call("station", self.write("feed.csv", "mmsi,lon,lat,time\n" + rows), "--index motion --step 1 --cycles 12 --to out.air")
        air = bytearray((self.folder / "out.air").read_bytes())
        for at in range(len(air) // 3 // 256 * 256, len(air), 256 * 7):
            air[at + 100] ^= 1
        (self.folder / "out.air").write_bytes(air)
        answers = self.answers("--from out.air --follow", HERE)
        self.assertTrue(any(0 < len(a["results"]) < 200 for a in answers))
        pictures = [json.loads(line) for line in self.call("listen", "--from out.air --follow --print geojson", HERE).stdout.splitlines()]
        self.assertEqual([(len(p["features"]), p["complete"]) for p in pictures], [(200, a["complete"]) for a in answers])


class SeveralQueries(Screens):
    def test_queries_share_their_buckets_and_each_is_answered_as_if_alone(self):
        self.points("feed.csv", 3000)
        self.call("station", "feed.csv --index motion --category-column kind --cycles 4 --to out.air")
        place, queries = "--from out.air --x 5000 --y 5000", ["--radius 900", "--knn 3 --category b", "--window 500 --count"]
        alone = [self.answer(place, query) for query in queries]
        together = sorted(self.answers(place, " --and ".join(queries)), key=lambda a: a["query"])
        self.assertEqual([(a["results"], a.get("count")) for a in together], [(a["results"], a.get("count")) for a in alone])
        self.assertLess(max(a["tuning"] for a in together), sum(a["tuning"] for a in alone))
        self.assertEqual(sorted(a["query"] for a in self.answers(place, "--follow --answers 2 --knn 1 --and --knn 2")), [0, 0, 1, 1])
        self.assertIn("query 1: ", self.call("listen", place, "--knn 1 --and --knn 1 --radius 5", status=2).said)

    def test_having_gives_the_nearest_of_those_that_pass_and_is_refused_without_its_attribute(self):
        objects = {f"a{n}": (self.random.randrange(9000), self.random.randrange(9000), self.random.randrange(5000)) for n in range(400)}
        self.write("feed.csv", "id,x,y,alt\n" + "".join(f"{i},{x},{y},{alt}\n" for i, (x, y, alt) in objects.items()))
        self.call("station", "feed.csv --index motion --fast alt --cycles 3 --to out.air")
        query = "--from out.air --x 4000 --y 4000 --knn 5 --having alt<1000 --having alt>=200"
        low = {i: at for i, at in objects.items() if 200 <= at[2] < 1000}
        self.assertEqual([r["id"] for r in self.answer(query)["results"]], self.nearest(low, (4000, 4000), 5))
        for index in "motion", "pack":
            self.call("station", f"feed.csv --index {index} --cycles 3 --to out.air")
            self.assertIn("--fast alt", self.call("listen", query, status=1).said)


class Live(Screens):
    def harbour(self):
        port = free_port()
        station = self.station(f"udp://{port} --index motion --fast shipname --rate 38400")
        send(port, FLEET.encode())
        self.until(lambda: metrics(station.http)["objects"] == 2)
        return station

    def test_objects_are_carried_on_between_answers(self):
        listener = self.start("listen", "--from", self.harbour().url, HERE, "--follow --every 600 --print geojson")
        pictures = [json.loads(listener.stdout.readline()) for _ in range(3)][1:]
        first, second = ({f["id"]: f["geometry"]["coordinates"] for f in p["features"]}["211000001"] for p in pictures)
        metres = (second[0] - first[0]) * 111195 * math.cos(math.radians(54))
        self.assertAlmostEqual(metres / (pictures[1]["time"] - pictures[0]["time"]), 5.14, delta=0.1)

    def test_a_lost_channel_empties_the_screens_and_fails_the_monitor(self):
        station, plotter, http = self.harbour(), free_port(), free_port()
        self.start("listen", "--from", station.url, HERE, f"--serve nmea://{plotter} --http {http}")
        lines = self.connect(plotter)
        self.next_line(lines, "AIVDM")
        self.until(lambda: fetch(http, "/healthz").startswith("ok"))
        figures = metrics(http)
        self.assertEqual((figures["channel_up"], figures["objects"]), (1, 2))
        self.assertLess(figures['answer_age_seconds{query="0"}'], 5)
        self.stop(station)
        lines = self.connect(plotter)
        self.until(lambda: metrics(http)["objects"] == 0, 70)
        self.next_line(lines, "no signal")
        self.assertIn("no signal", next(lines))
        self.assertEqual(json.loads(fetch(http, "/objects.geojson"))["status"], "AIRDEX_NO_SIGNAL")
        self.assertGreater(metrics(http)["lost_buckets_total"], 0)
        with self.assertRaises(urllib.error.HTTPError):
            fetch(http, "/healthz")

    def test_readers_that_read_nothing_hold_nothing_up(self):
        self.write("feed.csv", "id,lon,lat\n" + "".join(f"{n},{10 + n / 1e5},54\n" for n in range(1500)))
        plotter, http = free_port(), free_port()
        listener = self.start("listen", "--from", self.station("feed.csv --index motion").url, HERE, f"--print cot --serve cot://{plotter} --http {http}")
        self.connect(plotter)
        self.until(lambda: metrics(http)['answers_total{query="0"}'] > 40)
        self.next_line(self.connect(plotter), 'uid="1499"')
        self.stop(listener)

    def test_a_real_gpsd_takes_the_ships(self):
        plotter, port = free_port(), free_port()
        self.start("listen", "--from", self.harbour().url, HERE, f"--serve nmea://{plotter}")
        self.connect(plotter)
        self.start(self.need("gpsd"), f"-N -n -b -S {port} tcp://127.0.0.1:{plotter}", env={**os.environ, "GPSD_SHM_KEY": str(port)})
        again = self.station(f"gpsd://127.0.0.1:{port}")
        self.until(lambda: "NORDLICHT" in fetch(again.http, "/objects.geojson") and metrics(again.http)["objects"] == 2)


class Recipes(Screens):
    def follow(self, heading):
        """Runs a recipe's two commands, with free ports on loopback in place of its ports, its groups and its modem."""
        section = (ROOT / "docs/recipes.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
        air, ports = channel(), {}
        for command in re.findall(r"^    airdex-(.*)", section, re.M):
            command = re.sub(r"kiss:///\S+", air, command).replace("--rate 1200", "--rate 38400")
            command = re.sub(r"((?:udp|tcp|nmea|cot)://)(?:[\w.]+:)?(\d+)(?= |$)",
                             lambda m: m[0] if air.endswith(m[0]) else f"{m[1]}127.0.0.1:{ports.setdefault(int(m[2]), free_port())}", command)
            program, *words = shlex.split(command)
            self.start(program, *words)
        return ports

    def test_a_harbour_to_a_plotter(self):
        ports = self.follow("A harbour to a plotter")
        self.repeat(lambda: send(ports[10110], FLEET.encode()))
        lines = self.connect(ports[10111])
        names = self.decoded(self.next_line(lines, "^!AIVDM,2,1") + next(lines))
        self.assertEqual([(m["mmsi"], m["shipname"]) for m in names], [(211000001, "NORDLICHT")])

    def test_low_aircraft_for_a_drone_s_pilot(self):
        ports = self.follow("Low aircraft for a drone's pilot")
        with socket.create_server(("127.0.0.1", ports[30003])) as server:
            server.settimeout(20)
            with server.accept()[0] as peer:
                peer.sendall((aircraft("AAAAAA", 10, 54, 9000) + aircraft("BBBBBB", 10, 54, 700)).encode())
                lines = self.connect(ports[8087])
                events = [ElementTree.fromstring(next(lines)) for _ in range(4)]
        self.assertEqual({(e.get("uid"), e.get("type"), e.find("point").get("hae")) for e in events}, {("bbbbbb", "a-u-A", "213.4")})

    def test_a_rescue_team_to_tak(self):
        ports = self.follow("A rescue team to TAK")
        with socket.socket(type=socket.SOCK_DGRAM) as tak:
            tak.bind(("127.0.0.1", ports[4242]))
            tak.settimeout(30)
            self.repeat(lambda: send(ports[6969], event("ANDROID-1", 10.001, 54.002, detail='<contact callsign="Dog 1"/>').encode()))
            root = ElementTree.fromstring(tak.recv(2000))
        self.assertEqual((root.get("uid"), root.get("type"), root.find("detail/contact").get("callsign")), ("ANDROID-1", "a-f-G-U-C", "Dog 1"))
        self.assertAlmostEqual(float(root.find("point").get("lat")), 54.002, delta=1e-4)
