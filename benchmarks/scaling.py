"""How each model's time and memory grow with ten times the pixels."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from skimage import data, transform

import vispsy
from benchmarks.measure import peak_bytes, warm_seconds

_SIDES, _PPD, _MOST_GROWTH = (324, 1024), 32, 12


def rows() -> Iterator[dict[str, Any]]:
    """One photograph, covering a larger field at the same pixels per degree."""
    photographs = [transform.resize(data.camera(), (side, side)) for side in _SIDES]
    stimuli = [vispsy.Stimulus(0.15 + 0.7 * each, _PPD) for each in photographs]
    for name in vispsy.models.names():
        calls = [partial(vispsy.models.make(name).predict, stimulus) for stimulus in stimuli]
        (short, small), (long, large) = ((warm_seconds(each), peak_bytes(each)) for each in calls)
        yield {
            "Model": name,
            f"{_SIDES[1]}² px": f"{long * 1e3:.0f} ms",
            "Bytes/px": f"{large / _SIDES[1] ** 2:.0f}",
            "Time": f"{long / short:.1f}×",
            "Memory": f"{large / small:.1f}×",
            "Met": "yes" if max(long / short, large / small) <= _MOST_GROWTH else "NO",
        }
