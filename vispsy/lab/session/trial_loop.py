"""A run, from its next trial to its last, and what the observer is told in between."""

from collections.abc import Mapping
from datetime import datetime
from importlib.metadata import version
from typing import Any

from vispsy._shared.messages import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.software import versions
from vispsy.lab.observers.observer import Observer
from vispsy.lab.procedures.procedure import Procedure, procedure_of
from vispsy.lab.protocol.keys import GO_ON, spoken
from vispsy.lab.protocol.plan import Planned
from vispsy.lab.protocol.trial import LATE, Trial
from vispsy.lab.run_folder.record import Sitting
from vispsy.lab.run_folder.writer import RunWriter

_MOST_REPEATED = 50
_LAST_SECONDS = 2.0


def run_trials(
    writer: RunWriter,
    observer: Observer,
    sitting: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
    *,
    may_have_changed: bool = False,
) -> None:
    """Each trial is saved before anything else is shown. `sitting` has fields of `Sitting`.

    An observer that `may_have_changed` is a user's model. It first sits some saved trials again.
    """
    run, plan = writer.run, writer.plan
    procedure = procedure_of(run.protocol)
    narrator = Narrator(procedure, observer, len(plan))
    # Lazy, since whether a trial is needed depends on all before it.
    needed = (planned for planned in plan if not procedure.skips(planned))
    to_repeat = _to_repeat(writer) if may_have_changed else set()
    for trial in writer.trials():
        planned = next(needed, None)
        if planned is None or not _is_as_planned(trial, planned):
            raise InputError(
                f"{writer.folder}: trial {trial.trial} is not the one that this installation "
                "plans. Resume with the versions in run.json."
            )
        if trial.trial in to_repeat:
            _check_same_answer(
                writer, trial, procedure.sit(planned, writer.scene(planned), observer)
            )
        else:
            procedure.recall(trial)
        narrator.count(planned)
    libraries = ["questplus"] if run.origin == "simulated" else ["questplus", "psychopy"]
    installed = versions() | {name: version(name) for name in libraries}
    first = writer.saved + 1
    writer.begin(Sitting(started=now(), first_trial=first, versions=installed, **sitting or {}))

    for planned in needed:
        progress(writer.saved, len(plan))
        condition = writer.scene(planned).condition
        narrator.before(planned, condition.background)
        trial = sit_trial(writer, procedure, planned, observer)
        writer.save(trial, condition.labels)
        narrator.count(planned)
        narrator.after(trial)
    writer.finish()
    progress(len(plan), len(plan))
    narrator.end()


def sit_trial(
    writer: RunWriter, procedure: Procedure, planned: Planned, observer: Observer
) -> Trial:
    scene = writer.scene(planned)
    return Trial(
        **procedure.sit(planned, scene, observer),
        observer=writer.run.observer,
        origin=writer.run.origin,
        trial=writer.saved + 1,
        practice=not planned.block,
        block=planned.block,
        condition=planned.condition,
        swap=planned.swap,
        seed=planned.seed,
        background=scene.condition.background,
        time=now(),
    )


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _to_repeat(writer: RunWriter) -> set[int]:
    """The numbers of the latest trials, and of the last in each condition."""
    last = {trial.condition: trial.trial for trial in writer.trials()}
    return {*last.values(), *range(writer.saved, writer.saved - _MOST_REPEATED, -1)}


def _check_same_answer(writer: RunWriter, saved: Trial, fields: Mapping[str, Any]) -> None:
    if (fields["value"], fields.get("response")) != (saved.value, saved.response):
        raise InputError(
            f"{writer.folder} holds an unfinished run with another model: {writer.run.model} now "
            f"answers trial {saved.trial} differently. Restore its code and files, or choose "
            "another --out."
        )


def _is_as_planned(trial: Trial, planned: Planned) -> bool:
    return Planned(trial.block, trial.condition, trial.swap, trial.seed, planned.values) == planned


class Narrator:
    """Speaks between trials. It counts each, those of earlier sittings too, to know the place."""

    def __init__(self, procedure: Procedure, observer: Observer, planned_trials: int) -> None:
        self._procedure, self._protocol, self._observer = procedure, procedure.protocol, observer
        self._total = planned_trials - self._protocol.practice
        self._block: int | None = None
        self._done = self._in_block = 0
        self._adapted_to: float | None = None

    def count(self, planned: Planned) -> None:
        self._in_block = self._in_block + 1 if planned.block == self._block else 1
        self._block, self._done = planned.block, self._done + bool(planned.block)

    def before(self, planned: Planned, background: float) -> None:
        is_first = self._adapted_to is None
        if is_first:
            self._say("instructions", self._instructions(), background)
        if not planned.block:
            if self._block is None:
                self._say("practice", "First, some practice.", background)
        elif self._block == 0:
            self._say("start", "That was practice. Now the experiment begins.", background)
        elif not is_first and self._is_break(planned):
            self.take_a_break(background)
        if self._protocol.adaptation and background != self._adapted_to:
            self._observer.adapt(background)
        self._adapted_to = background

    def take_a_break(self, background: float) -> None:
        total = f"at most {self._total}" if self._procedure.may_skip else self._total
        self._say(
            "break", f"Take a break. You have done {self._done} of {total} trials.", background
        )

    def after(self, trial: Trial) -> None:
        asked = self._protocol.feedback
        has_feedback = trial.practice if asked is None else asked
        is_right = self._procedure.is_right(trial) if has_feedback else None
        if trial.response == LATE:
            self._observer.tell("late", "Too slow")
        elif is_right:
            self._observer.tell("correct", "Correct")
        elif is_right is not None:
            self._observer.tell("wrong", "Wrong")

    def end(self) -> None:
        background = self._protocol.background if self._adapted_to is None else self._adapted_to
        self._observer.read("end", "That is all. Thank you.", background, _LAST_SECONDS)

    def _is_break(self, planned: Planned) -> bool:
        return planned.block != self._block or self._in_block % self._protocol.break_every == 0

    def _say(self, kind: str, text: str, background: float) -> None:
        go_on = f"Press {spoken(self._protocol.key_map[GO_ON])} to go on."
        self._observer.read(kind, f"{text}\n\n{go_on}", background)

    def _instructions(self) -> str:
        protocol, lines = self._protocol, [self._procedure.how()]
        if protocol.pointer:
            lines.insert(0, "Short lines outside the picture point to the part to judge.")
        if protocol.time_limit:
            lines.append(f"You have {protocol.time_limit:g} s to answer.")
        return "\n\n".join([protocol.instructions.strip(), "\n".join(lines)])
