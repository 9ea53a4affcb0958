"""A peer: OR-Tools CP-SAT on a problem file.

    cpsat.py PROBLEM.json SECONDS SETTING

SETTING is a model and a number of workers, such as strict-2 or late+pairs-2.
  strict   deadlines are constraints
  late     minimise the greatest lateness, down to zero
  +pairs   with CP-SAT's optional Boolean for each pair on a machine
The seconds in the answer cover the solver alone, not Python or building the model.
"""

import json
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from cases import Json
from ortools.sat.python import cp_model


class Shop:
    """The model of a problem, in which jobs may be late by one shared variable."""

    def __init__(self, jobs: list[Json], may_be_late: bool) -> None:
        steps = [step for job in jobs for step in job["operations"]]
        last_release = max(job.get("release", 0) for job in jobs)
        self.serial = last_release + sum(it["duration"] + it.get("min_wait", 0) for it in steps)
        self.allowance = self.serial if may_be_late else 0
        self.model: Any = cp_model.CpModel()
        self.lateness = self.model.new_int_var(0, self.allowance, "")
        self.machines: dict[str, list[Any]] = defaultdict(list)
        self.entries: list[Json] = []
        for job in jobs:
            self.add_job(job)
        for intervals in self.machines.values():
            self.model.add_no_overlap(intervals)

    def add_job(self, job: Json) -> None:
        release, deadline = job.get("release", 0), job.get("deadline", 2 * self.serial)
        window = (release, max(release, deadline + self.allowance))
        end: Any = None
        for step, operation in enumerate(job["operations"], 1):
            start = self.model.new_int_var(*window, "")
            if end is not None:
                self.model.add(start >= end + operation.get("min_wait", 0))
                if "max_wait" in operation:
                    self.model.add(start <= end + operation["max_wait"])
            end = self.occupy(operation, start, window)
            place = {"job": job["name"], "step": step, "machine": operation["machine"]}
            self.entries.append({**place, "start": start, "end": end})
        self.model.add(end <= deadline + self.lateness)

    def occupy(self, operation: Json, start: object, window: tuple[int, int]) -> object:
        """Holds the operation's machine from `start`, and returns its end."""
        shortest = operation["duration"]
        longest = operation.get("max_duration", shortest)
        if longest == shortest:
            end = start + shortest
            interval = self.model.new_fixed_size_interval_var(start, shortest, "")
        else:
            longest = max(shortest, window[1]) if longest == "unlimited" else longest
            end = self.model.new_int_var(*window, "")
            length = self.model.new_int_var(shortest, longest, "")
            interval = self.model.new_interval_var(start, length, end, "")
        self.machines[operation["machine"]].append(interval)
        return end


def solve(problem: Json, seconds: float, setting: str) -> Json:
    name, workers = setting.split("-")
    style, _, pairs = name.partition("+")
    may_be_late = {"strict": False, "late": True}[style]
    shop = Shop(problem["jobs"], may_be_late)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = int(workers)
    solver.parameters.use_strong_propagation_in_disjunctive = bool(pairs)
    if may_be_late:
        shop.model.minimize(shop.lateness)
        solver.best_bound_callback = lambda bound: solver.stop_search() if bound > 0 else None

    began = time.perf_counter()
    status = solver.solve(shop.model)
    answer: Json = {"status": "unknown", "seconds": time.perf_counter() - began}
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and solver.value(shop.lateness) == 0:
        answer["status"] = "feasible"
        answer["schedule"] = [
            {**entry, "start": solver.value(entry["start"]), "end": solver.value(entry["end"])}
            for entry in shop.entries
        ]
    elif status == cp_model.INFEASIBLE or (may_be_late and solver.best_objective_bound > 0):
        answer["status"] = "infeasible"
    return answer


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    _, path, limit, chosen = sys.argv
    print(json.dumps(solve(json.loads(Path(path).read_text()), float(limit), chosen)))
