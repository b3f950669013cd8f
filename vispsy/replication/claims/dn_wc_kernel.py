"""The kernels, and their pools (Malo et al. 2024, Figs. 9 to 12; Malo & Bertalmío, Figs. 8, 9)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from vispsy.models.dn import DN
from vispsy.models.dn_wc import DNWC
from vispsy.models.parts.dn_cascade import RATE, Sensors
from vispsy.models.parts.dn_constants import LEFT, RIGHT
from vispsy.replication.checks import Outcome, over, study_of, under
from vispsy.replication.photographs import patches, photograph
from vispsy.replication.sensors import by_octave, energies, fixed_kernel, frequencies, index_of
from vispsy.replication.study import CLAIMS, Curves, Drawing, Finding, Map, Row, Study
from vispsy.stimulus import Array, Stimulus

_SIDE, _REACH = 64, 6
_FREQUENCY, _CONTRAST = 24.0, 0.8
# A sensor's row of the grating: from the one that answers most to the one that answers least.
_PHASES = (90, 67.5, 45, 22.5, 0)
_VISIBLE_STRETCH = 1.05
_POOL_SIDE = 64
# The row and column of each patch's centre, its frequency, and whether its stripes are level.
_PATCHES = {"24 c/deg": (16, 16, 24, True), "12 c/deg": (48, 48, 12, False)}
_SCALES = (16, 8, 4, 2)


@CLAIMS.register("dn-wc-kernel")
def dn_wc_kernel() -> Study:
    """The kernel derived from Wilson-Cowan dynamics is high-pass, and follows the surround."""
    return Study(
        title="The signal-dependent kernel",
        summary="Malo et al. (2024, Figs. 10 and 12) find that the weights at the left and the "
        "right of W in their Eq. 13 are high-pass, as are those that had been tuned by hand, and "
        "that a sensor's pool stretches along a collinear surround. The weights are medians over "
        "45 natural patches. The surround is a horizontal grating of 24 c/deg. The model has the "
        "authors' κ.",
        models={"dn-wc": DNWC(kappa="authors")},
        kinds=(),
        cases=("weights", "pools"),
        measure=_measure,
        judge=_judge,
    )


def stretch(pool: Array) -> float:
    """A pool's standard deviation along the rows, over that down the columns."""
    squares = np.arange(-_REACH, _REACH + 1) ** 2
    return float(np.sqrt(pool.sum(axis=0) @ squares / (pool.sum(axis=1) @ squares)))


def _measure(model: DNWC, case: str) -> Array:
    if case == "weights":
        return np.median([_weights(model, patch) for patch in patches(45, _SIDE)], axis=0)
    return np.array([_pool(model, phase) for phase in _PHASES])


def _weights(model: DNWC, patch: Stimulus) -> Array:
    """The left and the right weight, by octave from the high-pass residual to the low-pass."""
    x = fixed_kernel(model).predict(patch)
    return np.array([by_octave(Sensors(side, x.layout)) for side in model.kernel_weights(x)])


def _pool(model: DNWC, phase: float) -> Array:
    """The central horizontal sensor's row of H, within its own band, summing to 1."""
    middle = _SIDE // 2
    cycles = _FREQUENCY * (np.arange(_SIDE) - middle) / RATE + phase / 360
    column = 0.5 * (1 + _CONTRAST * np.cos(2 * np.pi * cycles))
    x = fixed_kernel(model).predict(Stimulus(np.tile(column[:, None], _SIDE), RATE))

    def own_band(values: Array) -> Array:
        # The finest oriented scale, which holds 24 c/deg together with the high-pass residual.
        return Sensors(values, x.layout).band(RATE / 4, 90)

    impulse = np.zeros_like(x.values)
    own_band(impulse)[middle, middle] = 1
    # Within a band W is symmetric, so its response to an impulse is also its row.
    row = own_band(model.connections(x.layout)(impulse) * model.kernel_weights(x)[1])
    near = slice(middle - _REACH, middle + _REACH + 1)
    return row[near, near] / row[near, near].sum()


