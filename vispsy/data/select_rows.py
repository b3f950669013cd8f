"""The table that a mapping describes, with a row for each response that it keeps."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from vispsy._shared.messages import InputError, alert, unknown
from vispsy.data.files.cells import is_missing, is_quantity, meaning
from vispsy.data.files.header import UnknownColumnError, key
from vispsy.data.files.read import read_table
from vispsy.data.files.simulated import simulated_rows
from vispsy.data.files.summaries import is_spread, is_summary, summary_labels
from vispsy.data.files.table import FileTable, table_of
from vispsy.data.layouts import LAYOUTS
from vispsy.data.tidy.columns import is_among
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.data.tidy.wide import lengthened


def select_rows(
    mapping: TableMapping, source: Path | pd.DataFrame
) -> tuple[FileTable, TableMapping]:
    """The mapping comes back too, as a layout may complete it, and the rows may be simulated."""
    if isinstance(source, pd.DataFrame):
        table = table_of(source)
    elif mapping.layout:
        if mapping.layout not in LAYOUTS:
            raise unknown("layout", mapping.layout, LAYOUTS)
        table, mapping = LAYOUTS[mapping.layout](mapping, source)
    else:
        table = _from_files(mapping, source)
    for name in mapping.fill_down:
        table = _filled_down(table, name)
    marked = table.cells.index[simulated_rows(table)]  # Before `lengthened` drops the marks.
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
    if len(marked) and (is_marked := table.cells.index.isin(marked)).any():
        mapping = mapping.model_copy(update={"simulated": True})
        if not is_marked.all():
            text = (
                f"Check {table.where(int(is_marked.argmax()))}: its column origin or simulated "
                "marks it as simulated, so all the results are marked, though some rows are not. "
                "Score them apart, or rename a column that means something else."
            )
            table = replace(table, notes=(*table.notes, alert(text, "doubt")))
    return table, mapping


def _from_files(mapping: TableMapping, source: Path) -> FileTable:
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


def _filled_down(table: FileTable, name: str) -> FileTable:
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


def without_summaries(table: FileTable, mapping: TableMapping, response: str) -> FileTable:
    """Less the rows that have such as mean or SD in place of an observer, or of a number."""
    for column in (each for each in mapping.columns.values() if each.values is None):
        cells = table.text(column.column).unique()
        words = [cell for cell in cells if not is_quantity(cell) and not is_missing(cell)]
        if sum(map(is_quantity, cells)) > 1 and all(is_summary(w) or is_spread(w) for w in words):
            for word in words:
                table = table.without(table.text(column.column) == word, f"a summary ({word})")
    if mapping.observer is None:
        return table
    observers = mapping.observer.read(table)

    def figures() -> pd.DataFrame:
        columns = [table.text(each.column).map(meaning) for each in mapping.columns.values()]
        conditions = pd.Series(list(zip(*columns, strict=True))).factorize()[0]
        values = table.text(response).str.rstrip("% ").map(meaning)
        numbers = pd.to_numeric(values, errors="coerce").to_numpy(float)
        return pd.DataFrame({"condition": conditions, "value": numbers})

    people = mapping.observer.people
    found = summary_labels(observers.mask(observers.isin(people)), figures)
    for label in found:
        gone = (observers == label).to_numpy()
        table, observers = table.without(gone, f"a summary ({label})"), observers[~gone]
    doubts = [
        alert(f"Check observer: {name} was taken as a person. If not, add it to exclude.", "doubt")
        for name in observers.dropna().unique()
        if is_spread(name) and name not in people
    ]
    return replace(table, notes=(*table.notes, *doubts))
