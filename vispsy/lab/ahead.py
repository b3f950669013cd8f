"""A model's settings in the coming trials, found on all cores while the run saves each in turn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from vispsy._shared.fingerprint import modules_behind
from vispsy._shared.parallel import on_cores
from vispsy.lab.scene import Scene
from vispsy.models.registry import MODELS, Model

# With fewer trials, starting the workers takes longer than they save.
_FEWEST_TRIALS = 40


class SettingsAhead:
    """Only for trials with a noise sample of their own: the others repeat an earlier setting.

    A user's model may keep state from one call to the next, so it stays in this process.
    """

    def __init__(self, model: Model, scenes: Sequence[Scene], jobs: int) -> None:
        is_ours = MODELS.name_of(type(model)) and not modules_behind(model)
        by_condition: dict[str, list[Scene]] = {}
        for scene in scenes if is_ours and len(scenes) >= _FEWEST_TRIALS else ():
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
