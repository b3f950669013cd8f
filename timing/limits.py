"""Whole commands against their limits, in seconds on this machine's cores."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from timing.measure import timed

_LIMITS = {"--help": 0.5, "score white-noise --models inrf": 15, "replicate": 180}


def rows() -> Iterator[dict[str, Any]]:
    for words, limit in _LIMITS.items():
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "vispsy", *words.split()]
            run = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            seconds = timed(run)[1]
        yield {
            "Command": f"vispsy {words}",
            "Cores": os.cpu_count(),
            "Seconds": f"{seconds:.3g}",
            "Limit": limit,
            "Met": "yes" if seconds < limit else "NO",
        }
