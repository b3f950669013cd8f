"""One table and a verdict, fitted to a terminal. What has no room there is on the page."""

import shutil
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from vispsy._shared.messages import counted
from vispsy._shared.tables import text_table
from vispsy.report.page import Paragraph, Table

# Of 30, which leaves room for the bars of progress and the line that names the page.
_LINES = 26
_NARROWEST, _WIDEST_TEXT = 40, 100
_FEWEST_ROWS, _FEWEST_COLUMNS, _SHORTEST_CELL = 10, 4, 32


def on_screen(blocks: Sequence[Paragraph | Table]) -> str:
    """The table loses its last columns and rows, and then the last paragraphs go."""
    width = max(shutil.get_terminal_size().columns, _NARROWEST)
    texts = [
        textwrap.wrap(each.text, min(width, _WIDEST_TEXT), break_on_hyphens=False)
        for each in blocks
        if isinstance(each, Paragraph)
    ]
    room = max(_LINES - sum(map(len, texts)), _FEWEST_ROWS)
    lines, paragraphs = [], iter(texts)
    for each in blocks:
        lines += next(paragraphs) if isinstance(each, Paragraph) else _table(each.rows, width, room)
    return "\n".join(
        lines if len(lines) <= _LINES else [*lines[: _LINES - 1], "… The page has more."]
    )


def _table(rows: Sequence[Mapping[str, Any]], width: int, room: int) -> list[str]:
    if not rows:
        return []
    count, every = len(rows), list(rows[0])
    rows, columns = rows[: room - 2], list(every)

    def lines(longest: int) -> list[str]:
        return text_table([{k: _cut(row[k], longest) for k in columns} for row in rows]).split("\n")

    longest = width
    while max(map(len, lines(longest))) > width:
        if longest > _SHORTEST_CELL or (len(columns) <= _FEWEST_COLUMNS and longest > 8):
            longest -= 1
        else:
            columns.pop()
    lost = {"row": count - len(rows), "column": len(every) - len(columns)}
    rest = " and ".join(counted(number, f"more {noun}") for noun, number in lost.items() if number)
    return [*lines(longest), *[f"… and {rest}."] * bool(rest)]


def _cut(cell: Any, longest: int) -> str:
    """In the middle, since names that are paths differ at their ends."""
    text, half = " ".join(str(cell).split()), (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"
