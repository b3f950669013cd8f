"""White's illusion in noise, under each reading that the INRF paper leaves open."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pandas as pd

from vispsy import models, stimuli
from vispsy._shared.arrays import Array
from vispsy.models.registry import Model, brightness
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.scoring.source import built_in
from vispsy.stimulus import Stimulus

_SAMPLES = 25
_SMALLEST_R = 0.5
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

    @property
    def name(self) -> str:
        boundary = "mirror" if self.pad is None else "grey" if self.pad else "black"
        widths = "pixels" if self.in_pixels else "degrees"
        return f"{widths}, gamma {self.gamma:g}, {boundary}, noise ×{self.noise}"

    def response(self, model: Model, clean: Stimulus, noise: Array) -> float:
        image = (clean.luminance[::_STRIDE, ::_STRIDE] + self.noise * noise) / clean.white
        margin = 0 if self.pad is None else _MARGIN
        image = np.pad(image.clip(0, 1), margin, constant_values=self.pad or 0) ** (1 / self.gamma)
        ppd = (_PAPERS_PPD if self.in_pixels else clean.ppd) / _STRIDE
        target = np.pad(clean.targets["target"][::_STRIDE, ::_STRIDE], margin)
        return float(brightness(model, Stimulus(image, ppd))[target].mean())


# With widths in degrees, the edge is 3 σ from the target and its treatment cannot matter.
_READINGS = [
    *(_Reading(*each) for each in product((False, True), (1, 2.2), (1, 2))),
    *(_Reading(True, 2.2, 1, pad) for pad in (0, 0.5)),
]


@CLAIMS.register("white-in-noise")
def white_in_noise() -> Study:
    """INRF follows observers on White's illusion in noise (Bertalmío et al. 2020, Fig. 5)."""
    return Study(
        title="White's illusion in noise",
        summary="Bertalmío et al. (2020) report that INRF has the same trend over noise frequency "
        "as the observers of Betz et al. (2015), but do not give their stimulus. Each reading here "
        "settles four open points: widths of 0.81° and 2.77°, or of 54 and 183 pixels; "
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
    clean = {
        (grating, sign): stimuli.make(
            "white-noise", grating_frequency=grating, noise_frequency=0, bar=bar
        )
        for grating in gratings
        for bar, sign in (("dark", 1), ("light", -1))
    }
    table = pd.DataFrame(0.0, gratings, [each.name for each in _READINGS])
    for seed in range(_SAMPLES):
        field = stimuli.make("white-noise", noise_frequency=frequency, contrast=0, seed=seed)
        noise = (field.luminance - field.parameters["mean"])[::_STRIDE, ::_STRIDE]
        for (grating, sign), stimulus in clean.items():
            responses = np.array([each.response(model, stimulus, noise) for each in _READINGS])
            table.loc[grating] += sign * responses / _SAMPLES
    return table


def _judge(label: str, model: Model, strengths: Mapping[float, pd.DataFrame]) -> Iterator[Finding]:
    people, predicted = observers(), predictions(strengths)
    r = predicted.corrwith(people["observed"])
    gratings = people.groupby("grating_frequency")["observed"]
    within = pd.DataFrame([predicted.corrwith(observed) for _, observed in gratings])
    criterion = f"r with the observers ≥ {_SMALLEST_R}, over 18 conditions"
    yield Finding(
        claim="white-in-noise",
        model=label,
        value=r.max(),
        holds=bool(r.max() >= _SMALLEST_R),
        criterion=criterion,
        published=True,
        note=f"The best of {len(r)} readings: {r.idxmax()}. Within one grating, r runs from "
        f"{within.min(axis=None):.2f} to {within.max(axis=None):.2f}.",
    )
    for reading, value in r.items():
        yield Finding(
            claim=f"white-in-noise/{reading}",
            model=label,
            value=value,
            holds=value >= _SMALLEST_R,
            criterion=criterion,
            note=f"For each grating alone: {', '.join(f'{one:.2f}' for one in within[reading])}.",
        )
