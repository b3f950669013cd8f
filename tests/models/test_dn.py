from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import fft, ndimage

import vispsy
from tests.dense_kernels import dense_gaussian_kernel, dense_reweighted_kernel
from vispsy import InputError, Stimulus
from vispsy._shared import memory
from vispsy.models import distance
from vispsy.models.dn import DN
from vispsy.models.parts.dn_cascade import Sensors
from vispsy.models.parts.dn_constants import natural_energy
from vispsy.numerics.pyramid import steerable_pyramid
from vispsy.replication.photographs import NAMES, patches, photograph


def per_band(high, fine, middle, coarse, low):
    return np.repeat([high, fine, middle, coarse, low], [1, 4, 4, 4, 1])


@pytest.fixture(scope="module")
def patch():
    return patches(5, 40)[-1]


def test_the_first_three_layers_are_their_equations(patch):
    e = patch.luminance**1.25
    m = 5 * e.mean()
    x = 260 * (0.01 + m + 1) * e / (0.01 + m + e)
    local = ndimage.gaussian_filter(x, 0.066 * 64, truncate=8)
    contrast = (x - local) / (30 + local)

    def radial(f):
        return np.exp(-f / 7.28) - 0.837 * np.exp(-(f**2) / 1.809**2)

    fy, fx = np.meshgrid(*2 * [fft.fftfreq(80, 1 / 64)], indexing="ij")
    f = np.hypot(fx, fy) + 1e-12
    csf = radial(f) * (1 - 4 * (1 - np.exp(-f / 6.664)) * fx**2 * fy**2 / f**4)
    csf /= radial(np.arange(0, 30, 0.001)).max()
    y = fft.ifft2(fft.fft2(np.pad(contrast, (0, 40), "symmetric")) * csf).real[:40, :40]
    pool = ndimage.gaussian_filter(np.abs(y) ** 1.5, 0.02 * 64, truncate=8)
    result = DN(scales=3).linear_response(patch)
    expected = steerable_pyramid(np.sign(y) * np.abs(y) ** 1.5 / (0.005 + pool), result.layout)
    np.testing.assert_allclose(result.values, expected, atol=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("kernel", ["intraband", "watson-solomon", "reweighted"])
def test_the_fourth_layer_is_its_equation_with_the_dense_matrix(patch, kernel):
    model = DN(scales=3, kernel=kernel)
    y = model.linear_response(patch)
    layout = y.layout
    if kernel == "reweighted":
        left, right = (per_band(50, 50, 0.1, 0.05, low) / 50 for low in (0.01, 0.001))
        h = dense_reweighted_kernel(layout, left, right, np.float32)
    else:
        widths = (1e-3, 1e-3) if kernel == "intraband" else (1.1, 30)
        h = dense_gaussian_kernel(layout, 0.02 * 64, *widths, dtype=np.float32)
    b = layout.spread(per_band(0.005, 0.005, 0.05, 0.5, 0.16))
    e, natural = np.abs(y.values) ** 0.6, layout.spread(natural_energy(layout))
    expected = np.sign(y.values) * (b + h @ natural) * e / (b + h @ e)
    np.testing.assert_allclose(np.asarray(model.predict(patch)), expected, rtol=1e-5)


def test_the_natural_energies_are_those_of_the_photographs():
    model, means = DN(), []
    for name in NAMES:
        y = model.linear_response(photograph(name))
        means.append([plane.mean() for plane in y.layout.planes(model.energy(y))])
    octaves = np.array([band.octave for band in y.layout.bands])
    measured = [np.mean(means, axis=0)[octaves == each].mean() for each in octaves]
    np.testing.assert_allclose(natural_energy(y.layout), measured, rtol=0.01)


@pytest.mark.parametrize("kernel", ["intraband", "reweighted"])
def test_the_inverse_gives_back_the_energies(patch, kernel):
    model = DN(scales=3, kernel=kernel)
    energies = model.energy(model.linear_response(patch))
    np.testing.assert_allclose(model.invert(model.predict(patch)).values, energies, rtol=1e-3)


def test_the_inverse_says_when_it_does_not_exist(patch):
    model = DN(scales=3, kernel="intraband")
    layout = model.predict(patch).layout
    too_large = Sensors(1.5 * layout.spread(model.dynamic_range(layout)), layout)
    with pytest.raises(InputError, match=r"does not exist.* is 1\.5,"):
        model.invert(too_large)
    with pytest.raises(InputError, match="p and q"):
        replace(model, p=2).invert(too_large)


def gabor(contrast, ppd=64, **rest):
    settings = {"test_frequency": 4, "test_sigma": 0.2, "masker_contrast": 0, "size": 1} | rest
    return vispsy.stimuli.make("gabor-masker", test_contrast=contrast, ppd=ppd, **settings)


@pytest.mark.parametrize("orientation", [0, 45, 90, 135])
@pytest.mark.parametrize("frequency", [4, 16])
def test_a_band_prefers_what_it_is_named_for(frequency, orientation):
    y = DN().linear_response(gabor(0.01, test_frequency=frequency, test_orientation=orientation))
    peaks = [np.abs(y.band(frequency, each)).max() for each in (0, 45, 90, 135)]
    assert 45 * np.argmax(peaks) == orientation


@pytest.mark.parametrize("name", ["dn", "contrast-energy"])
@pytest.mark.parametrize("ppd", [32, 100])
def test_a_distance_hardly_depends_on_the_resolution(name, ppd):
    model = vispsy.models.make(name)
    at_64 = distance(model, gabor(0), gabor(0.02))
    assert distance(model, gabor(0, ppd), gabor(0.02, ppd)) == pytest.approx(at_64, rel=0.05)


def test_dropping_empty_octaves_keeps_a_nearly_linear_models_distances():
    model = DN(masking_exponent=1, masking_semisaturation=1000, csf_gain=1000, p=2, q=1.6)
    pair = [gabor(c, 16, test_frequency=2, test_sigma=0.5, size=3.5) for c in (0.01, 0.02)]
    fewer = replace(model, headroom=0)
    assert fewer.predict(pair[0]).values.size < model.predict(pair[0]).values.size / 15
    assert distance(fewer, *pair) == pytest.approx(distance(model, *pair), rel=0.1)


@given(
    name=st.sampled_from(["dn", "dn-wc", "wc-wavelet"]),
    rows=st.integers(1, 30),
    columns=st.integers(1, 30),
    ppd=st.floats(20, 300),
    scale=st.sampled_from([0, 1e-9, 1, 1e4]),
)
def test_any_image_gives_a_finite_response(name, rows, columns, ppd, scale):
    model = vispsy.models.make(name)
    stimulus = Stimulus(scale * np.random.default_rng(0).random((rows, columns)), ppd)
    assert np.isfinite(model.predict(stimulus).values).all()
    assert model.response_map(stimulus).shape == (rows, columns)


def test_an_image_that_will_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**8)
    with pytest.raises(InputError, match="600×600 px image needs"):
        DN().predict(Stimulus(np.eye(600), 64))
