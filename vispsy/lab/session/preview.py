"""Each kind of screen that an observer will see, and how long the run will take, with no window."""

import itertools
import math
from dataclasses import replace

from PIL import Image

from vispsy.lab.display.profile import Display, assumed_display
from vispsy.lab.observers.person import FEEDBACK_SECONDS, Person
from vispsy.lab.procedures.procedure import procedure_of
from vispsy.lab.protocol.keys import GO_ON
from vispsy.lab.protocol.trial import LATE
from vispsy.lab.run_folder.writer import RunWriter
from vispsy.lab.screen.controls import Controls
from vispsy.lab.screen.offscreen import Offscreen
from vispsy.lab.screen.stage import Flip, Stage
from vispsy.lab.session.checks import brightest, examples
from vispsy.lab.session.sitting import USUAL_HZ
from vispsy.lab.session.trial_loop import Narrator, sit_trial

READING_SECONDS, BREAK_SECONDS = 60.0, 30.0
MOST_CONDITIONS = 60
_USUAL_SCREEN = (1920, 1080)
_ROOM = 1.4  # A screen is made this much larger than the frame, if the usual one is not.
_TRIAL = ("first", "second", "stimulus")


def screens(
    writer: RunWriter, display: Display | None, photodiode: str | None
) -> dict[str, Image.Image]:
    """By name, in the order met; then one for each condition. A person's own code draws them."""
    protocol, display = writer.run.protocol, display or _roomy_display(writer)
    screen, pictures = Offscreen(display, _impatient(writer)), dict[str, Image.Image]()
    renamed: dict[str, str] | None = None

    def keep(flip: Flip) -> None:
        name = flip.shown if renamed is None else renamed.get(flip.shown)
        if name and name != "blank" and name not in pictures:
            pictures[name] = screen.picture()

    stage = Stage(screen, display, dither=protocol.dither, photodiode=photodiode, on_flip=keep)
    # With no time limit, since the clock here leaps; and one frame for each screen is enough.
    person = Person(stage, protocol.model_copy(update={"time_limit": None}), 1e-3, None)
    procedure = procedure_of(protocol)
    narrator = Narrator(procedure, person, len(writer.plan))
    for planned in writer.plan[:1] + writer.plan[protocol.practice :][: protocol.practice > 0]:
        background = writer.scene(planned).condition.background
        narrator.before(planned, background)
        trial = sit_trial(writer, procedure, planned, person)
        narrator.count(planned)
        for outcome in (1, 0):
            narrator.after(trial.model_copy(update={"outcome": outcome}))
    if protocol.time_limit:
        narrator.after(trial.model_copy(update={"response": LATE}))
    if _breaks(writer):
        narrator.take_a_break(background)
    narrator.end()

    # The strongest test, in the first interval.
    shown = {each.condition: each for each in sorted(writer.plan, key=lambda each: each.values)}
    for number in sorted(shown)[:MOST_CONDITIONS]:
        renamed = dict.fromkeys(_TRIAL, f"condition {number}")
        planned = shown[number]
        if protocol.rules.shows_reference:
            planned = replace(planned, block=0, swap=True)
        sit_trial(writer, procedure, planned, person)
    return pictures


def duration(writer: RunWriter) -> dict[str, float]:
    """Seconds, by what they are spent on, if every planned trial is needed."""
    protocol, plan = writer.run.protocol, writer.plan
    scenes = {each.condition: writer.scene(each) for each in plan}
    first = scenes[1]
    intervals = len(procedure_of(protocol).frames(first, [first.grid[0]] * first.dials))
    flashes = intervals * (protocol.duration or 0) + (intervals - 1) * protocol.pause
    answer = protocol.rules.answer_seconds * (1 if protocol.rules.panels else first.dials)
    backgrounds = (scenes[each.condition].condition.background for each in plan)
    return {
        "fixation and timed intervals": len(plan) * (protocol.fixation + flashes),
        "answers": len(plan) * min(answer, protocol.time_limit or math.inf),
        "feedback": len(plan) * FEEDBACK_SECONDS * bool(protocol.feedback),
        "adaptation": protocol.adaptation * len(list(itertools.groupby(backgrounds))),
        "instructions and breaks": READING_SECONDS + _breaks(writer) * BREAK_SECONDS,
    }


def _breaks(writer: RunWriter) -> int:
    blocks = itertools.groupby(each.block for each in writer.plan if each.block)
    every = writer.run.protocol.break_every
    return sum(math.ceil(len(list(trials)) / every) for _, trials in blocks) - 1


def _roomy_display(writer: RunWriter) -> Display:
    frames = [s.draw([value] * s.dials) for s in examples(writer) for value in s.grid[[0, -1]]]
    rows, columns = (max(frame.luminance.shape[axis] for frame in frames) for axis in (0, 1))
    scale = max(1, _ROOM * columns / _USUAL_SCREEN[0], _ROOM * rows / _USUAL_SCREEN[1])
    width, height = (round(scale * each) for each in _USUAL_SCREEN)
    return assumed_display((width, height), writer.run.ppd, brightest(writer), USUAL_HZ)


def _impatient(writer: RunWriter) -> Controls:
    """Whenever they are kept waiting, they press the key that goes on, and one that answers."""
    keys, clock = writer.run.protocol.key_map, [0.0]
    ends = keys.get("accept") or next(names for action, names in keys.items() if action != GO_ON)

    def wait(_: float) -> None:
        clock[0] += 1
        for name in {keys[GO_ON][0], ends[0]}:
            controls.press([name])
        controls.release_all()

    controls = Controls(lambda: None, lambda: clock[0], wait)
    return controls
