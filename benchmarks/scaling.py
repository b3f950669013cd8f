"""How each model's time and memory grow with ten times the pixels."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from skimage import data, transform

import vispsy
from benchmarks.measure import peak_bytes, warm_seconds

_SIDES, _PPD, _MOST_GROWTH = (324, 1024), 32, 12


def rows() -> Iterator[dict[str, Any]]:
    """One photograph, mirrored out to a larger field, so that only the number of pixels changes."""
    photograph = transform.resize(data.camera(), (_SIDES[0], _SIDES[0]))
    photographs = [np.pad(photograph, (0, side - _SIDES[0]), mode="symmetric") for side in _SIDES]
    stimuli = [vispsy.Stimulus(0.15 + 0.7 * each, _PPD) for each in photographs]
    models = {name: vispsy.models.make(name).predict for name in vispsy.models.names()}
    for name, predict in {"control: x² + x": _arithmetic, **models}.items():
        calls = [partial(predict, stimulus) for stimulus in stimuli]
        (short, small), (long, large) = ((warm_seconds(each), peak_bytes(each)) for each in calls)
        yield {
            "Model": name,
            f"{_SIDES[1]}² px": f"{long * 1e3:.0f} ms",
            "Bytes/px": f"{large / _SIDES[1] ** 2:.0f}",
            "Time": f"{long / short:.1f}×",
            "Memory": f"{large / small:.1f}×",
            "Met": "yes" if max(long / short, large / small) <= _MOST_GROWTH else "NO",
        }


def _arithmetic(stimulus: vispsy.Stimulus) -> Any:
    """Exactly linear work, which shows what the caches and the allocator add."""
    return stimulus.luminance * stimulus.luminance + stimulus.luminance
