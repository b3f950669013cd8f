"""What INRF is said to explain (Bertalmío et al. 2020): crispening, irradiation, ON and OFF."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from vispsy import models, stimuli
from vispsy.models.contract.model import Model, brightness
from vispsy.models.readouts.targets import apparent_width, target_centres, target_means
from vispsy.numerics.blur import gaussian_blur
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Array, Stimulus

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
SQUARES = ("light_square", "dark_square")
_STEP_PPD = 128  # At which the generator draws the paper's 1024 points.
_SMALLEST_EXCESS = 0.01
CENTRES = np.linspace(0, 1, 21)
_BAR_WIDTHS = (128, 64, 32, 16, 8, 4, 2)
_BAR_PPD = 32  # At which the generator draws the paper's 512 points.
_CLEAR_POLARITY = 0.5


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
        judge=_judge_crispening,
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


def _judge_crispening(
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


@dataclass(frozen=True)
class _Pipeline:
    """The paper's: retinal blur, a photoreceptor, INRF, and a clip. Either half can be left out."""

    retina: bool = True
    inrf: bool = True

    def predict(self, stimulus: Stimulus) -> Array:
        signal = stimulus.luminance / stimulus.white
        if self.retina:
            signal = np.maximum(gaussian_blur(signal, 20), 0)
            signal /= signal + 0.18
        if self.inrf:
            model = models.make(
                "inrf", sigma_m=100 / _STEP_PPD, sigma_w=342 / _STEP_PPD, front_end="none"
            )
            signal = model.predict(Stimulus(signal, _STEP_PPD))
        return np.clip(signal, 0, 1)


@CLAIMS.register("irradiation")
def irradiation() -> Study:
    """INRF makes a light square wider than a dark one (Bertalmío et al. 2020, Fig. 6)."""
    return Study(
        title="Irradiation",
        summary="Bertalmío et al. (2020) pass a step 400 points wide through retinal blur, a "
        "photoreceptor and INRF, and report that a light step comes out wider than a dark one. "
        "Widths are taken halfway up the response. Two controls show what each stage adds.",
        models={
            "inrf": _Pipeline(),
            "retina alone": _Pipeline(inrf=False),
            "inrf without retina": _Pipeline(retina=False),
        },
        cases=SQUARES,
        measure=_response,
        judge=_judge_irradiation,
    )


def step(square: str) -> Stimulus:
    return stimuli.make("irradiation", dimensions=1, ppd=_STEP_PPD, panel=square)


def _response(model: Model, square: str) -> Array:
    return brightness(model, step(square))


def _judge_irradiation(
    label: str, model: Model, responses: Mapping[str, Array]
) -> Iterator[Finding]:
    light, dark = (
        apparent_width(responses[each], step(each), each) * _STEP_PPD for each in SQUARES
    )
    true = step(SQUARES[0]).targets[SQUARES[0]].sum()
    excess = float((light - dark) / true)
    yield Finding(
        claim="irradiation",
        model=label,
        value=excess,
        holds=excess >= _SMALLEST_EXCESS,
        criterion=f"light is wider than dark by ≥ {_SMALLEST_EXCESS} of the true width",
        published=True if model == _Pipeline() else None,
        note=f"Widths are {light:.0f} and {dark:.0f} points, for a true {true}.",
    )


@CLAIMS.register("on-off")
def on_off() -> Study:
    """An OFF cell turns ON as the bars get finer (Bertalmío et al. 2020, Fig. 2)."""
    box = models.Box(width=85 / _BAR_PPD)
    cell = models.make(
        "inrf", m=box, g=box, w=_WholeRow(), lam=1000, nonlinearity=_Sine(), front_end="none"
    )
    return Study(
        title="OFF cells become ON cells",
        summary="Bertalmío et al. (2020) report that one INRF, rectified, responds only to a "
        "centre below the mean when the bars around it are coarse, and only to one above the mean "
        "when they are fine. Polarity is the response above the mean less that below, over their "
        "sum: 1 for an ON cell and −1 for an OFF cell.",
        models={"inrf": cell},
        kinds=(),
        cases=_BAR_WIDTHS,
        measure=_responses,
        judge=_judge_on_off,
    )


# Dataclasses, so that the record of the parameters names them alike in every run.
@dataclass(frozen=True)
class _WholeRow:
    def __call__(self, image: Array, ppd: float) -> Array:
        return np.full_like(image, image.mean())


@dataclass(frozen=True)
class _Sine:
    def __call__(self, z: Array) -> Array:
        sine = np.sin(np.pi * z)
        return np.where(np.abs(z) < 0.5, sine, np.sign(z) * sine**2)


def _responses(model: Model, bar_width: int) -> Array:
    responses = []
    for centre in CENTRES:
        bars = stimuli.make(
            "on-off", centre=centre, bar_width=bar_width / _BAR_PPD, light=1, white=1
        )
        retinal = Stimulus(np.maximum(gaussian_blur(bars.luminance, 4), 0), _BAR_PPD)
        responses.append(target_centres(brightness(model, retinal), bars)["centre"])
    return np.maximum(responses, 0)


def _judge_on_off(label: str, model: Model, responses: Mapping[int, Array]) -> Iterator[Finding]:
    side = np.sign(CENTRES - 0.5)
    polarity = {width: float(each @ side / (each @ side**2)) for width, each in responses.items()}
    value = min(polarity[min(polarity)], -polarity[max(polarity)])
    on = [str(width) for width, each in polarity.items() if each > 0]
    yield Finding(
        claim="on-off",
        model=label,
        value=value,
        holds=value >= _CLEAR_POLARITY,
        criterion=f"polarity ≥ {_CLEAR_POLARITY} on the finest bars, and ≤ −{_CLEAR_POLARITY} on "
        "the coarsest; the value is the weaker",
        published=True,
        note=f"ON at bar widths of {', '.join(on) or 'no'} points.",
    )
