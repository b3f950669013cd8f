import numpy as np
import pytest
from hypothesis import given, strategies as st

import vispsy
from vispsy.models.readouts.targets import apparent_width, target_centres

X = np.arange(101.0)[None]
BAR = vispsy.Stimulus(np.ones_like(X), ppd=10, targets={"bar": np.abs(X - 50) <= 20})


@given(st.floats(8, 40), st.sampled_from([-3, 0.5]))
def test_a_width_is_recovered_to_a_fraction_of_a_pixel(half_width, gain):
    response = 7 + gain * np.clip(half_width - np.abs(X - 50), -3, 3)
    assert apparent_width(response, BAR, "bar") == pytest.approx(2 * half_width / 10)


def test_a_response_without_two_edges_has_no_width():
    assert np.isnan(apparent_width(X, BAR, "bar"))


def test_the_centre_is_one_pixel_and_not_the_mean():
    assert target_centres(X**2, BAR) == {"bar": 2500}
