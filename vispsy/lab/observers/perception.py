"""What a model makes of a trial's scene. Each procedure turns that into the model's answer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from vispsy._shared.parallel import on_cores
from vispsy.lab.protocol.plan import stream
from vispsy.lab.protocol.scene import Panel, Scene
from vispsy.models.contract.model import Model, is_built_in
from vispsy.models.judgements.difference import chance_correct

Result = TypeVar("Result")
_NOISE_SAMPLES = 16
# With fewer trials, starting the workers takes longer than they save.
_FEWEST_TRIALS = 40


class Perception:
    """Its noise comes from each trial's seed, so a resumed run answers as an unbroken one does.

    `scenes` are those of the whole plan. From them it knows the noise, and the range of stimuli.
    """

    def __init__(self, model: Model, scenes: Sequence[Scene]) -> None:
        self._model = model
        self._last: dict[Any, tuple[Any, Any]] = {}
        self._samples: dict[str, list[Scene]] = {}
        for scene in scenes:
            samples = self._samples.setdefault(str(scene.condition), [])
            if len(samples) < _NOISE_SAMPLES:
                samples.append(scene)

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

    def _remembered(self, key: Any, look: str | None, compute: Callable[[], Result]) -> Result:
        """Only the last answer for each key is kept, so that fresh noise cannot fill the memory."""
        if key not in self._last or self._last[key][0] != look:
            self._last[key] = look, compute()
        return self._last[key][1]


class SettingsAhead:
    """A model's settings in the coming trials, found on all cores while the run saves each in turn.

    Only for trials with a noise sample of their own: the others repeat an earlier setting.
    A user's model may keep state from one call to the next, so it stays in this process.
    """

    def __init__(self, model: Model, scenes: Sequence[Scene], jobs: int) -> None:
        by_condition: dict[str, list[Scene]] = {}
        if is_built_in(model) and len(scenes) >= _FEWEST_TRIALS:
            for scene in scenes:
                by_condition.setdefault(str(scene.condition), []).append(scene)
        self._noisy = {name for name, each in by_condition.items() if _differ(each[0], each[-1])}
        calls = [(model, scene) for scene in scenes if str(scene.condition) in self._noisy]
        self._settings: Iterator[list[float]] = on_cores(jobs, _setting, calls)

    def next_setting(self, scene: Scene) -> list[float] | None:
        """Call it for each of the scenes in order. None for one that was not worked ahead."""
        return next(self._settings) if str(scene.condition) in self._noisy else None


def _differ(first: Scene, last: Scene) -> bool:
    other = replace(last, swap=first.swap)
    return first.is_random and first.lowest().checksum != other.lowest().checksum


def _setting(model: Model, scene: Scene) -> list[float]:
    return scene.protocol.judge.setting(model, scene)
