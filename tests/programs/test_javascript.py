"""The JavaScript package, as `npm pack` makes it, installed outside the checkout."""
import fcntl
import json
import re
import subprocess

from support import FORMATS, ROOT, Case

LISTEN = """
import {listen} from "airdex";
import {createReadStream} from "node:fs";
const all = [];
for (const [file, options] of JSON.parse(process.argv[2])) {
    const answers = [];
    try {
        for await (const answer of listen(createReadStream(file, {highWaterMark: 1001}), options))
            answers.push(answer);
        all.push(answers);
    } catch (error) {
        all.push(error.message);
    }
}
console.log(JSON.stringify(all));
"""
HERE = {"lon": 10.04, "lat": 54.05}
STILL = [{**HERE, "knn": 5}, {**HERE, "radius": 1500}, {**HERE, "window": 2000}, {"bbox": [10, 54, 10.03, 54.02]}, {**HERE, "knn": 3, "follow": True}]
MOVING = [{**HERE, "knn": 3, "category": "tug"}, {**HERE, "knn": 3, "ignore": ["54", "55"]}, {**HERE, "knn": 3, "at": 120}, {**HERE, "radius": 3000, "count": True},
          {**HERE, "approach": 500, "ahead": 600, "speed": 5, "course": 30, "cautious": True, "follow": True}, {**HERE, "knn": 1, "timeline": True, "ahead": 300},
          {**HERE, "radius": 9000, "hotspots": 2, "cell": 2000}, {**HERE, "radius": 9000, "overview": 4}, 
          {**HERE, "trip": ["tug", "ferry"], "toLon": 10.01, "toLat": 54.01}, {**HERE, "knn": 2, "waitDetails": True}, {**HERE, "knn": 2, "follow": True, "every": 30}]


def words_of(options):
    for key, value in options.items():
        name = "--" + re.sub("[A-Z]", lambda letter: "-" + letter[0].lower(), key)
        for each in value if key == "ignore" else [value]:
            yield name if each is True else f"{name}={','.join(map(str, each)) if isinstance(each, list) else each}"


