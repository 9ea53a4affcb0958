"""The race's CSV file, with a row for each run, and what a run costs."""

import csv
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from statistics import geometric_mean

OURS = "shopfarm"

# Keeps cases that take next to no time from ruling a geometric mean.
SHIFT_SECONDS = 0.01


@dataclass(frozen=True)
class Run:
    suite: str
    family: str
    case: str
    solver: str
    seed: str
    status: str
    seconds: float
    limit: float

    @property
    def is_settled(self) -> bool:
        """A tenth of grace covers starting the process and printing."""
        return self.status in ("feasible", "infeasible") and self.seconds <= 1.1 * self.limit

    @property
    def cost(self) -> float:
        return self.seconds if self.is_settled else 2 * self.limit


def mean_seconds(costs: Iterable[float]) -> float:
    return geometric_mean(cost + SHIFT_SECONDS for cost in costs)


def read(path: Path) -> list[Run]:
    with path.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [
        Run(suite, family, case, solver, seed, status, float(seconds), float(limit))
        for suite, family, case, solver, seed, status, seconds, limit in rows
    ]


def write(path: Path, runs: list[Run]) -> None:
    """Replaces the file whole, so that an interrupted race keeps its finished cases."""
    draft = path.with_name(f"{path.name}.part")
    with draft.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in fields(Run))
        writer.writerows(map(astuple, runs))
    draft.replace(path)


def markdown_table(header: list[str], rows: Iterable[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(it.replace('|', '&#124;') for it in row)} |" for row in lines)


def figure(number: float) -> str:
    """Three significant digits, and never an exponent."""
    return f"{float(f'{number:.3g}'):f}".rstrip("0").rstrip(".")
