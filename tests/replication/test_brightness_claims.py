from dataclasses import replace

import numpy as np
import pytest

import vispsy
from tests.scoring.examples import built
from vispsy.replication.claims import crispening, white_in_noise
from vispsy.replication.study import CLAIMS, replicate
from vispsy.report.replication import write_claims


def run(name, *labels):
    study = CLAIMS[name]()
    study = replace(study, models={label: study.models[label] for label in labels or study.models})
    return replicate({name: study}, jobs=1)[name]


def test_the_2d_models_show_the_nine_illusions_and_not_the_oriented_two():
    findings = run("illusions", "wc2d", "lhe2d").findings
    assert [each.holds for each in findings] == ([True] * 9 + [False] * 2) * 2
    assert all(each.holds == each.published for each in findings)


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
