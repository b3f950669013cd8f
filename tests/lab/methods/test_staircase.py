import numpy as np
import pytest
from scipy.special import ndtr

from tests.lab.examples import SHIPPED
from vispsy._shared.recipes import read_recipe
from vispsy.lab.methods.adaptive import QuestPlus
from vispsy.lab.protocol.protocol import Protocol


@pytest.mark.parametrize(
    ("name", "chance", "truth", "widest"),
    [
        ("masking", lambda db: ndtr(10 ** ((db + 37) / 10) / 2**0.5), -37, 1.5),
        ("irradiation", lambda extra: ndtr((extra - 0.13) / 0.06), 0.13, 0.02),
    ],
)
def test_a_known_point_is_recovered(name, chance, truth, widest):
    protocol = read_recipe(SHIPPED[name], Protocol)
    staircase, random = QuestPlus(protocol), np.random.default_rng(0)
    for _ in range(100):
        value = staircase.next_value()
        staircase.update(value, int(random.random() < chance(value)))
    estimate, deviation = staircase.estimate()
    assert estimate == pytest.approx(truth, abs=3 * deviation)
    assert deviation < widest
