"""A table and its mapping as `Observations`."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note, alert
from vispsy._shared.parameters import REQUIRED, Parameter
from vispsy.data.counts import check_shares, share_of_count, trials_of
from vispsy.data.drawing import generator_parameters, with_views
from vispsy.data.layouts import LAYOUTS
from vispsy.data.mapping import Column, is_among
from vispsy.data.numerals import is_missing, is_number
from vispsy.data.observations import Group, Observations
from vispsy.data.table_mapping import Summary, TableMapping
from vispsy.data.tables import Table, read_table, table_of

_YES_OR_NO: dict[Any, Any] = {"1": 1, "0": 0, "true": 1, "false": 0}
_MEANINGS: dict[Any, Any] = {"first": 0, "second": 1, True: 1, False: 0}
_FIGURES = ("se", "se_within", "weight")


@dataclass(frozen=True)
class Wanted:
    """What the caller needs of the columns, by their names in the results.

    Attributes:
        numbers: those that must be numbers, beside the response.
        ratios: those whose decibels or logarithms are wanted as a plain ratio.
        parameters: the generator's parameter that a column is a value of, though it sets none.
        binary: whether the response is one of two answers, read as 0 or 1.
    """

    numbers: Collection[str] = ()
    ratios: Collection[str] = ()
    parameters: Mapping[str, str] = field(default_factory=dict)
    binary: bool = False


def read_observations(
    mapping: TableMapping, source: Path | pd.DataFrame, wanted: Wanted, home: Path
) -> Observations:
    """`home` is the recipe's folder, where its own files and modules are."""
    parameters = generator_parameters(mapping, home, wanted.parameters)
    table, mapping = _read(mapping, source)
    if (response := mapping.response) is None:
        raise InputError(f"the recipe names no response, so {table.path} cannot be read. Add it.")
    total = mapping.out_of or mapping.trials
    is_answer = wanted.binary and not total
    if is_answer:
        values = {k: _MEANINGS.get(v, v) for k, v in (response.values or _YES_OR_NO).items()}
        response = response.model_copy(update={"values": values})
    ppd = mapping.parameters.get("ppd")
    ppd = float(ppd) if isinstance(ppd, int | float) else math.nan

    # The response comes first: PsychoPy's rows that are not trials are those that lack one.
    columns = {"response": response, **mapping.columns}
    rows, units = pd.DataFrame(index=table.cells.index), {}
    for name, column in columns.items():
        parameter = parameters.get(name)
        unit = _wanted_unit(column, parameter, name in wanted.ratios)
        if name == "response" and wanted.binary and total:
            unit = ""
        is_measured = name == "response" or name in wanted.numbers
        numeric = is_measured or _takes_numbers(parameter, table.text(column.column))
        cells = column.read(table, numeric=numeric, unit=unit, ppd=ppd)
        table = table.without(cells.isna(), f"no value for {column.column}")
        rows, cells = rows[cells.notna().to_numpy()].copy(), cells.dropna()
        if is_measured and not is_answer:
            fault = f"the recipe's values must turn {column.column} into a number."
            table.refuse(cells.map(lambda value: isinstance(value, str)), fault)
        if parameter and name != "response":
            cells = _checked(table, cells, parameter, column.column)
        rows[name] = (cells * 100 if column.percent else cells).to_numpy()
        units[name] = _shown_unit(column, unit)
    rows["trials"] = trials_of(table, total or 1).to_numpy()
    table, rows = table.without(~(rows["trials"] > 0), "no trials"), rows[rows["trials"] > 0]
    rows = rows.astype({"trials": int})
    if mapping.out_of:
        rows["response"] = share_of_count(table, rows["response"], rows["trials"], response.column)
    elif total and wanted.binary:
        check_shares(table, rows["response"], response.column)
    rows["observer"] = mapping.observer.read(table).to_numpy() if mapping.observer else "observer"
    table, rows = table.without(rows["observer"].isna(), "no observer"), rows.dropna()

    notes = [*table.notes, *_alike_labels(rows)]
    if not (mapping.observer or mapping.group):
        notes.append(Note("The recipe names no observer, so all rows count as one observer's."))
    observations = Observations(
        source=str(table.path),
        rows=rows,
        keys=list(mapping.columns),
        units=units,
        headers={name: column.column for name, column in columns.items()},
        group=Group() if mapping.group else None,
        simulated=mapping.simulated,
        left_out=table.left_out,
        notes=notes,
    )
    return with_views(observations, mapping, home)