def _judge(label: str, model: DNWC, evidence: Mapping[str, Array]) -> Iterator[Finding]:
    for side, weights in zip(("left", "right"), evidence["weights"], strict=True):
        slope = -float(np.polyfit(np.arange(len(weights)), np.log2(weights), 1)[0])
        yield Finding(
            claim=f"dn-wc-kernel/high-pass-{side}",
            model=label,
            value=slope,
            holds=slope > 0,
            criterion="Doublings of the weight for each octave up in frequency: over 0",
            published=True,
        )
    stretches = [stretch(pool) for pool in evidence["pools"]]
    yield Finding(
        claim="dn-wc-kernel/collinear-stretch",
        model=label,
        value=stretches[0],
        holds=stretches[0] > _VISIBLE_STRETCH,
        criterion="The pool's width along the stripes over that across them, for the sensor that "
        f"answers most: over {_VISIBLE_STRETCH}",
        published=True,
        note=f"Over the grating's phases it is {min(stretches):.2f} to {max(stretches):.2f}.",
    )


@CLAIMS.register("dn-wc-pools")
def dn_wc_pools() -> Study:
    """The derived kernel drops low frequencies from a sensor's pool, as the hand-tuned one does."""
    return study_of(
        "dn-wc-pools",
        "What each kernel pools",
        "Malo et al. (2024, Figs. 9 to 12) and Malo & Bertalmío (Figs. 8 and 9) compare a Gaussian "
        "kernel, the one tuned by hand, and the one derived from Wilson-Cowan dynamics. The image "
        "is a photograph with a horizontal patch of 24 c/deg and a vertical one of 12 c/deg. The "
        "model has the authors' κ.",
        {"dn-wc": DNWC(kappa="authors")},
        [_transduction, _pool_weights, _maps, _masking_terms],
    )


def _image() -> Stimulus:
    image = photograph("camera").luminance[60:316:4, 120:376:4].copy()
    y, x = np.mgrid[-10:10, -10:10]
    for row, column, frequency, is_level in _PATCHES.values():
        wave = np.sin(2 * np.pi * frequency / RATE * (y if is_level else x))
        image[row - 10 : row + 10, column - 10 : column + 10] = 0.4 + 0.3 * wave
    return Stimulus(image, RATE)


def _transduction(model: DNWC) -> Outcome:
    image, findings = _image(), []
    rows: list[Row] = []
    for label, each in {"dn": fixed_kernel(model), "dn-wc": model}.items():
        found, panels = _input_and_output(each, image)
        findings += [replace(finding, model=label) for finding in found]
        rows.append([Map(label, image.luminance), *panels])
    caption = "The image, and each horizontal sensor's response against its energy (Fig. 9)."
    return Outcome(findings, Drawing("dn-wc-transduction", caption, rows))


def _input_and_output(model: DN, image: Stimulus) -> tuple[list[Finding], list[Curves]]:
    e = energies(model, image)
    x = Sensors(np.abs(model.predict(image).values), e.layout)
    clouds = {f: (e.band(f, 90).ravel(), x.band(f, 90).ravel()) for f in _SCALES}
    slopes = [np.polyfit(np.log(a), np.log(b), 1)[0] for a, b in clouds.values()]
    own, other = (x.band(16, 90)[row, column] for row, column, *_ in _PATCHES.values())
    trend = np.polyfit(np.log2(frequencies(x.layout)), np.log2(by_octave(x)), 1)[0]
    findings = [
        under("low-pass", trend, 0, "Doublings of the response for each octave up in frequency"),
        over("tuning", own / other, 1, "A fine horizontal sensor on its patch, over the other's"),
        under(
            "saturation",
            float(np.median(slopes)),
            1,
            "The slope of log x on log e, as a median over the scales",
            f"From 16 to 2 c/deg it is {', '.join(f'{each:.2f}' for each in slopes)}.",
        ),
    ]
    panels = [
        Curves(f"{f} c/deg", "e", "x", {"Sensors": c}, marks="cloud") for f, c in clouds.items()
    ]
    return findings, panels


