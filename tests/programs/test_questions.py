"""Questions about time and doubt through the programs, against arithmetic that shares nothing with them."""
import functools
import math
import operator
import subprocess
import time

from support import Case, free_port, ids

EPOCH = 1600000000
SLOW = "--index motion --unpaced --bucket 128 --rate 9600"


def least_distance(apart, first, last):
    """The least of a distance over whole seconds, and when."""
    return min((apart(t), t) for t in range(math.ceil(first), math.floor(last) + 1))


class Questions(Case):
    def boats(self, turning, count=80, seconds=1500):
        """Each sails a circle or a straight line, and reports every 10 s. Returns where each is at a time."""
        def boat(x, y, speed, heading, radius):
            if turning:
                return lambda t: (x + radius * math.sin(heading + speed * t / radius), y + radius * math.cos(heading + speed * t / radius))
            return lambda t: (x + speed * t * math.sin(heading), y + speed * t * math.cos(heading))
        draw = self.random.uniform
        boats = {f"b{n}": boat(draw(-4000, 4000), draw(-4000, 4000), draw(0, 8), draw(0, 2 * math.pi), draw(300, 2000)) for n in range(count)}
        rows = ("%s,%.1f,%.1f,%d,%s\n" % (name, *at(t), EPOCH + t, "ab"[int(name[1:]) % 2]) for t in range(0, seconds, 10) for name, at in boats.items())
        self.write("a.csv", "id,x,y,time,kind\n" + "".join(rows))
        return boats

    def test_an_approach_names_who_will_come_close_and_when(self):
        boats = self.boats(turning=False)
        self.call("station", f"a.csv --begin {EPOCH + 100} --category-column kind --cycles 4 --to a.air", SLOW)
        for speed, more in ((0, ""), (6, ""), (6, "--category b")):
            answer = self.answer(f"--from a.air --x 100 --y 0 --approach 700 --ahead 600 --speed {speed} --course 90", more)
            now = answer["time"] - EPOCH
            truth = {name: least_distance(lambda t: math.dist(at(now + t), (100 + speed * t, 0)), 0, 600)
                     for name, at in boats.items() if not more or int(name[1:]) % 2}
            self.assertTrue(answer["complete"] and answer["results"])
            self.assertLessEqual({name for name, (metres, _) in truth.items() if metres < 640}, set(ids(answer)))
            for result in answer["results"]:
                self.assertAlmostEqual(result["closest"], truth[result["id"]][0], delta=60)
                at = result["closest_at"]
                self.assertAlmostEqual(math.dist(boats[result["id"]](now + at), (100 + speed * at, 0)), result["closest"], delta=60)

    def test_the_past_misses_none_and_its_error_bounds_the_distance(self):
        boats = self.boats(turning=True)
        self.call("station", f"a.csv --begin {EPOCH + 1000} --trail 900 --cycles 12 --to a.air", SLOW)
        self.write("track.csv", f"time,x,y\n{EPOCH},-3000,500\n{EPOCH + 2000},3000,500\n")
        for place, client in (("--x 0 --y 500", lambda t: (0, 500)), ("--track track.csv", lambda t: (3 * t - 3000, 500))):
            for query in ("--radius 600", "--knn 3"):
                answer = self.answers("--from a.air --past 900", place, query)[0]
                now = answer["time"] - EPOCH
                truth = {name: least_distance(lambda t: math.dist(at(t), client(t)), now - 900, now)[0] for name, at in boats.items()}
                limit = 600 if "radius" in query else sorted(truth.values())[2] + 0.01
                wanted = {name for name, metres in truth.items() if metres < limit}
                self.assertTrue(answer["complete"] and wanted)
                self.assertLessEqual(wanted, set(ids(answer)))
                self.assertLessEqual(len(ids(answer)), 2 * len(wanted))
                for result in answer["results"]:
                    # Between two reports, a boat is up to 3 m off the straight line.
                    self.assertAlmostEqual(result["closest"], truth[result["id"]], delta=result["error"] + 4)

    def test_an_expired_object_stays_in_the_trails(self):
        rows = [f"gone,{5 * t - 500},100,{EPOCH + t}\n" for t in range(0, 200, 10)] + [f"far,9000,9000,{EPOCH + t}\n" for t in range(0, 900, 10)]
        self.write("a.csv", "id,x,y,time\n" + "".join(rows))
        self.call("station", f"a.csv --begin {EPOCH + 600} --ttl 60 --trail 900 --cycles 12 --to a.air", SLOW)
        self.assertEqual(ids(self.answer("--from a.air --x 0 --y 0 --knn 1")), ["far"])
        (passer,) = self.answer("--from a.air --x 0 --y 0 --past 900 --radius 400")["results"]
        self.assertEqual(passer["id"], "gone")
        self.assertAlmostEqual(passer["closest"], 100, delta=passer["error"] + 1)

    def test_a_timeline_has_no_gap_and_names_the_nearest_of_each_turn(self):
        boats = self.boats(turning=False)
        self.call("station", f"a.csv --begin {EPOCH + 700} --trail 600 --cycles 12 --to a.air", SLOW)
        for option, span in (("--past 600", (-600, 0)), ("--ahead 600", (0, 600))):
            answer = self.answer("--from a.air --x 0 --y 0 --knn 1 --timeline", option)
            turns = answer["results"]
            self.assertGreater(len(turns), 1)
            self.assertEqual([turn["from"] for turn in turns] + [span[1]], [span[0]] + [turn["until"] for turn in turns])
            for turn in turns:
                moment = answer["time"] - EPOCH + (turn["from"] + turn["until"]) / 2
                nearest = min(math.hypot(*at(moment)) for at in boats.values())
                self.assertAlmostEqual(math.hypot(*boats[turn["id"]](moment)), nearest, delta=60)

    def spaces(self):
        """Parking spaces as id: (x, y, age, confidence)."""
        draw = self.random.randrange
        spaces = {f"p{n}": (draw(5000), draw(5000), draw(100) * (n > 0), draw(1, 21) / 20) for n in range(400)}
        self.write("a.csv", "id,x,y,time,free\n" + "".join(f"{i},{x},{y},{EPOCH - age},{free}\n" for i, (x, y, age, free) in spaces.items()))
        self.call("station", f"a.csv --index motion --begin {EPOCH} --step 0 --confidence-column free --cycles 3 --to a.air")
        return spaces

    def test_relevance_weighs_age_against_distance(self):
        spaces = self.spaces()
        answer = self.answer("--from a.air --x 2500 --y 2500 --knn 4 --lifetime 120 --travel-speed 8 --at 0")
        relevance = {i: math.exp(-(age + math.dist((x, y), (2500, 2500)) / 8) / 120) for i, (x, y, age, _) in spaces.items()}
        self.assertNotEqual(ids(answer), self.nearest(spaces, (2500, 2500), 4))
        for result, best in zip(answer["results"], sorted(relevance.values(), reverse=True)[:4], strict=True):
            self.assertAlmostEqual(result["relevance"], relevance[result["id"]], delta=0.02)
            self.assertAlmostEqual(result["relevance"], best, delta=0.02)

    def test_the_likely_nearest_are_those_of_the_product_of_confidences(self):
        spaces = self.spaces()
        for at in ((2500, 2500), (0, 700), (4100, 3300)):
            wanted, none_nearer = {}, 1
            for i in self.nearest(spaces, at, len(spaces)):
                if none_nearer * spaces[i][3] >= 0.02:
                    wanted[i] = none_nearer * spaces[i][3]
                none_nearer *= 1 - spaces[i][3]
            answer = self.answer("--from a.air --x %d --y %d --likely 0.02" % at)
            self.assertEqual(ids(answer), list(wanted))
            for result in answer["results"]:
                self.assertAlmostEqual(result["probability"], wanted[result["id"]], delta=0.001)
                self.assertEqual(result["confidence"], spaces[result["id"]][3])
        answer = self.answer("--from a.air --x 0 --y 0 --radius 2000 --likely 0.7")
        self.assertEqual(set(ids(answer)), {i for i, (x, y, _, free) in spaces.items() if math.hypot(x, y) <= 2000 and free >= 0.7})

    def test_an_overview_finds_each_town(self):
        towns = [(0, 0), (90000, 0), (0, 70000), (50000, 120000)]
        rows = (f"{n},{self.random.gauss(towns[n % 4][0], 900):.0f},{self.random.gauss(towns[n % 4][1], 900):.0f}\n" for n in range(8000))
        self.write("a.csv", "id,x,y\n" + "".join(rows))
        for index in ("pack", "motion"):
            self.call("station", f"a.csv --index {index} --cycles 3 --to a.air")
            answer = self.answer("--from a.air --x 0 --y 0 --overview 4")
            self.assertTrue(answer["approximate"])
            self.assertEqual(sorted(int(i) % 4 for i in ids(answer)), [0, 1, 2, 3])
            for result in answer["results"]:
                self.assertAlmostEqual(result["represents"], 2000, delta=400)

    def test_the_error_names_the_option_that_the_station_lacks(self):
        self.points("a.csv", 20)
        for index, query, option in (("pack", "--approach 9 --ahead 9", "--index motion"), ("pack", "--knn 1 --lifetime 9 --travel-speed 1", "--index motion"),
                                     ("motion", "--knn 1 --past 9", "--trail"), ("motion", "--likely 0.5", "--confidence-column"),
                                     ("bgi", "--overview 2", "--index pack")):
            self.call("station", f"a.csv --index {index} --cycles 12 --to a.air")
            self.assertIn(option, self.call("listen", "--from a.air --x 0 --y 0", query, status=1).said)


