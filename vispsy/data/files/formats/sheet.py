"""What every format is read into, and the limits that hold for all of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from vispsy._shared.messages import InputError
from vispsy.data.files.header import Header, Record

MOST_BYTES = 500 * 10**6
MOST_CELLS = 50 * 10**6
_REMEDY = "Split it, or remove the columns that are not needed."


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table of a file.

    Attributes:
        name: that of a workbook's sheet, or of a variable.
        separator: "" where each cell has its own place, so that a short row shifts nothing.
        unfinished: whether the last line has no line end.
        doubt: what had to be assumed.
    """

    records: Iterable[Record]
    header: Header
    name: str = ""
    separator: str = ""
    unfinished: bool = False
    doubt: str = ""


def check_bytes(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} holds {size / 1e6:.0f} MB, over the limit of {MOST_BYTES / 1e6:.0f} MB for a "
            f"table. {_REMEDY}"
        )


def check_cells(path: Path, count: int) -> None:
    """A workbook or a tree leaves out its empty cells, so its size does not bound their number."""
    if count > MOST_CELLS:
        raise InputError(
            f"{path} has over {MOST_CELLS // 10**6} million cells, the limit for a table. {_REMEDY}"
        )
