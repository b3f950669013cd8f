"""The memory of `vispsy stimuli` for a set of 1,000 stimuli, and for one of 10,000."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import psutil

_EXPORT = "-m vispsy stimuli gabor-masker --set masker=noise --set ppd=16 --set masker_contrast=0.1"


def rows() -> Iterator[dict[str, Any]]:
    peaks = {count: _peak_resident_bytes(count) for count in (1_000, 10_000)}
    for count, peak in peaks.items():
        yield {
            "Stimuli of 64×64 px": count,
            "Peak MB": f"{peak / 1e6:.0f}",
            "Ratio": f"{peak / peaks[1_000]:.2f}",
        }


def _peak_resident_bytes(count: int) -> int:
    command, peak = [sys.executable, *_EXPORT.split(), "--seeds", str(count)], 0
    with tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return peak
