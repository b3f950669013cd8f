"""Procedures that measure a scale: ratings, triads and pairs."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from vispsy.data.row_stimulus import PICTURES
from vispsy.lab.observers.perception import Perception
from vispsy.lab.procedures.forced_choice import SIDES, how_to_choose_a_side
from vispsy.lab.procedures.procedure import LEVEL, Asking, check_levels
from vispsy.lab.protocol.conditions import Condition
from vispsy.lab.protocol.keys import Keys, spoken
from vispsy.lab.protocol.plan import Planned, stream
from vispsy.lab.protocol.protocol import PROCEDURES, Protocol
from vispsy.lab.protocol.scene import Panel, Scene
from vispsy.lab.protocol.trial import Trial
from vispsy.models.judgements.appearance import Magnitude
from vispsy.models.judgements.judgement import Judgement
from vispsy.stimulus import Array

MOST_LEVELS = 30
_SIMULATED_NOISE = 0.5  # In points of the scale.


class Scaling(Asking):
    """Each picture has a magnitude, such as its brightness."""

    most_targets: ClassVar[int] = 1
    answer_seconds = 2.0

    @classmethod
    def suits(cls, judge: Judgement) -> bool:
        return isinstance(judge, Magnitude)

    @classmethod
    def check_condition(cls, protocol: Protocol, condition: Condition) -> None:
        if condition.comparison:
            raise ValueError(f'procedure "{protocol.procedure}" takes no [comparison]. Remove it')
        if not 1 <= len(condition.targets) <= cls.most_targets:
            more = ", or two to compare" if cls.most_targets > 1 else ""
            raise ValueError(f"targets: name the one target that is judged{more}")

    def magnitudes(self, model: Perception, scene: Scene, values: Sequence[float]) -> Array:
        """What a model sees in each panel. Its noise is in the variable's unit, at mean slope."""
        exact = [model.magnitude(Panel(scene, *each)) for each in enumerate(values)]
        ends = [model.magnitude(Panel(scene, 0, each)) for each in scene.grid[[0, -1]].tolist()]
        noise = self.protocol.variable.simulated_noise * np.ptp(ends) / np.ptp(scene.grid)
        return stream(scene.seed, "observer").normal(exact, noise)


@PROCEDURES.register("rating")
class Rating(Scaling):
    """One picture is rated on a few numbered points. The outcome counts from 1."""

    tasks = ("rated", "match", "scale")
    options = ("ratings",)
    panels = 1
    most_targets = 2

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.ratings is None:
            raise ValueError('ratings: give a word for each point, such as ["dark", "", "light"]')
        if protocol.variable.parameter:
            check_levels(protocol, 1, 200)

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        return [(level,) for level in protocol.variable.grid.tolist()]

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return {str(point): [str(point)] for point in range(1, len(protocol.ratings or ()) + 1)}

    def how(self) -> str:
        return f"Answer with one of these keys:\n{self._legend()}"

    def caption(self, planned: Planned) -> str:
        return self._legend()

    def outcome(self, scene: Scene, answer: int) -> int:
        return answer + 1

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        """A model spreads the run's magnitudes over the whole scale."""
        points, (low, high) = len(self.protocol.ratings or ()), model.magnitude_range()
        share = (model.magnitude(Panel(scene, 0, values[0])) - low) / ((high - low) or 1)
        rating = stream(scene.seed, "observer").normal(1 + share * (points - 1), _SIMULATED_NOISE)
        return int(np.clip(round(rating), 1, points))

    def _legend(self) -> str:
        keys = self.protocol.key_map
        return "     ".join(
            f"{spoken(keys[str(point)])}: {word}".removesuffix(": ").replace(" ", "\N{NBSP}")
            for point, word in enumerate(self.protocol.ratings or (), start=1)
        )