class Package(Case):
    def setUp(self):
        super().setUp()
        self.write("a.csv", "id,lon,lat,time,kind,name\n" + "".join(
            f"{n},{10 + n % 10 / 100 + n % 3 * time / 1e5:.5f},{54 + n // 10 / 100:.5f},{1e9 + time:.0f},{['tug', 'ferry'][n % 2]},Ærø {n}\n"
            for time in range(0, 400, 20) for n in range(100)))
        home = self.folder
        (home / "package.json").write_text('{"type": "module"}')
        quiet = ["--offline", "--no-audit", "--no-fund", "--no-update-notifier", f"--cache={home}/cache"]
        self.need("wasm-ld")
        with open(ROOT / "scripts/web") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)  # Packing puts files beside the sources for a while.
            subprocess.run([self.need("npm"), "pack", *quiet, f"--pack-destination={home}"], cwd=ROOT / "client_sdk/web/package", check=True, capture_output=True)
        subprocess.run(["npm", "install", *quiet, *home.glob("*.tgz")], cwd=home, check=True, capture_output=True)

    def node(self, source):
        script = self.folder / f"{self._testMethodName}.js"
        script.write_text(source)
        return json.loads(self.call(self.need("node"), script).stdout)

    def listened(self, cases):
        (self.folder / "listen.js").write_text(LISTEN)
        done = subprocess.run([self.need("node"), self.folder / "listen.js", json.dumps(cases)], cwd=self.folder, capture_output=True, check=True)
        return json.loads(done.stdout)

    def record(self, more=""):
        self.call("station", "a.csv --index motion --category-column kind --keep name --begin 1000000060 --cycles 5 --to", f"audio:{self.folder}/a.wav",
                  "--also-to a.air", more)

    def test_it_gives_the_listeners_answers_on_captures(self):
        for index in FORMATS:
            self.call("station", "a.csv --cycles 3 --keep name --index", index, "--to", f"{index}.air")
        self.record()
        cases = [(f"{index}.air", options) for index in FORMATS for options in STILL] + [("a.air", options) for options in MOVING]
        for (name, options), answers in zip(cases, self.listened(cases)):
            with self.subTest(name=name, options=options):
                self.assertEqual(answers, self.answers("--from", name, *words_of(options)))
                self.assertTrue(answers[0]["complete"])

    def test_it_gives_the_listeners_answers_on_sound(self):
        self.record()
        cases = [("a.wav", options) for options in (STILL[0], STILL[4], MOVING[4])]
        for (_, options), answers in zip(cases, self.listened(cases)):
            expected = self.answers("--from audio:a.wav", *words_of(options))
            self.assertEqual([(a["cycle"], a["complete"], a["results"]) for a in answers], [(a["cycle"], a["complete"], a["results"]) for a in expected])
            self.assertTrue(answers[0]["results"])

    def test_mistakes_are_told_in_its_own_words(self):
        self.record()
        self.write("empty", "")
        (self.folder / "cut.wav").write_bytes((self.folder / "a.wav").read_bytes()[:9000])
        wrong = [("a.air", {**HERE, "knn": 0}, "knn"), ("a.air", {**HERE, "nearest": 4}, "nearest"), ("a.air", {"knn": 4}, "give lon and lat"),
                 ("a.air", {"lon": 10, "knn": 4}, "two numbers"), ("a.air", {"lon": 200, "lat": 0, "knn": 4}, "-180 to 180"),
                 ("a.air", {**HERE, "trip": ["tug"]}, "toLon"), ("a.csv", STILL[0], "no station"), ("empty", STILL[0], "no station"), ("cut.wav", STILL[0], "no station")]
        for (_, _, part), said in zip(wrong, self.listened([case[:2] for case in wrong])):
            self.assertIn(part, said)
            self.assertNotIn("--", said)

    def test_a_receiver_hears_its_own_modulator_sleeps_and_carries_results_forward(self):
        self.record()
        seen = self.node("""
            import {Modulator, Receiver} from "airdex";
            import {readFileSync} from "node:fs";
            const capture = readFileSync("a.air");
            const modulator = await Modulator.open({sampleRate: 44100, callsign: "N0CALL"});
            const receiver = await Receiver.open({sampleRate: 44100});
            const answers = [];
            const query = receiver.ask({lon: 10.04, lat: 54.05, knn: 3, follow: true}, answer => answers.push(answer) === 3 && query.cancel());
            for (let at = 0; at < capture.length; at += 256)
                receiver.hearSound(modulator.packet(capture.subarray(at, at + 256)));
            const mover = answers[2].results.find(result => result.speed);
            const at = receiver.secondsAt(answers[2]);
            console.log(JSON.stringify({answers, mover, state: receiver.state, now: receiver.estimate(mover, at), later: receiver.estimate(mover, at + 100)}));""")
        self.assertEqual([answer["complete"] for answer in seen["answers"]], [True] * 3)
        self.assertEqual((seen["state"]["station"]["objects"], seen["state"]["link"]), (100, "following"))
        self.assertGreater(seen["state"]["slept"], 0.5)
        self.assertAlmostEqual(seen["now"]["lon"], seen["mover"]["lon"])
        self.assertAlmostEqual(seen["later"]["lon"] - seen["now"]["lon"], int(seen["mover"]["id"]) % 3 / 1e3, delta=2e-4)
        self.assertGreater(seen["later"]["uncertainty"], seen["now"]["uncertainty"])

    def test_its_types_take_a_right_program_and_refuse_a_wrong_one(self):
        program = """import {listen} from "airdex";
            for await (const answer of listen(new Uint8Array(), {lon: 1, lat: 2, knn: %s})) console.log(answer.results[0].id?.length);"""
        for name, value, status in (("right.ts", "4", 0), ("wrong.ts", "'4'", 2)):
            (self.folder / name).write_text(program % value)
            said = self.call(self.need("tsc"), "--strict --noEmit --target es2022 --module nodenext", self.folder / name, status=status).stdout
        self.assertIn(b"'string' is not assignable to type 'number'", said)

    def test_it_has_the_librarys_version(self):
        version = json.loads((self.folder / "node_modules/airdex/package.json").read_text())["version"]
        self.assertIn(version, self.call("listen", "--version").stdout.decode())
