from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from vispsy import InputError
from vispsy._shared.parallel import workers
from vispsy.fitting.cross_validation import cross_validate
from vispsy.fitting.search import Space
from vispsy.models.contract.entrant import entrant_of
from vispsy.scoring.benchmark import Benchmark, Measure
from vispsy.scoring.data_sets.recipe import FitPlan
from vispsy.scoring.links import Offset
from vispsy.scoring.predictions.cache import open_cache


@dataclass(frozen=True)
class Straight:
    slope: float = 1.0
    height: float = 0.0

    def predict(self, x):
        return self.height + self.slope * x


def read_out(model, rows):
    x = rows["x"].to_numpy()
    return model.predict(x) if isinstance(model, Straight) else x


def study(name, slope, height):
    x = np.linspace(-1, 1, 6)
    table = pd.DataFrame({"x": x, "observed": height + slope * x, "se": np.nan, "all": 0})
    return Benchmark(
        **dict.fromkeys(["name", "title", "source"], name),
        measure=Measure("Threshold", "dB", Offset()),
        conditions=table.assign(weight=1.0, scored=True),
        ceiling=np.nan,
        predict=read_out,
        batch="all",
        simulated=True,
    )


def fitted(**keys):
    free = {"slope": (0, 5), "height": (-9, 9)}
    plan = FitPlan(model="straight", free=free, hold_out="benchmark", starts=1, **keys)
    space, studies = Space.of(plan, entrant_of(Straight())), [study("a", 1, 2), study("b", 3, 6)]
    with open_cache(None) as cache, workers(1, None) as pool:
        return space.values(cross_validate(plan, space, studies, cache, pool).best.point)


def test_tolerances_weigh_the_studies_and_keep_their_offsets_small():
    found = fitted(tolerances={"a": 1, "b": 2}, offset_tolerance=5)
    assert found == pytest.approx({"slope": (1 + 3 / 4) / (1 + 1 / 4), "height": 4}, abs=0.02)


def test_a_tolerance_names_a_data_set():
    with pytest.raises(InputError, match="under tolerances"):
        fitted(tolerances={"c": 1})
