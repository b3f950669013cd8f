"""`Benchmark`: what observers did, and how a model's response is read out to predict it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.registry import Registry
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus

Readout = Callable[[Model, pd.DataFrame], Array]
Link = Literal["line", "offset"]
"""From prediction to data: a straight line, or, where both are in one unit, a shift alone."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Benchmark:
    """A set of conditions, with the observers' result in each.

    Attributes:
        source: who collected the data.
        measure: what was observed, in `unit`.
        conditions: a row each: the condition's own columns, `observed`, `se` (NaN if unknown),
            `weight` in the link, and `scored` (false for a row that is only shown).
        ceiling: the best r that the data's own noise allows, or NaN if that is unknown.
        predict: a model's readout for some rows of `conditions`. It must pickle.
        observers: each observer's own `observed`, a column each and a row per condition, with
            NaN where one was not tested. None if only the group's figures are known.
        simulated: whether the data came from simulated observers.
        batch: a column whose rows share work, and so go to `predict` together.
        kinds: the kinds of model that the readout applies to.
        x, panel: the columns along the figure's axis and across its panels. Without `x` the
            figure shows the data against the prediction.
        labels: axis labels for those columns.
        examples: stimuli to show in the report, by caption.
        notes: what a reader needs to judge the scores.
    """

    name: str
    title: str
    source: str
    measure: str
    unit: str
    conditions: pd.DataFrame
    ceiling: float
    predict: Readout
    default_models: Sequence[str]
    observers: pd.DataFrame | None = None
    simulated: bool = False
    batch: str | None = None
    kinds: Sequence[str] = ("brightness",)
    link: Link = "line"
    x: str | None = None
    log_x: bool = False
    panel: str | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, Stimulus] = field(default_factory=dict)
    notes: Sequence[str] = ()


BENCHMARKS: Registry[Benchmark] = Registry("benchmark", "vispsy.analysis.benchmarks")
