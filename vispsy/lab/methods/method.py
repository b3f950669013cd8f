"""What every method has."""

from typing import ClassVar, cast

from vispsy._shared.registry import Registry
from vispsy.lab.protocol.protocol import Protocol


class Method:
    """Chooses the values of one condition. Its state is its history, so saved trials restore it.

    Attributes:
        is_adaptive: whether it chooses as it goes, and so has an estimate of its own.
        may_stop: whether it can be done before a condition's trials are.
    """

    is_adaptive: ClassVar[bool] = True
    may_stop: ClassVar[bool] = False

    def __init__(self, protocol: Protocol) -> None:
        """Start a condition."""

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        """Raise ValueError for a protocol that this method cannot run."""
        if protocol.up_down:
            raise ValueError('up_down: this table needs method = "up-down"')

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        """What an observer's result is, for the report."""
        raise NotImplementedError

    @classmethod
    def d_prime(cls, protocol: Protocol) -> float:
        """That at the threshold which it finds between two intervals."""
        return 1.0

    @property
    def is_done(self) -> bool:
        """Whether the condition needs none of its remaining trials."""
        return False

    def next_value(self) -> float:
        raise NotImplementedError

    def update(self, value: float, outcome: int) -> None:
        """`outcome` is 1 for the answer that grows more likely with the value."""

    def estimate(self) -> tuple[float, float] | None:
        """The result so far and its deviation, as a trial records them."""
        return None

    def error(self, deviation: float) -> float:
        """The standard error of a result that was recorded with this deviation.

        The recorded one is too small, and is corrected as a run is read, so that old runs gain
        too. A method that `may_stop` has by then been given all of the condition's trials.
        """
        raise NotImplementedError


METHODS: Registry[Method] = Registry("method", "vispsy.lab.methods")


def method_of(protocol: Protocol) -> type[Method]:
    usual = "constant" if protocol.variable.levels else "quest+"
    return cast(type[Method], METHODS[protocol.method or usual])


@METHODS.register("constant")
class Constant(Method):
    is_adaptive = False

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        return "An observer's result comes from the psychometric function fitted to their trials."
