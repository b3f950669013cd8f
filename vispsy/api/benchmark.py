"""`vispsy.benchmark`."""

import os
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import Settings, share_settings
from vispsy.api.result import FilePath, Savable, Summary, one_of
from vispsy.report import score_report
from vispsy.report.page import Paragraph, Table
from vispsy.report.score_figures import data_figure
from vispsy.report.style import Figure, Place, Size, plotted
from vispsy.scoring.benchmark import Benchmark, condition_columns
from vispsy.scoring.data_sets.data_set import DataSet, table_data
from vispsy.scoring.data_sets.lookup import check_distinct, find_data_sets, load_benchmarks
from vispsy.scoring.scores import ranking
from vispsy.scoring.scores.baselines import observer_results
from vispsy.stimulus import Stimulus

_ROWS_SHOWN = 12


class Data(Savable):
    """Observers' results in a set of conditions, ready for `vispsy.score` and `vispsy.fit`.

    Attributes:
        name: what the results call it.
        conditions: a row each, with the group's result `observed` and its standard error `se`.
        observers: a row for each observer in each condition. Empty if only the group's are known.
        ceiling: the best r that the data's own noise allows, or NaN.
        notes: what was assumed, and what was left out.
    """

    _files = score_report.FILES

    def __init__(self, build: Callable[[Settings], Benchmark]) -> None:
        self._build = build
        self._built = built = build({})
        self._record = {"command": "score", "benchmarks": {built.name: built.record}, "models": {}}
        self.name: str = built.name
        self.conditions: pd.DataFrame = built.conditions.copy()
        self.observers: pd.DataFrame = observer_results(built).reset_index(drop=True)
        self.ceiling: float = built.ceiling
        self.notes: list[str] = [note.text for note in built.notes]

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """The observers' results."""
        return plotted(ax, size, data_figure, ranking.score(self._built, {}))

    def stimulus(self, row: int | None = None, /, **columns: Any) -> Stimulus:
        """What was shown in one condition: that in a `row` of `conditions`, or with these values.

        Where a condition shows several pictures, it is the first of `stimuli`.
        """
        return next(iter(self.stimuli(row, **columns).values()))

    def stimuli(self, row: int | None = None, /, **columns: Any) -> dict[str, Stimulus]:
        """Every picture of that condition, by its part in the trial, such as "reference"."""
        built = self._built
        if built.predict is None:
            raise InputError(f"{self.name} names no stimulus. Add stimulus to its recipe.")
        (chosen,) = built.conditions.iloc[[_row_number(built, row, columns)]].to_dict("records")
        return {name: each.stimulus for name, each in built.predict.shown(chosen).items()}

    def _with_seed(self, seed: int | None) -> Benchmark:
        is_other = seed is not None and self._built.settings.get("seed", seed) != seed
        return self._build({"seed": seed}) if is_other else self._built

    def _write(self, folder: Path) -> None:
        score_report.write_scores(folder, [ranking.score(self._built, {})], {})

    def _summary(self) -> Summary:
        built, count = self._built, len(self.conditions)
        shown = f" The first {_ROWS_SHOWN} are shown." if count > _ROWS_SHOWN else ""
        simulated = " These data are simulated, not from people." if built.simulated else ""
        return [
            Paragraph(f"{built.title}: {count} conditions; {built.source}.{simulated}{shown}"),
            Table(self.conditions.head(_ROWS_SHOWN).to_dict("records")),
            *(Paragraph(note.text) for note in built.notes if note.severity == "alert"),
        ]


Benchmarks = Data | FilePath | Iterable[Data | FilePath]


def benchmark(source: Any, /, **keys: Any) -> Data:
    """Observers' data, with what is needed to show a model the same stimuli.

    Args:
        source: a built-in benchmark's name, a recipe, or one or more run folders; or your own
            trials, as a DataFrame, a mapping of arrays, or a table's path.
        keys: for your own trials, the keys of a recipe, such as `task`, `response`, `observer`,
            `stimulus` and `parameters`. `stimulus` may be a function that returns a `Stimulus`.
            For anything else, its settings, such as `data`, `samples` and `seed`; and `name`,
            to choose among the data sets of a recipe.
    """
    if isinstance(source, pd.DataFrame | Mapping | np.ndarray):
        return _own({**keys}, pd.DataFrame(source, copy=True))
    if "task" in keys:
        return _own({**keys, "path": source}, None)
    name, data = keys.pop("name", None), keys.pop("data", None)
    words = [os.fspath(each) for each in _listed(source)]
    path = None if data is None else Path(data)
    data_sets, _ = find_data_sets(words, path)
    share_settings(keys, {each.name: each.defaults for each in data_sets})
    return Data(partial(_named, words, path, name, keys))


def built_benchmarks(
    given: Benchmarks, data: FilePath | None, seed: int | None, settings: Settings | None
) -> tuple[list[Benchmark], dict[str, Mapping[str, Any]]]:
    """The benchmarks, and the settings that those could take that were not yet built."""
    items = _listed(given)
    if not items or not all(isinstance(each, Data | str | os.PathLike) for each in items):
        raise InputError(
            "give one or more benchmarks: names, recipes, run folders, or what vispsy.benchmark "
            "returns. For a DataFrame, call vispsy.benchmark(frame, task=..., response=...) first."
        )
    words = [os.fspath(each) for each in items if not isinstance(each, Data)]
    path = None if data is None else Path(data)
    loaded = load_benchmarks(words, data=path, seed=seed, settings=settings)
    built = [*(each._with_seed(seed) for each in items if isinstance(each, Data)), *loaded]
    check_distinct(each.name for each in built)
    return built, {each.name: each.settings for each in loaded}


def _row_number(built: Benchmark, row: int | None, wanted: Mapping[str, Any]) -> int:
    table, count = condition_columns(built), len(built.conditions)
    if row is not None:
        if wanted or not isinstance(row, Integral) or not -count <= row < count:
            raise InputError(
                f"give either a row of {built.name}, from 0 to {count - 1}, or columns' values."
            )
        return int(row)
    for name, value in wanted.items():
        if name not in table:
            raise unknown(f"column of {built.name}", name, table.columns)
        cells = table[name]
        # A value that was converted to another unit is seldom exactly what the user types.
        is_number = isinstance(value, Real) and pd.api.types.is_numeric_dtype(cells)
        matches = np.isclose(cells, value, 1e-6, 0) if is_number else cells.map(str) == str(value)
        if not matches.any():
            raise InputError(
                f"no condition of {built.name} has {name}={value!r}"
                f"{' with the other values' * (len(table) < count)}. Give one of: "
                f"{textwrap.shorten(', '.join(map(str, cells.unique())), 200, placeholder=' …')}."
            )
        table = table[matches]
    if len(table) != 1:
        others = ", ".join(name for name in table if table[name].nunique() > 1)
        raise InputError(
            f"{len(table)} conditions of {built.name} match, and differ in {others}. "
            "Give more columns, or a row's number."
        )
    return int(table.index[0])


def _listed(given: Any) -> Sequence[Any]:
    is_one = isinstance(given, str | pd.DataFrame) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _named(
    words: list[str], data: Path | None, name: str | None, keys: Settings, changes: Settings
) -> Benchmark:
    built = load_benchmarks(words, data=data, settings={**keys, **changes})
    return one_of("data set", {each.name: each for each in built}, name)


def _own(keys: dict[str, Any], frame: pd.DataFrame | None) -> Data:
    table = table_data(keys, "benchmark")
    name = table.about.name or (table.mapping.path.stem if table.mapping.path else "data")
    return Data(partial(DataSet(name, table).build, frame=frame))
