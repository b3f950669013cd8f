"""Which conditions are held out together."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.fit_plan import MOST, FitPlan

WHOLE = "benchmark"
"""As `hold_out`, it holds out each data set in turn."""
# A line through two points has no error left to measure.
_FEWEST_TO_TRAIN = 3


def assign_folds(benchmarks: Sequence[Benchmark], plan: FitPlan) -> list[pd.Series]:
    """For each benchmark, the name of each condition's fold."""
    tables = [
        each.conditions.reset_index(drop=True).assign(**{WHOLE: each.name}) for each in benchmarks
    ]
    wanted = held_out_columns(plan)
    for column in wanted:
        if not any(column in table for table in tables):
            raise unknown("hold_out column", column, tables[0].columns)
    groups = [_groups(table, wanted) for table in tables]
    scored = [g[t["scored"]] for g, t in zip(groups, tables, strict=True) if g is not None]
    names = list(pd.concat(scored).unique()) if scored else []
    dealt = {name: name for name in names}
    if not isinstance(plan.hold_out, str):
        # Groups of different columns share folds, or each would cost a fit of its own.
        folds = [f"fold {number + 1}" for number in range(plan.folds)]
        dealt, names = dict(zip(names, np.resize(folds, len(names)).tolist(), strict=True)), folds
    if len(names) > MOST:
        raise InputError(f"hold_out makes {len(names):,} folds, over the limit of {MOST:,}.")

    rng = np.random.default_rng(plan.seed)
    assigned = []
    for group, table in zip(groups, tables, strict=True):
        if group is None:
            # Scored conditions are dealt first, so that each fold gets an even share of them.
            order = np.lexsort((rng.random(len(table)), ~table["scored"].to_numpy(bool)))
            assigned.append(pd.Series(np.resize(names, len(table)), index=order).sort_index())
        else:
            assigned.append(group.map(dealt).fillna(group))
    _check_enough(benchmarks, [f[t["scored"]] for f, t in zip(assigned, tables, strict=True)])
    return assigned


def held_out_columns(plan: FitPlan) -> list[str]:
    return [plan.hold_out] if isinstance(plan.hold_out, str) else plan.hold_out or []


def _groups(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series | None:
    column = next((each for each in columns if each in table), None)
    return None if column is None else table[column].map(lambda value: f"{column} {value}")


def _check_enough(benchmarks: Sequence[Benchmark], folds: Sequence[pd.Series]) -> None:
    """A data set may be held out whole, if others are left to fit."""
    has_others = pd.concat(folds).nunique() > 1
    for benchmark, fold in zip(benchmarks, folds, strict=True):
        left = len(fold) - max(fold.value_counts(), default=0)
        if left < _FEWEST_TO_TRAIN and (left or not has_others or len(fold) <= _FEWEST_TO_TRAIN):
            raise InputError(
                f"holding out a fold of {benchmark.name} leaves {left} conditions to fit, and "
                f"{_FEWEST_TO_TRAIN} are needed. Add conditions, or change folds or hold_out."
            )
