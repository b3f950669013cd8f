"""What every task has. Nothing outside `tasks` asks which task it is dealing with."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from pydantic import Field

from vispsy._shared.messages import Note
from vispsy._shared.recipes import Strict
from vispsy._shared.registry import Registry
from vispsy.data.observations import Observations
from vispsy.data.observe import Wanted
from vispsy.data.row_stimulus import PICTURES
from vispsy.data.tidy.recipe_keys import TableMapping, refuse_first
from vispsy.scoring.benchmark import Axes, Measure
from vispsy.scoring.readouts.readout import Questions, Readout
from vispsy.statistics.series import Series

VARIANCE, FREEDOM = "(variance)", "(freedom)"
_MOST_PANELS = 9


class Function(Strict):
    """Options of `fit_psychometric`. Those not given take the task's usual values."""

    guess: Annotated[float, Field(ge=0, lt=0.9)] | Literal["lapse", "free"] | None = None
    lapse: float | None = Field(default=None, ge=0, le=0.1)
    sigmoid: Literal["normal", "logistic", "gumbel"] | None = None
    criterion: float | None = Field(default=None, gt=0, lt=1)


@dataclass(frozen=True, eq=False)
class Reduced:
    """Observers' results.

    Attributes:
        used: the observations, less those that could not be used.
        results: the task's columns, `observer` and `response`, with repeats not yet averaged. A
            `VARIANCE` of each is used where observers are few. It is taken as exact, unless it has
            its degrees of `FREEDOM`.
        tables: what else the task found for each observer, by a file's name.
    """

    used: Observations
    results: pd.DataFrame
    series: Sequence[Series] = ()
    notes: Sequence[Note] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


class Task(Strict):
    """It serves tables and runs alike. Its fields are its keys in a recipe."""

    most_pictures: ClassVar[int] = 1
    needs_level: ClassVar[bool] = False
    sorts_conditions: ClassVar[bool] = True
    shares_noise: ClassVar[bool] = False
    """Whether one trial moves the results of several conditions, as an anchor's does."""

    task: str
    level: str | None = None
    log: bool | None = None
    psychometric: Function = Function()

    def check(self, mapping: TableMapping) -> None:
        """Raise ValueError if the table's mapping does not suit the task."""
        refuse_first(
            {
                f"first and second do not apply to a {self.task}": (
                    mapping.is_pair and self.most_pictures < 2
                ),
                f"third does not apply to a {self.task}": mapping.third and self.most_pictures < 3,
                f"a {self.task} needs level: the name of what varies along it": (
                    self.needs_level and self.level is None
                ),
                f"level must be one of {', '.join(mapping.columns)}": (
                    self.level is not None and not self.level_columns(list(mapping.columns))
                ),
            }
        )

    def wanted(self, keys: Sequence[str]) -> Wanted:
        return Wanted(numbers=self.level_columns(keys))

    def columns(self, observations: Observations) -> list[str]:
        """The columns that tell the benchmark's conditions apart."""
        return list(observations.keys)

    def measure(self, observations: Observations) -> Measure:
        raise NotImplementedError

    def reduce(self, observations: Observations) -> Reduced:
        return Reduced(observations, observations.rows)

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        """`ask` knows the stimuli, whatever their source."""
        raise NotImplementedError

    def weights(self, results: Any) -> pd.Series | float:
        """Each condition's weight in the link. `results` are grouped by condition."""
        return 1.0

    def scored(self, observations: Observations, conditions: pd.DataFrame) -> pd.Series | bool:
        """Which conditions count. `conditions` has the keys alone."""
        return True

    def batch(self, keys: Sequence[str]) -> str | None:
        """A column whose rows share images, and so are best computed together."""
        return None

    def axes(self, conditions: pd.DataFrame) -> Axes:
        """One column along the figure's axis and one across its panels, if two at most vary."""
        counts, levels = conditions.nunique(), self.level_columns(list(conditions))
        varying = [name for name in conditions if counts[name] > 1]
        varying.sort(key=lambda name: (name not in levels, -counts[name]))
        fits = len(varying) == 1 or (len(varying) == 2 and counts[varying[1]] <= _MOST_PANELS)
        return Axes(varying[0], varying[1:], bool(self.log)) if fits else Axes(log_x=bool(self.log))

    def level_columns(self, keys: Sequence[str]) -> list[str]:
        """One, or one for each picture of a trial."""
        names = (f"{prefix}{self.level}" for prefix in ("", *PICTURES))
        return [name for name in names if self.level and name in keys]

    def beside_level(self, keys: Sequence[str]) -> list[str]:
        return [key for key in keys if key not in self.level_columns(keys)]


def variance_of_means(groups: Any) -> pd.Series:
    """From the results' own variances where they have them, and else from their spread."""
    spread = groups["response"].var()
    if VARIANCE in groups.obj:
        spread = groups[VARIANCE].mean().fillna(spread)
    return spread / groups.size()


def freedom_of_means(groups: Any) -> pd.Series:
    """The degrees of freedom of `variance_of_means`."""
    of_spread = groups.size() - 1.0
    if VARIANCE not in groups.obj:
        return of_spread
    own = groups[FREEDOM].sum() if FREEDOM in groups.obj else math.inf
    return of_spread.mask(groups[VARIANCE].count() > 0, own)


def noise_of_means(groups: Any) -> tuple[pd.Series, pd.Series]:
    """`variance_of_means` and its degrees of freedom, as the tests take them.

    A run shows each condition on both sides. What the side does is no noise, so it is taken out
    wherever a side was repeated.
    """
    rows, variance, freedom = groups.obj, variance_of_means(groups), freedom_of_means(groups)
    if VARIANCE in rows or "swap" not in rows:
        return variance, freedom
    which, responses = groups.ngroup().to_numpy(), rows["response"]
    of_side = responses.groupby([which, rows["swap"].to_numpy()]).transform("mean")
    squares = ((responses - of_side) ** 2).groupby(which).sum().set_axis(variance.index)
    left = groups.size() - groups["swap"].nunique()
    return variance.mask(left > 0, squares / left / groups.size()), freedom.mask(left > 0, left)


TASKS: Registry[Task] = Registry("task", "vispsy.scoring.tasks")
