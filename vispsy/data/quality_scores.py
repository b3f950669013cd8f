"""Opinion scores of distorted images: a TID2008 or TID2013 folder, or any table of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError
from vispsy.data.tables import Table, read_table

TID_SCORES = "mos_with_names.txt"
_IMAGE_COLUMNS = ("distorted", "image", "distorted_image")
_REFERENCE_COLUMNS = ("reference", "reference_image")
_SCORE_COLUMNS = ("dmos", "mos", "score")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


@dataclass(frozen=True, eq=False)
class QualityScores:
    """`rows` has the columns `reference`, `image` and `observed`. `files` finds both by name."""

    rows: pd.DataFrame
    files: dict[str, Path]
    score_column: str
    account: list[str]


def read_quality_scores(path: Path, score_column: str | None = None) -> QualityScores:
    """Image names are relative to the table's folder, and may differ from the files in case."""
    file = _score_file(path)
    if file.name.lower() == TID_SCORES:
        table = read_table(file, names=["mos", "image"]).complete("mos", "image")
        score_column, names = "mos", table.text("image")
        images, references = "distorted_images/" + names, names.map(_tid_reference)
    else:
        table = read_table(file)
        score_column = _column(table, [score_column] if score_column else _SCORE_COLUMNS)
        image, reference = _column(table, _IMAGE_COLUMNS), _column(table, _REFERENCE_COLUMNS)
        table = table.complete(score_column, image, reference)
        images, references = table.text(image), table.text(reference)
    scores = table.numbers(score_column)
    if not np.isfinite(scores).all():
        raise InputError(
            f"{table.where(int(np.argmin(np.isfinite(scores))))}: give a finite score."
        )
    rows = pd.DataFrame({"reference": references, "image": images, "observed": scores})

    files = _locate(file.parent, [*references, *images])
    found = rows["image"].isin(files) & rows["reference"].isin(files)
    if not found.any():
        missing = next(name for name in rows.iloc[0, :2] if name not in files)
        raise InputError(
            f"{file} lists {missing}, which is not in {file.parent}, and no other pair is "
            "complete. Put the images there."
        )
    table, rows = table.without(~found, "its image or reference is missing"), rows[found]
    same = rows["image"].map(files) == rows["reference"].map(files)
    table, rows = table.without(same, "the image is its own reference"), rows[~same]
    return QualityScores(rows.reset_index(drop=True), files, score_column, table.account())


def _score_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    # The nearest level that holds any: the folder itself, then the folders in it.
    for pattern in ("[!.~]*", "[!.]*/[!.~]*"):
        files = sorted(each for each in path.glob(pattern) if each.is_file())
        tid = [each for each in files if each.name.lower() == TID_SCORES]
        tables = [each for each in files if each.suffix.lower() in _TABLE_SUFFIXES]
        choices = tid if tid and tid[0].parent == path else [*tables, *tid]
        if len(choices) == 1:
            return choices[0]
        if choices:
            raise InputError(
                f"{path} holds several tables, among them {choices[0].relative_to(path)} and "
                f"{choices[1].relative_to(path)}. Give --data the one with the scores."
            )
    raise InputError(f"{path} holds no {TID_SCORES}, .csv, .tsv or .xlsx. Give the table's path.")


def _column(table: Table, names: Sequence[str]) -> str:
    present = [name for name in names if name in table]
    if not present:
        raise InputError(
            f"{table.path} has no column {' or '.join(names)}. Its columns are "
            f"{', '.join(name[:40] for name in table.columns[:20])}. Rename one."
        )
    return present[0]


def _tid_reference(image: str) -> str:
    """`i01_08_3.bmp` is a distortion of `I01.BMP`."""
    return "reference_images/" + re.sub(r"_.*(?=\.)", "", image).upper()


def _locate(folder: Path, names: Sequence[str]) -> dict[str, Path]:
    @cache
    def contents(parent: Path) -> dict[str, Path]:
        return {each.name.lower(): each for each in parent.iterdir()} if parent.is_dir() else {}

    files = {}
    for name in dict.fromkeys(names):
        path = folder
        for part in Path(name.replace("\\", "/")).parts:
            exact = path / part
            path = exact if exact.exists() else contents(path).get(part.lower(), exact)
        if path.is_file():
            files[name] = path
    return files
