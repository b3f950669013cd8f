"""Masking (Malo et al. 2024, Fig. 13; Malo & Bertalmío, Fig. 4), and what each layer equalises."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from vispsy import models, stimuli
from vispsy.models.contract.model import Model
from vispsy.models.dn_colour import DNColour
from vispsy.models.parts.dn_cascade import RATE
from vispsy.models.readouts.discrimination import response_curve
from vispsy.replication.checks import Outcome, study_of, under
from vispsy.replication.photographs import IN_COLOUR, colour_photograph
from vispsy.replication.sensors import unevenness
from vispsy.replication.study import CLAIMS, Curves, Drawing, Finding, Map, Study
from vispsy.stimuli.drawing import offsets
from vispsy.stimuli.noise import band_noise
from vispsy.stimulus import Array, Stimulus

Pattern = tuple[float, float]
"""A frequency in c/deg, and an orientation in degrees from vertical."""

TESTS: dict[str, Pattern] = {"low": (3.0, 0.0), "high": (12.0, 90.0)}
MASKERS: list[Pattern] = list(product((3.0, 12.0), (0.0, 90.0)))
TEST_CONTRASTS = np.array([0, 0.0625, 0.125, 0.25, 0.375, 0.5])
MASKER_CONTRASTS = (0.0, 0.15, 0.30, 0.45)
_PHASES = (0, 90, 180, 270)
_NOISE_SEEDS = range(4)
_SIDE, _SIGMA = 64, 0.2
_AUTHORS = "dn-wc (authors' κ)"
_LOW, _HIGH = "unlike-masker-low", "unlike-masker-high"
_PUBLISHED = {
    _AUTHORS: dict.fromkeys(["frequency-selectivity", "saturation", "rising", _LOW, _HIGH], True),
    "dn (authors' κ)": {_LOW: True, _HIGH: True},
}
_STAGES = ("input", "brightness", "contrast", "CSF", "masked", "energy", "response")
# The stages before and after each nonlinearity. Layer 2 never holds its linear stage whole.
_LAYERS = {1: (0, 1), 3: (3, 4), 4: (5, 6)}
_CROP = np.s_[40:232, 130:322]


@CLAIMS.register("dn-masking")
def dn_masking() -> Study:
    """Frequency selectivity, saturation and cross-masking in divisive normalization."""
    patterns = (
        "Here the tests are Gabor patches on gratings, and the tuned sensor's response to a test "
        "is averaged over four phases of the grating. The paper's own patterns are noisy, and it "
        "is judged on those."
    )
    return _study("dn-masking", "Contrast response curves", patterns, _on_gratings, {})


@CLAIMS.register("dn-masking-noisy")
def dn_masking_noisy() -> Study:
    """The same with the paper's kind of pattern: noisy Gabor patches on noisy gratings."""
    patterns = (
        "Here the patterns are noise an octave and 30° wide, with the RMS of a grating of the same "
        "contrast. The response is the RMS change in the tuned sensors under the test, over four "
        "samples."
    )
    title = "Contrast response curves, with noisy patterns"
    return _study("dn-masking-noisy", title, patterns, _on_noise, _PUBLISHED)


_Curve = Callable[[Model, Pattern, Pattern, float], Array]
_Published = Mapping[str, Mapping[str, bool]]


def _study(group: str, title: str, patterns: str, curve: _Curve, published: _Published) -> Study:
    return Study(
        title=title,
        summary="Malo et al. (2024, Fig. 13) find that a sensor answers more to a low-frequency "
        "test than to a high one, saturates, and is masked most by a background like its test. "
        f"They give no frequencies. {patterns}",
        models={
            _AUTHORS: models.make("dn-wc", kappa="authors"),
            "dn (authors' κ)": models.make("dn", kappa="authors"),
            "dn-wc": models.make("dn-wc"),
            "dn": models.make("dn"),
        },
        kinds=(),
        cases=list(TESTS),
        measure=partial(_curves, curve),
        judge=partial(_judge, group, published),
        draw=partial(_figure, group),
    )


def _curves(curve: _Curve, model: Model, test: str) -> Array:
    """The response that the test adds, by masker, masker contrast and test contrast."""
    alone = curve(model, TESTS[test], MASKERS[0], 0)
    return np.array(
        [
            [alone, *(curve(model, TESTS[test], masker, each) for each in MASKER_CONTRASTS[1:])]
            for masker in MASKERS
        ]
    )


def _on_gratings(model: Model, test: Pattern, masker: Pattern, contrast: float) -> Array:
    curves = []
    for phase in _PHASES if contrast else _PHASES[:1]:
        draw = partial(_draw, test, masker, contrast, phase)
        curve = response_curve(model, draw, TEST_CONTRASTS, frequency=test[0], orientation=test[1])
        curves.append(np.abs(curve - curve[0]))
    return np.mean(curves, axis=0)


