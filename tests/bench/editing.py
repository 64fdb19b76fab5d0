"""How fast `orf check` is, and how fast and how large the server is while someone types."""

import json
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

import large_model
import typist
from harness import (
    ROOT,
    TURNS,
    Bench,
    BenchmarkError,
    Row,
    Run,
    median_pair,
    median_run,
    seconds,
    skipped,
    times,
)
from lsp_client import Editor

MODULES = 100
TIMED_EDITS = 400
MEMORY_EDITS = 10_000
WINDOW = 1_000
# Files of tokio whose functions work on atomics.
EDITED = ["sync/notify.rs", "sync/batch_semaphore.rs", "runtime/scheduler/multi_thread/queue.rs"]


@dataclass(frozen=True)
class Project:
    name: str
    folder: Path
    edited: tuple[Path, ...]

    def files(self) -> list[Path]:
        return sorted(self.folder.rglob(f"*{self.edited[0].suffix}"))

    def typing(self, editor: Editor) -> Iterator[tuple[str, float]]:
        style = typist.MODEL if self.edited[0].suffix == ".orf" else typist.RUST
        return typist.latencies(editor, list(self.edited), style)


@cache
def model(bench: Bench, modules: int) -> Project:
    path = bench.scratch / f"model-{modules}" / "large.orf"
    path.parent.mkdir()
    text = large_model.generate(modules)
    path.write_text(text)
    return Project(f"a model of {len(text.splitlines()):,} lines", path.parent, (path,))


@cache
def tokio(bench: Bench) -> Project:
    """The version that Cargo.lock names."""
    command = [
        "cargo",
        "metadata",
        "--locked",
        "--format-version=1",
        "--filter-platform=host-tuple",
    ]
    packages = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    package = next(package for package in packages if package["name"] == "tokio")
    manifest, folder = Path(package["manifest_path"]), bench.scratch / "tokio"
    shutil.copytree(manifest.with_name("src"), folder / "src")
    shutil.copy(manifest, folder)
    edited = tuple(folder / "src" / name for name in EDITED)
    return Project(f"tokio {package['version']}", folder, edited)


def check(bench: Bench, project: Project) -> Run:
    done = median_run([bench.orf, "check", "--jobs=1", project.folder])
    must_warn = project.edited[0].suffix == ".orf"
    if done.status not in (0, 1) or (must_warn and "o-race" not in done.output):
        raise BenchmarkError(f"`orf check` on {project.name}: {done.output[-500:]}")
    return done


def cold_check(bench: Bench) -> Iterator[Row]:
    parser = bench.orf.parent / "examples" / "bare-parse"
    for project in (model(bench, MODULES), tokio(bench)):
        measure, target = f"Cold `orf check` on {project.name}, CPU", "at most 2.5 × the parse"
        if not parser.exists():
            yield skipped(measure, target, "the `bare-parse` example is not built")
            continue
        parse, checked = median_run([parser, *project.files()]), check(bench, project)
        if parse.status != 0:
            raise BenchmarkError(parse.output)
        ratio = checked.cpu / parse.cpu
        figures = f"orf {seconds(checked.cpu)}, bare parse {seconds(parse.cpu)}"
        yield Row(measure, figures, times(ratio), target, ratio <= 2.5)


def latency(bench: Bench) -> Iterator[Row]:
    for project, share in ((model(bench, MODULES), 5), (tokio(bench), 20)):
        waits: list[float] = []
        colds: list[float] = []
        with Editor(bench.orf, project.folder) as editor:
            edits = project.typing(editor)
            for _ in range(TURNS):
                waits += [wait for _, wait in islice(edits, TIMED_EDITS // TURNS)]
                colds.append(check(bench, project).wall)
        cold, p95 = statistics.median(colds), statistics.quantiles(waits, n=20)[-1]
        median = statistics.median(waits)
        yield Row(
            f"Edit to diagnostics in {project.name}, 95th percentile",
            f"{seconds(p95)} (median {seconds(median)}), cold check {seconds(cold)}",
            f"1/{cold / p95:.1f}",
            f"at most 1/{share} of the cold check",
            p95 * share <= cold,
        )


def growth(bench: Bench) -> Iterator[Row]:
    projects = [model(bench, modules) for modules in (MODULES, 10 * MODULES)]
    pairs = [[check(bench, project) for project in projects] for _ in range(TURNS)]
    small, large = median_pair(pairs, lambda done: done.cpu)
    sizes = [f"{done.peak_bytes / 2**20:.0f} MB" for done in (small, large)]
    for what, figures, ratio in (
        ("CPU", [seconds(small.cpu), seconds(large.cpu)], large.cpu / small.cpu),
        ("peak memory", sizes, large.peak_bytes / small.peak_bytes),
    ):
        measure = f"`orf check` on ten times the model, {what}"
        yield Row(measure, ", then ".join(figures), times(ratio), "at most 12 ×", ratio <= 12)


def memory(bench: Bench) -> Iterator[Row]:
    project = tokio(bench)
    with Editor(bench.orf, project.folder) as editor:
        edits = project.typing(editor)
        resident = [editor.megabytes() for _ in islice(edits, MEMORY_EDITS)]
        peak = editor.megabytes("VmHWM")
    # Medians, since the allocator takes and returns a few megabytes from one edit to the next.
    early = statistics.median(resident[WINDOW : 2 * WINDOW])
    late = statistics.median(resident[-WINDOW:])
    yield Row(
        f"Server memory on {project.name}", "peak", f"{peak:.0f} MB", "under 200 MB", peak < 200
    )
    yield Row(
        f"The same, over {MEMORY_EDITS:,} edits",
        f"{early:.0f} MB in the second {WINDOW:,}, {late:.0f} MB in the last",
        f"{late / early - 1:+.1%}",
        "flat (within 5%)",
        late <= early * 1.05,
    )
