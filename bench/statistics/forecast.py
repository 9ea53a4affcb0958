#!/usr/bin/env python3
"""Hold the forecast against real runs on one and two threads.

For each size it takes the first generated problem that sampling solves in one to four attempts of a
hundred. One long run with --keep-going gives the forecast; many ordinary runs, each with a seed of
its own, give the truth. A forecast is of the search alone, while a run's clock starts with its
process, so start-up is measured apart and taken off. Run it on two idle cores.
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
TIME_COLUMNS = "expected | real mean | 95% time | real 95%"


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


def start_up_seconds(shopfarm: str, problem: Path, threads: int) -> float:
    """What a run of one attempt for each thread spends outside those attempts."""
    options = f"--threads {threads} --keep-going --max-attempts {threads}"
    figures = solve(shopfarm, problem, options)["statistics"]
    return float(figures["elapsed_seconds"] - figures["strategies"][0]["busy_seconds"] / threads)


def compare(shopfarm: str, title: str, problem: Path, threads: int, runs: int) -> bool:
    """Print a row, and return whether the forecast held."""
    results, start_ups = [], []
    for run in range(runs):
        # A machine's speed drifts, and may depend on how many of its cores are busy.
        if run == runs // 2:
            options = f"--threads {threads} --keep-going --max-attempts {FORECAST_ATTEMPTS}"
            forecast = forecast_of(solve(shopfarm, problem, options))
        results.append(
            solve(shopfarm, problem, f"--threads {threads} --seed {1000 * threads + run}")
        )
        start_ups.append(start_up_seconds(shopfarm, problem, threads))
    start_up = statistics.mean(start_ups)
    times = [result["statistics"]["elapsed_seconds"] - start_up for result in results]
    predicted = next(row for row in forecast["times"] if row["threads"] == threads)
    pairs = [
        (predicted["expected_seconds"], statistics.mean(times)),
        (predicted["p95_seconds"], statistics.quantiles(times, n=20)[-1]),
    ]
    chance = forecast["chance"]["estimate"]
    intervals = [forecast_of(result)["chance"] for result in results]
    covered = sum(interval["low"] <= chance <= interval["high"] for interval in intervals)
    cells = [title, f"{chance:.1%}", str(threads)]
    cells += [f"{1000 * seconds:.1f} ms" for seconds in (start_up, *pairs[0], *pairs[1])]
    print(f"| {' | '.join(cells)} | {covered / runs:.0%} |", flush=True)
    return all(1 / TOLERANCE < told / seen < TOLERANCE for told, seen in pairs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shopfarm", help="a release build")
    parser.add_argument("--sizes", nargs="+", default=["16x5", "25x5"], help="JOBSxMACHINES")
    parser.add_argument("--runs", type=int, default=150, help="for each size and thread count")
    arguments = parser.parse_args()
    print(f"| problem | chance | threads | start-up | {TIME_COLUMNS} | covered |")
    print("| --- " * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder, "problem.json")
        held = []
        for size in arguments.sizes:
            title = f"{size}, seed {choose_problem(arguments.shopfarm, size, problem)}"
            for threads in (1, 2):
                held.append(compare(arguments.shopfarm, title, problem, threads, arguments.runs))
    if not all(held):
        print(f"The forecast is off by more than a factor of {TOLERANCE}.", file=sys.stderr)
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
