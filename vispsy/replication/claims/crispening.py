"""Crispening, which uniform surrounds give and salt and pepper does not."""

from collections.abc import Iterator, Mapping

import numpy as np

from vispsy import models, stimuli
from vispsy._shared.arrays import Array
from vispsy.models.readouts import target_centres, target_means
from vispsy.models.registry import Model, brightness
from vispsy.replication.study import CLAIMS, Finding, Study

SURROUNDS = ("uniform", "salt-and-pepper")
MEANS = (0.65, 19.24, 37.83, 56.41, 75.0)
_SAMPLES = 20
_SMALLEST_PEAK = 1.2
# Whether the paper has each model match people on uniform surrounds, and on salt and pepper.
_PUBLISHED = {
    "inrf": (True, True),
    "dog-ln@uniform": (True, False),
    "dog-ln@salt-and-pepper": (False, True),
}

Scale = tuple[Array, Array]
"""The circles' luminances, and the response at their centres."""


@CLAIMS.register("crispening")
def crispening() -> Study:
    """INRF crispens as people do; a linear filter cannot (Bertalmío et al. 2020, Figs. 3, 4)."""
    return Study(
        title="Crispening",
        summary="People see the largest steps of brightness near the luminance of a uniform "
        "surround, but not near the mean of salt and pepper. Bertalmío et al. (2020) report that "
        "INRF does both with one parameter set, and that dog-ln needs a set for each. The peak is "
        "the slope of the model's scale within one step of a luminance, over its slope in the next "
        "step on either side. A smooth scale gives about 1.",
        models={name: models.make(name) for name in _PUBLISHED},
        cases=[(surround, mean) for surround in SURROUNDS for mean in MEANS],
        measure=_scale,
        judge=_judge,
    )


def peak(scale: Scale, mean: float) -> float:
    """The slope at the luminance `mean`, over the geometric mean of the slopes beside it."""
    luminances, responses = scale
    step = luminances[1] - luminances[0]
    rises = np.diff(np.interp(mean + step * np.array([-2, -1, 1, 2]), luminances, responses))
    return float(rises[1] / 2 / np.sqrt(rises[0] * rises[2])) if rises.min() > 0 else np.nan


def _sharpest_peak(scale: Scale) -> float:
    """A front end moves the mean of salt and pepper, and any peak moves with it."""
    return float(np.max([peak(scale, luminance) for luminance in scale[0][2:-2]]))


def _scale(model: Model, case: tuple[str, float]) -> Scale:
    surround, mean = case
    responses = []
    for seed in range(1 if surround == "uniform" else _SAMPLES):
        shown = stimuli.make("crispening", surround=surround, mean=mean, seed=seed)
        responses.append(list(target_centres(brightness(model, shown), shown).values()))
    return np.array(list(target_means(shown.luminance, shown).values())), np.mean(responses, axis=0)


def _judge(
    label: str, model: Model, scales: Mapping[tuple[str, float], Scale]
) -> Iterator[Finding]:
    is_papers = label in _PUBLISHED and model == models.make(label)
    published = _PUBLISHED[label] if is_papers else (None, None)
    # A black or a white surround has no scale on one side.
    peaks = [
        [peak(scales["uniform", mean], mean) for mean in MEANS[1:-1]],
        [_sharpest_peak(scales["salt-and-pepper", mean]) for mean in MEANS[1:-1]],
    ]
    uniform, speckled = np.mean(peaks, axis=1).tolist()
    crispens, spared = uniform >= _SMALLEST_PEAK, speckled < _SMALLEST_PEAK
    yield Finding(
        claim="crispening/on-uniform",
        model=label,
        value=uniform,
        holds=crispens,
        criterion=f"peak at the surround ≥ {_SMALLEST_PEAK}, on average",
        published=published[0],
        note=_each(peaks[0]),
    )
    yield Finding(
        claim="crispening/not-on-salt-and-pepper",
        model=label,
        value=speckled,
        holds=spared,
        criterion=f"sharpest peak anywhere < {_SMALLEST_PEAK}, on average",
        published=published[1],
        note=_each(peaks[1]),
    )
    yield Finding(
        claim="crispening/both",
        model=label,
        value=uniform - speckled,
        holds=crispens and spared,
        criterion="both hold; the value is the difference of the peaks",
        published=all(published) if is_papers else None,
    )


def _each(peaks: list[float]) -> str:
    if np.isnan(peaks).any():
        return "The scale does not rise throughout, so it has no peak."
    return f"At 19, 38 and 56 cd/m²: {', '.join(f'{each:.2f}' for each in peaks)}."
