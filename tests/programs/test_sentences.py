"""The formats of receivers, held to the programs that their users know."""
import json
import re
import subprocess

from sentences import aircraft, aivdm, event, sentence, ship, text, voyage
from support import Case


class Reading(Case):
    def objects(self, feed, *options):
        """What is on air at the end of a file, by id."""
        self.said = self.call("station", feed, "--to out.air --cycles 2 --resolution 0.1", *(options or ["--time-column none"])).said
        return {r["id"]: r for r in self.answer("--from out.air --bbox=-180,-90,180,90")["results"]}

    def assert_at(self, result, lon, lat, within=2e-6):
        self.assertAlmostEqual(result["lon"], lon, delta=within, msg=result)
        self.assertAlmostEqual(result["lat"], lat, delta=within, msg=result)


class Ais(Reading):
    SCALES = {"speed": 10, "course": 10, "draught": 10}
    UNKNOWN = {"speed": 1023, "course": 3600, "heading": 511, "alt": 4095}
    COMPARED = "status speed course heading imo callsign shipname shiptype to_bow to_stern to_port to_starboard draught destination name aid_type alt".split()

    def own_ids(self, lines):
        """Gives each message an MMSI of its own, so that none hides another on air."""
        number = 0
        for line in lines:
            if not (found := re.search(r"(!..VD[MO],\d,(\d),[^,]*,[^,]*),([^,]+),(\d)\*", line)) or line.startswith("#"):
                continue
            payload = found[3]
            if found[2] == "1" and len(payload) > 7:
                number += 1
                bits = "".join(format((ord(c) - (48 if c < "X" else 56)) % 64, "06b") for c in payload[:7])
                bits = bits[:8] + format(200000000 + number, "030b") + bits[38:]
                payload = "".join(chr(n + (48 if n < 40 else 56)) for n in (int(bits[i:i + 6], 2) for i in range(0, 42, 6))) + payload[7:]
            yield sentence(f"{found[1]},{payload},{found[4]}")

    def hold_to_gpsdecode(self, lines):
        lines = list(self.own_ids(lines))
        done = subprocess.run([self.need("gpsdecode"), "-u", "-s"], input="".join(lines), capture_output=True, text=True, check=True)
        wanted = [m for m in map(json.loads, done.stdout.splitlines()) if m["type"] in (1, 2, 3, 4, 5, 9, 11, 18, 19, 21, 24, 27)]
        lines += [aivdm([(6, 11), (2, 0), (30, m["mmsi"]), (41, 0), (28, 600000), (27, 600000)], 168)[0] for m in wanted if "lon" not in m]
        found = self.objects(self.write("log.nmea", "".join(lines)))
        compared = 0
        for message in wanted:
            unit = 600 if message["type"] == 27 else 600000
            lon, lat = message.get("lon", unit) / unit, message.get("lat", unit) / unit
            if abs(lon) > 180 or abs(lat) > 90 or lon == lat == 0:
                self.assertNotIn(str(message["mmsi"]), found)
                continue
            result = found.pop(str(message["mmsi"]))
            self.assert_at(result, lon, lat)
            for name in set(self.COMPARED) & set(message):
                self.assertEqual(result["data"].get(name) or "", self.as_sent(message, name), (name, message))
            compared += 1
        return compared, len(found)

    def as_sent(self, message, name):
        value = message[name]
        is_whole = message["type"] == 27 or (message["type"], name) == (9, "speed")
        unknown = {"speed": 63, "course": 360} if message["type"] == 27 else {**self.UNKNOWN, "heading": 360}
        if name in unknown and value >= unknown[name]:
            return ""
        if (message["type"], name) == (27, "status"):
            return str(value) if isinstance(value, int) else self.fail(message)
        return f"{value / 10:.1f}" if name in self.SCALES and not is_whole else str(value)

    def test_random_messages_of_each_type_read_as_gpsdecode_reads_them(self):
        lines = []
        for kind, bits, position_at in [(1, 168, 61), (2, 168, 61), (3, 168, 61), (4, 168, 79), (9, 168, 61), (18, 168, 57), (19, 312, 57),
                                        (21, 272, 164), (5, 424, None)] * 30:
            fields = [(6, kind)] + [(1, self.random.randrange(2)) for _ in range(bits - 6)]
            if position_at:
                fields[position_at - 5:position_at + 50] = [(28, self.random.randrange(-10 ** 8, 10 ** 8)), (27, self.random.randrange(-5 * 10 ** 7, 5 * 10 ** 7))]
            lines += aivdm(fields, bits, sequence=1 if bits > 360 else "")
        self.assertEqual(self.hold_to_gpsdecode(lines), (270, 0))

    def test_the_sample_logs_read_as_gpsdecode_reads_them(self):
        for name, least in ("gpsd_sample.nmea", 25), ("los_angeles.nmea", 8000):
            compared, _ = self.hold_to_gpsdecode(self.data(f"formats/{name}").read_text(errors="replace").splitlines())
            self.assertGreater(compared, least)

    def test_parts_are_joined_by_talker_and_bad_lines_are_named(self):
        first, second = voyage(211000001, "FIRST"), voyage(211000002, "SECOND", talker="AB")
        lines = ["DM,1,1,,A,cut*00\n", sentence("$GPGLL,4916.45,N,12311.12,W,225444,A"), first[0], second[0], ship(211000001, 10, 54), second[1],
                 first[1], ship(211000002, 11, 54, kind=18), ship(211000003, 12, 54).replace(",A,", ",B,"), voyage(211000004, "HALF")[1],
                 aivdm([(6, 1), (2, 0), (30, 211000005)], 100)[0], "!" + "x" * 2000 + "\n"]
        found = self.objects(self.write("log", "".join(lines)))
        self.assertEqual({i: (r["data"]["shipname"], r["categories"]) for i, r in found.items()},
                         {"211000001": ("FIRST", ["ais_class_a"]), "211000002": ("SECOND", ["ais_class_b"])})
        for words in "log:1: it is no NMEA", "log:9: its checksum is wrong", "log:10: it is part 2", "log:11: 100 bits", "log:12: the sentence is longer":
            self.assertIn(words, self.said)

    def test_a_time_may_come_before_a_sentence_in_a_tag_block_or_after_it(self):
        for form in "{t} {s}", "{t}.500,{s}", "\\s:roof,c:{t}*00\\{s}", "\\c:{t}000*00\\{s}", "[2023-11-14 22:{m}:20] {s}", "{s},roof,{t}":
            lines = [form.format(t=1700000000 + 60 * n, m=13 + n, s=ship(211000001, 10 + n, 54).strip()) + "\n" for n in range(3)]
            self.assert_at(self.objects(self.write("log", "".join(lines)), "--begin 1700000070 --step 0")["211000001"], 11, 54)

    def test_a_coarse_fix_in_a_replay_gives_way_only_to_a_fine_one(self):
        def coarse(lon):
            return aivdm([(6, 27), (2, 0), (30, 211000001), (6, 0), (18, lon * 600), (17, 54 * 600), (6, lon)], 96)[0]

        self.write("log", f"1700000000 {coarse(10)}1700000010 {coarse(11)}1700000020 {ship(211000001, 12, 54)}1700000030 {coarse(13)}")
        self.assert_at(self.objects("log", "--begin 1700000015 --step 0")["211000001"], 11, 54)
        self.assert_at(self.objects("log", "--begin 1700000035 --step 0")["211000001"], 12, 54)

    def test_an_aid_has_its_long_name(self):
        aid = aivdm([(6, 21), (2, 0), (30, 992110001), (5, 20)] + text("A" * 20, 20) + [(1, 0), (28, 600000), (27, 600000), (53, 0)] + text("BCD", 4), 296)
        self.assertEqual(self.objects(self.write("log", aid[0]))["992110001"]["data"]["name"], "A" * 20 + "BCD")

    def test_a_table_that_holds_sentences_is_a_table_and_other_text_is_not(self):
        self.assertEqual(list(self.objects(self.write("a.csv", f'id,lon,lat,raw\nrow,1,2,"{ship(211000001, 10, 54).strip()}"\n'))), ["row"])
        for content, words in (sentence("$GPGLL,4916.45,N,12311.12,W,225444,A"), "no AIS sentence"), ("Dear operator\nHello\n", "no format that is known"), \
                (aircraft("4CA2D6", 10, 54, 900).replace(",", ";"), "receiver's log"):
            said = self.call("station", self.write("other", content), "--check", status=1).said
            self.assertIn(words, said)
            self.assertNotIn("add a header", said)
        self.assertIn("nmea, basestation", self.call("station", "other --format ais --check", status=2).said)
        self.assertEqual(list(self.objects(self.write("late", "noise\n" * 20 + ship(211000001, 10, 54)), "--format nmea")), ["211000001"])


