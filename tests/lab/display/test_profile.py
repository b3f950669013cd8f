import json

import numpy as np
import pytest
from hypothesis import given, strategies as st

from tests.lab.examples import display, true_curve, write_display
from vispsy import InputError, Stimulus
from vispsy.lab.display.profile import Geometry, load_display


@given(st.sampled_from([8, 10]), st.floats(0.4, 102.39))
def test_the_level_is_the_nearest_in_luminance(bits, luminance):
    screen = display(bits=bits)
    errors = np.abs(true_curve(np.linspace(0, 1, 2**bits)) - luminance)
    assert errors[screen.levels(np.array([luminance]))[0]] == pytest.approx(errors.min())


@given(st.sampled_from([8, 10]), st.floats(0.41, 102.3))
def test_dither_is_unbiased_in_luminance(bits, luminance):
    screen = display(bits=bits)
    levels = screen.levels(np.full(40_000, luminance), dither=np.random.default_rng(0))
    low, high = screen.shown(np.array([levels.min(), levels.min() + 1]))
    assert np.ptp(levels) <= 1
    assert abs(screen.shown(levels).mean() - luminance) < 0.01 * (high - low)


def test_levels_that_give_one_luminance_are_not_dithered_among():
    flat_foot = display().model_copy(update={"luminance": (0,) * 10 + tuple(range(1, 247))})
    levels = flat_foot.levels(np.full(40_000, 0.25), dither=np.random.default_rng(0))
    assert set(levels) == {0, 10}
    assert flat_foot.shown(levels).mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("stimulus", "reason"),
    [
        (Stimulus([0.3, 50], 25), "0.3 to 50 cd/m² is needed, and the display gives 0.4 to 102.4"),
        (Stimulus([50, 103], 25), "103 cd/m² is needed"),
        (Stimulus(np.ones((481, 4)), 25), "the screen is 640×480"),
        (Stimulus([50], 32), "drawn at 32 px/deg"),
    ],
)
def test_what_cannot_be_shown_is_refused(stimulus, reason):
    with pytest.raises(InputError, match=reason):
        display().check(stimulus)


def test_a_centimetre_is_a_degree_at_57_cm():
    geometry = Geometry(
        width_px=1600, height_px=900, width_cm=40, distance_cm=57.29, refresh_hz=60, bits=8
    )
    assert geometry.ppd == pytest.approx(40, rel=1e-4)


def test_version_1_of_the_format_loads(tmp_path):
    (tmp_path / "display.json").write_text(
        '{"format_version": 1, "width_px": 800, "height_px": 600, "width_cm": 40, '
        '"distance_cm": 57, "refresh_hz": 60, "bits": 8, "date": "2026-01-01", "source": "x", '
        '"notes": [], "gamma_fit": {"black": 0, "white": 255, "gamma": 1}, '
        f'"luminance": {list(range(256))}}}'
    )
    assert load_display(tmp_path).levels(np.array([99.6])) == 100


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"format_version": 2}, "Upgrade vispsy"),
        ({"bits": 10}, "10 bits need 1024"),
        ({"luminance": list(range(256))[::-1]}, "must rise"),
        ({"distance_cm": 0}, "distance_cm"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, change, reason):
    path = write_display(tmp_path / "display.json")
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(InputError, match=reason):
        load_display(path)
