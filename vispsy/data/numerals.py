"""Numbers as people write them: with a decimal point or comma, and with grouped thousands."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Decimal = Literal[".", ","]

_MISSING = {"", "nan", "na", "n/a", "#n/a", "none", "null", "[]", "-", "--"}
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_TYPESET = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " "})


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell.translate(_TYPESET)))


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The marks that some cell uses beyond doubt as its decimal mark."""
    sure = [c for c in set(cells) if is_number(c) and not _EITHER.fullmatch(c.translate(_TYPESET))]
    return frozenset(mark for mark in ".," if any(mark in cell for cell in sure))


def to_number(cell: str, marks: frozenset[str], decimal: Decimal | None = None) -> float:
    """NaN for a missing value. A ValueError says what is wrong with any other non-number.

    Only a cell such as 1,234 needs the `marks` of its file, or the `decimal` that a user gave.
    """
    if is_missing(cell):
        return math.nan
    text = cell.translate(_TYPESET)
    if _EITHER.fullmatch(text):
        mark = text[-4]
        if decimal is None and (marks == {","}) != (mark == ","):
            raise ValueError(
                f"may be {text.replace(',', '.')} or {text.replace(mark, '')}. Save the file "
                'without thousands separators and with decimal points, or set decimal = "," or '
                '"." in its recipe'
            )
        if decimal not in (None, mark):
            text = text.replace(mark, "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text) or math.isinf(value := float(text.replace(",", "."))):
        raise ValueError("is not a finite number. Correct it, or leave the cell empty")
    return value
