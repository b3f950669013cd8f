"""A trial's scene: from the values of the variable to the frame that shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.data.protocol import Condition, Protocol
from vispsy.stimuli.registry import GENERATORS, checked_parameters, make
from vispsy.stimulus import Stimulus


@dataclass(frozen=True)
class Scene:
    """The display, a simulated observer and a score all draw their frames through this.

    `swap` puts the comparison on the left, or the test in the first interval.
    """

    protocol: Protocol
    condition: Condition
    ppd: float
    seed: int
    swap: bool

    @property
    def dials(self) -> int:
        """How many values the observer sets."""
        return len(self.condition.targets) - 2 if self.protocol.judgement == "equal-steps" else 1

    @property
    def targets(self) -> tuple[str, ...]:
        """The judged targets, as the frame names them."""
        names = self.condition.targets
        if self.condition.comparison:
            return f"standard-{names[0]}", f"comparison-{names[1]}"
        return names

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the frames."""
        tables = filter(None, (self.condition.stimulus, self.condition.comparison))
        return any(_takes_seed(table) for table in tables)

    def draw(self, values: Sequence[float]) -> Stimulus:
        variable = self.protocol.variable
        moved = self.condition.comparison or self.condition.stimulus
        if variable.scale == "dB":
            values = [10 ** (value / 20) for value in values]
        elif variable.scale == "added":
            base = self._complete(moved).get(variable.parameter)
            if not isinstance(base, int | float):
                raise InputError(f"{variable.parameter} has no number to add the variable to.")
            values = [round(base + value, 10) for value in values]
        if self.protocol.judgement == "equal-steps":
            first, last = moved[variable.parameter]
            return self._frame([first, *map(float, values), last])
        return self._frame(float(values[0]))

    def lowest(self) -> Stimulus:
        """The frame with the variable at its lowest. Scenes with the same one are the same."""
        return self.draw([self.protocol.variable.low] * self.dials)

    def reference(self) -> Stimulus:
        """The interval without the test."""
        return self._frame(0.0)

    def _frame(self, setting: float | list[float]) -> Stimulus:
        condition, change = self.condition, {self.protocol.variable.parameter: setting}
        if condition.comparison:
            frame = make(
                "side-by-side",
                standard=self._complete(condition.stimulus),
                comparison=self._complete(condition.comparison | change),
                swap=self.swap,
                gap=self.protocol.separation,
                background=condition.background,
                ppd=self.ppd,
            )
        else:
            parameters = self._complete(condition.stimulus | change)
            frame = make(parameters.pop("generator"), **parameters)
        for name in set(self.targets) - set(frame.targets):
            raise unknown("target", name, frame.targets)
        return frame

    def _complete(self, table: dict[str, Any]) -> dict[str, Any]:
        """A generator's table with every default written out, so that the record is whole."""
        given = table | {"ppd": self.ppd} | ({"seed": self.seed} if _takes_seed(table) else {})
        name = str(given.pop("generator"))
        return {"generator": name} | checked_parameters(name, given)


def _takes_seed(table: dict[str, Any]) -> bool:
    return "seed" not in table and "seed" in parameters_of(GENERATORS[table["generator"]])
