"""The keyboard and the mouse: fresh presses, what is held, and how far the mouse has turned."""

import math
import time
from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

_POLL = 0.001


class EscapePressedError(Exception):
    """The observer asked to stop."""


@dataclass(frozen=True)
class Key:
    name: str
    shift: bool
    time: float


class Controls:
    """A window reports events to it whenever `dispatch` is called.

    A key may have several names, as the number pad's 2 is also Down. The first identifies it.
    """

    def __init__(
        self,
        dispatch: Callable[[], None],
        clock: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._dispatch, self.now, self._sleep = dispatch, clock, sleep
        self._presses: deque[tuple[Sequence[str], bool, float]] = deque()
        self._held: dict[str, Sequence[str]] = {}
        self._wheel = self._drag = 0.0

    def press(self, names: Sequence[str], *, shift: bool = False) -> None:
        """A key that is still down makes no new press, whatever the system repeats."""
        if names[0] not in self._held:
            self._held[names[0]] = names
            self._presses.append((names, shift, self.now()))

    def release(self, names: Sequence[str]) -> None:
        self._held.pop(names[0], None)

    def release_all(self) -> None:
        self._held.clear()

    def move(self, *, wheel: float = 0, drag: float = 0) -> None:
        """`wheel` is in notches, and `drag` in heights of the screen. Both count upwards."""
        self._wheel, self._drag = self._wheel + wheel, self._drag + drag

    def is_held(self, name: str) -> bool:
        return any(name in names for names in self._held.values())

    def take_motion(self) -> tuple[float, float]:
        """The wheel's and the drag's, since the last call."""
        motion, self._wheel, self._drag = (self._wheel, self._drag), 0, 0
        return motion

    def forget(self) -> None:
        """Drop all that has happened so far, but heed an Escape."""
        self.wait(0)
        self.take_motion()

    def wait(self, seconds: float) -> None:
        self.next_key((), timeout=seconds)

    def wait_for(self, names: Collection[str]) -> Key:
        key = self.next_key(names, timeout=math.inf)
        assert key is not None
        return key

    def next_key(self, names: Collection[str], *, timeout: float) -> Key | None:
        """The next press of one of these keys, or None after `timeout` seconds."""
        deadline = self.now() + timeout
        while True:
            self._dispatch()
            while self._presses:
                own, shift, when = self._presses.popleft()
                if "escape" in own:
                    raise EscapePressedError
                for name in own:
                    if name in names:
                        return Key(name, shift, when)
            if self.now() >= deadline:
                return None
            self._sleep(_POLL)
