"""The transformed up-down staircase (Levitt 1971)."""

import numpy as np
from scipy.optimize import brentq

from vispsy.lab.methods.method import METHODS, Method
from vispsy.lab.protocol import Protocol
from vispsy.lab.variable import UpDownRule
from vispsy.models.judgements.difference import d_prime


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
        if protocol.kind.shows_reference and rule.down <= rule.up:
            raise ValueError("up_down: this rule tracks chance or less. Make down more than up")
        if not protocol.kind.shows_reference and rule.down != rule.up:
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
        stride = self._strides[min(len(self.reversals), len(self._strides) - 1)]
        self._place = min(max(self._place + direction * stride, 0), len(self._grid) - 1)

    def estimate(self) -> tuple[float, float] | None:
        """From the last even number of reversals, so that peaks and troughs count alike."""
        kept = self.reversals[self._rule.discard :]
        middles = np.reshape(kept[len(kept) % 2 :], (-1, 2)).mean(axis=1)
        if len(middles) < 2:
            return None
        error = middles.std(ddof=1) / np.sqrt(len(middles))
        return round(float(middles.mean()), 6), round(float(error), 6)


def tracked(rule: UpDownRule) -> float:
    """The share of outcomes of 1 at which a step down is as likely as a step up."""

    def down_less_up(p: float) -> float:
        ones, zeros = p ** (rule.down - 1), (1 - p) ** (rule.up - 1)
        return ones * (1 - (1 - p) * zeros) - zeros * (1 - p * ones)

    return brentq(down_less_up, 0.01, 0.99)


def _rule(protocol: Protocol) -> UpDownRule:
    return protocol.up_down or UpDownRule(down=3 if protocol.kind.shows_reference else 1)


def _strides(protocol: Protocol) -> list[float]:
    """In steps of the variable."""
    return [each / (protocol.variable.step or 1) for each in _rule(protocol).steps] or [4, 2]
