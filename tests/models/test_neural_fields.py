from itertools import islice

import numpy as np
import pytest
from hypothesis import given, strategies as st

import vispsy
from tests import oracles
from vispsy._shared.messages import ConvergenceWarning
from vispsy.models.readouts.targets import target_means
from vispsy.numerics.cake import lift
from vispsy.replication.illusions import illusion_effect

FIELDS = ("wc2d", "lhe2d", "wc3d", "lhe3d")
PPD, ORIENTATIONS = 4, 6
IMAGE = 0.15 + 0.7 * np.kron(np.random.default_rng(0).random((3, 4)), np.ones((4, 4)))


def small(name, **changes):
    extra = {"orientations": ORIENTATIONS} if name.endswith("3d") else {}
    return vispsy.models.make(name, **{"sigma_mu": 0.5, "sigma_w": 1.25} | extra | changes)


def equation(model, image):
    """The start, the drive and the matrix ω, over every pixel of every slice."""
    sigma = model.sigma_w * PPD
    down, across = (oracles.kernel_matrix(n, oracles.gaussian(sigma)) for n in image.shape)
    drive = model.lam * image + oracles.filtered(image, oracles.gaussian(model.sigma_mu * PPD))
    if not hasattr(model, "orientations"):
        return image.ravel(), drive.ravel(), np.kron(down, across)
    k = np.arange(ORIENTATIONS)
    offsets = k[:, None, None] - k[:, None] + ORIENTATIONS * np.arange(-5, 6)
    around = np.exp(-0.5 * (offsets * len(image) / (sigma * ORIENTATIONS)) ** 2).sum(axis=2)
    omega = np.kron(around / around.sum(axis=1), np.kron(down, across))
    return lift(image, ORIENTATIONS).ravel(), lift(drive, ORIENTATIONS).ravel(), omega


def direct(model, image):
    a, drive, omega = equation(model, image)
    for _ in range(model.max_steps):
        z = a[:, None] - a
        if not hasattr(model, "sigmoid"):
            interaction = omega @ -np.clip(model.alpha * (a - 0.5), -1, 1)
        elif model.sigmoid == "clipped":
            interaction = (omega * np.clip(model.alpha * z, -1, 1)).sum(axis=1)
        else:
            sigmoid = 3.7891 * z - 11.013 * z**3 + 15.836 * z**5 - 7.7456 * z**7
            interaction = (omega * sigmoid).sum(axis=1)
        before = a.reshape(-1, *image.shape).sum(axis=0)
        a = a + 0.15 * (-(1 + model.lam) * a + interaction / (2 * model.m) + drive)
        after = a.reshape(-1, *image.shape).sum(axis=0)
        if np.linalg.norm(after - before) < model.tol * np.linalg.norm(before):
            break
    return after


@pytest.mark.parametrize(
    ("name", "changes", "tolerance"),
    [
        ("wc2d", {}, 1e-5),
        ("wc3d", {"m": 0.6}, 1e-4),
        ("lhe2d", {}, 2e-3),
        ("lhe2d", {"sigma_w": 0.2, "alpha": 9, "lam": 0.5}, 2e-3),
        ("lhe2d", {"sigmoid": "polynomial"}, 2e-3),
        ("lhe3d", {}, 5e-3),
    ],
)
def test_each_model_is_its_direct_sum(name, changes, tolerance):
    model = small(name, **changes)
    expected = direct(model, IMAGE)
    response = model.predict(vispsy.Stimulus(80 * IMAGE, PPD, white=80))
    np.testing.assert_allclose(response, expected, atol=tolerance * np.ptp(expected), rtol=0)


@pytest.mark.parametrize("name", ["lhe2d", "lhe3d"])
def test_the_energy_of_lhe_falls_along_its_evolution(name):
    model = small(name)
    _, drive, omega = equation(model, IMAGE)

    def energy(activity):
        a = activity.ravel().astype(float)
        z = np.abs(a[:, None] - a)
        primitive = np.where(z < 0.2, 2.5 * z**2, z - 0.1)
        return (1 + model.lam) / 2 * a @ a - drive @ a - (omega * primitive).sum() / (4 * model.m)

    energies = [energy(a) for a in islice(model.evolve(vispsy.Stimulus(IMAGE, PPD)), 15)]
    assert (np.diff(energies) < 0).all()


@given(st.sampled_from(["lhe2d", "lhe3d"]), st.floats(0, 1), st.integers(1, 9), st.integers(1, 9))
def test_lhe_leaves_a_uniform_field_alone(name, level, rows, columns):
    response = small(name).predict(vispsy.Stimulus(np.full((rows, columns), level), PPD))
    np.testing.assert_allclose(response, level, atol=1e-5)


@pytest.mark.parametrize("name", FIELDS)
def test_a_run_that_stops_without_converging_says_so(name):
    with pytest.warns(ConvergenceWarning, match=f"{name} did not converge.*max_steps=2"):
        small(name, max_steps=2, tol=1e-6).predict(vispsy.Stimulus(IMAGE, PPD))


def test_steps_that_would_diverge_are_refused():
    with pytest.raises(vispsy.InputError, match=r"Keep dt under 0\.1"):
        vispsy.models.make("wc2d", lam=19)


@pytest.mark.parametrize("name", FIELDS)
def test_a_preset_holds_at_any_resolution(name):
    model = vispsy.models.make(f"{name}@checkerboard")
    differences = []
    for ppd in (16, 48):
        shown = vispsy.stimuli.make("checkerboard", ppd=ppd)
        means = target_means(model.predict(shown), shown)
        differences.append(means["on_dark"] - means["on_light"])
    assert differences[0] == pytest.approx(differences[1], rel=0.05)


def test_presets_are_table_1_in_degrees():
    model = vispsy.models.make("wc3d@chevreul")
    assert (model.sigma_mu * 32, model.sigma_w * 32, model.lam, model.m) == (2, 40, 0.5, 1)


def test_lhe3d_alone_raises_contrast_in_an_orthogonal_surround():
    shown = {name: illusion_effect(vispsy.models.make(name), "tilt").holds for name in FIELDS}
    assert shown == {"wc2d": False, "lhe2d": False, "wc3d": False, "lhe3d": True}
