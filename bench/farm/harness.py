"""What the farm's benchmarks share: real processes on loopback, and figures beside targets."""

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.request import urlopen

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("SHOPFARM_")}
# The exit codes that come with a result: feasible, infeasible, unknown and cancelled.
ANSWERS = (0, 3, 4, 130)
Json = dict[str, Any]
SAMPLING = ("--strategy", "dynamic", "--keep-going")


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--shopfarm", type=Path, default=ROOT / "target/release/shopfarm")
    return parser


def wait_until(condition: Callable[[], object], what: str, pause_seconds: float = 0.05) -> None:
    limit = time.monotonic() + 120
    while not condition():
        if time.monotonic() > limit:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(pause_seconds)


def quantile(samples: Sequence[float], share: float) -> float:
    return sorted(samples)[math.ceil(share * len(samples)) - 1]


def report(what: str, measured: str, target: str = "") -> None:
    print(f"{what:<58} {measured:>22}   {target and 'target ' + target}".rstrip(), flush=True)


def resident_mib(pid: int, field: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@dataclass
class Bench:
    """A binary and a temporary folder. What it starts ends with it."""

    shopfarm: Path
    folder: Path
    stack: ExitStack

    def start(self, *command: object, log: str, **variables: str) -> subprocess.Popen[str]:
        with (self.folder / log).open("a") as errors:
            process = subprocess.Popen(
                [str(word) for word in command],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                env=ENVIRONMENT | variables,
            )
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def ask(self, *arguments: object) -> Json:
        """Runs a command to its end, and returns the JSON that it prints."""
        command = [str(word) for word in (self.shopfarm, *arguments, "--json")]
        done = subprocess.run(command, capture_output=True, env=ENVIRONMENT, timeout=600)
        if done.returncode not in ANSWERS:
            raise RuntimeError(f"{' '.join(command)}: {(done.stdout + done.stderr).decode()}")
        return dict(json.loads(done.stdout))

    def generate(self, jobs: int, machines: int, slack: float, seed: int = 1) -> Path:
        path = self.folder / f"{jobs}x{machines}-{slack}-{seed}.json"
        size = [f"--jobs={jobs}", f"--machines={machines}", f"--slack={slack}", f"--seed={seed}"]
        path.write_bytes(subprocess.check_output([self.shopfarm, "generate", *size]))
        return path

    def easy_problem(self) -> Path:
        return self.generate(6, 5, slack=2)

    def rare_problem(self, least_failures: int, most_failures: int) -> Path:
        """A 16x5 problem whose first schedule under `dynamic` comes after this many failures."""
        options = ("--strategy", "dynamic", "--reproducible", "--max-attempts", most_failures)
        for seed in range(200):
            problem = self.generate(16, 5, slack=-0.04, seed=seed)
            result = self.ask("solve", problem, *options)
            if result["status"] == "feasible" and result["winner"]["attempt"] >= least_failures:
                return problem
        raise RuntimeError("no generated problem has schedules that rare")

    def attempts_per_core_second(self, problem: Path) -> float:
        """By CPU time, which other work on the machine hardly changes."""
        before = os.times().children_user
        result = self.ask("solve", problem, *SAMPLING, "--threads", 1, "--max-attempts", 2000)
        return float(result["statistics"]["attempts"] / (os.times().children_user - before))


@contextmanager
def open_bench(shopfarm: Path) -> Iterator[Bench]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        yield Bench(shopfarm.resolve(), Path(folder), stack)


def read_line(process: subprocess.Popen[str]) -> str:
    assert process.stdout
    line = process.stdout.readline()
    if not line:
        raise RuntimeError(f"{process.args!r} ended with exit code {process.wait()}")
    return line.strip()


class Farm:
    """A coordinator with a store of its own."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        data = tempfile.mkdtemp(dir=bench.folder)
        options = ("--listen", "127.0.0.1:0", "--data-dir", data)
        self.coordinator = bench.start(bench.shopfarm, "coordinator", *options, log="farm.log")
        self.url = read_line(self.coordinator).removeprefix("listening on ")

    def ask(self, *arguments: object) -> Json:
        return self.bench.ask(*arguments, "--coordinator", self.url)

    def workers(self) -> list[Json]:
        return list(self.ask("status")["workers"])

    def metric(self, name: str) -> float:
        """A metric, summed over its labels."""
        with urlopen(f"{self.url}/metrics") as reply:
            lines = reply.read().decode().splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith(name))

    def add_workers(self, count: int, url: str | None = None, **variables: str) -> None:
        """Starts workers of one thread each. They log to workers.log."""
        expected = len(self.workers()) + count
        options = ("--threads", 1, "--coordinator", url or self.url, "--log-format", "json")
        for _ in range(count):
            self.bench.start(
                self.bench.shopfarm, "worker", *options, log="workers.log", **variables
            )
        wait_until(lambda: len(self.workers()) == expected, "the workers")

    def answer_milliseconds(self, problem: Path) -> float:
        """From starting `shopfarm submit` to its exit with a schedule."""
        started = time.perf_counter()
        status = self.ask("submit", problem)["status"]
        assert status == "feasible", status
        return 1000 * (time.perf_counter() - started)
