"""One scale across contexts from a run's pairs, by maximum likelihood conjoint measurement."""

from collections.abc import Sequence
from typing import ClassVar

import pandas as pd

from vispsy.data.observations import Observations
from vispsy.lab.procedures.conjoint import second_column
from vispsy.lab.protocol import Protocol
from vispsy.scoring.tasks.setting import protocol_of
from vispsy.scoring.tasks.task import TASKS
from vispsy.scoring.tasks.triads import Triads
from vispsy.statistics.scaling import PAIR


@TASKS.register("pairs")
class Pairs(Triads):
    """A context goes by the number of the condition that pairs it with itself."""

    weights_in_trial: ClassVar[Sequence[int]] = PAIR
    has_direction: ClassVar[bool] = True
    note: ClassVar[str] = (
        "Each observer's scale is fitted by conjoint measurement, with a value for every level in "
        "every context. Each scale, a model's too, is 0 at the first context's lowest level and 1 "
        "at its highest."
    )

    def scales(self, protocol: Protocol) -> list[list[int]]:
        scales: dict[str, list[int]] = {}
        for (others, _), number in _contexts(protocol).items():
            scales.setdefault(others, []).append(number)
        return list(scales.values())

    def panels(self, observations: Observations) -> pd.DataFrame:
        protocol, rows = protocol_of(observations), observations.rows
        contexts = _contexts(protocol)
        own = [
            (contexts[others, first], contexts[others, second])
            for others, first, second in _pairs(protocol)
        ]
        places = zip(rows["condition"], rows["step"], strict=True)
        return rows.assign(condition=[own[number - 1][step - 1] for number, step in places])

    def scored(self, conditions: pd.DataFrame) -> pd.Series:
        """Only a scale's first context has anchors. It is numbered next after the scale before."""
        is_first = (conditions["condition"] - 1).isin([0, *conditions["condition"]])
        return super().scored(conditions) | ~is_first


def _pairs(protocol: Protocol) -> list[tuple[str, str, str]]:
    """For each condition: its other labels, and its two contexts."""
    pairs = []
    for condition in protocol.conditions():
        others = dict(condition.labels)
        first, second = (
            others.pop(str(each)) for each in (protocol.across, second_column(protocol))
        )
        pairs.append((repr(others), str(first), str(second)))
    return pairs


def _contexts(protocol: Protocol) -> dict[tuple[str, str], int]:
    numbered = enumerate(_pairs(protocol), start=1)
    return {(others, first): n for n, (others, first, second) in numbered if first == second}
