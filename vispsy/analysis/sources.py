"""What the words of a command line name: benchmarks, recipes and run folders."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import Count, Seed, parameters_of, resolve
from vispsy._shared.recipes import find_recipe, read_recipe, shipped_recipes
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.recipe import BenchmarkData, DataRecipe, RunData, TableData
from vispsy.analysis.runs import is_run_folder
from vispsy.analysis.table_benchmark import table_benchmark


@dataclass(frozen=True)
class Source:
    """One data set, not yet read. `factory`'s keyword parameters are those that `--set` takes."""

    name: str
    factory: Callable[..., Benchmark]
    given: Mapping[str, Any]
    mapping: Mapping[str, Any] | None = None

    @property
    def parameters(self) -> list[str]:
        return list(parameters_of(self.factory))

    def build(self, changes: Mapping[str, Any]) -> Benchmark:
        values = resolve(self.name, self.factory, {**self.given, **changes})
        plain = {k: str(v) if isinstance(v, Path) else v for k, v in values.items()}
        built = self.factory(**values)
        return replace(built, name=self.name, parameters=plain, mapping=self.mapping)


@dataclass(frozen=True)
class _Entry:
    """A `[[data]]` table, or a benchmark that was named outright. Its path is below `home`."""

    data: BenchmarkData | TableData
    name: str
    home: Path = Path()
    in_recipe_with_paths: bool = False


def find_sources(words: Sequence[str], data: Path | None) -> tuple[list[Source], list[Path]]:
    """The data sets that the words name, and the run folders."""
    if data is not None and not data.exists():
        raise InputError(f"--data {data} does not exist. Give a file or a folder.")
    entries: list[_Entry] = []
    runs: list[Path] = []
    shipped = shipped_recipes("model_fits")
    for word in dict.fromkeys(words):
        path = Path(word)
        if word in BENCHMARKS.names():
            entries.append(_Entry(BenchmarkData(benchmark=word), word))
        elif is_run_folder(path) or (path.is_dir() and word not in shipped):
            runs += _run_folders(path)
        elif path.is_file() and path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            raise InputError(
                f"{path} is a table. Name a benchmark or a recipe, and add --data {path}."
            )
        elif word in shipped or path.is_file() or path.suffix == ".toml":
            recipe = find_recipe("model_fits", word)
            entries += _entries(recipe, runs)
        elif len(path.parts) > 1:
            raise InputError(f"{path} does not exist. Give a run folder, or a recipe.")
        else:
            raise unknown("benchmark", word, dict.fromkeys([*BENCHMARKS.names(), *shipped]))
    takers = [entry for entry in entries if _takes_data(entry)]
    if data is not None and not takers:
        raise InputError(f"--data does not apply to {', '.join(words)}. Leave it out.")
    alone = len({entry.data.path for entry in takers}) == 1
    return [_source(e, _path(e, data if e in takers else None, alone)) for e in entries], runs


def _run_folders(path: Path) -> list[Path]:
    found = [path] if is_run_folder(path) else sorted(filter(is_run_folder, path.rglob("*")))
    if not found:
        raise InputError(
            f"{path} is no run folder, and holds none. For a folder of tables, name a benchmark "
            f"or a recipe, and add --data {path}."
        )
    return found


def _entries(path: Path, runs: list[Path]) -> list[_Entry]:
    tables = read_recipe(path, DataRecipe).data
    has_paths = any(not isinstance(each, RunData) and each.path for each in tables)
    entries = []
    for number, each in enumerate(tables, start=1):
        if isinstance(each, RunData):
            runs += [run for f in each.runs for run in _run_folders(path.parent / f.expanduser())]
            continue
        name = path.stem if len(tables) == 1 else f"{path.stem}-{number}"
        name = each.name or (each.benchmark if isinstance(each, BenchmarkData) else name)
        entries.append(_Entry(each, name, path.parent, has_paths))
    return entries


def _takes_data(entry: _Entry) -> bool:
    if isinstance(entry.data, TableData) or entry.data.path:
        return True
    # Beside entries that name their files, one that names none means its built-in figures.
    reads_files = "data" in parameters_of(BENCHMARKS[entry.data.benchmark])
    return reads_files and not entry.in_recipe_with_paths


def _path(entry: _Entry, data: Path | None, alone: bool) -> Path | None:
    """`--data` is the entry's own file or folder, or a folder that holds it."""
    path = entry.data.path
    if path is None:
        return data
    if data is None:
        if not (found := entry.home / path.expanduser()).exists():
            raise InputError(
                f"{entry.name} reads {path}, which is not beside its recipe. Give it, or a folder "
                "that holds it, with --data."
            )
        return found
    parts = path.parts[bool(path.anchor) :]
    for start in range(len(parts)):
        if (found := data.joinpath(*parts[start:])).exists():
            return found
    if alone or data.name == path.name:
        return data
    raise InputError(
        f"{entry.name} reads {path}, which is not in {data}. Give --data a folder that holds "
        "every data set."
    )


def _source(entry: _Entry, path: Path | None) -> Source:
    data = entry.data
    given = {} if path is None else {"data": path}
    if isinstance(data, BenchmarkData):
        renamed = {"benchmark": data.benchmark} if data.name else None
        return Source(entry.name, BENCHMARKS[data.benchmark], data.parameters | given, renamed)
    mapping = data.model_dump(mode="json", exclude_defaults=True)
    build = partial(table_benchmark, data, name=entry.name)

    def factory(*, data: Path | None = None, samples: Count = 1, seed: Seed = 0) -> Benchmark:
        if data is None:
            raise InputError(f"{entry.name} names no file. Add path to its recipe, or use --data.")
        return build(path=data, seeds=range(seed * samples, (seed + 1) * samples))

    return Source(entry.name, factory, {"samples": data.samples, **given}, mapping)
