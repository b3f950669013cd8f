"""A trial's scene: from the values of the variable to the frame, and to each picture in it."""

import math
import typing
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from vispsy._shared.messages import InputError, unknown
from vispsy._shared.parameters import parameters_of
from vispsy.lab.protocol.conditions import Condition
from vispsy.lab.protocol.plan import stream
from vispsy.lab.protocol.protocol import Protocol
from vispsy.models.contract.model import Model, brightness
from vispsy.models.judgements.appearance import Magnitude
from vispsy.stimuli.generators.comparison import ROLES, beside
from vispsy.stimuli.registry import (
    GENERATORS,
    KeptStimuli,
    checked_parameters,
    is_own,
    make,
    stamped,
)
from vispsy.stimulus import Array, Stimulus

# While the comparison changes, the standard beside it stays the same.
_DRAWN = KeptStimuli(64e6)


@dataclass(frozen=True)
class Part:
    """One generator's picture in a frame.

    Attributes:
        stated, table: its table as the protocol gives it, and with every parameter written out.
        moved: the parameter that the variable moves, if any.
    """

    stated: dict[str, Any]
    table: dict[str, Any]
    moved: str | None


class OwnStimuli(typing.Protocol):
    """A user's images and generators, as a run has saved them."""

    def defaults(self, generator: str) -> dict[str, Any] | None: ...
    def draw(self, table: Mapping[str, Any], moved: str | None) -> Stimulus: ...


