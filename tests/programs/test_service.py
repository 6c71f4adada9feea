"""What an operator expects of a service: reloads, several feeds, and honest failures."""
import json
import os
import resource
import signal
import socket
import sqlite3
import subprocess
import threading
import time
import urllib.error

from feeds import FeedCase, health, places
from support import LOCAL, bundle, fetch, free_port, metrics, on_air, osc, send


class Reloading(FeedCase):
    def reload(self, station, wanted="reloaded"):
        before = station.said().count(wanted)
        station.send_signal(signal.SIGHUP)
        self.until(lambda: station.said().count(wanted) > before)

    def test_files_keys_and_options_change_without_a_gap_or_a_loss(self):
        port = free_port()
        self.write("a.csv", "id,lon,lat\nold,1,1\nkept,2,2\n")
        self.write("key", "1" * 32)
        self.write("s.ini", "feed = a.csv\nkey = key\nrate = 100000\n")
        station = self.station("--config s.ini --listen", port)
        send(port, osc("/airdex/set", "live", 3, 3))
        self.shows(station, {"old": (1, 1), "kept": (2, 2), "live": (3, 3)})
        self.write("a.csv", "id,lon,lat\nkept,2,4\n")
        self.write("key", "2" * 32)
        self.write("s.ini", 'feed = a.csv\nkey = key\nname = "Line 1 ; north"\nrate = 50000\n')
        self.reload(station)
        self.shows(station, {"kept": (2, 4), "live": (3, 3)})
        self.assertIn("--rate cannot change without a restart", station.said())
        answer = self.answer("--key key --lon 2 --lat 4 --knn 2 --timeout 20 --from", station.url)
        self.assertEqual((answer["complete"], len(answer["results"])), (True, 2))
        self.assertIn("Line 1 ; north", fetch(station.http, "/page/status.json"))

    def test_a_bad_configuration_or_file_leaves_the_running_one(self):
        self.write("a.csv", "id,lon,lat\na,1,1\n")
        self.write("s.ini", "feed = a.csv\n")
        station = self.station("--config s.ini")
        for text, cause in (("feed = a.csv\nttl = soon\n", "s.ini:2"), ("feed = absent.csv\n", "absent.csv")):
            self.write("s.ini", text)
            self.reload(station, "not reloaded")
            self.assertIn(cause, station.said())
            self.assertEqual((places(station), health(station.http)[0]), ({"a": (1, 1)}, 200))

    def test_each_feed_has_its_own_options_objects_and_health(self):
        trams, tram_reply = self.serve(200, "id,lon,lat\n1,1,1\n2,1,2\n")
        ferries, ferry_reply = self.serve(500, '[{"hull":"1","lon":5,"lat":5}]')
        sections = f"[feed trams]\nfeed = {trams}\npoll = 0.05\n", f"[feed ferries]\nfeed = {ferries}\npoll = 0.05\nid-column = hull\n"
        self.write("s.ini", "".join(sections))
        station = self.station("--config s.ini", env={"no_proxy": "*"})
        self.shows(station, {"1": (1, 1), "2": (1, 2)})
        self.assertRegex(health(station.http)[1], "ferries")
        ferry_reply.update(status=200)
        tram_reply.update(body="id,lon,lat\n1,1,1\n")
        self.shows(station, {"1": (1, 1), "ferries:1": (5, 5)})
        self.until(lambda: health(station.http)[0] == 200)
        self.write("s.ini", sections[0])
        self.reload(station)
        self.shows(station, {"1": (1, 1)})


class Brokers(FeedCase):
    def test_a_broker_that_wants_a_client_id(self):
        station = self.subscribed(settings="allow_zero_length_clientid false\n")
        station.tell("a@b", {"lon": 1, "lat": 1})
        self.shows(station, {"a@b": (1, 1)})

    def test_the_systems_certificates_across_a_restart_and_a_refused_connection(self):
        port = free_port()
        self.call(self.need("openssl"), "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out ca.pem -subj /CN=broker -addext subjectAltName=IP:127.0.0.1")
        (self.folder / "key.pem").chmod(0o644)
        url = f"--mqtt mqtts://ann:secret?x@127.0.0.1:{port}/t"
        station = self.station(url, env={"SSL_CERT_FILE": str(self.folder / "ca.pem")})
        self.until(lambda: "refused" in station.said(), 5)
        for _ in range(2):
            broker = self.broker(port, "certfile ca.pem\nkeyfile key.pem\n")
            self.until(lambda: metrics(station.http)["mqtt_connected"])
            distrusting = self.station(url, env={})
            self.until(lambda: "certificate" in distrusting.said(), 5)
            self.stop(broker)
            self.until(lambda: not metrics(station.http)["mqtt_connected"])
        self.assertNotIn("secret", station.said() + fetch(station.http, "/metrics"))


