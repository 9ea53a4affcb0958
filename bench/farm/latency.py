"""How soon a farm on loopback answers, stops after a win, and makes room for a small run."""

import json
import random
import time
from collections import defaultdict
from datetime import datetime

from harness import SAMPLING, Bench, Farm, argument_parser, open_bench, quantile, report, wait_until

WORKERS = 2


def submit_to_answer(bench: Bench, runs: int) -> list[float]:
    farm = Farm(bench)
    farm.add_workers(WORKERS)
    problem = bench.easy_problem()
    return [farm.answer_milliseconds(problem) for _ in range(runs)]


def win_to_stop(bench: Bench, runs: int) -> list[float]:
    """By the workers' logs: from a run's first win to the last of its attempts that was stopped."""
    problem = bench.rare_problem(least_failures=20, most_failures=100)
    farm = Farm(bench)
    farm.add_workers(WORKERS, SHOPFARM_LOG="shopfarm_worker=debug")
    for seed in range(runs):
        result = farm.ask("submit", problem, "--strategy", "dynamic", "--seed", seed)
        assert result["status"] == "feasible"
    time.sleep(0.5)

    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for line in (bench.folder / "workers.log").read_text().splitlines():
        event = json.loads(line)
        fields = event.get("fields", event)
        milliseconds = 1000 * datetime.fromisoformat(event["timestamp"]).timestamp()
        times[fields["message"]][fields.get("run")].append(milliseconds)
    wins, stops = times["attempt won"], times["attempt stopped"]
    assert len(wins) == runs
    # A run in which every thread was between two attempts stops none, and gives no sample.
    return [max(stops[run]) - min(wins[run]) for run in wins if run in stops]


def small_beside_large(bench: Bench, runs: int) -> list[float]:
    farm = Farm(bench)
    farm.add_workers(WORKERS)
    small, large = bench.easy_problem(), bench.generate(300, 10, slack=1)
    run = farm.ask("submit", large, *SAMPLING, "--time-limit", "none", "--detach")["run"]
    samples = []
    for _ in range(runs):
        wait_until(lambda: all(worker["busy"] for worker in farm.workers()), "a full farm")
        time.sleep(random.uniform(0, 0.05))
        samples.append(farm.answer_milliseconds(small))
    farm.ask("cancel", run)
    statistics = farm.ask("wait", run)["statistics"]
    report(
        "the large run's finished attempts, meanwhile",
        f"{statistics['attempts']} in {statistics['elapsed_seconds']:.1f} s",
    )
    return samples


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--runs", type=int, default=500)
    arguments = parser.parse_args()
    for measure, what, runs, target in [
        (submit_to_answer, "submit to answer", arguments.runs, "20"),
        (win_to_stop, "win to last attempt stopped", arguments.runs, "10 at 99%"),
        (small_beside_large, "submit to answer on a full farm", arguments.runs // 5, "100"),
    ]:
        with open_bench(arguments.shopfarm) as bench:
            samples = measure(bench, runs)
        figures = " / ".join(f"{quantile(samples, share):.1f}" for share in (0.5, 0.99, 1))
        report(f"{what}, ms (50/99/100% of {len(samples)})", figures, target)


if __name__ == "__main__":
    main()
