"""`python -m timing.calibration [RUNS] [TABLE...]`: whether tests and intervals hold their level.

Every figure comes from the code that `score` and `fit` use, on simulated observers.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from timing.simulated_studies import CONDITIONS, MEASURES, Study, benchmark_of
from vispsy._shared.tables import text_table
from vispsy.fitting.folds import FoldedBenchmark
from vispsy.fitting.intervals import intervals
from vispsy.fitting.search import minimise
from vispsy.scoring.data_sets.recipe import FitPlan
from vispsy.scoring.scores.agreement import over_observers
from vispsy.scoring.scores.comparisons import Contest
from vispsy.scoring.scores.contenders import held_out
from vispsy.scoring.scores.overall import overall_ranking
from vispsy.scoring.scores.ranking import contest_of, score
from vispsy.statistics.group import Results
from vispsy.statistics.mixed import model_effect
from vispsy.statistics.observers import correlation, correlations
from vispsy.stimulus import Array

Trials = Callable[..., Iterator[dict[str, bool]]]
"""Endless simulated experiments, each with what happened in it."""

_RUNS_OF_A_DESIGN = 20
_PLAN = FitPlan(model="simulated", free={"any": (0, 1)})


def _holds(interval: Sequence[float], true: float) -> bool:
    return bool(interval[-2] <= true <= interval[-1])


def _any_behind(contest: Contest, names: Sequence[str]) -> bool:
    best = min(names, key=lambda name: contest.error(name).value)
    return any(contest.beats(best, each, len(names) * (len(names) - 1) // 2) for each in names)


def verdicts(rng: np.random.Generator, kind: str, observers: int) -> Iterator[dict[str, bool]]:
    """Twelve models each truly explain 0.7, `weak` 0.4, `near` 0.9 and `idle` nothing."""
    equal = [f"equal {number}" for number in range(12)]
    while True:
        study = Study.drawn(rng, kind, observers)
        shares = dict.fromkeys(equal, 0.7) | {"weak": 0.4, "near": 0.9, "idle": 0.0}
        models = {name: study.wrong(rng, share) for name, share in shares.items()}
        models["true"], whole = study.model(study.truth), study.true_error(study.null)
        for _ in range(_RUNS_OF_A_DESIGN):
            contest = contest_of(study.run(rng), models, study.baselines)
            assert contest is not None
            explained = contest.explained(equal[0])
            yield {
                "false: beats null": contest.standing("idle")["beats_baseline"],
                "false: misfit": contest.misses("true"),
                "false: a condition": contest.residuals("true")[1].any(),
                "false: 2 models": _any_behind(contest, equal[:2]),
                "false: 12 models": _any_behind(contest, equal),
                "covers: error": _holds(contest.error(equal[0]).interval(), 0.3 * whole),
                "covers: lead": _holds(contest.lead(equal[0], "weak").interval(), 0.3 * whole),
                "covers: explained": _holds(explained, 0.7) if contest.has_effect else np.nan,
                "power: beats null": contest.standing("weak")["beats_baseline"],
                "power: told apart": contest.beats(equal[0], "weak"),
                "power: misfit": contest.misses("near"),
            }


def _search(data: FoldedBenchmark, readouts: Callable[[Array], Array], without: Any) -> Array:
    def residuals(points: Sequence[Array]) -> Array:
        return np.array([data.residuals(readouts(point), without) for point in points])

    optimum = minimise(residuals, [np.full(2, 0.5)], 20)
    assert optimum is not None
    return optimum.point


def parameters(rng: np.random.Generator, kind: str, observers: int) -> Iterator[dict[str, bool]]:
    """A model with an exponent of 0.5 and the weight, 0.6, of a second cue."""
    while True:
        level, cue = rng.uniform(0.02, 1, CONDITIONS), rng.normal(size=CONDITIONS)

        def readouts(point: Array, level: Array = level, cue: Array = cue) -> Array:
            return 5 * level ** (0.125 * 16 ** point[0]) - 3.3 + (4 * point[1] - 1.4) * cue

        study = Study(kind, observers, readouts(np.full(2, 0.5)))
        data = FoldedBenchmark(study.run(rng), pd.Series([""] * CONDITIONS), _PLAN)
        point = _search(data, readouts, None)
        found = intervals([data], lambda points: [np.array([*map(readouts, points)])], point)
        held = (found.low <= 0.5) & (found.high >= 0.5)
        yield {"covers: exponent": held[0], "covers: weight": held[1]}


def held_out_fits(rng: np.random.Generator, by: str, observers: int) -> Iterator[dict[str, bool]]:
    """Each of two models mixes two cues. Both have one true cue of a pair, and an idle one.

    Each fold holds a condition together with its mirror image, so neither model is the better.
    """
    while True:
        half = np.linalg.qr(rng.normal(size=(CONDITIONS // 2, 4)))[0].T * (CONDITIONS / 2) ** 0.5
        cues = np.stack([half, half[[1, 0, 3, 2]]], axis=2).reshape(4, -1)
        found = {}
        for world, truth in (("effect", (cues[0] + cues[1]) / 2**0.5), ("none", 0 * cues[0])):
            data = Study("means", observers, truth).run(rng)
            fold = [] if by == "observer" else [str(k // 2) for k in range(CONDITIONS)]
            plan = _PLAN.model_copy(update={"hold_out": by})
            folded = FoldedBenchmark(data, pd.Series(fold or [""] * CONDITIONS), plan)
            models = {}
            for name, own in {"a": cues[[0, 2]], "b": cues[[1, 3]]}.items():
                fits = {}
                for without in (None, *(set(fold) or data.observer_names)):
                    means, weights = folded.training(without)
                    fits[without] = np.linalg.lstsq((own * weights).T, means * weights)[0] @ own
                models[name] = held_out(data, fits.pop(None), fold, fits, 1 / CONDITIONS)
            found[world] = contest_of(data, models, {})
        yield {
            "false: beats null": found["none"].standing("a")["beats_baseline"],
            "false: 2 fits": _any_behind(found["effect"], ["a", "b"]),
            "power: beats null": found["effect"].standing("a")["beats_baseline"],
        }


def other_conditions(rng: np.random.Generator, count: int) -> Iterator[dict[str, bool]]:
    """Means with no errors. The conditions are a sample, in which two models explain 0.67."""
    while True:
        truth, *errors = rng.normal(size=(4, count))
        data = replace(benchmark_of(Results(truth[:, None]), MEASURES["means"]), observers=None)
        study = Study("means", 1, truth)
        readouts = {"a": truth + 0.7 * errors[0], "b": truth + 0.7 * errors[1], "idle": errors[2]}
        contest = contest_of(data, {k: study.model(v) for k, v in readouts.items()}, {})
        assert contest is not None
        yield {
            "false: beats null": contest.beats("idle", contest.null),
            "false: 2 models": _any_behind(contest, ["a", "b"]),
            "covers: explained": _holds(contest.explained("a"), 1 / 1.49),
            "power: beats null": contest.beats("a", contest.null),
        }


def suites(rng: np.random.Generator, observers: int) -> Iterator[dict[str, bool]]:
    """Four studies, on which a model truly explains 0, 0.3, 0.6 and 0.9."""
    while True:
        results = []
        for kind, share in {
            "means": 0,
            "choices": 0.3,
            "thresholds": 0.6,
            "published": 0.9,
        }.items():
            study = Study.drawn(rng, kind, observers)
            data = replace(study.run(rng), name=kind)
            results.append((share, score(data, {"model": study.wrong(rng, share).readouts})))
        (row,) = overall_ranking([each for _, each in results]).itertuples()
        true = np.mean([share for share, each in results if each.contest.has_effect])
        yield {"covers: mean explained": _holds([row.explained_low, row.explained_high], true)}


def plain_figures(rng: np.random.Generator, count: int) -> Iterator[dict[str, bool]]:
    """Eight observers with an offset (SD 1), a gain (1 ± 0.3) and noise (SD 1) each."""
    while True:
        truth, error, random = rng.normal(size=(3, count))
        offset, gain = rng.normal([[0], [1]], [[1], [0.3]], (301, 2, 8)).swapaxes(0, 1)
        noise = rng.normal(size=(301, count, 8))
        values, *others = offset[:, None] + gain[:, None] * truth[:, None] + noise
        near, means = truth + 0.7 * error, np.mean(others, axis=2)
        mixed, ends = model_effect(values, near), {}
        for kind in ("matches", "thresholds"):
            data = benchmark_of(Results(values), MEASURES[kind])
            link = data.measure.link.fit(near, data.observed, data.weights)
            ends[kind] = over_observers(data, link, near)
        yield {
            "false: mixed model": model_effect(values, random).p < 0.05,
            "covers: mixed slope": _holds([mixed.low, mixed.high], near.std() / 1.49),
            "covers: r": _holds(correlation(near, values.mean(axis=1)), (1.125 * 1.49) ** -0.5),
            "covers: r over observers": _holds(ends["matches"], correlations(near, means).mean()),
            "covers: RMSE over observers": _holds(
                ends["thresholds"], (means - near).std(axis=1).mean()
            ),
        }


_SIZES = [(k, n) for k in ("means", "matches", "choices", "thresholds") for n in (1, 3, 8, 30)]
_SIZES += [("published", n) for n in (3, 8, 30)]
TABLES: dict[Trials, list[tuple[Any, ...]]] = {
    verdicts: [*_SIZES, ("scales", 1)],
    parameters: [each for each in _SIZES if each[0] != "matches"],
    held_out_fits: [*(("fold", n) for n in (1, 3, 8, 30)), *(("observer", n) for n in (3, 8, 30))],
    other_conditions: [(6,), (18,), (50,)],
    suites: [(3,), (8,), (30,)],
    plain_figures: [(6,), (18,), (50,)],
}


def rates(trials: Trials, design: tuple[Any, ...], runs: int) -> pd.Series:
    experiments = islice(trials(np.random.default_rng(0), *design), runs)
    return pd.DataFrame(experiments).astype(float).mean()


def main(runs: int, names: Sequence[str]) -> None:
    for trials, designs in TABLES.items():
        if trials.__name__ in names or not names:
            rows = [
                {trials.__name__: ", ".join(map(str, each))}
                | dict(rates(trials, each, runs).map("{:.1%}".format))
                for each in designs
            ]
            print(text_table(rows), end="\n\n", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500, sys.argv[2:])
