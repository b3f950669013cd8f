"""Models' readouts on benchmarks: from the cache, or else from the workers."""

import warnings
import weakref
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.convergence import ConvergenceWarning
from vispsy._shared.fingerprint import fingerprint
from vispsy._shared.parallel import Workers, workers
from vispsy._shared.parcel import Code, Parcel, code_of
from vispsy._shared.progress import Progress, no_progress
from vispsy.models.parameters import FunctionModel
from vispsy.models.registry import Model
from vispsy.scoring.attempt import attempt
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.cache import Cache, model_key, open_cache, stimuli_key
from vispsy.scoring.readouts import DRAWN

_MOST_BATCHES = 200


class Predictor:
    """A model's readouts are one vector: the conditions of each benchmark in turn.

    A readout is infinite where a threshold is never reached. It is NaN where the model gives no
    answer, and `failures` then holds the reason.
    """

    def __init__(self, benchmarks: Sequence[Benchmark], cache: Cache, pool: Workers) -> None:
        self._cache, self._pool = cache, pool
        self._batches = []
        self._size = 0
        self._code: dict[object, Code] = {}
        for benchmark in benchmarks:
            readout = fingerprint(benchmark.predict, files=True)
            parcel = Parcel(benchmark.predict, code_of(benchmark.predict))
            for rows in _batches(benchmark):
                place = self._size + rows.index
                self._batches.append((stimuli_key(readout, rows), parcel, rows, place))
            self._size += len(benchmark.conditions)
        self.failures: dict[str, str] = {}
        weakref.finalize(self, DRAWN.clear)

    def __call__(
        self,
        models: Sequence[tuple[str, Model]],
        progress: Progress = no_progress,
        *,
        required: Collection[str] = (),
    ) -> Array:
        """A row for each labelled model. The failure of one that is `required` is an error."""
        readouts = np.full((len(models), self._size), np.nan)
        entrants, calls, places, notes = [], [], [], []
        for row, (label, model) in enumerate(models):
            parts = (type(model), model.function if isinstance(model, FunctionModel) else None)
            if parts not in self._code:
                self._code[parts] = code_of(parts)
            if (key := model_key(model, self._code[parts].key)) not in self.failures:
                parcel = Parcel(model, self._code[parts])
                entrants.append((row, label, key, parcel, self._cache.keeps(model)))
        # Batch by batch, so that a worker still has the stimuli when the next model comes.
        for stimuli, predict, rows, columns in self._batches:
            for row, label, key, parcel, is_kept in entrants:
                if is_kept and (known := self._cache.get(key, stimuli)):
                    readouts[row, columns] = known[0]
                    notes += known[1]
                else:
                    calls.append((predict, parcel, rows, label, label in required))
                    places.append((key, stimuli if is_kept else None, row, columns))
        progress(0, len(calls))
        results = zip(places, self._pool(attempt, calls) if calls else (), strict=True)
        for done, ((key, kept_as, row, columns), result) in enumerate(results, start=1):
            if isinstance(result, str):
                self.failures[key] = result
            else:
                if kept_as:
                    self._cache.put(key, kept_as, *result)
                readouts[row, columns] = result[0]
                notes += result[1]
            progress(done, len(calls))
        for note in dict.fromkeys(notes):
            warnings.warn(note, ConvergenceWarning, stacklevel=2)
        return readouts


def predict_all(
    benchmark: Benchmark, models: Mapping[str, Model], *, jobs: int = 0
) -> dict[str, Array]:
    """Each model's readout for every condition, with nothing kept."""
    with open_cache(None) as cache, workers(jobs, None) as pool:
        readouts = Predictor([benchmark], cache, pool)(list(models.items()), required=models)
    return dict(zip(models, readouts, strict=True))


def _batches(benchmark: Benchmark) -> list[pd.DataFrame]:
    """The conditions that share work, each row indexed by its position among them all."""
    conditions = benchmark.conditions.reset_index(drop=True)
    in_turn = conditions.index * min(_MOST_BATCHES, len(conditions)) // max(len(conditions), 1)
    return [rows for _, rows in conditions.groupby(benchmark.batch or in_turn, dropna=False)]
