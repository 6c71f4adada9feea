"""airdex-sim's verbs."""
import csv
import json
import math
import xml.etree.ElementTree as xml

from support import BUILD, Case

SWEEP = "sweep uniform:300,towns:400 --clients 20 --knn 1,4 --index bgi,pack --loss 0,0.1"


class Verbs(Case):
    def lines(self, name):
        return (self.folder / name).read_text().splitlines()

    def test_run_reports_every_measure(self):
        figures = json.loads(self.call("sim", "run skew:2000 --knn 4 --clients 50 --json").stdout)
        self.assertEqual([figures[key] for key in ("objects", "answers", "wrong", "incomplete")], [2000, 50, 0, 0])
        for measure in ("tuning", "index_tuning", "latency", "energy_mj"):
            self.assertTrue(0 < figures[measure]["p50"] <= figures[measure]["p99"])

    def test_clients_are_told_the_tolerance_and_have_no_more_memory_than_is_given(self):
        def mean(measure, options):
            return json.loads(self.call("sim", "run towns:20000 --knn 8 --clients 40 --json", options).stdout)[measure]["mean"]

        self.assertGreater(mean("guard", "--rate 38400 --drift 10 --tolerance-ppm 20000"), mean("guard", "--rate 38400 --drift 10"))
        self.assertGreater(mean("tuning", "--index motion --memory 0"), mean("tuning", "--index motion --memory 512"))

    def test_wrong_options_are_refused_by_name_before_any_work(self):
        for words, said in [("run skew:0 --knn 1", "skew:0"), ("run skew:9 --knn 1 --loss 1.5", "--loss"),
                            ("run skew:9 --knn 1 --recompute", "--cycles"), ("run skew:9 --knn 1 --radius 5", "--radius"),
                            ("run skew:9 --knn 1 --stations 2 --switch 3 --rate 50 --drift 1 --tick-hz 16000000", "--switch"),
                            ("sweep skew:9 --knn 1,0 --out s.csv", "--knn"), ("paper --out p --only 99", "--only"),
                            ("sweep skew:9 --knn 1,2 --plot p.gif", "--plot"), ("sweep skew:9 --knn 1,2 --plot p.svg --plot-y size", "--plot-y"),
                            ("sweep skew:9 --knn 1,2 --plot p.svg --plot-x loss", "--plot-x"), ("worst skew:9 --knn 1 --clients 5 --out w", "--population")]:
            self.assertIn(said, self.call("sim", words, status=2).said)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_shards_under_gnu_parallel_equal_one_run(self):
        self.call("sim", SWEEP, "--out whole.csv")
        self.call(self.need("parallel"), "-q", BUILD / "bin/airdex-sim", SWEEP, "--shard {}/3 --out part{}.csv ::: 1 2 3")
        whole = self.lines("whole.csv")
        self.assertEqual(len(whole), 17)
        self.assertCountEqual([row for i in "123" for row in self.lines(f"part{i}.csv")[1:]], whole[1:])

    def test_a_sweep_resumes_after_a_torn_row(self):
        self.call("sim", SWEEP, "--out whole.csv")
        whole = self.lines("whole.csv")
        self.write("torn.csv", "\n".join(whole[:7])[:-20])
        self.call("sim", SWEEP, "--out torn.csv")
        self.assertEqual(self.lines("torn.csv"), whole)

    def test_the_report(self):
        self.points("<i>.csv", 500, 50000)
        self.assertIn("generated", self.call("sim", "paper --only 15,18 --clients 5 --real <i>.csv --out p").said)
        page = (self.folder / "p/index.html").read_text()
        self.assertNotIn("<i>", page)
        self.assertEqual(page.count('<td class="agrees">') + page.count('<td class="differs">'), 8)
        plots = list((self.folder / "p").glob("*.svg"))
        self.assertEqual(len(plots), 6)
        for plot in plots:
            self.assertIn("pack", "".join(xml.parse(plot).getroot().itertext()))
        row = list(csv.DictReader(self.lines("p/figure-18-b.csv")))[8]
        self.assertGreater(float(row["value_ci95"]), 0)
        self.assertIn("(b) REAL", (self.folder / "p/figure-18-b.svg").read_text())
        self.assertIn("Of 8 claims, %d agree" % page.count('<td class="agrees">'), page)
        again = json.loads(self.call("sim", "run --json", row["command"].replace("REAL", "<i>.csv")).stdout)
        self.assertAlmostEqual(again["index_tuning"]["mean"], float(row["value"]), 3)

    def test_the_report_shows_incomplete_answers_spared_records_and_freshness(self):
        self.call("sim", "paper --only 33,completeness --clients 20 --cycles 6 --out p")
        page = (self.folder / "p/index.html").read_text()
        for said in ("Incomplete answers", "Records are spared", "agrees from", "Completeness under loss"):
            self.assertIn(said, page)
        monitors = {row["series"]: row["command"] for row in csv.DictReader(self.lines("p/figure-33-b.csv"))}
        self.assertIn("--memory 0", monitors["pack, least memory"])
        shares = {(row["series"], row["x"]): float(row["value"]) for row in csv.DictReader(self.lines("p/figure-completeness-a.csv"))}
        for index in ("BGI", "pack", "motion"):
            self.assertEqual(shares[index, "0"], 1)
            self.assertLess(shares[index, "0.3"], 1)

    def test_a_sweep_is_drawn_and_a_name_in_it_stays_text(self):
        name = "`touch${IFS}made`\"'<b>&#x@.csv"
        self.points(name, 200)
        for _ in range(2):  # The second time, every row is there already.
            self.call("sim", f"sweep {name},towns:300 --clients 9 --knn 1,4,16 --out s.csv --plot s.svg --plot-y latency")
            text = "".join(xml.parse(self.folder / "s.svg").getroot().itertext())
            for said in ("`touch${IFS}made`\"'‹b›＆#x@.csv", "source towns:300", "knn", "latency"):
                self.assertIn(said, text)
        self.assertFalse((self.folder / "made").exists())
        rows = list(csv.DictReader(self.lines("s.csv")))
        self.assertEqual(len(rows), 6)
        self.assertAlmostEqual(float(rows[0]["cycle_seconds"]), int(rows[0]["cycle_buckets"]) * 256 * 8 / 2e6)

    def test_an_option_without_effect_gets_a_warning(self):
        for words, name in [("--burst 3", "--burst"), ("--grid 8", "--grid"), ("--index dsi --m 2", "--m"), ("--coverage 0.2", "--coverage"),
                            ("--tick-hz 1000", "--tick-hz"), ("--begin 2020-01-01", "--begin"), ("--relations 2 --category r9", "r9")]:
            for verb in ("run", "sweep"):
                self.assertRegex(self.call("sim", verb, "towns:50 --knn 1 --clients 3", words).said, f"warning: .*{name}")
        self.assertEqual(self.call("sim", "sweep towns:50 --knn 1 --clients 3 --index bgi,pack --grid 8").said, "")


