"""A table and its mapping as `Observations`."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, alert
from vispsy._shared.parameters import REQUIRED, Parameter
from vispsy.data.files.cells import is_missing, is_number, spaced
from vispsy.data.files.read import read_table
from vispsy.data.files.simulated import simulated_rows
from vispsy.data.files.table import FileTable
from vispsy.data.files.units import known_unit, name_and_unit
from vispsy.data.generator_columns import generator_parameters, with_stimuli
from vispsy.data.observations import Group, Observations
from vispsy.data.select_rows import select_rows, without_summaries
from vispsy.data.tidy.columns import Column
from vispsy.data.tidy.counts import as_answers, with_trials
from vispsy.data.tidy.labels import alike_observers, same_labels
from vispsy.data.tidy.recipe_keys import GroupFigures, TableMapping

_PLACES = ("the path", "the sheets")
_FIGURES = ("se", "se_within", "weight")


@dataclass(frozen=True)
class Wanted:
    """What the caller needs of the columns, by their names in the results.

    Attributes:
        numbers: those that must be numbers, beside the response.
        ratios: those whose decibels or logarithms are wanted as a plain ratio.
        parameters: the generator's parameter that a column is a value of, though it sets none.
        binary: whether the response is one of two answers, read as 0 or 1.
        flags: the conditions that are read in that way too.
    """

    numbers: Collection[str] = ()
    ratios: Collection[str] = ()
    parameters: Mapping[str, str] = field(default_factory=dict)
    binary: bool = False
    flags: Collection[str] = ()


def read_observations(
    mapping: TableMapping, source: Path | pd.DataFrame, wanted: Wanted, home: Path
) -> Observations:
    """`home` is the recipe's folder, where its own files and modules are."""
    parameters = generator_parameters(mapping, home, wanted.parameters)
    table, mapping = select_rows(mapping, source)
    if (response := mapping.response) is None:
        raise InputError(f"the recipe names no response, so {table.path} cannot be read. Add it.")
    table = without_summaries(table, mapping, response.column)
    total = mapping.out_of or mapping.trials
    if wanted.binary and not total:
        response = as_answers(table, response)
    ppd = mapping.parameters.get("ppd")
    ppd = float(ppd) if isinstance(ppd, int | float) else math.nan

    # The response comes first: PsychoPy's rows that are not trials are those that lack one.
    columns = {"response": response, **mapping.columns}
    columns |= {name: as_answers(table, columns[name]) for name in wanted.flags}
    columns = {name: column.in_unit_of(table) for name, column in columns.items()}
    rows, units, notes = pd.DataFrame(index=table.cells.index), {}, []
    for name, column in columns.items():
        is_response, parameter = name == "response", parameters.get(name)
        is_ratio = name in wanted.ratios or (is_response and wanted.binary and bool(total))
        unit = _wanted_unit(column, parameter, is_ratio)
        is_measured = is_response or name in wanted.numbers
        numeric = is_measured or _takes_numbers(parameter, table.text(column.column))
        if (numeric or column.unit is not None) and not (is_response and mapping.out_of):
            notes += _flagged(table, column, is_response)
        cells = column.read(table, numeric=numeric, unit=unit, ppd=ppd, is_level=not is_response)
        table = table.without(cells.isna(), f"no value for {column.column}")
        if cells.hasnans:
            rows, cells = rows.loc[cells.notna().to_numpy()].copy(), cells.dropna()
        is_answer = is_response and wanted.binary and not total
        if is_measured and column.values and not is_answer:
            fault = f"the recipe's values must turn {column.column} into a number."
            table.refuse(cells.isin([v for v in cells.unique() if isinstance(v, str)]), fault)
        if parameter and not is_response:
            cells = _checked(table, cells, parameter, column.column)
        if name in wanted.ratios and column.unit is None and cells.median() > 1:
            text = f'Check {column.column}: most are above 1. For percent, give it unit = "%".'
            notes.append(alert(text, "doubt"))
        in_percent = column.percent and not is_ratio
        rows[name] = (cells * 100 if in_percent else cells).to_numpy()
        units[name] = _shown_unit(column, unit, in_percent)
    table, rows = with_trials(table, rows, mapping, wanted.binary)
    observers = mapping.observer.read(table) if mapping.observer else pd.Series(dtype=object)
    if (is_nameless := observers.isna()).mean() >= 0.5:
        notes.append(alert("If a name stands only on its first row, use fill_down.", "doubt"))
    table = table.without(is_nameless, "no observer")
    table = replace(table, cells=pd.DataFrame())  # Their text is most of the memory.
    rows["observer"] = observers.to_numpy() if mapping.observer else "observer"
    rows = rows.dropna() if is_nameless.any() else rows

    for name, column in mapping.columns.items():
        is_file = name in parameters and parameters[name].is_file
        if not (
            pd.api.types.is_numeric_dtype(rows[name]) or column.exact or column.values or is_file
        ):
            rows[name], found = same_labels(name, rows[name], rows["observer"])
            notes += found
    notes = [*table.notes, *notes, *alike_observers(rows["observer"])]
    if not (mapping.observer or mapping.group):
        notes.append(Note("The recipe names no observer, so all rows count as one observer's."))
    observations = Observations(
        source=str(table.path),
        rows=rows,
        keys=list(mapping.columns),
        units=units,
        headers={name: column.column for name, column in columns.items()},
        taken="" if mapping.layout else _taken(columns, mapping),
        group=Group() if mapping.group else None,
        simulated=mapping.simulated,
        left_out=table.left_out,
        notes=notes,
    )
    return with_stimuli(observations, mapping, home, wanted.flags)


