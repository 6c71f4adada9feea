"""Runs benchmarks by name, and prints Markdown."""
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "programs"))
import fresh  # noqa: E402
import on_air  # noqa: E402
import questions  # noqa: E402
import sound  # noqa: E402
import speed  # noqa: E402

BENCHMARKS = {f.__name__: f for f in (on_air.pack, fresh.motion, fresh.lanes, fresh.ways, fresh.trust, questions.questions, on_air.published, on_air.features, on_air.radios, on_air.clocks,
                                      sound.sound, speed.build, speed.intake, speed.ais, speed.simulator, speed.soak)}
names = sys.argv[1:] or list(BENCHMARKS)[:-1]
if unknown := set(names) - set(BENCHMARKS):
    sys.exit(f"bench: there is no {unknown.pop()}; there are {', '.join(BENCHMARKS)}")
for name in names:
    print(f"\n## {name}")
    for row in BENCHMARKS[name]():
        if isinstance(row, str):
            print(f"\n| {row} |\n|---|" + "--:|" * row.count("|"))
        else:
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
