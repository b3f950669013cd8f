"""How each model's time and memory grow with ten times the pixels."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor
from skimage import data, transform
from threadpoolctl import threadpool_limits

import vispsy
from timing.measure import paired_seconds, peak_bytes

_PHOTOGRAPH_SIDE, _PPD, _MOST_GROWTH = 324, 32, 12
SIDES = _PHOTOGRAPH_SIDE, 1024


def rows() -> Iterator[dict[str, Any]]:
    return growth_rows(vispsy.models.names(), SIDES)


def growth_rows(names: Iterable[str], sides: tuple[int, int]) -> Iterator[dict[str, Any]]:
    for name in names:
        for label, model in _variants(name, sides[0]):
            # A process each: what the allocator keeps from one model would flatter the next.
            with ProcessPoolExecutor(1) as process:
                yield {"Model": label} | process.submit(_growth, model, sides).result()


def _variants(name: str, side: int) -> Iterator[tuple[str, Any]]:
    """By default a 3D field's `sigma_theta` narrows as the image grows, so it is also held."""
    model: Any = vispsy.models.make(name)
    yield name, model
    if hasattr(model, "sigma_theta"):
        held = 180 * model.sigma_w / (side / _PPD)
        yield f"{name}, sigma_theta held", replace(model, sigma_theta=held)


def _growth(model: Any, sides: tuple[int, int]) -> dict[str, Any]:
    calls = [photograph_work(model, side) for side in sides]
    with threadpool_limits(1):
        short, long = np.transpose(paired_seconds(*calls, ratio=10))
        small, large = map(peak_bytes, calls)
    low, growth, high = np.percentile(long / short, [25, 50, 75])
    return {
        f"{sides[1]}² px": f"{np.median(long) * 1e3:.0f} ms",
        "Bytes/px": f"{large / sides[1] ** 2:.0f}",
        "Time (quartiles)": f"{growth:.1f}× ({low:.1f} to {high:.1f})",
        "Memory": f"{large / small:.1f}×",
        "Met": "yes" if max(growth, large / small) <= _MOST_GROWTH else "NO",
    }


def photograph_work(model: Any, side: int) -> Callable[[], Any]:
    """One photograph, mirrored out to a larger field, so that only the number of pixels changes.

    A model that measures distances also compares its response with that to a dimmer copy.
    """
    photograph = transform.resize(data.camera(), (_PHOTOGRAPH_SIDE, _PHOTOGRAPH_SIDE))
    field = np.pad(photograph, (0, side - _PHOTOGRAPH_SIDE), mode="symmetric")
    predict = partial(model.predict, vispsy.Stimulus(0.15 + 0.7 * field, _PPD))
    if not hasattr(model, "compare"):
        return predict
    reference = model.predict(vispsy.Stimulus(0.15 + 0.6 * field, _PPD))
    return lambda: model.compare(reference, predict())
