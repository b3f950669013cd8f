"""Predictions on disk, so that interrupted work resumes and repeated work is free."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.fingerprint import fingerprint
from vispsy._shared.provenance import own_code, versions
from vispsy.models.parameters import FunctionModel
from vispsy.models.registry import Model
from vispsy.scoring.individuals import STATISTICS


class Cache:
    def __init__(self, database: sqlite3.Connection, built_in_only: bool) -> None:
        self._database, self._built_in_only = database, built_in_only

    def keeps(self, model: Model) -> bool:
        """A user's model may read files that no key covers, so only they may choose to keep it."""
        is_ours = type(model).__module__.startswith("vispsy.") and type(model) is not FunctionModel
        return is_ours or not self._built_in_only

    def get(self, model: str, stimuli: str) -> tuple[Array, list[str]] | None:
        """The readouts, and the model's warnings while it gave them."""
        query = "SELECT readouts, notes FROM readouts WHERE model = ? AND stimuli = ?"
        row = self._database.execute(query, (model, stimuli)).fetchone()
        return None if row is None else (np.frombuffer(row[0], "<f8"), json.loads(row[1]))

    def put(self, model: str, stimuli: str, readouts: Array, notes: list[str]) -> None:
        row = (model, stimuli, readouts.astype("<f8").tobytes(), json.dumps(notes))
        self._database.execute("INSERT OR REPLACE INTO readouts VALUES (?, ?, ?, ?)", row)


@contextmanager
def open_cache(folder: Path | None, *, built_in_only: bool = False) -> Iterator[Cache]:
    """Without a folder it is in memory. Each `put` is a transaction, which a kill leaves whole."""
    path: str | Path = ":memory:"
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "predictions.sqlite"
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS readouts (model TEXT, stimuli TEXT, "
                "readouts BLOB, notes TEXT, PRIMARY KEY (model, stimuli))"
            )
            yield Cache(database, built_in_only)
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"cannot use the cache {path}: {error}. Delete it, or choose another --cache."
        ) from None


def model_key(model: Model, code: str) -> str:
    """Changes with the parameters and the versions. `code` is the fingerprint of its class."""
    return fingerprint((model, code, versions(), own_code()), known=type(model))


def stimuli_key(readout: str, rows: pd.DataFrame) -> str:
    """`readout` is its fingerprint, which covers its seeds, parameters, files and generator."""
    conditions = rows.drop(columns=STATISTICS, errors="ignore").to_csv(index=False)
    return hashlib.sha256((readout + conditions).encode()).hexdigest()
