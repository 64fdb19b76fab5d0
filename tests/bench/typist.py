"""Seeded edits inside functions. Each typed line is new text, and the next edit deletes it."""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lsp_client import Editor


@dataclass(frozen=True)
class Style:
    """Where to type in one language, and what."""

    # Matches a line before which a statement may stand. Its group names a shared cell.
    place: re.Pattern[str]
    # By the kind of edit. CELL is that cell, and NUMBER a number never used before.
    statements: dict[str, str]


MODEL = Style(
    re.compile(r"\s+(?:let \w+ =|while|return) ((?:ready|asleep)\d+|slots\d+\[n % 4\])"),
    {
        "local": "let fresh = NUMBER;",
        "half-typed": "let fresh = (NUMBER +",
        "load": "if CELL == NUMBER { return 0; }",
        "store": "CELL = NUMBER;",
        "barrier": "barrier(); // NUMBER",
    },
)
RUST = Style(
    re.compile(r"\s+let (?:mut )?\w+ = (self\.[\w.]+)\.load\(.*\);$"),
    {
        "local": "let fresh = NUMBER;",
        "half-typed": "let fresh = (NUMBER +",
        "load": "while CELL.load(Ordering::Acquire) == NUMBER {}",
        "store": "CELL.store(NUMBER, Ordering::Release);",
        "barrier": "std::sync::atomic::fence(Ordering::SeqCst); // NUMBER",
    },
)


def latencies(editor: Editor, paths: list[Path], style: Style) -> Iterator[tuple[str, float]]:
    """Opens `paths` and edits them without end, giving each edit's kind and seconds."""
    places = []
    for path in paths:
        editor.open(path)
        matches = (style.place.match(line) for line in path.read_text().splitlines())
        places += [(path, line, match[1]) for line, match in enumerate(matches) if match]
    rng = random.Random(1)
    number = 0
    while True:
        for kind, statement in style.statements.items():
            number += 1
            path, line, cell = rng.choice(places)
            text = statement.replace("CELL", cell).replace("NUMBER", str(number))
            yield kind, editor.replace_lines(path, line, 0, f"    {text}\n")
            yield kind, editor.replace_lines(path, line, 1, "")
