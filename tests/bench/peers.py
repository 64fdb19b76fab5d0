"""Runs the benchmark programs under Spin and Nidhugg, and finds the largest size each finishes."""

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harness import BenchmarkError, Command, Run, run

PROGRAMS = Path(__file__).resolve().parent / "programs"
PEERS = PROGRAMS / "peers"
CPU_LIMIT = 20


@dataclass(frozen=True)
class Ladder:
    """The sizes at which a peer is tried: `start`, and from there in steps."""

    start: int
    step: int = 1


def has_spin() -> bool:
    return all(shutil.which(tool) for tool in ("spin", "gcc"))


def has_nidhugg() -> bool:
    return shutil.which("nidhuggc") is not None


@cache
def spin(scratch: Path, program: str, size: int) -> float | None:
    """The CPU time of Spin's search alone, or None if it passes the limit."""
    flags = [f"-DN={size}"]
    if program == "sb_ring":
        flags.append("-DNOCHECK")
    elif program == "sb_ring_fenced":
        flags.append("-DFENCED")
        program = "sb_ring"
    _succeed(["spin", *flags, "-a", PEERS / f"{program}.pml"], scratch)
    _succeed(["gcc", "-w", "-O2", "-DSAFETY", "-DNOFAIR", "-o", "pan", "pan.c"], scratch)
    search = run(["./pan", "-m100000", "-w24"], cpu_limit=CPU_LIMIT, cwd=scratch)
    clean = "errors: 0" in search.output and not re.search("too small|not completed", search.output)
    return _time(search, clean, f"Spin on {program} {size}")


def nidhugg(scratch: Path, program: str, size: int) -> float | None:
    """The CPU time of Nidhugg in its better mode, or None if it passes the limit."""
    flags = [f"-DN={size}", *(["-DNOCHECK"] if program == "sb_ring" else [])]
    mode = ["--optimal"] if program == "lastzero" else []
    command: Command = ["nidhuggc", "-O1", *flags, "--", "--tso", *mode, PEERS / f"{program}.c"]
    search = run(command, cpu_limit=CPU_LIMIT, cwd=scratch)
    return _time(search, "No errors were detected" in search.output, f"Nidhugg on {program} {size}")


def largest(measure: Callable[[int], float | None], ladder: Ladder) -> tuple[int, float] | None:
    """The largest size that finishes, and its time.

    A size is not tried if the growth so far puts it a quarter or more past the limit.
    """
    size = ladder.start
    while (latest := measure(size)) is None:
        size -= ladder.step
        if size < 2:
            return None
    if size < ladder.start:
        return size, latest
    growth = 1.0
    while latest * growth < 1.25 * CPU_LIMIT and (later := measure(size + ladder.step)):
        size, growth, latest = size + ladder.step, later / latest, later
    return size, latest


def _succeed(command: Command, cwd: Path) -> None:
    done = run(command, cwd=cwd)
    if done.status != 0:
        raise BenchmarkError(f"{command[0]} failed:\n{done.output}")


def _time(search: Run, clean: bool, what: str) -> float | None:
    if search.timed_out:
        return None
    if not clean:
        raise BenchmarkError(f"{what} did not finish cleanly:\n{search.output}")
    return search.cpu
