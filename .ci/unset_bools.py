"""Lists the bools that a function reads and never sets, in the `.mir` files of a folder.

Each is a miscompilation: see docs/development.md. Exits with 1 if there is one.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FUNCTION = re.compile(r"^fn .*?^}", re.MULTILINE | re.DOTALL)
DECLARED = re.compile(r"let (?:mut )?(_\d+): bool;")
SET = re.compile(r"^ +(_\d+) = ", re.MULTILINE)
READ = re.compile(r"(?:copy |move |&)(_\d+)")


def faults(mir: str) -> Iterator[str]:
    for function in FUNCTION.findall(mir):
        unset = set(DECLARED.findall(function)) - set(SET.findall(function))
        for local in sorted(unset & set(READ.findall(function))):
            yield f"{local} in {function.splitlines()[0]}"


def main(folder: Path) -> int:
    files = sorted(folder.glob("*.mir"))
    found = [f"{file.name}: {fault}" for file in files for fault in faults(file.read_text("utf-8"))]
    print(*found, f"{len(found)} unset in {len(files)} crates", sep="\n")
    return int(bool(found) or not files)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
