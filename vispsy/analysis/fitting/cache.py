"""Predictions on disk, so that an interrupted fit resumes and a repeated one is free."""

import hashlib
import inspect
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

import vispsy
from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.provenance import versions
from vispsy.analysis.benchmark import Readout
from vispsy.models.registry import Model

_PREDICTING_PACKAGES = ("analysis", "data", "models", "numerics", "stimuli")


class Cache:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, model: str, stimuli: str) -> Array | None:
        query = "SELECT readouts FROM predictions WHERE model = ? AND stimuli = ?"
        row = self._database.execute(query, (model, stimuli)).fetchone()
        return None if row is None else np.frombuffer(row[0], "<f8")

    def put(self, model: str, stimuli: str, readouts: Array) -> None:
        row = (model, stimuli, readouts.astype("<f8").tobytes())
        self._database.execute("INSERT OR REPLACE INTO predictions VALUES (?, ?, ?)", row)


@contextmanager
def open_cache(folder: Path) -> Iterator[Cache]:
    """Each `put` is a transaction, so a killed process leaves the cache whole."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "predictions.sqlite"
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS predictions "
                "(model TEXT, stimuli TEXT, readouts BLOB, PRIMARY KEY (model, stimuli))"
            )
            yield Cache(database)
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"cannot use the cache {path}: {error}. Delete it, or choose another --cache."
        ) from None


def model_key(model: Model) -> str:
    """Changes with the parameters, the versions, and any edit to the model's file or to vispsy."""
    source = Path(inspect.getfile(type(model)))
    code = source.read_bytes() if source.is_file() else b""
    return joblib.hash((model, code, _software()), hash_name="sha1")


def stimuli_key(predict: Readout, rows: pd.DataFrame) -> str:
    """Changes with the readout and its seeds, the conditions, and the files that they name."""
    named = [cell for cell in rows.to_numpy(object).ravel() if isinstance(cell, str | Path)]
    # Unlike `Path.is_file`, this takes text of any length for "no file".
    files = [Path(cell).stat() for cell in named if os.path.isfile(cell)]  # noqa: PTH113
    stamps = [(file.st_size, file.st_mtime_ns) for file in files]
    return joblib.hash((predict, rows.to_csv(index=False), stamps), hash_name="sha1")


@cache
def _software() -> str:
    # Installs from git share a version number, so the code itself counts too.
    digest = hashlib.sha256(repr(versions()).encode())
    for package in _PREDICTING_PACKAGES:
        for path in sorted((Path(vispsy.__file__).parent / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
