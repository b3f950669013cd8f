"""A model in the observer's seat."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.lab.observer import Dials, Timing
from vispsy.lab.plan import stream
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.models.discrimination import probability_correct
from vispsy.models.registry import Model, kind_of
from vispsy.stimulus import Stimulus

Result = TypeVar("Result")


class SimulatedObserver:
    """Its noise comes from each trial's seed, so a resumed run answers as an unbroken one does."""

    def __init__(self, label: str, model: Model, protocol: Protocol) -> None:
        if kind_of(model) != protocol.judge.model_kind:
            raise InputError(
                f"{label} is a {kind_of(model)} model, and this protocol needs a "
                f"{protocol.judge.model_kind} model. `vispsy list models` shows them."
            )
        self._model = model
        self._last: dict[Any, tuple[str, Any]] = {}

    def read(self, text: str, background: float, *, seconds: float | None = None) -> None:
        """A model needs no instructions and no rest."""

    def adjust(self, dials: Dials) -> Timing:
        for wanted in self._noisy_setting(dials.scene):
            dials.turn(int(np.abs(dials.grid - wanted).argmin()) - dials.steps[dials.selected])
            dials.select(1)
        return Timing()

    def choose(self, scene: Scene, value: float, frames: Sequence[Stimulus]) -> tuple[int, Timing]:
        if len(frames) == 1:
            outcome = value > self._noisy_setting(scene)[0]
        else:
            test, reference = frames if scene.swap else frames[::-1]
            chance = self._remembered(
                (str(scene.condition), value),
                test,
                lambda: probability_correct(self._model, test, reference),
            )
            outcome = stream(scene.seed, "observer").random() < chance
        return int(outcome != scene.swap), Timing()

    def _noisy_setting(self, scene: Scene) -> list[float]:
        protocol = scene.protocol
        exact = self._remembered(
            (str(scene.condition), scene.swap),
            scene.lowest(),
            lambda: protocol.judge.setting(self._model, scene),
        )
        return (
            stream(scene.seed, "observer").normal(exact, protocol.variable.simulated_noise).tolist()
        )

    def _remembered(self, key: Any, frame: Stimulus, compute: Callable[[], Result]) -> Result:
        """Only the last answer for each key is kept, so that fresh noise cannot fill the memory."""
        if key not in self._last or self._last[key][0] != frame.checksum:
            self._last[key] = frame.checksum, compute()
        return self._last[key][1]
