from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.scoring.examples import built
from vispsy import InputError
from vispsy.models import make, threshold


@dataclass
class Linear:
    """It passes contrast with a gain of 1 up to 3 c/deg, and of a half above."""

    criterion: float = 0.2
    kind = "contrast"

    def predict(self, stimulus):
        spectrum = np.fft.rfft(2 * stimulus.luminance / stimulus.white - 1)
        fine = np.fft.rfftfreq(stimulus.luminance.shape[1], 1 / stimulus.ppd) > 3
        return np.fft.irfft(spectrum * np.where(fine, 0.5, 1))


def in_noise(**keys):
    """Simulated thresholds for a step in white noise."""
    frame = pd.DataFrame({"sd": [0, 0.1, 0.2], "threshold": [0.01, 0.02, 0.03]})
    drawn = {"profile": "step", "noise": "white", "size": 2, "ppd": 6}
    return vispsy.benchmark(
        frame,
        task="threshold",
        simulated=True,
        response="threshold",
        stimulus="edge",
        level="contrast",
        parameters={"noise_contrast": {"column": "sd"}, **drawn},
        **keys,
    )._built


def test_a_recipe_says_whether_noise_is_frozen_or_fresh():
    frozen, fresh = in_noise(samples=2), in_noise(noise="fresh", samples=30)
    alone = 20 * np.log10(0.2 / 12)
    np.testing.assert_allclose(frozen.predict(Linear(), frozen.conditions), alone, atol=0.01)
    expected = 20 * np.log10(np.hypot(0.2, [0, 0.1, 0.2]) / 12)
    np.testing.assert_allclose(fresh.predict(Linear(), fresh.conditions), expected, atol=1)
    with pytest.raises(InputError, match="2 or more samples"):
        in_noise(noise="fresh", samples=1)


def test_kept_channels_give_the_thresholds_of_drawn_images():
    benchmark = in_noise(noise="fresh", samples=3)
    rows = benchmark.conditions[1:2]
    for gain in (300, 500, 800):  # The third time, nothing is drawn.
        model = make("unified-contrast", gain=gain)
        plain = threshold(
            model,
            lambda c, seed: benchmark.predict.view.draw(rows.iloc[0], contrast=c, seed=seed),
            samples=3,
            highest=0.5,
        )
        assert benchmark.predict(model, rows) == pytest.approx(20 * np.log10(plain), abs=0.05)


def test_kept_channels_still_warn_outside_the_models_range():
    benchmark = in_noise(samples=1)
    with pytest.warns(RuntimeWarning, match="does not hold below 8 px/deg"):
        benchmark.predict(make("schuett2017"), benchmark.conditions[:1])


def test_a_linear_model_matches_by_the_ratio_of_its_gains():
    benchmark = built("georgeson-sullivan1975")
    rows = benchmark.conditions.query("15 < standard < 20")
    expected = 20 * np.log10(0.1599 * np.where(rows["frequency"] > 3, 1, 0.5))
    np.testing.assert_allclose(benchmark.predict(Linear(), rows), expected, atol=0.01)


def test_the_unified_model_is_constant_at_high_contrast_and_not_at_low():
    benchmark = built("georgeson-sullivan1975")
    rows = benchmark.conditions.query("frequency in (2, 20) and (standard < 0.6 or standard > 30)")
    faint, strong, _ = np.diff(benchmark.predict(make("unified-contrast"), rows).reshape(3, 2))
    assert faint > 12
    assert abs(strong) < 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"first": {"frequency": 5}}, "standard's value"),
        ({"first": {"contrast": 0.1}, "second": {"contrast": 0.2}}, "only first may give it"),
    ],
)
def test_a_match_needs_the_standards_contrast_alone(keys, message):
    frame = pd.DataFrame({"f": [1, 2], "match": [0.1, 0.2]})
    usual = {"stimulus": "gabor", "level": "contrast", "parameters": {"frequency": {"column": "f"}}}
    with pytest.raises(InputError, match=message):
        vispsy.benchmark(frame, task="contrast-match", response="match", **usual, **keys)


@pytest.mark.parametrize(
    ("name", "folder", "count"),
    [
        ("foley1994", "masking", 30),
        ("baker2024", "masking", 8),
        ("mantiuk2011", "contrast", 73),
        ("georgeson-sullivan1975", "contrast", 72),
    ],
)
def test_the_shipped_figures_are_those_of_the_public_files(public_data, name, folder, count):
    shipped, read = built(name).conditions, built(name, data=public_data / folder).conditions
    columns = list(shipped.columns[: shipped.columns.get_loc("observed") + 1])
    shipped, read = (each[columns].sort_values(columns) for each in (shipped, read))
    assert len(shipped) == count
    np.testing.assert_allclose(shipped, read, atol=0.006)


def test_the_edges_trials_give_the_shipped_thresholds(public_data, tmp_path):
    trials = pd.read_csv(public_data / "contrast/edges-in-noise/trials.csv")
    trials.query("edge_width == 0.95 and noise == 'narrow3'").to_csv(tmp_path / "trials.csv")
    (row,) = built("edges-in-noise", data=tmp_path).conditions.to_dict("records")
    assert (row["noise"], row["noise_frequency"]) == ("narrowband", 3)
    assert row["observed"] == pytest.approx(-37.0, abs=0.15)


def test_the_shipped_edges_are_the_means_of_the_observers_thresholds(public_data):
    table = pd.read_csv(public_data / "contrast/edges-in-noise/thresholds.csv")
    means = table.groupby(["edge_width", "noise"])["threshold_dB"].mean()
    conditions = built("edges-in-noise").conditions
    assert len(conditions) == 21
    for row in conditions.itertuples():
        noise = f"narrow{row.noise_frequency:g}" if row.noise == "narrowband" else row.noise
        assert row.observed == pytest.approx(means[row.width, noise], abs=0.006)
