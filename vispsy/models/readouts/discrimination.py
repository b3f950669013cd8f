"""From a model's responses to distances, thresholds and the probability of a correct choice."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.models.contract.model import Model, kind_of, optional, respond
from vispsy.models.readouts.external_noise import NoisyBackground
from vispsy.numerics.deferred import special
from vispsy.numerics.pieces import PIECE
from vispsy.stimulus import Array, Stimulus

# The mean threshold of the 16 ModelFest observers for their fourth stimulus, which is the anchor.
ANCHOR_CONTRAST = 0.00783
LOWEST_CONTRAST = 1e-6
GUESS = 0.02
MOST_SAMPLES = 100_000
# In log contrast. The last step is taken too, so the error is far smaller than this.
_LAST_STEP = 0.01
_MOST_STEPS = 60
_FAINTEST = 1e-12

Responses = Callable[[float], Any]
"""A model's response at each contrast of a test."""


def distance(model: Model, first: Stimulus, second: Stimulus) -> float:
    """How far apart the model's responses to two stimuli are, in its own units."""
    return distance_from(model, first)(second)


def distance_from(model: Model, reference: Stimulus) -> Callable[[Stimulus], float]:
    """`distance` to any number of stimuli, with the response to `reference` computed once."""
    baseline = respond(model, reference)

    def measure(other: Stimulus) -> float:
        _check_alike(_size(reference), other)
        return compare(model, baseline, respond(model, other))

    return measure


def compare(model: Model, first: Any, second: Any) -> float:
    """The distance between two responses."""
    return float((optional(model, "compare") or _euclidean)(first, second))


def probability_correct(
    model: Model, test: Stimulus, reference: Stimulus, *, alternatives: int = 2
) -> float:
    """The chance of picking `test` from among copies of `reference`, in a forced choice.

    d′ is the distance over the model's criterion, and the noise is Gaussian.
    """
    _check_alternatives(alternatives)
    return _chance(distance(model, reference, test) / _criterion(model), alternatives)


def probability_correct_in_noise(
    model: Model,
    draw: Callable[[float, int], Stimulus],
    contrast: float,
    *,
    samples: int,
    alternatives: int = 2,
) -> float:
    """The chance of picking `draw(contrast, seed)` from `draw(0, seed)`s with other seeds.

    It is the mean over trials, estimated from the seeds 0 to `samples` − 1.
    """
    _check_alternatives(alternatives)
    return _chance(d_prime_of(model, _drawn_series(model, draw, samples))(contrast), alternatives)


def threshold(
    model: Model,
    draw: Callable[..., Stimulus],
    *,
    samples: int | None = None,
    d_prime: float = 1.0,
    highest: float = 1.0,
    guess: float = GUESS,
) -> float:
    """The contrast at which `draw(contrast)` is told from `draw(0)` with d′ = 1, or `d_prime`.

    That is 76% correct between two alternatives. It is a detection threshold if `draw(0)` is blank,
    and an increment threshold if it holds a masker. It is infinite if `highest` is not enough.
    The search starts at the contrast `guess`.

    With `samples`, each interval has its own sample of noise: the call is `draw(contrast, seed)`,
    for seeds from 0 to `samples` − 1. The noise's effect is then known to about 6/√samples dB.
    """
    if not LOWEST_CONTRAST < highest < math.inf or not guess > 0:
        raise InputError(f"highest must be over {LOWEST_CONTRAST:g} and finite, and guess over 0.")
    if not 0 < d_prime < math.inf:
        raise InputError(f"d_prime must be a positive number, not {d_prime!r}.")
    series = [responses_to(model, draw)] if samples is None else _drawn_series(model, draw, samples)
    return contrast_for(d_prime_of(model, series), d_prime, highest, guess)


def responses_to(model: Model, draw: Callable[[float], Stimulus]) -> Responses:
    sizes: list[str] = []

    def response(contrast: float) -> Any:
        stimulus = draw(contrast)
        sizes[:] = sizes or [_size(stimulus)]
        _check_alike(sizes[0], stimulus)
        return respond(model, stimulus)

    return response


def d_prime_of(model: Model, series: Sequence[Responses]) -> Callable[[float], float]:
    """d′ against contrast. Several `series` are samples of noise that differs between intervals."""
    criterion = _criterion(model)

    def between(first: Any, second: Any) -> float:
        return compare(model, first, second) / criterion

    if len(series) == 1:
        baseline = series[0](0.0)
        return lambda contrast: between(baseline, series[0](contrast))
    noise = NoisyBackground((each(0.0) for each in series), len(series), between)
    return lambda contrast: noise.d_prime(each(contrast) for each in series)


def contrast_for(
    rising: Callable[[float], float], wanted: float, highest: float, guess: float = GUESS
) -> float:
    """The contrast at which `rising` reaches `wanted`; infinite if `highest` is not enough."""

    def log_ratio(log_contrast: float) -> float:
        return math.log(max(rising(min(math.exp(log_contrast), highest)) / wanted, _FAINTEST))

    return math.exp(_root(log_ratio, *map(math.log, (guess, LOWEST_CONTRAST, highest))))


