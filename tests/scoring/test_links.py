import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, strategies as st
from scipy.integrate import quad
from scipy.optimize import lsq_linear
from scipy.special import ndtr

from tests.scoring.studies import matches, noisy
from vispsy import InputError
from vispsy.scoring.links import LINKS, Monotone, Probit

SEEDS = st.integers(0, 999)


def sample(seed, curve=lambda x: 2 * x):
    random = np.random.default_rng(seed)
    x = np.linspace(-1, 2, 11) + random.uniform(-0.1, 0.1, 11)
    return x, curve(x) + random.normal(0, 0.2, 11), random.uniform(0.2, 5, 11)


@given(SEEDS)
def test_the_straight_links_are_weighted_least_squares(seed):
    x, y, weights = sample(seed)
    expected = {
        "none": x,
        "offset": x + sm.WLS(y - x, np.ones(11), weights).fit().fittedvalues,
        "proportional": sm.WLS(y, x, weights).fit().fittedvalues,
        "line": sm.WLS(y, sm.add_constant(x), weights).fit().fittedvalues,
    }
    for name, values in expected.items():
        assert LINKS[name].fit(x, y, weights)(x) == pytest.approx(values), name


@given(SEEDS)
def test_the_probit_link_is_the_binomial_glm_and_its_loss_the_deviance(seed):
    random, x = np.random.default_rng(seed), np.linspace(-1.5, 2, 8)
    trials = random.integers(50, 400, 8)
    yes = random.binomial(trials, ndtr(0.7 * x))
    family = sm.families.Binomial(sm.families.links.Probit())
    glm = sm.GLM(np.c_[yes, trials - yes], x, family).fit()
    link = Probit().fit(x, yes / trials, trials)
    assert link.slope == pytest.approx(glm.params[0], rel=3e-3)  # It adds half a trial of doubt.
    assert trials @ link.losses(link(x), yes / trials) == pytest.approx(glm.deviance, abs=0.01)


@pytest.mark.parametrize("name", ["proportional", "line", "monotone", "probit"])
def test_a_falling_link_is_flat(name):
    x = np.linspace(-1, 1, 8)
    link = LINKS[name].fit(x, ndtr(-x), np.full(8, 20.0))
    assert (link.slope, np.ptp(link(x))) == (0, 0)


def slow_monotone(x, y, weights, at, *, is_odd):
    """Integrates each knot's tent of slope, and fits the pieces with a general solver."""
    size = np.abs(x) if is_odd else x
    knots = [0 if is_odd else size.min(), np.median(size), size.max()]

    def pieces(value):
        end, sign = (abs(value), np.sign(value)) if is_odd else (value, 1)
        rises = [
            sign * quad(np.interp, knots[0], end, (knots, tent), points=knots)[0]
            for tent in np.eye(3)
        ]
        return [*rises, not is_odd]

    root, lowest = np.sqrt(weights), [0, 0, 0, -np.inf]
    design = np.array([pieces(each) for each in x]) * root[:, None]
    found = lsq_linear(design, y * root, (lowest, np.inf), method="bvls").x
    return np.array([pieces(each) for each in at]) @ found


@pytest.mark.parametrize("is_odd", [False, True])
@pytest.mark.parametrize("curve", [np.tanh, np.exp, lambda x: np.sin(2 * x) + x / 2])
def test_the_monotone_link_is_the_best_rising_spline_inside_and_outside_the_data(curve, is_odd):
    data, at = sample(3, curve), np.linspace(-3, 3, 13)
    link = Monotone(is_odd=is_odd).fit(*data)
    assert link(at) == pytest.approx(slow_monotone(*data, at, is_odd=is_odd), abs=1e-6)
    assert np.diff(link(np.linspace(-3, 3, 200))).min() > -1e-12


@given(SEEDS)
def test_the_odd_form_ignores_which_sign_a_condition_is_given(seed):
    (x, y, weights), odd = sample(seed, np.tanh), Monotone().for_signed()
    signs = np.random.default_rng(seed).choice([-1, 1], 11)
    link = odd.fit(x, y, weights)
    assert link(-x) == pytest.approx(-link(x))
    assert odd.fit(signs * x, signs * y, weights)(x) == pytest.approx(link(x))


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_monotone_link_ignores_the_readouts_unit(scale):
    x, y, weights = sample(0, np.tanh)
    expected = Monotone().fit(x, y, weights)(x)
    assert Monotone().fit(scale * x, y, weights)(scale * x) == pytest.approx(expected)


def test_a_monotone_link_takes_six_conditions():
    assert len(matches(noisy(range(6), 3), link="monotone").conditions) == 6
    with pytest.raises(InputError, match="needs 6 conditions, and these data give 5"):
        matches(noisy(range(5), 3), link="monotone")
