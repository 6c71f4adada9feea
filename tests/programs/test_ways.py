"""--ways, on buses that go round corners, against where they truly are."""
import contextlib
import math
import sqlite3
import statistics

from support import Case

START, SPEED = 1000000000, 10
ZIGZAG = [(0, 0), (1500, 0), (1500, 1500), (3000, 1500), (3000, 3000), (4500, 3000), (4500, 4500), (6000, 4500)]
MIRRORED = [(x, -y) for x, y in ZIGZAG]
STRAIGHT = [(0, 0), (10500, 0)]
TRIP_S = 1050


def place_on(route, metres):
    for a, b in zip(route, route[1:]):
        if metres <= math.dist(a, b):
            return [u + (v - u) * metres / math.dist(a, b) for u, v in zip(a, b)]
        metres -= math.dist(a, b)
    return None


class Ways(Case):
    def buses(self, route_of, count, name="a.csv", since_s=0, until_s=math.inf):
        """A bus leaves every 100 s, and reports every 40 s or so, to within some metres."""
        self.route_of = route_of
        rows = [(100 * bus + after, bus, place_on(route_of(bus), SPEED * after)) for bus in range(count)
                for after in range(self.random.randrange(40), TRIP_S, self.random.randint(35, 45))]
        self.write(name, "id,x,y,time,route\n" + "".join(
            f"{bus},{x + self.random.gauss(0, 5):.0f},{y + self.random.gauss(0, 5):.0f},{START + time},{route_of(bus)[-1][1]}\n"
            for time, bus, (x, y) in sorted(rows) if since_s <= time < until_s))

    def shown(self, begin_s, options, feed="a.csv", cycles=12):
        """Each bus's error, and its uncertainty, in the middle of the time for which an answer is in use."""
        self.call("station", feed, "--ttl 60 --rate 60 --unpaced --to a.air --cycles", cycles, "--begin", START + begin_s, options)
        cycle_s = self.answer("--from a.air --inspect")["cycle_seconds"]
        answers = self.answers("--from a.air --bbox=-1e5,-1e5,1e5,1e5 --follow", f"--at {1.1 * cycle_s:.0f}" * ("motion" in options))
        return [(math.dist((r["x"], r["y"]), true), r.get("uncertainty")) for a in answers[1:] for r in a["results"]
                if (true := place_on(self.route_of(int(r["id"])), SPEED * (a["time"] - START - 100 * int(r["id"]))))]

    def error(self, *words, **more):
        return statistics.mean(error for error, _ in self.shown(*words, **more))

    def test_buses_are_shown_round_their_corners_and_within_their_uncertainty(self):
        self.buses(lambda bus: ZIGZAG, 200)
        for index in ("--index motion", "--index pack --predict"):
            self.assertLess(self.error(9000, index + " --ways"), self.error(9000, index) / 3, index)
        shown = self.shown(9000, "--index motion --ways", cycles=60)
        self.assertGreater(statistics.mean(error <= radius for error, radius in shown), 0.8)
        self.assertLess(statistics.median(radius for _, radius in shown), statistics.median(radius for _, radius in self.shown(9000, "--index motion")) / 2)

    def test_only_the_past_teaches(self):
        self.buses(lambda bus: ZIGZAG, 120)
        whole = (self.folder / "a.csv").read_text().splitlines(True)
        self.write("b.csv", whole[0] + "".join(row for row in whole[1:] if int(row.split(",")[3]) <= START + 9400))
        self.assertEqual(*(self.shown(9000, "--index motion --ways", feed, cycles=3) for feed in ("a.csv", "b.csv")))

    def test_the_line_tells_which_way_a_bus_turns(self):
        turns = [self.random.choice([ZIGZAG, MIRRORED]) for _ in range(200)]
        self.buses(turns.__getitem__, 200)
        self.assertLess(self.error(12000, "--index motion --ways --line-column route --details 0"), self.error(12000, "--index motion --ways --details 0") * 0.75)

    def test_an_old_detour_is_forgotten(self):
        self.buses(lambda bus: MIRRORED if bus < 400 else ZIGZAG, 500)
        self.assertLess(self.error(47000, "--index motion --ways"), self.error(47000, "--index motion") / 3)

    def test_where_the_straight_line_is_better_nothing_changes(self):
        speeds = [self.random.uniform(5, 20) for _ in range(100)]
        self.route_of = lambda bus: STRAIGHT
        self.write("a.csv", "id,x,y,time\n" + "".join(f"{bus},{after * speed:.0f},0,{START + 100 * bus + after}\n" for bus, speed in enumerate(speeds) for after in range(0, 1000, 40)))
        self.assertEqual(self.shown(8000, "--index motion --ways"), self.shown(8000, "--index motion"))
        self.assertNotIn("the ways are used", self.call("station", "a.csv --index motion --ways --check").said)

    def test_check_says_what_it_gains(self):
        self.buses(lambda bus: ZIGZAG, 60)
        self.assertRegex(self.call("station", "a.csv --index motion --ways --check").said, r"about 128 s after a fix.* \d\d m off, against \d{3} m .* the ways are used")
        self.buses(lambda bus: ZIGZAG, 1)
        self.assertIn("gains nothing yet", self.call("station", "a.csv --index motion --ways --check").said)
        self.assertIn("--ways goes with", self.call("station", "a.csv --ways", status=2).said)
        self.assertIn("--line-column goes with", self.call("station", "a.csv --index motion --line-column route", status=2).said)
        self.assertIn("rout3", self.call("station", "a.csv --index motion --ways --line-column rout3 --check").said)

    def learn(self):
        self.buses(lambda bus: ZIGZAG, 200, until_s=9000)
        self.call("station", "a.csv --index motion --ways --state state --ttl 60 --cycles 1 --to a.air --begin", START + 8999)
        self.buses(lambda bus: ZIGZAG, 200, "b.csv", since_s=15000)

    def test_the_state_keeps_what_was_learned(self):
        self.learn()
        afresh = self.error(15100, "--index motion --ways", "b.csv", cycles=3)
        self.assertLess(self.error(15100, "--index motion --ways --state state", "b.csv", cycles=3), afresh / 3)
        self.call("station", "b.csv --index motion --ways --state state --check")

    def test_without_ways_their_small_errors_are_not_trusted(self):
        self.learn()
        shown = self.shown(15100, "--index motion --state state", "b.csv", cycles=3)
        self.assertGreater(statistics.mean(error <= radius for error, radius in shown), 0.75)

    def test_damaged_ways_are_refused(self):
        self.learn()
        whole = (self.folder / "state/state.db").read_bytes()
        for harm in ("DELETE FROM moments WHERE number = 9", "UPDATE moments SET since = 0", "UPDATE moments SET east = 1e300", "UPDATE contests SET number = number + 50"):
            with contextlib.closing(sqlite3.connect(self.folder / "state/state.db")) as state, state:
                state.execute(harm)
            self.assertIn("it is damaged", self.call("station", "b.csv --index motion --ways --state state --check", status=1).said)
            (self.folder / "state/state.db").write_bytes(whole)
