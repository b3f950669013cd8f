"""A short tone at the start of each interval."""

from collections.abc import Callable, Sequence

import numpy as np

from vispsy.stimulus import Array

_RATE, _PITCH, _VOLUME = 48_000, 660, 0.2
_LONGEST, _RAMP = 0.1, 0.005  # Seconds.
Beep = Callable[[Sequence[float], float], None]
"""Starts to play tones: at these seconds from now, and each this long."""


def tones(starts: Sequence[float], seconds: float) -> Array:
    """The samples. Each tone rises and falls gently, so that it does not click."""
    length = min(seconds, _LONGEST)
    time = np.arange(round((max(starts) + length) * _RATE)) / _RATE
    since = time - np.reshape(starts, (-1, 1))
    envelope = (np.minimum(since, length - since) / _RAMP).clip(0, 1).sum(axis=0)
    return _VOLUME * envelope * np.sin(2 * np.pi * _PITCH * time)


def open_speaker() -> tuple[Beep | None, str | None]:
    """What plays tones, or else why nothing can."""
    try:
        import sounddevice

        sounddevice.play(np.zeros(_RATE // 20, dtype=np.float32), _RATE, latency="low")
    except Exception as error:  # A missing library, and PortAudio's own.
        return None, f"tones cannot be played ({str(error).rstrip('.')})"

    def beep(starts: Sequence[float], seconds: float) -> None:
        sounddevice.play(tones(starts, seconds).astype(np.float32), _RATE, latency="low")

    return beep, None
