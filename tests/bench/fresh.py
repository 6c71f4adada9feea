"""How well what a receiver shows agrees with where things really are, on a slow channel."""
import bisect
import csv
import json
import math
import random
import statistics
import subprocess
import tempfile
from collections import defaultdict
from datetime import datetime, timezone
from pathlib import Path

from support import BUILD, DATA

BUCKET, K, CLIENTS, GLANCE_S, LENGTH_S, DEGREE_M = 255, 4, 40, 10, 2900, 111195
# The file, its columns of id, longitude, latitude and time, the replay's start, --ttl and --rate.
TRACES = {
    "buses": ("austin_buses.csv", "vehicle_id longitude latitude timestamp", "2017-03-21T08:00:00-05:00", 300, 1200),
    "ships": ("ny_harbor_vessels.csv", "MMSI LON LAT BaseDateTime", "2020-06-30T00:06:00Z", 400, 1200),
    "aircraft": ("swiss_aircraft.csv", "icao24 longitude latitude timestamp", "2018-08-01T11:05:00Z", 30, 300),
}
# The station's options, the loss and the listener's options.
RUNS = [("", 0, ""), ("--predict", 0, ""), ("--index motion", 0, ""), ("--index motion", 0.1, ""), ("--index motion", 0, "--every 240")]


def epoch(text):
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)).timestamp()


def apart(a, b):
    return DEGREE_M * math.hypot((a[0] - b[0]) * math.cos(math.radians(a[1])), a[1] - b[1])


def sail(place, metres, course):
    degrees = metres / DEGREE_M
    return (place[0] + degrees * math.sin(math.radians(course)) / math.cos(math.radians(place[1])),
            place[1] + degrees * math.cos(math.radians(course)))


def truths(path, columns, moments, until=math.inf):
    """For each moment, every object whose fixes before and after it are at most five minutes apart: its place, and whether it moves."""
    fixes, found = defaultdict(list), [{} for _ in moments]
    with open(path, newline="") as rows:
        for name, lon, lat, time in ([row[column] for column in columns.split()] for row in csv.DictReader(rows)):
            if (float(lon) or float(lat)) and epoch(time) <= until:
                fixes[name].append((epoch(time), float(lon), float(lat)))
    for name, track in fixes.items():
        track.sort()
        for (began, *a), (ended, *b) in zip(track, track[1:]):
            for i in range(bisect.bisect_left(moments, began), bisect.bisect_left(moments, ended)) if ended - began <= 300 else ():
                share = (moments[i] - began) / (ended - began)
                found[i][name] = [u + (v - u) * share for u, v in zip(a, b)], apart(a, b) > ended - began
    return found


def run(program, *words, given=None):
    return subprocess.run([BUILD / f"bin/airdex-{program}", *map(str, words)], input=given, capture_output=True, check=True).stdout


def broadcast(trace, options):
    name, _, begin, ttl, rate = trace
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "a.air")
        run("station", DATA / name, "--begin", begin, "--ttl", ttl, "--rate", rate, "--bucket", BUCKET, "--cycles", 400, "--unpaced", "--to", path, *options.split())
        return path.read_bytes()[:int(LENGTH_S * rate / 8 / BUCKET) * BUCKET]


def follow(air, place, loss, options, draw):
    heard = b"".join(air[at:at + BUCKET] if draw.random() >= loss else bytes(BUCKET) for at in range(0, len(air), BUCKET))
    lines = run("listen", "--from", "-", "--bucket", BUCKET, f"--lon={place[0]}", f"--lat={place[1]}", "--knn", K, "--follow", "--trace", "--json",
                *options.split(), given=heard)
    return [answer for answer in map(json.loads, lines.splitlines()) if answer["heard"]]


def measure(trace, moments, world, station, loss, listener):
    air, draw, slot_s = broadcast(trace, station), random.Random(1), BUCKET * 8 / trace[4]
    movers = [place for objects in world for place, moves in objects.values() if moves]
    shares, errors, every = [], [], []
    for _ in range(CLIENTS):
        place = sail(draw.choice(movers), draw.uniform(0, 600), draw.uniform(0, 360))
        answers = follow(air, place, loss, listener, draw)
        every += answers
        for moment, objects in zip(moments, world):
            recent = [a for a in answers if epoch(trace[2]) + (a["heard"][-1] + 1) * slot_s <= moment][-3:]
            best = max(reversed(recent), key=lambda a: a["complete"], default={"results": []})
            shown = {r["id"]: sail((r["lon"], r["lat"]), r.get("speed", 0) * (moment - best["time"]), r.get("course") or 0) for r in best["results"]}
            shares.append(len(shown.keys() & sorted(objects, key=lambda name: apart(place, objects[name][0]))[:K]) / K)
            errors += [apart(at, objects[name][0]) for name, at in shown.items() if name in objects and objects[name][1]]
    return (f"{statistics.mean(shares):.2f} | {statistics.median(errors):,.0f} | {statistics.mean(a['index_tuning'] for a in every):.1f} | "
            f"{sum(a['tuning'] for a in every) / CLIENTS / LENGTH_S * 60:.1f}")


def wait_for_details(air, *query):
    return json.loads(run("listen", "--from", "-", *query, "--wait-details", "--json", given=air))["latency"]


