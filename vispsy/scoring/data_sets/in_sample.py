"""Whether a model was fitted to the data that it is scored on. The data decide, not their name."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vispsy._shared.messages import InputError
from vispsy.models.contract.entrant import Entrant
from vispsy.models.contract.model import agree
from vispsy.models.contract.stored_fit import Trace
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.data_set import built_in, built_in_benchmarks
from vispsy.scoring.data_sets.trace import share_a_series
from vispsy.scoring.scores.contenders import History, held_out
from vispsy.stimulus import Array


def history_of(entrant: Entrant, benchmark: Benchmark, readouts: Array) -> History:
    """Held-out readouts serve only while the data, and the model's answers, are what they were."""
    if not (entrant.fitted_on and is_in_sample(entrant, benchmark)):
        return History(is_fitted=bool(entrant.fitted_on))
    history = History(True, True, len(entrant.fit.free) if entrant.fit else None)
    for kept in entrant.fit.held_out if entrant.fit else ():
        is_same = kept.checksum == held_out_checksum(benchmark, kept.fold)
        if is_same and agree(
            _readouts(kept.fitted), np.where(np.isinf(readouts), np.inf, readouts)
        ):
            by_fold = {name: _readouts(each) for name, each in kept.by_fold.items()}
            model = held_out(benchmark, readouts, kept.fold, by_fold, kept.leverage)
            return replace(history, held_out=model)
    return history


def held_out_checksum(benchmark: Benchmark, fold: Sequence[str]) -> str:
    """With no `fold` for the conditions the folds are observers, so it matters who gave what."""
    checksum: str = benchmark.record["checksum"]
    if len(fold) or benchmark.observers is None:
        return checksum
    text = benchmark.observers.to_csv(float_format="%.9g", lineterminator="\n")
    return hashlib.sha256((checksum + text).encode()).hexdigest()


def _readouts(stored: list[float | None]) -> Array:
    return np.array([np.inf if each is None else each for each in stored])


def is_in_sample(entrant: Entrant, benchmark: Benchmark) -> bool:
    """The benchmark's name decides only for a fit that kept no trace, of no built-in study."""
    known = entrant.fit.data if entrant.fit else {}
    traces = [trace for each in known.values() for trace in each]
    for name in entrant.fitted_on:
        if name not in known and name in built_in_benchmarks():
            traces.append(_built_in_trace(name))
        elif name not in known and name == benchmark.name:
            return True
    return any(_overlap(benchmark.trace, each) for each in traces)


def _built_in_trace(name: str) -> Trace:
    data_set = built_in(name)
    try:
        return data_set.build({}).trace
    except InputError:  # It may need files.
        return Trace(study=data_set.table.about.source)


def _overlap(a: Trace, b: Trace) -> bool:
    # Means cannot be checked against some of the trials behind them, so there the citation serves.
    unchecked = a.has_observers != b.has_observers or not (a.series and b.series)
    study = a.study if a.study == b.study else None
    if study and (unchecked or (not a.has_observers and _is_shipped_rounded(study))):
        return True
    return share_a_series(a, b)


def _is_shipped_rounded(study: str) -> bool:
    """A built-in study's own figures have fewer digits than its file, so their hashes differ."""
    tables = (built_in(name).table for name in built_in_benchmarks())
    return any(table.mapping.summary and table.about.source == study for table in tables)
