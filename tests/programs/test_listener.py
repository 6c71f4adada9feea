"""airdex-listen on captures, against brute force."""
import math
from collections import Counter

from support import FORMATS, Case, channel, ids

HERE = "--x 5000 --y 5000"


class Captures(Case):
    def setUp(self):
        super().setUp()
        self.objects = self.points("a.csv", 1500)
        self.call("station", "a.csv --category-column kind --cycles 5 --to a.air")

    def test_blanking_what_was_not_heard_changes_nothing(self):
        for index in FORMATS:
            self.call("station", "a.csv --cycles 4 --bucket 128 --to f.air --index", index)
            first = self.answer("--from f.air --knn 6 --start 31 --trace", HERE)
            self.assertEqual(ids(first), self.nearest(self.objects, (5000, 5000), 6))
            self.assertEqual(first["tuning"], len(first["heard"]))
            whole = (self.folder / "f.air").read_bytes()
            blank = bytearray(len(whole))
            for slot in first["heard"]:
                blank[slot * 128:slot * 128 + 128] = whole[slot * 128:slot * 128 + 128]
            self.assertEqual(self.answer("--from - --bucket 128 --knn 6 --start 31 --trace", HERE, input=blank), first)

    def test_zstandard_pipes_and_a_start_in_mid_bucket(self):
        wanted = self.nearest(self.objects, (5000, 5000), 3)
        self.call(self.need("zstd"), "a.csv")
        self.call("station", "a.csv.zst --cycles 3 --compress --to a.air.zst")
        self.assertEqual((self.folder / "a.air.zst").read_bytes()[:4], b"\x28\xb5\x2f\xfd")
        self.assertEqual(ids(self.answer("--from a.air.zst --knn 3", HERE)), wanted)
        piped = self.call("station", "- --cycles 4 --to -", input=(self.folder / "a.csv").read_bytes()).stdout
        self.assertEqual(ids(self.answer("--from - --knn 3", HERE, input=piped[100:3000] + piped[3050:])), wanted)

    def test_a_capture_that_ends_early_owns_up(self):
        answer = self.answer("--from - --radius 4000", HERE, input=(self.folder / "a.air").read_bytes()[:256 * 3])
        self.assertFalse(answer["complete"])
        self.assertTrue(answer["unknown"])

    def test_categories(self):
        answer = self.answer("--from a.air --knn 5 --category b,c", HERE)
        chosen = {i: o for i, o in self.objects.items() if o[2] != "a"}
        self.assertEqual(ids(answer), self.nearest(chosen, (5000, 5000), 5))
        self.assertEqual([r["categories"] for r in answer["results"]], [[chosen[i][2]] for i in ids(answer)])
        self.assertIn('"zoo" is not on air', self.call("listen", "--from a.air --knn 5 --category zoo", HERE).said)

    def test_counts_hotspots_and_look_ahead(self):
        within = sum(math.dist(o[:2], (5000, 5000)) <= 3000 for o in self.objects.values())
        self.assertEqual(self.answer("--from a.air --count --radius 3000", HERE)["count"], within)
        self.assertEqual(len(ids(self.answer("--from a.air --radius 1000 --ahead 100 --max-speed 20", HERE))), within)
        cells = Counter((x // 1000, y // 1000) for x, y, _ in self.objects.values())
        spots = self.answer("--from a.air --hotspots 4 --cell 1000")["hotspots"]
        self.assertEqual([s["count"] for s in spots], [count for _, count in cells.most_common(4)])

    def test_a_trip_takes_each_categorys_least_detour(self):
        answer = self.answer("--from a.air --trip c,a,b --x 0 --y 0 --to-x 9000 --to-y 3000")
        detour = {i: math.dist(o[:2], (0, 0)) + math.dist(o[:2], (9000, 3000)) for i, o in self.objects.items()}
        best = [min((i for i in detour if self.objects[i][2] == kind), key=detour.get) for kind in "abc"]
        self.assertCountEqual(ids(answer), best)
        route = [(0, 0)] + [self.objects[i][:2] for i in ids(answer)] + [(9000, 3000)]
        self.assertAlmostEqual(answer["length"], sum(map(math.dist, route, route[1:])), delta=0.1)
        self.assertEqual(ids(self.answer("--from a.air --trip a,zoo --x 0 --y 0 --to-x 9 --to-y 9")), [])

    def test_a_track_gives_a_position_for_each_cycle(self):
        track = [(100, 100), (4000, 900), (9000, 9000)]
        self.write("track.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in track))
        answers = self.answers("--from a.air --track track.csv --knn 2 --follow")
        self.assertEqual([ids(a) for a in answers], [self.nearest(self.objects, at, 2) for at in track + track[-1:] * 2])

    def test_a_spreadsheets_error_in_a_track_is_no_comment(self):
        self.write("track.csv", "x,y\n# the start\n1,1\n#REF!,2\n")
        self.assertIn("track.csv:4:", self.call("listen", "--from a.air --track track.csv --knn 2", status=1).said)

    def test_a_key(self):
        secret = "00112233445566778899aabbccddeeff"
        self.write("key", secret + "\n")
        self.write("other", secret[::-1])
        sent = self.call("station", "a.csv --cycles 3 --key key --to k.air")
        self.assertTrue(self.answer("--from k.air --key key --knn 2", HERE)["complete"])
        for key in ("", "--key other"):
            refused = self.call("listen", "--from k.air --knn 2", key, HERE, status=1)
            self.assertIn("--key", refused.said)
        self.write("short", secret[:-1])
        self.assertNotIn(secret[:8], sent.said + self.call("station", "a.csv --check --key short", status=1).said)

    def test_the_table_and_the_inspection(self):
        self.write("e.csv", "id,x,y,name\nevil,1,1,\x1b[2Jgone\n")
        self.call("station", "e.csv --cycles 4 --to e.air")
        table = self.call("listen", "--from e.air --knn 1 --follow", HERE).stdout.decode()
        self.assertEqual(table.count("evil"), 1)
        self.assertNotIn("\x1b", table)
        self.assertRegex(self.call("listen", "--from a.air --inspect").stdout.decode(), r"(?s)pack.*1500")

    def test_wrong_calls_and_failures(self):
        for words, status, said in [("--knn 4", 2, "position"), ("--knn 0 --x 1 --y 1", 2, "--knn"), ("--kn 4", 2, "--knn"),
                                    ("--from none.air --bbox 0,0,1,1", 1, "none.air"), ("--from a.csv --bbox 0,0,1,1", 1, "a.csv"),
                                    ("--from a.air --knn 1 --lon 1 --lat 1", 1, "--x and --y"),
                                    (f"--from {channel()} --timeout 0.2 --bbox 0,0,1,1", 1, "airdex-station")]:
            self.assertIn(said, self.call("listen", words, status=status).said)


class Messages(Case):
    def test_a_trip_that_does_not_exist_is_not_one_of_no_length(self):
        self.points("a.csv", 20)
        self.call("station", "a.csv --category-column kind --cycles 3 --to a.air")
        self.assertIn(b"no trip", self.call("listen", "--from a.air --x 0 --y 0 --trip a,absent --to-x 9 --to-y 9").stdout)

    def test_a_url_with_one_slash_is_not_taken_for_a_file(self):
        self.points("a.csv", 20)
        self.assertIn("two slashes", self.call("station", "a.csv --check --to osc.udp:/127.0.0.1:9", status=2).said)
        self.assertIn("two slashes", self.call("listen", "--x 0 --y 0 --knn 1 --from kiss:/dev/null", status=2).said)

    def test_details_that_never_came_are_told(self):
        self.points("a.csv", 400)
        self.call("station", "a.csv --index motion --details 0.05 --cycles 2 --to a.air")
        self.assertIn(b"without details", self.call("listen", "--from a.air --x 0 --y 0 --knn 9 --wait-details").stdout)


class SeveralStations(Case):
    def test_every_plan_gives_the_union_and_what_nobody_knows(self):
        objects = self.points("a.csv", 1500)
        for index in FORMATS:
            common = f"a.csv --cycles 30 --index {index}"
            self.call("station", common, "--name west --area 0,0,6000,9999 --unknown 4500,4000,5500,5000 --to w.air")
            self.write("blind.csv", "5000,4500,7000,4800\n")
            self.call("station", common, "--name east --area 4000,0,9999,9999 --unknown-file blind.csv --to e.air")
            for plan in ("all", "site", "area"):
                answer = self.answer("--from w.air --from e.air --bbox 3000,3000,8000,6000 --switch 2 --plan", plan)
                blind = {i for i, (x, y, _) in objects.items() if 4500 <= y <= 4800 and (5000 <= x <= 5500 or 6000 < x <= 7000)}
                inside = {i for i, (x, y, _) in objects.items() if 3000 <= x <= 8000 and 3000 <= y <= 6000}
                self.assertEqual(set(ids(answer)) - blind, inside - blind)
                self.assertEqual(len(ids(answer)), len(set(ids(answer))))
                self.assertEqual(sum((x1 - x0 + 1) * (y1 - y0 + 1) for x0, y0, x1, y1 in answer["unknown"]), 1501 * 301)
                self.assertEqual(answer["tuning"], sum(s["tuning"] for s in answer["stations"]))
                self.assertEqual({r["station"] for r in answer["results"]}, {"west", "east"})

    def test_a_moving_client_carries_over_to_the_next_station(self):
        objects = self.points("a.csv", 800)
        self.call("station", "a.csv --cycles 60 --area -9999,-9999,5500,19999 --to w.air")
        self.call("station", "a.csv --cycles 60 --area 4500,-9999,19999,19999 --to e.air")
        self.write("track.csv", "1000,5000\n" * 5 + "9000,5000\n")
        answers = self.answers("--from w.air --from e.air --track track.csv --knn 3 --follow --answers 12")
        self.assertEqual([ids(answers[0]), ids(answers[-1])], [self.nearest(objects, (x, 5000), 3) for x in (1000, 9000)])

    def test_a_continuous_answer_names_the_cycle_of_its_data(self):
        self.write("a.csv", "id,x,y,time\n" + "".join(f"{i},{30 * i},{n},{n}\n" for n in range(20) for i in range(300)))
        self.call("station", "a.csv --step 1 --cycles 16 --area 0,0,5000,99 --to w.air")
        self.call("station", "a.csv --step 1 --cycles 16 --area 5001,0,9999,99 --to e.air")
        answers = self.answers("--from w.air --from e.air --bbox 100,0,200,99 --follow --answers 4")
        self.assertEqual([{r["y"] for r in a["results"]} for a in answers], [{a["cycle"]} for a in answers])

    def test_a_join_with_partners(self):
        sets = [self.points(f"{name}.csv", count, prefix=name) for name, count in (("a", 80), ("b", 2500), ("c", 900))]
        for name in "abc":
            self.call("station", f"{name}.csv --cycles 100 --to {name}.air")
        near = {i: [{j for j, p in other.items() if math.dist(o[:2], p[:2]) <= 150} for other in sets[1:]] for i, o in sets[0].items()}
        answer = self.answer("--from a.air --join b.air --join c.air --within 150")
        self.assertEqual({r["id"]: {p["id"] for p in r["partners"]} for r in answer["results"]},
                         {i: b | c for i, (b, c) in near.items() if b and c})
        self.assertGreater(len(answer["results"]), 10)

    def test_other_spaces_are_refused_by_name(self):
        self.points("a.csv", 10)
        self.write("g.csv", "lon,lat\n1,1\n")
        self.call("station", "a.csv --cycles 9 --to a.air")
        self.call("station", "g.csv --cycles 9 --name world --to g.air")
        self.assertIn("g.air (world)", self.call("listen", "--from a.air --from g.air --knn 1", HERE, status=1).said)
        self.write("track.csv", "x,y\n1,1\n")
        for position in ("", HERE, "--track track.csv"):
            self.assertIn("X0 not above X1", self.call("listen", "--from a.air --bbox 5,0,1,1", position, status=1).said)
