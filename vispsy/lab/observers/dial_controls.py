"""A person's hand on the dials of an adjustment: presses, held keys and the mouse."""

import math

from vispsy.lab.observers.observer import Dials
from vispsy.lab.protocol.keys import GO_ON, Keys, spoken
from vispsy.lab.screen.controls import Controls, Key

_DELAY, _FIRST_RATE, _DOUBLING = 0.35, 10.0, 0.4  # Seconds, steps a second, and seconds.
_QUICKEST_SWEEP = 2.5  # Seconds over the whole range.
_LONGEST_STRIDE = 0.25  # Seconds. After a slow frame, the value does not leap.
_WITH_SHIFT = 10
_NOTCHES_IN_RANGE = 200


class DialControls:
    """Attributes:
    accepted_at: when the trial was ended, if it has been.
    warning: what the observer should now be told, if anything.
    """

    def __init__(self, dials: Dials, controls: Controls, keys: Keys) -> None:
        self._dials, self._controls, self._keys = dials, controls, keys
        self._actions = {name: a for a, names in keys.items() if a != GO_ON for name in names}
        self._held: Key | None = None
        self._repeated_until = self._owed = 0.0
        self._waiting: Key | None = None
        self._left_as_is: set[int] = set()
        self._is_leading = False
        self.accepted_at: float | None = None
        self.warning = ""

    def act(self, seconds: float) -> None:
        """Take in all that the hand has done, waiting up to `seconds` for a press."""
        before = self._dials.values
        key, self._waiting = self._waiting, None
        key = key or self._controls.next_key(self._actions, timeout=seconds)
        self._follow_mouse()
        while key and self._actions[key.name] != "accept":
            self._press(key)
            key = self._controls.next_key(self._actions, timeout=0)
        if key is None:
            self._repeat()
        elif self._dials.values == before:
            self._accept(key)
        else:
            self._waiting = key  # Nothing is accepted before it has been drawn.

    def _press(self, key: Key) -> None:
        action = self._actions[key.name]
        self._held, self._owed, self.warning = None, 0, ""
        if action in ("more", "less"):
            self._turn(self._stride(key))
            self._held, self._repeated_until = key, key.time + _DELAY
        else:
            self._dials.select(1 if action == "next" else -1)

    def _stride(self, key: Key) -> int:
        return (1 if self._actions[key.name] == "more" else -1) * (_WITH_SHIFT if key.shift else 1)

    def _repeat(self) -> None:
        """By the key's state and the clock, since only some systems repeat a held key."""
        key, now = self._held, self._controls.now()
        if key is None or not self._controls.is_held(key.name) or now <= self._repeated_until:
            return
        stride, doublings = self._stride(key), min((now - key.time - _DELAY) / _DOUBLING, 30)
        fastest = max(len(self._dials.grid) / _QUICKEST_SWEEP, _FIRST_RATE)
        rate = min(abs(stride) * _FIRST_RATE * 2**doublings, fastest)
        self._turn(math.copysign(rate, stride) * min(now - self._repeated_until, _LONGEST_STRIDE))
        self._repeated_until = now

    def _follow_mouse(self) -> None:
        wheel, drag = self._controls.take_motion()
        steps = len(self._dials.grid)
        self._turn(wheel * max(1, steps // _NOTCHES_IN_RANGE) + drag * steps)

    def _turn(self, steps: float) -> None:
        self._owed += steps
        if whole := math.trunc(self._owed):
            self._dials.turn(whole)
            self._owed, self.warning = self._owed - whole, ""

    def _accept(self, key: Key) -> None:
        """A dial that was never turned takes a second press, and so is not passed by mistake."""
        dials, accept, self._held = self._dials, spoken(self._keys["accept"]), None
        if dials.selected in dials.untouched and dials.selected not in self._left_as_is:
            if not self.warning:
                self.warning = f"You have not changed it. To leave it so, press {accept} again."
                return
            self._left_as_is.add(dials.selected)
        self.warning = ""
        if unset := [each for each in dials.untouched if each not in self._left_as_is]:
            dials.selected, self._is_leading = unset[0], True
        elif self._is_leading:
            # Until now this key has meant "next", so it must not end the trial unannounced.
            self.warning = f"All are set. Go over them, or press {accept} to finish."
            self._is_leading = False
        else:
            self.accepted_at = key.time
