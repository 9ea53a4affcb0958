"""The race's judge and arithmetic, and a short race without peers. Takes the shopfarm binary."""

import math
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import cases
import project
import report
import results
from results import Run
from verify import verdicts

SHOPFARM = sys.argv.pop() if len(sys.argv) > 1 else "target/debug/shopfarm"

PROBLEM = {
    "jobs": [
        {"name": name, "deadline": 10, "operations": [{"machine": "saw", "duration": 4}]}
        for name in "AB"
    ]
}


def answer(*starts: int) -> cases.Json:
    schedule = [
        {"job": job, "step": 1, "machine": "saw", "start": start, "end": start + 4}
        for job, start in zip("AB", starts, strict=False)
    ]
    return {"status": "feasible", "schedule": schedule}


def script(name: str, *arguments: object) -> str:
    command = [sys.executable, str(cases.HERE / name), *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


class RaceTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_every_kind_of_wrong_answer_is_caught(self) -> None:
        answers = [answer(0, 4), answer(0, 3), answer(0, 7), answer(0), {"status": "infeasible"}]
        self.assertEqual(
            verdicts(PROBLEM, [*answers, {"error": "crashed"}], "open"),
            [
                "feasible",
                "wrong: job A step 1 and job B step 1 overlap on saw",
                "wrong: job B step 1 ends after the deadline",
                "wrong: 1 entries, 1 distinct, for 2 operations",
                "wrong: a schedule exists",
                "wrong: crashed",
            ],
        )

    def test_the_ratio_is_to_the_best_peer_case_by_case(self) -> None:
        # With the shift ours is 0.1 and 0.4, and the best peer 0.2 and 1.8: means of 0.2 and 0.6.
        times = {"shopfarm": (0.09, 0.39), "one": (0.19, 50), "other": (5, 1.79)}
        runs = [
            Run("suite", "family", case, solver, "", "feasible", seconds, 10)
            for solver, pair in times.items()
            for case, seconds in zip("xy", pair, strict=True)
        ]
        table = report.summary("suite", report.by_suite(runs)["suite"])
        self.assertIn("| **suite** | 2 | 3 | 2, 0.2 s | 2, 0.6 s | 1, 2 s |", table)

    def test_more_threads_help_until_one_attempt_is_all_that_is_left(self) -> None:
        log = self.folder / "0.csv"
        rows = [f"{n},tabu,{'feasible' if n == 99 else 'dead_end'},1" for n in range(100)]
        log.write_text("\n".join(["attempt,strategy,outcome,seconds", *rows]))
        record = project.Record([log])
        times = [record.median_seconds(threads, {}) for threads in (2, 16, 128, 1024)]
        self.assertEqual(times, [50, 7, 1, 1])

    def test_a_fitted_curve_goes_below_the_quickest_recorded_success(self) -> None:
        # The logarithms are 0 and 2. The least of 1,024 normal draws has a median of -3.2 spreads.
        log = self.folder / "0.csv"
        log.write_text("attempt,strategy,outcome,seconds\n0,a,feasible,1\n1,a,feasible,7.389056")
        record = project.Record([log])
        spreads = project.pooled_spreads([record])
        self.assertAlmostEqual(spreads["a"], math.sqrt(2), places=5)
        projected = math.log(record.median_seconds(1024, spreads))
        self.assertAlmostEqual(projected, 1 - 3.2 * math.sqrt(2), delta=0.3)

    def test_generated_and_public_cases_are_raced_and_projected(self) -> None:
        (self.folder / "tiny.txt").write_text("# two jobs\n2 2\n0 3 1 2\n1 2 0 3\n")
        suite = self.folder / "smoke.csv"
        suite.write_text(
            "case,family,source,variant,deadline,known\n"
            "loose,windows,random:4x2:2:1,blocking,,feasible\n"
            "short,classic,tiny,wait=0,5,infeasible\n"
        )
        chosen = [suite, "--instances", self.folder, "--shopfarm", Path(SHOPFARM).resolve()]
        saved = self.folder / "race.csv"
        for _ in range(2):
            script("race.py", *chosen, "--results", saved, "--seeds", 5, "--peers", "--limit", 60)
        statuses = [(run.case, run.status) for run in results.read(saved)]
        self.assertEqual(statuses, [("loose", "feasible"), ("short", "infeasible")])

        logs = self.folder / "logs"
        script("record.py", *chosen, "--only", "short", "--logs", logs, "--limit", 60)
        self.assertIn("| classic | 1 of 1 |", script("project.py", logs))


if __name__ == "__main__":
    unittest.main()
