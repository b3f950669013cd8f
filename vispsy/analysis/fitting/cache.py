"""Predictions on disk, so that an interrupted fit resumes and a repeated one is free."""

import hashlib
import inspect
import io
import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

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


def readout_key(predict: Readout) -> str:
    """Changes with the readout, its seeds and stimulus parameters, and the files that it reads."""
    finder = _FileFinder()
    finder.dump(predict)
    return joblib.hash((predict, finder.stamps), hash_name="sha1")


def stimuli_key(readout: str, rows: pd.DataFrame) -> str:
    return hashlib.sha256((readout + rows.to_csv(index=False)).encode()).hexdigest()


class _FileFinder(pickle.Pickler):
    """Pickling visits everything that a readout holds, however deep."""

    def __init__(self) -> None:
        super().__init__(io.BytesIO())
        self.stamps: list[tuple[int, int]] = []

    def reducer_override(self, held: Any) -> Any:
        if isinstance(held, Path) and held.is_file():
            self.stamps.append((held.stat().st_size, held.stat().st_mtime_ns))
        return NotImplemented


@cache
def _software() -> str:
    # Installs from git share a version number, so the code itself counts too.
    digest = hashlib.sha256(repr(versions()).encode())
    for package in _PREDICTING_PACKAGES:
        for path in sorted((Path(vispsy.__file__).parent / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