def _on_noise(model: Model, test: Pattern, masker: Pattern, contrast: float) -> Array:
    def noise(pattern: Pattern, seed: int) -> Array:
        return band_noise(_SIDE, pattern[0] / RATE, 1, pattern[1], 30, seed) / np.sqrt(2)

    radius = np.hypot(*offsets(_SIDE, _SIDE // 2, _SIDE // 2)) / RATE
    changes = []
    for seed in _NOISE_SEEDS:
        patch = noise(test, 2 * seed) * np.exp(-0.5 * (radius / _SIGMA) ** 2)
        ground = 1 + contrast * noise(masker, 2 * seed + 1)
        images = [np.clip(ground + each * patch, 0, 2) for each in TEST_CONTRASTS]
        bands = np.array([model.predict(Stimulus(each, RATE, 2)).band(*test) for each in images])
        step = _SIDE // bands.shape[1]
        changes.append((bands - bands[0])[:, radius[::step, ::step] <= _SIGMA])
    return np.sqrt(np.mean(np.square(changes), axis=(0, 2)))


def _draw(
    test: Pattern, masker: Pattern, masker_contrast: float, phase: float, contrast: float
) -> Stimulus:
    return stimuli.make(
        "gabor-masker",
        test_contrast=contrast,
        test_frequency=test[0],
        test_orientation=test[1],
        test_phase=90,
        test_sigma=_SIGMA,
        masker_contrast=masker_contrast,
        masker_frequency=masker[0],
        masker_orientation=masker[1],
        masker_phase=phase,
        size=1,
        ppd=64,
    )


def _judge(
    group: str, published: _Published, label: str, model: Model, curves: Mapping[str, Array]
) -> Iterator[Finding]:
    def finding(claim: str, value: float, holds: bool, criterion: str) -> Finding:
        return Finding(
            claim=f"{group}/{claim}",
            model=label,
            value=float(value),
            holds=bool(holds),
            criterion=criterion,
            published=published.get(label, {}).get(claim),
        )

    alone = {test: each[0, 0] for test, each in curves.items()}
    ratio = alone["low"][-1] / alone["high"][-1]
    rule = "Response to the low test over that to the high test, at contrast 0.5: over 1"
    yield finding("frequency-selectivity", ratio, ratio > 1, rule)

    half = list(TEST_CONTRASTS).index(TEST_CONTRASTS[-1] / 2)
    growth = max(each[-1] / each[half] for each in alone.values())
    rule = "Growth from contrast 0.25 to 0.5, for the test that grows more: under 2"
    yield finding("saturation", growth, growth < 2, rule)

    least = min(np.diff(each).min() / each.max() for each in alone.values())
    rule = "The smallest step along either curve, as a share of its height: over 0"
    yield finding("rising", least, least > 0, rule)

    for test, each in curves.items():
        # The area under a curve on the strongest masker, against that with no masker.
        masking = -20 * np.log10(each[:, -1].sum(axis=1) / alone[test].sum())
        like = MASKERS.index(TESTS[test])
        # The paper compares only these two, which differ in frequency and in orientation.
        lead = masking[like] - masking[-1 - like]
        rule = "dB of masking by the like masker, less that by the most unlike: over 0"
        yield finding(f"unlike-masker-{test}", lead, lead > 0 and masking[like] > 0, rule)
        lead = masking[like] - np.delete(masking, like).max()
        rule = "dB of masking by the like masker, less the most by another: over 0"
        yield finding(f"cross-masking-{test}", lead, lead > 0 and masking[like] > 0, rule)


def _figure(group: str, label: str, curves: Mapping[str, Array]) -> list[Drawing]:
    def name(pattern: Pattern) -> str:
        return f"{pattern[0]:g} c/deg {'horizontal' if pattern[1] else 'vertical'}"

    rows = [
        [
            Curves(
                name(masker),
                "Test contrast",
                f"Test: {name(TESTS[test])}" * (masker == MASKERS[0]),
                {
                    f"Masker contrast {contrast:g}": (TEST_CONTRASTS, curve)
                    for contrast, curve in zip(MASKER_CONTRASTS, by_contrast, strict=True)
                },
            )
            for masker, by_contrast in zip(MASKERS, by_masker, strict=True)
        ]
        for test, by_masker in curves.items()
    ]
    caption = f"{label}: the response that a test adds, at each contrast of each masker."
    return [Drawing(f"{group}-{label}", caption, rows, share_y=True)]


@CLAIMS.register("dn-layers")
def dn_layers() -> Study:
    """The layers of the colour cascade equalise their responses (Malo et al. 2024, Fig. 1)."""
    return study_of(
        "dn-layers",
        "The layers of the colour cascade",
        "Malo et al. (2024, Fig. 1) show an image through each layer in the channels A, T and D, "
        "and find that each layer raises the weak responses against the strong. Unevenness is "
        "the standard deviation of the magnitudes over their mean. Values are medians over four "
        "photographs and the three channels.",
        {"dn-colour": DNColour(kappa="authors")},
        [_layers],
    )


def _stages(channel: DNColour, stimulus: Stimulus) -> list[Array]:
    y = channel.linear_response(stimulus)
    cortex = [np.abs(y.band(8, 0)) ** channel.p, np.abs(channel.predict(stimulus).band(8, 0))]
    return [*channel.layers(stimulus), *cortex]


def _layers(model: DNColour) -> Outcome:
    shown = [Stimulus.from_xyz(colour_photograph(name).xyz[_CROP], 64) for name in IN_COLOUR]
    stages = [[_stages(channel, each) for channel in model.channels()] for each in shown]
    uneven = np.array([[*map(unevenness, each)] for channels in stages for each in channels])
    findings = [
        under(
            f"layer-{layer}",
            float(np.median(uneven[:, after] / uneven[:, before])),
            1,
            f"Unevenness of {_STAGES[after]} over that of {_STAGES[before]}",
        )
        for layer, (before, after) in _LAYERS.items()
    ]
    rows = [
        [Map(f"{name}: {stage}", image) for stage, image in zip(_STAGES, images, strict=True)]
        for name, images in zip("ATD", stages[0], strict=True)
    ]
    caption = "Each channel through the cascade. The last two are the vertical band at 8 c/deg."
    return Outcome(findings, Drawing("dn-layers", caption, rows))
