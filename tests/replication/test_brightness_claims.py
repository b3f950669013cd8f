from dataclasses import replace

import numpy as np
import pytest

import vispsy
from tests.scoring.examples import built
from vispsy.replication.claims import inrf_effects as crispening, white_in_noise
from vispsy.replication.study import CLAIMS, replicate
from vispsy.report.replication import write_claims


def run(name, *labels):
    study = CLAIMS[name]()
    study = replace(study, models={label: study.models[label] for label in labels or study.models})
    return replicate({name: study}, jobs=1)[name]


def test_the_2d_models_show_the_nine_illusions_and_not_the_oriented_two():
    findings = run("illusions", "wc2d (authors)", "lhe2d (authors)", "wc2d", "lhe2d").findings
    shown = [True] * 9 + [False] * 2
    assert [each.holds for each in findings] == shown * 4
    # The paper is judged by its own conventions alone.
    assert [each.published for each in findings] == shown * 2 + [None] * 22


@pytest.mark.parametrize(
    ("illusion", "value", "turns_on"),
    [
        ("simultaneous-contrast", 0.048, {"the rims": -0.038}),
        ("dungeon", 0.065, {"rescaling": -0.234}),
    ],
)
def test_a_verdict_that_turns_on_the_reading_says_so(illusion, value, turns_on):
    study = CLAIMS["illusions"]()
    effect = study.measure(study.models["wc3d (authors)"], illusion)
    assert effect.value == pytest.approx(value, abs=2e-3)
    assert effect.turns_on == pytest.approx(turns_on, abs=2e-3)
    assert f"turns on {next(iter(turns_on))}" in effect.note


def test_lhe_descends_an_energy_and_wc_is_no_gradient():
    study = CLAIMS["field-theory"]()
    outcome = replicate({"field-theory": replace(study, cases=study.cases[:1])}, jobs=1)
    assert [(each.model, each.holds) for each in outcome["field-theory"].findings] == [
        ("lhe2d", True),
        ("wc2d", False),
        ("lhe2d", True),
    ]


@pytest.mark.parametrize(
    ("grating", "bars", "width", "upper"),
    [(0.2, 4, 80, "dark"), (0.4, 6, 40, "light"), (0.8, 12, 20, "dark")],
)
def test_the_two_targets_are_where_betz_et_al_put_them(grating, bars, width, upper):
    expected = np.full((512, 512), 0.5)
    square = slice(256 - bars * width // 2, 256 + bars * width // 2)
    expected[square, square] = np.resize([0.525, 0.475], bars).repeat(width)[:, None]
    above = np.s_[256 - width : 256, 226 - width : 226]
    expected[above] = expected[256 : 256 + width, 286 : 286 + width] = 0.5
    shown = white_in_noise.two_targets(grating)
    np.testing.assert_allclose(shown.luminance / shown.white, expected)
    assert shown.targets[upper][above].all()
    assert shown.targets[upper].sum() == width**2


def test_the_survey_takes_every_brightness_model_and_the_control():
    labels = set(CLAIMS["one-parameter-set"]().models)
    assert {"inrf", "dog-ln", "odog", "lodog", "flodog", "wc3d", "lhe3d", "input"} <= labels
    assert "dn" not in labels


def test_a_peak_is_recovered_from_a_scale():
    luminances = np.arange(11.0)
    steep_at_5 = luminances + 0.8 * np.clip(luminances - 5, -1, 1)
    assert crispening.peak((luminances, steep_at_5), 5) == pytest.approx(1.8)
    assert crispening.peak((luminances, np.sqrt(luminances)), 5) == pytest.approx(1, abs=0.02)
    assert np.isnan(crispening.peak((luminances, -luminances), 5))


def test_inrf_crispens_as_people_do_and_neither_linear_filter_does(monkeypatch, tmp_path):
    monkeypatch.setattr(crispening, "_SAMPLES", 10)
    outcome = run("crispening")
    assert [each.holds for each in outcome.findings] == [
        each.published for each in outcome.findings
    ]
    write_claims(tmp_path, {"crispening": outcome})
    assert (tmp_path / "figures" / "crispening.pdf").exists()


def test_the_first_reading_of_white_in_noise_is_the_benchmarks(monkeypatch, tmp_path):
    monkeypatch.setattr(white_in_noise, "_SAMPLES", 1)
    outcome = run("white-in-noise")
    benchmark = built("white-noise", samples=1)
    rows = benchmark.conditions.query("scored")
    every_pixel = benchmark.predict(vispsy.models.make("inrf", front_end="none"), rows)
    sampled = white_in_noise.predictions(outcome.evidence["inrf"]).iloc[:, 0]
    np.testing.assert_allclose(sampled, every_pixel, atol=0.05 * np.ptp(every_pixel))
    best, *readings = outcome.findings
    assert best.value == max(each.value for each in readings)
    write_claims(tmp_path, {"white-in-noise": outcome})
    assert (tmp_path / "figures" / "white-in-noise.pdf").exists()


def test_noise_alone_makes_no_difference_between_the_two_targets():
    control = CLAIMS["one-parameter-set"]().models["input"]
    noise = np.random.default_rng(0).normal(0, 4.4, (256, 256))
    assert white_in_noise._READINGS[-4].strength(control, 0.8, noise) == pytest.approx(0, abs=1e-12)
