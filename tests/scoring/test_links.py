from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from vispsy.scoring.links import LINKS

FREE = {"offset": ["intercept"], "proportional": ["slope"], "probit": ["slope"]}
FREE["line"] = ["intercept", "slope"]


@pytest.mark.parametrize("name", FREE)
@given(seed=st.integers(0, 999))
def test_a_fitted_link_has_the_least_of_its_own_loss(name, seed):
    random = np.random.default_rng(seed)
    predicted, weights = np.linspace(-1, 1, 9), random.integers(5, 30, 9).astype(float)
    observed = np.clip(0.5 + 0.3 * predicted + random.normal(0, 0.05, 9), 0, 1)
    observed -= 0.5 * (name == "proportional")
    link = LINKS[name].fit(predicted, observed, weights)
    for value in FREE[name]:
        for step in (-0.01, 0.01):
            moved = replace(link, **{value: getattr(link, value) + step})
            assert moved.loss(predicted, observed, weights) > link.loss(
                predicted, observed, weights
            )
