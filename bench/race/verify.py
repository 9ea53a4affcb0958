"""Judges answers, sharing no code with any solver."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from cases import Json

WRONG = "wrong"


def verdicts(problem: Json, answers: list[Json], known: str) -> list[str]:
    """Each answer's status, or "wrong" with the reason."""
    judged = [verdict(problem, answer) for answer in answers]
    if known == "feasible" or "feasible" in judged:
        judged = [f"{WRONG}: a schedule exists" if it == "infeasible" else it for it in judged]
    if known == "infeasible":
        judged = [f"{WRONG}: known infeasible" if it == "feasible" else it for it in judged]
    return judged


def verdict(problem: Json, answer: Json) -> str:
    status = answer.get("status")
    if status == "feasible":
        broken = next(violations(problem, answer.get("schedule") or []), None)
        return f"{WRONG}: {broken}" if broken else "feasible"
    if status in ("infeasible", "unknown"):
        return str(status)
    return f"{WRONG}: {answer.get('error', status)}"


def violations(problem: Json, schedule: list[Json]) -> Iterator[str]:
    placed = {(entry["job"], entry["step"]): entry for entry in schedule}
    wanted = sum(len(job["operations"]) for job in problem["jobs"])
    if not len(schedule) == len(placed) == wanted:
        yield f"{len(schedule)} entries, {len(placed)} distinct, for {wanted} operations"
    spans = defaultdict(list)
    for job in problem["jobs"]:
        previous_end = None
        for step, operation in enumerate(job["operations"], 1):
            where = f"job {job['name']} step {step}"
            entry = placed.get((job["name"], step))
            if entry is None:
                yield f"{where} is missing"
                continue
            yield from (f"{where} {it}" for it in faults(job, operation, entry, previous_end))
            previous_end = entry["end"]
            spans[operation["machine"]].append((entry["start"], entry["end"], where))
    for machine, uses in spans.items():
        for (_, end, first), (start, _, second) in pairwise(sorted(uses)):
            if start < end:
                yield f"{first} and {second} overlap on {machine}"


def faults(job: Json, operation: Json, entry: Json, previous_end: int | None) -> Iterator[str]:
    start, end = entry["start"], entry["end"]
    longest = operation.get("max_duration", operation["duration"])
    if entry["machine"] != operation["machine"]:
        yield "is on the wrong machine"
    if (
        not operation["duration"]
        <= end - start
        <= (math.inf if longest == "unlimited" else longest)
    ):
        yield f"lasts {end - start}"
    if start < job.get("release", 0):
        yield "starts before the release"
    if end > job.get("deadline", math.inf):
        yield "ends after the deadline"
    if previous_end is not None:
        wait = start - previous_end
        if not operation.get("min_wait", 0) <= wait <= operation.get("max_wait", math.inf):
            yield f"waits {wait}"
