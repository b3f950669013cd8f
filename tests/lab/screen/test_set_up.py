"""The refresh rate, the gamma ramp and key names, on systems that are simulated here."""

from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest

from tests.lab.examples import DETECTION, display, write_protocol
from vispsy import InputError
from vispsy._shared.recipes import read_recipe
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.screen.window import GammaRamp
from vispsy.lab.session.sitting import check_window


def driver(ramp):
    ramps = np.tile(ramp, (3, 1))
    backend = SimpleNamespace(getGammaRampSize=lambda: len(ramp), getGammaRamp=lambda: ramps)
    return SimpleNamespace(backend=backend, gammaRamp=ramps)


@pytest.mark.parametrize(("hz", "faults"), [(99.9, []), (60, ["refresh"]), (None, ["refresh"])])
def test_the_refresh_rate_is_checked(tmp_path, hz, faults):
    protocol = read_recipe(write_protocol(tmp_path / "p.toml", DETECTION), Protocol)
    window = MagicMock(width=640, height=480)
    window.ramp.load_identity.return_value = None
    assert list(check_window(window, display(refresh_hz=100), protocol, hz)) == faults


def test_the_gamma_ramp_is_loaded_read_back_and_watched():
    native = driver(np.linspace(0, 1, 256) ** 0.9)
    curved, ramp = native.gammaRamp, GammaRamp(native, 8)
    assert "not the identity" in ramp.load_identity()
    native.backend.getGammaRamp = lambda: native.gammaRamp
    assert ramp.load_identity() is None
    ramp.check_unchanged()
    native.gammaRamp = curved
    with pytest.raises(InputError, match="changed the gamma ramp"):
        ramp.check_unchanged()


@pytest.mark.parametrize(
    ("ramp", "bits", "is_identity"),
    [
        (np.rint(np.linspace(0, 255, 1024)) / 255, 8, True),
        (np.rint(np.linspace(0, 255, 4096)) / 255, 8, True),
        (np.arange(1024) // 4 / 255, 8, True),
        (np.arange(256) * 256 / 65535, 8, True),
        (np.arange(256) * 257 / 255, 8, True),
        (np.arange(1024) * 64 / 65535, 10, True),
        (np.rint(np.linspace(0, 1023, 256)) / 1023, 10, True),
        (np.rint(np.linspace(0, 255, 1024)) / 255, 10, False),
        (np.linspace(0, 1, 256) ** 1.02, 8, False),
        (np.linspace(0, 0.99, 256), 8, False),
        (np.arange(256) // 2 * 2 / 255, 8, False),
    ],
)
def test_a_rounded_ramp_passes_if_it_keeps_every_level(ramp, bits, is_identity):
    assert (GammaRamp(driver(ramp), bits).load_identity() is None) == is_identity
