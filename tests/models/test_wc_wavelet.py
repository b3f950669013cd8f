from itertools import islice

import numpy as np
import pytest
from hypothesis import given, strategies as st

from tests.dense_kernels import dense_gaussian_kernel
from vispsy import InputError, Stimulus
from vispsy._shared.messages import ConvergenceWarning
from vispsy.models.dn import DN
from vispsy.models.dn_wc import DNWC
from vispsy.models.parts.activations import Activation
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.models.parts.dn_constants import natural_energy
from vispsy.models.wc_wavelet import WaveletWC
from vispsy.replication.photographs import photograph

ACTIVATIONS = ["gamma", "logistic"]
WIRINGS = ["inhibitory", "excitatory-inhibitory"]


def grass(side):
    return Stimulus(photograph("grass").luminance[:side, :side], 64)


def energies(model, side=10):
    y = model.linear_response(grass(side))
    return Sensors(model.energy(y), y.layout)


def dense_w(layout, wiring, dtype=float):
    w = dense_gaussian_kernel(layout, 1.28, dtype=dtype)
    if wiring != "inhibitory":
        w -= 0.5 * dense_gaussian_kernel(layout, 1.28 / 3, 1.1 / 3, 10, dtype)
        w /= 1.5
    return w


def test_the_activations_are_the_papers():
    x = np.array([-2, 1e-3, 0.3, 1])
    logistic = (1 / (1 + np.exp(-x)) - 0.5) / (1 / (1 + np.exp(-1)) - 0.5)
    np.testing.assert_allclose(Activation("logistic")(x), logistic)
    np.testing.assert_allclose(Activation("gamma")(x), np.sign(x) * np.abs(x) ** 0.6)


@given(name=st.sampled_from(ACTIVATIONS), size=st.floats(-5, 0.5), sign=st.sampled_from([-1, 1]))
def test_the_slope_is_the_derivative(name, size, sign):
    f, x = Activation(name), np.array([sign * 10.0**size])
    assert f.slope(x) == pytest.approx((f(x * 1.0001) - f(x * 0.9999)) / (0.0002 * x), rel=1e-4)


@pytest.mark.parametrize("name", ACTIVATIONS)
def test_g_n_goes_from_the_slope_at_0_to_the_secant(name):
    f, x = Activation(name), np.array([0.01, 0.5])
    np.testing.assert_allclose(f.mean_slope(x, 1), f.slope(0 * x))
    np.testing.assert_allclose(f.mean_slope(x, 2000) * x, f(x), rtol=0.01)


@given(name=st.sampled_from(ACTIVATIONS), size=st.floats(-5, 0.5), terms=st.integers(1, 20))
def test_g_n_is_the_mean_of_its_slopes(name, size, terms):
    f, x = Activation(name), np.array([10.0**size, -(10.0**size)])
    slopes = [f.slope(x * point / terms) for point in range(terms)]
    np.testing.assert_allclose(f.mean_slope(x, terms), np.mean(slopes, axis=0))


@pytest.mark.parametrize("wiring", WIRINGS)
def test_w_is_the_dense_matrix_at_40_by_40(wiring):
    model = WaveletWC(scales=3, wiring=wiring)
    e = energies(model, 40)
    expected = dense_w(e.layout, wiring, np.float32) @ e.values
    result = model.connections(e.layout)(e.values)
    np.testing.assert_allclose(result, expected, atol=1e-6 * expected.max())


def test_dn_wc_is_equation_13_from_the_fixed_kernels_response():
    model, patch = DNWC(scales=3), grass(10)
    e, guess = energies(model), DN(scales=3).predict(patch).values.astype(float)
    layout = e.layout
    k, b = map(layout.spread, (model.dynamic_range(layout), model.semisaturation(layout)))
    relative = np.abs(guess) / layout.spread(natural_energy(layout))
    g = np.mean([Activation("gamma").slope(relative * n / 10) for n in range(10)], axis=0)
    h = np.diag(k / np.abs(guess)) @ dense_w(layout, "inhibitory") @ np.diag(k * g / b)
    expected = np.sign(guess) * k * e.values / (b + h @ e.values)
    np.testing.assert_allclose(model.predict(patch).values, expected, rtol=1e-5)


@pytest.mark.parametrize("wiring", WIRINGS)
@pytest.mark.parametrize("activation", ACTIVATIONS)
def test_the_dynamics_and_their_spectrum_are_those_of_the_dense_system(wiring, activation):
    # This κ makes the wiring count, where the default leaves nearly everything to α.
    model = WaveletWC(scales=3, wiring=wiring, activation=activation, kappa=0.05)
    e, f = energies(model), Activation(activation)
    layout, w = e.layout, dense_w(e.layout, wiring)
    alpha, natural = map(layout.spread, (model.attenuation(layout), natural_energy(layout)))
    x = e.values.astype(float)
    for step in islice(model.evolve(e, dt=0.01), 150):
        np.testing.assert_allclose(step, x, atol=1e-5 * e.values.max())
        x = x + (e.values - alpha * x - w @ (natural * f(x / natural))) * 0.01
    np.testing.assert_allclose(model.settle(e), x, atol=1e-4 * x.max())

    jacobian = -(np.diag(alpha) + w * f.slope(x / natural))
    largest = np.linalg.eigvals(jacobian).real.max()
    assert model.spectrum(Sensors(x, layout))[0] == pytest.approx(largest, rel=1e-3)


def test_the_inverse_gives_back_the_energies():
    model = WaveletWC(scales=3, activation="logistic")
    e = energies(model)
    inverse = model.invert(model.predict(grass(10)))
    np.testing.assert_allclose(inverse.values, e.values, atol=1e-4 * e.values.max())


def test_it_warns_when_it_runs_out_of_steps_and_refuses_an_unstable_one():
    model = WaveletWC(scales=3, kappa=1, max_steps=2)
    with pytest.warns(ConvergenceWarning, match="2 steps"):
        model.settle(energies(model))
    with pytest.raises(InputError, match="not stable"):
        next(model.evolve(energies(model), dt=1))
