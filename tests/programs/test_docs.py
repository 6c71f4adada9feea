"""The docs' code works, and their links lead somewhere."""
import re
import shutil

from support import ROOT, Case


class Docs(Case):
    def test_the_index_of_the_walk_through_passes_the_shared_tests(self):
        copy = self.folder / "copy"
        shutil.copytree(ROOT, copy, ignore=lambda folder, names: [n for n in names if folder == str(ROOT) and n.startswith(("build", "."))])
        (copy / "index_formats/strips").mkdir()
        for name, code in zip(("build.c", "read.c"), re.findall(r"```c\n(.*?)```", (ROOT / "docs/adding-an-index.md").read_text(), re.S)):
            (copy / "index_formats/strips" / name).write_text(code)
        with open(copy / "index_formats/formats.def", "a") as table:
            table.write("FORMAT(strips)\n")
        tests = self.build("built", copy, "-DAIRDEX_TESTS=ON -DCMAKE_BUILD_TYPE=Debug") / "bin/airdex-tests"
        names = [name for name in self.call(tests, "--list").stdout.decode().split() if name.endswith(".strips")]
        self.assertGreater(len(names), 20)
        for name in names:
            self.call(tests, name)

    def test_links(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / (path or page.name)
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
                self.assertIn(anchor, [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], page.name)
