"""Velocities, predictions and held editions, through the programs."""
import json
import math
import sqlite3
import time

from support import Case, fetch, ids

SLOW = "--unpaced --bucket 128 --rate 2400"


class Motion(Case):
    def ships(self, count=60, name="a.csv", spell="{:06x}".format, x0=0):
        """They sail east at 10 knots, from a column, and report every ten seconds."""
        rows = (f"{spell(n)},{x0 + 5.14444 * t:.2f},{100 * n},{1600000000 + t},10,90,ship {n},{'ab'[n % 2]}\n" for t in range(0, 900, 10) for n in range(count))
        self.write(name, "id,x,y,time,SOG,COG,name,kind\n" + "".join(rows))

    def test_a_result_is_where_its_ship_is_at_the_time_of_the_answer(self):
        self.ships()
        self.call("station", "a.csv --index motion --fast name --category-column kind --cycles 30 --to a.air", SLOW)
        for options in ("--follow", "--follow --at 100", "--follow --category b", "--follow --every 40", "--wait-details"):
            answers = self.answers("--from a.air --x 0 --y 0 --knn 2", options)
            for answer in answers:
                nearest = answer["results"][0]
                self.assertTrue(answer["complete"], options)
                self.assertEqual(ids(answer), ["000001", "000003"] if "category" in options else ["000000", "000001"])
                self.assertAlmostEqual(nearest["x"], 5.14444 * (answer["time"] - 1600000000), delta=4)
                self.assertAlmostEqual(nearest["speed"], 5.144, delta=0.05)
                self.assertEqual(nearest["course"], 90)
                self.assertEqual(nearest["data"]["name"], f"ship {int(nearest['id'])}")
            self.assertEqual(answers[-1]["results"][0]["data"].get("SOG", "10" if "every" in options else None), "10")
        first = self.answers("--from a.air --x 0 --y 0 --knn 1 --at 100")[0]
        self.assertEqual((first["time"], first["results"][0]["age"], first["results"][0]["details_age"]), (1600000100, 100, None))

    def test_ids_come_back_as_they_were_typed(self):
        names = ["007", "0", "00", "9" * 18, "9" * 19, "1e5", "ABCDEF", "abcdef", "-1", "1.0", "Ægir", "f" * 15, "f" * 16]
        for filler in ("{}", "a{:x}0", "A{:X}0"):
            wanted = names + [filler.format(n) for n in range(100, 140)]
            self.write("a.csv", "id,x,y\n" + "".join(f"{name},{n},{n % 7}\n" for n, name in enumerate(wanted)))
            self.call("station", "a.csv --index motion --cycles 3 --to a.air")
            self.assertEqual(sorted(ids(self.answers("--from a.air --x 0 --y 0 --radius 1000")[0])), sorted(wanted))

    def test_short_ids_send_the_own_ids_as_details(self):
        self.ships(spell="a-rather-long-identifier-{}".format)
        self.assertIn("--short-ids", self.call("station", "a.csv --check --bucket 128 --rate 2400").said)
        self.call("station", "a.csv --index motion --short-ids --cycles 60 --to a.air", SLOW)
        nearest = self.answers("--from a.air --x 0 --y 0 --knn 1 --wait-details")[0]["results"][0]
        self.assertEqual((nearest["id"], nearest["data"]["id"]), ("1", "a-rather-long-identifier-0"))

    def test_an_id_that_no_leaf_holds_is_owned_up(self):
        self.write("a.csv", f"id,x,y\n{'x' * 200},1,1\nb,5,5\n")
        self.assertIn("--short-ids", self.call("station", "a.csv --index motion --bucket 64 --cycles 3 --to a.air").said)
        answer = self.answers("--from a.air --x 0 --y 0 --knn 2")[0]
        self.assertEqual((answer["complete"], ids(answer)), (False, [None, "b"]))

    def test_several_stations_and_a_join(self):
        self.ships()
        self.ships(name="b.csv", spell="other{}".format, x0=-30)
        for name in "ab":
            self.call("station", f"{name}.csv --index motion --name {name} --unknown 9000,9000,9100,9100 --cycles 30 --to {name}.air", SLOW)
        answer = self.answers("--from a.air --from b.air --plan all --x 0 --y -5000 --radius 5050")[0]
        self.assertEqual((answer["complete"], sorted(ids(answer))), (True, ["000000", "other0"]))
        self.assertEqual({r["course"] for r in answer["results"]}, {90})
        answer = self.answers("--from a.air --join b.air --within 500 --x 0 --y -5000 --radius 5050")[0]
        self.assertIn("other0", [partner["id"] for partner in answer["results"][0]["partners"]])

    def test_a_prediction_is_for_the_time_on_air(self):
        self.ships()
        self.call("station", "a.csv --predict --cycles 8 --to a.air", SLOW)
        answers = self.answers("--from a.air --x 0 --y 0 --knn 1 --follow")
        self.assertGreater(answers[0]["time"], 1600000005)
        for answer in answers:
            self.assertAlmostEqual(answer["results"][0]["x"], 5.14444 * (answer["time"] - 1600000000), delta=2)

    def test_a_held_edition_stands_and_every_sleeps(self):
        self.ships()
        self.call("station", "a.csv --hold 3 --step 10 --cycles 60 --to a.air", SLOW)
        answers = self.answers("--from a.air --x 0 --y 0 --knn 1 --follow")
        self.assertEqual([a["time"] - 1600000000 for a in answers[:7]], [0, 0, 0, 30, 30, 30, 60])
        cycle_s = json.loads(self.call("listen", "--from a.air --inspect --json").stdout)["cycle_seconds"]
        rare = self.answers("--from a.air --x 0 --y 0 --knn 1 --follow --every", 10 * cycle_s)
        self.assertEqual([(round(a["cycle"] / 10), a["complete"]) for a in rare], [(n, True) for n in range(6)])

    def test_the_state_keeps_velocities_and_migrates_from_format_1(self):
        self.write("a.csv", "id,x,y,time\nbus,0,0,1600000000\nbus,30,40,1600000010\n")
        station = "a.csv --begin 1600000010 --cycles 2 --to a.air --state kept"
        self.call("station", station)
        with sqlite3.connect(self.folder / "kept/state.db") as old:
            old.executescript("DROP TABLE tracks; DROP TABLE lessons; PRAGMA user_version = 1")
        self.call("station", station, "--index motion")
        self.assertEqual(self.answers("--from a.air --x 0 --y 0 --knn 1")[0]["results"][0]["speed"], 0)
        for _ in range(2):
            self.call("station", station + "2", "--index motion")
            bus = self.answers("--from a.air --x 0 --y 0 --knn 1")[0]["results"][0]
            self.assertAlmostEqual(bus["speed"], 5, delta=0.03)
            self.assertAlmostEqual(bus["course"], math.degrees(math.atan2(3, 4)), delta=0.3)

    def test_what_does_not_apply_is_refused_by_name(self):
        self.ships(2)
        for options in ("--fast name", "--short-ids", "--details 0.2", "--speed-unit kn", "--predict --index motion", "--record 99 --index motion"):
            self.assertIn(options.split()[0], self.call("station", "a.csv --check", options, status=2).said)
        self.assertIn("nosuch", self.call("station", "a.csv --check --index motion --fast nosuch").said)
        self.call("station", "a.csv --cycles 3 --to a.air")
        self.assertIn("--index motion", self.call("listen", "--from a.air --x 0 --y 0 --knn 1 --at 5", status=1).said)
        self.assertIn("--follow", self.call("listen", "--from a.air --x 0 --y 0 --knn 1 --every 5", status=2).said)

    def test_the_simulators_oracle_moves_its_objects_too(self):
        self.ships()
        for source in ("a.csv --rate 9600 --fast name --cycles 9 --loss 0.1", "a.csv --rate 9600 --at 300 --hold 2", "towns:2000 --object-agility 1 --cycles 5"):
            figures = json.loads(self.call("sim", "run", source, "--index motion --knn 4 --clients 30 --json").stdout)
            self.assertEqual(figures["wrong"], 0, source)

    def test_the_page_of_a_held_edition_gives_positions_for_its_time(self):
        began = time.time()
        self.write("a.csv", "id,x,y,speed,course\nboat,0,0,10,90\n")
        station = self.station("a.csv --index motion --hold 1000 --speed-unit m/s --rate 20480")
        first = self.answer("--from", station.url, "--x 0 --y 0 --knn 1")
        self.until(lambda: time.time() > began + 3)
        page = json.loads(fetch(station.http, "/page/query.json?x=0&y=0&k=1"))
        self.assertGreater(page["time"], first["time"] + 1)
        self.assertAlmostEqual(page["results"][0]["x"] - first["results"][0]["x"], 10 * (page["time"] - first["time"]), delta=1.5)

    def test_the_table_prints_no_course_of_360(self):
        self.write("a.csv", "id,x,y,speed,course\nboat,0,0,10,359.7\n")
        self.call("station", "a.csv --index motion --speed-unit m/s --cycles 2 --to a.air")
        self.assertIn(b"course 000", self.call("listen", "--from a.air --x 0 --y 0 --knn 1").stdout)
