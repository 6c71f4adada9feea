"""Real air: packets and slots, KISS and serial modems, and LoRa gateways."""
import json
import os
import signal
import socket
import time
import urllib.error

from modems import DireWolves, Gateway, RNodes, SerialPair, TcpModem, kiss_frames, slot_of
from support import DATA, ROOT, Case, channel, fetch, free_port, ids, metrics, send

NEAR = "--x 5000 --y 5000 --knn 4"


class Radio(Case):
    def setUp(self):
        super().setUp()
        self.objects = self.points("a.csv", 60)

    def transmit(self, *words):
        http = free_port()
        process = self.start("station", "a.csv --http", http, *words)
        process.http = http
        self.until(lambda: "sending to" in process.said())
        return process

    def health(self, station):
        try:
            return fetch(station.http, "/healthz")
        except urllib.error.HTTPError as error:
            return f"{error.code} {error.read().decode()}"

    def check_nearest(self, source, *more):
        self.assertEqual(ids(self.answer("--from", source, NEAR, "--timeout 20", *more)), self.nearest(self.objects, (5000, 5000), 4))


class Timing(Radio):
    def inspect(self, options):
        self.call("station", "a.csv --unpaced --cycles 2 --to a.air", options)
        about = self.answer("--from a.air --inspect")
        return about["bucket"], round(about["packet_seconds"], 4), round(about["slot_seconds"], 3), about["jitter_seconds"]

    def test_the_timing_goes_on_air(self):
        self.assertEqual(self.inspect("--lora 7,125 --duty 1 --jitter 30"), (255, 0.3996, 39.962, 0.03))
        self.assertEqual(self.inspect("--rate 9600 --bucket 120 --overhead 50 --duty 10"), (120, 0.15, 1.5, 0))
        self.assertEqual(self.inspect("--rate 2 --bucket 64"), (64, 256, 256, 0))
        self.check_nearest("a.air")

    def test_check_gives_the_times_and_the_bucket_that_every_output_carries(self):
        for outputs, bucket in (("", 255), ("--also-to kiss://127.0.0.1:9", 254), ("--to kiss:///dev/none --callsign N0CALL", 238)):
            shown = self.call("station", "a.csv --check --lora 9,125 --duty 10", outputs).stdout.decode()
            self.assertIn(f"a packet of {bucket} bytes takes 1250.3 ms; at a duty of 10%, a slot takes 12.5 s", shown)
            self.assertRegex(shown, r"an answer is up to [\d.]+ s old")

    def test_an_rnodes_own_preamble_and_optimisation_are_in_the_timing(self):
        rnode = "--frequency 868 --to rnode:///dev/none"
        for options, ms in ((f"--lora 7,125 {rnode}", 416.0), (f"--lora 7,500 {rnode}", 121.9), (f"--lora 11,125 {rnode}", 4345.9),
                            (f"--lora 12,250 {rnode}", 4018.2), ("--lora 11,125", 5001.2), ("--lora 7,125 --preamble 32", 424.2)):
            self.assertIn(f"a packet of 255 bytes takes {ms} ms", self.call("station", "a.csv --check --duty 10", options).stdout.decode())

    def test_what_cannot_go_on_air_is_refused_by_name(self):
        gateway = "--to gateway://127.0.0.1:1700"
        for options, named in (("--lora 7,125 --bucket 256", "255"), ("--lora 7,125 --bucket 255 --to kiss://127.0.0.1:9", "254"),
                               ("--lora 12,125 --duty 1", "257.6 s"), ("--rate 1", "257.6 s"), ("--lora 13,125", "5 to 12"),
                               ("--lora 7,100", "bandwidth"), ("--lora 7,125,9", "5 to 8"), ("--lora SF7", "SF,KHZ"),
                               ("--lora 7,125 --rate 300", "excludes"), ("--duty 0", "--duty"), (f"{gateway} --lora 7,125", "--frequency"),
                               (f"{gateway} --frequency 868", "--lora"), (f"{gateway} --frequency 868 --lora 7,62.5", "125, 250 or 500"),
                               ("--to gateway://0.0.0.0:1700 --frequency 868 --lora 7,125", "--allow"), ("--frequency 868", "gateway:"),
                               ("--callsign N0CALL", "kiss:"), ("--to rnode:///dev/x --lora 7,125", "--frequency"), ("--to rnode:///dev/x --frequency 868", "--lora"),
                               ("--preamble 12", "--lora"), ("--to rnode:///dev/x --frequency 868 --lora 7,125 --gps-time", "gateway:"), ("--to kiss:///dev/x --callsign TOOLONGCALL", "six letters"),
                               ("--to kiss:///dev/x?baud=7", "baud"), ("--to serial://dev/ttyS0", "three slashes"), ("--unpaced", "capture"),
                               ("--to a.air --also-to a.air", "already"), ("--also-to a.csv", "overwrite"), ("--to lora://x", "gateway://")):
            self.assertIn(named, self.call("station", "a.csv --check", options, status=2).said, options)

    def test_a_stalled_station_drops_late_buckets_and_keeps_its_slots(self):
        modem = SerialPair(self)
        started = time.monotonic()
        station = self.transmit("--rate 102400 --duty 10 --to", f"serial://{self.folder}/tx", "--also-to a.air")
        self.until(lambda: len(modem.arrivals) >= 2)
        station.send_signal(signal.SIGSTOP)
        time.sleep(1.1)
        station.send_signal(signal.SIGCONT)
        self.until(lambda: len(modem.arrivals) >= 7)
        late = metrics(station.http)["late_buckets_total"]
        self.stop(station)
        self.assertGreaterEqual(late, 4)
        self.assertGreater(modem.arrivals[0][0] - started, 0.2)
        self.assertGreaterEqual((self.folder / "a.air").stat().st_size, len(modem.stream()) + 256 * late)
        self.assertLessEqual(len(modem.stream()) / 256 + late, (time.monotonic() - started) / 0.2)


