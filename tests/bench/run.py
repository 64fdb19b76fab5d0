#!/usr/bin/env python3
"""Measures orf against its targets, beside whichever peers are on PATH, and prints a table."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import editing
import litmus
import searches
from harness import ROOT, Bench, BenchmarkError, Row

SUITES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "litmus": litmus.against_herd7,
    "nidhugg": searches.against_nidhugg,
    "spin": searches.against_spin,
    "reach": searches.reach,
    "jobs": searches.two_jobs,
    "check": editing.cold_check,
    "edit": editing.latency,
    "growth": editing.growth,
    "memory": editing.memory,
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--orf", type=Path, help="the binary; by default a fresh release build")
    parser.add_argument("--litmus", type=Path, help="a folder of x86 litmus tests")
    args = parser.parse_args()
    for suite in set(args.suites) - set(SUITES):
        parser.error(f"no suite is named {suite}")
    return args


def release_build() -> Path:
    targets = ["--bin", "orf", "--example", "bare-parse"]
    subprocess.run(["cargo", "build", "--release", "--locked", *targets], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "orf"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def main() -> int:
    args = arguments()
    orf = args.orf.resolve() if args.orf else release_build()
    print(f"{hardware()}\n\n| Measure | Figures | Result | Target | Met |\n|---|---|---|---|---|")
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(orf, Path(scratch), args.litmus)
        for suite in args.suites or SUITES:
            try:
                for row in SUITES[suite](bench):
                    print(row.markdown(), flush=True)
            except BenchmarkError as error:
                print(f"{suite}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
