"""What the farm costs on the shortest attempts, near and with 50 ms of round trip."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from harness import SAMPLING, Farm, Json, argument_parser, open_bench, read_line, report

ROUND_TRIP_SECONDS = 0.05


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--seconds", type=float, default=3, help="about how long one run takes")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()

    with open_bench(arguments.shopfarm) as bench:
        problem = bench.generate(16, 5, slack=0.1)
        attempts_per_thread = round(bench.attempts_per_core_second(problem) * arguments.seconds)
        near, far = Farm(bench), Farm(bench)
        relay_script, port = Path(__file__).with_name("relay.py"), far.url.rpartition(":")[2]
        relay = bench.start(sys.executable, relay_script, port, ROUND_TRIP_SECONDS, log="relay.log")
        near.add_workers(2)
        far.add_workers(2, url=read_line(relay))

        def rate(threads: int, ask: Callable[..., Json], *command: object) -> float:
            attempts: int = threads * attempts_per_thread
            started = time.perf_counter()
            result = ask(*command, problem, *SAMPLING, "--max-attempts", attempts)
            assert result["statistics"]["attempts"] == attempts
            return attempts / (time.perf_counter() - started)

        # Each ratio is of runs seconds apart, so that a drift in the machine's speed cancels.
        repeats = [
            {
                "one": rate(1, bench.ask, "solve", "--threads", 1),
                "near": rate(2, near.ask, "submit"),
                "two": rate(2, bench.ask, "solve", "--threads", 2),
                "far": rate(2, far.ask, "submit"),
            }
            for _ in range(arguments.repeats)
        ]

    def ratio(ours: str, base: str) -> str:
        ratios = [rates[ours] / rates[base] for rates in repeats]
        return f"{median(ratios):.3f} ({min(ratios):.2f} to {max(ratios):.2f})"

    report("attempts a second on one thread", f"{median(rates['one'] for rates in repeats):.0f}")
    report("solve on two threads / on one", ratio("two", "one"), "1.85")
    report("two workers / solve on two threads", ratio("near", "two"), "0.95")
    report("the same with 50 ms of round trip", ratio("far", "two"), "0.90")


if __name__ == "__main__":
    main()
