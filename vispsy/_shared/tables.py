"""Tables as text: for a terminal, and as CSV files that a spreadsheet opens safely."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def write_csv(table: pd.DataFrame, path: Path) -> None:
    safe = table.map(as_text).rename(columns=as_text)
    safe.to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def text_table(rows: Sequence[Mapping[str, Any]]) -> str:
    """Aligned columns under the first row's keys. Nothing is wrapped or cut."""
    lines = [list(rows[0]), *([_cell(row[name]) for name in rows[0]] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _cell(value: Any) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)