def _pool_weights(model: DNWC) -> Outcome:
    guesses = [fixed_kernel(model).predict(patch) for patch in patches(45, _POOL_SIDE)]
    layout, findings, panels = guesses[0].layout, [], []
    sides = np.array(
        [[by_octave(Sensors(side, layout)) for side in model.kernel_weights(x)] for x in guesses]
    )
    for side, (name, profile, paper) in enumerate([("left", LEFT, 10.2), ("right", RIGHT, 5.4)]):
        tuned = by_octave(Sensors(layout.spread(profile.per_band(layout)), layout))
        derived = sides[:, side]
        scaled = derived * (derived @ tuned / np.sum(derived**2, axis=1))[:, None]
        error = 100 * np.median(np.linalg.norm(scaled - tuned, axis=1)) / np.linalg.norm(tuned)
        what = "The relative RMS error in % of the derived weights, by octave, at their best scale"
        note = f"The paper has {paper}, and does not say how it scales or pools the weights."
        findings.append(under(f"{name}-error", error, 2 * paper, what, note, None))
        curves = {"Derived": np.median(scaled, axis=0), "Tuned": tuned}
        series = {label: (frequencies(layout), each) for label, each in curves.items()}
        panels.append(Curves(f"The {name} weights", "c/deg", "Weight", series, log="xy"))
    caption = "The derived weights, scaled to the hand-tuned ones, over 45 patches (Fig. 10)."
    return Outcome(findings, Drawing("dn-wc-weights", caption, [panels]))


def _maps(model: DNWC) -> Outcome:
    x = fixed_kernel(model).predict(_image())
    layout, (left, right) = x.layout, model.kernel_weights(x)
    sensors = [index_of(layout, 16, 90, row, column) for row, column, *_ in _PATCHES.values()]
    gaussian, tuned = model.gaussian_kernel(layout), model.interaction(layout)
    rows = {
        "Gaussian": np.sum([*map(gaussian.row, sensors)], axis=0),
        "Tuned": np.sum([*map(tuned.row, sensors)], axis=0),
        "Derived": sum(left[each] * gaussian.row(each) for each in sensors) * right,
    }
    maps, shares = [], {}
    for name, row in rows.items():
        bands = [Sensors(row, layout).band(f, 90) for f in _SCALES]
        wide = np.hstack([np.kron(b, np.ones((_POOL_SIDE // len(b),) * 2)) for b in bands])
        maps.append([Map(name, np.sqrt(wide))])
        shares[name] = max(each.max() for each in bands[2:]) / bands[0].max()
    what = "The pool's peak at 4 and 2 c/deg over that at 16, against the Gaussian kernel's"
    findings = [
        under(f"{name.lower()}-kernel", shares[name] / shares["Gaussian"], 1, what)
        for name in ("Tuned", "Derived")
    ]
    caption = (
        "The pools of a 16 c/deg horizontal sensor on each patch, in the horizontal bands of 16, "
        "8, 4 and 2 c/deg. Grey is the root of the weight (Figs. 11 and 12)."
    )
    return Outcome(findings, Drawing("dn-wc-pools", caption, maps))


def _masking_terms(base: DNWC) -> Outcome:
    model = replace(base, activation="linear")
    e = energies(model, image := _image())
    layout, (left, right) = e.layout, model.kernel_weights(fixed_kernel(model).predict(image))
    terms: dict[str, Array] = {
        "Gaussian": model.gaussian_kernel(layout)(e.values),
        "Tuned": model.interaction(layout)(e.values),
        "Derived": left * model.connections(layout)(right * e.values),
    }
    r = dict(zip(terms, np.corrcoef(np.log(list(terms.values())))[-1], strict=True))
    finding = over(
        "masking-term",
        r["Tuned"] - r["Gaussian"],
        0,
        "r of the derived log H e with the tuned one, less its r with the Gaussian one",
        f"They are {r['Tuned']:.2f} and {r['Gaussian']:.2f}.",
    )
    series = {k: (frequencies(layout), by_octave(Sensors(v, layout))) for k, v in terms.items()}
    panel = Curves("", "c/deg", "Median of H e", series, log="xy")
    caption = "The masking term under each kernel, with f(x) = x (Malo & Bertalmío, Fig. 9)."
    return Outcome([finding], Drawing("dn-wc-masking-terms", caption, [[panel]]))
