"""What the illusions share: what people see in them, and their two grey targets."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vispsy.stimuli.checks import check_levels
from vispsy.stimulus import Array, Looks, Mask, Percept, Stimulus

Panel = Literal["both", "on_dark", "on_light"]


def compare(
    looks: Looks,
    favoured: str,
    other: str,
    *,
    illusion: bool | None,
    excess: float,
    shown: Collection[str],
) -> Percept:
    """The percept of two targets, of which an illusion makes `favoured` look the greater.

    `illusion` is whether its cause is present, or None outside the conditions in which it is
    known. `excess` is how much greater `favoured` is physically. `shown` are the targets drawn.
    """
    if illusion is None:
        return Percept(f"No order of {favoured} and {other} is established for these parameters.")
    if illusion and excess < 0:
        return Percept(
            f"The illusion makes {favoured} look {looks} than {other}, and the physical "
            "difference opposes it."
        )
    if excess < 0:
        favoured, other = other, favoured
    if illusion or excess:
        claim = f"{favoured} looks {looks} than {other}"
        claim += "." if excess else ", though physically it is not."
    else:
        looks, claim = "the same", f"{favoured} looks the same as {other}."
    if favoured in shown and other in shown:
        return Percept(f"Target {claim}", favoured, looks, other)
    return Percept(f"With both panels in view, target {claim}")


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
