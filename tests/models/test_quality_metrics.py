import numpy as np
import pytest
from scipy import ndimage
from skimage import color, data, metrics

import vispsy
from vispsy.models import distance

GREY = data.camera()[200:224, 230:260] / 255
PAIR = GREY, ndimage.gaussian_filter(GREY, 1)


def measured(name, pair=PAIR, **parameters):
    luminances = [color.rgb2xyz(color.gray2rgb(each))[..., 1] for each in pair]
    stimuli = [vispsy.Stimulus(each, 64) for each in luminances]
    return distance(vispsy.models.make(name, **parameters), *stimuli)


def rms_difference(stage):
    first, second = (stage(color.rgb2lab(color.gray2rgb(each))[..., 0] / 100) for each in PAIR)
    return np.sqrt(np.mean((first - second) ** 2))


def interaction(image, centre, sigma, width):
    down, across = (
        ndimage.gaussian_filter1d(np.eye(length), width, axis=0, truncate=6)
        for length in image.shape
    )
    return np.einsum("iy,jx,ijyx->ij", down, across, sigma(image - centre[..., None, None]))


def published_stage(image, lam=3.875):
    def power(z):
        return np.where(z >= 0, np.abs(z) ** 0.625, -(np.abs(z) ** 0.775))

    mean = ndimage.gaussian_filter(image, 0.81 * 64, truncate=6)
    return mean - lam * interaction(image, image, power, 2.77 * 64)


def stage_of_2023(image):
    line = np.exp(-0.5 * (np.arange(-1, 2) / 1.74) ** 2)
    mean = ndimage.correlate(image, np.outer(line, line) / line.sum() ** 2)
    padded = np.pad(image, (0, 1), "symmetric")
    box = (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4
    return mean - 3 * interaction(image, box, lambda z: np.arctan(10 * z), 25)


@pytest.mark.parametrize(
    ("name", "parameters", "stage"),
    [
        ("inrf-iq", {}, published_stage),
        ("inrf-iq-stacked", {"lam2": 2}, lambda image: published_stage(published_stage(image), 2)),
        ("inrf-iq-2023", {}, stage_of_2023),
    ],
)
def test_inrf_iq_is_the_rms_difference_of_the_direct_sums(name, parameters, stage):
    assert measured(name, **parameters) == pytest.approx(rms_difference(stage), rel=5e-3)


@pytest.mark.parametrize("shape", [(11, 30), (266, 267), (512, 300)])
def test_psnr_and_ssim_are_those_of_the_whole_grey_images(shape):
    grey = data.camera()[: shape[0], : shape[1]] / 255
    pair = grey, ndimage.gaussian_filter(grey, 1)
    assert -measured("psnr", pair) == pytest.approx(metrics.peak_signal_noise_ratio(*pair))
    ssim = metrics.structural_similarity(
        *pair, data_range=1, gaussian_weights=True, sigma=1.5, use_sample_covariance=False
    )
    assert 1 - measured("ssim", pair) == pytest.approx(ssim)
