"""Many models' readouts on the same benchmarks: from the cache, or else from the workers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.fingerprint import fingerprint
from vispsy._shared.parallel import Workers
from vispsy.fitting.cache import Cache, model_key, stimuli_key
from vispsy.models.registry import Model
from vispsy.scoring.benchmark import Benchmark, Predict
from vispsy.scoring.ranking import batches, predict_batch


class Predictor:
    """A model's readouts are one vector: the conditions of each benchmark in turn.

    They are NaN where the model gives no answer, and `failures` then holds the reason.
    """

    def __init__(
        self, benchmarks: Sequence[Benchmark], label: str, cache: Cache, workers: Workers
    ) -> None:
        self._label, self._cache, self._workers = label, cache, workers
        self._batches = []
        self._size = 0
        for benchmark in benchmarks:
            readout = fingerprint(benchmark.predict)
            for rows in batches(benchmark):
                key = stimuli_key(readout, rows)
                self._batches.append((key, benchmark.predict, rows, self._size + rows.index))
            self._size += len(benchmark.conditions)
        self.failures: dict[str, str] = {}

    def __call__(self, models: Sequence[Model]) -> Array:
        """A row of readouts for each model."""
        readouts = np.full((len(models), self._size), np.nan)
        calls, places = [], []
        for row, model in enumerate(models):
            if (key := model_key(model)) in self.failures:
                continue
            for stimuli, predict, rows, columns in self._batches:
                if (known := self._cache.get(key, stimuli)) is not None:
                    readouts[row, columns] = known
                else:
                    calls.append((predict, self._label, model, rows))
                    places.append((key, stimuli, row, columns))
        results = self._workers(_attempt, calls) if calls else ()
        for (key, stimuli, row, columns), result in zip(places, results, strict=True):
            if isinstance(result, str):
                self.failures[key] = result
            else:
                self._cache.put(key, stimuli, result)
                readouts[row, columns] = result
        return readouts


def _attempt(predict: Predict, label: str, model: Model, rows: pd.DataFrame) -> Array | str:
    """A search wanders into parameters at which a model has no answer. That must not end it."""
    try:
        return predict_batch(predict, label, model, rows)
    except InputError as error:
        return str(error)
