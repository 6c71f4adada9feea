"""The station's and the simulator's time and memory. Each benchmark yields a table's heading as text, and then its rows."""
import contextlib
import json
import os
import random
import re
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from sentences import ship, voyage
from support import BUILD, DATA, FORMATS, channel, free_port, metrics, on_air

APPLIED = 'reports_total{outcome="applied"}'
ROW = 316  # as in flood.c


def numbers(*command):
    return [float(word) for word in subprocess.check_output(list(map(str, command))).split()]


@contextlib.contextmanager
def running(*command, **more):
    with subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL, **more) as process:
        try:
            time.sleep(1)
            yield process
        finally:
            process.terminate()


def build():
    yield "Format | Seconds | `qsort` | Ratio | Bytes an object | Time, of 100,000's | Memory, of 100,000's"
    for index in FORMATS:
        # The sizes take turns, so that a slow spell of the machine does not fall on one alone.
        runs = [numbers(BUILD / "bin/bench-build", index, count) for count in (100000, 1000000) * 3]
        _, small_s, small_bytes, _ = map(min, *runs[0::2])
        sort_s, seconds, all_bytes, beyond = map(min, *runs[1::2])
        yield [f"`{index}`", f"{seconds:.3f}", f"{sort_s:.3f}", f"{seconds / sort_s:.1f}", f"{beyond / 1e6:.0f}",
               f"{seconds / small_s:.1f}", f"{all_bytes / small_bytes:.1f}"]


def redis_rate(moves=1000000):
    draw, port = random.Random(1), free_port()
    commands = (("GEOADD", "fleet", f"{draw.uniform(13, 13.5):.6f}", f"{draw.uniform(52, 52.3):.6f}", str(i % 100000)) for i in range(moves))
    with tempfile.TemporaryFile() as pipeline, running("redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", stdout=subprocess.DEVNULL):
        pipeline.write("".join("*5\r\n" + "".join(f"${len(word)}\r\n{word}\r\n" for word in c) for c in commands).encode())
        pipeline.seek(0)
        began = time.monotonic()
        said = subprocess.check_output(["redis-cli", "-h", "127.0.0.1", "-p", str(port), "--pipe"], stdin=pipeline, text=True)
        assert f"errors: 0, replies: {moves}" in said, said
        return moves / (time.monotonic() - began)


def intake():
    yield "Format | Moves applied a second | Redis's GEOADD | Ratio"
    theirs = redis_rate()
    for index in FORMATS:
        port, http = free_port(), free_port()
        with running(BUILD / "bin/airdex-station", "--space=plane", "--index", index, "--listen", port, "--http", http, "--to", channel()):
            numbers(BUILD / "bin/bench-flood", port, 1)
            time.sleep(0.5)
            before = metrics(http)
            seconds = numbers(BUILD / "bin/bench-flood", port, 10)[2]
            after = metrics(http)
        assert after["objects"] == 100000 and after["buckets_total"] > before["buckets_total"] + 9000
        ours = (after[APPLIED] - before[APPLIED]) / seconds
        yield [f"`{index}`", f"{round(ours, -4):,.0f}", f"{round(theirs, -3):,.0f}", f"{ours / theirs:.1f}"]