class BaseStation(Reading):
    def test_an_aircraft_s_messages_make_one_object_with_its_velocity(self):
        name = "MSG,1,1,1,4CA2D6,1,2026/01/01,00:00:00.000,2026/01/01,00:00:00.000,RYR1AB  ,,,,,,,,,,,0\n"
        cut = aircraft("4CA2D7", 10.12345, 54, 900).splitlines()[1].split(".12345")[0]
        found = self.objects(self.write("log", f"{name}STA,,1,1,4CA2D6\n{aircraft('4CA2D6', 10, 54, 3000, 200, 45)}{cut}\n"), "--index motion --step 0 --fast flight,alt_baro")
        self.assertEqual(list(found), ["4ca2d6"])
        self.assertEqual((found["4ca2d6"]["data"]["flight"], found["4ca2d6"]["data"]["alt_baro"]), ("RYR1AB", "3000"))
        self.assertAlmostEqual(found["4ca2d6"]["speed"], 102.9, delta=1)
        self.assertAlmostEqual(found["4ca2d6"]["course"], 45, delta=1)

    def test_the_sample_log_ends_with_each_aircraft_s_last_position(self):
        rows = [line.split(",") for line in self.data("formats/basestation.txt").read_text().splitlines() if line.startswith("MSG")]
        wanted = {row[4].lower(): (float(row[15]), float(row[14])) for row in rows if row[14]}
        found = self.objects(self.data("formats/basestation.txt"))
        self.assertEqual(set(found), set(wanted))
        for address, at in wanted.items():
            self.assert_at(found[address], *at)


