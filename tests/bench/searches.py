"""`orf explore` beside Nidhugg and Spin: speed, reach, memory and the use of two cores."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import peers
from harness import (
    TURNS,
    Bench,
    BenchmarkError,
    Row,
    median_pair,
    median_run,
    seconds,
    skipped,
    times,
)
from peers import Ladder

NIDHUGG = {
    "sb_ring": Ladder(14),
    "sb_ring_fenced": Ladder(14),
    "peterson_fenced": Ladder(3),
    "filter_fenced": Ladder(2),
    "bakery_fenced": Ladder(2),
    "tas_lock": Ladder(5),
    "ticket_lock": Ladder(4),
    "seqlock": Ladder(3),
    "lastzero": Ladder(12),
}
SPIN = {
    "sb_ring": Ladder(7),
    "sb_ring_fenced": Ladder(7),
    "peterson_fenced": Ladder(40, step=15),
    "filter_fenced": Ladder(3),
    "tas_lock": Ladder(8),
}
REACH = {
    "sb_ring": 18,
    "peterson_fenced": 100,
    "filter_fenced": 4,
    "bakery_fenced": 4,
    "tas_lock": 12,
    "ticket_lock": 8,
    "seqlock": 8,
    "lastzero": 15,
}
LONG_SEARCHES = {
    "filter_fenced": 5,
    "bakery_fenced": 5,
    "peterson_fenced": 300,
    "sb_ring": 19,
    "lastzero": 17,
}
OUTCOMES: dict[str, Callable[[int], int]] = {
    "sb_ring": lambda size: 2**size,
    "sb_ring_fenced": lambda size: 2**size - 1,
}


@dataclass(frozen=True)
class Exploration:
    """Keeps no report: a large parent process adds to the CPU time of every command it forks."""

    cpu: float
    wall: float
    report_hash: int
    states: int
    stored_bytes: int


def explore(bench: Bench, program: str, size: int, jobs: int = 1) -> Exploration:
    """Times the whole command, and insists on a complete search with the right answer."""
    flags = ["--format", "json", "--jobs", str(jobs), "-D", f"N={size}"]
    file = peers.PROGRAMS / f"{program}.orf"
    done = median_run([bench.orf, "explore", *flags, file], by_wall=jobs > 1)
    if done.status != 0:
        raise BenchmarkError(f"orf on {program} {size} ended with {done.status}:\n{done.output}")
    report = json.loads(done.output, object_hook=lambda it: it if "states" in it else None)
    if program in OUTCOMES and len(report["outcomes"]) != OUTCOMES[program](size):
        raise BenchmarkError(f"orf on {program} {size} gave {len(report['outcomes'])} outcomes")
    return Exploration(
        done.cpu, done.wall, hash(done.output), report["states"], report["stored_bytes"]
    )


def against_nidhugg(bench: Bench) -> Iterator[Row]:
    if not peers.has_nidhugg():
        yield skipped("Against Nidhugg", "20 ×", "nidhuggc is not on PATH")
        return
    yield from _against(bench, "Nidhugg", peers.nidhugg, NIDHUGG, 20)


def against_spin(bench: Bench) -> Iterator[Row]:
    if not peers.has_spin():
        yield skipped("Against Spin", "5 ×", "spin or gcc is not on PATH")
        return
    yield from _against(bench, "Spin", peers.spin, SPIN, 5)


def _against(
    bench: Bench,
    peer: str,
    measure: Callable[[Path, str, int], float | None],
    ladders: dict[str, Ladder],
    target: int,
) -> Iterator[Row]:
    for program, ladder in ladders.items():
        found = peers.largest(partial(measure, bench.scratch, program), ladder)
        if found is None:
            yield skipped(f"{program} against {peer}", times(target), f"{peer} finished no size")
            continue
        size, theirs = found
        ours = explore(bench, program, size).cpu
        figures = f"{seconds(ours)} against {seconds(theirs)}"
        ratio = theirs / ours
        yield Row(
            f"{program} {size} against {peer}",
            figures,
            times(ratio),
            times(target),
            ratio >= target,
        )


def reach(bench: Bench) -> Iterator[Row]:
    yardstick = peers.spin(bench.scratch, "peterson_fenced", 40) if peers.has_spin() else None
    target = "2 × Spin on peterson_fenced 40" if yardstick is None else seconds(2 * yardstick)
    searches = {f"{name} {size}": explore(bench, name, size) for name, size in REACH.items()}
    for name, search in searches.items():
        met = None if yardstick is None else search.cpu <= 2 * yardstick
        each = search.stored_bytes / search.states
        figures = f"{search.states:,} states of {each:.1f} bytes"
        yield Row(f"Reach: {name}", figures, seconds(search.cpu), target, met)
    name = max(searches, key=lambda name: searches[name].stored_bytes / searches[name].states)
    most = searches[name].stored_bytes / searches[name].states
    yield Row("A stored state", f"largest on {name}", f"{most:.1f} bytes", "32 bytes", most <= 32)


def two_jobs(bench: Bench) -> Iterator[Row]:
    for program, size in LONG_SEARCHES.items():
        pairs = [[explore(bench, program, size, jobs) for jobs in (1, 2)] for _ in range(TURNS)]
        if len({done.report_hash for pair in pairs for done in pair}) > 1:
            raise BenchmarkError(f"the report on {program} {size} depends on the number of jobs")
        one, two = median_pair(pairs, lambda done: done.wall)
        ratio = one.wall / two.wall
        figures = f"{seconds(two.wall)} against {seconds(one.wall)}, elapsed"
        yield Row(f"Two jobs: {program} {size}", figures, times(ratio), "1.6 ×", ratio >= 1.6)
