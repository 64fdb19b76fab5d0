"""What every benchmark shares: timing a command, and the rows of the report."""

import os
import resource
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
# How often two things are timed in turn, so that a slow spell of the machine falls on both.
TURNS = 5

Command = Sequence[str | Path]
T = TypeVar("T")


class BenchmarkError(Exception):
    """A command failed or gave a wrong answer, so its time means nothing."""


@dataclass(frozen=True)
class Bench:
    """What a suite is given."""

    orf: Path
    scratch: Path
    """An empty folder that is removed afterwards."""
    litmus: Path | None


@dataclass(frozen=True)
class Row:
    """One line of the report."""

    measure: str
    figures: str
    result: str
    target: str
    met: bool | None
    """None if it could not be measured."""

    def markdown(self) -> str:
        verdict = {True: "yes", False: "**no**", None: "not measured"}[self.met]
        return f"| {self.measure} | {self.figures} | {self.result} | {self.target} | {verdict} |"


@dataclass(frozen=True)
class Run:
    """One run of a command. CPU time includes its children."""

    cpu: float
    wall: float
    peak_bytes: int
    status: int
    output: str
    timed_out: bool


def run(command: Command, *, cpu_limit: int | None = None, cwd: Path | None = None) -> Run:
    """Runs a command, each of its processes for at most `cpu_limit` CPU seconds."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if cpu_limit is not None:
            resource.setrlimit(resource.RLIMIT_CPU, (cpu_limit + 1, cpu_limit + 1))

    with tempfile.TemporaryFile("w+", errors="replace") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=cwd, stdout=output, stderr=subprocess.STDOUT, preexec_fn=limit
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        timed_out = cpu_limit is not None and cpu > cpu_limit
        return Run(cpu, wall, usage.ru_maxrss * 1024, process.returncode, output.read(), timed_out)


def median_run(command: Command, *, cpu_limit: int | None = None, by_wall: bool = False) -> Run:
    """The median of up to nine runs: as many as fit in about a second, and an odd number."""
    runs = [run(command, cpu_limit=cpu_limit)]
    while len(runs) < 9 and sum(done.wall for done in runs) < 1:
        runs += [run(command, cpu_limit=cpu_limit) for _ in range(2)]
    return sorted(runs, key=lambda done: done.wall if by_wall else done.cpu)[len(runs) // 2]


def median_pair(pairs: Sequence[list[T]], cost: Callable[[T], float]) -> list[T]:
    """The pair whose costs have the median ratio."""
    return sorted(pairs, key=lambda pair: cost(pair[0]) / cost(pair[1]))[len(pairs) // 2]


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:,.0f} ×" if ratio >= 100 else f"{ratio:.3g} ×"


def skipped(measure: str, target: str, why: str) -> Row:
    return Row(measure, why, "", target, None)