@dataclass(frozen=True)
class Scene:
    """The display, a simulated observer and a score all draw their frames through this.

    `swap` puts the comparison on the left, or the test in the first interval. A user's images and
    generators are drawn from the `pixels` that the run has saved, and never from their code.
    """

    protocol: Protocol
    condition: Condition
    ppd: float
    seed: int
    swap: bool
    pixels: OwnStimuli | None = None

    @property
    def grid(self) -> Array:
        return self.protocol.variable.grid

    @property
    def dials(self) -> int:
        """How many values of the variable a frame shows."""
        return self.protocol.rules.panels or self.protocol.judge.dials(self.condition.targets)

    @property
    def targets(self) -> tuple[str, ...]:
        """The judged targets, as the frame names them."""
        names, count = self.condition.targets, len(self._stated())
        if count == 1:
            return names
        each = [*[names[0]] * (count - 1), names[-1]]
        return tuple(f"{role}-{name}" for role, name in zip(ROLES[count], each, strict=True))

    @property
    def is_random(self) -> bool:
        """Whether the seed can change the frames."""
        return any("seed" not in table and "seed" in self._takes(table) for table in self._stated())

    def draw(self, values: Sequence[float]) -> Stimulus:
        return self._frame(self.parts(values))

    def lowest(self) -> Stimulus:
        """The frame with the variable at its lowest. Scenes with the same one are the same."""
        return self.draw([self.grid[0]] * self.dials)

    def blank(self) -> Stimulus:
        """The frame without the test, in the test's own noise sample."""
        return self._frame([self._part(self.condition.stimulus, 0.0)])

    def reference(self) -> Stimulus:
        """The interval without the test."""
        return self.sample(1).blank()

    def comparison_alone(self, values: Sequence[float]) -> Stimulus:
        """The frame with the screen's background where the standard was."""
        standard, comparison = map(self.drawn, self.parts(values))
        empty = np.full(standard.luminance.shape, self.condition.background)
        return beside(Stimulus(empty, self.ppd, standard.white), comparison, **self._layout())

    def sample(self, number: int) -> "Scene":
        """With the noise sample of a trial's later pictures, counted from 0."""
        if self.protocol.noise == "frozen" or not number:
            return self
        return replace(self, seed=int(stream(self.seed, f"noise {number}").integers(2**31)))

    def parameter(self, values: Sequence[float], stated: dict[str, Any]) -> Any:
        """What the generator of this table is given for these values of the variable."""
        variable = self.protocol.variable
        if variable.scale == "dB":
            values = [10 ** (value / 20) for value in values]
        elif variable.scale == "added":
            base = self._complete(stated).get(variable.parameter)
            if not isinstance(base, int | float):
                raise InputError(f"{variable.parameter} has no number to add the variable to.")
            values = [round(base + value, 10) for value in values]
        return self.protocol.judge.parameter(values, stated.get(variable.parameter))

    def parts(self, values: Sequence[float]) -> list[Part]:
        """From the standard to the comparison. Panels take a value each; else the last has all."""
        tables = self._stated()
        shares: list[Sequence[float]] = [*[[]] * (len(tables) - 1), values]
        if self.protocol.rules.panels:
            shares = [[value] for value in values]
        return [
            self.sample(number)._part(table, self.parameter(share, table) if len(share) else None)
            for number, (table, share) in enumerate(zip(tables, shares, strict=True))
        ]

    def drawn(self, part: Part) -> Stimulus:
        parameters = dict(part.table)
        name = parameters.pop("generator")
        if is_own(name):
            assert self.pixels is not None  # The part's table came from them.
            return stamped(self.pixels.draw(part.table, part.moved), name, parameters)
        return grey_only(_DRAWN.get(name, parameters, lambda: make(name, **parameters)))

    def _stated(self) -> list[dict[str, Any]]:
        stimulus, comparison = self.condition.stimulus, self.condition.comparison
        count = self.protocol.rules.panels or 1 + bool(comparison)
        return [*[stimulus] * (count - 1), comparison or stimulus]

    def _part(self, stated: dict[str, Any], setting: Any) -> Part:
        name = self.protocol.variable.parameter
        if setting is None or not name:
            return Part(stated, self._complete(stated), None)
        return Part(stated, self._complete(stated | {name: setting}), name)

    def _frame(self, parts: Sequence[Part]) -> Stimulus:
        frame, *others = map(self.drawn, parts)
        if others:
            tables = dict(zip(ROLES[len(parts)], (part.table for part in parts), strict=True))
            row = beside(frame, *others, **self._layout())
            frame = stamped(row, "side-by-side", tables | self._layout())
        for name in set(self.targets) - set(frame.targets):
            raise unknown("target", name, frame.targets)
        return frame

    def _layout(self) -> dict[str, Any]:
        return {
            "swap": self.swap,
            "gap": self.protocol.separation,
            "background": self.condition.background,
            "ppd": self.ppd,
        }

    def _complete(self, table: dict[str, Any]) -> dict[str, Any]:
        """A generator's table with every default written out, so that the record is whole."""
        name, takes = table["generator"], self._takes(table)
        ours = {key: v for key, v in (("seed", self.seed), ("ppd", self.ppd)) if key in takes}
        given = {key: value for key, value in (ours | table).items() if key != "generator"}
        if is_own(name):
            return {"generator": name} | self._own_defaults(name) | given
        return {"generator": name} | checked_parameters(name, given)

    def _takes(self, table: dict[str, Any]) -> Collection[str]:
        if is_own(name := table["generator"]):
            return self._own_defaults(name)
        return parameters_of(GENERATORS[name])

    def _own_defaults(self, name: str) -> dict[str, Any]:
        defaults = self.pixels.defaults(name) if self.pixels else None
        if defaults is None:
            raise InputError(
                f"the run carries no pixels of {name}. Restore its folder from a copy."
            )
        return defaults


def grey_only(stimulus: Stimulus) -> Stimulus:
    if stimulus.is_colour:
        raise InputError(
            f"{stimulus.generator} drew it in colour, and the lab is calibrated for grey only. "
            "Draw it in grey."
        )
    return stimulus


@dataclass(frozen=True)
class Panel:
    """`number` counts from the standard, which is 0."""

    scene: Scene
    number: int
    value: float

    @property
    def targets(self) -> tuple[str, ...]:
        names = self.scene.condition.targets
        return (names[self.number],) if self.scene.condition.comparison else names

    def draw(self) -> Stimulus:
        return self.scene.drawn(self.scene.parts([self.value] * self.scene.dials)[self.number])

    def magnitude(self, model: Model) -> float:
        """That of its target, or of its second less that of its first. It is seen by itself."""
        picture, judge = self.draw(), cast(Magnitude, self.scene.protocol.judge)
        response = brightness(model, picture)
        with np.errstate(invalid="ignore", divide="ignore"):
            *less, own = (judge.magnitude(response, picture.targets[each]) for each in self.targets)
        if not math.isfinite(result := own - sum(less)):
            name = self.scene.protocol.judgement
            raise InputError(f"the response is blank near the target, so it shows no {name}.")
        return float(result)
