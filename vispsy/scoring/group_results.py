"""From observers' results to a benchmark's conditions: the means, their errors and weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vispsy._shared.arrays import Array
from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note
from vispsy.data.observations import Observations, groups_of
from vispsy.scoring.recipe import About
from vispsy.scoring.tasks.task import Reduced, Task, variance_of_means
from vispsy.statistics.group import Results, parts

MOST_CELLS = 5_000_000
# A few observers' errors are too uncertain to weight by: one near 0 would decide the link.
_FEWEST_TO_WEIGHT = 8
_UNEVEN = Note(
    "Not everyone saw each condition alike, so the group's results allow for each observer's "
    "overall level. They may differ from plain means."
)


@dataclass(frozen=True, eq=False)
class Summary:
    """`repeats` tell of the noise: the observers, or one observer's repeats of each condition."""

    conditions: pd.DataFrame
    observers: pd.DataFrame | None = None
    trials: Array | None = None
    repeats: Results | None = None
    notes: Sequence[Note] = ()


def published(observations: Observations, keys: Sequence[str], about: About) -> pd.DataFrame:
    rows = observations.rows.reset_index(drop=True)
    for missing in [key for key in keys if key not in rows]:
        raise InputError(f"{observations.source} has no column {missing}. Add it.")
    errors = rows.get("se_within", rows.get("se", math.nan))
    weight = errors**-2 if about.weighted else rows.get("weight", 1.0)
    if not np.all((weight > 0) & np.isfinite(weight)):
        raise InputError(f"{observations.source} needs an error or weight above 0 in every row.")
    return rows[keys].assign(observed=rows["response"], se=rows.get("se", math.nan), weight=weight)


def summarised(
    name: str, reduced: Reduced, keys: Sequence[str], task: Task, about: About, *, pools: bool
) -> Summary:
    """With `pools`, the responses are shares, and each counts by its trials."""
    rows = reduced.results.reset_index(drop=True).astype({"response": float})
    which = groups_of(rows, keys, sort=task.sorts_conditions).ngroup()
    names = sorted(reduced.used.rows["observer"].unique())
    if which.nunique() * len(names) > MOST_CELLS:
        raise InputError(
            f"{name} has {which.nunique():,} conditions and {len(names):,} observers, over the "
            f"limit of {MOST_CELLS:,} pairs. Split the data, or give the group's means."
        )
    counts = rows["trials"] if pools else pd.Series(1, rows.index)
    sums = pd.DataFrame({"total": rows["response"] * counts, "count": counts})
    cells = sums.groupby([which, rows["observer"]]).sum()
    observers, trials = (
        each.unstack().rename_axis(index=None, columns=None).reindex(columns=names).astype(float)
        for each in (cells["total"] / cells["count"], cells["count"])
    )
    results = Results(observers.to_numpy(), trials.to_numpy() if pools else None, about.between)
    _check_connected(name, results, names)

    conditions = rows[keys].groupby(which).first().reindex(observers.index)
    conditions["observed"], repeats = results.means(), results
    if len(names) > 1:
        conditions["se"] = results.errors()
    else:
        conditions["se"] = variance_of_means(rows.groupby(which)) ** 0.5
        in_turn = rows["response"].groupby([which, which.groupby(which).cumcount()]).mean()
        repeats = Results(in_turn.unstack().to_numpy(float), between=True)
    conditions["weight"] = task.weights(rows.groupby(which))
    if about.weighted and observers.count(axis=1).min() >= _FEWEST_TO_WEIGHT:
        # An observer's overall level shifts every condition alike, so it is no part of the error.
        errors = pd.DataFrame(results.residuals()[0]).sem(axis=1)
        conditions["weight"] = errors**-2 if (errors > 0).all() else 1.0
    return Summary(
        conditions, observers, results.trials, repeats, [_UNEVEN] * (not results.is_plain)
    )


def _check_connected(name: str, results: Results, observers: Sequence[str]) -> None:
    if not results.between and len(groups := parts(results.weights)) > 1:
        first, second = (observers[each[0]] for each in groups[:2])
        raise InputError(
            f"{name}: {first} and {second} share no condition, even through other observers, so a "
            "difference between conditions may be one between people. Score them apart; or, if "
            "people were dealt to the conditions at random, set between = true in the recipe."
        )
