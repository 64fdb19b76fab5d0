#!/usr/bin/env python3
"""Measures `orf check` on real packages: noise as published, and recall without each barrier."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import packages
from packages import Barrier, Package

MOST_WARNINGS_IN_10_000_LINES = 1.0
LEAST_RECALL = 0.8
SUFFIXES = {".c", ".h", ".cc", ".cpp", ".hpp", ".rs"}


@dataclass(frozen=True, order=True)
class Race:
    store: str
    load: str


@dataclass
class Result:
    package: Package
    lines: int
    warnings: list[str]
    missed: list[Barrier]


def check(orf: Path, package: Package, home: Path) -> tuple[list[str], set[Race]]:
    """The warnings, and the races that they name. A crash is an error."""
    defines = [f"-D{name}=1" for name in package.defines]
    command = [str(orf), "check", "--format", "json", *defines, "."]
    done = subprocess.run(
        command, cwd=home, capture_output=True, text=True, timeout=600, check=False
    )
    if done.returncode not in (0, 1):
        raise RuntimeError(f"orf gave {done.returncode} on {package.name}:\n{done.stderr}")

    def place(at: dict[str, str]) -> str:
        return f"{os.path.normpath(at['file'])}:{at['line']}"

    found = [it for it in json.loads(done.stdout)["diagnostics"] if it["severity"] == "warning"]
    races = (race for warning in found for race in warning.get("races", []))
    return (
        [f"{place(warning)}: {warning['message']}" for warning in found],
        {Race(place(race["write"]), place(race["overtaken_by"])) for race in races},
    )


def measure(orf: Path, package: Package, cache: Path) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        home = shutil.copytree(package.fetch(cache), Path(scratch) / package.name)
        sources = (path for path in home.rglob("*") if path.suffix in SUFFIXES)
        lines = sum(path.read_bytes().count(b"\n") for path in sources)
        warnings, published = check(orf, package, home)

        def is_found(barrier: Barrier) -> bool:
            """Whether a new race stands on a store that the barrier drained."""
            path = home / barrier.file
            text = path.read_bytes()
            path.write_bytes(barrier.weakened(text))
            new = check(orf, package, home)[1] - published
            path.write_bytes(text)
            return any(race.store in barrier.store_places() for race in new)

        missed = [barrier for barrier in package.barriers if not is_found(barrier)]
    return Result(package, lines, warnings, missed)


def report(results: list[Result]) -> bool:
    """Prints the figures, and tells whether they meet the targets."""
    print("| Package | Lines | Warnings | Barriers found |\n|---|--:|--:|--:|")
    for result in results:
        package, count = result.package, len(result.package.barriers)
        share = f"{count - len(result.missed)} of {count}" if count else ""
        name = f"{package.name} {package.version}"
        print(f"| {name} | {result.lines:,} | {len(result.warnings)} | {share} |")
    print()
    for result in results:
        for warning in result.warnings:
            print(f"warning  {result.package.name}/{warning}")
        for barrier in result.missed:
            remark = " (one side is outside the package)" if barrier.outside else ""
            print(f"missed   {result.package.name}/{barrier.file}:{barrier.line}{remark}")

    lines = sum(result.lines for result in results)
    noise = 10_000 * sum(len(result.warnings) for result in results) / lines
    barriers = [barrier for result in results for barrier in result.package.barriers]
    missed = [barrier for result in results for barrier in result.missed]
    found = len(barriers) - len(missed)
    recall = found / len(barriers) if barriers else 1.0
    inside = sum(not barrier.outside for barrier in barriers)
    found_inside = inside - sum(not barrier.outside for barrier in missed)
    print(f"\nNoise: {noise:.2f} warnings in 10,000 lines, over {lines:,} lines.")
    print(f"Recall: {found} of {len(barriers)} barriers ({recall:.0%}); ", end="")
    print(f"{found_inside} of the {inside} with both sides in the package.")
    return noise <= MOST_WARNINGS_IN_10_000_LINES and recall >= LEAST_RECALL


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the packages to measure; all by default")
    parser.add_argument("--orf", type=Path, default=Path("target/release/orf"))
    parser.add_argument("--enforce", action="store_true", help="fail if a target is missed")
    arguments = parser.parse_args()
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "orf-ci" / "corpus"
    cache.mkdir(parents=True, exist_ok=True)
    known = {package.name: package for package in packages.load()}
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no such package: {', '.join(sorted(unknown))}")
    chosen = [known[name] for name in arguments.names or known]
    met = report([measure(arguments.orf.resolve(), package, cache) for package in chosen])
    return 1 if arguments.enforce and not met else 0


if __name__ == "__main__":
    sys.exit(main())
