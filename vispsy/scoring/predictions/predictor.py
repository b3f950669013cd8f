"""Models' readouts on benchmarks: from the cache, or else from the workers."""

import weakref
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from vispsy._shared.digest import digest
from vispsy._shared.messages import InputError, Note, alert, counted
from vispsy._shared.parallel import Parcel, Workers, on_cores
from vispsy._shared.progress import Progress, no_progress
from vispsy.models.contract.entrant import Entrant
from vispsy.models.contract.model import agree, is_built_in
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.predictions.cache import Cache, stimuli_keys
from vispsy.scoring.readouts.brightness import DRAWN
from vispsy.scoring.readouts.readout import Answer, Failure, attempt
from vispsy.stimulus import Array

_MOST_BATCHES = 200


@dataclass(frozen=True, eq=False)
class _Batch:
    """Conditions that share work. `key` is empty if they are not to be kept."""

    benchmark: Benchmark
    readout: Parcel
    rows: pd.DataFrame
    columns: pd.Index
    key: str


@dataclass(frozen=True, eq=False)
class _Job:
    label: str
    key: str
    model: Parcel
    batch: _Batch
    is_users: bool
    cache: Cache | None

    @property
    def name(self) -> tuple[str, str, _Batch]:
        return self.label, self.key, self.batch


