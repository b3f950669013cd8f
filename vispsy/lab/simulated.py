"""A model in the observer's seat. Each procedure says how it answers, from what it sees here."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from vispsy._shared.errors import InputError
from vispsy.lab.ahead import SettingsAhead
from vispsy.lab.observer import Dials, Question, Timing
from vispsy.lab.panel import Panel
from vispsy.lab.plan import stream
from vispsy.lab.protocol import Protocol
from vispsy.lab.scene import Scene
from vispsy.models.judgements.difference import chance_correct
from vispsy.models.registry import Model, kind_of

Result = TypeVar("Result")
_NOISE_SAMPLES = 16


def check_model(label: str, model: Model, protocol: Protocol) -> None:
    if kind_of(model) != protocol.judge.model_kind:
        raise InputError(
            f"{label} is a {kind_of(model)} model, and this protocol needs a "
            f"{protocol.judge.model_kind} model. `vispsy list models` shows them."
        )


class SimulatedObserver:
    """Its noise comes from each trial's seed, so a resumed run answers as an unbroken one does.

    `scenes` are those of the whole plan. From them it knows the noise, and the range of stimuli.
    The first `saved` of them have been sat already.
    """

    def __init__(self, model: Model, scenes: Sequence[Scene], saved: int, jobs: int) -> None:
        self._model, self._to_come, self._jobs = model, scenes[saved:], jobs
        self._last: dict[Any, tuple[Any, Any]] = {}
        self._samples: dict[str, list[Scene]] = {}
        for scene in scenes:
            if len(samples := self._samples.setdefault(str(scene.condition), [])) < _NOISE_SAMPLES:
                samples.append(scene)

    def read(self, kind: str, text: str, background: float, seconds: float | None = None) -> None:
        """A model needs no instructions and no rest."""

    def adapt(self, background: float) -> None:
        """Nor does it adapt."""

    def tell(self, kind: str, text: str) -> None:
        """Nor does it learn."""

    def adjust(self, dials: Dials) -> tuple[bool, Timing]:
        exact = self._ahead.next_setting(dials.scene)
        for wanted in self.noisy_setting(dials.scene, exact):
            dials.turn(int(np.abs(dials.grid - wanted).argmin()) - dials.steps[dials.selected])
            dials.select(1)
        return True, Timing()

    def choose(self, question: Question) -> tuple[int, Timing]:
        return question.model_answer(self), Timing()

    def noisy_setting(self, scene: Scene, exact: list[float] | None = None) -> list[float]:
        protocol = scene.protocol
        exact = exact or self._remembered(
            (str(scene.condition), scene.swap),
            scene.lowest().checksum,
            lambda: protocol.judge.setting(self._model, scene),
        )
        return (
            stream(scene.seed, "observer").normal(exact, protocol.variable.simulated_noise).tolist()
        )

    def chance(self, scene: Scene, value: float) -> float:
        """Of telling the interval with the test from that without."""
        is_fresh = scene.protocol.noise == "fresh"
        samples = self._samples[str(scene.condition)] if is_fresh else [scene]
        return self._remembered(
            (str(scene.condition), value),
            None if is_fresh else scene.draw([value]).checksum,
            lambda: chance_correct(self._model, samples, value),
        )

    def magnitude(self, panel: Panel) -> float:
        return self._remembered(
            (str(panel.scene.condition), panel.number, panel.value),
            panel.draw().checksum if panel.scene.is_random else None,
            lambda: panel.magnitude(self._model),
        )

    def magnitude_range(self) -> tuple[float, float]:
        """Over the run's conditions and levels."""

        def ends() -> tuple[float, float]:
            scenes = [samples[0] for samples in self._samples.values()]
            every = [
                self.magnitude(Panel(s, 0, value)) for s in scenes for value in s.grid.tolist()
            ]
            return min(every), max(every)

        return self._remembered("range", None, ends)

    @cached_property
    def _ahead(self) -> SettingsAhead:
        return SettingsAhead(self._model, self._to_come, self._jobs)

    def _remembered(self, key: Any, look: str | None, compute: Callable[[], Result]) -> Result:
        """Only the last answer for each key is kept, so that fresh noise cannot fill the memory."""
        if key not in self._last or self._last[key][0] != look:
            self._last[key] = look, compute()
        return self._last[key][1]
