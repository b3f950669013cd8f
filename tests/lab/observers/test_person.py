"""What a person is shown and can do, by a steady clock that no X server here can give."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import vispsy
from tests.lab.examples import DETECTION, MATCHING, SHIPPED
from tests.lab.pretend import SCREEN, Pretend
from vispsy.lab.screen.stage import Marks, centred
from vispsy.lab.screen.tones import tones

pytestmark = pytest.mark.usefixtures("as_if_psychopy")

CRISPENING = SHIPPED["crispening"].read_text(encoding="utf-8")
ONE_TRIAL = {"practice": 0, "repeats": 1, "factors": "{}"}


def sees_any_contrast(screen, kind):
    if kind == "waiting":
        screen.press("12"[max(screen.slots, key=lambda slot: screen.slots[slot].std())])


def once(script):
    """Does `script(screen)` at the first stimulus."""
    left = [script]
    return lambda screen, kind: kind == "stimulus" and left and left.pop()(screen)


def typing(*names):
    return once(lambda s: [s.press(name, 0.3 * (i + 1)) for i, name in enumerate(names)])


def test_intervals_are_counted_in_frames_and_their_real_durations_recorded(tmp_path):
    screen = Pretend(sees_any_contrast, late_flip=12)
    first, *rest = screen.sit(tmp_path, DETECTION, practice=0, repeats=2, pause=0.2, low=-30)
    assert screen.kinds()[2:6] == [("fixation", 5), ("first", 10), ("pause", 20), ("second", 10)]
    in_order = (first.duration, first.reference_duration)[:: 1 if first.swap else -1]
    assert (in_order, first.dropped_frames, first.frames) == ((0.12, 0.1), 2, 10)
    for trial in rest:
        assert (trial.duration, trial.dropped_frames, trial.response_time) == (0.1, 0, 0.4)
    assert {(trial.swap, trial.response, trial.outcome) for trial in [first, *rest]} == {
        (True, "first", 1),
        (False, "second", 1),
    }


def test_intervals_are_marked_outside_the_frame_with_a_tone_and_a_patch(tmp_path):
    screen = Pretend(sees_any_contrast)
    screen.sit(tmp_path, DETECTION, photodiode="top-right", tones="true", **ONE_TRIAL)
    by_kind = {each.kind: each for each in reversed(screen.seen)}
    frame = centred(by_kind["first"].image.shape, (480, 640))
    assert not any(box.overlaps(frame) for each in screen.seen for box, _ in each.boxes)
    assert by_kind["first"].boxes == by_kind["second"].boxes
    assert len(by_kind["first"].boxes) == len(by_kind["pause"].boxes) + 8
    for each in screen.seen:
        assert each.boxes[-1] == ((0, 611, 29, 29), 255 * (each.kind in ("first", "second")))
    ((played, starts, seconds),) = screen.tones
    onsets = [by_kind[kind].time for kind in ("first", "second")]
    assert played + np.array(starts) == pytest.approx(onsets, abs=0.011)
    sounding = np.flatnonzero(tones(starts, seconds)) / 48_000
    assert sounding[np.diff(sounding, prepend=-1) > 0.01] == pytest.approx(starts, abs=1e-3)


@given(st.integers(1, 440), st.integers(1, 600), st.floats(0, 0.999), st.floats(0, 0.999))
def test_marks_are_on_the_screen_and_off_the_frame(rows, columns, down, across):
    marks = Marks(centred((rows, columns), (480, 640)), (480, 640), 25)
    target = np.zeros((rows, columns), dtype=bool)
    target[int(down * rows), int(across * columns)] = True
    for box in [*marks.fixation(), *marks.corners(), *marks.pointer(target)]:
        assert box.overlaps(centred((480, 640), (480, 640)))
        assert not box.overlaps(marks.frame)
    above = marks.pointer(target)[0]
    assert 0 <= marks.frame.left + int(across * columns) - above.left < above.columns


def test_instructions_practice_and_breaks(tmp_path):
    screen = Pretend(sees_any_contrast)
    screen.sit(tmp_path, DETECTION, repeats=3, break_every=2, blocked='"test_frequency"')
    texts = [text for each in screen.seen if each.kind != "question" for text, *_ in each.texts]
    assert [text.split("\n")[0] for text in texts] == [
        "Which?",
        "First, some practice.",
        "Correct",
        "Correct",
        "That was practice. Now the experiment begins.",
        *(f"Take a break. You have done {done} of 6 trials." for done in (2, 3, 5)),
        "That is all. Thank you.",
    ]


@pytest.mark.parametrize(("feedback", "count"), [("true", 6), ("false", 0)])
def test_feedback_follows_the_answer_on_the_protocols_own_keys(tmp_path, feedback, count):
    def react(screen, kind):
        if kind == "waiting":
            screen.press("1", 0.1)
            screen.press("j", 0.2)

    screen, keys = Pretend(react), '{ first = "F", second = ["j", "k"] }'
    trials = screen.sit(tmp_path, DETECTION, repeats=2, feedback=feedback, keys=keys)
    assert {each.response for each in trials} == {"second"}
    told = [kind for kind, _ in screen.kinds() if kind in ("correct", "wrong")]
    assert told == ["wrong" if each.swap else "correct" for each in trials][:count]
    assert "For the second, press J or K." in screen.seen[0].texts[0][0]


def test_a_late_answer_is_recorded_as_late_and_not_scored(tmp_path):
    def react(screen, kind):
        if kind == "waiting":
            is_slow = sum(kind == "waiting" for kind, _ in screen.kinds()) == 3
            screen.press("1", 1.1 if is_slow else 0.9)

    screen = Pretend(react)
    trials = screen.sit(tmp_path, DETECTION, time_limit=1, practice=0, factors="{}", repeats=14)
    assert [each.response for each in trials] == ["first"] * 2 + ["late"] + ["first"] * 11
    assert (trials[2].outcome, trials[2].estimate) == (None, trials[1].estimate)
    assert ("late", 1) in screen.kinds()
    assert any("time limit" in note for note in map(str, vispsy.benchmark(tmp_path / "r").notes))


def test_a_held_return_accepts_one_trial_only(tmp_path):
    def script(screen):
        screen.press("up", 0.2)
        for repeat in range(100):  # As a system that repeats a key would report it.
            screen.later(0.5 + 0.03 * repeat, lambda: screen.controls.press(["return"]))

    (trial,) = Pretend(once(script)).sit(tmp_path, MATCHING)
    assert (trial.value, trial.response) == (trial.start + 0.25, None)


def test_an_untouched_setting_takes_a_second_press_and_is_flagged(tmp_path):
    screen = Pretend(typing("return"))
    assert screen.sit(tmp_path, MATCHING, **ONE_TRIAL) == []
    assert "You have not changed it" in screen.seen[-1].texts[0][0]
    (trial,) = Pretend(typing("return", "return")).sit(tmp_path, MATCHING, **ONE_TRIAL)
    assert (trial.value, trial.response) == (trial.start, "untouched")
    assert "1 setting of" in repr(vispsy.benchmark(tmp_path / "r"))


def test_return_leads_through_the_unset_circles_after_adapting_to_dim_text(tmp_path):
    keys = ["up", "return"] * 3 + ["return"] * 2 + ["down", "return"] * 5 + ["return"]
    assert not Pretend(typing(*keys[:-1])).sit(tmp_path, CRISPENING)
    screen = Pretend(typing(*keys))
    dark = CRISPENING[: CRISPENING.index('"19.24"')]
    (trial,) = screen.sit(tmp_path, dark)
    assert trial.response == "untouched 4"
    assert np.subtract(trial.value, trial.start) == pytest.approx([0.25] * 3 + [0] + [-0.25] * 5)
    times = {each.kind: each.time for each in reversed(screen.seen)}
    assert times["fixation"] - times["adaptation"] == pytest.approx(30, abs=0.1)
    assert [kind for kind, _ in screen.kinds()].count("adaptation") == 1
    for _, ink, ground in (text for each in screen.seen for text in each.texts):
        assert 2 < SCREEN.luminance[ink] / SCREEN.luminance[ground] < 4


@pytest.mark.parametrize(("seconds", "fewest", "most"), [(0.3, 1, 1), (0.8, 5, 10), (3, 400, 900)])
def test_a_held_key_repeats_ever_faster(tmp_path, seconds, fewest, most):
    def script(screen):
        screen.later(0.1, lambda: screen.controls.move(drag=-1))
        screen.press("up", 0.2, hold=seconds)
        screen.press("return", seconds + 1)

    (trial,) = Pretend(once(script)).sit(tmp_path, MATCHING, step=0.04, **ONE_TRIAL)
    assert fewest <= round((trial.value - 20) / 0.04) <= most


def test_a_timed_adjustment_flashes_the_standard_and_keeps_the_comparison(tmp_path):
    def script(screen):
        screen.press("up", 0.1)
        screen.press("return", 2.8)

    screen = Pretend(once(script))
    (trial,) = screen.sit(tmp_path, MATCHING, duration=0.5, pause=0.5, pointer="true", **ONE_TRIAL)
    assert [count for kind, count in screen.kinds() if kind == "stimulus"] == [50] * 3
    assert (trial.frames, trial.duration, trial.value) == (50, 0.5, trial.start + 0.25)
    last = {each.kind: each.image for each in screen.seen}
    flash, between = last["stimulus"], last["between flashes"]
    comparison, standard = (np.s_[:, :48], np.s_[:, -48:])[:: 1 if trial.swap else -1]
    assert (flash[comparison] == between[comparison]).all()
    assert np.ptp(between[standard]) == 0 < np.ptp(flash[standard])
