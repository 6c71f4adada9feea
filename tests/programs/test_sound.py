"""The channel as sound, against Dire Wolf's tools."""
import json
import os
import re
import struct
import subprocess
import time
import wave

from support import BUILD, Case, fetch, free_port, ids, osc, send

NEAR = "--lon 10 --lat 54 --knn 4"


def decoded_by_atest(case, name):
    return int(re.search(rb"(\d+) packets decoded", case.call(case.need("atest"), name).stdout)[1])


def decoded_by_us(case, name):
    return int(case.call(BUILD / "bin/bench-frames", name).stdout.split()[0])


class Sound(Case):
    def setUp(self):
        super().setUp()
        self.write("a.csv", "id,lon,lat,time\n" + "".join(
            f"{n},{10 + n % 10 / 100 + n % 3 * time / 1e4:.5f},{54 + n // 10 / 100:.5f},{1e9 + time:.0f}\n" for time in range(0, 400, 20) for n in range(100)))

    def record(self, options="--cycles 4"):
        return self.call("station", "a.csv --index motion --to", f"audio:{self.folder}/a.wav", "--also-to a.air", options)

    def samples(self):
        with wave.open(str(self.folder / "a.wav")) as file:
            return file.readframes(file.getnframes()), file.getframerate()

    def pass_room(self, source, *numbers):
        (self.folder / "heard.wav").write_bytes(self.call(BUILD / "bin/bench-room", *numbers, input=(self.folder / source).read_bytes()).stdout)
        return "heard.wav"

    def found(self, *words, **more):
        return [(a["cycle"], a["complete"], a["results"]) for a in self.answers(*words, NEAR, "--follow", **more)]


