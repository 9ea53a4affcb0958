"""Repeats one run under faults at random times, and holds every result to a calm run's.

In each round two workers are killed, one is frozen, one is cut off from the network, and the
coordinator is killed, while one `shopfarm submit` waits. Needs Docker on Linux.
"""

import csv
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from containers import CORES_PER_WORKER, WORKERS, ContainerFarm, build_image, docker
from harness import SAMPLING, Bench, Json, argument_parser, open_bench, wait_until

CALM_SECONDS = 16
LATEST_FAULT_SECONDS = 8
# On both sides of the 10 s after which a silent worker loses its leases.
LONGEST_SILENCE_SECONDS = 15
LONGEST_DEATH_SECONDS = 4


@dataclass
class Trial:
    bench: Bench
    problem: Path
    attempts: int

    def run(self, *command: object, name: str) -> Json:
        """All of a run's answer that must not depend on where and when its attempts ran."""
        log = self.bench.folder / f"{name}.csv"
        options = (*SAMPLING, "--max-attempts", self.attempts, "--attempt-log", log)
        result = self.bench.ask(*command, self.problem, *options)
        statistics = result["statistics"]
        with log.open(newline="") as file:
            rows = sorted(row[:4] for row in csv.reader(file))
        return {
            "status": result["status"],
            "schedule": result.get("schedule"),
            "winning attempt": result.get("winner", {}).get("attempt"),
            "attempts": statistics["attempts"],
            "attempts by worker, summed": sum(row["attempts"] for row in statistics["workers"]),
            "outcomes": statistics["outcomes"],
            "attempt log": rows,
        }

    def status(self, farm: ContainerFarm) -> Json:
        try:
            return self.bench.ask("status", "--coordinator", farm.url)
        except RuntimeError:
            return {"workers": [], "runs": []}

    def submit(self, farm: ContainerFarm) -> tuple[Json, float]:
        """The answer, and when it came."""
        answer = self.run("submit", "--coordinator", farm.url, name=farm.network)
        return answer, time.monotonic()

    def wait_for_workers(self, farm: ContainerFarm) -> None:
        wait_until(lambda: len(self.status(farm)["workers"]) == WORKERS, "the workers", 1)

    def under_faults(self, farm: ContainerFarm, seed: int) -> Json:
        chance = random.Random(seed)
        victims = [*chance.sample(farm.workers, 4), farm.coordinator]

        def inflict(kind: str, victim: str, delay: float, length: float) -> float:
            cause, mend = farm.fault(kind, victim)
            time.sleep(delay)
            docker(*cause)
            struck = time.monotonic()
            time.sleep(length)
            docker(*mend)
            return struck

        def is_running() -> bool:
            return any(run["status"] == "running" for run in self.status(farm)["runs"])

        self.wait_for_workers(farm)
        with ThreadPoolExecutor(1 + len(victims)) as pool:
            client = pool.submit(self.submit, farm)
            wait_until(lambda: client.done() or is_running(), "the run", 0.2)
            faults = []
            for kind, victim in zip(
                ("kill", "kill", "freeze", "cut", "kill"), victims, strict=True
            ):
                longest = LONGEST_DEATH_SECONDS if kind == "kill" else LONGEST_SILENCE_SECONDS
                timing = chance.uniform(0, LATEST_FAULT_SECONDS), chance.uniform(0, longest)
                faults.append(pool.submit(inflict, kind, victim, *timing))
        answer, ended = client.result()
        if max(fault.result() for fault in faults) > ended:
            raise RuntimeError(f"round {seed} ended before its last fault; use fewer --farms")
        return answer


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=50)
    parser.add_argument("--first-round", type=int, default=0, help="a round's number is its seed")
    parser.add_argument("--farms", type=int, default=5, help="how many rounds run side by side")
    arguments = parser.parse_args()
    rounds = range(arguments.first_round, arguments.first_round + arguments.rounds)

    with open_bench(arguments.shopfarm) as bench:
        # The winner is found among the faults, not before them.
        problem = bench.rare_problem(least_failures=200, most_failures=1000)
        core_seconds = CALM_SECONDS * WORKERS * CORES_PER_WORKER
        attempts = max(1000, round(bench.attempts_per_core_second(problem) * core_seconds))
        trial = Trial(bench, problem, attempts)
        image = build_image(bench)
        farms = [ContainerFarm(image, number, bench.stack) for number in range(arguments.farms)]
        for farm in farms:
            farm.start()

        trial.wait_for_workers(farms[0])
        calm, _ = trial.submit(farms[0])
        assert calm == trial.run("solve", name="solve"), "a calm farm differs from solve"
        print(f"calm: attempt {calm['winning attempt']} of {attempts} wins; {calm['outcomes']}")

        def count_failures(number: int) -> int:
            failures = 0
            for seed in rounds[number :: len(farms)]:
                started = time.monotonic()
                answer = trial.under_faults(farms[number], seed)
                differences = ", ".join(key for key in calm if answer[key] != calm[key])
                verdict = f"DIFFERS in {differences}" if differences else "the same"
                print(f"round {seed}: {verdict} ({time.monotonic() - started:.0f} s)", flush=True)
                failures += bool(differences)
            return failures

        with ThreadPoolExecutor(len(farms)) as pool:
            failures = sum(pool.map(count_failures, range(len(farms))))
    print(f"{len(rounds) - failures} passed, {failures} failed")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
