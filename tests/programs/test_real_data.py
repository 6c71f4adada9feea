"""The public samples, which are not part of the repository."""
import json

from support import Case

LATER = "--begin 2030-01-01"


class Samples(Case):
    def test_each_loads(self):
        for name, objects in {"austin_buses.csv": 329, "berlin_pois.csv": 53495, "greece_plane.csv": 5848,
                              "ny_harbor_vessels.csv": 295, "us_vessels.csv": 10616, "formats/danish_ais.csv": 126,
                              "formats/earthquakes.geojson": 1707, "formats/gpsdecode_ais.jsonl": 26,
                              "formats/gtfs_realtime.pb": 48, "formats/gtfs_stops.txt": 909, "formats/sumo_fcd.xml": 16}.items():
            with self.subTest(name):
                self.assertIn(f" {objects} objects", self.call("station", self.data(name), "--check", LATER, "--date-order dmy" * ("danish" in name)).stdout.decode())

    def test_bgi_on_greece_agrees_with_the_cost_model(self):
        for query, index_tuning, latency in (("--knn 4", 11.7, 2549), ("--window 7071", 13.1, 2384)):
            run = self.call("sim", "run", self.data("greece_plane.csv"), query, "--index bgi --grid 16 --record 128 --json")
            figures = json.loads(run.stdout)
            self.assertAlmostEqual(figures["index_tuning"]["mean"] / index_tuning, 1, delta=0.2)
            self.assertAlmostEqual(figures["latency"]["mean"] / latency, 1, delta=0.2)

    def test_a_morning_of_austins_buses(self):
        run = self.call("sim", "run", self.data("austin_buses.csv"), "--begin 2017-03-21T08:00:00-05:00 --step 30 --ttl 600",
                        "--knn 4 --cycles 40 --clients 30 --json")
        self.assertEqual([json.loads(run.stdout)[key] for key in ("answers", "wrong", "incomplete")], [1200, 0, 0])