def read_summary(mapping: TableMapping, summary: Summary, home: Path) -> Observations:
    """A table with the results' own columns: the conditions', `observed`, and any errors."""
    parameters = generator_parameters(mapping, home, {})
    table = read_table(home / summary.path, ["observed"])
    rows = pd.DataFrame({"response": table.numbers("observed")}, table.cells.index)
    table.refuse(rows["response"].isna(), "observed is empty. Give it, or remove the row.")
    for name in filter(table.__contains__, _FIGURES):
        rows[name] = table.numbers(name)
    units = {"response": mapping.response.unit or "" if mapping.response else ""}
    for name, column in mapping.columns.items():
        parameter = parameters.get(name)
        units[name] = _shown_unit(column, _wanted_unit(column, parameter, False))
        if name in table:
            is_text = column.unit is None and not _takes_numbers(parameter, table.text(name))
            cells = table.text(name) if is_text else pd.Series(table.numbers(name))
            cells = (
                _checked(table, cells, parameter, name)
                if parameter and not column.percent
                else cells
            )
            rows[name] = cells.to_numpy()
    observations = Observations(
        source=str(summary.path),
        rows=rows.assign(observer="group", trials=1),
        keys=list(mapping.columns),
        units=units,
        group=Group(summary.observers, summary.ceiling),
        is_summary=True,
        simulated=mapping.simulated,
    )
    return with_views(observations, mapping, home)


def _read(mapping: TableMapping, source: Path | pd.DataFrame) -> tuple[Table, TableMapping]:
    if isinstance(source, pd.DataFrame):
        table = table_of(source)
    elif mapping.layout:
        table, mapping = LAYOUTS[mapping.layout](mapping, source)
    else:
        total = mapping.out_of or mapping.trials
        named = [mapping.response, *mapping.columns.values(), mapping.observer, total]
        columns = [each for each in named if each and not isinstance(each, int)]
        table = read_table(
            next(iter(sorted(source.rglob(mapping.look_for))), source)
            if mapping.look_for
            else source,
            [*(each.column for each in columns if each.column), *mapping.only, *mapping.exclude],
            others=False,
            pattern=mapping.files,
            encoding=mapping.encoding,
            decimal=mapping.decimal,
            sheet=mapping.sheet,
        )
    for column, cells in mapping.only.items():
        reason = f"{column} is not {' or '.join(map(str, cells))}"
        table = table.without(~is_among(table, column, cells), reason)
    for column, cells in mapping.exclude.items():
        reason = f"{column} is {' or '.join(map(str, cells))}"
        table = table.without(is_among(table, column, cells), reason)
    return table, mapping


def _wanted_unit(column: Column, parameter: Parameter | None, is_ratio: bool) -> str | None:
    if parameter and not parameter.is_file and "|" not in parameter.hint and parameter.has_unit:
        return parameter.hint
    return "" if is_ratio and column.unit in ("dB", "log10") else None


def _shown_unit(column: Column, wanted: str | None) -> str:
    return "%" if column.percent else (column.unit or "") if wanted is None else wanted


def _takes_numbers(parameter: Parameter | None, cells: pd.Series) -> bool:
    if parameter is None or parameter.is_file:
        return False
    if parameter.annotation is Any or parameter.default is REQUIRED:
        is_text = parameter.annotation is str
        return not is_text and all(is_number(each) or is_missing(each) for each in cells.unique())
    return not isinstance(parameter.default, str | bool)


def _checked(table: Table, values: pd.Series, parameter: Parameter, column: str) -> pd.Series:
    """The values as the generator takes them. Its keywords are matched in any letter case."""
    checked = {}
    keywords = {
        each.casefold(): each for each in parameter.hint.split(" | ") if "|" in parameter.hint
    }
    for value in values.unique():
        try:
            spelt = keywords.get(str(value).casefold(), value)
            checked[value] = parameter.check(f"column {column}", spelt)
        except InputError as error:
            table.refuse(values == value, str(error))
    return values.map(checked)


def _alike_labels(rows: pd.DataFrame) -> list[Note]:
    notes = []
    for name, values in rows.items():
        labels = [each for each in values.unique() if isinstance(each, str)]
        counts = Counter(label.casefold() for label in labels)
        if alike := [label for label in labels if counts[label.casefold()] > 1]:
            notes.append(alert(f"Check {name}: {', '.join(alike)} were kept apart.", "doubt"))
    return notes
