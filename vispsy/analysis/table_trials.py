"""A user's table as trials: the conditions' columns, `observer` and `response`."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import Parameter, parameters_of
from vispsy.analysis.recipe import TableData
from vispsy.analysis.table_readouts import MASK
from vispsy.data.mapping import Column, is_among
from vispsy.data.tables import Table, read_table
from vispsy.stimuli.registry import GENERATORS

_YES_OR_NO: dict[Any, Any] = {"1": 1, "0": 0, "true": 1, "false": 0}


@dataclass(frozen=True, eq=False)
class Trials:
    """`rows` has a row for each of `table`'s. `units` are those of its columns."""

    rows: pd.DataFrame
    table: Table
    units: dict[str, str]

    def without(self, rows: Any, reason: str) -> "Trials":
        gone = np.asarray(rows, dtype=bool)
        return Trials(self.rows[~gone], self.table.without(gone, reason), self.units)

    def account(self) -> list[str]:
        """The table's, and a warning for labels that differ only in letter case."""
        sentences = self.table.account()
        for name, values in self.rows.items():
            labels = [each for each in values.unique() if isinstance(each, str)]
            counts = Counter(label.casefold() for label in labels)
            if alike := [label for label in labels if counts[label.casefold()] > 1]:
                sentences.append(f"Check {name}: {', '.join(alike)} were kept apart.")
        return sentences

    def refuse(self, rows: Any, fault: str) -> None:
        """Raise for the first of these rows, if there is one."""
        if np.any(rows):
            raise InputError(f"{self.table.where(int(np.argmax(rows)))}: {fault}")


def read_trials(data: TableData, path: Path) -> Trials:
    parameters = _parameters(data)
    table = _read(data, path)
    ppd = data.parameters.get("ppd")
    ppd = float(ppd) if isinstance(ppd, int | float) else math.nan
    columns = {"response": _response_column(data), **data.columns}
    if data.task == "threshold" and data.level in parameters:
        parameters["response"] = parameters[data.level]

    # The response comes first: PsychoPy's rows that are not trials are those that lack one.
    trials = Trials(pd.DataFrame(index=table.cells.index), table, {})
    for name, column in columns.items():
        parameter = parameters.get(name)
        unit = parameter.hint if parameter and "|" not in parameter.hint else None
        if unit is None and column.unit in ("dB", "log10") and _is_threshold_level(data, name):
            unit = ""
        numeric = name in ("response", *data.level_columns) or _takes_numbers(parameter)
        values = column.read(trials.table, numeric=numeric, unit=unit, ppd=ppd)
        trials.rows[name] = values.to_numpy()
        trials.units[name] = (column.unit or "") if unit is None else unit
        trials = trials.without(values.isna(), f"no value for {column.column}")
        if parameter and name != "response":
            trials.rows[name] = _checked(trials, name, parameter, column.column)
        if name == "response" or name in data.level_columns:
            _check_measured(data, trials, name, column.column)
    trials.rows["observer"] = data.observer.read(trials.table) if data.observer else "observer"
    return trials.without(trials.rows["observer"].isna(), "no observer")


def _read(data: TableData, path: Path) -> Table:
    named = [column.column for column in (data.response, *data.columns.values())]
    if data.observer and data.observer.column:
        named.append(data.observer.column)
    table = read_table(
        path,
        [*named, *data.only, *data.exclude],
        others=False,
        pattern=data.files,
        encoding=data.encoding,
        decimal=data.decimal,
        sheet=data.sheet,
    )
    for column, cells in data.only.items():
        reason = f"{column} is not {' or '.join(map(str, cells))}"
        table = table.without(~is_among(table, column, cells), reason)
    for column, cells in data.exclude.items():
        reason = f"{column} is {' or '.join(map(str, cells))}"
        table = table.without(is_among(table, column, cells), reason)
    return table


def _parameters(data: TableData) -> dict[str, Parameter]:
    """The generator's parameters by their columns' names, once the fixed ones are checked."""
    if data.stimulus is None:
        return {}
    known = parameters_of(GENERATORS[data.stimulus])
    if data.is_threshold and data.level not in known:
        raise unknown(f"{data.stimulus} parameter", str(data.level), known)
    for part in (data.parameters, data.first, data.second):
        for name, value in part.items():
            if name != MASK and name not in known:
                raise unknown(f"{data.stimulus} parameter", name, [*known, MASK])
            if name != MASK and not isinstance(value, Column):
                known[name].check(data.stimulus, value)
    named = {f"{p}{name}": each for p in ("", "first_", "second_") for name, each in known.items()}
    return {name: each for name, each in named.items() if name not in data.conditions}


def _response_column(data: TableData) -> Column:
    if data.task not in ("choice", "staircase"):
        return data.response
    meanings: dict[Any, Any] = {"first": 0, "second": 1, True: 1, False: 0}
    values = {k: meanings.get(v, v) for k, v in (data.response.values or _YES_OR_NO).items()}
    return data.response.model_copy(update={"values": values})


def _is_threshold_level(data: TableData, name: str) -> bool:
    return (data.task, name) in (("threshold", "response"), ("staircase", data.level))


def _takes_numbers(parameter: Parameter | None) -> bool:
    return parameter is not None and not isinstance(parameter.default, str | bool)


def _checked(trials: Trials, name: str, parameter: Parameter, column: str) -> pd.Series:
    """The values as the generator takes them. Its keywords are matched in any letter case."""
    values, checked = trials.rows[name], {}
    keywords = {each.casefold(): each for each in parameter.hint.split(" | ")}
    for value in values.unique():
        try:
            spelt = keywords.get(str(value).casefold(), value)
            checked[value] = parameter.check(f"column {column}", spelt)
        except InputError as error:
            trials.refuse(values == value, str(error))
    return values.map(checked)


def _check_measured(data: TableData, trials: Trials, name: str, column: str) -> None:
    values = trials.rows[name]
    if name == "response" and data.task in ("choice", "staircase"):
        meant = '"first" or "second"' if data.task == "choice" else "1 (correct) or 0"
        trials.refuse(~values.isin([0, 1]), f"the recipe's values must turn {column} into {meant}.")
    fault = f"the recipe's values must turn {column} into a number."
    trials.refuse(values.map(lambda value: isinstance(value, str)), fault)
    if _is_threshold_level(data, name):
        trials.refuse(
            values <= 0,
            f'{column} must be above 0. If it is a logarithm, give its unit as "dB" or "log10". '
            "To leave out catch trials, list them under exclude.",
        )
