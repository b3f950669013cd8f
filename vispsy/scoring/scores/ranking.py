"""Models ranked on a benchmark, beside the baselines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError
from vispsy.models.contract.entrant import Entrant
from vispsy.models.contract.model import kind_of
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.scores import baselines
from vispsy.scoring.scores.agreement import Agreement, agreement
from vispsy.scoring.scores.baselines import observer_scores
from vispsy.scoring.scores.comparisons import Contender, Contest
from vispsy.statistics.mixed import mixed_models
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlations, rms
from vispsy.stimulus import Array

# The columns that the two tables have even where there is no model to score.
_SCORES = ["benchmark", "model", "r", "ceiling", "rmse"]
_PREDICTIONS = ["benchmark", "model", "observed", "predicted"]
# Columns are only ever added after the first release's, which programs may take by position.
_FIRST = [
    *("benchmark", "model", "n", "r", "r_low", "r_high", "spearman", "direction", "slope"),
    *("intercept", "rmse", "rmse_cv", "rmse_constant", "delta_aic", "ceiling", "observers_low"),
    *("observers_high", "fitted", "in_sample", "simulated"),
]


@dataclass(frozen=True, eq=False)
class Scored:
    """`scores` has a row per model, best first; `predictions`, per condition and model."""

    benchmark: Benchmark
    scores: pd.DataFrame
    predictions: pd.DataFrame
    baselines: pd.DataFrame = field(default_factory=pd.DataFrame)
    contest: Contest | None = None

    def of(self, model: str) -> pd.DataFrame:
        """One model's rows of `predictions`."""
        return self.predictions[self.predictions["model"] == model]

    @property
    def is_ranked(self) -> bool:
        return self.contest is not None

    @property
    def readouts(self) -> dict[str, Array]:
        return {model: self.of(model)["predicted"].to_numpy() for model in self.scores["model"]}

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        if self.contest is None:
            return pd.DataFrame()
        models = self.scores["model"]
        return self.contest.table(
            [*combinations(models, 2), *product(models, self.baselines["model"])]
        )

    @cached_property
    def observer_scores(self) -> pd.DataFrame:
        return observer_scores(self.benchmark, self.readouts)

    @cached_property
    def mixed(self) -> pd.DataFrame:
        scored, results = self.benchmark.conditions["scored"].to_numpy(), self.benchmark.results
        if results is None:
            return pd.DataFrame()
        return mixed_models(results.of(scored), {k: v[scored] for k, v in self.readouts.items()})


def check_applies(benchmark: Benchmark, entrants: Sequence[Entrant]) -> None:
    if entrants and benchmark.predict is None:
        raise InputError(
            f"{benchmark.name} names no stimulus, so a model has nothing to see. Add stimulus to "
            "its recipe, or score it without a model for the observers' own results."
        )
    measure = benchmark.measure
    for entrant in entrants:
        label, kind = entrant.label, kind_of(entrant.model)
        if label in baselines.BASELINES:
            raise InputError(f"{label} is the name of a baseline. Give the model another label.")
        if kind not in measure.kinds:
            raise InputError(
                f"{label} does not apply to {benchmark.name}: it is a {kind} model, and "
                f"{measure.name.lower()} is read from a {' or '.join(measure.kinds)} model. "
                f"Try {', '.join(measure.default_models)}."
            )


