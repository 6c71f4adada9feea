"""The rules of docs/feeds.md, whatever the source and the format."""
import json
import subprocess
import time

from feeds import FeedCase, deletion, field, gtfs, places, vehicle
from support import metrics, on_air


def point(lon, lat, /, **properties):
    return {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat]}, "properties": properties}


class Snapshots(FeedCase):
    def test_broken_json_removes_nothing_and_an_empty_list_removes_all(self):
        whole = json.dumps([{"id": name, "lon": 3, "lat": 4} for name in "pq"])
        url, reply = self.serve(200, whole)
        station = self.polling(url)
        self.shows(station, {"p": (3, 4), "q": (3, 4)})
        reply.update(body=whole[:-12])
        self.settle(reply)
        self.assertEqual(set(places(station)), {"p", "q"})
        reply.update(body="[]")
        self.shows(station, {})

    def test_a_full_data_set_replaces_only_what_its_topic_gave(self):
        station, now = self.subscribed(), int(time.time())
        station.tell("north", gtfs(now - 9, vehicle("1", "n1", 1, 1), vehicle("2", "n2", 2, 2)))
        station.tell("south", gtfs(now - 9, vehicle("1", "s1", 3, 3)))
        station.tell("north", gtfs(now, vehicle("2", "n2", 2, 5)))
        self.shows(station, {"n2": (2, 5), "s1": (3, 3)})

    def test_a_delete_finds_its_vehicle_and_blocks_earlier_reports(self):
        station, now = self.subscribed(), int(time.time())
        station.tell("t", gtfs(now - 30, vehicle("k", "tram", 1, 1, now - 30), differential=True))
        self.shows(station, {"tram": (1, 1)})
        station.tell("t", gtfs(now - 5, deletion("k"), differential=True))
        station.tell("t", gtfs(now - 20, vehicle("k", "tram", 2, 2, now - 20), vehicle("m", "other", 7, 7), differential=True))
        self.shows(station, {"other": (7, 7)})
        station.tell("t", {"id": "tram", "lon": 3, "lat": 3})
        self.shows(station, {"other": (7, 7), "tram": (3, 3)})

    def test_on_a_pipe_gbfs_is_a_snapshot_and_a_plain_list_is_not(self):
        station = self.piped()
        for names in ("ab", "b"):
            station.tell({"data": {"vehicles": [{"vehicle_id": n, "lon": 1, "lat": 1} for n in names]}})
        station.tell([{"id": "x", "lon": 2, "lat": 2}], [{"id": "y", "lon": 3, "lat": 3}])
        self.shows(station, {"b": (1, 1), "x": (2, 2), "y": (3, 3)})


class Identity(FeedCase):
    def test_times_are_not_compared_across_places_in_a_list(self):
        now = int(time.time())
        url, reply = self.serve(200, f"lat,lon,ts\n1,1,{now}\n2,2,{now}\n")
        station = self.polling(url)
        self.until(lambda: len(places(station)) == 2)
        reply.update(body=f"lat,lon,ts\n5,5,{now - 50}\n")
        self.until(lambda: list(places(station).values()) == [(5, 5)])

    def test_two_objects_never_become_one_in_silence(self):
        now = int(time.time())
        both = self.read_places(gtfs(now, vehicle("x", None, 1, 1, label="left"), vehicle("x", None, 2, 2, label="right")))
        self.assertCountEqual(both.values(), [(1, 1), (2, 2)])
        docks = {"data": {"stations": [{"station_id": "pier", "lon": n, "lat": 1} for n in (1, 2)]}}
        self.assertEqual(self.read_places(json.dumps(docks)), {"pier": (1, 1), "pier#2": (2, 1)})
        self.assertIn("pier", self.said)
        self.write("a.xml", '<fcd-export><timestep time="0"><vehicle id="7" x="1" y="1"/><person id="7" x="9" y="9"/></timestep></fcd-export>')
        self.assertIn(b"2 objects", self.call("station", "a.xml --check").stdout)

    def test_long_numbers_stay_as_typed(self):
        found = self.read('{"id":99999999999999999991,"lon":1,"lat":1,"card":123456789012345678901234}\n{"id":99999999999999999992,"lon":1,"lat":1}\n')
        self.assertEqual(set(found), {"99999999999999999991", "99999999999999999992"})
        self.assertEqual(found["99999999999999999991"]["data"]["card"], "123456789012345678901234")

    def test_a_topic_names_messages_that_have_no_id(self):
        station = self.subscribed()
        station.tell("floats", {"type": "FeatureCollection", "features": [point(1, 1), point(2, 2)]})
        self.shows(station, {"floats": (1, 1), "floats#2": (2, 2)})
        station = self.subscribed("--id-level 2")
        station.tell("herd/cow9/gps", {"id": 1, "lon": 4, "lat": 4})
        self.shows(station, {"cow9": (4, 4)})

    def test_attributes_may_come_before_the_first_fix(self):
        station = self.piped()
        station.tell({"mmsi": 999111222, "shipname": "WREN"}, {"mmsi": 999111222, "lon": 5, "lat": 53}, {"mmsi": 999111222, "callsign": "PX1"})
        self.until(lambda: "PX1" in json.dumps(on_air(station.http)))
        self.assertEqual(places(station), {"999111222": (5, 53)})
        self.assertIn("WREN", json.dumps(on_air(station.http)))