class Files(Sound):
    def test_the_sound_gives_the_captures_answers_and_lasts_its_slots(self):
        for options in ("", "--bucket 64 --duty 37 --callsign n0call-3"):
            self.assertEqual("N0CALL" in self.record(f"--cycles 4 {options}").said, not options)
            about = self.answer("--from audio:a.wav --inspect")
            frames, rate = self.samples()
            buckets = (self.folder / "a.air").stat().st_size // about["bucket"]
            self.assertAlmostEqual(len(frames) / 2 / rate, buckets * about["slot_seconds"], delta=1e-3)
            self.assertEqual(self.found("--from audio:a.wav"), self.found("--from a.air"))
            self.assertEqual(decoded_by_atest(self, "a.wav"), buckets)

    def test_wav_as_programs_write_it_reads_alike(self):
        self.record("--cycles 2")
        frames, rate = self.samples()
        values = struct.unpack(f"<{len(frames) // 2}h", frames)
        wanted = self.found("--from a.air")

        def wav(coding, channels, hz, bits, data, size=None, more=b""):
            layout = struct.pack("<HHIIHH", coding, channels, hz, hz * channels * bits // 8, channels * bits // 8, bits) + more
            return (b"RIFF\xff\xff\xff\x7fWAVELIST\3\0\0\0abc\0fmt " + struct.pack("<I", len(layout)) + layout + b"data"
                    + struct.pack("<I", len(data) if size is None else size) + data + b"LIST\0\0\0\0" * (size is None))

        for name, data in {"8 kHz, 8 bits": wav(1, 1, 8000, 8, bytes(v // 256 + 128 for v in values[::3])),
                           "96 kHz": wav(1, 1, 96000, 16, b"".join(frames[i:i + 2] * 4 for i in range(0, len(frames), 2)), size=0),
                           "the right of two channels, 24 bits": wav(0xFFFE, 2, rate, 24, b"".join(b"\0\0\0\0" + frames[i:i + 2] for i in range(0, len(frames), 2)),
                                                                     more=b"\x16\0\x18\0\3\0\0\0\1\0" + bytes(14)),
                           "quiet floats, from arecord": wav(3, 1, rate, 32, struct.pack(f"<{len(values)}f", *(v / 3e6 + 0.1 for v in values)), size=1 << 31),
                           "rtl_fm's": frames}.items():
            self.assertEqual(self.found("--from audio:-", input=data), wanted, name)
        (self.folder / "bare").write_bytes(b"".join(frames[i:i + 2] for i in range(0, len(frames), 4)))
        self.assertEqual(self.found("--from audio:bare?rate=12000"), wanted)

    def test_sound_that_is_no_use_is_named(self):
        self.record()
        whole = (self.folder / "a.wav").read_bytes()
        self.call(self.need("gen_packets"), "-o aprs.wav")
        for data, said in ((b"", "no sound"), (whole[:30], "within its header"), (whole[:44] + bytes(90000), "it is silent"), (b"OggS" + bytes(99), "Ogg"),
                           (whole[:44] + self.random.randbytes(90000), "no 1,200-baud packet"), ((self.folder / "aprs.wav").read_bytes(), "another kind"),
                           ((self.folder / "a.air").read_bytes(), "a capture"), (whole[:20] + b"\6" + whole[21:], "coding 6"), (whole[44:], "?rate="),
                           (whole[:24] + struct.pack("<I", 192000) + whole[28:], "192000 samples"), (whole[:16] + b"\xff" * 4 + whole[20:], "at byte 12")):
            (self.folder / "b.wav").write_bytes(data)
            self.assertIn(said, self.call("listen", "--from audio:b.wav", NEAR, status=1).said)

    def test_damage_is_counted_and_a_cut_loses_only_what_is_gone(self):
        self.record("--cycles 6")
        whole = (self.folder / "a.wav").read_bytes()
        wanted = self.found("--from a.air")
        third = len(whole) // 6 * 2
        (self.folder / "b.wav").write_bytes(whole[:third] + bytes(200000) + whole[third + 200000:-third // 2 - 1001])
        said = self.call("listen", "--from audio:b.wav --follow", NEAR).said
        self.assertRegex(said, r"(?s)[1-9] buckets that were listened for could not be decoded.*is cut short")
        complete = [answer for answer in self.found("--from audio:b.wav") if answer[1]]
        self.assertTrue(3 <= len(complete) < 6 and all(answer in wanted for answer in complete))

    def test_what_sound_cannot_do_is_refused_by_name(self):
        for options, named in (("--rate 9600", "excludes"), ("--also-to kiss://127.0.0.1:9", "no modem"), ("--also-to b.wav", "already"), ("--callsign ?", "six letters")):
            self.assertIn(named, self.call("station", "a.csv --to audio:b.wav", options, status=2).said)
        self.assertIn("overwrite", self.call("station", "a.csv --to audio:a.csv", status=2).said)
        self.assertIn("No space", self.call("station", "a.csv --to audio:/dev/full", status=1).said)
        for options, named in (("--from a.air", "one channel"), ("--serve nmea://1", "live channel")):
            self.assertIn(named, self.call("listen", "--from audio:b.wav", NEAR, options, status=2).said)


class Noise(Sound):
    def test_we_decode_nine_tenths_of_what_dire_wolf_does(self):
        self.record("--cycles 10")
        self.call(self.need("gen_packets"), "-n 100 -o ramp.wav")
        self.write("texts", "".join(f"N0CALL>TEST:{self.random.randbytes(40).hex()}\n" for _ in range(60)))
        self.call(self.need("gen_packets"), "-r 24000 -o theirs.wav texts")
        self.assertGreaterEqual(decoded_by_us(self, "ramp.wav"), 0.9 * decoded_by_atest(self, "ramp.wav"))
        for source in ("a.wav", "theirs.wav"):
            for tilt, clock in ((-1, 1.001), (0, 0.999), (1, 1.001)):
                theirs = decoded_by_atest(self, self.pass_room(source, tilt, -2, 7, clock))
                self.assertTrue(10 < theirs < 55, theirs)
                self.assertGreaterEqual(decoded_by_us(self, "heard.wav"), 0.9 * theirs, (source, tilt))

    def test_a_client_sleeps_through_a_tilted_channel_with_another_clock(self):
        self.record("--cycles 8")
        for clock in (0.999, 1.001):
            self.assertEqual(self.found("--from", "audio:" + self.pass_room("a.wav", -1, 12, 12, clock)), self.found("--from a.air"))

    def test_buckets_from_gen_packets_are_heard(self):
        self.record("--cycles 3 --bucket 64")
        capture = (self.folder / "a.air").read_bytes()
        self.write("texts", "".join("N0CALL>AIRDEX:" + "".join(f"<0x{byte:02x}>" for byte in capture[at:at + 64]) + "\n" for at in range(0, len(capture), 64)))
        self.call(self.need("gen_packets"), "-o theirs.wav texts")
        self.assertEqual(self.answer("--from audio:theirs.wav --inspect")["objects"], self.answer("--from a.air --inspect")["objects"])


class Pipes(Sound):
    def live_station(self):
        port = free_port()
        station = self.start("station", "--listen", port, "--space globe --index motion --bucket 64 --callsign N0CALL --to audio:-")
        self.until(lambda: "sending to" in station.said())
        return station, port

    def test_a_live_station_keeps_to_its_readers_clock_and_otherwise_to_its_own(self):
        for speed in (0.8, 1.25, None):
            station, _ = self.live_station()
            pipe, played, longest_wait = station.stdout.fileno(), 0, 0
            while played < 5000:
                played += len(os.read(pipe, 960))
            start, played = time.monotonic(), 0
            while time.monotonic() - start < 4.4:
                asked = time.monotonic()
                played += len(os.read(pipe, 960 if speed else 65536))
                longest_wait = max(longest_wait, time.monotonic() - asked)
                time.sleep(max(start + played / 48000 / speed - time.monotonic(), 0) if speed else 0)
            self.assertAlmostEqual(played / 48000 / (time.monotonic() - start), speed or 1, delta=0.05 if speed else 0.2)
            self.assertEqual(longest_wait < 0.12, speed is not None, longest_wait)
            self.stop(station)

    def test_a_live_station_reaches_a_plotters_screen_through_a_pipe(self):
        station, port = self.live_station()
        http = free_port()
        listener = self.start("listen", "--from audio:- --http", http, NEAR, "--json", stdin=station.stdout, stderr=subprocess.DEVNULL)
        send(port, osc("/airdex/set", "boat", 10.001, 54.0))
        self.until(lambda: ids(json.loads(listener.stdout.readline())) == ["boat"])
        self.assertEqual([f["id"] for f in json.loads(fetch(http, "/objects.geojson"))["features"]], ["boat"])
