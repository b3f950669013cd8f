"""What every judgement has."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

from vispsy._shared.arrays import Array
from vispsy._shared.registry import Registry
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus


class Adjustable(Protocol):
    """A scene whose variable can be set to any values within `grid`."""

    @property
    def targets(self) -> Sequence[str]: ...
    @property
    def grid(self) -> Array: ...
    def draw(self, values: Sequence[float]) -> Stimulus: ...
    def blank(self) -> Stimulus: ...


class Judgement:
    """Attributes:
    model_kind: the kind of model that can make it.
    targets: how many targets it needs, if that is fixed.
    compares: whether its second target may be in a stimulus of its own, the comparison.
    needs_reference: whether it is made against the frame without the test.
    """

    model_kind: ClassVar[str] = "brightness"
    targets: ClassVar[int | None] = None
    compares: ClassVar[bool] = False
    needs_reference: ClassVar[bool] = False

    def setting(self, model: Model, scene: Adjustable) -> list[float]:
        """The values that the model would set. It stops at the grid's ends, as an observer does."""
        raise NotImplementedError

    def check(self, stimulus: Mapping[str, Any], parameter: str, targets: Sequence[str]) -> None:
        """Raise ValueError if a protocol's condition lacks something."""

    def dials(self, targets: Sequence[str]) -> int:
        """How many values the observer sets."""
        return 1

    def parameter(self, values: Sequence[float], given: Any) -> Any:
        """The generator's parameter at these values. `given` is the protocol's own."""
        return float(values[0])


JUDGEMENTS: Registry[Judgement] = Registry("judgement", "vispsy.models.judgements")