@PROCEDURES.register("difference-scaling")
class DifferenceScaling(Scaling):
    """Which neighbours of three differ more (MLDS)? An outcome of 1 is the higher pair.

    The levels rise to the right, unless `swap`.
    """

    tasks = ("triads",)
    panels = 3

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        check_levels(protocol, 5, MOST_LEVELS)

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        return list(itertools.combinations(protocol.variable.grid.tolist(), 3))

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return SIDES

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        levels = {side + LEVEL: value for side, value in zip(PICTURES, trial.values, strict=True)}
        return [self.labels(trial.condition) | levels | {"response": trial.outcome}]

    def how(self) -> str:
        left, right = (spoken(self.protocol.key_map[side]) for side in SIDES)
        return f"Press {left} for the left pair, and {right} for the right pair."

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        low, middle, high = self.magnitudes(model, scene, values)
        return int(abs(high - middle) > abs(middle - low))


@PROCEDURES.register("conjoint")
class Conjoint(Scaling):
    """Which of two pictures has more (MLCM)? A condition is a pair of levels of `across`."""

    tasks = ("pairs",)
    options = ("across",)
    panels = 2
    answer_seconds = 1.5

    @classmethod
    def check(cls, protocol: Protocol) -> None:
        if protocol.across is None:
            raise ValueError("across: name the factor whose levels are compared with each other")
        if protocol.blocked == protocol.across:
            raise ValueError(f"blocked: the levels of {protocol.across} share trials. Remove it")
        if second_column(protocol) in protocol.crossed()[0].labels:
            raise ValueError(f"{second_column(protocol)!r} cannot name a factor. Choose another")
        check_levels(protocol, 3, MOST_LEVELS)
        for group in _groups(protocol):
            if len(group) < 2 or len({each.background for each in group}) > 1:
                raise ValueError(
                    f"across: {protocol.across} needs two or more levels, on one background, with "
                    "every other label the same"
                )

    @classmethod
    def conditions(cls, protocol: Protocol) -> list[Condition]:
        return [
            replace(
                first,
                labels=first.labels
                | {second_column(protocol): second.labels[protocol.across or ""]},
                comparison=second.stimulus,
                targets=first.targets + second.targets,
            )
            for group in _groups(protocol)
            for first, second in itertools.combinations_with_replacement(group, 2)
        ]

    @classmethod
    def items(cls, protocol: Protocol, condition: Condition) -> list[tuple[float, ...]]:
        levels, labels = protocol.variable.grid.tolist(), condition.labels
        if labels[protocol.across or ""] == labels[second_column(protocol)]:
            return list(itertools.combinations(levels, 2))
        return list(itertools.product(levels, repeat=2))

    @classmethod
    def keys(cls, protocol: Protocol) -> Keys:
        return SIDES

    def observed(self, trial: Trial) -> list[dict[str, Any]]:
        """Each picture's context goes by the number of the condition that pairs it with itself."""
        across, second = str(self.protocol.across), second_column(self.protocol)
        labels = self._conditions[trial.condition - 1].labels
        pictures = []
        for context, level in zip((labels[across], labels[second]), trial.values, strict=True):
            number = self._numbers[repr(labels | {across: context, second: context})]
            pictures.append({"condition": number, across: context, LEVEL: level})
        row = {}
        for name in ["condition", *labels, LEVEL]:
            if name in pictures[0]:
                row[f"first_{name}"], row[f"second_{name}"] = (each[name] for each in pictures)
            elif name != second:
                row[name] = labels[name]
        return [row | {"response": trial.outcome}]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {repr(each.labels): number for number, each in enumerate(self._conditions, start=1)}

    def how(self) -> str:
        return how_to_choose_a_side(self.protocol)

    def model_outcome(self, model: Perception, scene: Scene, values: Sequence[float]) -> int:
        first, second = self.magnitudes(model, scene, values)
        return int(second > first)


def second_column(protocol: Protocol) -> str:
    """The column of the comparison's context. The standard's has the factor's own name."""
    return f"comparison_{protocol.across}"


def _groups(protocol: Protocol) -> list[list[Condition]]:
    """The conditions that differ only in their context."""
    groups: dict[str, list[Condition]] = {}
    for each in protocol.crossed():
        others = {name: label for name, label in each.labels.items() if name != protocol.across}
        groups.setdefault(repr(others), []).append(each)
    return list(groups.values())
