"""A trial's scene: from the values of the variable to the frame that shows them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.lab.carried import Carried
from vispsy.lab.plan import stream
from vispsy.lab.protocol import Condition, Protocol
from vispsy.stimuli.comparison import beside
from vispsy.stimuli.registry import GENERATORS, checked_parameters, is_own, make, stamped
from vispsy.stimulus import Stimulus

Part = tuple[dict[str, Any], str | None]
"""A generator's whole table, and the parameter of it that the variable moves, if any."""


@dataclass(frozen=True)
class Scene:
    """The display, a simulated observer and a score all draw their frames through this.

    `swap` puts the comparison on the left, or the test in the first interval. A user's images and
    generators are drawn from the pixels that the run has `carried`, and never from their code.
    """

    protocol: Protocol
    condition: Condition
    ppd: float
    seed: int
    swap: bool
    carried: Carried | None = None

    @property
    def grid(self) -> Array:
        return self.protocol.variable.grid

    @property
    def dials(self) -> int:
        return self.protocol.judge.dials(self.condition.targets)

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
        return any("seed" not in table and "seed" in self._takes(table) for table in tables)

    def draw(self, values: Sequence[float]) -> Stimulus:
        return self._frame(self.parameter(values))

    def lowest(self) -> Stimulus:
        """The frame with the variable at its lowest. Scenes with the same one are the same."""
        return self.draw([self.protocol.variable.low] * self.dials)

    def reference(self) -> Stimulus:
        """The interval without the test."""
        return self.other_interval()._frame(0.0)

    def other_interval(self) -> "Scene":
        """The scene with the noise sample of the interval without the test."""
        if self.protocol.noise == "frozen":
            return self
        return replace(self, seed=int(stream(self.seed, "noise 1").integers(2**31)))

    def parameter(self, values: Sequence[float]) -> Any:
        """What the generator is given for these values of the variable."""
        variable = self.protocol.variable
        moved = self.condition.comparison or self.condition.stimulus
        if variable.scale == "dB":
            values = [10 ** (value / 20) for value in values]
        elif variable.scale == "added":
            base = self._complete(moved).get(variable.parameter)
            if not isinstance(base, int | float):
                raise InputError(f"{variable.parameter} has no number to add the variable to.")
            values = [round(base + value, 10) for value in values]
        return self.protocol.judge.parameter(values, moved.get(variable.parameter))

    def parts(self, setting: Any) -> list[Part]:
        """The standard, if there is a comparison, and then the stimulus that is moved."""
        name = self.protocol.variable.parameter
        *still, moved = filter(None, (self.condition.stimulus, self.condition.comparison))
        parts: list[Part] = [(self._complete(table), None) for table in still]
        return [*parts, (self._complete(moved | {name: setting}), name)]

    def _frame(self, setting: Any) -> Stimulus:
        parts = self.parts(setting)
        frame, *comparison = (self._drawn(*part) for part in parts)
        if comparison:
            layout: dict[str, Any] = {
                "swap": self.swap,
                "gap": self.protocol.separation,
                "background": self.condition.background,
                "ppd": self.ppd,
            }
            tables = {"standard": parts[0][0], "comparison": parts[1][0]}
            frame = stamped(beside(frame, *comparison, **layout), "side-by-side", tables | layout)
        for name in set(self.targets) - set(frame.targets):
            raise unknown("target", name, frame.targets)
        return frame

    def _drawn(self, table: dict[str, Any], moved: str | None) -> Stimulus:
        parameters = dict(table)
        name = parameters.pop("generator")
        if is_own(name):
            return stamped(self._carried(name).draw(table, moved), name, parameters)
        return make(name, **parameters)

    def _complete(self, table: dict[str, Any]) -> dict[str, Any]:
        """A generator's table with every default written out, so that the record is whole."""
        name, takes = table["generator"], self._takes(table)
        ours = {key: v for key, v in (("seed", self.seed), ("ppd", self.ppd)) if key in takes}
        given = {key: value for key, value in (ours | table).items() if key != "generator"}
        if is_own(name):
            return {"generator": name} | self._carried(name).index.generators[name] | given
        return {"generator": name} | checked_parameters(name, given)

    def _takes(self, table: dict[str, Any]) -> Collection[str]:
        if is_own(name := table["generator"]):
            return self._carried(name).index.generators[name]
        return parameters_of(GENERATORS[name])

    def _carried(self, name: str) -> Carried:
        if self.carried is None or name not in self.carried.index.generators:
            raise InputError(
                f"the run carries no pixels of {name}. Restore its folder from a copy."
            )
        return self.carried