def response_curve(
    model: Model,
    draw: Callable[[float], Stimulus],
    contrasts: Iterable[float],
    *,
    frequency: float,
    orientation: float = 0.0,
) -> Array:
    """One sensor's signed response to `draw(contrast)`, at each of `contrasts`.

    It is the sensor at the image's centre that is tuned nearest to `frequency` and `orientation`.
    Its receptive field is odd, so it answers best to a pattern in sine phase.
    """
    curve = []
    for contrast in contrasts:
        response = respond(model, draw(contrast))
        if not hasattr(response, "band"):
            raise InputError("this model has no tuned sensors. Use dn, dn-wc or wc-wavelet.")
        band = response.band(frequency, orientation)
        curve.append(float(band[band.shape[0] // 2, band.shape[1] // 2]))
    return np.array(curve)


def anchor_distance(model: Model, contrast: float) -> float:
    """From a blank field to a horizontal 4 c/deg Gabor patch of σ = 0.5°, at `contrast`."""
    ppd = 64
    y, x = (np.mgrid[:144, :144] - 71.5) / ppd
    gabor = np.cos(2 * np.pi * 4 * y) * np.exp(-(x**2 + y**2) / (2 * 0.5**2))
    blank, patch = (Stimulus(30 * (1 + each * gabor), ppd, 60) for each in (0, contrast))
    return distance(model, blank, patch)


def minkowski(values: Array, exponent: float) -> float:
    """(Σ|v|^β)^(1/β), scaled so that no power overflows."""
    sizes = np.abs(values).ravel()
    if not (largest := float(sizes.max())):
        return 0.0
    sizes /= largest
    # The floor keeps the powers clear of denormal numbers, which are slow.
    np.maximum(sizes, 1e-30 ** (1 / exponent), out=sizes)
    sizes **= exponent
    return largest * float(sizes.sum()) ** (1 / exponent)


def minkowski_between(first: Array, second: Array, exponent: float) -> float:
    """`minkowski(first − second)`, in pieces that stay in the cache."""
    first, second = np.ravel(first), np.ravel(second)
    pieces = (slice(start, start + PIECE) for start in range(0, first.size, PIECE))
    lengths = [minkowski(first[each] - second[each], exponent) for each in pieces]
    return minkowski(np.array(lengths), exponent)


def _drawn_series(
    model: Model, draw: Callable[[float, int], Stimulus], samples: int
) -> list[Responses]:
    if not isinstance(samples, Integral) or not 2 <= samples <= MOST_SAMPLES:
        raise InputError(f"samples must be a whole number from 2 to {MOST_SAMPLES}, not {samples}.")

    def sample(seed: int, contrast: float) -> Stimulus:
        stimulus = draw(contrast, seed)
        _check_alike(size, stimulus)
        return stimulus

    size = _size(draw(0.0, 0))
    return [responses_to(model, partial(sample, seed)) for seed in range(samples)]


def _check_alternatives(alternatives: int) -> None:
    if alternatives < 2:
        raise InputError(f"a forced choice needs 2 or more alternatives, not {alternatives}.")


def _chance(d_prime: float, alternatives: int) -> float:
    noise, weights = special.roots_hermitenorm(64)
    chance = np.average(special.ndtr(d_prime + noise) ** (alternatives - 1), weights=weights)
    return min(float(chance), 1.0)


def _check_alike(size: str, other: Stimulus) -> None:
    if _size(other) != size:
        raise InputError(
            f"cannot compare {size} with {_size(other)}. Give images of one size and resolution."
        )


def _euclidean(first: Any, second: Any) -> float:
    return minkowski(np.subtract(first, second, dtype=float), 2)


def _size(stimulus: Stimulus) -> str:
    rows, columns = stimulus.luminance.shape
    return f"{columns}×{rows} px at {stimulus.ppd:g} px/deg"


def _criterion(model: Any) -> float:
    if kind_of(model) != "contrast":
        raise InputError(
            f"a {kind_of(model)} model gives no thresholds. Use a contrast model, such as dn."
        )
    given = optional(model, "criterion")
    criterion = anchor_distance(model, ANCHOR_CONTRAST) if given is None else given
    if not 0 < criterion < math.inf:
        raise InputError(
            f"the model's criterion, its distance at threshold, is {criterion:g}. "
            "Check that it responds to contrast."
        )
    return criterion


def _root(rising: Callable[[float], float], start: float, lowest: float, highest: float) -> float:
    """Where `rising` crosses 0: by secants, or by halving where they leave the bracket."""
    below, above, slope = -math.inf, math.inf, 1.0
    place = min(max(start, lowest), highest)
    value = rising(place)
    for _ in range(_MOST_STEPS):
        if value < 0 and place == highest:
            return math.inf
        if value == 0 or (value > 0 and place == lowest):
            break
        below, above = (place, above) if value < 0 else (below, place)
        step = min(max(-value / slope, -3), 3)
        if not below < place + step < above:
            step = (below + above) / 2 - place
        if abs(step) < _LAST_STEP and (abs(value) < 5 * _LAST_STEP or above - below < _LAST_STEP):
            return min(place + step, highest)
        last, last_value = place, value
        place = min(max(place + step, lowest), highest)
        value = rising(place)
        slope = max((value - last_value) / (place - last), 0.02)
    return place
