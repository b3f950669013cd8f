"""The lines of a file that were not used, and why."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from vispsy._shared.notes import Note, alert, counted

FRAME = "the DataFrame"
"""Stands in place of a file's name."""


@dataclass(frozen=True, slots=True)
class LeftOut:
    file: str
    line: int
    reason: str


def place(file: str, line: int) -> str:
    """To start a message with."""
    has_lines = file != FRAME and not re.search(r"\.(jsonl?|mat)(, sheet |$)", file, re.IGNORECASE)
    return f"{file}, {'line' if has_lines else 'row'} {line}"


def left_out_notes(left_out: Iterable[LeftOut]) -> list[Note]:
    by_reason = defaultdict(list)
    for each in left_out:
        by_reason[each.reason].append(each)
    notes = []
    for reason, lines in by_reason.items():
        first = place(Path(lines[0].file).name, lines[0].line) + ", and others" * (len(lines) > 1)
        notes.append(
            alert(f"Left out {counted(len(lines), 'row')}: {reason} ({first}).", "left-out")
        )
    return notes
