"""Builds each release from the history, and holds today's programs and library against it."""
import fcntl
import json
import re
import shutil
import subprocess

from support import BUILD, ROOT, Case, fetch, free_port, channel

STILL_FORMATS = ("pack", "bgi", "hci", "dsi", "flat")
STORED = ROOT / "tests/compatibility"
ON_AIR = "--step 1 --cycles 4 --category-column kind --area 13,52,14,53 --unknown 13.9,52.9,13.95,52.95"
QUERIES = ("--bbox 13,52,14,53 --follow", "--lon 13.4 --lat 52.5 --knn 5", "--lon 13.4 --lat 52.5 --radius 9000 --count")

ALARM_PROGRAM = r"""
#include <airdex.h>
#include <stdio.h>
static void answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    airdex_result result;
    airdex_encounter encounter;
    for (uint32_t i = 0; airdex_query_result(query, i, &result) && airdex_query_encounter(query, &result, &encounter); i++)
        printf("%s %s closest %.1f\n", airdex_status_name(answer->status), result.id, encounter.closest_m);
}
int main(void)
{
    static uint8_t memory[AIRDEX_CLIENT_SIZE(0)], room[AIRDEX_QUERY_SIZE(64, 32, true) + AIRDEX_FEATURE_SIZE], bucket[128];
    static const airdex_format *const formats[] = {&airdex_format_motion, NULL};
    static const airdex_approach approach = {300, 5, 90};
    airdex_query_options options = {900, 400, 300, .kind = AIRDEX_RADIUS, .max_results = 64, .record_size = 32, .follow = true};
    airdex_client *client;
    airdex_query *query;
    airdex_wake wake;
    options.answered = answered;
    if (airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){formats}) ||
        airdex_query_init(&query, room, sizeof room, &options) || airdex_query_approach(query, &approach))
        return 1;
    airdex_client_ask(client, query, 0);
    for (uint32_t now = 0; airdex_client_next(client, &wake) && fread(bucket, sizeof bucket, 1, stdin); now++)
        if (now >= wake.at)
            airdex_client_hear(client, bucket, sizeof bucket, now + 1);
}
"""

# It prints the size macros, and the size of every public struct with the place of each member.
LAYOUT_PROGRAM = """
#include <airdex.h>
#include <stdio.h>
int main(void)
{
%s
}
"""


def as_far_as(value, pattern):
    """A JSON value, without the keys that the pattern lacks."""
    if isinstance(value, dict) and isinstance(pattern, dict):
        return {key: as_far_as(member, pattern[key]) for key, member in value.items() if key in pattern}
    if isinstance(value, list) and isinstance(pattern, list) and len(value) == len(pattern):
        return [as_far_as(*pair) for pair in zip(value, pattern)]
    return value


