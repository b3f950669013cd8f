"""`vispsy.inspect`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.files import IMAGE_SUFFIXES
from vispsy._shared.messages import InputError, counted
from vispsy.api.result import FilePath, Result, Summary
from vispsy.data.inspect.guesses import guessed_keys
from vispsy.data.inspect.survey import Facts, facts_of, open_table, short, starter_recipe
from vispsy.data.observe import read_observations
from vispsy.lab.display.calibration import fit_curve
from vispsy.lab.display.psychopy_monitors import read_monitor
from vispsy.lab.display.readings import read_readings, recognised
from vispsy.report.page import Paragraph, Table
from vispsy.scoring.data_sets.data_set import table_data
from vispsy.stimuli.image_files.formats import decode
from vispsy.stimuli.image_files.picture import read_image

_WIDEST_TABLE, _LARGEST_MONITOR = 16, 10**7


class Inspection(Result):
    """What was read from a file or a folder.

    Attributes:
        columns: a row each, with its `kind`, `unit`, `levels`, `gaps` and `values`.
        notes: what was left out, what looks wrong, and what to do next.
        recipe: the text of a starter recipe, or None for a file that takes none.
    """

    def __init__(self, path: Path, sheet: str | None) -> None:
        self._path, self._keys = path, dict[str, Any]()
        self.columns: pd.DataFrame = pd.DataFrame()
        self.notes: list[str] = []
        self._title = _other_kind(path) or self._survey(sheet)
        self.recipe: str | None = self._recipe(Path()) if self._keys else None

    def save(self, out: FilePath = ".", *, overwrite: bool = False) -> Path:
        """Write the starter recipe, as a .toml file or into a folder, and return its path."""
        if self.recipe is None:
            raise InputError(f"{self._path} takes no recipe, so there is nothing to save.")
        file = Path(out)
        if file.suffix.lower() != ".toml":
            file /= f"{self._path.resolve().stem}.toml"
        text = self._recipe(file.parent).encode()
        if file.exists() and not overwrite and file.read_bytes() != text:
            raise RecipeExistsError(f"{file} exists. Choose another --out, or add --overwrite.")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(text)
        return file

    def _survey(self, sheet: str | None) -> str:
        table, reading = open_table(self._path, sheet)
        self._facts = [facts_of(table, name) for name in table.columns]
        self.columns = pd.DataFrame(
            [[f.name, f.kind, f.unit or "", len(f.levels), f.gaps, f.values] for f in self._facts],
            columns=["column", "kind", "unit", "levels", "gaps", "values"],
        )
        self.notes += table.account()
        self.notes += [f"Check {short(f.name, 40)}: {f.remark}" for f in self._facts if f.remark]
        if readings := _as_readings(self._path, sheet, self._facts):
            self.notes.append(readings)
        elif guesses := guessed_keys(table, self._facts):
            self._keys = reading | guesses
            self.notes.append(_tried({"path": self._path, **self._keys}))
        else:
            self.notes.append("No column looks like a response, so there is no starter recipe.")
        parts = len(table.origins)
        kind = "sheet" if self._path.is_file() else "file"
        where = f", in {counted(parts, kind)}" if parts > 1 else ""
        size = f"{counted(len(table), 'row')} and {counted(len(table.columns), 'column')}"
        return f"{self._path}: {size}{where}."

    def _recipe(self, home: Path) -> str:
        path = self._path.resolve()
        with suppress(ValueError):  # On Windows the two may be on different drives.
            near = Path(os.path.relpath(path, home.resolve()))
            path = near if Path(os.path.commonpath([path, home.resolve()])).name else path
        return starter_recipe(path.as_posix(), self._keys, self._facts)

    def _summary(self) -> Summary:
        rows = [
            {name.capitalize(): cell for name, cell in row.items()}
            | {"Column": short(row["column"], 40)}
            for row in self.columns.to_dict("records")
        ]
        return [Paragraph(self._title), Table(rows), *map(Paragraph, self.notes)]


class RecipeExistsError(InputError):
    pass


def inspect(
    path: FilePath,
    *,
    sheet: str | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
) -> Inspection:
    """Show what vispsy reads from a file or a folder, and draft a recipe for it.

    Args:
        path: a table, a folder of tables, photometer readings or an image.
        sheet: the sheet of a workbook, or the variable of a MATLAB or JSON file.
        out, overwrite: where to write the starter recipe, and whether it may replace a file.
    """
    result = Inspection(Path(path), sheet)
    if out is not None and result.recipe:
        result.save(out, overwrite=overwrite)
    return result


def _other_kind(path: Path) -> str:
    """A description of what is no table."""
    suffix = path.suffix.lower()
    if path.is_dir() and any([*path.glob("run.json"), *path.glob("*/run.json")]):
        return f"{path} holds vispsy's own trials, which need no recipe: vispsy score {path}"
    if suffix == ".toml":
        raise InputError(f"{path} is a recipe. Inspect its table, or try it with vispsy score.")
    with suppress(InputError):
        if suffix == ".json" and path.is_file() and path.stat().st_size < _LARGEST_MONITOR:
            return " ".join(
                [f"{path}: for vispsy calibrate --monitor.", *read_monitor(str(path)).notes]
            )
    if suffix == ".mat":
        with suppress(InputError):  # A narrow matrix is a table of trials.
            if min(decode(path).values.shape[:2]) > _WIDEST_TABLE:
                return _as_image(path)
    return _as_image(path) if suffix in set(IMAGE_SUFFIXES) - {".mat"} else ""


def _as_image(path: Path) -> str:
    stimulus, account = read_image(path, 1)
    (rows, columns), luminance = stimulus.luminance.shape, stimulus.luminance
    size = f"{columns}×{rows} px, {luminance.min():.4g} to {luminance.max():.4g} cd/m²"
    return f"{path}: an image of {size}. {account}"


def _as_readings(path: Path, sheet: str | None, facts: Sequence[Facts]) -> str:
    """Observers' tables have columns named level and luminance too, but no curve."""
    opening = "These look like photometer readings, for vispsy calibrate."
    names = [each.name for each in facts]
    if recognised(names) < 2 and len(names) > 2:
        return ""
    try:
        readings = read_readings(path, None, 8, sheet)
        fit_curve(readings)
    except InputError as error:
        is_bare = all(recognised([name]) for name in names) and recognised(names) == 2
        return f"{opening} It would say: {error}" if is_bare else ""
    return " ".join([opening, readings.notes[0]])


def _tried(keys: Mapping[str, Any]) -> str:
    try:
        data = table_data(keys, "the recipe")
        wanted = data.task.wanted(list(data.mapping.columns))
        found = read_observations(data.mapping, Path(keys["path"]), wanted, Path())
    except InputError as error:
        return f"The starter recipe will need a change: {error}"
    return f"Guessed a {keys['task']} task. {found.account(data.task.columns(found))}"
