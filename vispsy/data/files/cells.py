"""What a cell holds: its text without the wrapping that a program gave it, or its number.

People write numbers with a decimal point or a comma, and with grouped thousands.
"""

import math
import re
import unicodedata
from collections.abc import Collection
from typing import Literal

import numpy as np

from vispsy._shared.tables import as_text
from vispsy.stimulus import Array

Decimal = Literal[".", ","]

_MISSING = {
    *("", "nan", "na", "n/a", "none", "null", "undefined", "[]", "-", "--", "–", "—", "."),
    *("#n/a", "#null!", "#div/0!", "<na>", "<missing>", "<undefined>"),
}
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_SIMPLE = re.compile(r"-?\d{1,99}(?:\.\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_TYPESET = str.maketrans("−–\u00a0\u202f０１２３４５６７８９．－％", "--  0123456789.-%")
INVISIBLE = " \t\r\n\u00a0\u200b\ufeff\x1a"

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|None|nan|null|True|False|true|false"
_ITEM = rf"""(?:np\.\w+\()?(?:({_NUMBER})|u?'([^']*)'|"([^"]*)")\)?"""
_WRAPPED = re.compile(rf"\[\s*{_ITEM}\s*\]|\({_ITEM},\)|(?=np\.){_ITEM}")


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(untypeset(cell)))


def is_quantity(cell: str) -> bool:
    """A number, perhaps in percent or with grouped thousands."""
    text = untypeset(cell).removesuffix("%").rstrip()
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def exact(number: str) -> str:
    """A program's own number, spelt so that its point cannot be taken to group thousands."""
    return number + "0" if _EITHER.fullmatch(number) else number


def decimal_marks(cells: Collection[str]) -> frozenset[str]:
    """The marks that some cell uses beyond doubt as its decimal mark."""

    def shows(cell: str) -> bool:
        text = untypeset(cell).rstrip("% ")
        return bool(_PLAIN.fullmatch(text)) and not _EITHER.fullmatch(text)

    return frozenset(mark for mark in ".," if any(shows(cell) for cell in cells if mark in cell))


def plain_numbers(cells: Collection[str]) -> Array:
    """Quickly, for cells such as -12.5 whose point is decimal. NaN for any other."""
    matches = map(_SIMPLE.fullmatch, cells)
    return np.fromiter((float(m[0]) if m else math.nan for m in matches), float, len(cells))


def to_number(
    cell: str,
    marks: frozenset[str],
    decimal: Decimal | None = None,
    own_marks: frozenset[str] = frozenset(),
) -> float:
    """NaN for a missing value. A ValueError says what is wrong with any other non-number.

    Only a cell such as 1,234 needs the marks of its own column, the `marks` of its file, or the
    `decimal` that a user gave.
    """
    if is_missing(cell):
        return math.nan
    text = untypeset(cell)
    if _EITHER.fullmatch(text):
        if own_marks != {text[-4]} and _groups_thousands(text, marks, decimal):
            text = text.replace(text[-4], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _PLAIN.fullmatch(text) or math.isinf(value := float(text.replace(",", "."))):
        raise ValueError("is not a finite number. Correct it, or leave the cell empty")
    return value


def untypeset(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_TYPESET)


def _groups_thousands(text: str, marks: frozenset[str], decimal: Decimal | None) -> bool:
    mark = text[-4]
    either = f"may be {text.replace(',', '.')} or {text.replace(mark, '')}"
    if decimal not in (None, mark) and marks == {mark}:
        raise ValueError(
            f"{either}: the recipe's decimal mark is \"{decimal}\", but this file's seems to be "
            f'"{mark}". Remove decimal, or save the file without thousands separators'
        )
    if decimal is None and marks != {mark} and "," in {mark, *marks}:
        raise ValueError(
            f"{either}, as its decimal mark is not clear. Save the file without thousands "
            'separators and with decimal points, or set decimal = "," or "." in its recipe'
        )
    return decimal not in (None, mark)


def content(cell: str) -> str:
    """A list of one item, as PsychoPy writes, is that item. vispsy's own escape is undone too."""
    if cell.startswith("'") and as_text(cell[1:]) == cell:
        return cell[1:]
    if cell.endswith(("]", ")")) and (found := _WRAPPED.fullmatch(cell)):
        return exact(next(item for item in found.groups() if item is not None))
    return cell


def spaced(label: str) -> str:
    """The same for labels that look the same."""
    return " ".join(unicodedata.normalize("NFC", label).replace("\u200b", "").split())


def meaning(cell: str) -> str | float:
    """Equal for -1 and -1.0, and for Left and left. 007 is a name, and is not 7."""
    cell = content(cell)
    if is_number(cell) and not re.match(r"0\d|\d{16}", cell):
        return float(untypeset(cell).replace(",", "."))
    return spaced(cell).casefold()