def waits_for_details(trace, world):
    """In cycles of `pack`: for all objects of a replay that is held still, and on average for the nearest of a running one."""
    cycle = json.loads(run("listen", "--from", "-", "--inspect", "--json", given=broadcast(trace, "")))["cycle_buckets"]
    air, draw = broadcast(trace, "--index motion"), random.Random(1)
    places = [draw.choice(list(world[0].values()))[0] for _ in range(CLIENTS)]
    nearest = statistics.mean(wait_for_details(air, f"--lon={lon}", f"--lat={lat}", "--knn", K) for lon, lat in places)
    everything = wait_for_details(broadcast(trace, "--index motion --step 0"), "--bbox=-180,-90,180,90")
    return [f"{everything / cycle:.1f}", f"{nearest / cycle:.1f}"]


def held_window(options):
    figures = json.loads(run("sim", "run", DATA / "greece_plane.csv", "--record", 128, "--window", 3535, "--places", "objects", "--object-agility", 0.5,
                             "--clients", 400, "--json", *options.split()))
    return [f"`{options}`", f"{1 - figures['incomplete'] / figures['answers']:.2f}", f"{figures['tuning']['mean']:,.0f}"]


def motion():
    if not all((DATA / name).exists() for name in ["greece_plane.csv", *(trace[0] for trace in TRACES.values())]):
        print("skipped: the sample data is absent; AIRDEX_DATA names its folder")
        return
    waits = []
    yield "Trace | Station | Loss | Listener | Found | Error, m | Index buckets an answer | Buckets a minute"
    for name, trace in TRACES.items():
        moments = [epoch(trace[2]) + after for after in range(LENGTH_S // 4, LENGTH_S, GLANCE_S)]
        world = truths(DATA / trace[0], trace[1], moments)
        for station, loss, listener in RUNS:
            yield [name, f"`{station or '--index pack'}`", loss, listener and f"`{listener}`", measure(trace, moments, world, station, loss, listener)]
        waits.append([name, *waits_for_details(trace, world)])
    yield "Trace | Details of all objects | Of the 4 nearest"
    yield from waits
    yield "Options | Complete | Tuning"
    yield from map(held_window, ("--loss 0", "--loss 0.05", "--loss 0.05 --hold 4"))

def ways():
    yield "Trace, bit/s | Straight | `--ways` | and `--line-column`"
    for name, rate in (("buses", 1200), ("buses", 163), ("buses", 51), ("ships", 163), ("aircraft", 163)):
        trace = (*TRACES[name][:4], rate)
        if not (DATA / trace[0]).exists():
            print("skipped: the sample data is absent; AIRDEX_DATA names its folder")
            return
        moments = [epoch(trace[2]) + after for after in range(LENGTH_S // 4, LENGTH_S, GLANCE_S)]
        world = truths(DATA / trace[0], trace[1], moments)
        options = ["", "--ways", *["--ways --line-column route_id"] * (name == "buses")]
        figures = [measure(trace, moments, world, "--index motion " + more, 0, "").split(" | ") for more in options]
        yield [f"{name}, {rate:,}", *(f"{found}, {error} m" for found, error, *_ in figures)]


def lanes():
    yield "Trace, bit/s | `motion` | `lanes` | `lanes --ways`"
    for name, rate, loss, listener in (("ships", 1200, 0, ""), ("ships", 163, 0, ""), ("ships", 163, 0.1, ""), ("ships", 163, 0, "--every 240"), ("ships", 51, 0, ""),
                                       ("buses", 1200, 0, ""), ("buses", 163, 0, ""), ("buses", 51, 0, ""), ("aircraft", 163, 0, "")):
        trace = (*TRACES[name][:4], rate)
        if not (DATA / trace[0]).exists():
            print("skipped: the sample data is absent; AIRDEX_DATA names its folder")
            return
        moments = [epoch(trace[2]) + after for after in range(LENGTH_S // 4, LENGTH_S, GLANCE_S)]
        world = truths(DATA / trace[0], trace[1], moments)
        figures = [measure(trace, moments, world, "--index " + more, loss, listener).split(" | ") for more in ("motion", "lanes", "lanes --ways")]
        label = f"{name}, {rate:,}" + f", {loss:.0%} lost" * (loss > 0) + f", `{listener}`" * bool(listener)
        yield [label, *(f"{found}, {error} m, {heard}" for found, error, _, heard in figures)]


def trust():
    def simulate(name, *query):
        file, _, begin, ttl, rate = TRACES[name]
        words = ["run", DATA / file, "--index=motion", f"--begin={begin}", f"--ttl={ttl}", f"--rate={rate}", f"--bucket={BUCKET}",
                 "--places=movers", "--clients=200", "--cycles=100", "--json", *query]
        return json.loads(subprocess.check_output([BUILD / "bin/airdex-sim", *words], stderr=subprocess.DEVNULL))

    names = [name for name in TRACES if (DATA / TRACES[name][0]).exists()]
    yield "Trace | Of the 4 nearest, within their uncertainty"
    for name in names:
        yield [name, f"{simulate(name, '--knn=4')['within_uncertainty']['mean']:.2f}"]
    yield "Alarm, on ships | Encounters warned of | False alarms"
    for more in ([], ["--cautious"]) * ("ships" in names):
        figures = simulate("ships", "--approach=300", "--ahead=600", *more)
        yield ["`--cautious`" if more else "plain", *(f"{figures[key]['mean']:.2f}" for key in ("warned", "false_alarms"))]
