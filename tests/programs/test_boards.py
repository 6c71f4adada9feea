"""The sketches and the RadioLib port, for simulated days on a model of the board and its SX1262."""
import math
import re

from support import BUILD, ROOT, Case, ids

MODEL = ROOT / "tests/device/lora"
HELTEC, RAK = "ARDUINO_ARCH_ESP32", "ARDUINO_ARCH_NRF52"
HOUR, DAY = 3600, 86400
PLACE = "--lon -74.02 --lat 40.69"


class Board(Case):
    driver = [MODEL / "driver"]

    def setUp(self):
        super().setUp()
        # Ships go round circles of 3 km, and some of those pass the receiver.
        rows = [(time, f"{ship},{-74.02 + (ship % 8 - 4 + 3 * math.cos(turn)) / 84.3:.5f},{40.69 + (ship // 8 - 3 + 3 * math.sin(turn)) / 111.2:.5f},{1e9 + time:.0f},Ship {ship}\n")
                for ship in range(48) for time in range(ship, 3 * DAY, 300) for turn in [ship + time / 3000 * (ship % 4 == 0)]]
        self.write("a.csv", "id,lon,lat,time,name\n" + "".join(row for _, row in sorted(rows)))

    def sketch(self, name, board, *changes):
        text = (ROOT / f"client_sdk/examples/arduino/{name}/{name}.ino").read_text()
        for old, new in changes:
            self.assertIn(old, text)
            text = text.replace(old, new)
        self.write("sketch.cpp", text)
        folders = [MODEL / "core", *self.driver, ROOT / "client_sdk/include", ROOT / "client_sdk/ports/radiolib"]
        self.call(self.need("c++"), f"-std=c++11 -O1 -Wall -Wextra -Werror -D{board} -o sketch sketch.cpp", *(part for folder in folders for part in ("-I", folder)),
                  MODEL / "board.cpp", MODEL / "chip.cpp", BUILD / "libairdex.a")

    def air(self, options, seconds):
        """Writes a capture of about so long, and returns the model's options for it."""
        self.call("station", "a.csv --index motion --begin 1000000600 --unpaced --cycles 3 --to a.air", options)
        about = self.answer("--from a.air --inspect")
        cycles = int(seconds / about["slot_seconds"] / about["cycle_buckets"])
        self.call("station", "a.csv --index motion --begin 1000000600 --unpaced --to a.air --cycles", cycles, options)
        self.cycles = cycles
        return f"a.air slot={about['slot_seconds']} bucket={about['bucket']} jitter={about['jitter_seconds']}"

    def run_sketch(self, *options):
        *lines, last = self.call(self.folder / "sketch", *options).stdout.decode().splitlines()
        self.seconds, self.radio_s, self.starts, self.boots = map(float, re.findall(r"[\d.]+", last))
        return [line.split(" ", 2) for line in lines]

    def nearest_lists(self, lines):
        text = "\n".join(line[2] for line in lines)
        return [re.findall(r"^(\d+),", block, re.M)[:4] for block in text.split("The nearest:")[1:]]

    def steady_cost(self, lines, mark):
        """The radio's seconds for each answer, after the first few."""
        marks = [float(line[1]) for line in lines if line[2].startswith(mark)]
        return (marks[-1] - marks[5]) / (len(marks) - 6)


class Receivers(Board):
    def test_a_day_on_either_board_gives_the_listeners_answers(self):
        air = self.air("--lora 7,125 --duty 10 --jitter 20", DAY)
        wanted = [ids(answer) for answer in self.answers("--from a.air --knn 4 --follow", PLACE)]
        for board, clock in ((HELTEC, "ppm=-4000 wander=500"), (RAK, "ppm=40")):
            self.sketch("LoRaNearest", board)
            found = self.nearest_lists(self.run_sketch(air, clock))
            self.assertGreater(len(found), 0.99 * len(wanted), board)
            remaining = iter(wanted)
            self.assertTrue(all(each in remaining for each in found), board)
            self.assertLess(self.radio_s / self.seconds, 0.1)

    def test_an_rc_oscillator_costs_little_more_than_an_exact_clock(self):
        air = self.air("--lora 7,125 --duty 1", 2 * DAY)
        self.sketch("LoRaNearest", RAK, ("Board::SLEEP_CLOCK_PPM", "0"))
        exact = self.steady_cost(self.run_sketch(air), "The nearest")
        self.sketch("LoRaNearest", RAK, ("Board::SLEEP_CLOCK_PPM", "20000"))
        for clock in ("ppm=20000", "ppm=-20000", "ppm=15000 wander=2000"):
            lines = self.run_sketch(air, clock)
            self.assertGreater(len(self.nearest_lists(lines)), 0.98 * self.cycles, clock)
            self.assertLess(self.steady_cost(lines, "The nearest") / exact, 1.3, clock)

    def test_reception_stays_on_between_packets_that_follow_each_other(self):
        self.sketch("LoRaNearest", RAK)
        found = self.nearest_lists(self.run_sketch(self.air("--lora 7,125", HOUR / 6)))
        self.assertGreater(len(found), 0.98 * self.cycles)
        self.assertLess(self.starts, 3 * self.cycles)

    def test_it_says_that_the_signal_is_lost_and_finds_it_in_a_window_beyond_the_chips_timer(self):
        self.sketch("LoRaNearest", HELTEC, ("869.525F, 7,", "869.525F, 12,"))
        lines = self.run_sketch(self.air("--lora 12,125 --duty 3.6", 2.5 * DAY), f"sf=12 low_rate=1 ppm=900 silent_from={5 * HOUR} silent_until={20 * HOUR}")
        self.assertEqual([5 * HOUR < float(line[0]) < 7 * HOUR for line in lines if "NO_SIGNAL" in line[2]], [True])
        self.assertLess(min(float(line[0]) for line in lines if line[2] == "The nearest:" and float(line[0]) > 20 * HOUR), 33 * HOUR)

    def test_the_settings_must_match_the_sender_and_do_for_each(self):
        air = self.air("--lora 11,125 --bucket 254 --preamble 18 --duty 50", 2 * HOUR)
        for sender, sent in (("TRANSMITTER", "low_rate=1"), ("PUBLIC_GATEWAY", "low_rate=1 sync=0x34"), ("RNODE", "preamble=18 rnode_byte=1")):
            self.sketch("LoRaNearest", RAK, ("869.525F, 7,", "869.525F, 11,"), ("TRANSMITTER", sender))
            self.assertGreater(len(self.nearest_lists(self.run_sketch(air, "sf=11", sent))), 0.9 * self.cycles, sender)
            self.assertEqual(self.nearest_lists(self.run_sketch(air, "sf=11 sync=0x56", sent)), [], sender)


