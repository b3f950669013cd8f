"""One condition that was written in several ways, made one again."""

from collections import defaultdict

import numpy as np
import pandas as pd

from vispsy._shared.messages import Note, alert
from vispsy.data.files.cells import meaning, spaced

_SINGLE_PRECISION = 2e-6
_ROUNDING = 1e-12
_MOST_SHOWN = 4


def same_numbers(values: pd.Series) -> pd.Series:
    """0.3 for 0.30000000000000004, and for single precision's 0.30000001192."""
    distinct = np.sort(values.dropna().unique()).astype(float)
    if not len(distinct):
        return values
    merged = np.where(np.abs(distinct) < _ROUNDING * np.abs(distinct).max(), 0, distinct)
    with np.errstate(over="ignore"):
        single = merged.astype(np.float32)
    is_single = np.isclose(single, merged, rtol=_ROUNDING, atol=0) & (merged % 1 != 0)
    merged[is_single] = single[is_single].astype(str).astype(float)
    start = end = 0
    for left in np.flatnonzero(np.isclose(merged[1:], merged[:-1], _SINGLE_PRECISION, 0)):
        # Measured from a group's first value, so that fine steps do not chain into one.
        first = start if left == end else left
        pair = merged[[first, left + 1]]
        if np.any(pair % 1) and np.isclose(pair[0], pair[1], _SINGLE_PRECISION, 0):
            start, end = first, left + 1
            merged[start : end + 1] = min(pair.tolist(), key=lambda each: len(repr(each)))
    return values.map(pd.Series(merged, distinct))


def same_labels(name: str, labels: pd.Series, observers: pd.Series) -> tuple[pd.Series, list[Note]]:
    """Each label in its commonest spelling, or a number in its shortest."""
    uses = labels.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    meanings = {label: meaning(label) for label in uses.index if isinstance(label, str)}
    numbers = {label: each for label, each in meanings.items() if isinstance(each, float)}
    meanings |= same_numbers(pd.Series(numbers, dtype=float)).to_dict()
    spellings = defaultdict(list)
    for label, each in meanings.items():
        spellings[each].append(label)
    chosen: dict[str, str] = {}
    joined, apart = [], []
    for alike in filter(lambda each: len(each) > 1, spellings.values()):
        if _are_letters(alike, labels, observers):
            apart += alike
            continue
        usual = min(alike, key=len) if alike[0] in numbers else spaced(alike[0])
        chosen |= dict.fromkeys(alike, usual)
        joined.append(" and ".join(map(repr, alike[:_MOST_SHOWN])))
    notes = kept_apart(name, apart)
    if joined:
        text = "; ".join([*joined[:_MOST_SHOWN], "and others"] if joined[_MOST_SHOWN:] else joined)
        remedy = "If they differ, give that column exact = true."
        notes.append(alert(f"Took as one {name}: {text}. {remedy}", "doubt"))
    return labels.map(lambda label: chosen.get(label, label)) if chosen else labels, notes


def alike_observers(observers: pd.Series) -> list[Note]:
    """AB and ab may be two people, and are kept so."""
    names = pd.Series(observers.unique())
    return kept_apart("observer", names[names.str.casefold().duplicated(keep=False)].tolist())


def kept_apart(name: str, labels: list[str]) -> list[Note]:
    return [alert(f"Check {name}: {', '.join(labels)} were kept apart.", "doubt")] if labels else []


def _are_letters(alike: list[str], labels: pd.Series, observers: pd.Series) -> bool:
    """An observer who saw both a and A was shown two letters."""
    if any(len(each) > 1 for each in alike):
        return False
    shown = labels.isin(alike).to_numpy()
    return bool(labels[shown].groupby(observers.to_numpy()[shown]).nunique().max() > 1)
