"""Records the attempts of shopfarm on each case, for project.py.

    record.py tight --instances FOLDER --logs LOGS

The log of each seed goes to LOGS/SUITE/FAMILY/CASE/SEED.csv. A schedule does not end a run.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import cases

# A schedule, a proof, or neither in time.
ORDINARY_EXITS = (0, 3, 4)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cases.add_arguments(parser)
    parser.add_argument("--logs", type=Path, required=True, help="the folder to write to")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    for case in cases.chosen(options):
        logs = options.logs / case.suite / case.family / case.name
        logs.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "problem.json"
            path.write_text(json.dumps(cases.build(case, options)))
            for seed in options.seeds:
                flags = ["--json", "--keep-going", "--explain-time=0", f"--seed={seed}"]
                flags += [
                    f"--time-limit={options.limit:g}",
                    f"--attempt-log={logs / f'{seed}.csv'}",
                ]
                done = subprocess.run(
                    [options.shopfarm, "solve", path, *flags], capture_output=True
                )
                if done.returncode not in ORDINARY_EXITS:
                    raise SystemExit(f"{case.name}: {done.stderr.decode(errors='replace')}")
                outcomes = json.loads(done.stdout)["statistics"]["outcomes"]
                print(f"{case.name:24} seed {seed}: {outcomes}", flush=True)


if __name__ == "__main__":
    main()
