"""Means and spreads that stand among the data, as if they were observers."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

_CENTRE = r"means?|averages?|avg|medians?|mittelwert|moyenne"
_SCOPE = r"grand|group|overall|all|geo(metric)?|arithmetic|observers?|subjects?|participants?|obs"
_FILLER = r"of|over|across|the|data|results?|values?|n"
_OTHER = (
    r"(sub)?totals?|summary|pooled|combined|overall|group|variance|st ?dev|std ?(dev|err(or)?)|"
    r"standard (deviation|error)|minimum|maximum|all (observers|subjects|participants)"
)
_BESIDE = rf"(({_SCOPE}|{_FILLER}) ?)*"
_SURE = re.compile(rf"{_BESIDE}({_CENTRE}|{_OTHER}) ?{_BESIDE}")
_Statistic = Callable[[Any], pd.Series]
# These are people's names and initials too, so only their numbers can tell.
_SPREADS: dict[str, _Statistic] = {
    **dict.fromkeys(("sd", "std"), lambda others: others.std()),
    **dict.fromkeys(("se", "sem"), lambda others: others.sem()),
    "ci": lambda others: 1.96 * others.sem(),
    "var": lambda others: others.var(),
}
_EXACT: dict[str, _Statistic] = {
    **dict.fromkeys(("all", "av", "ave", "m"), lambda others: others.mean()),
    **dict.fromkeys(("n", "count"), lambda others: others.count()),
    "sum": lambda others: others.sum(),
    "min": lambda others: others.min(),
    "max": lambda others: others.max(),
}


def is_summary(label: str) -> bool:
    """Mean, (mean), Mean*, group_average and their like."""
    return len(label) < 60 and bool(_SURE.fullmatch(_words(label)))


def may_be_summary(label: str) -> bool:
    """SD, Max and their like."""
    return _statistic(label) in _SPREADS or _statistic(label) in _EXACT


def is_spread(label: str) -> bool:
    return _statistic(label) in _SPREADS


def summary_labels(observers: pd.Series, figures: Callable[[], pd.DataFrame]) -> list[str]:
    """Those of `observers` that are none. `figures` gives each row's `condition` and `value`."""
    labels = list(observers.dropna().unique())
    sure, unsure = list(filter(is_summary, labels)), list(filter(may_be_summary, labels))
    if len(sure) + len(unsure) == len(labels) and sure:  # The table has only the group's figures.
        centre = next((each for each in sure if re.search(_CENTRE, _words(each))), sure[0])
        return [label for label in labels if label != centre]
    if not unsure:
        return sure
    rows = figures().assign(observer=observers.to_numpy())
    means = rows.groupby(["observer", "condition"])["value"].mean().dropna()
    who = means.index.get_level_values("observer")

    def agrees(label: str) -> bool:
        # Of the doubtful labels, those of one letter are the likeliest to be people's.
        apart = [label, *sure, *(each for each in unsure if len(each) > 1)]
        others = means[~who.isin(apart)]
        own = means[who == label].droplevel("observer")
        return _agrees(label, own, others.groupby("condition"), bool(sure))

    return [*sure, *filter(agrees, unsure)]


def _agrees(label: str, own: pd.Series, others: Any, has_mean: bool) -> bool:
    if own.empty or not others.ngroups or others.count().max() < 2:
        return has_mean and is_spread(label)
    expected = (_SPREADS | _EXACT)[_statistic(label)](others)
    miss, size = (own - expected).abs().mean(), np.abs(expected).mean()
    if not is_spread(label):
        # An observer can be the highest throughout, but not equal to the highest of the others.
        return bool(miss <= 0.002 * size)
    is_nearer = miss < (own - others.mean()).abs().mean()
    return bool(own.min() >= 0 and is_nearer and (has_mean or miss <= 0.25 * size))


def _words(label: str) -> str:
    """Less its signs, and any remark such as (n = 3). `group 2` may well be a label."""
    words = re.sub(r"\(?\bn ?= ?\d+\)?", "", label.casefold())
    return " ".join(re.findall(r"[^\W_]+", words))


def _statistic(label: str) -> str:
    return re.sub(r" |95", "", _words(label))
