"""`Benchmark`: what observers did, and how a model's response is read out to predict it."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.registry import Registry
from vispsy.models.registry import Model
from vispsy.stimulus import Stimulus

if TYPE_CHECKING:
    from vispsy.analysis.series import Series

Readout = Callable[[Model, pd.DataFrame], Array]
Link = Literal["line", "offset", "probit"]
"""From prediction to data: a straight line; a shift alone, where both are in one unit; or a
cumulative normal, where the data are proportions and each `weight` is a number of trials."""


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
        psychometric: the psychometric functions behind `observed`, if there are any.
        simulated: whether the data came from simulated observers.
        batch: a column whose rows share work, and so go to `predict` together.
        kinds: the kinds of model that the readout applies to.
        x, panel: the columns along the figure's axis and across its panels. Without `x` the
            figure shows the data against the prediction.
        labels: axis labels for those columns.
        examples: stimuli to show in the report, by caption.
        notes: what a reader needs to judge the scores.
        parameters, mapping: what it was built from, filled in by whoever loads it.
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
    psychometric: Sequence["Series"] = ()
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
    parameters: Mapping[str, Any] = field(default_factory=dict)
    mapping: Mapping[str, Any] | None = None

    @property
    def record(self) -> dict[str, Any]:
        """For `results.json`: the settings, and a checksum that changes with the data."""
        text = self.conditions.to_csv(float_format="%.9g", lineterminator="\n")
        mapping = {} if self.mapping is None else {"mapping": self.mapping}
        return {**self.parameters, **mapping, "checksum": hashlib.sha256(text.encode()).hexdigest()}


BENCHMARKS: Registry[Benchmark] = Registry("benchmark", "vispsy.analysis.benchmarks")
