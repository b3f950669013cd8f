"""A recipe in `model_fits/`: the data that `score` and `fit` use. docs/data.md has every key."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, InstanceOf

from vispsy._shared.recipes import Recipe, Strict
from vispsy.data.mapping import Cells
from vispsy.data.table_mapping import TableMapping
from vispsy.scoring.fit_plan import FitPlan
from vispsy.scoring.link import Link
from vispsy.scoring.tasks.task import TASKS, Task

MOST_SAMPLES = 1000


class BenchmarkData(Strict):
    benchmark: str
    name: str | None = None
    path: Path | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)


class RunData(Strict):
    runs: list[Path] = Field(min_length=1)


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

    link: Link | None = None
    between: bool = False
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
