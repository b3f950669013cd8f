"""Small protocols, displays and models that the lab's tests share."""

import csv
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from vispsy import stimuli
from vispsy._shared.recipes import shipped_recipes
from vispsy.lab.display.profile import Display, GammaFit

SHIPPED = shipped_recipes("protocols")
CONTRAST_MODEL = "tests.lab.examples:SimultaneousContrast"

MATCHING = """
procedure = "adjustment"
judgement = "brightness"
instructions = "Match."
targets = ["patch", "patch"]
repeats = 3
practice = 1
fixation = 0.05
background = 40.0
ppd = 10
stimulus = { generator = "matching-patch", luminance = 40.0, checks = 1 }
comparison = { generator = "matching-patch", checks = 1, dark = 40.0, light = 40.0 }
factors = { dark = [10, 20, 30, 60] }

[variable]
parameter = "luminance"
label = "Match"
unit = "cd/m²"
low = 20.0
high = 60.0
step = 0.25
simulated_noise = 0.5
"""

DETECTION = """
procedure = "two-interval"
judgement = "difference"
instructions = "Which?"
repeats = 12
practice = 2
fixation = 0.05
duration = 0.1
pause = 0.1
background = 50.0
dither = true
ppd = 16
stimulus = { generator = "gabor-masker", size = 2.0 }
factors = { test_frequency = [1, 4] }

[variable]
parameter = "test_contrast"
label = "Threshold"
unit = "dB"
scale = "dB"
low = -60.0
high = -10.0
step = 2.0
"""


@dataclass(frozen=True)
class SimultaneousContrast:
    """Luminance less a share of the local mean: quick, and with one parameter to recover."""

    share: float = 0.5

    def predict(self, stimulus):
        local = ndimage.uniform_filter(stimulus.luminance, 2 * round(stimulus.ppd) + 1)
        return stimulus.luminance - self.share * local


def edited(text, **changes):
    for key, value in changes.items():
        line = f"{key} = {value}"
        text, count = re.subn(rf"(?m)^{key} = .*", lambda _, line=line: line, text, count=1)
        text = text if count else f"{line}\n{text}"
    return text


def write_protocol(path, text=MATCHING, **changes):
    Path(path).write_text(edited(text, **changes), encoding="utf-8")
    return Path(path)


def true_curve(drive):
    """Not a power law, so that only the measured curve can invert it."""
    return 0.4 + 120 * drive**2.3 * (1 - 0.15 * drive**4)


def display(size=(640, 480), ppd=25, bits=8, refresh_hz=20):
    return Display(
        width_px=size[0],
        height_px=size[1],
        width_cm=size[0] / ppd,
        distance_cm=0.5 / math.tan(math.radians(0.5)),
        refresh_hz=refresh_hz,
        bits=bits,
        date="2026-01-01",
        source="simulated",
        gamma_fit=GammaFit(black=0.4, white=102, gamma=2.2),
        luminance=tuple(true_curve(np.linspace(0, 1, 2**bits))),
    )


def write_display(path, **options):
    Path(path).write_text(display(**options).model_dump_json(), encoding="utf-8")
    return Path(path)


def rows(folder):
    """The trials, as anyone's CSV reader gives them."""
    path = Path(folder, "trials.csv")
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return list(csv.DictReader(text.splitlines()))


def untimed(folder):
    return [{k: v for k, v in row.items() if k not in ("time", "check")} for row in rows(folder)]


def redrawn(row, column="parameters"):
    return stimuli.make(row["generator"], **json.loads(row[column]))
