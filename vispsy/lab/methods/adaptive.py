"""Adaptive methods: QUEST+ (Watson 2017), and the transformed up-down staircase (Levitt 1971)."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special
from scipy.optimize import brentq

from vispsy.lab.methods.method import METHODS, Method
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.variable import UpDownRule
from vispsy.models.judgements.difference import d_prime
from vispsy.stimulus import Array

_LAPSE = 0.02
# Each is equally likely at first. They crowd where people's lie, and reach down to the models'.
_SLOPES = np.array([0.8, 1.3, 1.7, 2.2, 2.8, 3.4, 4.2])
# Thresholds are given at d′ = 1, as the models' are: 76% correct between two intervals.
_AT_THRESHOLD = special.ndtr(2**-0.5)

Assumed = tuple[str, str, dict[str, Any], Array]
"""questplus's function, scale and domain, and the result at each pair of its first parameters."""


@METHODS.register("quest+")
class QuestPlus(Method):
    def __init__(self, protocol: Protocol) -> None:
        self._grid = protocol.variable.grid
        assumed = _detection if protocol.rules.shows_reference else _equality
        self._function, self._scale, self._domain, self._points = assumed(self._grid)

    @cached_property
    def _quest(self) -> Any:
        """It is slow to make, and scoring a run does not need it."""
        import questplus

        return questplus.QuestPlus(
            stim_domain={"intensity": self._grid},
            param_domain=self._domain | {"lapse_rate": _LAPSE},
            outcome_domain={"outcome": [1, 0]},  # The first is the one that grows more likely.
            func=self._function,
            stim_scale=self._scale,
        )

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        return "An observer's result is the posterior mean of QUEST+."

    def next_value(self) -> float:
        with np.errstate(invalid="ignore"):
            return float(self._quest.next_stim["intensity"])

    def update(self, value: float, outcome: int) -> None:
        self._quest.update(stim={"intensity": value}, outcome={"outcome": outcome})

    def estimate(self) -> tuple[float, float]:
        """The posterior mean and deviation of the threshold, or of the point of equality."""
        posterior = self._quest.posterior.transpose(*self._quest.param_domain).to_numpy()
        weights = posterior.reshape(self._points.shape)
        mean = np.average(self._points, weights=weights)
        deviation = np.sqrt(np.average((self._points - mean) ** 2, weights=weights))
        return round(float(mean), 6), round(float(deviation), 6)

    def error(self, deviation: float) -> float:
        """The posterior can fall in one cell of its grid, but the truth is anywhere in a step."""
        return math.hypot(deviation, (self._grid[1] - self._grid[0]) / math.sqrt(12))


def _equality(grid: Array) -> Assumed:
    # Finer than the values shown, or the posterior would settle on one of them.
    means = np.linspace(grid[0], grid[-1], 3 * len(grid) - 2)
    spreads = np.geomspace(round(grid[1] - grid[0], 10) / 2, np.ptp(grid) / 3, 7)
    domain = {"mean": means, "sd": spreads, "lower_asymptote": _LAPSE}
    return "norm_cdf", "linear", domain, means[:, None] + 0 * spreads


def _detection(grid: Array) -> Assumed:
    domain = {"threshold": grid, "slope": _SLOPES, "lower_asymptote": 0.5}
    share = (_AT_THRESHOLD - 0.5) / (0.5 - _LAPSE)
    return "weibull", "dB", domain, grid[:, None] + 20 / _SLOPES * np.log10(-np.log(1 - share))