def key_paths(value, path=""):
    """Every key in a JSON value, as a path."""
    if isinstance(value, dict):
        return {found for key, member in value.items() for found in {f"{path}.{key}"} | key_paths(member, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    return set()


def meaning(answer):
    """What an answer says about the world, without what it cost."""
    places = [(r["id"], r["lon"], r["lat"], r["data"], r["categories"]) for r in answer["results"]]
    return answer["cycle"], answer["status"], answer.get("count"), places


class AgainstRelease:
    """What holds against every release. A subclass names its `commit`."""

    def setUp(self):
        super().setUp()
        self.source = BUILD / f"release-{self.commit}"
        self.built = self.source / "build"
        if subprocess.run([self.need("git"), "-C", ROOT, "cat-file", "-e", self.commit], capture_output=True).returncode:
            self.skipTest(f"this copy has no history that reaches the release {self.commit}")
        with open(BUILD / f"release-{self.commit}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (self.source / "finished").exists():
                self.build_release()

    def build_release(self):
        shutil.rmtree(self.source, ignore_errors=True)
        self.source.mkdir()
        archive = self.call(self.need("git"), "-C", ROOT, "archive", self.commit).stdout
        self.call(self.need("tar"), "x -C", self.source, input=archive)
        self.call(self.need("cmake"), "-S", self.source, "-B", self.built, "-DCMAKE_BUILD_TYPE=Debug")
        self.call(self.need("cmake"), "--build", self.built, "--parallel 2")
        (self.source / "finished").touch()

    def both(self, program):
        return self.built / f"bin/airdex-{program}", BUILD / f"bin/airdex-{program}"

    def heard(self, listener, *words):
        return [json.loads(line) for line in self.call(listener, "--json", *words).stdout.splitlines()]

    def test_each_listener_reads_the_others_captures(self):
        key = ["--key", STORED / "example.key"]
        for options, keyed in [*((f"--index {index}", []) for index in STILL_FORMATS), ("--bucket 64", []), ("--compress", key)]:
            with self.subTest(options):
                for station, name in zip(self.both("station"), ("old.air", "new.air")):
                    self.call(station, STORED / "feed.csv", ON_AIR, options, *keyed, "--to", name)
                for query in QUERIES:
                    wanted, *others = [[meaning(answer) for answer in self.heard(listener, "--from", name, query, *keyed)]
                                       for listener in self.both("listen") for name in ("old.air", "new.air")]
                    self.assertTrue(wanted[0][2] or wanted[0][3])
                    self.assertEqual(others, [wanted] * 3)
                if "--index" in options and "pack" not in options:  # The baselines never change; pack's builder may choose better.
                    self.assertEqual(self.payloads("new.air", options), self.payloads("old.air", options))

    def test_the_released_listener_answers_rightly_from_a_deep_directory_with_margins(self):
        """Towns leave empty margins, objects that move leave marks in them, and small buckets make several levels."""
        towns = [(self.random.randrange(90000), self.random.randrange(90000)) for _ in range(12)]
        places = [{n: [round(self.random.gauss(at, 1500)) for at in towns[n % 12]] for n in range(count)} for count in (3000, 40, 40)]
        self.write("a.csv", "id,x,y,time\n" + "".join(f"{n},{x},{y},{1700000000 + t}\n" for t, moved in enumerate(places) for n, (x, y) in moved.items()))
        for bucket in (64, 256):
            self.call("station", f"a.csv --step 1 --cycles 3 --bucket {bucket} --to a.air")
            for x, y in towns[:4] + [places[0][n] for n in range(6)] + [(0, 0), (45000, 45000)]:
                answers = self.heard(self.both("listen")[0], f"--from a.air --x={x} --y={y} --knn 5 --follow")
                self.assertEqual(len(answers), 3)
                for answer, moved in zip(answers, places):
                    self.assertEqual([int(r["id"]) for r in answer["results"]], self.nearest(places[0] | moved, (x, y), 5))

    def payloads(self, name, options):
        """A capture's payloads, less the run's number, which is the time of day."""
        size = 64 if "--bucket" in options else 256
        capture = (self.folder / name).read_bytes()
        buckets = [capture[at:at + size] for at in range(0, len(capture), size)]
        return [bucket[6:12] + bucket[18 if bucket[9:11] == b"\0\0" else 12:-4] for bucket in buckets]

    def test_released_state_opens_whole(self):
        old_station, new_station = self.both("station")
        self.call(old_station, STORED / "feed.csv", ON_AIR, "--state old --to /dev/null")
        shutil.copytree(self.folder / "old", self.folder / "new")
        found = []
        for station, name in ((old_station, "old"), (new_station, "new")):
            self.call(station, "--state", name, "--cycles 2 --to", f"{name}.air")
            found.append(meaning(self.answer("--from", f"{name}.air", "--bbox 13,52,14,53")))
        self.assertGreater(len(found[0][3]), 50)
        self.assertEqual(found[1], found[0])

    def test_the_released_example_runs_on_todays_shared_library(self):
        self.call(self.need("cc"), self.source / "client_sdk/examples/nearest.c", "-I", self.source / "client_sdk/include", "-L", self.built,
                  "-lairdex -o nearest")
        self.call("station", STORED / "feed.csv", "--step 0 --cycles 3 --to a.air")
        printed = []
        for folder in (self.built, BUILD):
            with open(self.folder / "a.air") as capture:
                printed.append(self.call(self.folder / "nearest", "13.4 52.5", stdin=capture, env={"LD_LIBRARY_PATH": str(folder)}).stdout)
        self.assertIn(b"AIRDEX_OK", printed[0])
        self.assertEqual(printed[1], printed[0])

    def test_no_symbol_is_gone(self):
        old, new = [set(re.findall(r"airdex_\S+", self.call(self.need("nm"), "-D --defined-only", folder / "libairdex.so.1").stdout.decode()))
                    for folder in (self.built, BUILD)]
        self.assertGreater(len(old), 40)
        self.assertEqual(old - new, set())

    def test_the_size_macros_constants_and_struct_layouts_are_as_released(self):
        header = re.sub(r"/\*.*?\*/", "", (self.source / "client_sdk/include/airdex.h").read_text(), flags=re.S)
        numbers = ["AIRDEX_CLIENT_SIZE(0)", "AIRDEX_CLIENT_SIZE(100)", "AIRDEX_QUERY_SIZE(0, 0, false)", "AIRDEX_QUERY_SIZE(8, 24, true)",
                   "AIRDEX_NETWORK_SIZE(1)", "AIRDEX_NETWORK_SIZE(9)", *re.findall(r"#define (AIRDEX_\w+) \d", header)]
        for members in re.findall(r"typedef enum \{(.*?)\}", header, re.S):
            numbers += re.findall(r"AIRDEX_\w+", members)
        for members, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", header, re.S):
            members = re.sub(r"\(\*(\w+)\)\(.*?\)", r" \1", members, flags=re.S)
            numbers += [f"sizeof({name})", *(f"offsetof({name}, {member})" for member in re.findall(r"(\w+)(?:\[\d+\])?[,;]", members))]
        self.assertGreater(len(numbers), 120)
        self.write("layout.c", LAYOUT_PROGRAM % "\n".join(f'printf("{number} %zu\\n", (size_t){number});' for number in numbers))
        layouts = []
        for root in (self.source, ROOT):
            self.call(self.need("cc"), "layout.c -o layout -I", root / "client_sdk/include")
            layouts.append(self.call(self.folder / "layout").stdout.splitlines())
        self.assertEqual(layouts[1], layouts[0])

    def test_no_option_is_gone(self):
        for program, verb in (("station", ""), ("listen", ""), *(("sim", verb) for verb in ("run", "sweep", "paper", "relay"))):
            old, new = [set(re.findall(r"^  (--[\w-]+)", self.call(path, verb, "--help").stdout.decode(), re.M)) for path in self.both(program)]
            self.assertGreater(len(old), 5)
            self.assertEqual(old - new, set(), f"{program} {verb}")

    def test_no_json_key_or_column_is_gone(self):
        self.call("station", STORED / "feed.csv", ON_AIR, "--cycles 12 --to a.air")
        place = "--from a.air --json --lon 13.4 --lat 52.5"
        calls = [("listen", words) for words in (
            f"{place} --knn 3 --follow --trace", f"{place} --hotspots 2 --cell 5000", f"{place} --knn 3 --from a.air",
            f"{place} --radius 20000 --join a.air --within 10", f"{place} --trip a --to-lon 13.5 --to-lat 52.5", "--from a.air --json --inspect")]
        for program, words in [*calls, ("sim", "run towns:200 --knn 2 --clients 5 --json")]:
            old, new = [key_paths([json.loads(line) for line in self.call(path, words).stdout.splitlines()]) for path in self.both(program)]
            self.assertGreater(len(old), 8)
            self.assertEqual(old - new, set(), words)
        old, new = [set(self.call(path, "sweep towns:200 --knn 2 --clients 5").stdout.splitlines()[0].split(b",")) for path in self.both("sim")]
        self.assertEqual(old - new, set())

    def test_no_metric_or_route_is_gone(self):
        served, url = [], channel()
        for station in self.both("station"):
            port = free_port()
            process = self.start(station, STORED / "feed.csv", "--to", url, "--http", port)
            self.until(lambda: "sending to" in process.said())
            self.assertEqual(fetch(port, "/healthz").splitlines()[0], "ok")
            served.append(set(re.findall(r"^airdex_\S+", fetch(port, "/metrics"), re.M)) | key_paths(json.loads(fetch(port, "/objects.geojson"))))
        self.assertGreater(len(served[0]), 30)
        self.assertEqual(served[0] - served[1], set())


class FirstRelease(AgainstRelease, Case):
    commit = "1454a89"

    def test_the_released_listener_refuses_what_is_new_by_name(self):
        for options in ("--index motion", "--index bgi --narrow", "--index hci --narrow"):
            self.call("station", STORED / "feed.csv", options, "--cycles 3 --to new.air")
            said = self.call(self.both("listen")[0], "--from new.air --lon 13.4 --lat 52.5 --knn 1", status=1).said
            self.assertRegex(said, "format|AIRDEX_UNKNOWN|newer")


class SecondRelease(AgainstRelease, Case):
    commit = "19ec2c3"
    MOVING = "doubt.csv --index motion --begin 1700000060 --cycles 8 --bucket 128"
    PLACE = "--x 900 --y 400"

    def setUp(self):
        super().setUp()
        shutil.copy(STORED / "doubt.csv", self.folder)

    def assert_same_answers(self, name, query):
        """Today's listener may add keys, and must give the released ones their released values."""
        old, new = [self.heard(listener, "--from", name, query) for listener in self.both("listen")]
        self.assertTrue(any(answer["results"] for answer in old), query)
        self.assertEqual(as_far_as(new, old), old, query)

    def test_both_listeners_give_the_same_answers_from_either_stations_motion(self):
        questions = ("--knn 3", "--radius 500 --follow", "--knn 2 --at 40", "--knn 2 --wait-details", "--approach 300 --ahead 300",
                     "--approach 300 --ahead 300 --speed 9 --course 40", "--knn 1 --timeline --ahead 600", "--past 60 --knn 2",
                     "--past 60 --knn 1 --timeline", "--knn 3 --lifetime 60 --travel-speed 10", "--likely 0.05", "--overview 3")
        for station, name in zip(self.both("station"), ("old.air", "new.air")):
            self.call(station, self.MOVING, "--trail 60 --confidence-column sure --to", name)
            for question in questions:
                self.assert_same_answers(name, f"{self.PLACE} {question}")

    def test_narrow_indexes_and_timing_go_on_air_as_released(self):
        for options in ("--index bgi --narrow", "--index hci --narrow", "--index pack", "--index pack --lora 7,125 --bucket 64 --duty 10",
                        "--index dsi --rate 1200 --overhead 80 --jitter 20"):
            for station, name in zip(self.both("station"), ("old.air", "new.air")):
                self.call(station, STORED / "feed.csv", "--step 1 --cycles 4 --category-column kind --unpaced", options, "--to", name)
            self.assertEqual(self.payloads("new.air", options), self.payloads("old.air", options), options)
            self.assert_same_answers("new.air", "--lon 13.4 --lat 52.5 --knn 5 --follow")

    def test_released_state_keeps_its_velocities(self):
        self.call(self.both("station")[0], self.MOVING, "--step 0 --state old --to /dev/null")
        shutil.copytree(self.folder / "old", self.folder / "new")
        found = []
        for station, name in zip(self.both("station"), ("old", "new")):
            self.call(station, self.MOVING, "--step 0 --state", name, "--to", f"{name}.air")
            found.append({r["id"]: r for r in self.answer("--from", f"{name}.air", "--bbox 0,0,9000,9000")["results"]})
        self.assertEqual(found[1].keys(), found[0].keys())
        self.assertGreater(sum(r["speed"] > 1 for r in found[0].values()), 5)
        for name, old in found[0].items():
            self.assertAlmostEqual(found[1][name]["speed"], old["speed"], delta=0.05 * old["speed"])

    def test_a_released_alarm_runs_on_todays_shared_library(self):
        """A program that names a format holds a copy of it, of the size that the release gave it."""
        self.write("alarm.c", ALARM_PROGRAM)
        self.call(self.need("cc"), "alarm.c -no-pie -fno-pie -o alarm -I", self.source / "client_sdk/include", "-L", self.built, "-lairdex")
        self.call("station", self.MOVING, "--to a.air")
        printed = [self.call(self.folder / "alarm", input=(self.folder / "a.air").read_bytes(), env={"LD_LIBRARY_PATH": str(folder)})
                   for folder in (self.built, BUILD)]
        self.assertGreater(printed[0].stdout.count(b"closest"), 5)
        self.assertEqual((printed[1].stdout, printed[1].stderr), (printed[0].stdout, b""))
