"""Projects each family's time to an answer on more threads, from the logs of record.py.

    project.py LOGS

A simulated run deals attempts in order of number to whichever thread is free. A number that was
recorded takes its recorded time and outcome, from any one seed. A higher number takes those of any
recorded attempt. The run ends when the first attempt with a schedule or a proof does.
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
from statistics import median

from results import SHIFT_SECONDS, figure, markdown_table, mean_seconds

THREADS = [2**power for power in range(1, 11)]
SHOWN_THREADS = [2, 16, 128, 1024]
SIMULATIONS = 41

# More threads have stopped helping once the time is within this factor of the least.
PLATEAU = 1.25


@dataclass(frozen=True)
class Attempt:
    seconds: float
    settles: bool


class Record:
    """One case's attempts, over all its seeds."""

    def __init__(self, logs: list[Path]) -> None:
        self.by_number: dict[int, list[Attempt]] = defaultdict(list)
        for log in logs:
            with log.open(newline="") as file:
                for row in csv.DictReader(file):
                    settles = row["outcome"] in ("feasible", "infeasible")
                    self.by_number[int(row["attempt"])].append(
                        Attempt(float(row["seconds"]), settles)
                    )
        self.attempts = [attempt for alike in self.by_number.values() for attempt in alike]
        self.successes = [attempt.seconds for attempt in self.attempts if attempt.settles]

    def simulate(self, threads: int, dice: random.Random) -> float:
        """There must be a success to draw."""
        free_at, answered_at, quickest = [0.0] * threads, math.inf, min(self.successes)
        for number in count():
            if free_at[0] + quickest >= answered_at:
                break
            attempt = dice.choice(self.by_number.get(number, self.attempts))
            ends_at = free_at[0] + attempt.seconds
            heapq.heapreplace(free_at, ends_at)
            if attempt.settles:
                answered_at = min(answered_at, ends_at)
        return answered_at

    def median_seconds(self, threads: int) -> float:
        dice = random.Random(0)
        return median(self.simulate(threads, dice) for _ in range(SIMULATIONS))


def family_row(name: str, records: list[Record]) -> list[str]:
    settled = [record for record in records if record.successes]
    attempts = sum(len(record.attempts) for record in records)
    successes = sum(len(record.successes) for record in records)
    row = [name, f"{len(settled)} of {len(records)}", f"{successes:,} of {attempts:,}"]
    if not settled:
        return row + ["unknown"] * (len(SHOWN_THREADS) + 1)
    means = {it: mean_seconds(record.median_seconds(it) for record in settled) for it in THREADS}
    plateau = next(it for it in THREADS if means[it] <= PLATEAU * min(means.values()))
    return [*row, *(f"{figure(means[it])} s" for it in SHOWN_THREADS), f"{plateau:,}"]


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
    header = ["family", "cases with a success", "attempts that succeed"]
    header += [*(f"{it:,} threads" for it in SHOWN_THREADS), "little gain past"]
    print(markdown_table(header, (family_row(*family) for family in families.items())))
    print(f"\nTimes are geometric means of each case's median plus {SHIFT_SECONDS} s.")


if __name__ == "__main__":
    main()