class Aprs(Reading):
    def decode_aprs(self, packet):
        shown = subprocess.run([self.need("decode_aprs")], input=packet.encode("latin-1") + b"\n", capture_output=True, check=False).stdout.decode("latin-1")
        found = re.search(r"([NS]) (\d+) ([\d.]+), ([EW]) (\d+) ([\d.]+)(?:, (\d+) MPH)?(?:, course (\d+))?", shown)
        return found and ((int(found[5]) + float(found[6]) / 60) * (1 if found[4] == "E" else -1),
                          (int(found[2]) + float(found[3]) / 60) * (1 if found[1] == "N" else -1), found[7], found[8])

    def hold_to_decode_aprs(self, packets):
        packets = {f"N{n}X": packet[packet.index(">"):] for n, packet in enumerate(packets)}
        found = self.objects(self.write("log", "".join(f"{name}{rest}\n" for name, rest in packets.items())))
        for name, rest in packets.items():
            wanted = self.decode_aprs("N0CALL" + re.sub("^([^,:]*)[^:]*", r"\1", rest))
            self.assertEqual(name in found, bool(wanted), rest)
            if wanted:
                self.assert_at(found[name], *wanted[:2], within=4e-6)
            if wanted and wanted[2]:
                self.assertAlmostEqual(float(found[name]["data"]["speed"]) * 1.15078, int(wanted[2]), delta=1.2, msg=rest)
            if wanted and wanted[3] and int(wanted[3]) % 360:
                self.assertEqual(found[name]["data"]["course"], wanted[3], rest)
        return len(found)

    def plain(self, pick):
        return (f"X>APRS:{pick(['!', '=', '/092345z', '@234517h'])}{pick(range(89)):02}{pick(range(60)):02}.{pick(range(100)):02}{pick('NS')}/"
                f"{pick(range(179)):03}{pick(range(60)):02}.{pick(range(100)):02}{pick('EW')}>{pick(range(361)):03}/{pick(range(200)):03}"
                f"{pick(['', ' !W37!', ' !wZa!', '/A=001234'])}")

    def compressed(self, pick):
        def digits(value):
            return "".join(chr(33 + value // 91 ** n % 91) for n in (3, 2, 1, 0))

        return f"X>APRS:!/{digits(pick(range(380926 * 180)))}{digits(pick(range(190463 * 360)))}>{chr(pick(range(33, 122)))}{chr(pick(range(33, 90)))}C"

    def mic_e(self, pick):
        latitude = f"{pick(range(89)):02}{pick(range(60)):02}{pick(range(100)):02}"
        destination = "".join(chr(ord(digit) + pick([0, 32])) for digit in latitude)
        values = [pick(range(10, 100)), pick(range(10, 70)), pick(range(5, 100)), pick(range(80, 99)), 10 * pick(range(10)) + pick([4, 5, 6]), pick(range(5, 100))]
        return f"X>{destination}:`{''.join(chr(28 + value) for value in values)}>/"

    def test_random_positions_of_each_kind_read_as_dire_wolf_reads_them(self):
        self.assertEqual(self.hold_to_decode_aprs([make(self.random.choice) for make in (self.plain, self.compressed, self.mic_e) * 30]), 90)

    def test_the_sample_log_reads_as_dire_wolf_reads_it(self):
        lines = self.data("formats/ogn_aprs.txt").read_text(errors="replace").splitlines()
        self.assertGreater(self.hold_to_decode_aprs([line for line in lines if ">APRS" in line and not re.search(" id[4-9A-F]", line)]), 400)

    def test_objects_items_kills_and_ogn_s_flags(self):
        at = "4903.50N/07201.75W>"
        packets = [f"A>APRS:;LEADER   *092345z{at}", f"A>APRS:;GONE     *092345z{at}", f"B>APRS:;GONE     _092345z{at}", f"A>APRS:)AID #2!{at}",
                   f"A>APRS:)ITEM!{at}", f"A>APRS:)ITEM_{at}", f"GATE>APRS:}}FAR>APRS,TCPIP,GATE*:!{at}", "A>APRS:>a status", "A>APRS:!4903.50N/072",
                   f"WIND>APRS:!{at[:-1]}_090/040", f"FLR1>APRS:!{at} id06DF0CC0", f"FLR2>APRS:!{at} id06DF0CC1", f"FLR2>APRS:!{at} id46DF0CC1",
                   f"FLR3>APRS:!{at} id86DF0CC2"]
        found = self.objects(self.write("log", "\n".join(packets)))
        self.assertEqual(set(found), {"LEADER", "AID #2", "FAR", "WIND", "FLR1"})
        self.assertFalse(found["WIND"]["data"].get("speed"))
        self.assertIn("log:9: the position in this packet from A cannot be read", self.said)


class CursorOnTarget(Reading):
    def test_each_event_lasts_until_its_own_stale_time(self):
        start = 1700000000
        delete = event("any", 0, 0, start + 20, kind="t-x-d-d", detail='<link uid="marker"/>')
        self.write("log.xml", event("brief", 1, 2, start, 30) + event("renewed", 1, 3, start, 30) + event("marker", 1, 4, start, 900, "b-m-p-s-m") +
                   event("ping", 1, 5, start, kind="t-x-c-t") + "<event uid='cut' " + delete + "<event a=></event>\n" +
                   event("renewed", 2, 3, start + 25, 900, detail='<contact callsign="A &amp; B"/>') + event("last", 1, 6, start + 90))
        self.assertEqual(set(self.objects("log.xml", f"--begin {start + 10} --step 0")), {"brief", "renewed", "marker"})
        found = self.objects("log.xml", f"--begin {start + 40} --step 0")
        self.assertEqual({i: r["data"]["callsign"] for i, r in found.items()}, {"renewed": "A & B"})
        self.assertIn("the event is not XML", self.said)
