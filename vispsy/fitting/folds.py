"""Which conditions are held out together."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vispsy._shared.errors import InputError, unknown
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.fit_plan import FitPlan

# A line through two points has no error left to measure.
_FEWEST_TO_TRAIN = 3


def assign_folds(benchmarks: Sequence[Benchmark], plan: FitPlan) -> list[pd.Series]:
    """For each benchmark, the name of each condition's fold."""
    column = plan.hold_out
    tables = [benchmark.conditions.reset_index(drop=True) for benchmark in benchmarks]
    if column is None:
        names = [f"fold {number + 1}" for number in range(plan.folds)]
    elif having := [table[table["scored"]] for table in tables if column in table]:
        names = list(_named(pd.concat(having), column).unique())
    else:
        raise unknown("hold_out column", column, tables[0].columns)

    rng = np.random.default_rng(plan.seed)
    folds = []
    for benchmark, table in zip(benchmarks, tables, strict=True):
        if column is not None and column in table:
            fold = _named(table, column)
        else:
            # Scored conditions are dealt first, so that each fold gets an even share of them.
            order = np.lexsort((rng.random(len(table)), ~table["scored"].to_numpy(bool)))
            fold = pd.Series(np.resize(names, len(table)), index=order).sort_index()
        sizes = fold[table["scored"]].value_counts()
        if (left := sizes.sum() - max(sizes, default=0)) < _FEWEST_TO_TRAIN:
            raise InputError(
                f"holding out a fold of {benchmark.name} leaves {left} conditions to fit, and "
                f"{_FEWEST_TO_TRAIN} are needed. Add conditions, or change folds or hold_out."
            )
        folds.append(fold)
    return folds


def _named(table: pd.DataFrame, column: str) -> pd.Series:
    return table[column].map(lambda value: f"{column} {value}")