def score(
    benchmark: Benchmark, readouts: Mapping[str, Array], in_sample: Mapping[str, bool] | None = None
) -> Scored:
    """`readouts` may hold those of `baseline_entrants` too.

    `in_sample` says, for each model with fitted parameters, whether they were fitted to these data.
    """
    models = [label for label in readouts if label not in baselines.BASELINES]
    if not models:
        return Scored(benchmark, pd.DataFrame(columns=_SCORES), pd.DataFrame(columns=_PREDICTIONS))
    conditions, measure, in_sample = benchmark.conditions, benchmark.measure, in_sample or {}
    scored = conditions["scored"].to_numpy(bool)
    observed, weights = conditions[["observed", "weight"]].to_numpy(float)[scored].T
    figures, contenders, predictions = {}, {}, []
    for label, predicted in readouts.items():
        result = agreement(
            measure.link, predicted[scored], observed, weights, is_signed=measure.is_signed
        )
        line = replace(measure.link, intercept=result.intercept, slope=result.slope)
        compared = line.compared(predicted[scored]) * (not math.isnan(result.r))
        figures[label], contenders[label] = result, Contender(compared, line(predicted[scored]))
        if label in models:
            names = {"benchmark": benchmark.name, "model": label}
            more = {
                "predicted": predicted,
                "linked": line(predicted),
                "simulated": benchmark.simulated,
            }
            more["reached"] = np.isfinite(predicted)
            predictions.append(conditions.assign(**names, **more)[[*names, *conditions, *more]])

    contest = None
    if len(observed) >= FEWEST_CONDITIONS:
        _add_data_baselines(benchmark, observed, weights, figures, contenders)
        contest = Contest(benchmark, contenders)
    # A baseline that cannot see some of the stimuli is none.
    rivals = [
        k for k, v in figures.items() if k not in models and not is_miss(benchmark, v.unreached)
    ]
    rivals = [name for name in rivals if figures[name].n >= FEWEST_CONDITIONS]
    rows = {
        label: {"benchmark": benchmark.name, "model": label, **asdict(figures[label])}
        | _over_observers(contest, label)
        | {"ceiling": benchmark.ceiling, "fitted": label in in_sample}
        | {"in_sample": in_sample.get(label, False), "simulated": benchmark.simulated}
        | {"link": measure.link.name}
        for label in [*models, *rivals]
    }
    for label in models:
        rows[label] |= standing(
            benchmark, contest, label, rivals, figures[label].unreached, len(models)
        )
    scores, others = (
        ranked(benchmark, [rows[each] for each in names]) for names in (models, rivals)
    )
    return Scored(benchmark, scores, pd.concat(predictions, ignore_index=True), others, contest)


def is_miss(benchmark: Benchmark, unreached: Any) -> Any:
    """In the data's own unit, an infinite prediction is as wrong as can be."""
    return (unreached > 0) & benchmark.measure.link.in_same_unit


def standing(
    benchmark: Benchmark,
    contest: Contest | None,
    label: str,
    rivals: list[str],
    unreached: int,
    models: int = 1,
) -> dict[str, Any]:
    """The columns that set a model against the best of the baselines."""
    if contest is None:
        return {"best_baseline": "", "beats_baseline": False, "gap_closed": math.nan}
    best, is_whole = baselines.best_baseline(contest, rivals), not is_miss(benchmark, unreached)
    gap = baselines.gap_closed(benchmark, contest.score(label), contest.score(best))
    return {
        "best_baseline": best,
        "beats_baseline": is_whole and contest.beats(label, best, models),
        "gap_closed": gap if is_whole else math.nan,
    }


def ranked(benchmark: Benchmark, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Best first. One that misses a condition altogether comes after all that do not."""
    table = pd.DataFrame(
        rows, columns=list(dict.fromkeys([*_FIRST, *(k for r in rows for k in r)]))
    )
    if table.empty:
        return table
    r = -table["r"].fillna(0)
    misses = table["unreached"] * is_miss(benchmark, table["unreached"])
    keys = (r, r if benchmark.measure.link.statistic == "r" else table["rmse"], misses)
    return table.iloc[np.lexsort(keys)].reset_index(drop=True)


def _over_observers(contest: Contest | None, label: str) -> dict[str, float]:
    low, high = contest.over_observers(label) if contest else (math.nan, math.nan)
    return {"observers_low": low, "observers_high": high}


def _add_data_baselines(
    benchmark: Benchmark,
    observed: Array,
    weights: Array,
    figures: dict[str, Agreement],
    contenders: dict[str, Contender],
) -> None:
    link, count, zeros = benchmark.measure.link, len(observed), np.zeros(len(observed))
    constant = link.constant(observed, weights)
    contenders[baselines.CONSTANT] = Contender(zeros, constant(zeros))
    error, held = (
        rms(observed - each) for each in (constant(zeros), link.held_out(None, observed, weights))
    )
    figures[baselines.CONSTANT] = Agreement(count, direction="flat", rmse=error, rmse_cv=held)
    for name, others in baselines.other_observers(benchmark).items():
        contenders[name], figures[name] = others, agreement_of_others(others, count)


def agreement_of_others(others: Contender, count: int) -> Agreement:
    assert others.against is not None
    r = pd.Series(correlations(others.compared, others.against)).mean()
    errors = others.linked - others.against
    return Agreement(count, r=float(r), direction="", rmse=rms(errors[np.isfinite(errors)]))
