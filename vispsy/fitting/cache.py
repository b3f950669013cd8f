"""Predictions on disk, so that an interrupted fit resumes and a repeated one is free."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.fingerprint import fingerprint
from vispsy._shared.provenance import versions
from vispsy.models.registry import Model
from vispsy.scoring.individuals import STATISTICS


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
def open_cache(folder: Path | None) -> Iterator[Cache]:
    """Without a folder it is in memory. Each `put` is a transaction, which a kill leaves whole."""
    path: str | Path = ":memory:"
    if folder is not None:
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
    """Changes with the parameters, the versions, and any edit to the model's code or to vispsy."""
    return fingerprint((model, _software()))


def stimuli_key(readout: str, rows: pd.DataFrame) -> str:
    """`readout` is its fingerprint, which covers its seeds, parameters, files and generator."""
    conditions = rows.drop(columns=STATISTICS, errors="ignore").to_csv(index=False)
    return hashlib.sha256((readout + conditions).encode()).hexdigest()


@cache
def _software() -> str:
    # Installs from git share a version number, so the code itself counts too.
    digest = hashlib.sha256(repr(versions()).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
