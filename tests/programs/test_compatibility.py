"""What earlier releases stored still opens, and docs/wire-format.md is enough to read it."""
import csv
import shutil

from support import ROOT, Case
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
        for name in ("pack", "bgi", "hci", "dsi", "flat", "keyed"):
            key = ["--key", STORED / "example.key"] * (name == "keyed")
            answers = self.answers("--from", STORED / f"{name}.air", *key, "--bbox 13,52,14,53 --follow")
            self.assertEqual(len(answers), 3)
            for cycle, answer in enumerate(answers):
                self.check_answer(answer, cycle)

    def test_state(self):
        (self.folder / "s").mkdir()
        shutil.copyfile(STORED / "state.db", self.folder / "s/state.db")
        self.call("station", "--state s --unknown 13.9,52.9,13.95,52.95 --cycles 2 --to s.air")
        self.check_answer(self.answer("--from s.air --bbox 13,52,14,53"), 2)

    def test_a_receiver_written_from_the_specification(self):
        for index in ("pack", "bgi", "hci", "dsi", "flat"):
            self.call("station", STORED / "feed.csv", "--step 1 --cycles 2 --bucket 64 --category-column kind --to now.air --index", index)
            for capture in (STORED / f"{index}.air", self.folder / "now.air"):
                for cycle in (0, 1):
                    self.check([(name, x, y, *rest) for x, y, (name, *rest) in read_cycle(capture.read_bytes(), cycle)], cycle)
