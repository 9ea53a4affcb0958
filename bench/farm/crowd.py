"""What many workers, and many finished runs, cost one coordinator.

The crowd is worker/examples/light_workers.rs: real connections, and no search behind them.
"""

import resource
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from harness import (
    SAMPLING,
    Bench,
    Farm,
    argument_parser,
    cpu_seconds,
    open_bench,
    read_line,
    report,
    resident_mib,
    wait_until,
)

SUBMISSIONS = 30


def join_crowd(farm: Farm, workers: int, attempt_seconds: float) -> subprocess.Popen[str]:
    program = farm.bench.shopfarm.parent / "examples/light_workers"
    crowd = farm.bench.start(program, farm.url, workers, attempt_seconds, log="crowd.log")
    wait_until(lambda: len(farm.workers()) == workers, "the crowd", 0.2)
    return crowd


def submission_milliseconds(farm: Farm) -> float:
    """The median time for `submit --detach`, which ends once the run is on disk."""
    problem = farm.bench.easy_problem()
    samples = []
    for _ in range(SUBMISSIONS):
        started = time.perf_counter()
        run = farm.ask("submit", problem, "--detach")["run"]
        samples.append(1000 * (time.perf_counter() - started))
        farm.ask("cancel", run)
        time.sleep(0.02)
    return median(samples)


def measure_crowd(bench: Bench, workers: int, attempt_seconds: float, seconds: float) -> None:
    farm = Farm(bench)
    pid = farm.coordinator.pid
    crowd = join_crowd(farm, workers, attempt_seconds)
    problem = bench.generate(16, 5, slack=0.1)
    run = farm.ask("submit", problem, *SAMPLING, "--time-limit", "none", "--detach")["run"]
    assert read_line(crowd) == "all busy"
    # Leases grow to their full size.
    time.sleep(2)

    def counters() -> tuple[float, float, float]:
        return time.monotonic(), cpu_seconds(pid), farm.metric("shopfarm_attempts_total")

    before = counters()
    time.sleep(seconds)
    elapsed, cpu, attempts = (now - then for now, then in zip(counters(), before, strict=True))

    cancelled = time.time()
    farm.ask("cancel", run)
    stopped = float(read_line(crowd).removeprefix("all stopped at "))
    peak_mib = resident_mib(pid, "VmHWM")
    submission = submission_milliseconds(farm)
    assert crowd.poll() is None, "a light worker lost its connection"
    print(
        f"{workers:>7} {1000 * attempt_seconds:>10g} {attempts / elapsed:>10.0f}"
        f" {attempts * attempt_seconds / elapsed / workers:>5.0%} {cpu / elapsed:>6.2f}"
        f" {peak_mib:>8.0f} {1000 * (stopped - cancelled):>9.0f} {submission:>9.1f}",
        flush=True,
    )


def measure_history(bench: Bench, runs: int) -> None:
    farm = Farm(bench)
    farm.add_workers(1)
    problem = bench.easy_problem()
    for done, total in (0, runs // 10), (runs // 10, runs):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(farm.answer_milliseconds, [problem] * (total - done)))
        answer = median(farm.answer_milliseconds(problem) for _ in range(SUBMISSIONS))
        figures = f"{resident_mib(farm.coordinator.pid):.1f} MiB, {answer:.1f} ms"
        report(f"after {total} runs: memory, submit to answer", figures)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--workers", type=int, nargs="*", default=[200, 2000])
    parser.add_argument("--attempt-seconds", type=float, nargs="+", default=[1, 0.01])
    parser.add_argument("--seconds", type=float, default=4, help="how long CPU time is sampled")
    parser.add_argument("--runs", type=int, default=2000, help="finished runs; 0 leaves that out")
    arguments = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))

    print("workers attempt ms attempts/s  used  cores peak MiB cancel ms submit ms")
    for attempt_seconds in arguments.attempt_seconds:
        for workers in arguments.workers:
            with open_bench(arguments.shopfarm) as bench:
                measure_crowd(bench, workers, attempt_seconds, arguments.seconds)
    print("targets at 2000 workers: 0.5 cores, 512 MiB, a cancel in 200 ms")
    if arguments.runs:
        with open_bench(arguments.shopfarm) as bench:
            measure_history(bench, arguments.runs)


if __name__ == "__main__":
    main()
