import numpy as np
import pytest

from tests.scoring.examples import built, predict_all, texts
from vispsy import InputError, stimuli


class Sideways:
    """Sees the bar beside the target, so its illusion depends on the noise and on the bar."""

    def predict(self, stimulus):
        return np.roll(stimulus.luminance, 20, axis=1) ** 2


def test_readout_is_dark_less_light_over_the_same_noise_samples():
    benchmark = built("white-noise", samples=2, seed=1)
    predicted = predict_all(benchmark, {"model": Sideways()}, jobs=1)["model"]

    def seen(row, bar, seed):
        condition = {name: row[name] for name in ("grating_frequency", "noise_frequency")}
        stimulus = stimuli.make("white-noise", **condition, bar=bar, seed=seed)
        return Sideways().predict(stimulus)[stimulus.targets["target"]].mean()

    for index, row in benchmark.conditions.iloc[::4].iterrows():
        expected = np.mean([seen(row, "dark", seed) - seen(row, "light", seed) for seed in (2, 3)])
        assert predicted[index] == pytest.approx(expected)
    assert benchmark.conditions["scored"].sum() == 18


def test_raw_trials_give_each_observers_illusion(tmp_path):
    header = "grating_freq noise_freq coaxial_lum match_lum\n"
    files = {
        "007/day1/a.txt": ".4 3.0 -1.0 0.55\n.4 3.0 1.0 0.5\n.8 0 1 0.5\n",
        "007/day2/b.txt": "0.4 3 -1 0.65\n",
        "7/c.txt": ".4 3 -1 0.5\n.4 3 1 0.75\n.4 3 1 nan\n",
    }
    for name, rows in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(header + rows)
    benchmark = built("white-noise", data=tmp_path)
    assert benchmark.observers.to_dict("records") == [pytest.approx({"007": 8.8, "7": -22})]
    assert sum(note.startswith("Left out 1 row") for note in texts(benchmark)) == 2

    (tmp_path / "7/c.txt").write_text(header + ".4 3 1 44\n")
    with pytest.raises(InputError, match=r"c\.txt, line 2: match_lum must lie between 0 and 1"):
        built("white-noise", data=tmp_path)