class Predictor:
    """A model's readouts are one vector: the conditions of each benchmark in turn.

    A readout is infinite where a threshold is never reached. It is NaN where the model gives no
    answer, and `failures` then holds the reason.
    """

    def __init__(self, benchmarks: Sequence[Benchmark], cache: Cache | None, pool: Workers) -> None:
        self._cache, self._pool = cache, pool
        self._batches: list[_Batch] = []
        self._size = 0
        for benchmark in benchmarks:
            self._add(benchmark)
        self._answers: dict[tuple[str, str, _Batch], Answer] = {}
        self._is_current: dict[tuple[str, str, str], bool] = {}
        self._reused: Counter[str] = Counter()
        self._notes: dict[Note, None] = {}
        self.failures: dict[tuple[str, str], Failure] = {}
        weakref.finalize(self, DRAWN.clear)

    def __call__(
        self,
        entrants: Sequence[Entrant],
        progress: Progress = no_progress,
        *,
        required: Collection[Entrant] = (),
    ) -> Array:
        """A row for each entrant. The failure of one that is `required` is an error."""
        rows = [list(self._jobs(each)) for each in entrants]
        # Batch by batch, so that a worker still has the stimuli when the next model comes.
        jobs = [job for in_turn in zip(*rows, strict=True) for job in in_turn]
        self._restore([job for job in jobs if self._is_open(job)])
        left = list({job.name: job for job in jobs if self._is_open(job)}.values())
        progress(0, len(left))
        for done, (job, answer) in enumerate(self._attempts(left), start=1):
            if isinstance(answer, Answer):
                self._answers[job.name] = answer
                if job.cache:
                    job.cache.put(job.key, job.batch.key, job.is_users, answer)
            elif any(job.label == each.label for each in required):
                raise InputError(str(answer))
            else:
                self.failures[job.label, job.key] = answer
            progress(done, len(left))
        readouts = np.full((len(entrants), self._size), np.nan)
        for readout, own in zip(readouts, rows, strict=True):
            for job in own:
                if known := self._answers.get(job.name):
                    readout[job.batch.columns] = known.readouts
                    self._notes |= dict.fromkeys(known.notes)
        return readouts

    @property
    def notes(self) -> list[Note]:
        """The models' warnings, and what was done with a user's kept predictions."""
        reused = [
            f"Reused {counted(count, 'kept prediction')} of {label}, once a few had been computed "
            "again and found the same."
            for label, count in self._reused.items()
        ]
        return [*self._notes, *(alert(text, "cache") for text in reused)]

    def _add(self, benchmark: Benchmark) -> None:
        conditions = benchmark.conditions.reset_index(drop=True)
        is_users = benchmark.drawn_from == "code"
        in_turn = conditions.index * min(_MOST_BATCHES, len(conditions)) // max(len(conditions), 1)
        batches = [rows for _, rows in conditions.groupby(benchmark.batch or in_turn, dropna=False)]
        is_kept = self._cache_for(is_users) is not None
        keys = stimuli_keys(benchmark, batches) if is_kept else [""] * len(batches)
        readout = Parcel(benchmark.predict, has_users_code=is_users)
        for rows, key in zip(batches, keys, strict=True):
            self._batches.append(_Batch(benchmark, readout, rows, self._size + rows.index, key))
        self._size += len(conditions)

    def _jobs(self, entrant: Entrant) -> Iterator[_Job]:
        is_users = not is_built_in(entrant.model)
        key, model = digest(entrant.model), Parcel(entrant.model, has_users_code=is_users)
        for batch in self._batches:
            has_code = is_users or batch.benchmark.drawn_from == "code"
            yield _Job(entrant.label, key, model, batch, has_code, self._cache_for(has_code))

    def _is_open(self, job: _Job) -> bool:
        return job.name not in self._answers and (job.label, job.key) not in self.failures

    def _cache_for(self, is_users: bool) -> Cache | None:
        is_asked = self._cache is not None and self._cache.keeps_users_code
        return self._cache if is_asked or not is_users else None

    def _restore(self, jobs: Sequence[_Job]) -> None:
        """A user's code may have changed since any earlier command, so each one's work is tried."""
        doubtful = defaultdict(list)
        for job in jobs:
            if kept := job.cache and job.cache.get(job.key, job.batch.key, job.is_users):
                answer, command = kept
                if job.is_users:
                    doubtful[job.label, job.batch.benchmark.name, command].append((job, answer))
                else:
                    self._answers[job.name] = answer
        for origin, answers in doubtful.items():
            label = origin[0]
            if origin not in self._is_current:
                self._is_current[origin] = self._come_out_again(answers)
            if self._is_current[origin]:
                self._answers |= {job.name: answer for job, answer in answers}
                self._reused[label] += sum(len(answer.readouts) for _, answer in answers)
            else:
                text = f"The kept predictions of {label} are out of date, and were computed again."
                self._notes[alert(text, "cache")] = None

    def _come_out_again(self, answers: Sequence[tuple[_Job, Answer]]) -> bool:
        """Whether a low, a middling and a high readout do."""
        conditions = []
        for job, kept in answers:
            # An anchor, or a threshold that is never reached, stays the same through most changes.
            tells = job.batch.rows["scored"].to_numpy(bool) & np.isfinite(kept.readouts)
            conditions += [(kept.readouts[row], job, row) for row in np.flatnonzero(tells)]
        conditions.sort(key=lambda each: each[0])
        expected = {}
        for value, job, row in conditions[:: max((len(conditions) - 1) // 2, 1)]:
            alone = replace(job.batch, rows=job.batch.rows.iloc[[row]])
            expected[replace(job, batch=alone)] = [value]
        again = dict(self._attempts(list(expected)))
        return bool(again) and all(
            isinstance(new, Answer) and agree(new.readouts, expected[job])
            for job, new in again.items()
        )

    def _attempts(self, jobs: Sequence[_Job]) -> Iterator[tuple[_Job, Answer | Failure]]:
        sent = [job for job in jobs if job.model.can_travel and job.batch.readout.can_travel]
        here = [job for job in jobs if not (job.model.can_travel and job.batch.readout.can_travel)]
        for label in dict.fromkeys(job.label for job in here):
            text = f"{label} ran on one core: it, or the generator, holds what cannot be pickled."
            self._notes[alert(text, "method")] = None
        for some, pool in ((sent, self._pool), (here, partial(on_cores, 1))):
            calls = [(job.batch.readout, job.model, job.batch.rows, job.label) for job in some]
            yield from zip(some, pool(attempt, calls) if calls else (), strict=True)