class Times(FeedCase):
    def test_a_time_that_cannot_be_true_neither_freezes_nor_hides(self):
        now = int(time.time())
        for times in ((now, 0), (41, 3), (now, now - 1024 * 7 * 86400), (now + 86400 * 900, now)):
            station = self.piped("--ttl 300")
            station.tell(*({"id": "cart", "lon": i + 1, "lat": 9, "time": t} for i, t in enumerate(times)))
            self.shows(station, {"cart": (2, 9)})
            self.assertEqual(station.said().count("dated by their arrival"), 1)
            self.assertIn("--time-column", station.said())

    def test_a_feed_in_the_wrong_zone_is_named(self):
        station = self.piped("--ttl 60")
        station.tell(*({"id": i, "lon": 1, "lat": 1, "time": time.time() - 7200} for i in range(9)))
        self.until(lambda: "most reports have expired" in station.said())

    def test_strays_and_opening_dates_in_a_file(self):
        self.assertEqual(len(self.read("id,lon,lat,time\na,1,1,1700000000\nb,2,2,0\nc,3,3,1700000000\n")), 3)
        shops = "id,lon,lat,date\na,1,1,1998-03-02\nb,2,2,2021-11-30\n"
        self.assertEqual(len(self.read(shops)), 2)
        self.assertEqual(self.read(shops, "--time-column none")["b"]["data"], {"date": "2021-11-30"})

    def test_day_numbers_unreadable_times_and_kept_times(self):
        self.read("id,lon,lat,time\na,1,1,45372.5\n")
        self.assertEqual(self.answer("--from feed.air --lon 0 --lat 0 --knn 1")["time"], 1711022400)
        self.read('{"id":"a","lon":1,"lat":1,"time":1700000000}\n{"id":"b","lon":1,"lat":1,"time":"teatime"}\n')
        self.assertRegex(self.said, r"2.*teatime")
        self.assertEqual(self.read("id,lon,lat,timestamp\na,1,1,1700000000\n", "--keep timestamp")["a"]["data"], {"timestamp": "1700000000"})


class Positions(FeedCase):
    def test_degrees_called_x_and_y(self):
        text = "id,x,y\na,2.29448,48.85837\n"
        self.write("a.csv", text)
        self.assertIn("--space globe", self.call("station", "a.csv --check").said)
        self.assertEqual(self.read_places(text, "--space globe"), {"a": (2.294, 48.858)})

    def test_what_is_no_position_in_degrees_is_named(self):
        self.assertIn("--space plane", self.refused(json.dumps(point(448250, 5411950))))
        line = 'id,wkt\nroad,"LINESTRING(1 1, 2 2)"\npost,POINT(3 4)\n'
        self.assertEqual(self.read_places(line), {"post": (3, 4)})

    def test_a_geometry_beats_properties(self):
        self.assertEqual(list(self.read_places(json.dumps(point(6, 7, lon=1, lat=1))).values()), [(6, 7)])