class Alarms(Board):
    EVERY_TEN_MINUTES = [("    if (answer->status != AIRDEX_OK) {", '    Serial.println("Answer");\n    if (answer->status != AIRDEX_OK) {'),
                         ("AIRDEX_USES_OTHER", "AIRDEX_USES_OTHER | AIRDEX_USES_PACE"),
                         ("    airdex_client_ask(", "    airdex_pace pace = {};\n    pace.every_ms = 600000;\n    airdex_query_pace(query, &pace);\n    airdex_client_ask(")]

    def test_the_alarm_names_the_listeners_ships_with_their_details_through_deep_sleep(self):
        air = self.air("--lora 7,125 --duty 2 --jitter 20", DAY)
        wanted = self.answers("--from a.air --approach 500 --ahead 600 --cautious --follow", PLACE)
        self.sketch("LoRaAlarm", HELTEC)
        said = [line[2] for line in self.run_sketch(air, "ppm=3000 wander=500")]
        self.assertGreater(self.boots, self.cycles)
        self.assertEqual(said.count("Cannot tell: searching"), 1)
        named = [re.match(r"\w+: (\d+)( Ship \d+)?", line) for line in said if line.startswith(("ALARM", "Possible"))]
        count = sum(len(answer["results"]) for answer in wanted)
        self.assertTrue(count >= len(named) > 0.98 * count > 20)
        self.assertEqual({match[1] for match in named}, {id for answer in wanted for id in ids(answer)})
        self.assertGreater(sum(match[2] == " Ship " + match[1] for match in named), 0.5 * len(named))
        self.assertLessEqual(said.count("All clear"), sum(not answer["results"] for answer in wanted))

    def test_deep_sleep_costs_little_more_than_keeping_the_ram_and_damage_starts_it_afresh(self):
        air = self.air("--lora 7,125 --duty 10 --jitter 20", DAY) + " ppm=3000"
        self.sketch("LoRaAlarm", HELTEC, *self.EVERY_TEN_MINUTES, ("Board::RESTARTS ?", "false ?"))
        kept = self.steady_cost(self.run_sketch(air), "Answer")
        self.sketch("LoRaAlarm", HELTEC, *self.EVERY_TEN_MINUTES)
        self.assertLess(self.steady_cost(self.run_sketch(air), "Answer") / kept, 1.2)
        self.assertGreater(self.boots, 140)
        self.assertEqual([line[2] for line in self.run_sketch(air, "spoil=50")].count("Cannot tell: searching"), 2)


class Transmitters(Board):
    def test_each_bucket_goes_out_whole_and_on_time_and_none_is_queued(self):
        air = self.air("--lora 7,125 --duty 10 --bucket 254", HOUR / 4)
        capture = (self.folder / "a.air").read_bytes()
        for board in (HELTEC, RAK):
            self.sketch("LoRaTransmitter", board)
            lines = self.run_sketch(air)
            self.assertGreater(len(lines), 200)
            self.assertEqual([line[2] for line in lines], ["rightly " + capture[254 * i:254 * (i + 1)].hex() for i in range(len(lines))])
            delays = [float(line[0]) - i * float(re.search(r"slot=(\S+)", air)[1]) for i, line in enumerate(lines)]
            self.assertLess(max(delays) - min(delays), 0.005)
        hurried = self.run_sketch("a.air slot=0.3 bucket=254")
        self.assertEqual([line[1] for line in hurried[:4]], ["wrote", "sent", "wrote", "sent"])
        self.assertEqual(hurried[0][2], "c09002c0")
