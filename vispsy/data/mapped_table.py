"""The table that a mapping describes, with a row for each response that it keeps."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy.data.header import UnknownColumnError, key
from vispsy.data.layouts import LAYOUTS
from vispsy.data.mapping import is_among
from vispsy.data.table import Table, table_of
from vispsy.data.table_mapping import TableMapping
from vispsy.data.tables import read_table
from vispsy.data.wide import lengthened


def mapped_table(mapping: TableMapping, source: Path | pd.DataFrame) -> tuple[Table, TableMapping]:
    """The mapping comes back too, as a layout may complete it."""
    if isinstance(source, pd.DataFrame):
        table = table_of(source)
    elif mapping.layout:
        table, mapping = LAYOUTS[mapping.layout](mapping, source)
    else:
        table = _from_files(mapping, source)
    for name in mapping.fill_down:
        table = _filled_down(table, name)
    if mapping.wide and mapping.response:
        who = mapping.observer and mapping.observer.column
        kept = _in_file(mapping)
        table = lengthened(table, mapping.wide, mapping.response.column, kept, who or "")
    for column, cells in mapping.only.items():
        reason = f"{column} is not {' or '.join(map(str, cells))}"
        table = table.without(~is_among(table, column, cells), reason)
    for column, cells in mapping.exclude.items():
        reason = f"{column} is {' or '.join(map(str, cells))}"
        table = table.without(is_among(table, column, cells), reason)
    return table, mapping


def _from_files(mapping: TableMapping, source: Path) -> Table:
    if mapping.look_for:
        source = next(iter(sorted(source.rglob(mapping.look_for))), source)
    by_sheet = mapping.observer and mapping.observer.sheet
    try:
        return read_table(
            source,
            [*_in_file(mapping), *(mapping.wide.columns if mapping.wide else ())],
            names=mapping.header,
            others=mapping.wide is not None,
            pattern=mapping.files,
            encoding=mapping.encoding,
            decimal=mapping.decimal,
            sheet=mapping.sheet or ("*" if by_sheet else None),
        )
    except UnknownColumnError as error:
        if mapping.wide or error.is_misspelt:
            raise
        raise InputError(
            f"{error} If each observer or condition has a column of its own, the recipe needs "
            "wide: vispsy inspect writes one."
        ) from None


def _filled_down(table: Table, name: str) -> Table:
    column, cells = table.text(name), table.cells.copy()
    filled = column.mask(column == "").groupby(level="file").ffill()
    cells[column.name] = filled.where(filled.notna(), "")
    return replace(table, cells=cells)


def _in_file(mapping: TableMapping) -> list[str]:
    """The columns that the mapping names, less those that a wide table has yet to be given."""
    total = mapping.out_of or mapping.trials
    named = [mapping.response, *mapping.columns.values(), mapping.observer, total]
    names = [each.column for each in named if each and not isinstance(each, int) and each.column]
    made = set(map(key, [names[0], *mapping.wide.into])) if mapping.wide else set()
    names += [*mapping.only, *mapping.exclude, *mapping.fill_down]
    return [name for name in names if key(name) not in made]