class Json(FeedCase):
    def test_a_nested_list_is_found_or_the_candidates_are_named(self):
        one = {"result": {"page": 1, "items": [{"id": "k", "gps": {"lat": 2, "lng": 1}}]}}
        self.assertEqual(self.read_places(json.dumps(one)), {"k": (1, 2)})
        two = json.dumps({"vans": [{"id": "v", "lon": 1, "lat": 1}], "depots": [{"id": "d", "lon": 2, "lat": 2}]})
        self.assertRegex(self.refused(two), r"(?s)(?=.*vans)(?=.*depots).*--list")
        self.assertEqual(self.read_places(two, "--list depots"), {"d": (2, 2)})

    def test_options_take_paths_and_a_name_that_matches_nothing_is_named(self):
        text = json.dumps({"tag": {"serial": "t4"}, "from": {"lon": 1, "lat": 1}, "to": {"lon": 8, "lat": 9}})
        self.assertEqual(self.read_places(text, "--id-column tag.serial --lon-column to.lon --lat-column to.lat --keep colour"), {"t4": (8, 9)})
        self.assertIn("colour", self.said)

    def test_json_as_programs_write_it(self):
        row = '{"id":"a","lon":1,"lat":2%s}\n'
        for text in ("\x1e" + row % "", "# exported\n" + row % "", row % r',"n":"\ud83d"', row % ',"n":-Infinity', '{"type":"Point","coordinates":[1,2]}'):
            self.assertEqual(list(self.read_places(text).values()), [(1, 2)], text)


