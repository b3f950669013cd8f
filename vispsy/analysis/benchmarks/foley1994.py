"""Pattern masking: does a model show the dipper on a like masker, and masking across angles?"""

import math
from functools import partial
from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy._shared.parameters import Resolution
from vispsy.analysis.benchmark import BENCHMARKS, Benchmark
from vispsy.analysis.thresholds import masked_test, masked_thresholds, threshold_benchmark
from vispsy.data.masking import FOLEY_COLUMNS, read_foley1994

_CITATION = "Foley (1994), JOSA A 11(6)"


@BENCHMARKS.register("foley1994")
def foley1994(*, data: Path | None = None, ppd: Resolution = 16.0) -> Benchmark:
    """A Gabor patch's threshold on gratings at 0°, 45° and 90° (Foley 1994). Needs --data."""
    if data is None:
        raise InputError(
            f"foley1994 needs --data: a table with the columns {', '.join(FOLEY_COLUMNS)}. "
            f"The thresholds are in {_CITATION}; Cai et al. (CVPR 2025) give them as a file."
        )
    conditions, account = read_foley1994(data)
    design = {
        "test_frequency": 2,
        "test_sigma": 0.5,
        "masker": "grating",
        "masker_frequency": 2,
        "mean": 32,
        "white": 64,
        "size": 3.5,
        "ppd": ppd,
    }
    return threshold_benchmark(
        conditions.assign(se=math.nan),
        name="foley1994",
        title="Pattern masking (Foley 1994)",
        source=f"{_CITATION}, as given by Cai et al. (CVPR 2025)",
        ceiling=math.nan,
        predict=partial(masked_thresholds, design=design),
        x="masker_contrast",
        log_x=True,
        panel="masker_orientation",
        labels={"masker_contrast": "Masker contrast (%)", "masker_orientation": "Masker angle (°)"},
        examples={
            f"Masker at {angle}°": masked_test({**design, "masker_orientation": angle}, 30, 0.5)
            for angle in (0, 45, 90)
        },
        notes=[
            "The test is a vertical 2 c/deg Gabor patch of σ = 0.5°, in phase with a full-field "
            "grating, at 32 cd/m². The data are second-hand, and have no errors, so no ceiling.",
            *account,
        ],
    )
