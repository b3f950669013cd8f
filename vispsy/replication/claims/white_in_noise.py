"""White's illusion in noise, under each reading that the INRF paper leaves open."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from vispsy import models, stimuli
from vispsy.models.contract.model import Model, brightness
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.scoring.data_sets.data_set import built_in
from vispsy.stimuli.drawing import box
from vispsy.stimulus import Array, Stimulus

_SAMPLES = 25
_SMALLEST_R = 0.5
_TARGETS_FROM_MIDDLE = 30  # In px, in the layout with two targets.
_PAPERS_PPD = 183 / 2.77
# INRF's kernels span thousands of pixels, so a sample of the pixels gives the same response.
_STRIDE = 2
_MARGIN = 112  # In sampled pixels. The padding's own mirror image then extends it past 3.8 σ.


@dataclass(frozen=True)
class _Reading:
    """`pad` is the level beyond the image, as a share of white. None is a mirror."""

    in_pixels: bool
    gamma: float
    noise: int
    pad: float | None = None
    two_targets: bool = False

    @property
    def name(self) -> str:
        boundary = "mirror" if self.pad is None else "grey" if self.pad else "black"
        widths = "pixels" if self.in_pixels else "degrees"
        layout = "two targets, " * self.two_targets
        return f"{layout}{widths}, gamma {self.gamma:g}, {boundary}, noise ×{self.noise}"

    def strength(self, model: Model, grating: float, noise: Array) -> float:
        """The response in the target on a dark bar, less that on a light bar."""
        if not self.two_targets:
            dark, light = (self._means(model, clean, noise) for clean in _one_target(grating))
            return dark["dark"] - light["light"]
        # Betz et al. also turn each sample by 180°, so that both targets get the same noise.
        turns = [self._means(model, two_targets(grating), n) for n in (noise, np.flip(noise))]
        return sum(means["dark"] - means["light"] for means in turns) / 2

    def _means(self, model: Model, clean: Stimulus, noise: Array) -> dict[str, float]:
        image = (clean.luminance[::_STRIDE, ::_STRIDE] + self.noise * noise) / clean.white
        margin = 0 if self.pad is None else _MARGIN
        image = np.pad(image.clip(0, 1), margin, constant_values=self.pad or 0) ** (1 / self.gamma)
        ppd = (_PAPERS_PPD if self.in_pixels else clean.ppd) / _STRIDE
        response = brightness(model, Stimulus(image, ppd))
        return {
            bar: float(response[np.pad(mask[::_STRIDE, ::_STRIDE], margin)].mean())
            for bar, mask in clean.targets.items()
        }


@cache
def _one_target(grating: float) -> list[Stimulus]:
    """The observers' two images. Each target is named for its bar."""
    shown = {
        bar: stimuli.make("white-noise", grating_frequency=grating, noise_frequency=0, bar=bar)
        for bar in ("dark", "light")
    }
    return [replace(each, targets={bar: each.targets["target"]}) for bar, each in shown.items()]


@cache
def two_targets(grating: float) -> Stimulus:
    """The layout that Betz et al. give to models: a light bar on top, and a target either side."""
    on_dark, on_light = _one_target(grating)
    lower, upper = ("light", "dark") if on_dark.realised["bars"] % 4 == 0 else ("dark", "light")
    base = on_light if lower == "light" else on_dark
    single = base.targets[lower]
    shape = len(single), len(single)
    middle, width = len(single) // 2, int(single.sum(axis=0).max())
    luminance = np.where(single, base.luminance[middle, middle - width], base.luminance)
    targets = {
        upper: box(shape, middle - width, middle - _TARGETS_FROM_MIDDLE - width, width, width),
        lower: box(shape, middle, middle + _TARGETS_FROM_MIDDLE, width, width),
    }
    luminance[targets[upper] | targets[lower]] = base.parameters["target"]
    return replace(base, luminance=luminance, targets=targets)


# With widths in degrees, the edge is 3 σ from the target and its treatment cannot matter.
_READINGS = [
    *(_Reading(*each) for each in product((False, True), (1, 2.2), (1, 2))),
    *(_Reading(True, 2.2, 1, pad) for pad in (0, 0.5)),
    *(_Reading(*each, 1, two_targets=True) for each in product((False, True), (1, 2.2))),
]


@CLAIMS.register("white-in-noise")
def white_in_noise() -> Study:
    """INRF follows observers on White's illusion in noise (Bertalmío et al. 2020, Fig. 5)."""
    return Study(
        title="White's illusion in noise",
        summary="Bertalmío et al. (2020) report that INRF has the same trend over noise frequency "
        "as the observers of Betz et al. (2015), but do not give their stimulus. Each reading here "
        "settles five open points: the observers' one target, or the two that Betz et al. give to "
        "models; widths of 0.81° and 2.77°, or of 54 and 183 pixels; "
        "luminance, or gamma-corrected levels; what lies beyond the image; and the observers' "
        "noise, or twice that.",
        models={"inrf": models.make("inrf", front_end="none")},
        kinds=(),
        cases=list(observers()["noise_frequency"].unique()),
        measure=_strengths,
        judge=_judge,
    )


@cache
def observers() -> pd.DataFrame:
    return built_in("white-noise").build({}).conditions.query("scored").reset_index(drop=True)


def predictions(strengths: Mapping[float, pd.DataFrame]) -> pd.DataFrame:
    """A column for each reading, and a row for each of `observers`."""
    conditions = observers()[["noise_frequency", "grating_frequency"]].itertuples(index=False)
    return pd.concat(strengths).loc[list(conditions)].reset_index(drop=True)


def _strengths(model: Model, frequency: float) -> pd.DataFrame:
    """The illusion's strength in noise of one frequency, by grating and reading."""
    gratings = observers()["grating_frequency"].unique()
    table = pd.DataFrame(0.0, gratings, [each.name for each in _READINGS])
    for seed in range(_SAMPLES):
        field = stimuli.make("white-noise", noise_frequency=frequency, contrast=0, seed=seed)
        noise = (field.luminance - field.parameters["mean"])[::_STRIDE, ::_STRIDE]
        for grating in gratings:
            strengths = np.array([each.strength(model, grating, noise) for each in _READINGS])
            table.loc[grating] += strengths / _SAMPLES
    return table


def _judge(label: str, model: Model, strengths: Mapping[float, pd.DataFrame]) -> Iterator[Finding]:
    people, predicted = observers(), predictions(strengths)
    r = predicted.corrwith(people["observed"])
    criterion = f"r with the observers ≥ {_SMALLEST_R}, over 18 conditions"
    yield Finding(
        claim="white-in-noise",
        model=label,
        value=r.max(),
        holds=bool(r.max() >= _SMALLEST_R),
        criterion=criterion,
        published=True,
        note=f"The best of {len(r)} readings: {r.idxmax()}.",
    )
    means = predicted.groupby(people["grating_frequency"]).mean()
    for reading, value in r.items():
        yield Finding(
            claim=f"white-in-noise/{reading}",
            model=label,
            value=value,
            holds=value >= _SMALLEST_R,
            criterion=criterion,
            note=f"Mean strength by grating: {', '.join(f'{one:.3f}' for one in means[reading])}.",
        )
