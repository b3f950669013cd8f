import numpy as np
import pytest

import vispsy
from tests import oracles


@pytest.mark.parametrize(
    ("preset", "centre", "surround", "lam", "p", "q"),
    [("uniform", 30, 60, 2, 0.5, 0.7), ("salt-and-pepper", 40, 50, 10, 0.9, 0.9)],
)
def test_each_published_set_is_equation_11(preset, centre, surround, lam, p, q):
    image = np.random.default_rng(0).random((20, 30))
    # At 4 px/deg the paper's widths, in pixels at 64 px/deg, are a sixteenth.
    m, narrow, wide = (
        oracles.filtered(image, oracles.gaussian(each / 16)) for each in (52, centre, surround)
    )
    model = vispsy.models.make(f"dog-ln@{preset}", front_end="none")
    expected = m - lam * oracles.power_law(wide - narrow, p, q)
    np.testing.assert_allclose(model.predict(vispsy.Stimulus(image, 4)), expected, atol=1e-7)
