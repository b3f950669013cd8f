"""How predictions stand against the null, against each other, and against the noise."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vispsy.scoring.scores.contenders import Contender
from vispsy.scoring.scores.sampling import Sampling
from vispsy.statistics.estimate import Estimate, critical_t
from vispsy.stimulus import Array, Mask

COLUMNS = ["model", "other", "resampled", "statistic", "difference", "low", "high"]
# Models work in single precision, so errors that differ by this share differ by rounding.
_ROUNDING = 1e-6


class Contest:
    """Two contenders are compared in the conditions that both predict."""

    def __init__(self, sampling: Sampling, contenders: Mapping[str, Contender], null: str) -> None:
        self.sampling, self.contenders, self.null = sampling, contenders, null
        self.linked = {name: sampling.linked(each) for name, each in contenders.items()}
        self._errors: dict[tuple[str, bytes], Estimate] = {}
        self._nil = float(_ROUNDING * np.abs(sampling.observed[sampling.weights > 0]).max()) ** 2

    def within(self, *names: str) -> Sampling:
        return self.sampling.within(np.isfinite(np.sum([self.linked[k] for k in names], axis=0)))

    def error(self, name: str, beside: str | None = None) -> Estimate:
        sampling = self.within(name, beside or name)
        if (key := (name, sampling.weights.tobytes())) not in self._errors:
            error, inflation = (
                sampling.error(self.contenders[name]),
                self.contenders[name].inflation,
            )
            self._errors[key] = replace(error, influence=error.influence * inflation)
        return self._errors[key]

    def lead(self, name: str, other: str) -> Estimate:
        """By how much its error is less than the other's."""
        return self.error(other, name).less(self.error(name, other))

    def beats(self, name: str, other: str, tries: int = 1) -> bool:
        """`tries` is the number of comparisons among which this one was picked."""
        if not self.within(name, other).weights.any():
            return False
        least = _ROUNDING * abs(self.error(other, name).value) + self._nil
        lead = self.lead(name, other)
        return lead.value > least and lead.interval(tries)[0] > 0

    def misses(self, name: str) -> bool:
        error = self.error(name)
        return error.value > self._nil and self.within(name).misses(self.contenders[name], error)

    @cached_property
    def has_effect(self) -> bool:
        """Whether the null leaves anything to explain."""
        if self.sampling.knows_noise:
            return self.misses(self.null)
        return self.error(self.null).value > self._nil

    def explained(self, name: str) -> tuple[float, float, float]:
        """With its interval. No prediction is better than right, so none is above 1."""
        own, null = self.error(name), self.error(self.null, name)
        if not (self.has_effect and null.value > 0):
            return math.nan, math.nan, math.nan
        if math.isnan(own.variance):
            return min(1 - own.value / null.value, 1.0), math.nan, math.nan
        left, least, most = own.over(null)
        return min(1 - left, 1.0), min(1 - most, 1.0), min(1 - least, 1.0)

    def residuals(self, name: str) -> tuple[Array, Mask]:
        """Standardised; and which are too large for noise, allowing for their number."""
        sampling = self.within(name)
        if not (rows := sampling.weights > 0).any():
            return np.full(len(rows), np.nan), rows
        values, freedom = sampling.residuals(self.contenders[name])
        values = np.where(rows, values, np.nan)
        return values, np.abs(values) > critical_t(freedom, np.count_nonzero(sampling.weights))

    def delta_aic(self, model: Contender, parameters: int) -> float:
        """Against the null. `parameters` were fitted to these data, besides the link."""
        sampling = self.sampling.within(np.isfinite(self.sampling.linked(model)))

        def aic(contender: Contender, more: int) -> float:
            free = len(contender.tangents(sampling.observed, sampling.weights)) + more
            return sampling.link.aic(sampling.loss(contender), sampling.weights, free)

        return aic(model, parameters) - aic(self.contenders[self.null], 0)

    def standing(self, name: str) -> dict[str, Any]:
        """Its columns of `scores.csv` that need no other model."""
        error, (low, high) = self.error(name).value, self.error(name).interval()
        explained = ("explained", "explained_low", "explained_high")
        return dict(zip(explained, self.explained(name), strict=True)) | {
            "error": error,
            "error_low": low,
            "error_high": high,
            "beats_baseline": self.has_effect and self.beats(name, self.null),
            "misfit": self.misses(name),
        }

    def table(self, pairs: Iterable[tuple[str, str]]) -> pd.DataFrame:
        """Rows of `comparisons.csv`: the first's error less the second's."""
        method = [self.sampling.units, self.sampling.link.loss_name]
        shared = [pair for pair in pairs if self.within(*pair).weights.any()]
        leads = [(pair, self.lead(*pair[::-1])) for pair in shared]
        rows = [[*pair, *method, lead.value, *lead.interval()] for pair, lead in leads]
        return pd.DataFrame(rows, columns=COLUMNS).dropna()
