"""Projects each family's time to an answer on more threads, from the logs of record.py.

    project.py LOGS

A simulated run deals attempts in order of number to whichever thread is free, and ends when the
first attempt with a schedule or a proof does. A number that was recorded takes its recorded time
and outcome, from any one seed. A higher number takes those of any recorded attempt: under the model
"recorded" as they are, and under "fitted" with a success's time drawn from a log-normal curve.
"""

import argparse
import csv
import heapq
import math
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from statistics import fmean, median

from results import SHIFT_SECONDS, figure, markdown_table, mean_seconds

THREADS = [2**power for power in range(1, 11)]
SHOWN_THREADS = [2, 16, 128, 1024]
SIMULATIONS = 41

# More threads have stopped helping once the time is within this factor of the least.
PLATEAU = 1.25

Spreads = dict[str, float]
"""For each strategy, the standard deviation of the logarithm of a success's time."""


@dataclass(frozen=True)
class Attempt:
    strategy: str
    seconds: float
    settles: bool


class Record:
    """One case's attempts, over all its seeds."""

    def __init__(self, logs: list[Path]) -> None:
        self.by_number: dict[int, list[Attempt]] = defaultdict(list)
        self.success_logarithms: dict[str, list[float]] = defaultdict(list)
        for log in logs:
            with log.open(newline="") as file:
                for row in csv.DictReader(file):
                    settles = row["outcome"] in ("feasible", "infeasible")
                    attempt = Attempt(row["strategy"], max(float(row["seconds"]), 1e-9), settles)
                    self.by_number[int(row["attempt"])].append(attempt)
                    if settles:
                        self.success_logarithms[attempt.strategy].append(math.log(attempt.seconds))
        self.attempts = [attempt for alike in self.by_number.values() for attempt in alike]
        self.centres = {name: fmean(values) for name, values in self.success_logarithms.items()}

    def draw(self, number: int, spreads: Spreads, dice: random.Random) -> Attempt:
        if number in self.by_number:
            return dice.choice(self.by_number[number])
        like = dice.choice(self.attempts)
        if not (like.settles and like.strategy in spreads):
            return like
        seconds = dice.lognormvariate(self.centres[like.strategy], spreads[like.strategy])
        return Attempt(like.strategy, seconds, settles=True)

    def simulate(self, threads: int, spreads: Spreads, dice: random.Random) -> float:
        """There must be a success to draw."""
        free_at, answered_at, numbers = [0.0] * threads, math.inf, count()
        while free_at[0] < answered_at:
            attempt = self.draw(next(numbers), spreads, dice)
            ends_at = free_at[0] + attempt.seconds
            heapq.heapreplace(free_at, ends_at)
            if attempt.settles:
                answered_at = min(answered_at, ends_at)
        return answered_at

    def median_seconds(self, threads: int, spreads: Spreads) -> float:
        dice = random.Random(0)
        return median(self.simulate(threads, spreads, dice) for _ in range(SIMULATIONS))


def pooled_spreads(records: list[Record]) -> Spreads:
    """A case has too few successes for a spread of its own, so its family shares one."""
    squares: dict[str, float] = defaultdict(float)
    freedom: dict[str, int] = defaultdict(int)
    for record in records:
        for strategy, values in record.success_logarithms.items():
            squares[strategy] += sum((value - record.centres[strategy]) ** 2 for value in values)
            freedom[strategy] += len(values) - 1
    return {name: math.sqrt(squares[name] / freedom[name]) for name in squares if freedom[name]}


def family_rows(name: str, records: list[Record]) -> list[list[str]]:
    settled = [record for record in records if record.centres]
    attempts = [attempt for record in records for attempt in record.attempts]
    successes = sum(attempt.settles for attempt in attempts)
    counts = [name, f"{len(settled)} of {len(records)}", f"{successes:,} of {len(attempts):,}"]
    if not settled:
        return [counts + ["unknown"] * (len(SHOWN_THREADS) + 2)]
    return [
        [*counts, "recorded", *times(settled, {})],
        [*[""] * len(counts), "fitted", *times(settled, pooled_spreads(settled))],
    ]


def times(records: list[Record], spreads: Spreads) -> list[str]:
    means = {
        threads: mean_seconds(record.median_seconds(threads, spreads) for record in records)
        for threads in THREADS
    }
    plateau = next(it for it in THREADS if means[it] <= PLATEAU * min(means.values()))
    return [*(f"{figure(means[it])} s" for it in SHOWN_THREADS), f"{plateau:,}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("logs", type=Path, help="a folder that holds FAMILY/CASE/SEED.csv")
    folder = parser.parse_args().logs
    families: dict[str, list[Record]] = defaultdict(list)
    for case in sorted({log.parent for log in folder.rglob("*.csv")}):
        families[case.parent.name].append(Record(sorted(case.glob("*.csv"))))
    if not families:
        raise SystemExit(f"there are no attempt logs under {folder}")
    header = ["family", "cases with a success", "attempts that succeed", "model"]
    header += [*(f"{it:,} threads" for it in SHOWN_THREADS), "little gain past"]
    rows = [row for name, records in families.items() for row in family_rows(name, records)]
    print(markdown_table(header, rows))
    print(f"\nTimes are geometric means of each case's median plus {SHIFT_SECONDS} s.")


if __name__ == "__main__":
    main()
