"""What clients hear and wait for. Each benchmark yields a table's heading as text, and then its rows."""
import functools
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from support import BUILD, DATA

MEASURES = ("index_tuning", "tuning", "latency")
GRIDS = (2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)
SCRATCH = tempfile.TemporaryDirectory()
SOURCES = {"Greece": [DATA / "greece_plane.csv"], "Berlin": [DATA / "berlin_pois.csv"],
           "Austin": [DATA / "austin_buses.csv", "--begin=2017-03-21T08:00:00-05:00", "--step=0"],
           "US vessels": [DATA / "us_vessels.csv", "--begin=2022-01-03T00:20:00", "--step=0"],
           "strays": [Path(SCRATCH.name, "strays.csv")]}
STILL, MOVING = "--cycles 50 --clients 400 --client-agility 0.5", "--cycles 50 --clients 400 --client-agility 0.5 --object-agility 0.5"


def have(name):
    found = name not in SOURCES or SOURCES[name][0].exists()
    if not found:
        print(f"bench: skipping {name}, since there is no {SOURCES[name][0]}", file=sys.stderr)
    return found


@functools.cache
def simulate(name, options):
    run = subprocess.run([BUILD / "bin/airdex-sim", "run", *SOURCES.get(name, [name]), "--clients=5000", *options.split(), "--json"],
                         capture_output=True, text=True)
    if run.returncode != 0:
        sys.exit(run.stderr)
    return {key: value["mean"] if isinstance(value, dict) else value for key, value in json.loads(run.stdout).items()}


def best_grid(name, options):
    """Goes up through the grids until the cost has clearly turned."""
    costs = {}
    for grid in GRIDS:
        costs[grid] = simulate(name, f"{options} --index bgi --grid {grid}")["index_tuning"]
        if costs[grid] > 1.5 * min(costs.values()):
            break
    return min(costs, key=costs.get)


def against_bgi(name, options, width=""):
    options += " --record 128" * ("--record" not in options)
    grid = best_grid(name, f"{options} {width}")
    ours, theirs = simulate(name, options), simulate(name, f"{options} {width} --index bgi --grid {grid}")
    return grid, ours, [ours[m] / theirs[m] for m in MEASURES]


def pack():
    yield "Work | BGI's grid | `index_tuning` | `tuning` | `latency` | Latency, of DSI's | The three, of narrow BGI's"
    works = [("Greece", "4-NN", "--knn 4"), ("Greece", "50 km² window", "--window 7071"), ("skew:100000", "4-NN", "--knn 4"),
             ("skew:100000", "4-NN near objects", "--knn 4 --places objects")]
    works += [(name, f"monitor, {kind} objects", f"--knn 4 {how}") for kind, how in (("still", STILL), ("moving", MOVING))
              for name in ("Greece", "skew:100000")]
    for name, work, options in filter(lambda w: have(w[0]), works):
        grid, ours, ratios = against_bgi(name, options)
        of_dsi = "" if "monitor" in work else f"{ours['latency'] / simulate(name, options + ' --record 128 --index dsi')['latency']:.2f}"
        yield [f"{name}, {work}", grid, *(f"{r:.2f} ({ours[m]:,.{m != 'latency':d}f})" for r, m in zip(ratios, MEASURES)), of_dsi,
               ", ".join(f"{r:.2f}" for r in against_bgi(name, options, "--narrow")[2])]

    yield "Monitor on still objects, `index_tuning` | BGI | BGI, least memory | BGI recomputed | `pack` | `pack`, least memory | `pack` recomputed"
    for name in filter(have, ("Greece", "skew:100000")):
        options = f"--knn 4 {STILL} --record 128"
        indexes = (f"--index bgi --grid {best_grid(name, options)}", "--index pack")
        yield [name, *(f"{simulate(name, f'{options} {index} {how}')['index_tuning']:.1f}" for index in indexes for how in ("", "--memory 0", "--recompute"))]

    draw = random.Random(1)
    spots = [(draw.gauss(0, 3000), draw.gauss(0, 3000)) for _ in range(5000)] + [(3e6, 1e6), (-2e6, 4e6), (1e6, -5e6)]
    SOURCES["strays"][0].write_text("x,y\n" + "".join(f"{x:.0f},{y:.0f}\n" for x, y in spots))
    changes = [f"--bucket {b}" for b in (64, 128, 512, 1024)] + [f"--knn {k}" for k in (1, 16, 32)] + ["--loss 0.1", "--places objects"]
    yield "Data | `index_tuning` | `tuning` | `latency` | The worst `index_tuning` | The worst `tuning` | The worst `latency`"
    for name in filter(have, SOURCES):
        base = "--clients 1000 --knn 4" + " --record 256" * (name == "Berlin") + " --places objects" * (name == "strays")
        cases = {change: against_bgi(name, f"{base} {change}")[2] for change in ["", *changes]}
        worst = [max(cases, key=lambda change: cases[change][m]) for m in range(3)]
        yield [name, *(f"{r:.2f}" for r in cases[""]), *(f"{cases[c][m]:.2f}" + f" at `{c}`" * bool(c) for m, c in enumerate(worst))]