def sentence(text):
    return f"${text}*{functools.reduce(operator.xor, text.encode()):02X}\r\n"


class Gpsd(Case):
    def gpsd(self, has_fix):
        """A real gpsd, to which gpsfake plays a receiver at 52.5 N 13.4 E that goes east at 10 knots."""
        state, quality, place = ("A", 1, "5230.000,N,01324.000,E") if has_fix else ("V", 0, ",,,")
        lines = (sentence(f"GPRMC,1200{s:02}.00,{state},{place},10.0,90.0,010124,,,{'A' if has_fix else 'N'}") +
                 sentence(f"GPGGA,1200{s:02}.00,{place},{quality},08,1.0,40.0,M,40.0,M,,") for s in range(60))
        self.write("boat.nmea", "".join(lines))
        port = free_port()
        self.need("gpsd")
        fake = self.start(self.need("gpsfake"), f"-q -n -t -c 0.05 -W 60 -P {port} boat.nmea")
        self.addCleanup(lambda: (fake.terminate(), fake.wait(30)))
        self.until(lambda: subprocess.run([self.need("gpspipe"), "-w", "-n", "1", f"127.0.0.1:{port}"], capture_output=True, timeout=10).returncode == 0)
        return f"127.0.0.1:{port}", fake

    def buoys(self):
        self.write("a.csv", "id,lon,lat\nahead,13.43,52.5\nastern,13.39,52.5\n")
        return self.station("a.csv --index motion --rate 20000")

    def test_position_speed_and_course_come_from_gpsd(self):
        address, _ = self.gpsd(has_fix=True)
        url = self.buoys().url
        self.assertEqual(ids(self.answer("--from", url, "--gpsd", address, "--knn 1")), ["astern"])
        (buoy,) = self.answer("--from", url, "--gpsd", address, "--approach 100 --ahead 600")["results"]
        self.assertEqual(buoy["id"], "ahead")
        self.assertAlmostEqual(buoy["closest_at"], 2031 / 5.144, delta=10)

    def test_without_a_fix_there_is_no_answer(self):
        address, _ = self.gpsd(has_fix=False)
        done = self.call("listen", "--from", self.buoys().url, "--gpsd", address, "--knn 1 --timeout 2", status=1)
        self.assertEqual(done.stdout, b"")
        self.assertIn("no fix", done.said)

    def test_answers_stop_when_the_fix_grows_old(self):
        address, fake = self.gpsd(has_fix=True)
        with open(self.folder / "answers", "wb") as answers:
            listener = subprocess.Popen(self.command("listen", ["--json --follow --knn 1 --from", self.buoys().url, "--gpsd", address]),
                                        stdout=answers, stderr=answers)
        self.addCleanup(lambda: (listener.kill(), listener.wait()))
        printed = (self.folder / "answers").read_text
        self.until(lambda: "astern" in printed())
        fake.terminate()
        self.until(lambda: "no fix" in printed().partition("astern")[2])
        time.sleep(1)
        self.assertNotIn("astern", printed().rpartition("no fix")[2])

    def test_a_gpsd_that_is_not_there_is_named(self):
        address = f"127.0.0.1:{free_port()}"
        self.assertIn(f"--gpsd {address}", self.call("listen", "--from", self.buoys().url, "--gpsd", address, "--knn 1", status=1).said)