class Polls(FeedCase):
    def test_an_etag_is_offered_and_not_modified_keeps_all(self):
        url, reply = self.serve(200, "id,lon,lat\na,1,1\n", ETag='"v7"')
        station = self.polling(url, "--stale 5")
        self.shows(station, {"a": (1, 1)})
        reply.update(status=304, body="")
        self.settle(reply)
        self.assertEqual(reply["requests"][-1]["If-None-Match"], '"v7"')
        self.assertEqual((places(station), metrics(station.http)["failed_polls_total"]), ({"a": (1, 1)}, 0))


class Failures(FeedCase):
    def test_a_cycle_that_cannot_be_built_fails_a_capture(self):
        self.write("a.csv", "id,x,y,time\nfirst,0,0,0\n" + "".join(f"{i},{i},1,10\n" for i in range(250000)))
        self.assertIn("cycle", self.call("station", "a.csv --record 4096 --bucket 64 --step 10 --cycles 3 --to a.air", status=1).said)

    def test_a_closed_pipe_is_a_failure_and_a_stalled_one_does_not_hold_up_a_stop(self):
        self.points("a.csv", 500)
        station = self.start("station", "a.csv --rate 2000000 --to - --listen", free_port())
        station.stdout.read(999)
        station.stdout.close()
        self.assertEqual(station.wait(20), 1)
        self.assertIn("pipe", station.said())
        stalled = self.start("station", "a.csv --cycles 100000 --to -")
        stalled.stdout.read(999)
        time.sleep(0.3)
        stalled.terminate()
        self.assertIsNotNone(stalled.wait(10))

    def test_a_locked_state_is_waited_for_and_an_emptied_one_is_named(self):
        self.points("a.csv", 5)
        self.call("station", "a.csv --state s --to a.air")
        db = sqlite3.connect(self.folder / "s/state.db", isolation_level=None, check_same_thread=False)
        db.execute("PRAGMA locking_mode = EXCLUSIVE")
        db.execute("BEGIN EXCLUSIVE")
        release = threading.Timer(1.5, db.close)
        release.start()
        self.assertIn("waiting", self.call("station", "--state s --cycles 2 --to s.air").said)
        release.join()
        self.assertEqual(len(self.answer("--from s.air --bbox 0,0,1e4,1e4")["results"]), 5)
        for file in (self.folder / "s").glob("state.db*"):
            os.truncate(file, 0)
        self.assertIn("empty", self.call("station", "--state s --to b.air").said)

    def test_a_start_on_a_full_disk_goes_on_air(self):
        self.points("a.csv", 50)
        self.call("station", "a.csv --state s --to a.air")
        http = free_port()
        station = self.start("station", f"--state s --to osc.udp://127.0.0.1:{free_port()} --http {http}", stderr=subprocess.PIPE,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)))
        self.until(lambda: len(on_air(http)) == 50 and health(http)[0] == 503)
        station.kill()
        self.assertNotIn(b"aside", station.stderr.read())

    def test_unused_attribute_names_are_freed_by_a_restart(self):
        for life in range(3):
            port = free_port()
            station = self.station("--state s --listen", port)
            send(port, bundle([osc("/airdex/del", "a"), osc("/airdex/set", "a", 1, 1, *(v for i in range(90) for v in (f"n{life}_{i}", "x")))]))
            self.until(lambda: f"n{life}_89" in json.dumps(on_air(station.http)))
            self.stop(station)

    def test_a_name_that_does_not_resolve_is_a_failure_and_not_a_wrong_call(self):
        self.points("a.csv", 5)
        self.call(self.need("unshare"), "-rn", *self.command("station", ["a.csv --to osc.udp://radio.invalid:7700"]), status=1)

    def test_updates_from_a_multicast_group(self):
        port = free_port()
        station = self.station(f"--listen 239.255.77.2:{port} --interface lo --allow 127.0.0.0/8")
        with socket.socket(type=socket.SOCK_DGRAM) as out:
            out.bind(("127.0.0.1", 0))
            out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
            out.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
            out.sendto(osc("/airdex/set", "a", 1, 2), ("239.255.77.2", port))
        self.shows(station, {"a": (1, 2)})

    def test_compression_never_lengthens_a_cycle(self):
        self.write("a.csv", "id,x,y,tag\n" + "".join(f"{i},{i},{i},{self.random.randbytes(9).hex()}\n" for i in range(400)))
        sizes = []
        for option in ("", "--compress"):
            self.call("station", "a.csv --bucket 64 --to a.air", option)
            sizes.append((self.folder / "a.air").stat().st_size)
        self.assertLessEqual(sizes[1], sizes[0])

    def test_a_limit_gives_so_many_objects_and_a_post_is_told_what_is_allowed(self):
        self.points("a.csv", 100)
        station = self.station("a.csv")
        for limit in (100, 99, 51, 1):
            self.assertEqual(len(json.loads(fetch(station.http, f"/objects.geojson?limit={limit}"))["features"]), limit)
        with self.assertRaises(urllib.error.HTTPError) as refused:
            LOCAL.open(f"http://127.0.0.1:{station.http}/", b"x", timeout=10)
        with refused.exception as reply:
            self.assertIn("GET", reply.headers["Allow"])
