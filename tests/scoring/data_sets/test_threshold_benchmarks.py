import numpy as np
import pandas as pd
import pytest

import vispsy
from tests.scoring.examples import built, texts
from vispsy import InputError

# Simulated rows, in the layouts of the published files.
FOLEY = "orientation,c_mask,c_target\n0,0,-30\n0,-40,-36\n0,-20,-22\n90,-40,-31\n90,-20,-27\n"
BAKER = "observer,pedestal_pct_nominal,threshold_dB\n" + "".join(
    f"{observer},{pedestal},{threshold + shift}\n"
    for observer, shift in (("a", -1), ("b", 1), ("mean", 20))
    for pedestal, threshold in ((0, -4), (1, -12), (8, 4), (32, 10))
)


def build(tmp_path, name, text):
    (tmp_path / "table.csv").write_text(text)
    return built(name, data=tmp_path)


class Peak:
    """Sees a change of 1% of the mean in any pixel, whatever the masker."""

    kind, criterion = "contrast", 0.01

    def predict(self, stimulus):
        return 2 * stimulus.luminance / stimulus.white

    def compare(self, first, second):
        return np.abs(first - second).max()


def test_modelfest_reads_sensitivities_by_stimulus_number():
    thresholds = built("modelfest").observers.set_axis(range(1, 44))
    assert thresholds.shape == (43, 16)
    assert thresholds.loc[35].mean() == pytest.approx(-20 * 1.330, abs=0.02)
    anchor = vispsy.models.make("dn").anchor_contrast
    assert 20 * np.log10(anchor) == pytest.approx(thresholds.loc[4].mean(), abs=0.02)


def test_modelfest_patterns_peak_at_their_nominal_contrast():
    benchmark = built("modelfest")
    np.testing.assert_allclose(benchmark.predict(Peak(), benchmark.conditions), -40, atol=0.25)


def test_contrast_energy_follows_modelfest():
    benchmark = built("modelfest")
    predicted = benchmark.predict(vispsy.models.make("contrast-energy"), benchmark.conditions)
    assert np.std(predicted - benchmark.conditions["observed"]) < 2.5


def test_foleys_zero_means_no_masker(tmp_path):
    conditions = build(tmp_path, "foley1994", FOLEY).conditions
    np.testing.assert_allclose(conditions["masker_contrast"], [0, 1, 10, 1, 10])


def test_bakers_mean_is_no_observer_and_its_decibels_are_re_one_percent(tmp_path):
    benchmark = build(tmp_path, "baker2024", BAKER)
    assert list(benchmark.observers) == ["a", "b"]
    assert list(benchmark.conditions["observed"]) == pytest.approx([-44, -52, -36, -30])
    assert any("Left out 4 rows: observer is mean" in note for note in texts(benchmark))


@pytest.mark.parametrize(("name", "text"), [("foley1994", FOLEY), ("baker2024", BAKER)])
def test_a_known_threshold_is_recovered_or_not_reached(tmp_path, name, text):
    benchmark, model = build(tmp_path, name, text), Peak()
    np.testing.assert_allclose(benchmark.predict(model, benchmark.conditions), -40, atol=0.01)
    model.criterion = 2
    assert np.isinf(benchmark.predict(model, benchmark.conditions)).all()


def test_an_accelerating_dn_has_a_dipper(tmp_path):
    linear = {"masking_exponent": 1, "masking_semisaturation": 1000, "csf_gain": 1000}
    cortex = {"p": 2.4, "q": 2, "b_scale": 0.04, "b_power": 0, "sigma_space": 0.5, "scales": 5}
    model = vispsy.models.make(
        "dn", kernel="watson-solomon", contrast_sigma=0.5, headroom=0, **linear, **cortex
    )
    benchmark = build(tmp_path, "baker2024", BAKER)
    alone, faint, _, strong = benchmark.predict(model, benchmark.conditions)
    assert faint + 3 < alone < strong - 3


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("foley1994", FOLEY + "0,10,-20\n", "line 7: c_mask must lie between"),
        ("foley1994", FOLEY + "0,-10,0.1\n", "line 7: c_target"),
        ("baker2024", BAKER + "a,-6,3\n", "line 14: pedestal_pct_nominal"),
    ],
)
def test_a_bad_row_is_named(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, name, text)


def test_without_data_it_says_where_to_get_it(cli):
    assert "needs --data" in cli("score", "image-quality").refusal()


@pytest.mark.parametrize(("model", "kind"), [("inrf", "brightness"), ("ssim", "metric")])
def test_a_model_without_thresholds_is_refused(cli, tmp_path, model, kind):
    (tmp_path / "foley.csv").write_text(FOLEY)
    outcome = cli("score", "foley1994", "--data", "foley.csv", "--models", model)
    assert f"it is a {kind} model" in outcome.refusal()


def test_the_published_files_are_scored(cli, public_data):
    arguments = ["--data", public_data / "masking", "--models", "contrast-energy", "--jobs", 1]
    assert cli("score", "foley1994", "baker2024", *arguments).status == 0
    table = pd.read_csv("results/predictions.csv")
    assert table.groupby("benchmark").size().to_dict() == {"baker2024": 8, "foley1994": 30}
    dip = table[(table["benchmark"] == "baker2024") & (table["masker_contrast"] == 1)]
    assert dip["observed"].item() == pytest.approx(-12.02 - 40, abs=0.01)