@METHODS.register("up-down")
class UpDown(Method):
    """Down after `down` outcomes of 1 in a row, and up after `up` outcomes of 0 in a row."""

    may_stop = True

    def __init__(self, protocol: Protocol) -> None:
        self._rule, self._grid = _rule(protocol), protocol.variable.grid
        start = self._grid[-1] if self._rule.start is None else self._rule.start
        self._place = int(np.abs(self._grid - start).argmin())
        self._strides = [round(each) for each in _strides(protocol)]
        self._outcome = self._in_a_row = self._direction = 0
        self.reversals: list[float] = []

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        rule, grid = _rule(protocol), protocol.variable.grid
        if rule.start is not None and not grid[0] <= rule.start <= grid[-1]:
            raise ValueError("up_down.start must lie from variable.low to variable.high")
        if any(abs(each - round(each)) > 1e-6 or each < 0.5 for each in _strides(protocol)):
            raise ValueError("up_down.steps must each be a multiple of variable.step")
        if protocol.rules.shows_reference and rule.down <= rule.up:
            raise ValueError("up_down: this rule tracks chance or less. Make down more than up")
        if not protocol.rules.shows_reference and rule.down != rule.up:
            raise ValueError("up_down: a choice finds a point of equality. Make down equal to up")
        if protocol.repeats < (fewest := (rule.reversals + 1) * (rule.down + rule.up) // 2):
            raise ValueError(
                f"repeats is the most trials that a staircase gets, and {rule.reversals} reversals "
                f"take at least {fewest}. Raise it to about {2 * fewest}"
            )

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        rule = _rule(protocol)
        return (
            f"An observer's result is the mean of a {rule.down}-down {rule.up}-up staircase's "
            f"reversals, less the first {rule.discard}. It tracks the {tracked(rule):.1%} point."
        )

    @classmethod
    def d_prime(cls, protocol: Protocol) -> float:
        return d_prime(tracked(_rule(protocol)))

    @property
    def is_done(self) -> bool:
        return len(self.reversals) >= self._rule.reversals

    def next_value(self) -> float:
        return float(self._grid[self._place])

    def update(self, value: float, outcome: int) -> None:
        self._in_a_row = 1 + self._in_a_row * (outcome == self._outcome)
        self._outcome = outcome
        if self._in_a_row < (self._rule.down if outcome else self._rule.up):
            return
        direction, self._in_a_row = -1 if outcome else 1, 0
        if direction == -self._direction:
            self.reversals.append(value)
        self._direction = direction
        stride = self._stride(len(self.reversals))
        self._place = min(max(self._place + direction * stride, 0), len(self._grid) - 1)

    def estimate(self) -> tuple[float, float] | None:
        middles = np.reshape(self._kept(), (-1, 2)).mean(axis=1)
        if len(middles) < 2:
            return None
        error = middles.std(ddof=1) / np.sqrt(len(middles))
        return round(float(middles.mean()), 6), round(float(error), 6)

    def error(self, deviation: float) -> float:
        """Successive reversals are correlated, so `deviation` is about half of this.

        A staircase is a random walk with a pull towards its target. The weaker the pull, the wider
        it wanders and the longer it remembers. With a variance v about the target, the mean of
        n moves of size s has the error 2v / (s √n), as in an Ornstein-Uhlenbeck process.
        """
        kept, total = self._kept(), len(self.reversals)
        strides = [self._stride(count) for count in range(total - len(kept) + 1, total)]
        runs = np.abs(np.diff(kept))
        moves = np.mean(runs / strides) / (self._grid[1] - self._grid[0])  # For each reversal.
        error = 2 * np.var(kept, ddof=1) / (runs.mean() / moves * math.sqrt(len(kept) * moves))
        # A few reversals give v only roughly.
        return float(error * special.stdtrit(len(kept) - 1, 0.975) / special.ndtri(0.975))

    def _kept(self) -> list[float]:
        """The last even number of reversals, so that peaks and troughs count alike."""
        kept = self.reversals[self._rule.discard :]
        return kept[len(kept) % 2 :]

    def _stride(self, reversals: int) -> int:
        return self._strides[min(reversals, len(self._strides) - 1)]


def tracked(rule: UpDownRule) -> float:
    """The share of outcomes of 1 at which a step down is as likely as a step up."""

    def down_less_up(p: float) -> float:
        ones, zeros = p ** (rule.down - 1), (1 - p) ** (rule.up - 1)
        return ones * (1 - (1 - p) * zeros) - zeros * (1 - p * ones)

    return brentq(down_less_up, 0.01, 0.99)


def _rule(protocol: Protocol) -> UpDownRule:
    return protocol.up_down or UpDownRule(down=3 if protocol.rules.shows_reference else 1)


def _strides(protocol: Protocol) -> list[float]:
    """In steps of the variable."""
    return [each / (protocol.variable.step or 1) for each in _rule(protocol).steps] or [4, 2]