class AgainstTheWorld(Case):
    def figures(self, *words):
        done = self.call("sim", "run --json", *words)
        return json.loads(done.stdout), done.said

    def convoy(self):
        """One vehicle is out alone for an hour. Then twenty go east at 10 m/s for ten minutes, and report every 20 s."""
        rows = [f"early,0,0,{1600000000 + t}\n" for t in range(0, 3600, 20)]
        rows += [f"v{n},{10 * t},{1000 * n},{1600003600 + t}\n" for t in range(0, 600, 20) for n in range(20)]
        return self.write("a.csv", "id,x,y,time\n" + "".join(rows))

    def test_still_objects_are_all_found_without_error(self):
        figures, _ = self.figures("towns:500 --knn 4 --clients 30 --cycles 5")
        self.assertEqual([figures["found"]["mean"], figures["error_m"]["max"]], [1, 0])

    def test_the_error_is_the_way_gone_since_the_fix_unless_the_velocity_is_on_air(self):
        slow = f"{self.convoy()} --knn 2 --clients 20 --cycles 20 --rate 300 --bucket 128 --step air --places movers"
        pack, motion = (self.figures(slow, "--index", index)[0] for index in ("pack", "motion"))
        self.assertGreater(pack["age_s"]["mean"], pack["cycle_seconds"] / 2)
        self.assertAlmostEqual(pack["error_m"]["mean"], 10 * pack["age_s"]["mean"], delta=pack["age_s"]["mean"] * 2)
        self.assertLess(motion["error_m"]["p50"], pack["error_m"]["p50"] / 10)

    def test_a_trace_starts_where_the_fleet_is_out_and_its_end_and_clocks_are_told(self):
        figures, said = self.figures(self.convoy(), "--knn 1 --clients 3 --cycles 50 --step 30 --rate 1200")
        self.assertGreaterEqual(figures["objects"], 20)
        for words in ("2020-09-13T13:2", "past the end", "clocks differ"):
            self.assertIn(words, said)
        self.assertNotIn("warning", self.figures("a.csv --knn 1 --clients 3 --cycles 5 --step air --rate 1200 --client-speed 20")[1])

    def test_snapshots_are_spread_over_a_trace(self):
        """From this start, one vehicle is out for half of the time, and twenty-one for the rest."""
        figures, said = self.figures(self.convoy(), "--knn 30 --clients 100 --begin 1600003000")
        self.assertIn("snapshots are spread", said)
        self.assertAlmostEqual(figures["results"]["mean"], 11, delta=2)

    def test_an_incomplete_answer_lacks_positions_or_records(self):
        figures, _ = self.figures("towns:2000 --knn 8 --record 128 --clients 50 --cycles 10 --object-agility 0.5 --loss 0.3")
        lacking = [figures["missing_positions"], figures["missing_records"]]
        self.assertTrue(0 < min(lacking) and max(lacking) <= figures["incomplete"] <= sum(lacking))

    def test_narrow_baselines_are_right_and_hear_less(self):
        for index in ("bgi", "hci"):
            wide, narrow = (self.figures("towns:5000 --knn 4 --clients 200 --index", index, more)[0] for more in ("", "--narrow"))
            self.assertLess(narrow["index_tuning"]["mean"], 0.9 * wide["index_tuning"]["mean"])

    def test_the_worst_route_keeps_the_limit_beats_chance_and_costs_a_real_listener_as_much(self):
        self.points("a.csv", 2000, 20000)
        search = "worst a.csv --knn 8 --record 100 --cycles 12 --client-speed 36 --population 40 --generations 30 --json"
        found = json.loads(self.call("sim", search, "--out w.csv").stdout)
        self.assertEqual(json.loads(self.call("sim", search, "--threads 1").stdout), found)
        self.assertGreater(found["worst"], found["random_worst"])
        self.assertGreater(found["random_worst"], found["random_mean"])
        brief = [json.loads(self.call("sim", search, "--generations 1 --seed", seed).stdout) for seed in range(6)]
        self.assertTrue(any(f["random_worst"] > f["evolved_worst"] for f in brief))
        self.assertEqual([f["worst"] for f in brief], [max(f["evolved_worst"], f["random_worst"]) for f in brief])
        route = [(float(row["x"]), float(row["y"])) for row in csv.DictReader((self.folder / "w.csv").read_text().splitlines())]
        self.assertEqual(len(route), 12)
        self.assertLessEqual(max(map(math.dist, route, route[1:])), 300.001)
        self.call("station", "a.csv --record 100 --cycles 12 --to a.air")
        answers = self.answers("--from a.air --track w.csv --knn 8 --follow")
        self.assertAlmostEqual(sum(a["tuning"] for a in answers) / 12, found["worst"], delta=0.15 * found["worst"])
