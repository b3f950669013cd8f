"""Independent calls, spread over the cores or over a Dask cluster."""

import io
import math
import sys
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, MutableMapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from importlib import import_module
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import cloudpickle
from joblib import Parallel, cpu_count, delayed
from joblib.externals.loky import process_executor
from threadpoolctl import ThreadpoolController

from vispsy._shared.memory import OverShare, available_bytes, within_share
from vispsy._shared.messages import InputError, Note, warn_again, warnings_as_notes
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.software import is_users_module, own_code

Result = TypeVar("Result")
Calls = Sequence[Iterable[Any]]
Workers = Callable[[Callable[..., Any], Calls], Iterator[Any]]
"""Yields `function(*each)` for each of the calls, in order, as the results arrive."""

_CONNECT_SECONDS = 10
_LOCKS = {type(new()): new for new in (threading.Lock, threading.RLock)}


class Parcel:
    """Takes a user's code to a worker, whose own copy might be newer, older or missing.

    Attributes:
        can_travel: false if a user's code holds something that cannot be pickled.
    """

    def __init__(self, content: Any, *, has_users_code: bool = False) -> None:
        self._content, self._name = content, uuid.uuid4()
        self._packed = _with_its_code(content) if has_users_code else None
        self.can_travel = self._packed is not None or not has_users_code

    def open(self) -> Any:
        if isinstance(self._content, InputError):
            raise self._content
        return self._content

    def __reduce__(self) -> tuple[Any, ...]:
        if self._packed is None:
            return Parcel, (self._content,)
        return _unpacked, (self._name, self._packed)


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A worker gets new locks. Before Python 3.12, every `cached_property` holds one."""
        new = _LOCKS.get(type(value))
        return (new, ()) if new else super().reducer_override(value)


def _with_its_code(content: Any) -> bytes | None:
    already = cloudpickle.list_registry_pickle_by_value()
    names = [name for name in list(sys.modules) if is_users_module(name) and name not in already]
    modules = [sys.modules[name] for name in names if sys.modules[name].__name__ == name]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        _Packer(packed := io.BytesIO()).dump(content)
        return packed.getvalue()
    except Exception:  # A module may hold an open file, or anything else.
        return None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@lru_cache(maxsize=8)
def _unpacked(name: uuid.UUID, packed: bytes) -> Parcel:
    """Once for each parcel's `name`, so that a model keeps what it has loaded between calls."""
    try:
        return Parcel(cloudpickle.loads(packed))
    except Exception as error:  # Raised here, it would end the worker.
        fault = f"a worker cannot load it: {type(error).__name__}: {error}"
        return Parcel(InputError(f"{fault}. Install what it needs there, or use --jobs 1."))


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
) -> tuple[Result, list[Note]] | None:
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
) -> tuple[Result, list[Note]]:
    if code != own_code():
        raise InputError("a Dask worker has another version of vispsy. Install this one there.")
    parcels = dict(zip(places, map(cloudpickle.loads, packed), strict=True))
    return _call(function, [parcels.get(place, one) for place, one in enumerate(others)])


def _call(function: Callable[..., Result], arguments: Iterable[Any]) -> tuple[Result, list[Note]]:
    # One thread a call: workers do not fight for cores, and sums round alike wherever they run.
    with _thread_pools().limit(limits=1), warnings_as_notes() as notes:
        return function(*arguments), notes


@cache
def _thread_pools() -> ThreadpoolController:
    # Finding the libraries takes longer than many a call does. scipy loads its own only on use.
    import_module("scipy.linalg")
    return ThreadpoolController()


def _unpack(outcome: tuple[Result, list[Note]]) -> Result:
    result, notes = outcome
    warn_again(notes)
    return result
