import numpy as np
import pytest
from scipy.special import ndtr

from tests.lab.examples import SHIPPED
from timing.coverage import quest_rates, up_down_rates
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


@pytest.mark.parametrize(
    ("observer", "down", "step", "reversals"),
    [
        ("noise of 4 dB", 1, 2.0, 12),
        ("noise of 4 dB", 2, 1.0, 30),
        ("d′ ∝ contrast²", 2, 4.0, 6),
        ("d′ ∝ contrast²", 3, 2.0, 12),
        ("d′ ∝ contrast", 3, 4.0, 30),
    ],
)
def test_an_up_down_staircases_error_covers_the_truth(observer, down, step, reversals):
    assert 0.91 < up_down_rates(observer, down, step, reversals, runs=400)["scored"] < 0.99


def test_the_error_of_quest_covers_an_observer_who_is_sharper_than_its_grid():
    assert quest_rates("noise of 0.1 dB", step=6.0, trials=30, runs=30)["scored"] > 0.9
