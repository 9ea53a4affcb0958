#!/usr/bin/env python3
"""Show that a million attempts take no more memory than a thousand. Needs Linux."""

import argparse
import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROBLEM = Path(__file__).resolve().parents[2] / "examples" / "plating-line.json"
# Peaks differ by a few hundred KiB from run to run. This is about one byte an attempt.
ALLOWANCE_MIB = 1.0


def full_pipe() -> tuple[int, int]:
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writer, b" " * 4096)
    os.set_blocking(writer, True)
    return reader, writer


def peak_mib(shopfarm: str, attempts: int, has_log: bool) -> float:
    """The peak resident memory of one run.

    A child's rusage includes the Python that it was forked from, so the peak is read from /proc
    instead, once the result is on disk and a full pipe holds the process back from printing it.
    """
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.json")
        options = f"--strategy dynamic --keep-going --max-attempts {attempts} --threads 2 --quiet"
        command = [shopfarm, "solve", str(PROBLEM), *options.split(), "--output", str(result)]
        if has_log:
            command += ["--attempt-log", str(Path(folder, "log.csv"))]
        reader, writer = full_pipe()
        with subprocess.Popen(command, stdout=writer) as process, os.fdopen(reader, "rb") as pipe:
            os.close(writer)
            while not result.exists():
                if process.poll() is not None:
                    sys.exit(f"shopfarm failed with exit code {process.returncode}")
                time.sleep(0.05)
            status = Path(f"/proc/{process.pid}/status").read_text()
            pipe.read()
        if json.loads(result.read_text())["statistics"]["attempts"] != attempts:
            sys.exit(f"the run ended before {attempts} attempts")
    return int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shopfarm", help="a release build")
    shopfarm = parser.parse_args().shopfarm
    print("| attempt log | 1,000 attempts | 100,000 | 1,000,000 |")
    print("| --- " * 4 + "|")
    is_flat = True
    for has_log in (False, True):
        peaks = [peak_mib(shopfarm, attempts, has_log) for attempts in (10**3, 10**5, 10**6)]
        cells = " | ".join(f"{peak:.1f} MiB" for peak in peaks)
        print(f"| {'yes' if has_log else 'no'} | {cells} |", flush=True)
        is_flat &= peaks[-1] <= peaks[0] + ALLOWANCE_MIB
    return 0 if is_flat else 1


if __name__ == "__main__":
    sys.exit(main())
