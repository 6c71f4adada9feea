"""A station whose feed is dead, cut short or guarded by a key."""
import json
import time

from feeds import FeedCase, health
from support import free_port, metrics, on_air, osc, send

ROWS = "id,lon,lat,route\na,10.1,50,1\nb,10.2,52,2\nc,10.3,50,3\n"


class Sources(FeedCase):
    def test_a_feed_that_is_not_reached_or_dies_makes_the_area_unknown(self):
        url, reply = self.serve(500)
        station = self.polling(url, "--stale 1")
        self.until(lambda: "500" in health(station.http)[1])
        self.assertEqual((health(station.http)[0], self.asked(station)["status"]), (503, "AIRDEX_UNCOVERED"))
        reply.update(status=200, body=ROWS)
        self.until(lambda: health(station.http)[0] == 200 and self.asked(station)["complete"])
        reply.update(status=401)
        died = time.time()
        self.until(lambda: not self.asked(station)["complete"])
        self.assertEqual((health(station.http)[0], set(on_air(station.http))), (503, {"a", "b", "c"}))
        self.assertLess(self.asked(station)["time"], died + 0.5)
        figures = metrics(station.http)
        self.assertEqual(figures[f'source_stale{{source="{url}"}}'], 1)
        self.assertGreaterEqual(figures[f'source_age_seconds{{source="{url}"}}'], 1)

    def test_osc_is_stale_only_if_told(self):
        ports = free_port(), free_port()
        patient, strict = self.station("--listen", ports[0]), self.station("--listen", ports[1], "--stale 0.5")
        self.until(lambda: health(strict.http)[0] == 503)
        self.assertEqual(health(patient.http)[0], 200)
        self.until(lambda: send(ports[1], osc("/airdex/set", "a", 1, 2)) or health(strict.http)[0] == 200)

    def test_only_a_whole_snapshot_removes_objects(self):
        url, reply = self.serve(200, ROWS)
        station = self.polling(url)
        self.until(lambda: len(on_air(station.http)) == 3)
        for body in (ROWS[:ROWS.index("2,2")], "id,lon,lat,route\na,10.1,50,1\nb,,,2\nc,0,0,3\n", '[{"id":"a","lon":10.1,"lat":50},{"id":"b","lon":null,"lat":null},{"id":"c"}]'):
            reply.update(body=body)
            self.settle(reply)
            self.assertEqual({name: f["geometry"]["coordinates"][1] for name, f in on_air(station.http).items()}, {"a": 50, "b": 52, "c": 50}, body)
        reply.update(body="id,lon,lat,route\ndepot,0,0,1\n")
        self.until(lambda: not on_air(station.http))

    def test_a_snapshot_that_is_dated_before_the_last_is_ignored(self):
        def bikes(updated, name):
            return json.dumps({"last_updated": updated, "data": {"bikes": [{"bike_id": name, "lon": 1, "lat": 2}]}})

        url, reply = self.serve(200, bikes(int(time.time()) - 100, "new"))
        station = self.polling(url, "--stale 60")
        self.until(lambda: set(on_air(station.http)) == {"new"})
        reply.update(body=bikes(int(time.time()) - 600, "retired"))
        self.settle(reply)
        self.assertEqual((set(on_air(station.http)), health(station.http)[0]), ({"new"}, 503))

    def test_headers_go_to_their_own_host_alone_and_are_never_shown(self):
        other, elsewhere = self.serve(200, ROWS)
        url, reply = self.serve(302, Location=other)
        self.write("keys", "\ufeff# the feed's key\r\nX-Second: hush2\r\n\r\n")
        station = self.polling(url, "--header=X-Key:hush1 --header-file keys")
        self.until(lambda: len(on_air(station.http)) == 3)
        self.assertEqual((reply["requests"][0]["X-Key"], reply["requests"][0]["X-Second"]), ("hush1", "hush2"))
        self.assertNotIn("hush", str(elsewhere["requests"][0]))
        self.stop(station)
        self.assertNotIn("hush", station.said() + self.call("station", url, "--header hush", status=2).said)

    def test_a_server_that_asks_for_a_pause_gets_it(self):
        url, reply = self.serve(429, Retry_After="600")
        station = self.polling(url)
        self.until(lambda: "again in 600 s" in station.said())

    def test_where_filters_reports(self):
        self.write("a.csv", ROWS)
        for options, wanted in (("--where route=2", ["b"]), ("--where ROUTE!=2 --where id!=c", ["a"])):
            self.call("station", "a.csv --cycles 3 --to a.air", options)
            self.assertEqual([r["id"] for r in self.answer("--from a.air --lon 10 --lat 50 --knn 3")["results"]], wanted)
        self.assertIn("NAME=VALUE", self.call("station", "a.csv --check --where route", status=2).said)
        self.assertIn("--where", self.call("station", "a.csv --check --where rout=2", status=1).said)
