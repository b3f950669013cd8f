"""Excel workbooks, with each cell as it is shown: merged cells filled in, and percent signs."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError
from vispsy.data.files.cells import INVISIBLE, exact
from vispsy.data.files.formats.sheet import Sheet, check_bytes, check_cells
from vispsy.data.files.header import SAMPLE, Record, Sought, find_header

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_LITERAL = re.compile(r'"[^"]*"|\\.')


def read_workbook(path: Path, sought: Sought) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            check_bytes(path, sum(each.file_size for each in archive.infolist()))
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles that are not read.
            book = load_workbook(file, read_only=True, data_only=True)
            pages = {page.title: _records(path, page) for page in book.worksheets}
    except InputError:
        raise
    except Exception:  # openpyxl has no one error for a damaged file.
        raise InputError(f"{path} is not a readable xlsx file. Save it as CSV or xlsx.") from None
    return [Sheet(rows, find_header(_padded(rows), sought), name) for name, rows in pages.items()]


def _records(path: Path, page: Any) -> list[Record]:
    page.reset_dimensions()  # Some programs write the wrong ones.
    rows, count = [], 0
    for row in page.iter_rows():
        check_cells(path, count := count + len(row))
        rows.append([_text(cell) for cell in row])
    _fill_merged(path, page, rows, count)
    while rows and not any(rows[-1]):
        rows.pop()
    return list(enumerate(rows, 1))


def _fill_merged(path: Path, page: Any, rows: list[list[str]], count: int) -> None:
    """Downwards only: a cell that is merged sideways is a title."""
    from openpyxl.utils import range_boundaries

    # openpyxl gives the merged ranges only if it holds the whole sheet as objects.
    with page._get_source() as source:
        ranges = _MERGED.findall(source.read())
    for each in ranges:
        column, top, _, bottom = range_boundaries(each.decode())
        if top <= len(rows) and column <= len(rows[top - 1]):
            check_cells(path, count := count + column * len(rows[top:bottom]))
            for row in rows[top:bottom]:
                row += [""] * (column - len(row))
                row[column - 1] = rows[top - 1][column - 1]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip(INVISIBLE)
    if "%" not in cell.number_format:
        return exact(str(value))
    scale = 100 if "%" in _LITERAL.sub("", cell.number_format) else 1
    return exact(f"{value * scale:.15g}") + "%"


def _padded(records: list[Record]) -> list[Record]:
    sample = [record for record in records if any(record[1])][:SAMPLE]
    width = max((len(cells) for _, cells in sample), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in sample]
