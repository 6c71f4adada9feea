"""State and configuration."""
import resource
import shutil
import sqlite3
import time
import urllib.error
import urllib.request

from support import ROOT, Case, bundle, fetch, free_port, metrics, on_air, osc, send


class State(Case):
    def stored(self, feed=""):
        self.call("station", feed, "--state s --cycles 2 --to s.air")
        return {r["id"]: r for r in self.answer("--from s.air --bbox 0,0,1e6,1e6")["results"]}

    def test_fifty_kills_lose_nothing_older_than_two_seconds(self):
        """Five stations at a time. Step n moves `clock` to x = n, adds the object n and deletes the object n - 5."""
        ports = [free_port() for _ in range(5)]
        steps = [0] * 5
        for _ in range(10):
            stations = [self.station(f"--space plane --state s{i} --listen {port}") for i, port in enumerate(ports)]
            began, lives, sent = time.monotonic(), [self.random.uniform(0.05, 2.6) for _ in ports], [[(0, n)] for n in steps]
            while time.monotonic() - began < max(lives) + 0.05:
                for i, port in enumerate(ports):
                    if time.monotonic() - began > lives[i]:
                        stations[i].kill()
                        continue
                    n = sent[i][-1][1] + 1
                    send(port, bundle([osc("/airdex/set", "clock", n, 0), osc("/airdex/set", str(n), n, 1), osc("/airdex/del", str(n - 5))]))
                    sent[i].append((time.monotonic() - began, n))
                time.sleep(0.005)
            for i, station in enumerate(stations):
                station.kill()
                station.wait()
                self.call("station", f"--state s{i} --cycles 2 --to s.air")
                found = {r["id"]: r["x"] for r in self.answer("--from s.air --bbox 0,0,1e6,1e6")["results"]}
                steps[i] = int(found.pop("clock", 0))
                self.assertGreaterEqual(steps[i], max(n for at, n in sent[i] if at <= max(0, lives[i] - 2)))
                self.assertEqual(found, {str(n): n for n in range(max(1, steps[i] - 4), steps[i] + 1)})
        self.assertGreater(min(steps), 100)

    def test_sigterm_loses_nothing_and_a_second_station_is_refused(self):
        port = free_port()
        station = self.station("--space plane --state s --listen", port)
        self.assertIn("another", self.call("station", "--state s --to s.air", status=1).said)
        send(port, bundle([osc("/airdex/set", f"'; DROP {i}", i, i, "name", "é", "category", "a,b") for i in range(300)]))
        self.stop(station)
        stored = self.stored()
        self.assertEqual(len(stored), 300)
        self.assertEqual([stored["'; DROP 7"][key] for key in ("x", "data", "categories")], [7, {"name": "é"}, ["a", "b"]])

    def test_a_restart_with_the_same_file_keeps_live_changes_and_a_new_file_replaces_the_old(self):
        for dated in ("", ",2024-01-01"):
            shutil.rmtree(self.folder / "s", True)
            header, port = "id,x,y" + ",time" * bool(dated) + "\n", free_port()
            self.write("a.csv", header + "".join(f"{name},1,1{dated}\n" for name in ("moved", "deleted", "still")))
            station = self.station("a.csv --state s --listen", port)
            send(port, bundle([osc("/airdex/set", "moved", 5, 5), osc("/airdex/del", "deleted")]))
            self.stop(station)
            self.assertEqual({i: r["x"] for i, r in self.stored("a.csv").items()}, {"moved": 5, "still": 1})
            self.write("a.csv", header + f"new,2,2{dated}\n")
            self.assertEqual({i: r["x"] for i, r in self.stored("a.csv").items()}, {"moved": 5, "new": 2})

    def test_a_replay_goes_on_from_where_it_was(self):
        self.write("a.csv", "id,x,y,time\n" + "".join(f"a,{n},0,{10 * n}\n" for n in range(9)))
        self.call("station", "a.csv --step 10 --cycles 4 --state s --to s.air")
        self.assertEqual(self.stored("a.csv --step 0")["a"]["x"], 3)

    def test_configured_unknown_boxes_join_the_stored_ones(self):
        port = free_port()
        station = self.station("--space plane --state s --unknown 1,1,2,2 --listen", port)
        send(port, osc("/airdex/unknown/add", 5, 5, 6, 6))
        self.stop(station)
        self.call("station", "--state s --unknown 1,1,2,2 --unknown 8,8,9,9 --cycles 2 --to s.air")
        self.assertCountEqual(self.answer("--from s.air --bbox 0,0,99,99")["unknown"], [[n, n, n + 1, n + 1] for n in (1, 5, 8)])

    def test_a_damaged_or_later_file_is_reported_and_left_as_it_is(self):
        self.points("a.csv", 2000)
        self.call("station", "a.csv --state s --to a.air")
        (file,) = (self.folder / "s").glob("*.db")
        whole = file.read_bytes()
        for change in ("UPDATE objects SET x = x + 1 WHERE number = 9", "PRAGMA user_version = 99", whole[:9000], b"text" * 999):
            file.write_bytes(change if isinstance(change, bytes) else whole)
            if isinstance(change, str):
                db = sqlite3.connect(file, isolation_level=None)
                db.execute(change)
                db.close()
            before = file.read_bytes()
            self.assertIn(file.name, self.call("station", "--state s --to b.air", status=1).said)
            self.assertEqual(file.read_bytes(), before)

    def test_a_full_disk_is_reported_and_the_station_stays_on_air(self):
        self.points("a.csv", 50)
        self.call("station", "a.csv --state s --to a.air")
        port = free_port()
        station = self.station("--state s --listen", port)
        resource.prlimit(station.pid, resource.RLIMIT_FSIZE, (100000, resource.RLIM_INFINITY))
        for i in range(100):
            send(port, osc("/airdex/set", f"big{i}", 1, 1, "text", "x" * 3000))
        self.until(lambda: metrics(station.http)["state_failing"] and len(on_air(station.http)) == 150)
        with self.assertRaises(urllib.error.HTTPError) as refused:
            fetch(station.http, "/healthz")
        refused.exception.close()
        resource.prlimit(station.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        self.until(lambda: fetch(station.http, "/healthz") == "ok\n")
        self.stop(station)
        self.assertEqual(len(self.stored()), 150)


class Options(Case):
    def test_a_configuration_file_and_check(self):
        self.points("a.csv", 100)
        self.write("a.ini", "; the fleet\n[station]\nfeed = a.csv\nindex = hci\nbucket = 64  # small\nto = never.air\n")
        self.assertRegex(self.call("station", "--config a.ini --check --index dsi").stdout.decode(), r"dsi, 100 objects.* air time")
        self.assertFalse((self.folder / "never.air").exists())
        self.write("b.ini", "index = hci\nbucket = 10\n")
        self.assertIn("b.ini:2:", self.call("station", "--config b.ini", status=2).said)

    def test_the_shipped_configuration_is_valid(self):
        self.assertIn(b"0 objects", self.call("station", "--check --state s --config", ROOT / "packaging/station.ini").stdout)

    def test_replay_by_time_with_expiry(self):
        self.write("t.csv", "id,x,y,time\nb,5,5,2024-01-01T00:00:20\na,1,1,2024-01-01T00:00:00\nb,9,9,2024-01-01T00:01:00\n")
        self.call("station", "t.csv --step 20 --ttl 30 --cycles 5 --to t.air")
        answers = self.answers("--from t.air --x 0 --y 0 --knn 2 --follow")
        self.assertEqual([[r["x"] for r in a["results"]] for a in answers], [[1], [1, 5], [5], [9], [9]])
        self.assertIn("end: pack, 2 objects", self.call("station", "t.csv --check").said)

    def test_live_reports_expire_beside_a_replay(self):
        port = free_port()
        station = self.station(self.write("t.csv", "id,x,y,time\nold,1,1,2024-01-01\n"), "--ttl 0.2 --listen", port)
        send(port, osc("/airdex/set", "live", 2, 2))
        self.until(lambda: metrics(station.http)["expired_total"] == 1 and set(on_air(station.http)) == {"old"})

    def test_times_that_may_be_a_spreadsheets_days_get_a_warning(self):
        self.write("t.csv", "id,x,y,time\na,1,1,45372.33\n")
        self.assertIn("day numbers", self.call("station", "t.csv --check").said)

    def test_help_version_and_wrong_calls(self):
        for program in ("station", "listen", "sim"):
            self.assertIn(b"Examples", self.call(program, "--help").stdout)
            self.assertRegex(self.call(program, "--version").stdout, rb"\d+\.\d+\.\d+")
            self.assertIn("--colour", self.call(program, "--colour=red", status=2).said)
        self.points("a.csv", 3)
        self.assertIn("overwrite", self.call("station", "a.csv --to ./a.csv", status=2).said)
        self.write("key", "0" * 32)
        self.assertIn("overwrite", self.call("station", "a.csv --key key --to key", status=2).said)
        self.assertIn("osc.udp://", self.call("station", "a.csv --to 127.0.0.1:9", status=2).said)
        self.call("sim", "relay --from a.csv --to key", status=1)
        self.assertEqual((self.folder / "key").read_text(), "0" * 32)
