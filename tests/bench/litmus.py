"""`orf litmus` beside herd7, on a folder of x86 litmus tests."""

import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, zip_longest
from pathlib import Path

from harness import Bench, BenchmarkError, Row, Run, median_run, run, seconds, skipped, times

MEASURE = "Litmus tests against herd7"
TARGET = 100
REPORT = re.compile(r"^(States .*?)^Witnesses.*?^Observation \S+ (\w+)", re.MULTILINE | re.DOTALL)


def against_herd7(bench: Bench) -> Iterator[Row]:
    files = sorted(bench.litmus.rglob("*.litmus")) if bench.litmus else []
    if not files or not shutil.which("herd7"):
        why = "herd7 is not on PATH" if files else "no --litmus folder"
        yield skipped(MEASURE, times(TARGET), why)
        return
    groups = _with_distinct_names(files)
    ours = median_run([bench.orf, "litmus", "--jobs", "1", *chain(*groups)])
    runs = [run(["herd7", "-model", "x86tso-mixed.cat", *group]) for group in groups]
    if _answers([ours]) != _answers(runs) or len(_answers(runs)) != len(files):
        raise BenchmarkError("orf and herd7 disagree on the litmus tests")
    theirs = sum(done.cpu for done in runs)
    ratio = theirs / ours.cpu
    figures = f"{len(files):,} tests, {seconds(ours.cpu)} against {seconds(theirs)}"
    yield Row(MEASURE, figures, times(ratio), times(TARGET), ratio >= TARGET)


def _with_distinct_names(files: list[Path]) -> list[list[Path]]:
    """The fewest groups that herd7 can take: it skips a test whose name it has seen."""
    namesakes = defaultdict(list)
    for file in files:
        namesakes[file.read_text().split()[1]].append(file)
    return [[file for file in group if file] for group in zip_longest(*namesakes.values())]


def _answers(runs: list[Run]) -> list[tuple[str, str]]:
    """Each test's final states, and its observation."""
    return [answer for done in runs for answer in REPORT.findall(done.output)]
