"""airdex-sim's verbs."""
import csv
import json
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

    def test_wrong_options_are_refused_by_name_before_any_work(self):
        for words, said in [("run skew:0 --knn 1", "skew:0"), ("run skew:9 --knn 1 --loss 1.5", "--loss"),
                            ("run skew:9 --knn 1 --recompute", "--cycles"), ("run skew:9 --knn 1 --radius 5", "--radius"),
                            ("run skew:9 --knn 1 --stations 2 --switch 3 --rate 50 --drift 1 --tick-hz 16000000", "--switch"),
                            ("sweep skew:9 --knn 1,0 --out s.csv", "--knn"), ("paper --out p --only 99", "--only")]:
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
        again = json.loads(self.call("sim", "run --json", row["command"].replace("REAL", "<i>.csv")).stdout)
        self.assertAlmostEqual(again["index_tuning"]["mean"], float(row["value"]), 3)
