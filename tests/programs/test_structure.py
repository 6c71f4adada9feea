"""The rules by which the sources are laid out. docs/design.md explains them."""
import collections
import graphlib
import re
import unittest

from support import ROOT

# From the bottom up. A file may include from its own level or a lower one.
LEVELS = ["index_formats", "platform", "client_sdk/include", "client_sdk/link", "client_sdk/query",
          "client_sdk/features client_sdk/questions client_sdk/stations client_sdk/ports", "client_sdk/listener",
          "client_sdk/web", "broadcaster", "channel_sim"]
PUBLIC_HEADERS = {"airdex_sound.h": "client_sdk/include/airdex_sound.h", "airdex.h": "client_sdk/include/airdex.h", "airdex_broadcaster.h": "broadcaster/include/airdex_broadcaster.h"}
DEVICE_CORE = ("client_sdk/link", "client_sdk/query", "client_sdk/features", "client_sdk/questions", "client_sdk/stations", "client_sdk/ports", "index_formats/air",
               "index_formats/search")
HOST_ONLY = ("platform", "index_formats/build", "index_formats/memory")
SDK_INSIDES = ("client_sdk/link", "client_sdk/query", "client_sdk/features", "client_sdk/questions", "client_sdk/stations")


def level_of(path):
    return next((level for level, folders in enumerate(LEVELS) if path.startswith(tuple(folders.split()))), None)


def sources():
    names = [str(path.relative_to(ROOT)) for folders in LEVELS for folder in folders.split() for path in (ROOT / folder).rglob("*.[ch]")]
    return {name: (ROOT / name).read_text() for name in names}


def includes(texts):
    """Each include of one of the project's headers by one of its files."""
    for name, text in texts.items():
        for header in re.findall(r'#include "(.*\.h)"', text):
            header = PUBLIC_HEADERS.get(header, header)
            if level_of(header) is not None:
                yield name, header


def breaches(texts):
    found = []
    folders = {}
    for name, header in includes(texts):
        if level_of(header) > level_of(name):
            found.append(f"{name} includes upward: {header}")
        if name.startswith("platform") and header.startswith(("index_formats/build", "index_formats/search")):
            found.append(f"{name} knows the builders or the search: {header}")
        if (name.startswith(DEVICE_CORE) or re.search(r"/read\w*\.[ch]$", name)) and header.startswith(HOST_ONLY):
            found.append(f"{name} runs on devices, and includes {header}")
        if name.startswith(("channel_sim", "broadcaster")) and header.startswith(SDK_INSIDES):
            found.append(f"{name} goes round airdex.h: {header}")
        own, other = name.rpartition("/")[0], header.rpartition("/")[0]
        if own != other:
            folders.setdefault(own, set()).add(other)
    try:
        graphlib.TopologicalSorter(folders).prepare()
    except graphlib.CycleError as circle:
        found.append("folders include in a circle: " + " < ".join(circle.args[1]))
    return found


class Structure(unittest.TestCase):
    def test_no_file_includes_upward_or_in_a_circle(self):
        self.assertGreater(len(sources()), 150)
        self.assertEqual(breaches(sources()), [])

    def test_each_kind_of_breach_is_found(self):
        for name, header, complaint in (("client_sdk/link/a.c", "client_sdk/query/query.h", "upward"),
                                        ("platform/io/a.c", "index_formats/build/edition.h", "builders"),
                                        ("client_sdk/query/a.c", "platform/io/clock.h", "devices"),
                                        ("channel_sim/model/a.c", "client_sdk/query/query.h", "round airdex.h"),
                                        ("platform/text/a.c", "platform/io/file.h", "circle")):
            self.assertIn(complaint, " ".join(breaches({**sources(), name: f'#include "{header}"'})))

    def test_only_a_main_exits_unless_memory_runs_out(self):
        exiting = [name for name, text in sources().items() if re.search(r"\b(exit|_Exit|_exit|adx_fault_report)\(", text)]
        self.assertCountEqual([name for name in exiting if not name.endswith("/main.c")],
                              ["platform/text/log.c", "platform/text/log.h"])

    def test_only_the_query_layer_touches_a_querys_fields(self):
        for name, text in sources().items():
            if not name.startswith("client_sdk/query"):
                self.assertNotIn('"client_sdk/query/state.h"', text, name)

    def test_a_folder_of_many_files_has_subfolders(self):
        folders = collections.Counter(name.rpartition("/")[0] for name in sources())
        self.assertEqual({folder: count for folder, count in folders.items() if count > 16}, {})

    def test_only_the_core_touches_a_stations_fields(self):
        insiders = {name.rpartition("/")[0] for name, header in includes(sources()) if header.endswith(("station/internal.h", "scheduler.h"))}
        self.assertEqual(insiders, {"broadcaster/core/cycles", "broadcaster/core/intake", "broadcaster/core/station"})

    def test_the_core_names_no_option_and_frees_only_within_its_heap(self):
        for name, text in sources().items():
            if name.startswith("broadcaster/core"):
                self.assertNotRegex(text, r"--[a-z]{2,}(?![\w>.\])])|adx_log|adx_fault", name)
            if name.startswith(("broadcaster/core", "index_formats")) and not name.endswith(("heap.c", "heap.h", "library/broadcaster.c")):
                self.assertNotRegex(text, r"(?<![\w.>])(free|malloc|calloc|realloc|strdup)\(", name)

    def test_no_query_reads_the_bits_of_a_format(self):
        for name, header in includes(sources()):
            if not name.startswith("index_formats"):
                self.assertRegex(header, r"^(?!index_formats/)|^index_formats/(air|search|build|memory)/", name)
