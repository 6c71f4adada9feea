"""`lanes` through the programs, in a harbour where most ships lie still."""
import json
import math

from stranger import read_cycle
from support import Case, fetch

EVERYWHERE = "--bbox=-180,-90,180,90"


class Lanes(Case):
    def setUp(self):
        super().setUp()
        rows = []
        for ship in range(400):
            lon, lat, moves = self.random.uniform(10, 10.2), self.random.uniform(54, 54.1), ship % 10 == 0
            for time in range(ship % 20, 1500, 20):
                moves = self.random.random() < (0.95 if moves else 0.005)
                rows.append(f"{366000000 + 977 * ship if ship % 7 else f'T{ship}'},{lon:.6f},{lat:.6f},{1e9 + time:.0f},{6 * moves},90,Ship {ship}\n")
                lon += moves * 120 / 65400
        self.write("a.csv", "id,lon,lat,time,speed,course,name\n" + "".join(rows))

    def record(self, options="", index="lanes", cycles=40):
        return self.call("station", "a.csv --begin 1000000100 --ttl 100 --rate 2400 --unpaced --to a.air --keep name --cycles", cycles, "--index", index, options)

    def test_a_receiver_written_from_the_specification_has_the_listeners_ships(self):
        for options in ("", "--bucket 64", "--bucket 1024 --fast name"):
            self.record(options, cycles=12)
            kept, capture = {}, (self.folder / "a.air").read_bytes()
            for answer in self.answers("--from a.air --follow --at 0", EVERYWHERE):
                theirs = sorted((fields[0], round(x, 6), round(y, 6)) for x, y, fields in read_cycle(capture, answer["cycle"], kept))
                self.assertTrue(answer["complete"] and len(theirs) == 400)
                self.assertEqual(theirs, sorted((r["id"], round(r["lon"], 6), round(r["lat"], 6)) for r in answer["results"]))
            self.assertGreater(len(kept), 11)

    def test_a_late_listener_has_the_movers_at_once_and_says_what_it_lacks(self):
        self.record()
        first = self.answer("--from a.air --inspect")["cycle_buckets"]
        whole = {a["cycle"]: a for a in self.answers("--from a.air --follow", EVERYWHERE)}
        (self.folder / "b.air").write_bytes((self.folder / "a.air").read_bytes()[256 * (first + 1):])
        late = self.answers("--from b.air --follow", EVERYWHERE)
        self.assertEqual([late[0][key] for key in ("complete", "movers_complete", "status")], [False, True, "AIRDEX_SLOW_LANE"])
        for answer in late:
            self.assertEqual(*({r["id"] for r in a["results"] if r["speed"] or answer["complete"]} for a in (answer, whole[answer["cycle"]])))
        snapshot = self.answer("--from b.air", EVERYWHERE)
        self.assertEqual([snapshot["complete"], snapshot["cycle"]], [True, next(a["cycle"] for a in late if a["complete"])])
        self.assertIn("objects at rest have yet to go by", self.call("listen", "--from b.air --follow", EVERYWHERE).stdout.decode())

    def test_a_gap_in_the_coverage_is_not_passed_off_as_the_slow_lane(self):
        self.record("--unknown 10.05,54.05,10.06,54.06")
        (self.folder / "b.air").write_bytes((self.folder / "a.air").read_bytes()[256 * 25:])
        answers = self.answers("--from b.air --follow", EVERYWHERE)
        self.assertEqual([answers[0]["status"], answers[-1]["status"]], ["AIRDEX_UNHEARD", "AIRDEX_UNCOVERED"])
        self.assertFalse(any(answer["movers_complete"] for answer in answers))

    def test_its_cycle_is_under_half_of_motions_and_its_movers_are_within_15_m_of_those(self):
        sizes, places = {}, {}
        for name, index, options in (("motion", "motion", ""), ("lanes", "lanes", ""), ("stated", "lanes", "--resolution 1")):
            self.record(f"--step 30 --rate 300 {options}", index, cycles=20)
            sizes[name] = (self.folder / "a.air").stat().st_size
            places[name] = {r["id"]: (r["lon"] * 65400, r["lat"] * 111200) for r in self.answers("--from a.air --follow --at 0", EVERYWHERE)[-1]["results"] if r["speed"]}
        self.assertLess(sizes["lanes"], sizes["motion"] / 2)
        self.assertEqual(places["stated"], places["motion"])
        self.assertTrue(1 < max(math.dist(at, places["motion"][ship]) for ship, at in places["lanes"].items()) <= 15)

    def test_the_stations_page_runs_a_client_that_does_not_wait(self):
        station = self.station("a.csv --index lanes --begin 1000000100 --rate 200000")

        def answer():
            return json.loads(fetch(station.http, "/page/query.json?x=10.1&y=54.05&k=100"))

        lacking = self.until(lambda: (found := answer())["status"] == "AIRDEX_SLOW_LANE" and found)
        self.assertTrue(lacking["results"] and lacking["latency"] <= 2 * lacking["cycle_buckets"])

    def test_rest_is_for_lanes_alone(self):
        self.assertIn("--rest is for", self.call("station", "a.csv --index motion --rest 5", status=2).said)
