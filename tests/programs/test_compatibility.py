"""What earlier releases stored still opens, and docs/wire-format.md is enough to read it."""
import csv
import shutil

from support import FORMATS, ROOT, Case, ids
from stranger import read_cycle

STORED = ROOT / "tests/compatibility"


def objects_in(cycle):
    with open(STORED / "feed.csv") as feed:
        return {row["id"]: row for row in csv.DictReader(feed) if int(row["time"]) <= 1700000000 + cycle}


class Stored(Case):
    def check(self, found, cycle):
        wanted = objects_in(cycle)
        self.assertCountEqual([name for name, *_ in found], wanted)
        for name, lon, lat, kinds, line in found:
            self.assertEqual([kinds, line], [wanted[name]["kind"], wanted[name]["name"]])
            self.assertLess(abs(lon - float(wanted[name]["lon"])) + abs(lat - float(wanted[name]["lat"])), 1e-5)

    def check_answer(self, answer, cycle):
        self.assertEqual(answer["unknown"], [[13.9, 52.9, 13.95, 52.95]])
        self.check([(r["id"], r["lon"], r["lat"], ",".join(r["categories"]), r["data"]["name"]) for r in answer["results"]], cycle)

    def test_captures(self):
        for name in ("pack", "bgi", "hci", "dsi", "flat", "keyed", "pack-margins", "bgi-narrow", "hci-narrow"):
            key = ["--key", STORED / "example.key"] * (name == "keyed")
            answers = self.answers("--from", STORED / f"{name}.air", *key, "--bbox 13,52,14,53 --follow")
            self.assertEqual(len(answers), 3)
            for cycle, answer in enumerate(answers):
                self.check_answer(answer, cycle)

    def test_state(self):
        for name in ("state", "state-2"):
            (self.folder / name).mkdir()
            shutil.copyfile(STORED / f"{name}.db", self.folder / name / "state.db")
            self.call("station", "--state", name, "--unknown 13.9,52.9,13.95,52.95 --cycles 2 --to s.air")
            self.check_answer(self.answer("--from s.air --bbox 13,52,14,53"), 2)

    def test_a_capture_of_motion(self):
        """No object has moved by the first cycle, so none has a velocity yet."""
        answers = self.answers("--from", STORED / "motion.air", "--bbox 13,52,14,53 --follow --at 0")
        self.assertEqual(len(answers), 3)
        self.check_answer(answers[0], 0)
        self.assertCountEqual(ids(answers[2]), objects_in(2))

    def test_a_capture_with_velocities_details_trails_and_confidences(self):
        """Boat n is at (100 n + 10 t, 50 n), and its confidence is (n mod 4 + 1) / 4."""
        capture = ["--from", STORED / "motion-doubt.air"]
        answer = self.answers(*capture, "--x 0 --y 0 --radius 9000 --at 0 --follow")[0]
        self.assertEqual(ids(answer), [f"b{n}" for n in range(12)])
        for n, result in enumerate(answer["results"]):
            self.assertAlmostEqual(result["x"], 100 * n + 600, delta=1)
            self.assertAlmostEqual(result["speed"], 10, delta=0.1)
            self.assertEqual([result["y"], result["course"], result["confidence"]], [50 * n, 90, (n % 4 + 1) / 4])
        self.assertEqual(self.answer(*capture, "--x 0 --y 0 --knn 1 --wait-details")["results"][0]["data"]["note"], "boat 0")
        (passer,) = self.answer(*capture, "--x 600 --y 140 --past 50 --radius 20")["results"]
        self.assertEqual(passer["id"], "b3")
        self.assertAlmostEqual(passer["closest"], 10, delta=passer["error"] + 1)

    def test_a_capture_with_a_slow_lane(self):
        """Ship n lies at (1000 n, 500 n). Ship 0 goes east at 10 m/s, and so does ship 7 from the fourth cycle."""
        answer = self.answers("--from", STORED / "lanes-slow.air", "--x 0 --y 0 --radius 1e5 --at 0 --follow")[5]
        self.assertTrue(answer["complete"])
        self.assertEqual({r["id"]: (round(r["x"], -1), r["y"]) for r in answer["results"]}, {str(n): (1000 * n + {0: 500, 7: 200}.get(n, 0), 500 * n) for n in range(40)})

    def test_a_receiver_written_from_the_specification(self):
        for index in FORMATS:
            moves = index in ("motion", "lanes")
            self.call("station", STORED / "feed.csv", "--step 1 --cycles 2 --bucket 64 --category-column kind --to now.air --index", index,
                      "--fast name" * moves)
            for capture in (STORED / f"{index}.air", self.folder / "now.air"):
                for cycle in (0,) if moves else (0, 1):
                    self.check([(name, x, y, *rest) for x, y, (name, *rest) in read_cycle(capture.read_bytes(), cycle)], cycle)

    def test_that_receiver_reads_motion_with_confidences_and_trails(self):
        found = read_cycle((STORED / "motion-doubt.air").read_bytes(), 0)
        self.assertCountEqual([(fields[0], round(x, -1), y) for x, y, fields in found], [(f"b{n}", 100 * n + 600, 50 * n) for n in range(12)])
