"""`orf litmus` beside herd7, on a folder of x86 litmus tests."""

import re
import shutil
from collections.abc import Iterator

from harness import Bench, BenchmarkError, Row, Run, median_run, run, seconds, skipped, times

MEASURE = "Litmus tests against herd7"
TARGET = 100


def against_herd7(bench: Bench) -> Iterator[Row]:
    files = sorted(bench.litmus.rglob("*.litmus")) if bench.litmus else []
    if not files or not shutil.which("herd7"):
        why = "herd7 is not on PATH" if files else "no --litmus folder"
        yield skipped(MEASURE, times(TARGET), why)
        return
    ours = median_run([bench.orf, "litmus", "--jobs", "1", *files])
    theirs = run(["herd7", "-model", "x86tso-mixed.cat", *files])
    if _answers(ours) != _answers(theirs) or len(_answers(ours)) != 2 * len(files):
        raise BenchmarkError("orf and herd7 disagree on the litmus tests")
    ratio = theirs.cpu / ours.cpu
    figures = f"{len(files):,} tests, {seconds(ours.cpu)} against {seconds(theirs.cpu)}"
    yield Row(MEASURE, figures, times(ratio), times(TARGET), ratio >= TARGET)


def _answers(done: Run) -> list[str]:
    """Each test's number of states, and its observation."""
    return re.findall(r"^(?:States \d+|Observation \S+ \w+)", done.output, re.MULTILINE)
