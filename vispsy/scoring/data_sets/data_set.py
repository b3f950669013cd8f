"""One data set of a recipe, not yet read, and the settings that it takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.messages import InputError, alert, unknown
from vispsy._shared.recipes import checked_recipe, pointing_at, read_recipe, shipped_recipes
from vispsy.data.observe import read_observations, read_summary
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.build import build_benchmark
from vispsy.scoring.data_sets.recipe import DataRecipe, TableData


@dataclass(frozen=True, eq=False)
class DataSet:
    """`file` is the recipe and `home` its folder. `given` holds settings that are decided."""

    name: str
    table: TableData
    home: Path = Path()
    given: Mapping[str, Any] = field(default_factory=dict)
    built_in: str | None = None
    file: Path | None = None

    @property
    def defaults(self) -> dict[str, Any]:
        """The value of each setting, as the recipe has it."""
        known = {**dict(self.table.task), **dict(self.table.mapping)}
        values = {}
        for name, key in self.table.about.settings.items():
            outer, _, inner = key.partition(".")
            if outer not in known:
                raise unknown(f"key in the settings of {self.name}", outer, known)
            values[name] = known[outer].get(inner) if inner else known[outer]
        return values

    def build(self, changes: Mapping[str, Any], frame: pd.DataFrame | None = None) -> Benchmark:
        with pointing_at(self.file):
            return self._built(self._changed({**self.given, **changes}), frame)

    def _built(self, table: TableData, frame: pd.DataFrame | None) -> Benchmark:
        mapping, task, about = table.mapping, table.task, table.about
        has_no_rows = frame is None and mapping.path is None
        if has_no_rows and mapping.summary:
            observations = read_summary(mapping, mapping.summary, self.home)
        elif has_no_rows and ("data" in about.settings or not mapping.layout):
            raise InputError(
                f"{self.name} needs --data: {about.obtain}"
                if about.obtain
                else f"{self.name} names no file. Add path to its recipe, or use --data."
            )
        else:
            data = mapping.path or Path() if frame is None else frame
            observations = read_observations(
                mapping, data, task.wanted(list(mapping.columns)), self.home
            )
        recipe = {"benchmark": self.built_in} if self.built_in else self.table.record
        built = build_benchmark(self.name, observations, task, about)
        if observations.taken:
            taken = alert(observations.account(task.columns(observations)), "source")
            built = replace(built, notes=[taken, *built.notes])
        return replace(built, settings=replace(self, table=table).defaults, recipe=recipe)

    def _changed(self, changes: Mapping[str, Any]) -> TableData:
        keys, settings = dict(self.table.keys), self.table.about.settings
        for name, value in changes.items():
            if name not in settings:
                raise unknown(f"{self.name} parameter", name, settings)
            outer, _, inner = settings[name].partition(".")
            keys[outer] = {**keys.get(outer, {}), inner: value} if inner else value
        return table_data(keys, self.name)


def table_data(keys: Mapping[str, Any], where: str) -> TableData:
    """Keys that come from no file, with a mistake named as in a recipe."""
    (table,) = checked_recipe({"data": [dict(keys)]}, DataRecipe, where, below=2).data
    if not isinstance(table, TableData):
        raise InputError(f"{where}: benchmark and runs are no keys of a table. Leave them out.")
    return table


def built_in_benchmarks() -> dict[str, Path]:
    return shipped_recipes("model_fits", "benchmarks/*.toml")


def built_in(name: str) -> DataSet:
    if name not in (paths := built_in_benchmarks()):
        raise unknown("benchmark", name, paths)
    (table,) = read_recipe(paths[name], DataRecipe).data
    assert isinstance(table, TableData)
    return DataSet(name, table, paths[name].parent, built_in=name)
