"""Models ranked on a benchmark, beside the baselines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError
from vispsy.models.contract.entrant import Entrant
from vispsy.models.contract.model import kind_of
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.links import Link
from vispsy.scoring.scores import baselines
from vispsy.scoring.scores.agreement import Agreement, agreement, over_observers
from vispsy.scoring.scores.baselines import observer_scores
from vispsy.scoring.scores.comparisons import Contest
from vispsy.scoring.scores.contenders import Contender, HeldOut, History, Linked
from vispsy.scoring.scores.sampling import families_of, sampling_of
from vispsy.statistics.mixed import mixed_models
from vispsy.statistics.observers import FEWEST_CONDITIONS, correlation, rms
from vispsy.stimulus import Array

# The columns that the two tables have even where there is no model to score.
_SCORES = ["benchmark", "model", "r", "ceiling", "rmse"]
_PREDICTIONS = ["benchmark", "model", "observed", "predicted"]
# Columns are only ever added at the end, because programs may take them by position.
_COLUMNS = [
    *("benchmark", "model", "n", "r", "r_low", "r_high", "spearman", "direction", "slope"),
    *("intercept", "rmse", "rmse_cv", "rmse_constant", "delta_aic", "ceiling", "observers_low"),
    *("observers_high", "fitted", "in_sample", "simulated", "rmse_raw", "r_uncentred", "signs"),
    *("unreached", "link", "best_baseline", "beats_baseline", "gap_closed"),
]
_UNTESTED = {
    **{name + end: math.nan for name in ("explained", "error") for end in ("", "_low", "_high")},
    **dict.fromkeys(["beats_baseline", "behind_best", "misfit"], False),
}


@dataclass(frozen=True, eq=False)
class Scored:
    """`scores` has a row per model, best first; `predictions`, per condition and model.

    Attributes:
        links: each model's, as fitted.
        contest: the tests in these conditions; or, where the noise is unknown, in others.
    """

    benchmark: Benchmark
    scores: pd.DataFrame
    predictions: pd.DataFrame
    baselines: pd.DataFrame = field(default_factory=pd.DataFrame)
    contest: Contest | None = None
    links: Mapping[str, Link] = field(default_factory=dict)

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
    def elsewhere(self) -> Contest | None:
        """The tests in other conditions of this kind, if these are a sample and that is more."""
        if not (self.contest and self.contest.sampling.knows_noise and self.benchmark.is_sample):
            return None
        return Contest(families_of(self.benchmark), self.contest.contenders, self.contest.null)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        if self.contest is None:
            return pd.DataFrame()
        models = list(self.scores["model"])
        rivals = [name for name in self.contest.contenders if name not in models]
        pairs = [*combinations(models, 2), *product(models, rivals)]
        tables = [each.table(pairs) for each in (self.contest, self.elsewhere) if each]
        return pd.concat([each for each in tables if len(each)] or tables, ignore_index=True)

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
    benchmark: Benchmark, readouts: Mapping[str, Array], fits: Mapping[str, History] | None = None
) -> Scored:
    """`readouts` may hold those of `baseline_entrants` too. `fits` is for the fitted models."""
    models = [label for label in readouts if label not in baselines.BASELINES]
    if not models:
        return Scored(benchmark, pd.DataFrame(columns=_SCORES), pd.DataFrame(columns=_PREDICTIONS))
    histories = {label: (fits or {}).get(label, History()) for label in models}
    own = {label: Linked(benchmark.measure.link, readouts[label]) for label in models}
    links = {label: _link(benchmark, each) for label, each in own.items()}
    contenders = {label: histories[label].held_out or own[label] for label in models}
    contest = contest_of(benchmark, contenders, readouts)
    rows = []
    for label, history in histories.items():
        row = _figures(benchmark, label, readouts[label], links[label])
        row |= {"fitted": history.is_fitted, "in_sample": history.in_sample}
        row |= standing(contest, label, row["unreached"], is_fair=history.is_fair)
        if contest and row["n"] >= FEWEST_CONDITIONS and history.parameters is not None:
            row["delta_aic"] = contest.delta_aic(own[label], history.parameters)
        rows.append(row | {"held_out": history.held_out is not None})
    scores = _ranked(pd.DataFrame(rows), contest, [histories[label].is_fair for label in models])
    predictions = [_predictions(benchmark, contest, k, readouts[k], links[k]) for k in models]
    others = baseline_scores(benchmark, contest, models) if contest else pd.DataFrame()
    every = pd.concat(predictions, ignore_index=True)
    return Scored(benchmark, _in_order(scores), every, _in_order(others), contest, links)


def contest_of(
    benchmark: Benchmark, models: Mapping[str, Contender], readouts: Mapping[str, Array]
) -> Contest | None:
    """The models beside the baselines, whose `readouts` are given. None with too few conditions."""
    if np.count_nonzero(benchmark.weights) < FEWEST_CONDITIONS:
        return None
    others = baselines.baseline_contenders(benchmark, readouts)
    return Contest(sampling_of(benchmark), {**models, **others}, next(iter(others)))


def is_miss(link: Link, unreached: Any) -> Any:
    """In the data's own unit, an infinite prediction is as wrong as can be."""
    return (unreached > 0) & link.in_same_unit


