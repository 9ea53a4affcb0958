"""Runs shopfarm and its peers in turn on each case, checks every answer, and saves the times.

    race.py generated --results race.csv
    race.py tight impossible --instances FOLDER --results race.csv

Each run replaces the file's row for the same case, solver and seed, and the other rows stay.
Exit status 1 means that shopfarm gave a wrong answer.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
import time
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import cases
import results
from cases import Case, Json
from results import OURS, Run
from verify import WRONG, verdicts

PEERS = ["aries", "strict-2", "strict+pairs-2", "late+pairs-2"]


@cache
def build_aries() -> Path:
    target = cases.REPOSITORY / "target/aries-peer"
    build = ["cargo", "build", "--release", "--locked", "--examples", "--target-dir", str(target)]
    subprocess.run(build, cwd=cases.HERE / "aries", check=True)
    return target / "release/examples/aries-peer"


def command(solver: str, seed: str, path: Path, options: argparse.Namespace) -> list[str]:
    limit = f"{options.limit:g}"
    if solver == OURS:
        # The peers explain nothing.
        flags = ["--json", "--time-limit", limit, "--explain-time", "0", "--seed", seed]
        flags += ["--threads", "2", *shlex.split(options.extra)]
        return [str(options.shopfarm), "solve", str(path), *flags]
    if solver == "aries":
        return [str(options.aries or build_aries()), str(path), limit]
    return [sys.executable, str(cases.HERE / "cpsat.py"), str(path), limit, solver]


def timed(arguments: list[str], limit: float) -> tuple[Json, float]:
    """The answer, and the solver's own seconds if it gives them, or else those of its process."""
    began = time.perf_counter()
    try:
        done = subprocess.run(arguments, capture_output=True, text=True, timeout=3 * limit + 30)
    except subprocess.TimeoutExpired:
        return {"status": "unknown"}, time.perf_counter() - began
    seconds = time.perf_counter() - began
    try:
        answer = json.loads(done.stdout)
    except json.JSONDecodeError:
        answer = {"error": f"exit {done.returncode}, {' '.join(done.stderr.split())[-80:]}"}
    return answer, answer.get("seconds", seconds)


def race(case: Case, options: argparse.Namespace, earlier: list[Run]) -> list[Run]:
    entrants = [(OURS, str(seed)) for seed in options.seeds] + [(it, "") for it in options.peers]
    problem = cases.build(case, options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(problem))
        commands = [command(solver, seed, path, options) for solver, seed in entrants]
        timings = [timed(arguments, options.limit) for arguments in commands]
    known = "feasible" if any(run.status == "feasible" for run in earlier) else case.known
    judged = verdicts(problem, [answer for answer, _ in timings], known)
    return [
        Run(
            case.suite,
            case.family,
            case.name,
            solver,
            seed,
            status,
            round(seconds, 4),
            options.limit,
        )
        for (solver, seed), status, (_, seconds) in zip(entrants, judged, timings, strict=True)
    ]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cases.add_arguments(parser)
    parser.add_argument("--results", type=Path, required=True, help="the CSV file to add to")
    parser.add_argument("--seeds", type=int, nargs="*", default=[0, 1, 2], help="shopfarm's")
    parser.add_argument("--peers", nargs="*", default=PEERS, help="aries, or settings of cpsat.py")
    parser.add_argument("--aries", type=Path, help="a built Aries peer (default: build it)")
    parser.add_argument("--extra", default="", help="as --extra='--strategy tabu', for shopfarm")
    options = parser.parse_args()
    if set(options.peers) - {"aries"} and find_spec("ortools") is None:
        parser.error(f"CP-SAT is missing; run `pip install -r {cases.HERE}/requirements.txt`")
    return options


def main() -> int:
    options = parse_arguments()
    chosen = cases.chosen(options)
    options.results.parent.mkdir(parents=True, exist_ok=True)
    saved = results.read(options.results) if options.results.exists() else []
    table = {(run.suite, run.case, run.solver, run.seed): run for run in saved}
    wrong = 0
    for case in chosen:
        earlier = [run for key, run in table.items() if key[:2] == (case.suite, case.name)]
        runs = race(case, options, earlier)
        table |= {(run.suite, run.case, run.solver, run.seed): run for run in runs}
        results.write(options.results, list(table.values()))
        wrong += sum(run.solver == OURS and run.status.startswith(WRONG) for run in runs)
        cells = (f"{run.solver} {run.status} {run.seconds:.3f}" for run in runs)
        print(f"{case.name:24}", *cells, sep=" | ", flush=True)
    print(f"{wrong} wrong answers from {OURS}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
