"""How a model is asked about the stimuli that a table describes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError
from vispsy.data.row_stimulus import Row, RowStimulus, TableStimuli
from vispsy.models.contract.model import Model, sees_colour
from vispsy.models.readouts.discrimination import distance_from
from vispsy.scoring.readouts.brightness import MatchingLevel, MeanResponse
from vispsy.scoring.readouts.contrast import ContrastThreshold, Detectability, MatchingContrast
from vispsy.scoring.readouts.readout import Noise, Questions, Readout, Shown
from vispsy.stimulus import Array, Stimulus


class TableQuestions(Questions):
    def __init__(self, stimuli: TableStimuli) -> None:
        self._judged, self._first = stimuli.judged, stimuli.first

    def magnitude(self, surround: float | None) -> Readout:
        return MeanResponse(self._judged, self._first, surround=surround)

    def magnitude_alone(self) -> Readout:
        return MeanResponse(self._judged.without_prefix("second_"), None)

    def setting(self, level: str, ends: tuple[float, float] | None) -> Readout:
        assert self._first  # The task has checked its recipe.
        assert ends
        return MatchingLevel(self._first, self._judged, level, ends)

    def threshold(self, level: str, noise: Noise) -> Readout:
        return ContrastThreshold(self._in_noise(noise).with_fixed(level, 0), level, noise)

    def sensitivity(self, level: str, noise: Noise) -> Readout:
        return Detectability(self._in_noise(noise), level, noise)

    def contrast_match(self, level: str) -> Readout:
        assert self._first
        return MatchingContrast(self._judged, level, standard=self._first)

    def distance(self, sign: int) -> Readout:
        return _Distance(self._judged, self._first or self._judged, sign)

    def _in_noise(self, noise: Noise) -> RowStimulus:
        if noise == "fresh" and len(self._judged.samples) < 2:
            raise InputError(
                'noise = "fresh" needs 2 or more samples, and a generator whose seed is not given '
                "under parameters."
            )
        return self._judged


@dataclass(frozen=True)
class _Distance(Readout):
    view: RowStimulus
    reference: RowStimulus
    sign: int

    def __call__(self, model: Model, rows: pd.DataFrame) -> Array:
        distances, last = [], None
        views = (self.reference, self.view)
        before, after = (_in_colour(each) if sees_colour(model) else each for each in views)
        for row in rows.to_dict("records"):
            if last != self.reference.parameters(row):
                last, reference = self.reference.parameters(row), before.draw(row)
                measure = distance_from(model, reference)
            first, second = (" ".join(str(row[c]) for c in view.columns.values()) for view in views)
            try:
                distances.append(measure(_beside(reference, after, row)))
            except InputError as error:
                raise InputError(f"{first} and {second}: {error}") from None
        return self.sign * np.array(distances)

    def example(self, row: Row) -> Stimulus:
        return _in_colour(self.view).draw(row)

    def shown(self, row: Row) -> dict[str, Shown]:
        reference = _in_colour(self.reference).draw(row)
        image = _beside(reference, _in_colour(self.view), row)
        return {"image": Shown(image), "reference": Shown(reference)}


def _beside(reference: Stimulus, view: RowStimulus, row: Row) -> Stimulus:
    """One white for both, or a file of luminances would be scaled by its own maximum."""
    white = {"white": reference.white} if reference.parameters.get("white", 1) is None else {}
    return view.draw(row, **white)


def _in_colour(view: RowStimulus) -> RowStimulus:
    """Image files keep their colour, unless the recipe says otherwise."""
    is_open = view.generator == "image" and "colour" not in {**view.fixed, **view.columns}
    return view.with_fixed("colour", True) if is_open else view
