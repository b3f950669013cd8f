"""Who gave each row of a table, and which rows are no one's."""

from dataclasses import replace

import pandas as pd

from vispsy._shared.notes import alert
from vispsy.data.cells import meaning
from vispsy.data.numerals import is_missing, is_quantity
from vispsy.data.summaries import is_spread, is_summary, summary_labels
from vispsy.data.table import Table
from vispsy.data.table_mapping import TableMapping


def without_summaries(table: Table, mapping: TableMapping, response: str) -> Table:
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
