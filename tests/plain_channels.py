"""The log-Gabor models as their equations read: every channel at every pixel."""

import numpy as np

from vispsy.models.schuett2017 import FREQUENCIES, neural_gains

ANGLES = np.arange(8) * np.pi / 8


def log_gabors(side, ppd, frequency):
    down, right = np.meshgrid(*[np.fft.fftfreq(side, 1 / ppd)] * 2, indexing="ij")
    octaves = np.log2(np.maximum(np.hypot(down, right), 1e-20) / frequency)
    turn = np.angle(np.exp(1j * (np.arctan2(down, right) - ANGLES[:, None, None])))
    return 2 * np.exp(-(octaves**2) / (2 * 0.5945**2) - turn**2 / (2 * 0.2965**2))


def channel_pool(means, frequencies, sigma_octaves, sigma_degrees):
    """`means` has a row for each frequency."""
    step, count = np.log2(frequencies[1] / frequencies[0]), len(frequencies)

    def over_frequency(steps):
        return np.exp(-((steps * step) ** 2) / (2 * sigma_octaves**2))

    pool = np.zeros_like(means)
    for k, j in np.ndindex(means.shape):
        turn = np.degrees(np.angle(np.exp(2j * (ANGLES - ANGLES[j]))) / 2)
        around = np.exp(-(turn**2) / (2 * sigma_degrees**2))
        across = (
            over_frequency(np.arange(count) - k) / over_frequency(np.arange(1 - count, count)).sum()
        )
        pool[k, j] = across @ means @ (around / around.sum())
    return pool


def plain_schuett(model, stimulus, filters):
    """Each of 96 × 256 × 256 responses, in units of its noise."""
    background = model.front_end.background(stimulus)
    image = model.front_end.windowed(stimulus, background) / background
    spectrum = np.fft.fft2(image) * np.fft.ifftshift(neural_gains(model.csf))
    a = np.abs(np.fft.ifft2(spectrum * filters))
    powered = a**model.p
    b = channel_pool(
        powered.mean(axis=(2, 3)), FREQUENCIES, model.sigma_frequency, model.sigma_orientation
    )
    r = powered * a**model.q / (model.c**model.p + b[..., None, None])
    return r / np.sqrt(model.noise * 16384)


def schuett_filters():
    return np.array([log_gabors(256, 128, each) for each in FREQUENCIES], np.float32)
