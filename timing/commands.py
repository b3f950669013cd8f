"""Whole commands on this machine's cores, each beside the first release. It needs a git clone."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from timing.measure import timed

_RELEASE = "c912821"
_ROOT = Path(__file__).parents[1]
_CHECKS = "run ../white-noise.toml --observer 1 --display ../calibration/display.json"
# Each with its aim, and the number of turns that each side takes.
_COMMANDS = {
    "list models": ("4×", 7),
    "predict odog white": ("2×", 5),
    "score white-noise": ("3×", 3),
    "run ../white-noise.toml --observer 1 --simulate inrf": ("5×", 3),
    _CHECKS: ("under 3 s", 3),
    "fit white-noise-band-gain --set samples=1": ("3×", 3),
}


def rows() -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = _prepare(folder)
        for words, (aim, turns) in _COMMANDS.items():
            print(f"Timing vispsy {words}", file=sys.stderr)
            pairs = [[_seconds(c, words, folder) for c in (release, _ROOT)] for _ in range(turns)]
            then, now = map(median, zip(*pairs, strict=True))
            yield {
                "Command": "The checks before a real trial" if words == _CHECKS else words,
                _RELEASE: f"{then:.3g} s",
                "Now": f"{now:.3g} s",
                "Ratio": f"{then / now:.1f}×",
                "Aim": aim,
            }


def _prepare(folder: Path) -> Path:
    """The release's code and protocol, and a simulated display of 50 px/deg."""
    archive, release = folder / "release.zip", folder / "release"
    subprocess.run(["git", "archive", "--output", archive, _RELEASE], cwd=_ROOT, check=True)
    shutil.unpack_archive(archive, release)
    shutil.copy(release / "protocols" / "white-noise.toml", folder)
    readings = (f"{level},{0.3 + 120 * (level / 255) ** 2.2}" for level in range(0, 256, 15))
    (folder / "simulated.csv").write_text("\n".join(["level,luminance", *readings]))
    geometry = "--pixels 1920x1080 --width-cm 53 --distance-cm 80 --refresh 60"
    _seconds(release, f"calibrate ../simulated.csv {geometry} --out ../calibration", folder)
    for code in (release, _ROOT):  # Each compiles its loops once.
        _seconds(code, "score white-noise --set samples=1", folder)
    return release


def _seconds(code: Path, words: str, folder: Path) -> float:
    """In an empty folder, so that nothing is resumed."""
    program = [_ROOT / "timing" / "design_checks.py"] if words == _CHECKS else ["-m", "vispsy"]
    environment = os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    options = {"cwd": tempfile.mkdtemp(dir=folder), "env": environment, "capture_output": True}
    done, seconds = timed(
        lambda: subprocess.run([sys.executable, *program, *words.split()], check=True, **options)
    )
    return float(done.stdout) if words == _CHECKS else seconds
