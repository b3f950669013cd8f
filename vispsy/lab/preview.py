"""Each kind of screen that an observer will see, and how long the run will take, with no window."""

import itertools
import math
from dataclasses import replace

from PIL import Image

from vispsy.lab.canvas import Canvas
from vispsy.lab.controls import Controls
from vispsy.lab.display import Display, assumed_display
from vispsy.lab.experiment import sit_trial
from vispsy.lab.keys import GO_ON
from vispsy.lab.narration import Narrator
from vispsy.lab.person import FEEDBACK_SECONDS, Person
from vispsy.lab.preflight import brightest, examples
from vispsy.lab.sitting import USUAL_HZ
from vispsy.lab.stage import Flip, Stage
from vispsy.lab.store import Store
from vispsy.lab.trials import LATE

READING_SECONDS, BREAK_SECONDS = 60.0, 30.0
MOST_CONDITIONS = 60
_USUAL_SCREEN = (1920, 1080)
_ROOM = 1.4  # A screen is made this much larger than the frame, if the usual one is not.
_TRIAL = ("first", "second", "stimulus")


def screens(
    store: Store, display: Display | None, photodiode: str | None
) -> dict[str, Image.Image]:
    """By name, in the order met; then one for each condition. A person's own code draws them."""
    protocol, display = store.run.protocol, display or _roomy_display(store)
    canvas, pictures = Canvas(display, _impatient(store)), dict[str, Image.Image]()
    renamed: dict[str, str] | None = None

    def keep(flip: Flip) -> None:
        name = flip.shown if renamed is None else renamed.get(flip.shown)
        if name and name != "blank" and name not in pictures:
            pictures[name] = canvas.picture()

    stage = Stage(canvas, display, dither=protocol.dither, photodiode=photodiode, on_flip=keep)
    # With no time limit, since the clock here leaps; and one frame for each screen is enough.
    person = Person(stage, protocol.model_copy(update={"time_limit": None}), 1e-3, None)
    procedure = protocol.kind(protocol)
    narrator = Narrator(procedure, person, len(store.plan))
    for planned in store.plan[:1] + store.plan[protocol.practice :][: protocol.practice > 0]:
        background = store.scene(planned).condition.background
        narrator.before(planned, background)
        trial = sit_trial(store, procedure, planned, person)
        narrator.count(planned)
        for outcome in (1, 0):
            narrator.after(trial.model_copy(update={"outcome": outcome}))
    if protocol.time_limit:
        narrator.after(trial.model_copy(update={"response": LATE}))
    if _breaks(store):
        narrator.take_a_break(background)
    narrator.end()

    # The strongest test, in the first interval.
    shown = {each.condition: each for each in sorted(store.plan, key=lambda each: each.values)}
    for number in sorted(shown)[:MOST_CONDITIONS]:
        renamed = dict.fromkeys(_TRIAL, f"condition {number}")
        planned = shown[number]
        if protocol.kind.shows_reference:
            planned = replace(planned, block=0, swap=True)
        sit_trial(store, procedure, planned, person)
    return pictures


def duration(store: Store) -> dict[str, float]:
    """Seconds, by what they are spent on, if every planned trial is needed."""
    protocol, plan = store.run.protocol, store.plan
    scenes = {each.condition: store.scene(each) for each in plan}
    intervals = len(protocol.kind.frames(first := scenes[1], [first.grid[0]] * first.dials))
    flashes = intervals * (protocol.duration or 0) + (intervals - 1) * protocol.pause
    answer = protocol.kind.answer_seconds * (1 if protocol.kind.panels else first.dials)
    backgrounds = (scenes[each.condition].condition.background for each in plan)
    return {
        "fixation and timed intervals": len(plan) * (protocol.fixation + flashes),
        "answers": len(plan) * min(answer, protocol.time_limit or math.inf),
        "feedback": len(plan) * FEEDBACK_SECONDS * bool(protocol.feedback),
        "adaptation": protocol.adaptation * len(list(itertools.groupby(backgrounds))),
        "instructions and breaks": READING_SECONDS + _breaks(store) * BREAK_SECONDS,
    }


def _breaks(store: Store) -> int:
    blocks = itertools.groupby(each.block for each in store.plan if each.block)
    every = store.run.protocol.break_every
    return sum(math.ceil(len(list(trials)) / every) for _, trials in blocks) - 1


def _roomy_display(store: Store) -> Display:
    frames = [s.draw([value] * s.dials) for s in examples(store) for value in s.grid[[0, -1]]]
    rows, columns = (max(frame.luminance.shape[axis] for frame in frames) for axis in (0, 1))
    scale = max(1, _ROOM * columns / _USUAL_SCREEN[0], _ROOM * rows / _USUAL_SCREEN[1])
    width, height = (round(scale * each) for each in _USUAL_SCREEN)
    return assumed_display((width, height), store.run.ppd, brightest(store), USUAL_HZ)


def _impatient(store: Store) -> Controls:
    """Whenever they are kept waiting, they press the key that goes on, and one that answers."""
    keys, clock = store.run.protocol.key_map, [0.0]
    ends = keys.get("accept") or next(names for action, names in keys.items() if action != GO_ON)

    def wait(_: float) -> None:
        clock[0] += 1
        for name in {keys[GO_ON][0], ends[0]}:
            controls.press([name])
        controls.release_all()

    controls = Controls(lambda: None, lambda: clock[0], wait)
    return controls
