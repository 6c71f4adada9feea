"""The docs' code works, and their links lead somewhere."""
import re
import shutil

from support import ROOT, Case


class Docs(Case):
    def test_the_worked_examples_compile_and_work(self):
        copy = self.folder / "copy"
        shutil.copytree(ROOT, copy, ignore=lambda folder, names: [n for n in names if folder == str(ROOT) and n.startswith(("build", "."))])
        (copy / "index_formats/strips").mkdir()
        for name, code in zip(("build.c", "read.c"), re.findall(r"```c\n(.*?)```", (ROOT / "docs/adding-an-index.md").read_text(), re.S)):
            (copy / "index_formats/strips" / name).write_text(code)
        for code, name in re.findall(r"```c\n(/\* (\S+) \*/\n.*?)```", (ROOT / "docs/extending.md").read_text(), re.S):
            (copy / name).parent.mkdir(exist_ok=True)
            (copy / name).write_text(code)
        for name, row, before in (("index_formats/formats.def", "FORMAT(strips)\nFORMAT(drift)\n", "FORMAT(flat)"),
                                  ("broadcaster/feeds/readers.def", "READER(pos)\n", "READER(csv)"),
                                  ("client_sdk/listener/program/screens/screens.def", "SCREEN(points)\n", "SCREEN(json)"),
                                  ("client_sdk/listener/kind.h", "KIND(ring, extra) ", "KIND(plain, extra)")):
            (copy / name).write_text((copy / name).read_text().replace(before, row + before))
        tests = self.build("built", copy, "-DAIRDEX_TESTS=ON -DCMAKE_BUILD_TYPE=Debug") / "bin/airdex-tests"
        names = [name for name in self.call(tests, "--list").stdout.decode().split() if name.endswith(".strips")]
        self.assertGreater(len(names), 20)
        for name in names:
            self.call(tests, name)

        self.check_extensions(tests.parent)

    def check_extensions(self, programs):
        station, listen, sim = (programs / f"airdex-{name}" for name in ("station", "listen", "sim"))
        self.write("a.pos", "POS near 10.001 50\nPOS broken\nPOS mid 10.01 50\nPOS far 10.1 50\n")
        self.assertIn("POS ID LON LAT", self.call(station, "a.pos --cycles 2 --to a.air").said)
        ring = "--from a.air --lon 10 --lat 50 --radius 2000 --beyond 500"
        self.assertEqual(self.call(listen, ring, "--print points").stdout, b"POINT (10.01000 50.00000)\ncomplete\n")
        self.assertIn(b'"miles": 0.39', self.call(listen, ring, "--json").stdout)
        self.assertIn("--knn does not go with --beyond", self.call(listen, ring, "--knn 1", status=2).said)
        self.assertIn(b" 0 wrong", self.call(sim, "run towns:2000 --radius 900 --beyond 400 --places objects --clients 50").stdout)
        self.write("a.csv", "id,x,y,speed_ms,course\ncoming,3000,0,10,270\nleaving,900,0,10,90\n")
        self.call(station, "a.csv --index drift --cycles 2 --to a.air")
        alarm = self.call(listen, "--from a.air --x 0 --y 0 --approach 500 --ahead 600 --json").stdout
        self.assertEqual(re.findall(rb'"id": "(\w+)"', alarm), [b"coming"])
        self.assertIn("--trail", self.call(listen, "--from a.air --x 0 --y 0 --past 60 --knn 1", status=1).said)

    def test_links(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / (path or page.name)
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
                self.assertIn(anchor, [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], page.name)
