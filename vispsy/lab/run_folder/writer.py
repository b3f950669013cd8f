"""The run folder, open for writing. A trial is on the disk when `save` returns."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from io import FileIO
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError
from vispsy._shared.progress import Progress
from vispsy.lab.protocol.conditions import Condition
from vispsy.lab.protocol.plan import Planned, plan_trials
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.protocol.trial import Trial
from vispsy.lab.run_folder.record import (
    RUN,
    TRIALS,
    Run,
    Sitting,
    header_line,
    read_run,
    read_trials,
    trial_line,
)
from vispsy.lab.run_folder.saved_pixels import (
    SAVED_PIXELS,
    SavedPixels,
    read_saved_pixels,
    save_pixels,
)
from vispsy.stimuli.registry import Generator

_TORN = "torn-lines.txt"
_BYTES_PER_TRIAL = 4096
_OBSERVER = re.compile(r"\w([\w .'-]{0,62}\w)?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MUST_MATCH = {
    "observer": "another observer",
    "session": "another --session",
    "origin": "other data: calibrated, pilot and simulated trials do not mix",
    "model": "another model",
    "model_parameters": "other model parameters",
    "seed": "another --seed",
    "display": "another display profile",
}


def check_observer(name: str) -> None:
    """An observer's name is also a folder's, on any system."""
    if not _OBSERVER.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        raise InputError(
            f"--observer {name[:80]!r} cannot name a folder. Use up to 64 letters, digits and _, "
            "with spaces, dots, hyphens and apostrophes only inside."
        )


class RunWriter:
    def __init__(self, folder: Path, file: FileIO, run: Run, home: Path | None = None) -> None:
        self.folder, self._file, self.run = folder, file, run
        self.saved, self._end = 0, 0
        self.pixels: SavedPixels | None = None
        if not (folder / RUN).exists():
            if os.fstat(file.fileno()).st_size:
                raise InputError(f"{folder} has a {TRIALS} without a {RUN}. Choose another --out.")
            return
        earlier = read_run(folder)
        for _, end in read_trials(folder / TRIALS, earlier.protocol.columns):
            self.saved, self._end = self.saved + 1, end
        earlier.check_count(folder, self.saved)
        if self.saved:
            self.pixels = read_saved_pixels(folder)
            if self.pixels and home and not earlier.finished:
                self.pixels.check_files(home)
            _check_resumes(folder, earlier, run)
            details = earlier.participant | run.participant
            self.run = earlier.model_copy(update={"participant": details})

    @cached_property
    def plan(self) -> list[Planned]:
        return plan_trials(self.run.protocol, self.run.observer, self.run.seed, self.run.session)

    @cached_property
    def _conditions(self) -> list[Condition]:
        return self.run.protocol.conditions()

    def scene(self, planned: Planned) -> Scene:
        run, condition = self.run, self._conditions[planned.condition - 1]
        return Scene(run.protocol, condition, run.ppd, planned.seed, planned.swap, self.pixels)

    def save_pixels(
        self, home: Path, functions: Mapping[str, Generator], progress: Progress
    ) -> None:
        """Those of the user's own stimuli, before the first trial."""
        if not self.saved:
            scenes = list(map(self.scene, self.plan))
            self.pixels = save_pixels(self.folder, scenes, home, functions, progress)

    def trials(self) -> Iterator[Trial]:
        """Those saved so far."""
        if self.saved:
            for trial, _ in read_trials(self.folder / TRIALS, self.run.protocol.columns):
                yield trial

    def begin(self, sitting: Sitting) -> None:
        needed = 2**20 + (self.run.planned_trials - self.saved) * _BYTES_PER_TRIAL
        if shutil.disk_usage(self.folder).free < needed:
            raise InputError(
                f"the disk of {self.folder} is too full for this run, which needs "
                f"{needed / 1e6:.0f} MB. Free some space."
            )
        with self._stopping_clearly():
            self._drop_torn_line()
            self._record(sittings=(*self.run.sittings, sitting))
            if not self.saved:
                self._append(header_line(self.run.protocol.columns))

    def save(self, trial: Trial, labels: Mapping[str, Any]) -> None:
        with self._stopping_clearly():
            self._append(trial_line(trial, labels))
        self.saved += 1

    def finish(self) -> None:
        with self._stopping_clearly():
            # Staircases that stopped early have left some planned trials out.
            self._record(finished=True, planned_trials=self.saved)

    def _drop_torn_line(self) -> None:
        self._file.seek(max(self._end - 1, 0))
        last = self._file.read(1) if self._end else b"\n"
        torn = self._file.readall()
        if self.saved and torn.strip():
            with (self.folder / _TORN).open("ab") as kept:
                kept.write(torn + b"\n")
        self._file.truncate(self._end)
        if last != b"\n":
            self._append(b"\n")

    def _append(self, line: bytes) -> None:
        # Writing to a file that was deleted or replaced succeeds, and keeps nothing.
        now, opened = (self.folder / TRIALS).stat(), os.fstat(self._file.fileno())
        if not os.path.samestat(now, opened) or opened.st_size != self._end:
            raise OSError(errno.ESTALE, f"another program changed {TRIALS}")
        try:
            rest = line
            while rest:
                rest = rest[self._file.write(rest) :]
            _sync(self._file.fileno())
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._end)
            raise
        self._end += len(line)

    def _record(self, **changes: Any) -> None:
        self.run = self.run.model_copy(update=changes)
        draft = self.folder / f".{RUN}.new"
        with draft.open("wb") as file:
            file.write(self.run.model_dump_json(indent=2, by_alias=True).encode() + b"\n")
            file.flush()
            _sync(file.fileno())
        draft.replace(self.folder / RUN)
        _sync_folder(self.folder)
        _sync_folder(self.folder.resolve().parent)

    @contextmanager
    def _stopping_clearly(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            full = error.errno == errno.ENOSPC
            raise InputError(
                f"cannot write to {self.folder}: {'the disk is full' if full else error.strerror}. "
                f"The run stopped with {self.saved} trials saved. "
                f"{'Free some space' if full else 'Mend that'}, and run the same command to go on."
            ) from None


@contextmanager
def open_run(folder: Path, run: Run, home: Path | None = None) -> Iterator[RunWriter]:
    """Take the folder for this process alone. Its trials do not change before `Store.begin`.

    `home` is the protocol's folder, where any images that it names are, if that is known.
    """
    existed = (folder / TRIALS).exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = FileIO(folder / TRIALS, "a+")
    except OSError as error:
        reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {folder}: {reason}. Choose another --out.") from None
    locked = False
    try:
        with file:
            locked = _lock(file)
            if not locked:
                raise InputError(f"another vispsy is running in {folder}. Stop it, or wait for it.")
            yield RunWriter(folder, file, run, home)
    finally:
        with suppress(OSError):  # A run that was refused leaves nothing behind.
            if locked and not existed and not (folder / TRIALS).stat().st_size:
                (folder / TRIALS).unlink()
                shutil.rmtree(folder / SAVED_PIXELS, ignore_errors=True)
                folder.rmdir()


def _check_resumes(folder: Path, earlier: Run, run: Run) -> None:
    if earlier.finished:
        raise InputError(
            f"{folder} holds a finished run, which is never overwritten. For this observer's next, "
            f"give --session {earlier.session + 1}."
        )
    if not earlier.model_parameters:  # Format 1 began by recording only a dataclass's.
        run = run.model_copy(update={"model_parameters": {}})
    reasons = [
        why for key, why in _MUST_MATCH.items() if getattr(earlier, key) != getattr(run, key)
    ]
    if reasons:
        raise InputError(
            f"{folder} holds an unfinished run with {reasons[0]}. Resume it as it began "
            f"({RUN} has the settings), or choose another --out."
        )
    if not earlier.protocol.same_as(run.protocol):
        changed = [key for key, value in run.protocol if value != getattr(earlier.protocol, key)]
        names = ", ".join(changed).replace("table", "conditions") or "factors"
        raise InputError(
            f"{folder} holds an unfinished run with another protocol (changed: {names}). To finish "
            f"it as it began, give {folder} in place of the protocol. Or choose another --out."
        )


def _lock(file: FileIO) -> bool:
    """The system frees this lock when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(2**31 - 2)  # Far past the end, so that others can still read the trials.
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _sync(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # There, fsync stops at the drive's cache.
        import fcntl

        with suppress(OSError):  # Network drives cannot do this.
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network drives cannot sync a folder.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
