"""What every readout has, the questions that a task can put to a model, and a worker's answer.

Workers import this, so it does not import statsmodels.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, warnings_as_notes
from vispsy._shared.parallel import Parcel
from vispsy.data.observations import by_values
from vispsy.data.row_stimulus import Row
from vispsy.models.contract.model import Model
from vispsy.stimulus import Array, Stimulus

Noise = Literal["frozen", "fresh"]
Ends = tuple[Sequence[Row], Sequence[Row]]
"""The conditions whose mean is a scale's 0, and those whose mean is its 1."""


@dataclass(frozen=True)
class Shown:
    """One picture of a condition, with the targets that were judged in it.

    `level` names the value at which it is drawn, where the condition leaves that to the observer.
    """

    stimulus: Stimulus
    targets: Sequence[str] = ()
    level: str = ""


class Readout:
    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        """A prediction for each of these rows of a benchmark's conditions.

        It is infinite where none is enough, as for a threshold that is never reached.
        """
        raise NotImplementedError

    def example(self, row: Row) -> Stimulus:
        """One picture that stands for this condition."""
        raise NotImplementedError

    def shown(self, row: Row) -> dict[str, Shown]:
        """Every picture of this condition, by its part in the trial. The main one is first."""
        return {"stimulus": Shown(self.example(row))}

    def as_asked(self, model: Model) -> Model:
        """The model with whatever this readout sets in it."""
        return model

    def notes(self) -> Sequence[Note]:
        """How a model is read, for the report."""
        return ()

    def difference(self, column: str, sides: Sequence[Any]) -> "Readout":
        """Its value where `column` has the first of two values, less that at the second."""
        return Subtracted(self, column, sides)


class Questions(Protocol):
    """Readouts on one source's stimuli. With these, a task need not know a table from a run.

    `level` is the generator's parameter that a task runs along. A run knows its own.
    """

    def magnitude(self, surround: float | None) -> Readout:
        """The response in the judged target; or in the second picture's, less the first's."""

    def magnitude_alone(self) -> Readout:
        """The same for one of a trial's pictures, described by its columns without their prefix."""

    def setting(self, level: str, ends: tuple[float, float] | None) -> Readout:
        """The value, between the dial's `ends`, that the model would set."""

    def threshold(self, level: str, noise: Noise) -> Readout:
        """In dB."""

    def sensitivity(self, level: str, noise: Noise) -> Readout:
        """d′ for the test at the row's level."""

    def contrast_match(self, level: str) -> Readout:
        """In dB: the contrast at which the second pattern looks as strong as the first."""
        raise InputError("these trials match no contrasts. Choose another task.")

    def distance(self, sign: int) -> Readout:
        """From the first picture to the second."""
        raise InputError("these trials compare no images. Choose another task.")


@dataclass(frozen=True)
class Derived(Readout):
    """One that is computed from another's values."""

    readout: Readout

    def example(self, row: Row) -> Stimulus:
        return self.readout.example(row)

    def shown(self, row: Row) -> dict[str, Shown]:
        return self.readout.shown(row)

    def as_asked(self, model: Model) -> Model:
        return self.readout.as_asked(model)

    def notes(self) -> Sequence[Note]:
        return self.readout.notes()


@dataclass(frozen=True)
class Subtracted(Derived):
    column: str
    sides: Sequence[Any]

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        first, second = (self.readout(model, rows.assign(**{self.column: s})) for s in self.sides)
        is_reached = np.isfinite(first) & np.isfinite(second)
        return np.subtract(first, second, out=np.full(len(rows), np.inf), where=is_reached)

    def example(self, row: Row) -> Stimulus:
        return self.readout.example({**row, self.column: self.sides[0]})

    def shown(self, row: Row) -> dict[str, Shown]:
        sides = {side: self.readout.shown({**row, self.column: side}) for side in self.sides}
        return {
            f"{self.column}={side}" + f", {name}" * (len(own) > 1): picture
            for side, own in sides.items()
            for name, picture in own.items()
        }


@dataclass(frozen=True)
class Scaled(Derived):
    """From 0 to 1 between each scale's `ends`. The columns `scales` tell one from another.

    With a direction, a model whose response falls is seen to fall. Differences have none.
    """

    scales: Sequence[str]
    ends: Mapping[tuple[Any, ...], Ends]
    has_direction: bool = True

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        result = np.zeros(len(rows))
        for scale, own in by_values(rows.reset_index(drop=True), self.scales).items():
            lows, highs = self.ends[scale]
            together = self.readout(model, pd.DataFrame([*lows, *highs, *own.to_dict("records")]))
            low, high, values = np.split(together, np.cumsum([len(lows), len(highs)]))
            if span := high.mean() - low.mean():
                result[own.index] = (values - low.mean()) / (
                    abs(span) if self.has_direction else span
                )
        return result


@dataclass(frozen=True, eq=False)
class Answer:
    """A model's readouts for some conditions, and its warnings while it gave them."""

    readouts: Array
    notes: list[Note]


@dataclass(frozen=True)
class Failure:
    """A model gave no answer."""

    label: str
    reason: str

    def __str__(self) -> str:
        return f"{self.label}: {self.reason}"


def attempt(readout: Parcel, model: Parcel, rows: pd.DataFrame, label: str) -> Answer | Failure:
    """A search wanders into parameters at which a model has no answer. That must not end it."""
    try:
        with warnings_as_notes() as notes:
            values = np.asarray(readout.open()(model.open(), rows), dtype=float)
    except InputError as error:
        return Failure(label, str(error))
    if np.isnan(values).any():
        return Failure(label, "it gives no prediction in some conditions.")
    return Answer(values, notes)
