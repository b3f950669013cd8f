"""What Xvfb cannot show: a steady refresh, and a gamma ramp. Both are simulated here."""

from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest

from tests.lab.examples import DETECTION, display, write_protocol
from vispsy import InputError
from vispsy._shared.recipes import read_recipe
from vispsy.lab.experiment import run_trials
from vispsy.lab.gamma_ramp import GammaRamp
from vispsy.lab.person import Person, check_window
from vispsy.lab.protocol import Protocol
from vispsy.lab.runs import Run
from vispsy.lab.store import open_store
from vispsy.lab.window import Key

SCREEN = display(refresh_hz=100)


class RecordingWindow:
    """Flips at 100 Hz, but is two refreshes late once. Its observer sees any contrast."""

    width, height = 640, 480

    def __init__(self, late_flip=0):
        self.ramp, self.shown, self.texts, self.slots = MagicMock(), [], [], {}
        self.clock, self.late_flip = 0.0, late_flip
        self.load_backdrop = self.draw_cross = self.forget_keys = self.next_key = MagicMock()

    def load(self, slot, levels):
        self.slots[slot] = levels

    def draw(self, slot=None):
        self.drawn = slot

    def draw_text(self, text, ink):
        self.texts.append(text)

    def flip(self):
        self.shown.append(self.drawn)
        self.clock += 0.03 if len(self.shown) == self.late_flip else 0.01
        return self.clock

    def wait_for(self, names):
        if "space" in names:
            return Key("space", False, self.clock)
        stronger = max(self.slots, key=lambda slot: self.slots[slot].std())
        return Key(names[stronger], False, self.clock + 0.4)


def sit(folder, window, **changes):
    protocol = read_recipe(write_protocol(folder / "p.toml", DETECTION, **changes), Protocol)
    count = protocol.practice + 2 * protocol.repeats
    run = Run(
        name="p",
        observer="a",
        origin="simulated",
        seed=0,
        ppd=SCREEN.ppd,
        planned_trials=count,
        protocol=protocol,
    )
    with open_store(folder / "r", run) as store:
        run_trials(store, Person(window, SCREEN, protocol, 100))
        return list(store.trials())


def test_intervals_are_counted_in_frames_and_their_real_durations_recorded(tmp_path):
    window = RecordingWindow(late_flip=12)
    first, *rest = sit(tmp_path, window, practice=0, repeats=2, pause=0.2, low=-30)
    # Instructions and a blank; then the cross, an interval, the cross, an interval.
    assert window.shown[2:48] == [None] * 5 + [0] * 10 + [None] * 20 + [1] * 10 + [None]
    in_order = (first.duration, first.reference_duration)[:: 1 if first.swap else -1]
    assert (in_order, first.dropped_frames, first.frames) == ((0.12, 0.1), 2, 10)
    for trial in rest:
        assert (trial.duration, trial.dropped_frames, trial.response_time) == (0.1, 0, 0.4)
    assert {(trial.swap, trial.response, trial.outcome) for trial in [first, *rest]} == {
        (True, "first", 1),
        (False, "second", 1),
    }


def test_instructions_practice_and_breaks(tmp_path):
    window = RecordingWindow()
    sit(tmp_path, window, repeats=3, break_every=2, blocked='"test_frequency"')
    assert [text.split("\n")[0] for text in window.texts] == [
        "Which?",
        "First, some practice.",
        "Right",
        "Right",
        "That was practice. Now the experiment begins.",
        *(f"Take a break. You have done {done} of 6 trials." for done in (2, 3, 5)),
        "That is all. Thank you.",
    ]


@pytest.mark.parametrize(("hz", "faults"), [(99.9, []), (60, ["refresh"]), (None, ["refresh"])])
def test_the_refresh_rate_is_checked(tmp_path, hz, faults):
    protocol = read_recipe(write_protocol(tmp_path / "p.toml", DETECTION), Protocol)
    window = RecordingWindow()
    window.ramp.load_identity.return_value = None
    assert list(check_window(window, SCREEN, protocol, hz)) == faults


def test_the_gamma_ramp_is_loaded_read_back_and_watched():
    curved = np.tile(np.linspace(0, 1, 256) ** 0.9, (3, 1))
    backend = SimpleNamespace(getGammaRampSize=lambda: 256, getGammaRamp=lambda: curved)
    native = SimpleNamespace(backend=backend, gammaRamp=curved)
    ramp = GammaRamp(native, 8)
    assert "not the identity" in ramp.load_identity()
    backend.getGammaRamp = lambda: native.gammaRamp
    assert ramp.load_identity() is None
    ramp.check_unchanged()
    native.gammaRamp = curved
    with pytest.raises(InputError, match="changed the gamma ramp"):
        ramp.check_unchanged()
