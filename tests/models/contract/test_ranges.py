import warnings
from dataclasses import dataclass

import numpy as np
import pytest

import vispsy
from vispsy._shared.messages import RangeWarning, warnings_as_notes
from vispsy.models.contract.built_in import Range
from vispsy.models.contract.model import MODELS

# These compare pixels, and know nothing of degrees.
ON_PIXELS = {"psnr", "ssim"}


def image(degrees, ppd):
    side = round(degrees * ppd)
    return vispsy.Stimulus(np.random.default_rng(0).uniform(40, 60, (side, side)), ppd, 100)


def warned(model, stimulus):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model.predict(stimulus)
    return [str(each.message) for each in caught if each.category is RangeWarning]


@pytest.mark.parametrize("name", sorted(set(vispsy.models.names()) - ON_PIXELS))
def test_every_model_warns_once_of_a_coarse_image_and_of_a_small_field(name):
    holds = MODELS[name].holds
    assert min(holds.ppd[0], holds.field[0]) > 0
    stimulus = image(0.9 * holds.field[0], 0.9 * holds.ppd[0])
    coarse, small = warned(vispsy.models.make(name), stimulus)
    assert coarse.startswith(f"{name} does not hold below {holds.ppd[0]:g} px/deg.")
    assert small.startswith(f"{name} does not hold in a field under")


@pytest.mark.parametrize(
    ("degrees", "ppd", "fault"),
    [(8, 10, None), (8, 8, "below 10 px/deg"), (45, 10, "over 40°"), (1, 32, "under 2°")],
)
def test_band_gain_warns_only_outside_its_range(degrees, ppd, fault):
    texts = warned(vispsy.models.make("band-gain"), image(degrees, ppd))
    assert [fault in each for each in texts] == [True] if fault else not texts


def test_a_subclass_keeps_the_warning_and_may_state_its_own_range():
    @dataclass(frozen=True, kw_only=True)
    class Coarse(MODELS["band-gain"]):
        holds = Range(ppd=(2, 12))

    assert not warned(Coarse(), image(4, 8))
    assert "above 12 px/deg" in warned(Coarse(), image(4, 16))[0]


def test_repeats_are_gathered_as_one_note():
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        with warnings_as_notes() as notes:
            for ppd in (4, 6):
                vispsy.models.make("band-gain").predict(image(8, ppd))
    assert [note.text for note in notes] == [
        "band-gain does not hold below 10 px/deg. Draw the image at a higher ppd."
    ]
