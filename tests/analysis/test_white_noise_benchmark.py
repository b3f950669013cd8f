import numpy as np
import pytest

from vispsy import stimuli
from vispsy.analysis.benchmark import BENCHMARKS
from vispsy.analysis.scoring import predict_all


class Sideways:
    """Sees the bar beside the target, so its illusion depends on the noise and on the bar."""

    def predict(self, stimulus):
        return np.roll(stimulus.luminance, 20, axis=1) ** 2


def test_readout_is_dark_less_light_over_the_same_noise_samples():
    benchmark = BENCHMARKS["white-noise"](samples=2, seed=1)
    predicted = predict_all(benchmark, {"model": Sideways()}, jobs=1)["model"]

    def seen(row, bar, seed):
        condition = {name: row[name] for name in ("grating_frequency", "noise_frequency")}
        stimulus = stimuli.make("white-noise", **condition, bar=bar, seed=seed)
        return Sideways().predict(stimulus)[stimulus.targets["target"]].mean()

    for index, row in benchmark.conditions.iloc[::4].iterrows():
        expected = np.mean([seen(row, "dark", seed) - seen(row, "light", seed) for seed in (2, 3)])
        assert predicted[index] == pytest.approx(expected)
    assert benchmark.conditions["scored"].sum() == 18
