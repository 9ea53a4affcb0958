"""Suites, and the problems that their rows stand for.

A row of a suite has:
  source    a public instance's name, or random:JOBSxMACHINES:SLACK:SEED
  variant   plain, blocking, or wait=Y: each wait is at most Y times the job's mean duration
  deadline  the same for every job; empty where the source brings its own
  known     feasible, infeasible or open
"""

import argparse
import csv
import json
import subprocess
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

Json = dict[str, Any]

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent


@dataclass(frozen=True)
class Case:
    suite: str
    name: str
    family: str
    source: str
    variant: str
    deadline: str
    known: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options by which every script here picks its cases."""
    parser.add_argument("suites", nargs="+", help="a name in suites/, or a CSV file")
    parser.add_argument("--instances", type=Path, help="a folder with the public instances")
    parser.add_argument("--only", nargs="+", help="only these families or cases")
    parser.add_argument("--shopfarm", type=Path, default=REPOSITORY / "target/release/shopfarm")
    parser.add_argument("--limit", type=float, default=10, help="seconds a run (default: 10)")


def chosen(options: argparse.Namespace) -> list[Case]:
    """Checks every case before the first one runs, since a suite takes many minutes."""
    if not options.shopfarm.is_file():
        raise SystemExit(f"{options.shopfarm} is missing; run `cargo build --release`")
    cases = [case for suite in options.suites for case in read_suite(suite)]
    if options.only:
        cases = [case for case in cases if {case.family, case.name} & set(options.only)]
    if not cases:
        raise SystemExit("no case is chosen")
    for case in cases:
        if not case.source.startswith("random:"):
            find_instance(case.source, options.instances)
    return cases


def read_suite(suite: str) -> list[Case]:
    path = Path(suite) if suite.endswith(".csv") else HERE / "suites" / f"{suite}.csv"
    if not path.is_file():
        names = ", ".join(sorted(known.stem for known in (HERE / "suites").glob("*.csv")))
        raise SystemExit(f"there is no suite {suite}; the project's own are {names}")
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [Case(path.stem, row.pop("case"), **row) for row in csv.DictReader(file)]


def find_instance(name: str, folder: Path | None) -> Path:
    if folder is None:
        raise SystemExit(f"{name} is a public instance; name its folder with --instances")
    found = [path for pattern in (f"{name}.txt", name) for path in sorted(folder.rglob(pattern))]
    if not found:
        raise SystemExit(f"there is no {name}.txt or {name} under {folder}")
    return found[0]


def read_instance(path: Path) -> Json:
    """A line of sizes, then a line of machine and duration pairs for each job."""
    lines = [line.partition("#")[0].split() for line in path.read_text().splitlines()]
    sizes, *rows = filter(None, lines)
    if len(rows) != int(sizes[0]) or any(len(row) % 2 for row in rows):
        raise SystemExit(f"{path}: expected a line of machine and duration pairs for each job")
    jobs = []
    for number, row in enumerate(rows):
        pairs = zip(row[::2], row[1::2], strict=True)
        steps = [{"machine": f"M{m}", "duration": int(d)} for m, d in pairs if m != "-1"]
        jobs.append({"name": f"J{number}", "operations": steps})
    return {"jobs": jobs}


def generate(source: str, shopfarm: Path) -> Json:
    _, size, slack, seed = source.split(":")
    jobs, machines = size.split("x")
    recipe = [f"--jobs={jobs}", f"--machines={machines}", f"--slack={slack}", f"--seed={seed}"]
    text = subprocess.run([shopfarm, "generate", *recipe], capture_output=True, check=True).stdout
    return {"jobs": json.loads(text)["jobs"]}


def apply_variant(operations: list[Json], variant: str) -> None:
    if variant == "blocking":
        for before, after in pairwise(operations):
            before["max_duration"] = "unlimited"
            after.update(min_wait=0, max_wait=0)
    elif variant.startswith("wait="):
        total = sum(operation["duration"] for operation in operations)
        most = int(float(variant.removeprefix("wait=")) * total / len(operations))
        for operation in operations[1:]:
            operation.update(min_wait=min(operation.get("min_wait", 0), most), max_wait=most)
    elif variant != "plain":
        raise SystemExit(f"unknown variant {variant}; the choices are plain, blocking and wait=Y")


def build(case: Case, options: argparse.Namespace) -> Json:
    if case.source.startswith("random:"):
        problem = generate(case.source, options.shopfarm)
    else:
        problem = read_instance(find_instance(case.source, options.instances))
    for job in problem["jobs"]:
        apply_variant(job["operations"], case.variant)
        if case.deadline:
            job["deadline"] = int(case.deadline)
    return {"name": case.name, **problem}
