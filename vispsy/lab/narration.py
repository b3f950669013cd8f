"""What an observer is told between trials."""

from vispsy.lab.keys import GO_ON, spoken
from vispsy.lab.observer import Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import Procedure
from vispsy.lab.trials import LATE, Trial

_LAST_SECONDS = 2.0


class Narrator:
    """It is shown each trial in turn, those of earlier sittings too, and so knows the place."""

    def __init__(self, procedure: Procedure, observer: Observer, planned_trials: int) -> None:
        self._procedure, self._protocol, self._observer = procedure, procedure.protocol, observer
        self._total = planned_trials - self._protocol.practice
        self._block: int | None = None
        self._done = self._in_block = 0
        self._adapted_to: float | None = None

    def count(self, planned: Planned) -> None:
        self._in_block = 1 + self._in_block * (planned.block == self._block)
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
        total = f"{'at most ' * self._procedure.may_skip}{self._total}"
        self._say(
            "break", f"Take a break. You have done {self._done} of {total} trials.", background
        )

    def after(self, trial: Trial) -> None:
        asked = self._protocol.feedback
        if trial.response == LATE:
            self._observer.tell("late", "Too slow")
        elif (trial.practice if asked is None else asked) and (
            right := self._procedure.is_right(trial)
        ) is not None:
            self._observer.tell(*(("correct", "Correct") if right else ("wrong", "Wrong")))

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
