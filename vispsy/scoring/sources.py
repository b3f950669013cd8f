"""From what a user names to benchmarks: built-in ones, recipes and run folders."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import find_recipe, read_recipe, shipped_recipes
from vispsy._shared.settings import Settings, share_settings
from vispsy.data.folders import TABLE_SUFFIXES
from vispsy.lab.run_reader import is_run_folder, read_runs
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.build import build_benchmark
from vispsy.scoring.recipe import About, BenchmarkData, DataRecipe, RunData, TableData
from vispsy.scoring.source import Source, built_in, built_in_benchmarks
from vispsy.scoring.tasks.task import TASKS

_SUFFIXES = {"calibrated": "run", "uncalibrated": "pilot", "simulated": "simulated"}
_Entry = tuple[Source, Path | None, Path | None]
"""A source, the path that its recipe gives, and that recipe's folder: None if it takes no files."""


def load_benchmarks(
    words: Sequence[str],
    *,
    data: Path | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
) -> list[Benchmark]:
    """Settings that no benchmark takes are passed over, as they may be a model's."""
    sources, runs = find_sources(words, data)
    check_distinct(source.name for source in sources)
    shared = share_settings(settings, {each.name: each.defaults for each in sources}, partial=True)
    benchmarks = []
    for source in sources:
        seeded = {"seed": seed} if seed is not None and "seed" in source.defaults else {}
        benchmarks.append(source.build(seeded | shared[source.name]))
    benchmarks += run_benchmarks(runs) if runs else []
    check_distinct(benchmark.name for benchmark in benchmarks)
    return benchmarks


def run_benchmarks(folders: Iterable[Path]) -> list[Benchmark]:
    with progress_bar("Checking stimuli") as progress:
        pools = read_runs(folders, progress)
    uses, benchmarks = Counter[str](), []
    for run, observations in pools:
        name, keys = f"{run.name}-{_SUFFIXES[run.origin]}", run.protocol.kind.task
        uses[name] += 1
        name += f"-{uses[name]}" * (uses[name] > 1)
        who = f"simulated by {run.model}" if run.model else f"{run.origin} display"
        about = About(title=f"{run.name} ({who})", source=f"{observations.source} ({who})")
        benchmarks.append(build_benchmark(name, observations, TASKS[keys["task"]](**keys), about))
    return benchmarks


def check_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} data sets are called {name}. Give each a name of its own.")


def find_sources(words: Sequence[str], data: Path | None) -> tuple[list[Source], list[Path]]:
    """The data sets that the words name, and the run folders."""
    if data is not None and not data.exists():
        raise InputError(f"--data {data} does not exist. Give a file or a folder.")
    entries: list[_Entry] = []
    runs: list[Path] = []
    shipped = shipped_recipes("model_fits")
    for word in dict.fromkeys(words):
        path = Path(word)
        if word in built_in_benchmarks():
            source = built_in(word)
            entries.append((source, None, Path() if "data" in source.defaults else None))
        elif is_run_folder(path) or (path.is_dir() and word not in shipped):
            runs += _run_folders(path)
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
    found = [path] if is_run_folder(path) else sorted(filter(is_run_folder, path.rglob("*")))
    if not found:
        raise InputError(
            f"{path} is no run folder, and holds none. For a folder of tables, name a benchmark "
            f"or a recipe, and add --data {path}."
        )
    return found


def _entries(recipe: Path, runs: list[Path], data: Path | None) -> list[_Entry]:
    tables, home = read_recipe(recipe, DataRecipe).data, recipe.parent
    has_paths = any(getattr(getattr(each, "mapping", each), "path", None) for each in tables)
    entries: list[_Entry] = []
    for number, each in enumerate(tables, start=1):
        if isinstance(each, RunData):
            runs += [run for f in each.runs for run in _run_folders(home / f.expanduser())]
        elif isinstance(each, BenchmarkData):
            source = built_in(each.benchmark)
            source = replace(source, name=each.name or source.name, given=each.parameters)
            # Beside entries that name their files, one that names none means its built-in figures.
            takes_files = each.path or ("data" in source.defaults and not has_paths)
            entries.append((source, each.path, home if takes_files else None))
        else:
            name = each.about.name or recipe.stem + f"-{number}" * (len(tables) > 1)
            source = Source(name, each, home, file=recipe)
            entries.append((source, each.mapping.path, home if "data" in source.defaults else None))
    return _within(entries, data) if data and len(entries) > 1 else entries


def _within(entries: list[_Entry], data: Path) -> list[_Entry]:
    """Where `data` holds some of a recipe's studies, the others keep their group figures."""

    def is_held(source: Source) -> bool:
        name = source.table.mapping.look_for
        return name is not None and (name in data.absolute().parts or any(data.rglob(name)))

    def located(source: Source, path: Path | None, home: Path | None) -> _Entry:
        if path or not home or not source.table.mapping.summary or is_held(source):
            return source, path, home
        notes = [*source.table.about.notes, f"{data} lacks its files: these are its group figures."]
        return replace(source, table=TableData({**source.table.keys, "notes": notes})), None, None

    holds_some = any(is_held(source) for source, _, _ in entries)
    return [located(*entry) for entry in entries] if holds_some else entries


def _located(
    source: Source, path: Path | None, home: Path | None, data: Path | None, *, alone: bool
) -> Source:
    """`--data` is the entry's own file or folder, or a folder that holds it."""
    if home is None or (found := _path(source.name, path, home, data, alone)) is None:
        return source
    return replace(source, given={**source.given, "data": found})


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
