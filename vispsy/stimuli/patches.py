"""What the illusions with two grey targets, `on_dark` and `on_light`, have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vispsy._shared.arrays import Array, Mask
from vispsy.stimuli.checks import check_levels
from vispsy.stimuli.percepts import compare
from vispsy.stimulus import Stimulus

Panel = Literal["both", "on_dark", "on_light"]


@dataclass(frozen=True)
class Patches:
    """The luminances of such an illusion."""

    target_on_dark: float
    target_on_light: float
    dark: float
    light: float
    white: float

    def __post_init__(self) -> None:
        check_levels(**vars(self))

    def two_tone(self, is_light: Mask) -> Array:
        return np.where(is_light, self.light, self.dark)

    @property
    def induces(self) -> bool:
        return self.dark < self.light

    @property
    def assimilates(self) -> bool | None:
        """White's illusion and its kin are established only for targets between the inducers."""
        if not self.induces:
            return False
        levels = (self.target_on_dark, self.target_on_light)
        return all(self.dark < level < self.light for level in levels) or None

    def paint(
        self,
        ground: Array,
        targets: Mapping[str, Mask],
        ppd: float,
        *,
        lighter: str,
        illusion: bool | None,
        realised: Mapping[str, float],
        mirror: bool = False,
    ) -> Stimulus:
        """Put the targets on `ground`. The illusion makes the one named `lighter` look so."""
        levels = {"on_dark": self.target_on_dark, "on_light": self.target_on_light}
        for name, mask in targets.items():
            ground = np.where(mask, levels[name], ground)
        if mirror:
            ground = ground[:, ::-1]
            targets = {name: mask[:, ::-1] for name, mask in targets.items()}
        (darker,) = levels.keys() - {lighter}
        excess = levels[lighter] - levels[darker]
        percept = compare(
            "lighter", lighter, darker, illusion=illusion, excess=excess, shown=targets
        )
        return Stimulus(
            ground, ppd, self.white, targets=targets, percept=percept, realised=realised
        )
