"""A recipe in `model_fits/`: the data that `score` and `fit` use. docs/data.md has every key."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, InstanceOf, model_validator

from vispsy._shared.messages import unknown
from vispsy._shared.parameters import Positive
from vispsy._shared.recipes import Recipe, Strict
from vispsy.data.tidy.columns import Cells
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.scoring.links import LINKS
from vispsy.scoring.tasks.task import TASKS, Task

MOST = 1000
"""Folds, and starts."""
MOST_SAMPLES = 1000


def _known_link(name: str) -> str:
    if name not in LINKS:
        raise unknown("link", name, LINKS)
    return name


LinkName = Annotated[str, AfterValidator(_known_link)]


class Bounds(Strict):
    """A free parameter's range. With `log`, the search takes equal steps in its logarithm."""

    low: float
    high: float
    log: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and len(given) >= 2 and list(given[2:]) in ([], ["log"]):
            return {"low": given[0], "high": given[1], "log": len(given) == 3}
        return given

    @model_validator(mode="after")
    def _ordered(self) -> "Bounds":
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.log and self.low <= 0:
            raise ValueError("low must be above 0 where log is true")
        return self

    def value(self, position: float) -> float:
        """The value that lies `position` of the way from low to high."""
        if self.log:
            return min(self.low * (self.high / self.low) ** position, self.high)
        return min(self.low + (self.high - self.low) * position, self.high)

    def position(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


class FitPlan(Strict):
    """docs/fitting.md describes each key."""

    model: str
    free: dict[str, Bounds] = Field(min_length=1)
    fixed: dict[str, Any] = Field(default_factory=dict)
    hold_out: str | Annotated[list[str], Field(min_length=1)] | None = None
    folds: int = Field(default=5, ge=0, le=MOST)
    per_observer: bool = False
    starts: int = Field(default=16, ge=1, le=MOST)
    steps: int = Field(default=20, ge=1)
    seed: int = Field(default=0, ge=0)
    tolerances: dict[str, Positive] = Field(default_factory=dict)
    offset_tolerance: Positive | None = None


class BenchmarkData(Strict):
    benchmark: str
    name: str | None = None
    path: Path | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)


class RunData(Strict):
    """Without `task` and `link`, runs are scored as their procedure says."""

    runs: list[Path] = Field(min_length=1)
    task: str | None = None
    link: LinkName | None = None


class About(Strict):
    """How a data set is named, scored and shown. `settings` gives the key behind each `--set`."""

    name: str | None = Field(default=None, min_length=1)
    title: str | None = None
    source: str | None = None
    measure: str | None = None
    notes: list[str] = Field(default_factory=list)
    models: list[str] | None = None
    obtain: str | None = None
    settings: dict[str, str] = Field(default={"data": "path", "samples": "samples", "seed": "seed"})

    link: LinkName | None = None
    between: bool = False
    families: str | None = None
    weighted: bool = False
    unscored: dict[str, Cells] = Field(default_factory=dict)
    batch: str | None = None
    x: str | None = None
    panel: str | None = None
    labels: dict[str, str] = Field(default_factory=dict)


class TableData:
    """A table's keys, shared out between its reader, its task and the benchmark."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        self.keys = dict(keys)
        mapping, about = (
            {k: keys[k] for k in keys if k in of.model_fields} for of in (TableMapping, About)
        )
        rest = {k: v for k, v in keys.items() if k not in mapping and k not in about}
        self.task: Task = (TASKS[str(rest["task"])] if "task" in rest else Task)(**rest)
        self.mapping, self.about = TableMapping(**mapping), About(**about)
        if self.mapping.samples > MOST_SAMPLES:
            raise ValueError(f"samples is over the limit of {MOST_SAMPLES:,}. Lower it")
        self.task.check(self.mapping)

    @property
    def record(self) -> dict[str, Any]:
        parts = (self.task, self.mapping, self.about)
        return {k: v for part in parts for k, v in part.model_dump(exclude_defaults=True).items()}


def _of_its_kind(table: Any) -> BenchmarkData | RunData | TableData:
    """Chosen here, so that a mistake is reported for the one kind that was meant."""
    if not isinstance(table, dict):
        raise ValueError("write each data set as a table, under [[data]]")
    if "benchmark" in table:
        return BenchmarkData(**table)
    return RunData(**table) if "runs" in table else TableData(table)


Data = Annotated[BenchmarkData | RunData | InstanceOf[TableData], BeforeValidator(_of_its_kind)]


class Suite(Strict):
    """The reference models of a recipe's benchmarks, which any others that are named then join."""

    title: str
    models: list[str] = Field(min_length=1)
    notes: list[str] = Field(default_factory=list)


class DataRecipe(Recipe):
    data: list[Data] = Field(min_length=1)
    suite: Suite | None = None
    fit: FitPlan | None = None
