"""Holds the published JSON Schemas to what shopfarm reads and writes.

python test_schemas.py PATH_TO_SHOPFARM
"""

import json
import subprocess
import sys
import unittest
from pathlib import Path

from jsonschema import Draft202012Validator

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
PROBLEMS = sorted([*EXAMPLES.glob("*.json"), *EXAMPLES.glob("*.csv")])

shopfarm = ""


def run(*arguments: str | Path, given: str = "") -> subprocess.CompletedProcess[str]:
    command = [shopfarm, *arguments]
    return subprocess.run(command, input=given, capture_output=True, text=True, check=False)


def validator(kind: str) -> Draft202012Validator:
    schema = json.loads(run("schema", kind).stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


class SchemaTest(unittest.TestCase):
    def test_converted_examples_are_valid_problems(self) -> None:
        self.assertTrue(PROBLEMS)
        for path in PROBLEMS:
            validator("problem").validate(json.loads(run("convert", path, "--to", "json").stdout))

    def test_shops_with_every_rule_are_valid_problems(self) -> None:
        validator("problem").validate(json.loads(run("generate", "--with", "all").stdout))
        validator("problem").validate(json.loads((EXAMPLES / "pump-shop.json").read_text()))

    def test_schema_and_reader_agree_on_an_operation(self) -> None:
        problem_schema = validator("problem")
        for change, is_valid in [
            ({}, True),
            ({"max_duration": "unlimited", "min_wait": 0, "name": "cut"}, True),
            ({"duration": -1}, False),
            ({"duration": "1"}, False),
            ({"machine": ""}, False),
            ({"max_wait": 2}, False),
            ({"setup": 1}, False),
            ({"needs": {"crew": 1}, "family": "red", "continuous": True, "start": 3}, True),
            ({"needs": {"crew": 0}}, False),
            ({"alternatives": [{"machine": "file"}]}, False),
            ({"after": [{"step": 1}]}, False),
        ]:
            problem = {"jobs": [{"operations": [{"machine": "saw", "duration": 1, **change}]}]}
            with self.subTest(change=change):
                self.assertEqual(problem_schema.is_valid(problem), is_valid)
                status = run("convert", "-", "--to", "json", given=json.dumps(problem)).returncode
                self.assertEqual(status, 0 if is_valid else 2)

    def test_results_are_valid_and_hold_only_described_fields(self) -> None:
        result_schema = validator("result")
        for path in PROBLEMS:
            for extra in [[], ["--minimize", "makespan", "--encoding", "utf-8"]]:
                solved = run("solve", path, "--json", "--time-limit", "0.5", *extra)
                result = json.loads(solved.stdout)
                result_schema.validate(result)
                self.assertLessEqual(result.keys(), result_schema.schema["properties"].keys())


if __name__ == "__main__":
    shopfarm = sys.argv.pop(1)
    unittest.main()
