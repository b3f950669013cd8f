import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

from vispsy import InputError, stimuli
from vispsy.stimuli.generators import from_stimupy


def draw(name, **parameters):
    return stimuli.make("stimupy", name=name, **parameters)


def test_a_papers_stimulus_keeps_its_pixels_and_masks():
    stimulus = draw("RHS2007.sbc_small", black=10, white=90)
    from stimupy.papers import RHS2007

    original = RHS2007.sbc_small()
    np.testing.assert_allclose(stimulus.luminance, 10 + 80 * original["img"])
    assert stimulus.ppd == 32
    assert list(stimulus.targets) == ["target_1", "target_2"]
    assert np.array_equal(stimulus.targets["target_2"], original["target_mask"] == 2)


def test_murrays_stimuli_get_their_luminances_back():
    stimulus = draw("murray2020.simcon", ppd=8)
    from stimupy.papers import murray2020

    assert stimulus.luminance.shape == (64, 64)
    low, high = murray2020.simcon()["original_range"]
    assert low > 0
    assert (stimulus.luminance.min(), stimulus.luminance.max()) == (low, high)


def test_a_stimulus_without_targets_gives_its_other_masks():
    stimulus = draw("modelfest.GaborPatch3", white=60)
    assert (stimulus.ppd, stimulus.luminance[0, 0]) == (120, pytest.approx(30, abs=0.5))
    assert "gaussian" in stimulus.targets


def test_what_stimupy_rounds_is_recorded():
    options = {"visual_size": 4, "frequency": 1.3}
    stimulus = draw("stimuli.waves.square_linear", options=options, ppd=10)
    bar = np.diff(np.flatnonzero(np.diff(stimulus.luminance[0]))).max()
    assert stimulus.realised["frequency"] == pytest.approx(10 / (2 * bar)) != 1.3


def test_noise_follows_the_seed():
    first, other, again = (
        draw("noises.whites.white", options='{"visual_size": 1}', seed=seed).checksum
        for seed in (1, 2, 1)
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("WE_thick", {}, "not PAPER.STIMULUS"),
        ("rhs2007.WE_thick", {}, "Choose from.*RHS2007"),
        ("RHS2007.WE_thik", {}, "Did you mean 'WE_thick'"),
        ("modelfest.Noise35", {"ppd": 60}, "cannot draw.*ppd=60"),
        ("modelfest.GaborPatch10", {"ppd": 32}, "Nyquist"),
        ("murray2020.snake", {"ppd": 3}, "cannot draw.*ppd=3"),
        ("murray2020.snake", {"ppd": 5000}, "over the limit"),
        ("stimuli.whites.white", {}, "stimupy cannot draw"),
        ("stimuli.whites.white", {"options": {"colour": 1}}, "unknown option"),
        ("stimuli.whites.white", {"options": "{size"}, "not valid JSON"),
        ("noises.whites.white", {"options": {"visual_size": 900}}, "visual_size.*over the limit"),
        ("noises.whites.white", {"options": {"shape": 9, "intensity_range": [-1, 1]}}, "outside"),
    ],
)
def test_bad_input_is_refused(name, parameters, message):
    with pytest.raises(InputError, match=message):
        draw(name, **parameters)


def test_the_users_global_random_numbers_are_left_alone():
    program = (
        "import numpy, vispsy; numpy.random.seed(7); "
        "vispsy.stimuli.make('stimupy', name='murray2020.snake'); "
        "assert numpy.random.rand() == numpy.random.RandomState(7).rand()"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("installed", [lambda _: "1.1.2", lambda _: version("no-such-package")])
def test_an_old_or_missing_stimupy_is_refused_with_the_remedy(cli, monkeypatch, installed):
    monkeypatch.setattr(from_stimupy, "version", installed)
    from_stimupy._require_stimupy.cache_clear()
    for command in (("predict", "odog", "stimupy"), ("score", "modelfest")):
        assert "pip install --no-deps" in cli(*command).refusal()
