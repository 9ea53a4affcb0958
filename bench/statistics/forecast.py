#!/usr/bin/env python3
"""Hold the forecast against real runs on one and two threads.

For each size it takes the first generated problem that sampling solves in one to four attempts of a
hundred. One long run with --keep-going gives the forecast; many ordinary runs, each with a seed of
its own, give the truth. Run it on two idle cores.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

STRATEGY = "dynamic:beta=0.05"
CHANCES = (0.01, 0.04)
MOST_PROBLEMS = 200
PILOT_ATTEMPTS = 300
FORECAST_ATTEMPTS = 8_000
# Both sides are samples: each has a standard error of about 8%, and the 95% time of more.
TOLERANCE = 1.5


def solve(shopfarm: str, problem: Path, options: str) -> dict[str, Any]:
    command = [shopfarm, "solve", str(problem), "--json", "--quiet", "--strategy", STRATEGY]
    ended = subprocess.run([*command, *options.split()], stdout=subprocess.PIPE, check=False)
    if ended.returncode not in (0, 3, 4):
        sys.exit(f"shopfarm failed with exit code {ended.returncode}")
    result: dict[str, Any] = json.loads(ended.stdout)
    return result


def forecast_of(result: dict[str, Any]) -> dict[str, Any]:
    forecast: dict[str, Any] = result["statistics"]["strategies"][0].get("forecast", {})
    return forecast


def choose_problem(shopfarm: str, size: str, problem: Path) -> int:
    """Write the problem, and return its seed."""
    jobs, machines = size.split("x")
    for seed in range(MOST_PROBLEMS):
        options = f"--jobs {jobs} --machines {machines} --slack 0 --seed {seed}"
        problem.write_bytes(subprocess.check_output([shopfarm, "generate", *options.split()]))
        if solve(shopfarm, problem, "--max-attempts 10")["status"] != "unknown":
            continue
        pilot = solve(shopfarm, problem, f"--keep-going --max-attempts {PILOT_ATTEMPTS}")
        if CHANCES[0] <= forecast_of(pilot)["chance"]["estimate"] <= CHANCES[1]:
            return seed
    sys.exit(f"none of {MOST_PROBLEMS} problems of size {size} has a chance in {CHANCES}")


def compare(shopfarm: str, size: str, problem: Path, runs: int) -> bool:
    """Print a row for each thread count, and return whether the forecast held."""
    seed = choose_problem(shopfarm, size, problem)
    long_run = solve(shopfarm, problem, f"--keep-going --max-attempts {FORECAST_ATTEMPTS}")
    forecast = forecast_of(long_run)
    chance = forecast["chance"]["estimate"]
    holds = True
    for predicted in forecast["times"][:2]:
        threads = predicted["threads"]
        results = [
            solve(shopfarm, problem, f"--threads {threads} --seed {1000 * threads + run}")
            for run in range(runs)
        ]
        times = [result["statistics"]["elapsed_seconds"] for result in results]
        pairs = [
            (predicted["expected_seconds"], statistics.mean(times)),
            (predicted["p95_seconds"], statistics.quantiles(times, n=20)[-1]),
        ]
        intervals = [forecast_of(result)["chance"] for result in results]
        covered = sum(interval["low"] <= chance <= interval["high"] for interval in intervals)
        cells = [f"{size}, seed {seed}", f"{chance:.1%}", str(threads)]
        cells += [f"{1000 * seconds:.0f} ms" for pair in pairs for seconds in pair]
        print(f"| {' | '.join(cells)} | {covered / runs:.0%} |", flush=True)
        holds &= all(1 / TOLERANCE < told / seen < TOLERANCE for told, seen in pairs)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shopfarm", help="a release build")
    parser.add_argument("--sizes", nargs="+", default=["16x5", "25x5"], help="JOBSxMACHINES")
    parser.add_argument("--runs", type=int, default=150, help="for each size and thread count")
    arguments = parser.parse_args()
    print("| problem | chance | threads | expected | real mean | 95% time | real 95% | covered |")
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.json")
        held = [
            compare(arguments.shopfarm, size, problem, arguments.runs) for size in arguments.sizes
        ]
    if not all(held):
        print(f"The forecast is off by more than a factor of {TOLERANCE}.", file=sys.stderr)
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
