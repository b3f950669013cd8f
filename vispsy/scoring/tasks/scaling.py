"""A perceptual scale from comparisons, by maximum likelihood: triads (MLDS) and pairs (MLCM).

A column with a prefix for each picture, such as `first_surround`, tells the pictures of one scale
apart. Any other column tells one scale from another.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from vispsy._shared.messages import Note
from vispsy.data.observations import Observations, by_values
from vispsy.data.row_stimulus import PICTURES
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.scoring.benchmark import Measure
from vispsy.scoring.links import Identity
from vispsy.scoring.readouts.readout import Ends, Questions, Readout, Scaled
from vispsy.scoring.tasks.binary import Binary, positive_answers
from vispsy.scoring.tasks.task import TASKS, VARIANCE, Reduced
from vispsy.statistics.probit import PAIR, TRIAD, fit_scale


@TASKS.register("pairs")
class Pairs(Binary):
    """The response says which picture has more. The first context, as sorted, holds 0 and 1."""

    most_pictures: ClassVar[int] = 2
    needs_level: ClassVar[bool] = True
    shares_noise: ClassVar[bool] = True
    weights_in_trial: ClassVar[Sequence[int]] = PAIR
    has_direction: ClassVar[bool] = True
    method: ClassVar[str] = (
        "Each observer's scale is fitted by conjoint measurement, with a value for every level in "
        "every context. Each scale, a model's too, is 0 at the first context's lowest level and 1 "
        "at its highest."
    )

    def check(self, mapping: TableMapping) -> None:
        super().check(mapping)
        own = self._of_each_picture(list(mapping.columns))
        given = {name for prefix in PICTURES for name in mapping.parts[prefix]}
        if missing := sorted({str(self.level), *given} - set(own)):
            columns = " and ".join(prefix + missing[0] for prefix in self._prefixes)
            raise ValueError(
                f"{self.task} needs a column of {missing[0]} for each picture. Give one under each "
                f"picture's parameters or, with no stimulus, give {columns} under conditions"
            )

    def columns(self, observations: Observations) -> list[str]:
        own, level = self._of_each_picture(observations.keys), str(self.level)
        bare = {prefix + name: name for prefix in self._prefixes for name in own}
        names = dict.fromkeys(bare.get(key, key) for key in observations.keys)
        return [*(name for name in names if name != level), level]

    def measure(self, observations: Observations) -> Measure:
        notes = [Note(f"{self.method} A model sees each picture by itself.")]
        return Measure("Scale", "of the range", Identity(), notes=notes)

    def reduce(self, observations: Observations) -> Reduced:
        self.check_answers(observations, '"first" or "second"')
        rows = self.in_order(observations).reset_index(drop=True)
        own, scales = self._of_each_picture(observations.keys), self._scales(observations)
        found, unfitted = [], np.zeros(len(rows), dtype=bool)
        for values, on_scale in by_values(rows, scales).items():
            pictures = [on_scale[[prefix + name for name in own]] for prefix in self._prefixes]
            every = pd.concat([each.set_axis(own, axis=1) for each in pictures])
            cells = every.drop_duplicates().sort_values(own).reset_index(drop=True)
            places = every.groupby(own).ngroup().to_numpy().reshape(len(pictures), -1).T
            top = len(self._first_context(cells, own)) - 1
            for observer, chosen in on_scale.groupby("observer").indices.items():
                trials = on_scale.iloc[chosen]
                scale = fit_scale(
                    places[chosen],
                    positive_answers(trials),
                    self.weights_in_trial,
                    count=len(cells),
                    top=top,
                    trials=trials["trials"],
                )
                if scale is None or not (self.has_direction or scale.values[top] > 0):
                    unfitted[trials.index] = True
                    continue
                whose = {"observer": observer, **dict(zip(scales, values, strict=True))}
                figures = {"scale": scale.values, "se": scale.errors, "noise": scale.noise}
                found.append(cells.assign(**whose, **figures))
        reason = "the observer's trials are too few, or too erratic, to give a scale"
        used = observations.without(unfitted, reason)
        table = pd.concat(found, ignore_index=True)
        results = table.assign(response=table["scale"], **{VARIANCE: table["se"] ** 2})
        shown = ["observer", *observations.shown(self.columns(observations)), *figures]
        return Reduced(used, results, tables={"scales": table[shown]})

    def in_order(self, observations: Observations) -> pd.DataFrame:
        """The rows, with their pictures in the order that `weights_in_trial` takes."""
        return observations.rows

    def scored(self, observations: Observations, conditions: pd.DataFrame) -> pd.Series:
        """A scale's two ends are the same for every model."""
        ends = [row for pair in self._ends(observations, conditions).values() for (row,) in pair]
        return pd.Series(
            [row not in ends for row in conditions.to_dict("records")], conditions.index
        )

    def readout(
        self, ask: Questions, observations: Observations, conditions: pd.DataFrame
    ) -> Readout:
        ends = self._ends(observations, conditions[self.columns(observations)])
        return Scaled(ask.magnitude_alone(), self._scales(observations), ends, self.has_direction)

    @property
    def _prefixes(self) -> Sequence[str]:
        return PICTURES[: self.most_pictures]

    def _of_each_picture(self, keys: Sequence[str]) -> list[str]:
        """The contexts and then the level, without their prefixes."""
        names = [key.removeprefix("first_") for key in keys if key.startswith("first_")]
        own = [name for name in names if all(prefix + name in keys for prefix in self._prefixes)]
        return sorted(own, key=lambda name: name == self.level)

    def _scales(self, observations: Observations) -> list[str]:
        own = self._of_each_picture(observations.keys)
        return [name for name in self.columns(observations) if name not in own]

    def _first_context(self, cells: pd.DataFrame, own: Sequence[str]) -> pd.DataFrame:
        return next(iter(by_values(cells, own[:-1]).values())).sort_values(own[-1])

    def _ends(
        self, observations: Observations, conditions: pd.DataFrame
    ) -> dict[tuple[object, ...], Ends]:
        own, ends = self._of_each_picture(observations.keys), {}
        for scale, cells in by_values(conditions, self._scales(observations)).items():
            rising = self._first_context(cells, own).to_dict("records")
            ends[scale] = (rising[:1], rising[-1:])
        return ends


@TASKS.register("triads")
class Triads(Pairs):
    """The response says which pair of neighbours differs more: the first, or the second."""

    most_pictures: ClassVar[int] = 3
    weights_in_trial: ClassVar[Sequence[int]] = TRIAD
    has_direction: ClassVar[bool] = False
    method: ClassVar[str] = (
        "Each observer's scale is fitted by difference scaling, with noise of one size throughout. "
        "Each scale, a model's too, runs from 0 at the lowest level to 1 at the highest."
    )

    def check(self, mapping: TableMapping) -> None:
        super().check(mapping)
        if len(self._of_each_picture(list(mapping.columns))) > 1:
            raise ValueError(
                "the pictures of a triad differ only in level. Move the rest to parameters"
            )

    def in_order(self, observations: Observations) -> pd.DataFrame:
        """Rising, so that an answer of 1 is the higher pair."""
        rows, names = observations.rows, self.level_columns(observations.keys)[-3:]
        steps = np.diff(rows[names].to_numpy(float))
        fault = "the second level must lie between the other two. Check the order of the columns."
        observations.refuse(steps[:, 0] * steps[:, 1] <= 0, fault)
        rising = dict(zip(names, np.sort(rows[names].to_numpy()).T, strict=True))
        return rows.assign(
            **rising, response=rows["response"].mask(steps[:, 0] < 0, 1 - rows["response"])
        )
