"""Independent calls, spread over the cores or over a Dask cluster."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import cloudpickle
from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky import process_executor
from threadpoolctl import ThreadpoolController

from vispsy._shared.convergence import ConvergenceWarning, convergence_notes
from vispsy._shared.errors import InputError
from vispsy._shared.memory import OverShare, available_bytes, within_share
from vispsy._shared.parcel import Parcel
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.provenance import own_code

Result = TypeVar("Result")
Calls = Sequence[Iterable[Any]]
Workers = Callable[[Callable[..., Any], Calls], Iterator[Any]]
"""Yields `function(*each)` for each of the calls, in order, as the results arrive."""

_CONNECT_SECONDS = 10


def run_all(
    function: Callable[..., Result],
    arguments: Calls,
    *,
    jobs: int = 0,
    progress: Progress = no_progress,
) -> list[Result]:
    """`function(*each)` for each of `arguments`, in order, on `jobs` processes (0: all cores)."""
    results: list[Result] = []
    progress(0, len(arguments))
    for result in on_cores(jobs, function, arguments):
        results.append(result)
        progress(len(results), len(arguments))
    return results


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Workers]:
    """This machine's cores, or the workers of the Dask scheduler at that address."""
    if scheduler is None:
        yield partial(on_cores, jobs)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install vispsy's `cluster` extra.") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {scheduler} has no workers. Start some.") from None
        yield partial(_on_cluster, client, WeakKeyDictionary())


def on_cores(jobs: int, function: Callable[..., Result], calls: Calls) -> Iterator[Result]:
    count = (cpu_count() if jobs <= 0 else min(jobs, cpu_count())) if len(calls) > 1 else 1
    share = available_bytes() / count if count > 1 else math.inf
    pool = Parallel(n_jobs=count, return_as="generator")
    outcomes = pool(delayed(_within)(share, function, each) for each in calls)
    for done, outcome in enumerate(outcomes):
        if outcome is None:  # Those that need more run one at a time, once the workers are idle.
            for each, late in zip(calls[done:], [None, *outcomes], strict=True):
                yield _unpack(late or _call(function, each))
            return
        yield _unpack(outcome)


def _within(
    share: float, function: Callable[..., Result], arguments: Iterable[Any]
) -> tuple[Result, list[str]] | None:
    # joblib would take a worker's caches for a leak at 300 MB, and start a new one without them.
    process_executor._MAX_MEMORY_LEAK_SIZE = max(3e8, min(share / 2, 2e9))
    try:
        with within_share(share):
            return _call(function, arguments)
    except OverShare:
        return None


def _on_cluster(
    client: Any, sent: MutableMapping[Parcel, Any], function: Callable[..., Result], calls: Calls
) -> Iterator[Result]:
    """A parcel may hold megabytes of images, so it travels once, and each task refers to it."""
    futures = []
    for each in map(list, calls):
        parcels = {place: one for place, one in enumerate(each) if isinstance(one, Parcel)}
        for parcel in parcels.values():
            if parcel not in sent:
                # As a task, which Dask runs again if its worker dies. Scattered data would be lost.
                sent[parcel] = client.submit(partial(bytes, cloudpickle.dumps(parcel)), pure=False)
        others = [None if isinstance(one, Parcel) else one for one in each]
        # Bound in a partial, the arguments reach the worker as they are: Dask would search tuples.
        task = partial(_call_if_same, own_code(), function, others, list(parcels))
        futures.append(client.submit(task, *(sent[one] for one in parcels.values()), pure=False))
    return (_unpack(future.result()) for future in futures)


def _call_if_same(
    code: str,
    function: Callable[..., Result],
    others: Sequence[Any],
    places: Sequence[int],
    *packed: bytes,
) -> tuple[Result, list[str]]:
    if code != own_code():
        raise InputError("a Dask worker has another version of vispsy. Install this one there.")
    parcels = dict(zip(places, map(cloudpickle.loads, packed), strict=True))
    return _call(function, [parcels.get(place, one) for place, one in enumerate(others)])


def _call(function: Callable[..., Result], arguments: Iterable[Any]) -> tuple[Result, list[str]]:
    # One thread a call: workers do not fight for cores, and sums round alike wherever they run.
    with _thread_pools().limit(limits=1), convergence_notes() as notes:
        return function(*arguments), notes


@cache
def _thread_pools() -> ThreadpoolController:
    # Finding the libraries takes longer than many a call does. scipy loads its own only on use.
    import_module("scipy.linalg")
    return ThreadpoolController()


def _unpack(outcome: tuple[Result, list[str]]) -> Result:
    result, notes = outcome
    for note in notes:
        warnings.warn(note, ConvergenceWarning, stacklevel=2)
    return result
