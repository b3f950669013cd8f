"""Contrast discrimination: does a model's increment threshold dip and rise as people's does?"""

from functools import partial
from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import Resolution
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.observers import group_means, noise_ceiling
from vispsy.analysis.thresholds import masked_test, masked_thresholds, threshold_benchmark
from vispsy.data.masking import BAKER_COLUMNS, read_baker2024

_CITATION = "Baker et al. (2024), Journal of Vision 24(12):7"


@BENCHMARKS.register("baker2024")
def baker2024(*, data: Path | None = None, ppd: Resolution = 16.0) -> Benchmark:
    """A grating's increment threshold on a pedestal (Baker et al. 2024). Needs --data."""
    if data is None:
        raise InputError(
            f"baker2024 needs --data: a table with the columns {', '.join(BAKER_COLUMNS)}. "
            f"The thresholds are in the figures of {_CITATION}."
        )
    observers, account = read_baker2024(data)
    design = {
        "test_frequency": 1,
        "test_orientation": 90,
        "test_envelope": "raised-cosine",
        "test_diameter": 3,
        "test_ramp": 0.3,
        "masker": "pedestal",
        "size": 4,
        "ppd": ppd,
    }
    return threshold_benchmark(
        group_means(observers).reset_index(),
        name="baker2024",
        title="Contrast discrimination (Baker et al. 2024)",
        source=f"{observers.shape[1]} observers, from {_CITATION}",
        observers=observers.reset_index(drop=True),
        ceiling=noise_ceiling(observers),
        predict=partial(masked_thresholds, design=design),
        x="masker_contrast",
        log_x=True,
        labels={"masker_contrast": "Pedestal contrast (%)"},
        examples={
            "Pedestal of 32%": masked_test(design, 32, 0),
            "With an increment of 16%": masked_test(design, 32, 0.16),
        },
        notes=[
            "Test and pedestal are a horizontal 1 c/deg grating in a 3° raised-cosine window, on a "
            "background at half of white. The file's dB re 1% are shown as dB re 1.",
            *account,
        ],
    )
