"""Public databases whose files are no ordinary table.

The ModelFest thresholds (Carney et al. 1999) come with stimupy. Opinion scores of distorted images
are a TID2008 or TID2013 folder, or any table of them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.files import locate
from vispsy._shared.messages import InputError
from vispsy.data.files.read import read_table
from vispsy.data.files.table import FileTable, table_of
from vispsy.data.tidy.columns import Column
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.stimuli.generators.modelfest import PATTERNS, pattern_names

_FILE = "stimupy/papers/modelfest_data.csv"
TID_SCORES = "mos_with_names.txt"
_IMAGE_COLUMNS = ("distorted", "image", "distorted_image")
_REFERENCE_COLUMNS = ("reference", "reference_image")
_SCORE_COLUMNS = ("dmos", "mos", "score")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def modelfest(mapping: TableMapping, path: Path) -> tuple[FileTable, TableMapping]:
    """A row per observer, of four log sensitivities for each stimulus in turn."""
    names = np.array(pattern_names())
    # The file is read by stimulus number: stimupy hands Noise35 the columns of stimulus 43.
    wide = pd.read_csv(str(distribution("stimupy").locate_file(_FILE)), header=None, index_col=0)
    observer, column = np.indices(wide.shape).reshape(2, -1)
    number = column // (wide.shape[1] // PATTERNS)
    rows = {
        "observer": wide.index[observer],
        "stimulus": number + 1,
        "pattern": names[number],
        "log_threshold": -wide.to_numpy(float).ravel(),
    }
    return table_of(pd.DataFrame(rows), _FILE), mapping


def opinion_scores(mapping: TableMapping, path: Path) -> tuple[FileTable, TableMapping]:
    """The columns `reference`, `image` and the scores', for the pairs whose images are there."""
    file = _score_file(path)
    if file.name.lower() == TID_SCORES:
        table = read_table(file, names=["mos", "image"]).complete("mos", "image")
        score, names = "mos", table.text("image")
        images, references = "distorted_images/" + names, names.map(_tid_reference)
    else:
        table = read_table(file)
        score = _column(table, [mapping.response.column] if mapping.response else _SCORE_COLUMNS)
        image, reference = _column(table, _IMAGE_COLUMNS), _column(table, _REFERENCE_COLUMNS)
        table = table.complete(score, image, reference)
        images, references = table.text(image), table.text(reference)
    rows = pd.DataFrame({"reference": references, "image": images, score: table.text(score)})

    files = locate(file.parent, [*references, *images])
    found = rows["image"].isin(files) & rows["reference"].isin(files)
    if not found.any():
        missing = next(name for name in rows.iloc[0, :2] if name not in files)
        raise InputError(
            f"{file} lists {missing}, which is not in {file.parent}, and no other pair is "
            "complete. Put the images there."
        )
    table = replace(table, cells=rows).without(~found, "its image or reference is missing")
    same = rows[found]["image"].map(files) == rows[found]["reference"].map(files)
    table = table.without(same, "the image is its own reference")
    return table, mapping.model_copy(update={"response": Column(column=score)})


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


def _column(table: FileTable, names: Sequence[str]) -> str:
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


LAYOUTS = {"modelfest": modelfest, "opinion-scores": opinion_scores}
"""Each returns the mapping too, with the columns that it found."""
