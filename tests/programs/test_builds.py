"""The SDK on other machines, and the project as others build and install it."""
import json
import re
from pathlib import Path

from support import BUILD, FORMATS, ROOT, Case, ids

FIRMWARE = ROOT / "client_sdk/examples/firmware"


class Devices(Case):
    def test_every_machine_gives_the_hosts_answers_and_counts(self):
        self.need("arm-none-eabi-gcc")
        qemu, big_endian = self.need("qemu-system-arm"), self.need("qemu-ppc")
        host = self.build("host", FIRMWARE)
        m4 = self.build("m4", FIRMWARE, "--toolchain cortex-m.cmake")
        m0 = self.build("m0", FIRMWARE, "--toolchain cortex-m.cmake -DCPU=cortex-m0")
        ppc = self.build("ppc", FIRMWARE, "-DCMAKE_SYSTEM_NAME=Linux -DCMAKE_EXE_LINKER_FLAGS=-static",
                         "-DCMAKE_C_COMPILER=" + self.need("powerpc-linux-gnu-gcc"))
        self.need("riscv64-unknown-elf-gcc")
        rv32 = self.build("rv32", FIRMWARE, "--toolchain rv32.cmake")
        rows = [(n, 0) for n in range(3000)] + [(self.random.randrange(3000), 1 + n // 900) for n in range(4500)]
        self.write("a.csv", "id,lon,lat,time\n" + "".join(
            f"{n},{(self.random.gauss(180, 2) + 180) % 360 - 180:.5f},{self.random.gauss(65, 1):.5f},{at}\n" for n, at in rows))

        def on_every_machine(name, arguments):
            wanted = self.call(host / name, arguments).stdout.decode()
            self.assertEqual(self.call(big_endian, ppc / name, arguments).stdout.decode(), wanted, name)
            for core, machine in ((m4, "mps2-an386"), (m0, "microbit")):
                run = self.call(qemu, "-M", machine, "-nographic -semihosting -kernel", core / name, "-append", Path(arguments), input=b"")
                self.assertEqual(run.stdout.decode(), wanted, name)
            semihosting = "enable=on,chardev=out," + ",".join(f"arg={word}" for word in arguments.split())
            run = self.call(self.need("qemu-system-riscv32"), "-M virt -bios none -display none -chardev stdio,id=out -semihosting-config", semihosting, "-kernel", rv32 / name, input=b"")
            self.assertEqual(run.stdout.decode(), wanted, name)
            return wanted

        for index in FORMATS:
            self.call("station", "a.csv --step 1 --cycles 8 --to a.air --index", index)
            wanted = on_every_machine(f"firmware-{index}", "a.air 179.9 65")
            self.assertEqual([re.findall(r"(\d+)@", line) for line in wanted.splitlines() if "AIRDEX_OK" in line],
                             [ids(a) for a in self.answers("--from a.air --lon 179.9 --lat 65 --knn 8 --follow")], index)
        self.write("b.csv", "id,lon,lat,time\n" + "".join(
            f"{n},{(179.999 + n % 9 / 90 - 0.04 + time * (n % 3 - 1) / 1e4 + 180) % 360 - 180:.5f},{64.98 + n // 9 / 150:.5f},{time}\n" for time in range(0, 300, 30) for n in range(81)))
        self.call("station", "b.csv --index motion --step 30 --cycles 8 --to b.air")
        self.assertGreater(on_every_machine("firmware-alarm", "b.air 179.999 65").count("@"), 8)

    def test_the_example_firmware_copes_with_slow_decoding_and_reports_a_channel_that_it_cannot_read(self):
        host = self.build("host", FIRMWARE)
        self.write("a.csv", "id,lon,lat\n" + "".join(f"{n},{self.random.uniform(13, 14):.5f},{self.random.uniform(52, 53):.5f}\n" for n in range(900)))
        self.call("station", "a.csv --cycles 40 --to a.air")
        quick, slow, slowest = [self.call(host / "firmware-pack", "a.air 13.4 52.5 256 2000000", us).stdout.decode().splitlines() for us in (0, 900, 11000)]
        self.assertGreater(len(slowest), 15)
        self.assertEqual([slow[-1].split()[2], slow[-1].split(":")[1]], ["AIRDEX_OK", quick[-1].split(":")[1]])
        self.assertNotEqual(slowest[0], quick[0])
        self.assertIn("AIRDEX_UNKNOWN_FORMAT", self.call(host / "firmware-bgi", "a.air 13.4 52.5", status=1).said)
        self.call("station", "a.csv --cycles 9 --to keyed.air --key", ROOT / "tests/compatibility/example.key")
        self.assertIn("AIRDEX_WRONG_KEY", self.call(host / "firmware-pack", "keyed.air 13.4 52.5", status=1).said)

    def test_the_footprint_is_within_its_limits(self):
        self.need("arm-none-eabi-gcc")
        self.need("qemu-system-arm")
        table = self.call(ROOT / "scripts/footprint", "--limits", BUILD).stdout.decode()
        self.assertEqual(re.findall(r"^\| `(\w+)` \| M4", table, re.M), FORMATS)


class Packages(Case):
    def test_the_package_and_its_consumers(self):
        self.need("lintian")
        self.assertEqual(self.call(ROOT / "scripts/check-package", BUILD).stdout.count(b"works"), 6)

    def test_the_broadcaster_has_no_clock_thread_signal_terminal_or_exit(self):
        library = BUILD / "libairdex_broadcaster.a"
        used = set(re.findall(r" U (\w+)", self.call(self.need("nm"), "-u", library).stdout.decode()))
        self.assertIn("calloc", used)
        banned = r"clock|^time$|gettimeofday|sleep|pthread|thrd_|^sig|raise|exit|^abort$|std(out|err)|^_*f?(printf|puts|write|open|read)(_chk)?$|getenv"
        self.assertEqual([name for name in used if re.search(banned, name)], [])

    def test_platformios_sources_link_into_a_program_in_c_plus_plus(self):
        manifest = json.loads((ROOT / "library.json").read_text())
        sources = [path for pattern in manifest["build"]["srcFilter"] for path in ROOT.glob(pattern[2:-1])]
        self.write("main.cpp", '#include <airdex.h>\n#include <cstdio>\nchar memory[AIRDEX_QUERY_SIZE(4, 16, true)];\n'
                               'int main() { std::printf("%s %s", AIRDEX_VERSION, airdex_status_name(AIRDEX_OK)); }\n')
        include = ["-I", ROOT, "-I", ROOT / manifest["build"]["includeDir"]]
        self.call(self.need("c++"), "-std=c++11 -Wall -Wextra -pedantic -Werror -c main.cpp", *include)
        self.call(self.need("cc"), "-std=c11 main.o -o main", *include, *sources)
        self.assertEqual(self.call(self.folder / "main").stdout.decode(), manifest["version"] + " AIRDEX_OK")

    def test_the_arduino_librarys_example_builds_for_a_cortex_m(self):
        self.need("arm-none-eabi-g++")
        self.call(ROOT / "scripts/arduino", "--url https://example.org/airdex libraries")
        self.assertIn("\nurl=https://example.org/airdex\n", (self.folder / "libraries/Airdex/library.properties").read_text())
        self.assertTrue((self.folder / "libraries/Airdex/src/airdex_radiolib.h").exists())
        (self.folder / "built").mkdir()
        self.call(self.need("arduino-builder"), "-compile -fqbn airdex:cortex:m4 -hardware /usr/share/arduino-builder -hardware", ROOT / "tests/device/arduino",
                  "-tools /usr/bin -libraries libraries -build-path", self.folder / "built", "libraries/Airdex/examples/ModemNearest/ModemNearest.ino")
        symbols = self.call(self.need("arm-none-eabi-nm"), "built/ModemNearest.ino.elf").stdout.decode()
        self.assertIn("airdex_client_hear_kiss", symbols)
        self.assertNotIn("airdex_format_bgi", symbols)

    def test_a_small_processor_is_refused_with_the_reason(self):
        self.assertIn("32-bit int", self.call(self.need("clang"), "--target=avr -ffreestanding -fsyntax-only", ROOT / "client_sdk/include/airdex.h", status=1).said)

    def test_the_readmes_example_compiles_and_answers(self):
        self.write("example.c", re.search(r"```c\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1])
        self.call(self.need("cc"), "-std=c11 -Wall -Werror example.c -o example -I", ROOT / "client_sdk/include", BUILD / "libairdex.a")
        for index in ("pack", "motion"):
            self.call("station", ROOT / "tests/compatibility/feed.csv", "--step 0 --begin 1700000002 --cycles 3 --to a.air --index", index)
            printed = self.call(self.folder / "example", input=(self.folder / "a.air").read_bytes()).stdout.decode()
            self.assertEqual([line.split()[0] for line in printed.splitlines()], ids(self.answer("--from a.air --lon 13.4 --lat 52.52 --knn 4")))

    def test_every_optional_library_can_be_switched_off(self):
        names = re.findall(r"^airdex_optional\((\w+)", (ROOT / "cmake/Programs.cmake").read_text(), re.M)
        station = self.build("least", ROOT, "-DCMAKE_BUILD_TYPE=Debug", *(f"-DAIRDEX_WITH_{name}=OFF" for name in names)) / "bin/airdex-station"
        self.points("a.csv", 9)
        self.write("a.json", '{"lon": 1, "lat": 1}')
        self.assertIn(b"9 objects", self.call(station, "a.csv --check").stdout)
        self.assertIn("AIRDEX_WITH_JANSSON", self.call(station, "a.json --check", status=1).said)
        self.assertIn("AIRDEX_WITH_SQLITE", self.call(station, "a.csv --state s", status=2).said)

    def test_the_demo(self):
        done = self.call(ROOT / "scripts/demo")
        shown = done.stdout.decode()
        self.assertGreaterEqual(shown.count("m/s, course"), 6)
        sent = re.search(r"sent (\d+) buckets", done.said)[1]
        self.assertRegex(shown, rf"heard \d+ of {sent} buckets, so its radio was off for \d+% of the time")

    def test_the_demo_with_a_feed_of_ones_own(self):
        objects = self.points("my feed.csv", 30)
        shown = self.call(ROOT / "scripts/demo", Path("my feed.csv")).stdout.decode()
        at = [float(number) for number in re.search(r"--x=(\S+) --y=(\S+)\.\n", shown).groups()]
        self.assertEqual(re.findall(r"^ +(\d+) +\d+ m", shown, re.M)[:4], self.nearest(objects, at, 4))
        self.assertIn("no file", self.call(ROOT / "scripts/demo", "absent.csv", status=2).said)
