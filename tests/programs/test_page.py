"""The station's page, in Chromium at the sizes of a desktop and of a phone."""
import functools
import http.server
import json
import re
import threading
import time
import urllib.error

from browser import Browser
from support import LOCAL, Case, fetch, free_port, ids, on_air, osc, send

EVIL = "<img src=x onerror=document.title='x'><b>"


class Page(Case):
    def fleet(self, more=""):
        """400 buses in a lattice, of which the odd ones go east at 5 m/s."""
        self.write("a.csv", "id,lon,lat,speed,course,name\n" + "".join(
            f"{'<b>' * (i == 210)}bus{i},{13 + i % 20 / 100},{52 + i // 20 / 100},{i % 2 * 5},90,{EVIL}\n" for i in range(400)))
        return self.station("a.csv --name <b>town --area 12.99,51.995,13.2,52.195 --unknown 13.15,52.15,13.19,52.19", more)

    def in_view(self, page):
        return int(re.search(r"([\d,]+) in view", page.text("shown"))[1].replace(",", ""))

    def test_a_click_runs_the_client_and_names_stay_text(self):
        page = Browser(self, self.fleet().http)
        page.shows("shown", "400 in view")
        page.touch([page.middle("map")])
        page.shows("cost", "The client woke for")
        self.assertEqual(page.value("document.querySelectorAll('#results tr').length"), 4)
        self.assertIn(f"name: {EVIL}", page.text("results"))
        self.assertRegex(page.text("place"), r"lon 13\.09\d+, lat 52\.09")
        self.assertIn("sending", page.text("links"))
        self.assertGreater(page.pixels("a < 80 && r > 170 && g > 120 && b < 40"), 1000)  # The unknown box.
        self.assertGreater(page.pixels("r == 27 && g == 122"), 500)  # The area.
        page.search("<b>bus")
        page.shows("found-title", "bus210")
        self.assertIn("Last report", page.text("details"))
        self.assertEqual([page.text("found-title"), page.text("name")], ["<b>bus210", "<b>town"])
        self.assertEqual(page.value("document.querySelectorAll('b, img').length"), 0)
        self.assertEqual(page.strangers() + page.errors(), [])

    def test_a_search_finds_an_object_with_its_course(self):
        page = Browser(self, self.fleet("--index motion --rate 9600").http)
        page.shows("shown", "400 in view")
        page.touch([page.middle("map")])
        page.shows("cost", "The client woke for")
        page.picture("desktop")
        page.search("nobody")
        page.shows("found-title", "No object has")
        page.search("BUS39")
        page.shows("details", "bus399")
        page.search("bus39")
        page.shows("details", "5.0 m/s, course 90°")
        self.until(lambda: self.in_view(page) < 100)

    def test_a_phone_taps_drags_and_pinches(self):
        page = Browser(self, self.fleet("--index motion").http, is_phone=True)
        page.shows("shown", "400 in view")
        self.assertEqual(page.value("document.documentElement.scrollWidth"), 390)
        x, y = page.middle("map")
        page.touch(*([(x + side * apart, y) for apart in range(20, 100, 10)] for side in (-1, 1)))
        self.until(lambda: self.in_view(page) < 150)
        # A tap that ends a fling is no click, so it may take another.
        self.until(lambda: page.touch([(x, y)]) or time.sleep(1) or "The client woke for" in page.text("cost"))
        before = page.text("place")
        page.picture("phone")
        page.touch([(x - step, y) for step in range(0, 100, 10)])
        self.until(lambda: page.touch([(x, y)]) or time.sleep(1) or page.text("place") > before)
        self.assertEqual(page.errors(), [])

    def test_a_hundred_thousand_objects_leave_the_page_usable_and_the_health_check_answering(self):
        objects = self.points("a.csv", 100000, 50000)
        station = self.station("a.csv")
        page = Browser(self, station.http)
        page.shows("shown", "of the 100,000 in view")
        page.picture("crowd")
        download = threading.Thread(target=lambda: [fetch(station.http, "/objects.geojson") for _ in range(3)])
        download.start()
        while download.is_alive():
            self.assertEqual(fetch(station.http, "/healthz"), "ok\n")
            time.sleep(0.02)
        page.search("99999")
        page.shows("details", "x %d.0, y %d.0" % objects["99999"][:2])
        self.until(lambda: "zoom in" not in page.text("shown"))

    def test_a_stale_source_and_a_silent_station_show(self):
        station = self.station(f"--listen {free_port()} --space globe --stale 1")
        page = Browser(self, station.http)
        page.shows("links", "stale")
        page.shows("legend", "Shaded: unknown")
        self.stop(station)
        page.shows("health", "does not answer")
        page.touch([page.middle("map")])
        page.shows("cost", "The station does not answer")
        self.assertNotIn("sending", page.text("links"))

    def test_names_are_found_and_counted(self):
        self.write("a.csv", "id,lon,lat,name\n" + "".join(f"{i},{13 + i / 1000},52,{'Star' if i else 'Ærø'} {i}\n" for i in range(118)))
        page = Browser(self, self.station("a.csv").http)
        page.shows("shown", "118 in view")
        page.search("star")
        page.shows("found-title", "12 of 117 objects")
        page.search("Ærø")
        page.shows("details", "Ærø 0")
        page.press("close-found")
        self.assertTrue(page.value("document.getElementById('found').hidden"))

    def test_an_answer_follows_the_station_and_says_what_it_lacks(self):
        port = free_port()
        station = self.station(f"--listen {port} --space globe --area 13,52,13.2,52.1 --unknown 13.09,52.04,13.11,52.06")
        page = Browser(self, station.http)
        page.shows("links", "no data yet")
        page.type("map", "\ue007")
        page.shows("cost", "does not know of all")
        self.assertRegex(page.text("cost"), r"waited [\d.]+ s")
        page.touch([page.middle("map")])
        self.assertRegex(page.text("place"), r"lon 13\.(09|10)\d+, lat 52\.0[45]")  # It began with the area in view.
        for i in range(3):
            send(port, osc("/airdex/set", f"tug{i}", 13.05 - i / 100, 52.05))
        page.shows("results", "tug2")
        page.type("k", "1")
        self.until(lambda: page.value("document.querySelectorAll('#results tr').length") == 1)
        self.until(lambda: page.pixels("r < 60 && g < 70 && b < 80 && a > 150") > 100)  # The labels.
        page.shows("figures", "Objects now3")
        page.picture("area")
        page.press("close-asked")
        page.shows("cost", "Click on the map")

    def test_a_double_click_zooms_and_asks_nothing(self):
        page = Browser(self, self.fleet().http)
        page.shows("shown", "400 in view")
        x, y = page.middle("map")
        for kind, count in (("mousePressed", 1), ("mouseReleased", 1), ("mousePressed", 2), ("mouseReleased", 2)):
            page.devtools("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=count)
        self.until(lambda: self.in_view(page) < 400)
        self.assertIn("Click on the map", page.text("cost"))

    def test_the_map_follows_a_chosen_object(self):
        port = free_port()
        page = Browser(self, self.station(f"--listen {port} --space globe").http)
        send(port, osc("/airdex/set", "tug", 13, 52))
        page.shows("shown", "1 in view")
        page.search("tug")
        page.shows("details", "lon 13.0")
        send(port, osc("/airdex/set", "tug", 14, 52))
        page.shows("details", "lon 14.0")
        page.type("map", "\ue007")
        page.shows("results", "tug0 m")

    def test_a_failing_feed_and_an_ended_replay_show_at_once(self):
        page = Browser(self, self.station(f"http://127.0.0.1:{free_port()}/a.csv --space globe").http)
        page.shows("links", "failing: ")
        self.assertIn("no data yet", page.text("links"))
        self.write("a.csv", "id,lon,lat\ntug,13,52\n")
        server = http.server.HTTPServer(("127.0.0.1", 0), functools.partial(http.server.SimpleHTTPRequestHandler, directory=self.folder))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(lambda: (server.shutdown(), server.server_close()))
        page.drive("/url", {"url": f"http://127.0.0.1:{self.station(f'http://127.0.0.1:{server.server_port}/a.csv --poll 1').http}/"})
        page.shows("shown", "1 in view")
        (self.folder / "a.csv").rename(self.folder / "b.csv")
        page.shows("health", "is failing")
        (self.folder / "b.csv").rename(self.folder / "a.csv")
        page.shows("links", "recovered from")
        self.write("a.csv", "id,lon,lat,time\ntug,13,52,1000000000\ntug,13.001,52,1000000001\n")
        page.drive("/url", {"url": f"http://127.0.0.1:{self.station('a.csv').http}/"})
        page.shows("links", "ended, at 2001-09-09 01:46:4")
        page.search("tug")
        page.shows("details", "before the replay ended")

    def test_tiles_come_from_their_host_alone(self):
        asked = []

        class Tiles(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                asked.append(self.path)
                self.send_error(404)

            def log_message(self, *_):
                pass

        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Tiles)
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(lambda: (server.shutdown(), server.server_close()))
        origin = f"http://127.0.0.1:{server.server_port}"
        page = Browser(self, self.fleet(f"--tiles {origin}/{{z}}/{{x}}/{{y}}.png --tiles-credit <b>makers").http)
        self.until(lambda: any(re.fullmatch(r"/1[01]/\d+/\d+\.png", path) for path in asked))
        self.until(lambda:  page.pixels("r > 200 && b > r && a > 0") > 1000)  # The graticule.
        self.assertEqual(page.text("credit"), "<b>makers")
        self.assertEqual([name for name in page.strangers() if not name.startswith(origin)], [])
        for wrong in ("ftp://h/{z}/{x}/{y}", "http://h/tiles", "http://h;script-src/{z}/{x}/{y}"):
            self.assertIn("--tiles", self.call("station", "a.csv --http 1 --tiles", wrong, status=2).said)

    def test_a_view_crosses_the_antimeridian(self):
        self.write("a.csv", "id,lon,lat\nwest,179.5,-17\neast,-179.5,-17\nfar,178,-17\n")
        view = json.loads(fetch(self.station("a.csv").http, "/page/view.json?west=179&south=-18&east=181&north=-16"))
        self.assertEqual([marker[0] for marker in view["objects"]], ["west", "east"])
        self.assertEqual([round(edge, 3) for edge in view["extent"]], [178, -17, 180.5, -17])

    def test_the_routes_are_read_only(self):
        objects = self.points("a.csv", 200)
        station = self.station("a.csv")
        self.assertEqual({i: tuple(f["geometry"]["coordinates"]) for i, f in on_air(station.http).items()},
                         {i: o[:2] for i, o in objects.items()})
        self.assertEqual(ids(json.loads(fetch(station.http, "/page/query.json?x=9&y=9&k=3"))), self.nearest(objects, (9, 9), 3))
        for path, body, status in (("/metrics", b"x", 405), ("/../etc", None, 404), ("/page/query.json?x=nan", None, 400)):
            with self.assertRaises(urllib.error.HTTPError) as refused:
                LOCAL.open(f"http://127.0.0.1:{station.http}{path}", body, timeout=10)
            self.assertEqual(refused.exception.code, status)
            refused.exception.close()
