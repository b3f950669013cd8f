"""A recipe in `model_fits/`: the data that `score` and `fit` use. docs/data.md has every key."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from vispsy._shared.recipes import Recipe, Strict
from vispsy.analysis.fitting.plan import FitPlan
from vispsy.data.mapping import Cells, Column, ColumnOrValue, NamedColumn, NamedObserver, Scalar
from vispsy.data.numerals import Decimal

Task = Literal["match", "scale", "choice", "threshold", "staircase"]


class BenchmarkData(Strict):
    benchmark: str
    name: str | None = None
    path: Path | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)


class RunData(Strict):
    runs: list[Path] = Field(min_length=1)


class Function(Strict):
    """Options of `fit_psychometric`. Those not given take the task's usual values."""

    guess: Annotated[float, Field(ge=0, lt=0.9)] | Literal["lapse", "free"] | None = None
    lapse: float | None = Field(default=None, ge=0, le=0.1)
    sigmoid: Literal["normal", "logistic", "gumbel"] | None = None
    criterion: float | None = Field(default=None, gt=0, lt=1)


class TableData(Strict):
    task: Task
    response: NamedColumn
    observer: NamedObserver | None = None

    path: Path | None = None
    files: str | None = Field(default=None, min_length=1)
    encoding: str | None = None
    decimal: Decimal | None = None
    sheet: str | None = None
    only: dict[str, Cells] = Field(default_factory=dict)
    exclude: dict[str, Cells] = Field(default_factory=dict)

    stimulus: str | None = None
    parameters: dict[str, ColumnOrValue] = Field(default_factory=dict)
    first: dict[str, ColumnOrValue] = Field(default_factory=dict)
    second: dict[str, ColumnOrValue] = Field(default_factory=dict)
    conditions: dict[str, NamedColumn] = Field(default_factory=dict)
    difference: dict[str, tuple[Scalar, Scalar]] = Field(default_factory=dict, max_length=1)
    level: str | None = None
    log: bool | None = None
    psychometric: Function = Function()
    samples: int = Field(default=10, ge=1)

    name: str | None = Field(default=None, min_length=1)
    title: str | None = None
    source: str | None = None
    measure: str | None = None
    notes: list[str] = Field(default_factory=list)
    models: list[str] | None = None
    simulated: bool = False

    @property
    def is_threshold(self) -> bool:
        return self.task in ("threshold", "staircase")

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that tell conditions apart, by their names in the results."""
        parts = {"": self.parameters, "first_": self.first, "second_": self.second}
        return {
            prefix + name: value
            for prefix, part in parts.items()
            for name, value in part.items()
            if isinstance(value, Column)
        } | self.conditions

    @property
    def level_columns(self) -> list[str]:
        """One, or two where the level is the second stimulus's less the first's."""
        names = (self.level, f"first_{self.level}", f"second_{self.level}")
        return [name for name in names if name in self.columns]

    @model_validator(mode="after")
    def _coherent(self) -> "TableData":
        pair = self.first or self.second
        clash = self.conditions.keys() & self.parameters.keys() | self.columns.keys() & _RESERVED
        faults = {
            "no column describes the conditions. Name one under parameters or conditions": (
                not self.columns
            ),
            "parameters, first and second describe a stimulus. Name its generator as stimulus": (
                self.stimulus is None and (self.parameters or pair)
            ),
            f"the name {min(clash, default='')} is taken. Choose another": clash,
            "a choice is between two stimuli. Describe them under first and second": (
                self.task == "choice" and self.stimulus and not pair
            ),
            f"first and second do not apply to a {self.task}": (
                pair and self.task not in ("match", "choice")
            ),
            "difference applies to a match without first and second": (
                self.difference and (pair or self.task != "match")
            ),
            "difference must name one of the columns under parameters or conditions": (
                self.difference.keys() - self.columns.keys()
            ),
            f"a {self.task} needs level: the name of what varies along it": (
                self.level is None
                and (self.task in ("scale", "staircase") or (self.is_threshold and self.stimulus))
            ),
            f"level must be one of {', '.join(self.columns)}": (
                self.level is not None and self.task != "threshold" and not self.level_columns
            ),
            "level is what the response measures, so it cannot also come from a column": (
                self.task == "threshold" and self.level_columns
            ),
        }
        for message, found in faults.items():
            if found:
                raise ValueError(message)
        return self


_RESERVED = {
    *("benchmark", "model", "observer", "response", "simulated", "trials", "note"),
    *("observed", "se", "weight", "scored", "predicted", "linked"),
}
Data = BenchmarkData | RunData | TableData


def _of_its_kind(table: Any) -> Data:
    """Chosen here, so that a mistake is reported for the one kind that was meant."""
    keys = table if isinstance(table, dict) else {}
    kind = BenchmarkData if "benchmark" in keys else RunData if "runs" in keys else TableData
    return kind.model_validate(table)


class DataRecipe(Recipe):
    data: list[Annotated[Data, BeforeValidator(_of_its_kind)]] = Field(min_length=1)
    fit: FitPlan | None = None
