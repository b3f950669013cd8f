"""From what a user names to benchmarks: built-in ones, recipes, suites and run folders."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import Settings, share_settings
from vispsy._shared.recipes import find_recipe, read_recipe, shipped_recipes
from vispsy.data.files.read import TABLE_SUFFIXES
from vispsy.lab.run_folder.reader import is_run_folder, run_folders
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.data_set import DataSet, built_in, built_in_benchmarks
from vispsy.scoring.data_sets.recipe import BenchmarkData, DataRecipe, RunData, Suite, TableData
from vispsy.scoring.data_sets.runs import run_benchmarks

_Entry = tuple[DataSet, Path | None, Path | None]
"""A source, the path that its recipe gives, and that recipe's folder: None if it takes no files."""


def load_benchmarks(
    words: Sequence[str],
    *,
    data: Path | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
) -> list[Benchmark]:
    """Settings that no benchmark takes are passed over, as they may be a model's."""
    data_sets, runs = find_data_sets(words, data)
    check_distinct(data_set.name for data_set in data_sets)
    defaults = {each.name: each.defaults for each in data_sets}
    shared = share_settings(settings, defaults, partial=True)
    benchmarks = []
    for data_set in data_sets:
        seeded = {"seed": seed} if seed is not None and "seed" in data_set.defaults else {}
        benchmarks.append(data_set.build(seeded | shared[data_set.name]))
    benchmarks += run_benchmarks(runs)
    check_distinct(benchmark.name for benchmark in benchmarks)
    return benchmarks


def check_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} data sets are called {name}. Give each a name of its own.")


def find_data_sets(words: Sequence[str], data: Path | None) -> tuple[list[DataSet], list[RunData]]:
    """The data sets that the words name, and the run folders."""
    if data is not None and not data.exists():
        raise InputError(f"--data {data} does not exist. Give a file or a folder.")
    entries: list[_Entry] = []
    runs: list[RunData] = []
    shipped = shipped_recipes("model_fits")
    for word in dict.fromkeys(words):
        path = Path(word)
        if word in built_in_benchmarks():
            data_set = built_in(word)
            entries.append((data_set, None, Path() if "data" in data_set.defaults else None))
        elif is_run_folder(path) or (path.is_dir() and word not in shipped):
            runs.append(RunData(runs=_run_folders(path)))
        elif path.is_file() and path.suffix.lower() in TABLE_SUFFIXES:
            raise InputError(
                f"{path} is a table. Name a benchmark or a recipe, and add --data {path}. "
                f"To start a recipe: vispsy inspect {path}"
            )
        elif word in shipped or path.is_file() or path.suffix == ".toml":
            entries += _entries(find_recipe("model_fits", word), runs, data)
        elif len(path.parts) > 1:
            raise InputError(f"{path} does not exist. Give a run folder, or a recipe.")
        else:
            raise unknown("benchmark", word, dict.fromkeys([*built_in_benchmarks(), *shipped]))
    paths = {path for _, path, home in entries if home}
    if data is not None and not paths:
        raise InputError(f"--data does not apply to {', '.join(words)}. Leave it out.")
    return [_located(*entry, data, alone=len(paths) == 1) for entry in entries], runs


def _run_folders(path: Path) -> list[Path]:
    remedy = f"For a folder of tables, name a benchmark or a recipe, and add --data {path}."
    return run_folders(path, remedy)


def _entries(recipe: Path, runs: list[RunData], data: Path | None) -> list[_Entry]:
    tables, home = read_recipe(recipe, DataRecipe).data, recipe.parent
    named = [each for each in tables if not isinstance(each, RunData)]
    has_paths = any((each.mapping if isinstance(each, TableData) else each).path for each in named)
    entries: list[_Entry] = []
    for number, each in enumerate(tables, start=1):
        if isinstance(each, RunData):
            folders = [run for path in each.runs for run in _run_folders(home / path.expanduser())]
            runs.append(each.model_copy(update={"runs": folders}))
        elif isinstance(each, BenchmarkData):
            data_set = built_in(each.benchmark)
            data_set = replace(data_set, name=each.name or data_set.name, given=each.parameters)
            # Beside entries that name their files, one that names none means its built-in figures.
            takes_files = each.path or ("data" in data_set.defaults and not has_paths)
            entries.append((data_set, each.path, home if takes_files else None))
        else:
            name = each.about.name or (f"{recipe.stem}-{number}" if tables[1:] else recipe.stem)
            data_set = DataSet(name, each, home, file=recipe)
            takes_files = "data" in data_set.defaults
            entries.append((data_set, each.mapping.path, home if takes_files else None))
    return _within(entries, data) if data and len(entries) > 1 else entries


def _within(entries: list[_Entry], data: Path) -> list[_Entry]:
    """Where `data` holds some of a recipe's studies, the others keep their group figures."""

    def is_held(data_set: DataSet) -> bool:
        name = data_set.table.mapping.look_for
        return name is not None and (name in data.absolute().parts or any(data.rglob(name)))

    def located(data_set: DataSet, path: Path | None, home: Path | None) -> _Entry:
        if path or not home or not data_set.table.mapping.summary or is_held(data_set):
            return data_set, path, home
        table, lack = data_set.table, f"{data} lacks its files: these are its group figures."
        noted = TableData({**table.keys, "notes": [*table.about.notes, lack]})
        return replace(data_set, table=noted), None, None

    holds_some = any(is_held(data_set) for data_set, _, _ in entries)
    return [located(*entry) for entry in entries] if holds_some else entries


def _located(
    data_set: DataSet, path: Path | None, home: Path | None, data: Path | None, *, alone: bool
) -> DataSet:
    """`--data` is the entry's own file or folder, or a folder that holds it."""
    if home is None or (found := _path(data_set.name, path, home, data, alone)) is None:
        return data_set
    return replace(data_set, given={**data_set.given, "data": found})


def _path(name: str, path: Path | None, home: Path, data: Path | None, alone: bool) -> Path | None:
    if path is None:
        return data
    if not (home / path).exists():  # The recipe may have been written on Windows.
        path = Path(str(path).replace("\\", "/"))
    if data is None:
        if not (found := home / path.expanduser()).exists():
            raise InputError(
                f"{name} reads {path}, which is not beside its recipe. Give it, or a folder that "
                "holds it, with --data."
            )
        return found
    parts = path.parts[bool(path.anchor) :]
    for start in range(len(parts)):
        if (found := data.joinpath(*parts[start:])).exists():
            return found
    if alone or data.name == path.name:
        return data
    raise InputError(
        f"{name} reads {path}, which is not in {data}. Give --data a folder that holds "
        "every data set."
    )


def suite_of(given: Any) -> Suite | None:
    """The suites among what a user named, as one. Benchmarks that are named beside it join it."""
    named = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = dict.fromkeys(os.fspath(each) for each in named if isinstance(each, str | os.PathLike))
    recipes = [find_recipe("model_fits", word) for word in words if _is_recipe(word)]
    suites = [suite for path in recipes if (suite := read_recipe(path, DataRecipe).suite)]
    if not suites:
        return None
    return Suite(
        title="; ".join(each.title for each in suites),
        models=list(dict.fromkeys(model for each in suites for model in each.models)),
        notes=[note for each in suites for note in each.notes],
    )


def _is_recipe(word: str) -> bool:
    is_named = Path(word).is_file() or word in shipped_recipes("model_fits")
    return is_named and word not in built_in_benchmarks()
