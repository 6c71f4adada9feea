#!/usr/bin/env python3
"""run.py BUILD [WORD]...: runs the CUnit and end-to-end tests whose names hold any of the words, side by side."""
import os
import subprocess
import sys
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
PATIENCE_S = 400


def python_tests(suite):
    for item in suite:
        yield from python_tests(item) if isinstance(item, unittest.TestSuite) else [item.id()]


def run(job):
    name, command = job
    try:
        done = subprocess.run(command, cwd=HERE / "programs", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, errors="replace", timeout=PATIENCE_S)
    except subprocess.TimeoutExpired:
        print(f"FAILED {name}: still running after {PATIENCE_S} s", flush=True)
        return "failed"
    if done.returncode != 0:
        print(f"FAILED {name}\n{done.stdout}", flush=True)
        return "failed"
    if "OK (skipped=" in done.stdout:
        print(f"skipped {name}: {done.stdout.split('skipped ', 1)[1].splitlines()[0]}", flush=True)
        return "skipped"
    return "passed"


def main():
    build = Path(sys.argv[1]).resolve()
    os.environ.update(AIRDEX_BUILD=str(build), PYTHONDONTWRITEBYTECODE="1")
    sys.dont_write_bytecode = True
    loader = unittest.TestLoader()
    found = loader.discover(str(HERE / "programs"))
    if loader.errors:
        sys.exit(loader.errors[0])
    jobs = [(name, [sys.executable, "-m", "unittest", "-v", name]) for name in python_tests(found)]
    cunit = build / "bin/airdex-tests"
    jobs += [(name, [cunit, name]) for name in subprocess.check_output([cunit, "--list"], text=True).split()]
    jobs = [job for job in jobs if any(word in job[0] for word in sys.argv[2:] or [""])]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0)) + 1) as pool:
        outcomes = list(pool.map(run, jobs))
    print(", ".join(f"{outcomes.count(kind)} {kind}" for kind in ("passed", "failed", "skipped")))
    return "failed" in outcomes or not outcomes


if __name__ == "__main__":
    sys.exit(main())
