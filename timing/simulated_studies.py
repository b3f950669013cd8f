"""Simulated studies whose true means are known, for `timing.calibration`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr

import vispsy
from vispsy.scoring.benchmark import Benchmark, Measure
from vispsy.scoring.links import LINKS
from vispsy.scoring.scores import baselines
from vispsy.scoring.scores.contenders import Contender, Linked
from vispsy.scoring.scores.sampling import Sampling
from vispsy.statistics.group import Results
from vispsy.stimulus import Array

CONDITIONS, REPEATS, TRIALS, GAIN_SD = 12, 4, 40, 0.3
_LUMINANCES = np.geomspace(0.05, 0.9, CONDITIONS)
MEASURES = {
    "means": Measure("Difference", "units", LINKS["proportional"], is_signed=True),
    "matches": Measure("Match", "units", LINKS["line"]),
    "choices": Measure("Second chosen", "share", LINKS["probit"]),
    "thresholds": Measure("Threshold", "dB", LINKS["offset"], ("contrast",)),
    "published": Measure("Difference", "units", LINKS["proportional"], is_signed=True),
    "scales": Measure("Scale", "of the range", LINKS["none"], ("contrast",)),
}


def benchmark_of(results: Results, measure: Measure) -> Benchmark:
    count = len(results.values)
    weight = 1.0 if results.trials is None else results.trials.sum(axis=1)
    means = {"level": range(count), "observed": results.means(), "se": np.nan, "weight": weight}
    return Benchmark(
        **dict.fromkeys(["name", "title", "source"], "simulated"),
        measure=measure,
        conditions=pd.DataFrame(means).assign(scored=True),
        observers=pd.DataFrame(results.values).rename(columns=str),
        trials=results.trials,
        ceiling=np.nan,
        predict=None,
        simulated=True,
    )


@dataclass(frozen=True)
class Study:
    """`truth` holds a perfect model's readouts. One observer is their own population."""

    kind: str
    observers: int
    truth: Array

    @classmethod
    def drawn(cls, rng: np.random.Generator, kind: str, observers: int) -> "Study":
        effects = rng.normal(size=CONDITIONS)
        truth = (effects - effects.mean()) / effects.std()
        if kind == "matches":
            truth += 5 * _LUMINANCES**0.5
        return cls(kind, observers, np.sort(truth) / 8 + 0.5 if kind == "scales" else truth)

    @cached_property
    def baselines(self) -> dict[str, Array]:
        entrants = baselines.baseline_entrants(self._exact) if self.kind == "matches" else []
        return {each.label: _LUMINANCES**each.model.gamma for each in entrants}

    @property
    def null(self) -> Contender:
        return next(iter(baselines.baseline_contenders(self._exact, self.baselines).values()))

    def model(self, readouts: Array) -> Linked:
        return Linked(MEASURES[self.kind].link, readouts)

    def true_error(self, contender: Contender) -> float:
        exact = self._exact
        return Sampling("", exact.measure.link, exact.observed, exact.weights).loss(contender)

    def wrong(self, rng: np.random.Generator, explained: float) -> Linked:
        """A model that truly explains this much, with errors of its own."""
        errors, wanted = rng.normal(size=CONDITIONS), (1 - explained) * self.true_error(self.null)
        effects = self._exact.observed - (MEASURES[self.kind].link.no_effect or 0)
        errors -= errors @ effects / (effects @ effects) * effects

        def excess(size: float) -> float:
            return self.true_error(self.model(self.truth + size * errors)) - wanted

        if excess(1e3) <= 0:  # Through a fitted factor, only an idle model is as bad as the null.
            return self.model(errors)
        return self.model(self.truth + brentq(excess, 0, 1e3) * errors)

    def run(self, rng: np.random.Generator) -> Benchmark:
        """Each observer has a gain, an offset and quirks of their own, and noise on every trial."""
        measure, count = MEASURES[self.kind], self.observers
        if self.kind == "scales":
            return self._scale(rng)
        differ = count > 1 and self.kind != "published"
        gain, offset = rng.normal([[1], [0]], differ * np.array([[GAIN_SD], [0.5]]), (2, count))
        if self.kind == "choices":
            # A share of the spread is the observer's own, so that the mean share is Φ(truth).
            own = differ * GAIN_SD * rng.normal(size=(CONDITIONS, count))
            own += offset * GAIN_SD
            spread = differ * (GAIN_SD**2 + (0.5 * GAIN_SD) ** 2)
            shares = rng.binomial(TRIALS, ndtr(self.truth[:, None] * (1 + spread) ** 0.5 + own))
            return benchmark_of(Results(shares / TRIALS, np.full(shares.shape, TRIALS)), measure)
        own = self.truth[:, None] * gain + offset * (6 if self.kind == "thresholds" else 1)
        own += differ * rng.normal(0, 0.4, own.shape)
        noise = np.linspace(0.5, 1.5, CONDITIONS)[:, None, None]
        repeats = own[..., None] + noise * rng.normal(size=(*own.shape, REPEATS))
        data = benchmark_of(results := Results(repeats.mean(axis=2)), measure)
        if self.kind == "published":
            conditions = data.conditions.assign(se=results.errors())
            return replace(data, conditions=conditions, observers=None, people=count)
        variance = repeats.var(axis=2, ddof=1) / REPEATS
        return replace(data, within=(variance, np.full(variance.shape, REPEATS - 1.0)))

    @cached_property
    def _exact(self) -> Benchmark:
        means = ndtr(self.truth) if self.kind == "choices" else self.truth
        trials = np.full((CONDITIONS, 1), 1e9) if self.kind == "choices" else None
        return benchmark_of(Results(means[:, None], trials), MEASURES[self.kind])

    def _scale(self, rng: np.random.Generator) -> Benchmark:
        """Ratings that are scaled between their noisy ends, which every condition then shares."""
        levels = np.repeat(np.arange(CONDITIONS + 2), 10)
        ratings = np.r_[0, self.truth, 1][levels] + rng.normal(0, 0.15, len(levels))
        keys = {"task": "scale", "response": "y", "conditions": {"x": "x"}, "level": "x"}
        data = vispsy.benchmark({"x": levels, "y": ratings}, simulated=True, **keys)._built
        inner = slice(1, -1)
        assert data.trial_rounds is not None
        rest = {"observers": None, "trial_rounds": data.trial_rounds[:, inner]}
        return replace(data, conditions=data.conditions[inner], measure=MEASURES["scales"], **rest)