class Modems(Radio):
    def test_buckets_do_not_queue_up_behind_a_modem_that_has_stopped_reading(self):
        with socket.socket() as server:
            server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            server.bind(("127.0.0.1", 0))
            server.listen()
            station = self.transmit("--rate 102400 --to", f"kiss://127.0.0.1:{server.getsockname()[1]}")
            with server.accept()[0] as modem:
                self.until(lambda: "not taking buckets" in station.said(), 10)
                station.kill()
                self.assertLess(len(b"".join(iter(lambda: modem.recv(65536), b""))), 4096)

    def test_nor_in_the_roomy_buffer_of_a_modem_on_this_machine(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            station = self.transmit("--rate 10240 --to", f"kiss://127.0.0.1:{server.getsockname()[1]}")
            with server.accept()[0] as modem:
                self.until(lambda: "not taking buckets" in station.said(), 10)
                self.assertTrue(self.health(station).startswith("503"))
                self.assertLessEqual(len(kiss_frames(modem.recv(65536))), 2)
                self.until(lambda: modem.recv(65536) and self.health(station) == "ok\n")

    def test_two_rnodes_are_set_up_and_carry_the_channel(self):
        rnodes = RNodes(self)
        radio = "--lora 5,500,6 --frequency 869.525 --power 20"
        station = self.transmit(radio, "--to", f"rnode://{self.folder}/tx")
        self.check_nearest(f"rnode://{self.folder}/rx", radio)
        self.assertEqual(rnodes.settings[0], {1: (869525000).to_bytes(4, "big"), 2: (500000).to_bytes(4, "big"), 3: b"\x11", 4: b"\5", 5: b"\6", 6: b"\1", 14: b"\1"})
        self.assertEqual([len(rnodes.sent[0]), self.health(station)], [255, "ok\n"])
        self.assertEqual(station.said().count("sends with 17 dBm, and not the 20"), 1)
        rnodes.is_broken = True
        self.until(lambda: "radio is off" in self.health(station))
        rnodes.is_broken = False
        rnodes.settings[0].clear()
        self.until(lambda: self.health(station) == "ok\n")
        rnodes.say(0, b"\x90\6")
        self.until(lambda: self.health(station).startswith("503") and "its radio timed out" in station.said())
        self.assertEqual(metrics(station.http)[f'output_junk_total{{output="rnode://{self.folder}/tx"}}'], 0)

    def test_an_rnode_whose_radio_is_off_fails_a_plain_kiss_output(self):
        RNodes(self)
        station = self.transmit("--rate 38400 --to", f"kiss://{self.folder}/tx")
        self.until(lambda: "could not send" in self.health(station))
        time.sleep(0.5)
        self.assertEqual(station.said().count("could not send"), 1)

    def test_a_port_without_an_rnode_is_named_at_both_ends(self):
        SerialPair(self)
        radio = "--lora 7,125 --frequency 868"
        self.assertIn("no RNode answers", self.health(self.transmit(radio, "--to", f"rnode://{self.folder}/rx")))
        self.assertIn("no RNode answers", self.call("listen", "--from", f"rnode://{self.folder}/rx", radio, NEAR, "--timeout 7", status=1).said)
        self.assertIn("rnode:", self.call("listen", "--from a.air", radio, NEAR, status=2).said)

    def test_kiss_over_a_serial_port_bare_and_as_ax25(self):
        for callsign, header in (("", b""), ("--callsign N0CALL-7", bytes.fromhex("8292a4888ab0e0 9c60868298986f 03f0"))):
            modem = SerialPair(self, junk=b"\xc0\0someone else's\xc0")
            station = self.transmit("--rate 38400 --to", f"kiss://{self.folder}/tx?baud=57600", callsign, "--also-to a.air")
            self.check_nearest(f"kiss://{self.folder}/rx")
            os.write(modem.ports[0][0], b"\xc0\0\xdb?\xc0")
            self.until(lambda: metrics(station.http)[f'output_junk_total{{output="kiss://{self.folder}/tx?baud=57600"}}'] == 1)
            self.stop(station)
            modem.close()
            capture = (self.folder / "a.air").read_bytes()
            sent = {header + capture[at:at + 256] for at in range(0, len(capture), 256)}
            self.assertLessEqual(set(kiss_frames(modem.stream())), sent)

    def test_a_transparent_modem_with_noise_that_looks_like_a_long_bucket(self):
        SerialPair(self, junk=b"\xad\x20\xff\xc0noise")
        key = ["--key", ROOT / "tests/compatibility/example.key"]
        self.transmit("--rate 38400 --duty 50 --to", f"serial://{self.folder}/tx", *key)
        self.check_nearest(f"serial://{self.folder}/rx", *key)

    def test_a_modem_that_goes_away_is_opened_again_while_the_other_outputs_go_on(self):
        port, url = free_port(), channel()
        for plug_in, to, source in ((lambda: TcpModem(self, port), f"kiss://127.0.0.1:{port}", f"kiss://127.0.0.1:{port}"),
                                    (lambda: SerialPair(self), f"kiss://{self.folder}/tx", f"kiss://{self.folder}/rx")):
            station = self.transmit("--rate 38400 --to", to, "--also-to", url)
            self.assertIn(f"503 --to {to}", self.health(station))
            modem = plug_in()
            listener = self.start("listen", "--json --follow --from", source, NEAR)
            self.until(lambda: self.health(station) == "ok\n")
            before = json.loads(listener.stdout.readline())["cycle"]
            modem.close()
            self.until(lambda: self.health(station).startswith("503"))
            self.check_nearest(url)
            gone = metrics(station.http)["cycles_total"]
            modem = plug_in()
            self.until(lambda: self.health(station) == "ok\n")
            self.until(lambda: (answer := json.loads(listener.stdout.readline()))["complete"] and answer["cycle"] >= gone > before)
            self.stop(listener)
            self.stop(station)

    def test_a_missing_serial_port_fails_the_listener_by_name(self):
        self.assertIn("No such file", self.call("listen", "--from kiss:///dev/none", NEAR, status=1).said)
        self.assertIn("not a serial port", self.call("listen", "--from serial:///dev/null", NEAR, status=1).said)


class Gateways(Radio):
    def serve(self, *words):
        self.port = free_port()
        return self.transmit("--lora 7,500,6 --duty 50 --frequency 869.525 --to", f"gateway://127.0.0.1:{self.port}", *words)

    def figure(self, station, name, labels=""):
        return metrics(station.http)[f'{name}{{output="gateway://127.0.0.1:{self.port}"{labels}}}']

    def test_every_gateway_gets_every_bucket(self):
        station = self.serve("--power 20")
        self.assertIn("no gateway is connected", self.health(station))
        gateways = [Gateway(self, self.port, number) for number in (1, 2)]
        gateways[0].send(b"up", 0, '{"rxpk": []}')
        for junk in (b"", b"\2", b"\1ab\2" + bytes(8), b"\2ab\x09" + bytes(8), b"\2ab\5" + bytes(8)):
            send(self.port, junk)
        self.until(lambda: min(len(gateway.packets) for gateway in gateways) >= 14)
        self.assertEqual([self.health(station), self.figure(station, "gateways"), self.figure(station, "output_junk_total")], ["ok\n", 2, 5])
        self.assertEqual(gateways[0].acks, {b"\2up\1", b"\2pl\4"})
        for gateway in gateways:
            self.assertEqual({key: value for key, value in gateway.packets[0].items() if key not in ("data", "bucket", "came")},
                             {"imme": True, "freq": 869.525, "rfch": 0, "powe": 20, "modu": "LORA", "datr": "SF7BW500", "codr": "4/6",
                              "ipol": False, "prea": 8, "ncrc": False, "size": 255})
            (self.folder / "heard.air").write_bytes(b"".join(packet["bucket"] for packet in gateway.packets))
            self.check_nearest("heard.air")

    def test_a_gateway_is_followed_to_a_new_address(self):
        self.serve()
        before = Gateway(self, self.port, 1)
        self.until(lambda: before.packets)
        before.close()
        after = Gateway(self, self.port, 1)
        self.until(lambda: after.packets, 10)

    def test_faults_reach_the_log_the_metrics_and_the_health(self):
        station = self.serve()
        gateway = Gateway(self, self.port, 0xAB)
        for verdict, name, healthy in (({"warn": "TX_POWER", "value": 12}, "TX_POWER", True), ({"error": "TX_FREQ"}, "TX_FREQ", False),
                                       ({"error": ""}, "NONE", True), ({"error": "QUEUE_FULL"}, "QUEUE_FULL", False), ({"error": "TOO_EARLY"}, "TOO_EARLY", False),
                                       ({"error": "DUTY_CYCLE_OVERFLOW"}, "DUTY_CYCLE_OVERFLOW", False), ({"error": "\x1b[2J"}, "UNKNOWN", False), ({"error": "NONE"}, "NONE", True)):
            gateway.verdict = verdict
            before = self.figure(station, "gateway_acks_total", f',outcome="{name}"')
            self.until(lambda: self.figure(station, "gateway_acks_total", f',outcome="{name}"') > before)
            self.assertEqual(self.health(station) == "ok\n", healthy, name)
        self.assertIn("gateway 00000000000000AB refused a packet with TX_FREQ", station.said())
        self.assertRegex(station.said(), "warns of TX_POWER .* it sends with 12 dBm")
        self.assertIn("behind, or far ahead", station.said())
        gateway.verdict = "mute"
        self.until(lambda: "tx_enable" in self.health(station))
        gateway.verdict = None
        self.until(lambda: self.health(station) == "ok\n")

    def test_the_default_duty_leaves_a_gateway_its_gap_and_one_that_does_not_is_unhealthy(self):
        for duty, gap_s, health in (("", 0.09, "ok"), ("--duty 70", 0.043, "too short a gap")):
            port = free_port()
            station = self.transmit("--lora 7,500 --jitter 20 --preamble 9 --frequency 868 --also-to a.air --to", f"gateway://127.0.0.1:{port}", duty)
            gateway = Gateway(self, port, 1)
            self.until(lambda: len(gateway.packets) > 8)
            self.assertIn(health, self.health(station))
            self.stop(station)
            about = self.answer("--from a.air --inspect")
            self.assertAlmostEqual(about["slot_seconds"] - about["packet_seconds"], gap_s, delta=0.001)
            self.assertEqual(gateway.packets[0]["prea"], 9)

    def test_gps_times_are_ahead_and_whole_slots_apart(self):
        station = self.serve("--gps-time --allow 127.0.0.1/32")
        gateway, forbidden = Gateway(self, self.port, 1), Gateway(self, self.port, 2, "127.0.0.2")
        self.until(lambda: len(gateway.packets) >= 5)
        first, last = gateway.packets[0], gateway.packets[4]
        self.assertNotIn("imme", first)
        self.assertAlmostEqual(first["tmms"] / 1e3 + 315964800 - 18 - first["came"], 0.7, delta=0.31)
        slots = (last["tmms"] - first["tmms"]) / 237.696
        self.assertAlmostEqual(slots, round(slots), delta=0.01)
        self.assertEqual((slot_of(last["bucket"]) - slot_of(first["bucket"]) - round(slots)) % metrics(station.http)["cycle_buckets"], 0)
        self.assertEqual([forbidden.packets, forbidden.acks], [[], set()])


class RealModems(Radio):
    def test_buses_through_two_dire_wolves(self):
        """AIRDEX_BAUD=1200 runs it at that speed, which takes some minutes."""
        baud, count = int(os.environ.get("AIRDEX_BAUD", 9600)), 10
        self.need("direwolf")
        feed = [DATA / "austin_buses.csv", "--begin 2017-03-21T08:00:00-05:00 --ttl 300 --keep route_id"]
        if not feed[0].exists():
            feed = [self.write("b.csv", "id,lon,lat,time\n" + "".join(
                f"{n % 250},{self.random.gauss(-97.74, 0.05):.5f},{self.random.gauss(30.27, 0.05):.5f},{1e9 + n // 250 * 120:.0f}\n" for n in range(5000)))]
        DireWolves(self, baud)
        query = "--lon -97.7431 --lat 30.2672 --knn 4 --follow"
        listener = self.start("listen", "--json --from", f"kiss://{self.folder}/rx", query, "--answers", count, "--timeout 30")
        station = self.start("station", *feed, "--step 30 --bucket 200 --rate", baud, "--overhead", 90 + 240000 // baud, "--duty 90 --jitter 60",
                             "--callsign N0CALL --to", f"kiss://{self.folder}/tx", "--also-to sent.air")
        heard = [json.loads(line) for line in listener.stdout]
        self.stop(station)
        self.assertEqual(len(heard), count, listener.said() + (self.folder / "tx.log").read_text(errors="replace")[-2000:])
        wanted = {answer["cycle"]: answer["results"] for answer in self.answers("--from sent.air", query)}
        complete = [answer for answer in heard if answer["complete"]]
        self.assertGreaterEqual(len(complete), 0.9 * count)
        for answer in complete:
            self.assertEqual(answer["results"], wanted[answer["cycle"]])