def read_summary(mapping: TableMapping, summary: GroupFigures, home: Path) -> Observations:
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
        units[name] = _shown_unit(column, _wanted_unit(column, parameter, False), column.percent)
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
        simulated=mapping.simulated or bool(simulated_rows(table).any()),
    )
    return with_stimuli(observations, mapping, home)


def _flagged(table: FileTable, column: Column, is_response: bool) -> list[Note]:
    """A code among the responses would spoil a mean unseen. Among the conditions it shows."""
    if not (codes := column.codes(table)):
        return []
    shown = [f"{each:g}" for each in codes]
    named = ", ".join([*map(repr, column.missing or ()), *shown])
    doubt = (
        f'{column.column} has {" and ".join(shown)}, which may stand for "missing". If so, write '
        f'{{ column = "{column.column}", missing = [{named}] }} in the recipe'
    )
    if is_response and column.missing is None:
        is_code = np.isin(table.numbers(column.column, column.unit), codes)
        table.refuse(is_code, f"{doubt}; if not, missing = [].")
    return [alert(f"{doubt}.", "doubt")]


def _taken(columns: Mapping[str, Column], mapping: TableMapping) -> str:
    response, *conditions = (
        each.column + (f" ({each.unit})" if each.unit and not name_and_unit(each.column)[1] else "")
        for each in columns.values()
    )
    total = mapping.out_of or mapping.trials
    response += f" of {getattr(total, 'column', total)} trials" if total else ""
    who = mapping.observer and (mapping.observer.column or _PLACES[bool(mapping.observer.sheet)])
    observers = f", observers from {who}" if who else ""
    return f"{response} as the response{observers}, and conditions from {', '.join(conditions)}"


def _wanted_unit(column: Column, parameter: Parameter | None, is_ratio: bool) -> str | None:
    if parameter and not parameter.is_file and "|" not in parameter.hint and parameter.has_unit:
        return parameter.hint
    unit = known_unit(column.unit or "")
    return "" if (is_ratio or column.percent) and unit in ("%", "dB", "log10") else None


def _shown_unit(column: Column, wanted: str | None, in_percent: bool) -> str:
    return "%" if in_percent else (column.unit or "") if wanted is None else wanted


def _takes_numbers(parameter: Parameter | None, cells: pd.Series) -> bool:
    if parameter is None or parameter.is_file:
        return False
    if parameter.annotation is Any or parameter.default is REQUIRED:
        is_text = parameter.annotation is str
        return not is_text and all(is_number(each) or is_missing(each) for each in cells.unique())
    return not isinstance(parameter.default, str | bool)


def _checked(table: FileTable, values: pd.Series, parameter: Parameter, column: str) -> pd.Series:
    """The values as the generator takes them. Its keywords are matched in any letter case."""
    checked = {}
    keywords = {
        each.casefold(): each for each in parameter.hint.split(" | ") if "|" in parameter.hint
    }
    for value in values.unique():
        try:
            spelt = keywords.get(spaced(str(value)).casefold(), value)
            checked[value] = parameter.check(f"column {column}", spelt)
        except InputError as error:
            table.refuse(values == value, str(error))
    return values.map(checked)