def ais():
    yield "Sentences | The station, a second | `gpsdecode`, a second | The station's peak MB"
    draw = random.Random(1)
    block = "".join("".join(voyage(211000000 + n % 2000, f"SHIP {n % 2000}")) if n % 18 == 0 else
                    ship(211000000 + n % 2000, 10 + draw.random(), 54 + draw.random(), 10, 90) for n in range(18000))
    last = ship(299999999, 10, 54)
    for blocks in 20, 200:
        count, log = block.count("\n") * blocks + 1, (block * blocks + last).encode()
        began = time.monotonic()
        subprocess.run(["gpsdecode"], input=log, stdout=subprocess.DEVNULL, check=True)
        theirs_s = time.monotonic() - began
        http = free_port()
        with running(BUILD / "bin/airdex-station", "-", "--index=motion", "--http", http, "--to", channel(), stdin=subprocess.PIPE) as station:
            began = time.monotonic()
            station.stdin.write(log)
            station.stdin.flush()
            while "299999999" not in on_air(http):
                time.sleep(0.01)
            ours_s = time.monotonic() - began
            peak_kb = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{station.pid}/status").read_text())[1])
        yield [f"{count:,}", f"{round(count / ours_s, -3):,.0f}", f"{round(count / theirs_s, -3):,.0f}", peak_kb // 1024]


def simulator():
    yield "Run | Seconds | Peak MB"
    moving = "run skew:100000 --knn 4 --clients 10000 --cycles 100 --object-agility 0.5 --client-agility 0.5 --index"
    with tempfile.TemporaryDirectory() as folder:
        files = [f"--{option}={DATA / name}" for option, name in (("real", "greece_plane.csv"), ("points", "berlin_pois.csv")) if (DATA / name).exists()]
        for label, words in [(f"10,000 clients for 100 cycles, `{index}`", [*moving.split(), index, *["--record=128"] * (index != "motion")])
                             for index in ("pack", "bgi", "motion")] + [
                *[("`worst` on Austin", ["worst", DATA / "austin_buses.csv", "--knn=4"])] * (DATA / "austin_buses.csv").exists(),
                ("`paper --quick`", ["paper", "--quick", "--out", folder, *files])]:
            began = time.monotonic()
            process = subprocess.Popen([BUILD / "bin/airdex-sim", *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            yield [label, f"{time.monotonic() - began:.0f}", usage.ru_maxrss // 1024]


def is_right(answer):
    """The box holds 20 by 20 homes. Every object is where its version puts it, and only those that come and go are missing."""
    homes = {row * ROW + column for row in range(100, 120) for column in range(100, 120)}
    found = {int(r["id"]): r for r in answer["results"]}
    return len(found) == len(answer["results"]) and {i for i in homes if i % 10} <= set(found) <= homes and all(
        (r["x"], r["y"]) == (i % ROW * 100 + (7 * i + 13 * int(r["data"]["v"])) % 41, i // ROW * 100) for i, r in found.items())


def is_near(answer):
    """On motion, an object is carried along x from its fix. So those near the box's sides may be in or out."""
    found = {int(r["id"]): r for r in answer["results"]}
    inner = {row * ROW + column for row in range(100, 120) for column in range(105, 115)}
    return len(found) == len(answer["results"]) and {i for i in inner if i % 10} <= set(found) and all(
        abs(r["x"] - i % ROW * 100) < 500 and r["y"] == i // ROW * 100 for i, r in found.items())


@contextlib.contextmanager
def modem():
    """A KISS modem on loopback. Yields its URL, and a list that holds how many frame delimiters it has been sent."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        ends = [0]

        def drain():
            with server.accept()[0] as connection:
                while data := connection.recv(65536):
                    ends[0] += data.count(b"\xc0")
        threading.Thread(target=drain, daemon=True).start()
        yield f"kiss://127.0.0.1:{server.getsockname()[1]}", ends


def soak_with(index, rate, has_modem, check, seconds):
    port, http, url, megabytes = free_port(), free_port(), channel(), []
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "answers"), "w+") as answers, modem() as (kiss, ends), running(
            BUILD / "bin/airdex-station", "--space=plane", "--index", index, "--listen", port, "--http", http, "--to", url, "--rate", rate,
            *["--also-to", kiss] * has_modem, "--state", folder) as station:
        with running(BUILD / "bin/bench-flood", port, seconds + 5, 100000, stdout=subprocess.PIPE) as flood:
            time.sleep(2)
            with running(BUILD / "bin/airdex-listen", "--from", url, "--bbox=9950,9950,11950,11950", "--follow", "--json", stdout=answers):
                began, before, ends_before = time.monotonic(), metrics(http), ends[0]
                for _ in range(10):
                    time.sleep(seconds / 10)
                    megabytes.append(int(re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{station.pid}/status").read_text())[1]) / 1024)
                taken, after, frames = time.monotonic() - began, metrics(http), (ends[0] - ends_before) / 2
            datagrams, messages, flood_s = map(float, flood.stdout.read().split())
        time.sleep(1)
        last = metrics(http)
        answers.seek(0)
        heard = [json.loads(line) for line in answers]
    sent = after["buckets_total"] - before["buckets_total"] - after["unsent_buckets_total"]
    return {"updates a second": f"{messages / flood_s:,.0f}",
            "rate on air, of `--rate`": f"{sent * 2048 / taken / rate:.4f}",
            "rate at the modem, of `--rate`": f"{frames * 2048 / taken / rate:.4f}" * has_modem,
            "share counted as too late for it": f"{(after['late_buckets_total'] - before['late_buckets_total']) / sent:.4f}" * has_modem,
            "resident MB after a tenth, half and all of the time": f"{megabytes[0]:.0f}, {megabytes[4]:.0f}, {megabytes[9]:.0f}",
            "answers, incomplete, wrong": f"{len(heard)}, {sum(not a['complete'] for a in heard)}, {sum(a['complete'] and not check(a) for a in heard)}",
            "datagrams sent, lost, counted as overflowed": f"{datagrams:,.0f}, {datagrams - last['datagrams_total']:,.0f}, {last['overflowed_datagrams_total']:,.0f}",
            "messages sent, not counted": f"{messages:,.0f}, {messages - sum(v for k, v in last.items() if k.startswith('reports_total')):,.0f}",
            "longest wait of a change to be saved, seconds": f"{last['state_worst_lag_seconds']:.2f}"}


def soak(seconds=int(os.environ.get("AIRDEX_SOAK_SECONDS", 600))):
    pack, motion = soak_with("pack", 2000000, False, is_right, seconds), soak_with("motion", 115200, True, is_near, seconds)
    yield "Measure | `pack` at 2 Mbit/s | `motion` at 115.2 kbit/s, with a KISS modem"
    yield from ([name, pack[name], motion[name]] for name in pack)
