"""Reading a million trials, in a fresh process, beside pandas reading the same file as it is."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

_ROWS, _MOST_SECONDS, _MOST_MB = 10**6, 15, 600
_PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1])"
_VISPSY = """import sys, vispsy
conditions = {"ground": {"column": "ground", "unit": "cd/m²"}, "side": "side"}
vispsy.benchmark(
    sys.argv[1], task="match", observer="who", response="match", conditions=conditions
)"""


def rows() -> Iterator[dict[str, Any]]:
    for decimals in (2, 12):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "trials.csv")
            _trials(decimals).to_csv(path, index=False)
            plain, _ = _cost(_PANDAS, path)
            seconds, peak = _cost(_VISPSY, path)
        yield {
            "A million rows": f"responses to {decimals} decimals",
            "CPU seconds": f"{seconds:.1f} (at most {_MOST_SECONDS})",
            "Times pandas": f"{seconds / plain:.1f}",
            "Peak MB": f"{peak / 1e6:.0f} (at most {_MOST_MB})",
            "Met": "yes" if seconds < _MOST_SECONDS and peak < _MOST_MB * 1e6 else "NO",
        }


def _trials(decimals: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    columns = {
        "who": random.choice([f"s{number}" for number in range(20)], _ROWS),
        "trial": np.arange(_ROWS),
        "ground": random.choice([10, 20, 40, 60], _ROWS),
        "side": random.choice(["left", "right"], _ROWS),
        "match": random.normal(30, 3, _ROWS).round(decimals),
        "rt": random.uniform(0.3, 2, _ROWS).round(3),
    }
    return pd.DataFrame(columns)


def _cost(program: str, path: Path) -> tuple[float, int]:
    """CPU seconds, imports included, and peak resident bytes."""
    command = [sys.executable, "-c", program, str(path)]
    process, seconds, peak = psutil.Popen(command), 0.0, 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            seconds, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, peak
