"""Contrast response curves under masking (Malo et al. 2024, Fig. 13; Malo & Bertalmío, Fig. 2)."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product

import numpy as np

from vispsy import models, stimuli
from vispsy._shared.arrays import Array
from vispsy.models.discrimination import response_curve
from vispsy.models.registry import Model
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Stimulus

Pattern = tuple[float, float]
"""A frequency in c/deg, and an orientation in degrees from vertical."""

TESTS: dict[str, Pattern] = {"low": (3.0, 0.0), "high": (12.0, 90.0)}
MASKERS: list[Pattern] = list(product((3.0, 12.0), (0.0, 90.0)))
TEST_CONTRASTS = np.array([0, 0.0625, 0.125, 0.25, 0.375, 0.5])
MASKER_CONTRASTS = (0.0, 0.15, 0.30, 0.45)
_PHASES = (0, 90, 180, 270)
_MODEL_A, _NAIVE = "dn (Model A)", "dn (Model B naive)"
_LOW, _HIGH = "cross-masking-low", "cross-masking-high"
_PUBLISHED = {
    "dn-wc": dict.fromkeys(["frequency-selectivity", "saturation", "rising", _LOW, _HIGH], True),
    "dn": {_LOW: True, _HIGH: True},
    _MODEL_A: {_LOW: True, _HIGH: False},
    _NAIVE: {_HIGH: False},
}


@CLAIMS.register("dn-masking")
def dn_masking() -> Study:
    """Frequency selectivity, saturation and cross-masking in divisive normalization."""
    return Study(
        title="Contrast response curves",
        summary="Malo et al. (2024, Fig. 13) find that a sensor answers more to a low-frequency "
        "test than to a high one, saturates, and is masked most by a background like its test. "
        "Malo & Bertalmío find that Model A and the naive Model B fail for high-frequency tests. "
        "The papers give no frequencies, and use noisy patterns. Here the tests are Gabor patches "
        "on gratings, and the tuned sensor's response to a test is averaged over four phases of "
        "the grating.",
        models={
            "dn-wc": models.make("dn-wc"),
            "dn": models.make("dn"),
            _NAIVE: models.make("dn", kernel="watson-solomon"),
            _MODEL_A: models.make("dn", kernel="intraband"),
        },
        kinds=(),
        cases=list(TESTS),
        measure=_curves,
        judge=_judge,
    )


def _curves(model: Model, test: str) -> Array:
    """The response that the test adds, by masker, masker contrast and test contrast."""
    frequency, orientation = TESTS[test]

    def curve(masker: Pattern, contrast: float, phase: float) -> Array:
        draw = partial(_draw, TESTS[test], masker, contrast, phase)
        responses = response_curve(
            model, draw, TEST_CONTRASTS, frequency=frequency, orientation=orientation
        )
        return np.abs(responses - responses[0])

    curves = np.empty((len(MASKERS), len(MASKER_CONTRASTS), len(TEST_CONTRASTS)))
    curves[:, 0] = curve(MASKERS[0], 0, 0)
    for row, masker in zip(curves, MASKERS, strict=True):
        row[1:] = [
            np.mean([curve(masker, contrast, phase) for phase in _PHASES], axis=0)
            for contrast in MASKER_CONTRASTS[1:]
        ]
    return curves


def _draw(
    test: Pattern, masker: Pattern, masker_contrast: float, phase: float, contrast: float
) -> Stimulus:
    return stimuli.make(
        "gabor-masker",
        test_contrast=contrast,
        test_frequency=test[0],
        test_orientation=test[1],
        test_phase=90,
        test_sigma=0.2,
        masker_contrast=masker_contrast,
        masker_frequency=masker[0],
        masker_orientation=masker[1],
        masker_phase=phase,
        size=1,
        ppd=64,
    )


def _judge(label: str, model: Model, curves: Mapping[str, Array]) -> Iterator[Finding]:
    def finding(claim: str, value: float, holds: bool, criterion: str) -> Finding:
        return Finding(
            claim=f"dn-masking/{claim}",
            model=label,
            value=float(value),
            holds=bool(holds),
            criterion=criterion,
            published=_PUBLISHED.get(label, {}).get(claim),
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
        lead = masking[like] - np.delete(masking, like).max()
        rule = "dB of masking by the like masker, less the most by another: over 0"
        yield finding(f"cross-masking-{test}", lead, lead > 0 and masking[like] > 0, rule)