def standing(
    contest: Contest | None, label: str, unreached: int = 0, *, is_fair: bool = True
) -> dict[str, Any]:
    """The columns that set a model against the null and the noise."""
    row: dict[str, Any] = {"best_baseline": contest.null if contest else "", **_UNTESTED}
    if contest and is_miss(contest.sampling.link, unreached):
        row["misfit"] = True
    elif contest and np.count_nonzero(contest.within(label).weights) >= FEWEST_CONDITIONS:
        row |= contest.standing(label)
    return row | {
        "beats_baseline": row["beats_baseline"] and is_fair,
        "gap_closed": row["explained"],
    }


def baseline_scores(benchmark: Benchmark, contest: Contest, models: Sequence[str]) -> pd.DataFrame:
    """The null first, and last the other observers, who are no contender."""
    rows, (observed, weights) = [], (benchmark.observed, benchmark.weights)
    for name, contender in contest.contenders.items():
        if name in models:
            continue
        if isinstance(contender, Linked) and name in (baselines.LUMINANCE, baselines.ENERGY):
            row = _figures(benchmark, name, contender.readouts, _link(benchmark, contender))
        else:
            linked, seen = contest.linked[name], contest.within(name).weights > 0
            held = HeldOut(np.full(len(seen), name), {name: contender})(observed, weights * seen)
            errors = {"rmse": (observed - linked)[seen], "rmse_cv": (observed - held)[seen]}
            r = correlation(linked[seen], observed[seen])
            figures = Agreement(int(seen.sum()), *r, direction="flat" if math.isnan(r[0]) else "")
            row = _row(benchmark, name, figures) | {k: rms(v) for k, v in errors.items()}
        aic = {"delta_aic": contest.delta_aic(contender, 0)}
        rows.append(row | standing(contest, name) | aic)
    if others := baselines.other_observers(benchmark):
        rows.append(_row(benchmark, baselines.OTHERS, others) | standing(None, baselines.OTHERS))
    return pd.DataFrame(rows).assign(fitted=False, in_sample=False)


def _link(benchmark: Benchmark, model: Linked) -> Link:
    enough = (np.isfinite(model.readouts) & (benchmark.weights > 0)).sum() >= FEWEST_CONDITIONS
    return model.fitted(benchmark.observed, benchmark.weights) if enough else model.link


def _row(benchmark: Benchmark, label: str, figures: Agreement) -> dict[str, Any]:
    shared = {"ceiling": benchmark.ceiling, "simulated": benchmark.simulated}
    names = {"benchmark": benchmark.name, "model": label, "link": benchmark.measure.link.name}
    return names | asdict(figures) | shared


def _figures(benchmark: Benchmark, label: str, readouts: Array, link: Link) -> dict[str, Any]:
    measure, scored = benchmark.measure, benchmark.weights > 0
    data = (each[scored] for each in (readouts, benchmark.observed, benchmark.weights))
    row = _row(benchmark, label, agreement(measure.link, *data, is_signed=measure.is_signed))
    low, high = over_observers(benchmark, link, readouts)
    return row | {"observers_low": low, "observers_high": high}


def _predictions(
    benchmark: Benchmark, contest: Contest | None, label: str, readouts: Array, link: Link
) -> pd.DataFrame:
    names = {"benchmark": benchmark.name, "model": label}
    more = {"predicted": readouts, "linked": link(readouts), "simulated": benchmark.simulated}
    more["reached"] = np.isfinite(readouts)
    more["residual"] = contest.residuals(label)[0] if contest else math.nan
    conditions = benchmark.conditions
    return conditions.assign(**names, **more)[list(dict.fromkeys([*names, *conditions, *more]))]


def _ranked(table: pd.DataFrame, contest: Contest | None, is_fair: list[bool]) -> pd.DataFrame:
    """Best first. Those with no error come after the rest, and those in sample last, unranked."""
    table = table.assign(rank=math.nan)
    if contest is None:
        return table
    is_untested = table["error"].isna()
    by_score = (table["rmse"], table["error"], -table["explained"])
    order = np.lexsort(
        (*by_score, table["unreached"] * is_untested, is_untested, ~np.array(is_fair))
    )
    table, count = table.iloc[order].reset_index(drop=True), sum(is_fair)
    table.loc[: count - 1, "rank"] = np.arange(1.0, count + 1)
    if count and not math.isnan(table["error"][0]):
        # The first was picked for its score, so any of the pairs might have been the one tested.
        best, pairs = table["model"][0], max(count * (count - 1) // 2, 1)
        table["behind_best"] = [
            row.misfit if math.isnan(row.error) else contest.beats(best, row.model, pairs)
            for row in table.itertuples()
        ]
    return table


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    return table.reindex(columns=list(dict.fromkeys([*_COLUMNS, *_UNTESTED, *table])))