class Formats(FeedCase):
    def test_gbfs_from_its_index_in_every_version(self):
        for version, vehicles, key in (("1.0", "free_bike_status", "bike"), ("2.3", "free_bike_status", "bike"), ("3.0", "vehicle_status", "vehicle")):
            url, reply = self.serve(200)
            root = url.removesuffix("/feed")
            feeds = {"feeds": [{"name": n, "url": f"{root}/{n}.json"} for n in ("station_information", "station_status", vehicles)]}
            name = [{"text": "Mill Lane", "language": "en"}] if version == "3.0" else "Mill Lane"
            area = {"type": "MultiPolygon", "coordinates": [[[[1 + i / 1e5, 1] for i in range(900)]]]}
            files = {"feed": feeds if version == "3.0" else {"fr": feeds},
                     "station_information.json": {"stations": [{"station_id": "9", "name": name, "lon": 1, "lat": 1, "station_area": area}]},
                     "station_status.json": {"stations": [{"station_id": "9", "num_docks_available": 17}]},
                     f"{vehicles}.json": {key + "s": [{key + "_id": "free", "lon": 2, "lat": 2}]}}
            reply.update(body={"/" + path: json.dumps({"version": version, "data": data}) for path, data in files.items()})
            for start, wanted in ((url, {"9": (1, 1), "free": (2, 2)}), (root + "/station_status.json", {"9": (1, 1)})):
                station = self.polling(start)
                self.shows(station, wanted)
                self.assertRegex(json.dumps(on_air(station.http)["9"]), r'(?=.*"name": "Mill Lane").*"num_docks_available": "17"')

    def test_siri_with_a_prefix_and_two_operators(self):
        activity = ("<s:VehicleActivity><s:RecordedAtTime>2026-05-01T08:00:00Z</s:RecordedAtTime><s:MonitoredVehicleJourney>"
                    "<s:OperatorRef>%s</s:OperatorRef><s:VehicleLocation><s:Longitude>%d</s:Longitude><s:Latitude>55</s:Latitude>"
                    "</s:VehicleLocation><s:VehicleRef>31</s:VehicleRef></s:MonitoredVehicleJourney></s:VehicleActivity>")
        text = '<s:Siri xmlns:s="http://www.siri.org.uk/siri"><s:ServiceDelivery><s:VehicleMonitoringDelivery>%s</s:VehicleMonitoringDelivery></s:ServiceDelivery></s:Siri>'
        self.assertEqual(self.read_places(text % (activity % ("RED", 1) + activity % ("BLUE", 2))), {"31": (1, 55), "BLUE:31": (2, 55)})

    def test_readsb_dates_each_position_by_its_age(self):
        now = time.time()
        aircraft = [{"hex": "aa0001", "lon": 1, "lat": 1, "seen_pos": 1}, {"hex": "aa0002", "lon": 2, "lat": 2, "seen_pos": 500}]
        url, _ = self.serve(200, json.dumps({"now": now, "aircraft": aircraft}))
        self.shows(self.polling(url, "--ttl 100"), {"aa0001": (1, 1)})

    def test_ais_from_gpsdecode_scaled_or_not(self):
        def sentence(*fields):
            bits = "".join(format(value % (1 << width), f"0{width}b") for value, width in fields).ljust(168, "0")
            body = "AIVDM,1,1,,A," + "".join(chr(v + 48 + 8 * (v > 39)) for v in (int(bits[i:i + 6], 2) for i in range(0, 168, 6))) + ",0"
            check = 0
            for character in body:
                check ^= ord(character)
            return f"!{body}*{check:02X}\r\n"

        fix = sentence((1, 6), (0, 2), (999333444, 30), (0, 4), (0, 8), (123, 10), (0, 1), (-3 * 600000, 28), (58 * 600000, 27), (900, 12), (90, 9), (17, 6))
        name = sentence((24, 6), (0, 2), (999333444, 30), (0, 2), *((ord(c) - 64, 6) for c in "SKUA"))
        rest = sentence((24, 6), (0, 2), (999333444, 30), (1, 2), (37, 8))
        for flag in ("-j", "-u"):
            decoded = self.call(self.need("gpsdecode"), flag, input=(fix + name + rest).encode()).stdout
            ship = self.read(decoded, "--index motion --fast shipname")["999333444"]
            self.assertEqual((round(ship["lon"], 2), round(ship["lat"], 2), ship["data"]["shipname"]), (-3, 58, "SKUA"))
            self.assertAlmostEqual(ship["speed"], 12.3 * 1852 / 3600, delta=0.2)

    def test_trip_updates_alone_are_named(self):
        url, _ = self.serve(200, gtfs(int(time.time()), field(1, "t") + field(3, field(1, field(1, "trip")))))
        self.assertIn("trip update", self.call("station", url, "--check", status=1, env={"no_proxy": "*"}).said)

    def test_zstandard_at_a_url_after_a_skippable_frame_and_beyond_the_limit(self):
        packed = self.call(self.need("zstd"), "-c", input=b"id,lon,lat\nz,1,2\n").stdout
        self.assertEqual(self.read_places(b"\x50\x2a\x4d\x18\2\0\0\0hi" + packed), {"z": (1, 2)})
        station = self.polling(self.serve(200, packed)[0])
        self.shows(station, {"z": (1, 2)})
        block = subprocess.run([self.need("zstd"), "-c"], input=b"\n" * (1 << 26), capture_output=True, check=True).stdout
        self.assertIn("larger than the limit", self.refused(block * 48))
        self.assertEqual(metrics(station.http)["failed_polls_total"], 0)

    def test_a_point_that_may_mark_thousands_is_warned_of_and_can_be_settled(self):
        self.write("a.csv", "id;x;y\na;1.250;2.000,5\n")
        for options, x, is_warned in (("", 1.25, True), ("--decimal-mark comma", 1250, False)):
            said = self.call("station", "a.csv --resolution 0.01 --cycles 2 --to a.air", options).said
            self.assertEqual("--decimal-mark comma" in said, is_warned)
            (result,) = self.answer("--from a.air --x 0 --y 0 --knn 1")["results"]
            self.assertEqual([result["x"], result["y"]], [x, 2000.5])