def published():
    names = [name for name in ("Greece", "skew:100000") if have(name)]
    grids = {"Greece": 16, "skew:100000": 64}

    def ratio(options, over, under, measure):
        def cell(name):
            a, b = (simulate(name, f"--record 128 --grid {grids[name]} --index bgi {options} {more}") for more in (over, under))
            return f"{a[measure] / b[measure]:.2f}" + f" ({a['tuning'] / b['tuning']:.2f})" * (measure == "index_tuning")
        return map(cell, names)

    yield "Ratio | The paper | " + " | ".join(names)
    for label, claim, over, measure in [("HCI's tuning", "2 to 3", "hci", "index_tuning"), ("DSI's tuning", "about 10", "dsi", "index_tuning"),
                                        ("the same with `--frame 1`", "", "dsi --frame 1", "index_tuning"),
                                        ("HCI's latency", "1.5 to 2", "hci", "latency"), ("DSI's latency", "0.8 to 0.9", "dsi", "latency")]:
        for work, options in (("4-NN", "--knn 4"), ("window", "--window 7071 --clients 1000")):
            yield [f"{label}, {work}", claim, *ratio(options, f"--index {over}", "", measure)]
    yield ["recomputing to monitoring, still objects", "2 to 7", *ratio(f"--knn 4 {STILL}", "--recompute", "", "index_tuning")]
    yield ["recomputing to monitoring, moving objects", "nearly 2", *ratio(f"--knn 4 {MOVING}", "--recompute", "", "index_tuning")]
    if "Greece" in names:
        yield "BGI on Greece, by grid | " + " | ".join(map(str, GRIDS[3:10]))
        for work, options in (("4-NN", "--knn 4"), ("window", "--window 7071")):
            for measure in ("index_tuning", "latency"):
                yield [f"{work}, `{measure}`", *(f"{simulate('Greece', f'{options} --record 128 --index bgi --grid {g}')[measure]:,.{measure != 'latency':d}f}"
                                                 for g in GRIDS[3:10])]


def features():
    def row(label, figures):
        return [label, f"{figures['cycle_buckets']:,}", *(f"{figures[m]:,.{m != 'latency':d}f}" for m in MEASURES)]

    yield "Work | Buckets on air | `index_tuning` | `tuning` | `latency`"
    if have("Berlin"):
        near = "--knn 4 --places objects"
        yield row("Berlin, 4-NN", simulate("Berlin", near))
        yield row("with `--compress`", simulate("Berlin", near + " --compress"))
        yield row("with `--category-column kwds`", simulate("Berlin", near + " --category-column kwds"))
        for category in ("restaurant", "pharmacy", "hospital"):
            yield row(f"and `--category {category}`", simulate("Berlin", f"{near} --category-column kwds --category {category}"))
        for work, query in (("3.5 km window", "--window 3500"), ("400-NN", "--knn 400")):
            for plan in ("all", "site", "area"):
                yield row(f"Berlin on 20 stations, {work}, `{plan}`",
                          simulate("Berlin", f"--stations 20 --keep id --record 128 --clients 400 {query} --plan {plan}"))
    for channels in (2, 4, 6):
        yield row(f"join of {channels} channels", simulate("uniform:1000", "--within 60 --record 128 --clients 20" + " --join uniform:100000" * (channels - 1)))


def clocks():
    yield "Clocks off by up to, ppm | Stated | Complete | mJ an answer | Against an exact clock"
    exact = None
    for drift, stated in ((0, 0), (100, 100), (20000, 20000), (1000, 100), (20000, 2000)):
        f = simulate("towns:200", f"--knn 4 --cycles 40 --clients 200 --lora 7,125 --duty 1 --radio sx1262 --drift {drift} --tolerance-ppm {stated}")
        exact = exact or f["energy_mj"]
        yield [f"{drift:,}", f"{stated:,}", f"{1 - f['incomplete'] / f['answers']:.3f}", f"{f['energy_mj']:.1f}", f"{f['energy_mj'] / exact:.2f}"]


def radios():
    yield "Radio | Rate | `tuning` | of which `guard` | mJ an answer | Days on 2,000 mAh"
    for radio, rate, more in (("cc1101", 38400, "--bucket 64"), ("nrf52840", 2000000, "")):
        for index in ("pack", "bgi", "flat"):
            f = simulate("towns:1000", f"--knn 4 --record 32 --drift 100 --interval 600 --radio {radio} --rate {rate} --index {index} {more}")
            yield [f"{radio}, `{index}`", f"{rate:,}", f"{f['tuning']:.1f}", f"{f['guard']:.1f}", f"{f['energy_mj']:,.2f}", f"{f['battery_days']:,.0f}"]

    monitor = "--knn 4 --record 16 --cycles 20 --clients 200 --client-agility 0.5 --object-agility 0.5 --drift 100 --jitter 20 --radio sx1262"
    yield "`--lora` | `--duty` | Bucket | Slot, s | Cycle, minutes | `tuning` | mJ an answer | Days on 2,000 mAh | Days with `flat`"
    for lora, duty, bucket in (("7,125", 10, 255), ("7,125", 10, 128), ("7,125", 10, 64), ("7,125", 1, 255), ("7,125", 0.1, 128),
                               ("9,125", 10, 255), ("9,125", 1, 255), ("12,125", 10, 255)):
        f, flat = (simulate("towns:200", f"{monitor} --lora {lora} --duty {duty} --bucket {bucket} --index {index}") for index in ("pack", "flat"))
        yield [lora, duty, bucket, f"{f['cycle_seconds'] / f['cycle_buckets']:.1f}", f"{f['cycle_seconds'] / 60:.1f}", f"{f['tuning']:.1f}",
               f"{f['energy_mj']:,.1f}", f"{f['battery_days']:,.0f}", f"{flat['battery_days']:,.0f}"]
