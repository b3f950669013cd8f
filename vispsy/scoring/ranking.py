"""Running models on a benchmark, and ranking them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.parallel import run_all
from vispsy._shared.progress import Progress, no_progress
from vispsy.models.registry import Model, kind_of
from vispsy.scoring.agreement import Agreement, agreement
from vispsy.scoring.benchmark import Benchmark, Predict
from vispsy.scoring.comparisons import compare_models, over_observers
from vispsy.scoring.individuals import observer_scores
from vispsy.scoring.link import Line
from vispsy.statistics.mixed import mixed_models
from vispsy.statistics.observers import FEWEST_CONDITIONS

# The columns that the two tables have even where there is no model to score.
_SCORES = ["benchmark", "model", "r", "ceiling", "rmse"]
_PREDICTIONS = ["benchmark", "model", "observed", "predicted"]


@dataclass(frozen=True, eq=False)
class Scored:
    """`scores` has a row per model, best first; `predictions`, per condition and model."""

    benchmark: Benchmark
    scores: pd.DataFrame
    predictions: pd.DataFrame

    def of(self, model: str) -> pd.DataFrame:
        """One model's rows of `predictions`."""
        return self.predictions[self.predictions["model"] == model]

    @property
    def is_ranked(self) -> bool:
        return len(self.scores) > 0 and self.scores["n"].iloc[0] >= FEWEST_CONDITIONS

    @property
    def readouts(self) -> dict[str, Array]:
        return {model: self.of(model)["predicted"].to_numpy() for model in self.scores["model"]}

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        return compare_models(self.benchmark, self.readouts)

    @cached_property
    def observer_scores(self) -> pd.DataFrame:
        return observer_scores(self.benchmark, self.readouts)

    @cached_property
    def mixed(self) -> pd.DataFrame:
        scored, observers = self.benchmark.conditions["scored"].to_numpy(), self.benchmark.observers
        if observers is None:
            return pd.DataFrame()
        return mixed_models(observers[scored], {k: v[scored] for k, v in self.readouts.items()})


def check_applies(benchmark: Benchmark, models: Mapping[str, Model]) -> None:
    if models and benchmark.predict is None:
        raise InputError(
            f"{benchmark.name} names no stimulus, so a model has nothing to see. Add stimulus to "
            "its recipe, or score it without a model for the observers' own results."
        )
    measure = benchmark.measure
    for label, model in models.items():
        if kind_of(model) not in measure.kinds:
            raise InputError(
                f"{label} does not apply to {benchmark.name}: it is a {kind_of(model)} model, and "
                f"{measure.name.lower()} is read from a {' or '.join(measure.kinds)} model. "
                f"Try {', '.join(measure.default_models)}."
            )


def batches(benchmark: Benchmark) -> list[pd.DataFrame]:
    """The conditions that share work, each row indexed by its position among them all."""
    conditions = benchmark.conditions.reset_index(drop=True)
    groups = conditions.groupby(benchmark.batch or conditions.index, dropna=False)
    return [rows for _, rows in groups]


def predict_all(
    benchmark: Benchmark,
    models: Mapping[str, Model],
    *,
    jobs: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Array]:
    """Each model's readout for every condition."""
    work = list(product(models, batches(benchmark)))
    calls = [(benchmark.predict, label, models[label], rows) for label, rows in work]
    readouts: dict[str, Array] = {label: np.empty(len(benchmark.conditions)) for label in models}
    results = run_all(predict_batch, calls, jobs=jobs, progress=progress)
    for (label, rows), values in zip(work, results, strict=True):
        readouts[label][rows.index] = values
    return readouts


def score(
    benchmark: Benchmark,
    readouts: Mapping[str, Array],
    fitted_on: Mapping[str, Sequence[str]] | None = None,
) -> Scored:
    """`fitted_on` names, for each model with fitted parameters, the benchmarks that gave them."""
    conditions = benchmark.conditions
    scored = conditions["scored"].to_numpy(bool)
    observed, weights = conditions[["observed", "weight"]].to_numpy(float)[scored].T
    if benchmark.measure.link == "offset" and len(observed):
        readouts = {label: _levelled(each, observed) for label, each in readouts.items()}
    resampled = over_observers(benchmark, readouts)
    scores, predictions = [], []
    for label, predicted in readouts.items():
        result = Agreement(len(observed))
        if result.n >= FEWEST_CONDITIONS:
            result = agreement(benchmark.measure.link, predicted[scored], observed, weights)
        names = {"benchmark": benchmark.name, "model": label}
        low, high = resampled.interval(label) if resampled else (math.nan, math.nan)
        seen = (fitted_on or {}).get(label, ())
        in_sample = benchmark.name in seen or benchmark.recipe.get("benchmark") in seen
        scores.append(
            {**names, **asdict(result), "ceiling": benchmark.ceiling}
            | {"observers_low": low, "observers_high": high}
            | {"fitted": bool(seen), "in_sample": in_sample}
            | {"simulated": benchmark.simulated}
        )
        line = Line(
            result.intercept, result.slope, math.nan, probit=benchmark.measure.link == "probit"
        )
        more = {"predicted": predicted, "linked": line(predicted), "simulated": benchmark.simulated}
        predictions.append(conditions.assign(**names, **more)[[*names, *conditions.columns, *more]])
    if not readouts:
        return Scored(benchmark, pd.DataFrame(columns=_SCORES), pd.DataFrame(columns=_PREDICTIONS))
    # A shift alone leaves the size of the errors to the model, so there they decide the rank.
    key, ascending = ("rmse", True) if benchmark.measure.link == "offset" else ("r", False)
    ranked = pd.DataFrame(scores).sort_values(key, ascending=ascending, ignore_index=True)
    return Scored(benchmark, ranked, pd.concat(predictions, ignore_index=True))


def _levelled(predicted: Array, observed: Array) -> Array:
    """A readout in the data's unit that barely varies is flat: r would score its rounding error."""
    is_flat = np.ptp(predicted) < 1e-3 * np.ptp(observed)
    return np.full(len(predicted), predicted.mean()) if is_flat else predicted


def predict_batch(predict: Predict, label: str, model: Model, rows: pd.DataFrame) -> Array:
    try:
        values = np.asarray(predict(model, rows), dtype=float)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if not np.isfinite(values).all():
        raise InputError(f"{label} gives no finite prediction in some conditions.")
    return values
