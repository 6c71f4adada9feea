"""What the questions about time and doubt cost, and how near they come to the truth."""
import csv
import json
import math
import random
import statistics

from fresh import TRACES, apart, epoch, run, sail, truths
from on_air import have, simulate
from support import DATA

PAST_S, RADIUS_M, CLIENTS = 900, 400, 100


def capture(name, options):
    return run("station", DATA / name, *options.split(), "--unpaced", "--to", "-")


def ask(air, query):
    return json.loads(run("listen", "--from", "-", "--json", *query.split(), given=air))


def passers():
    """A ship came by if its track, straight between its reports, did so at a whole second."""
    name, columns, *_ = TRACES["ships"]
    options = "--index motion --begin 2020-06-30T00:30:00Z --ttl 400 --step 0 --cycles 3"
    air = capture(name, f"{options} --trail {PAST_S}")
    trail_buckets = ask(air, "--inspect")["cycle_buckets"] - ask(capture(name, options), "--inspect")["cycle_buckets"]
    now, draw = epoch("2020-06-30T00:30:00Z"), random.Random(1)
    world = truths(DATA / name, columns, [now - ago for ago in range(PAST_S, -1, -1)], until=now)
    movers = [place for objects in world for place, moves in objects.values() if moves]
    came = named = missed = heard = 0
    for _ in range(CLIENTS):
        here = sail(draw.choice(movers), draw.uniform(0, 600), draw.uniform(0, 360))
        answer = ask(air, f"--lon={here[0]} --lat={here[1]} --past {PAST_S} --radius {RADIUS_M}")
        wanted = {ship for objects in world for ship, (place, _) in objects.items() if apart(here, place) <= RADIUS_M}
        given = {result["id"] for result in answer["results"]}
        came, named, missed, heard = came + len(wanted), named + len(given), missed + len(wanted - given), heard + answer["tuning"]
    return [f"{heard / CLIENTS:.1f}", f"{missed} of {came} missed; {named / came:.2f} named for each; all trails take {trail_buckets} buckets"]


def medoids(index):
    with open(DATA / "greece_plane.csv") as rows:
        places = [(float(row["x"]), float(row["y"])) for row in csv.DictReader(rows)]
    answer = ask(capture("greece_plane.csv", f"--index {index} --cycles 4"), "--x 0 --y 0 --overview 16")
    mean_m = statistics.mean(min(math.dist(place, (r["x"], r["y"])) for r in answer["results"]) for place in places)
    return [answer["tuning"], f"a mean distance of {mean_m:,.0f} m"]


def questions():
    yield "Work | `tuning` | Also"
    crowd = "--index motion --confidence-column sure"
    nearest = simulate("skew:100000", f"{crowd} --knn 4")["tuning"]
    for label, query in (("The 4 most relevant", "--knn 4 --lifetime 600 --travel-speed 10"), ("The likely nearest at 0.05", "--likely 0.05")):
        tuning = simulate("skew:100000", f"{crowd} {query}")["tuning"]
        yield [f"{label}, in skew:100000", f"{tuning:.1f}", f"{tuning / nearest:.2f} of a 4-NN's"]
    if not all(map(have, ("US vessels", "Greece", "Austin"))) or not (DATA / TRACES["ships"][0]).exists():
        return
    approach = simulate("US vessels", "--index motion --places movers --approach 500 --ahead 600")
    yield ["An approach of 500 m within 10 minutes, near moving US vessels", f"{approach['tuning']:.1f}", f"of a cycle of {approach['cycle_buckets']}"]
    yield ["Which ships came within 400 m in the last 15 minutes", *passers()]
    plain, trailed = (simulate("Austin", f"--index motion --places movers --knn 4 {more}")["tuning"] for more in ("", f"--trail {PAST_S}"))
    yield ["Austin's 4-NN, beside trails of 15 minutes", f"{trailed:.1f}", f"{trailed / plain:.2f} of that without them"]
    for index in ("pack", "motion"):
        yield [f"16 medoids of Greece, on `{index}`", *medoids(index)]
