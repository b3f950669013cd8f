"""Running models on a benchmark, and ranking them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.parallel import Progress, no_progress, run_all
from vispsy.analysis.agreement import agreement
from vispsy.analysis.benchmark import Benchmark, Readout
from vispsy.models.registry import Model, kind_of


@dataclass(frozen=True, eq=False)
class Scored:
    """`scores` has a row per model, best first; `predictions`, per condition and model."""

    benchmark: Benchmark
    scores: pd.DataFrame
    predictions: pd.DataFrame

    def of(self, model: str) -> pd.DataFrame:
        """One model's rows of `predictions`."""
        return self.predictions[self.predictions["model"] == model]


def check_applies(benchmark: Benchmark, models: Mapping[str, Model]) -> None:
    for label, model in models.items():
        if kind_of(model) not in benchmark.kinds:
            raise InputError(
                f"{label} does not apply to {benchmark.name}: it is a {kind_of(model)} model, and "
                f"{benchmark.measure.lower()} is read from a {' or '.join(benchmark.kinds)} "
                f"model. Try {', '.join(benchmark.default_models)}."
            )


def predict_all(
    benchmark: Benchmark,
    models: Mapping[str, Model],
    *,
    jobs: int = -1,
    progress: Progress = no_progress,
) -> dict[str, Array]:
    """Each model's readout for every condition."""
    conditions = benchmark.conditions.reset_index(drop=True)
    batches = [rows for _, rows in conditions.groupby(benchmark.batch or conditions.index)]
    work = [(label, rows) for label in models for rows in batches]
    calls = [(benchmark.predict, label, models[label], rows) for label, rows in work]
    readouts: dict[str, Array] = {label: np.empty(len(conditions)) for label in models}
    results = run_all(_predict_batch, calls, jobs=jobs, progress=progress)
    for (label, rows), values in zip(work, results, strict=True):
        readouts[label][rows.index] = values
    return readouts


def score(benchmark: Benchmark, readouts: Mapping[str, Array]) -> Scored:
    conditions = benchmark.conditions
    scored = conditions["scored"].to_numpy(bool)
    observed, weights = conditions[["observed", "weight"]].to_numpy(float)[scored].T
    scores, predictions = [], []
    for label, predicted in readouts.items():
        result = agreement(benchmark.link, predicted[scored], observed, weights)
        names = {"benchmark": benchmark.name, "model": label}
        scores.append({**names, **asdict(result), "ceiling": benchmark.ceiling})
        linked = result.intercept + result.slope * predicted
        table = conditions.assign(**names, predicted=predicted, linked=linked)
        predictions.append(table[[*names, *conditions.columns, "predicted", "linked"]])
    # A shift alone leaves the size of the errors to the model, so there they decide the rank.
    key, ascending = ("rmse", True) if benchmark.link == "offset" else ("r", False)
    ranked = pd.DataFrame(scores).sort_values(key, ascending=ascending, ignore_index=True)
    return Scored(benchmark, ranked, pd.concat(predictions, ignore_index=True))


def _predict_batch(predict: Readout, label: str, model: Model, rows: pd.DataFrame) -> Array:
    try:
        values = np.asarray(predict(model, rows), dtype=float)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if not np.isfinite(values).all():
        raise InputError(f"{label} gives no finite prediction in some conditions.")
    return values
