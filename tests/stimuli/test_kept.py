from functools import partial

from vispsy.stimuli import make
from vispsy.stimuli.registry import KeptStimuli


def patch(kept, luminance, generator="matching-patch"):
    given = {"luminance": luminance, "ppd": 10}
    return kept.get(generator, given, partial(make, "matching-patch", **given))


def test_the_stimulus_asked_for_longest_ago_makes_room():
    kept = KeptStimuli(2.5 * 30 * 30 * 9)
    first, second = patch(kept, 10), patch(kept, 20)
    assert second.luminance[15, 15] == 20
    assert patch(kept, 10) is first
    patch(kept, 30)
    assert patch(kept, 10) is first
    assert patch(kept, 20) is not second


def test_a_users_code_and_files_are_read_each_time():
    kept = KeptStimuli(1e9)
    for generator in ("mine:blob", "image", make):
        assert patch(kept, 10, generator) is not patch(kept, 10, generator)
