"""Predictions on disk, so that interrupted work resumes and repeated work is free.

A key covers all that decides a built-in model's prediction. No key can cover a user's code, which
may read any file. So that is kept only where they ask, and `Predictor` tries it again first.
"""

import json
import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import astuple
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

from vispsy._shared.digest import digest
from vispsy._shared.messages import InputError, Note
from vispsy._shared.software import own_code, versions
from vispsy.scoring.benchmark import STATISTICS, Benchmark
from vispsy.scoring.readouts.readout import Answer
from vispsy.stimulus import pixels_digest

_USERS = "users "
_LIBRARIES = ("imagecodecs", "numba", "pillow", "pyrtools", "scikit-image", "stimupy", "tifffile")


class Cache:
    """Attributes:
    keeps_users_code: whether the user asked for their own models and generators to be kept.
    """

    def __init__(self, database: sqlite3.Connection, keeps_users_code: bool) -> None:
        self._database, self.keeps_users_code = database, keeps_users_code
        self._command = uuid.uuid4().hex

    def get(self, model: str, stimuli: str, is_users: bool) -> tuple[Answer, str] | None:
        """A kept answer, and the command that computed it."""
        query = "SELECT readouts, notes FROM readouts WHERE model = ? AND stimuli = ?"
        row = self._database.execute(query, (_stored(model, is_users), stimuli)).fetchone()
        if row is None:
            return None
        command, notes = json.loads(row[1])
        return Answer(np.frombuffer(row[0], "<f8"), [Note(*each) for each in notes]), command

    def put(self, model: str, stimuli: str, is_users: bool, answer: Answer) -> None:
        about = json.dumps([self._command, [astuple(note) for note in answer.notes]])
        row = (_stored(model, is_users), stimuli, answer.readouts.astype("<f8").tobytes(), about)
        self._database.execute("INSERT OR REPLACE INTO readouts VALUES (?, ?, ?, ?)", row)

    def forget_users_code(self) -> None:
        self._database.execute("DELETE FROM readouts WHERE model LIKE ?", (f"{_USERS}%",))


@contextmanager
def open_cache(folder: Path | None, *, keeps_users_code: bool = True) -> Iterator[Cache | None]:
    """Each `put` is a transaction, which a kill leaves whole."""
    if folder is None:
        yield None
        return
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "predictions.sqlite"
    try:
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS readouts (model TEXT, stimuli TEXT, "
                "readouts BLOB, notes TEXT, PRIMARY KEY (model, stimuli))"
            )
            yield Cache(database, keeps_users_code)
    except sqlite3.DatabaseError as error:
        raise InputError(
            f"cannot use the cache {path}: {error}. Delete it, or choose another --cache."
        ) from None


def suites_cache() -> Path | None:
    """The folder in which suites keep predictions, or None where the user has no such place."""
    with suppress(OSError):
        folder = user_cache_path("vispsy", ensure_exists=True)
        return folder if os.access(folder, os.W_OK) else None
    return None


def stimuli_keys(benchmark: Benchmark, batches: list[pd.DataFrame]) -> Iterator[str]:
    """Parameters fix our own generators' pixels. A user's files and code are drawn to tell."""
    assert benchmark.predict is not None
    readout = digest(benchmark.predict)
    for rows in batches:
        conditions = rows.drop(columns=STATISTICS).to_csv(index=False)
        drawn = [] if benchmark.drawn_from == "parameters" else rows.to_dict("records")
        pixels = [pixels_digest(benchmark.predict.example(row)) for row in drawn]
        yield digest((readout, conditions, pixels))


def _stored(model: str, is_users: bool) -> str:
    return f"{_USERS if is_users else ''}{_software()} {model}"


@cache
def _software() -> str:
    installed = versions()
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            installed[name] = version(name)
    return digest((own_code(), installed))
