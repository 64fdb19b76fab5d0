"""Compares the reports of `orf litmus` with herd7's states and observations.

Usage: litmus_corpus.py ORF FOLDER

Each line of FOLDER/expected.jsonl has a test's `file` and `name`, and under `tso` and `sc` its
`states` and `observation`.
"""

import json
import subprocess
import sys
from pathlib import Path


def answer(report: str) -> tuple[str, list[str], str]:
    lines = report.splitlines()
    count = int(lines[1].removeprefix("States "))
    observation = next(line for line in lines if line.startswith("Observation "))
    return lines[0].split()[1], lines[2 : 2 + count], observation.split()[2]


def mismatches(orf: str, folder: Path, tests: list[dict], model: str) -> int:
    command = [orf, "litmus", "--model", model, *(test["file"] for test in tests)]
    run = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=False)
    if run.returncode not in (0, 1):
        sys.exit(f"orf ended with status {run.returncode}")
    wrong = 0
    for test, report in zip(tests, run.stdout.removesuffix("\n\n").split("\n\n"), strict=True):
        if answer(report) != (test["name"], test[model]["states"], test[model]["observation"]):
            print(f"{test['file']} on {model}: expected {test[model]}, got\n{report}\n")
            wrong += 1
    print(f"{model}: {len(tests) - wrong} of {len(tests)} tests agree with herd7")
    return wrong


def main(orf: str, folder: Path) -> bool:
    tests = [json.loads(line) for line in (folder / "expected.jsonl").read_text().splitlines()]
    return sum(mismatches(orf, folder, tests, model) for model in ("tso", "sc")) > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
