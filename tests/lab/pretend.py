"""A screen that flips at 100 Hz by a clock of its own, and a scripted person in front of it."""

import heapq
import itertools
from dataclasses import dataclass, field

import numpy as np

from tests.lab.examples import display, write_protocol
from vispsy._shared.recipes import read_recipe
from vispsy.lab.observers.person import Person
from vispsy.lab.protocol.plan import plan_trials
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.run_folder.record import Run
from vispsy.lab.run_folder.writer import open_run
from vispsy.lab.screen.controls import Controls, EscapePressedError
from vispsy.lab.screen.stage import Stage
from vispsy.lab.session.trial_loop import run_trials

SCREEN = display(refresh_hz=100)
_READ = ("instructions", "practice", "start", "break")


@dataclass
class Seen:
    image: np.ndarray | None = None
    boxes: list = field(default_factory=list)
    texts: list = field(default_factory=list)
    kind: str = ""
    time: float = 0.0


class Pretend:
    """`react(self, kind)` is called when a new kind of screen appears. Text is passed unasked."""

    width, height = 640, 480

    def __init__(self, react, late_flip=0):
        self.react, self.late_flip = react, late_flip
        self.clock, self.seen, self.slots, self.tones = 0.0, [], {}, []
        self._events, self._order = [], itertools.count()
        self.controls = Controls(self._dispatch, lambda: self.clock, self._sleep)

    def later(self, seconds, action):
        heapq.heappush(self._events, (self.clock + seconds, next(self._order), action))

    def press(self, name, after=0.4, hold=0.01):
        self.later(after, lambda: self.controls.press([name]))
        self.later(after + hold, lambda: self.controls.release([name]))

    def kinds(self):
        """Each run of one kind of screen, with its length in flips."""
        return [(k, len(list(run))) for k, run in itertools.groupby(s.kind for s in self.seen)]

    def sit(self, folder, text, photodiode=None, **changes):
        """The saved trials. The run is stopped when nobody has done anything for a minute."""
        protocol = read_recipe(write_protocol(folder / "p.toml", text, **changes), Protocol)
        count = len(plan_trials(protocol, "a", 0))
        who = {"name": "p", "observer": "a", "origin": "calibrated", "seed": 0}
        run = Run(**who, ppd=SCREEN.ppd, planned_trials=count, protocol=protocol)
        options = {"dither": protocol.dither, "photodiode": photodiode, "on_flip": self._flipped}
        beep = (lambda *tone: self.tones.append((self.clock, *tone))) if protocol.tones else None
        with open_run(folder / "r", run) as store:
            try:
                run_trials(store, Person(Stage(self, SCREEN, **options), protocol, 100, beep))
            except EscapePressedError:
                self.stopped = True
            return list(store.trials())

    def _flipped(self, flip):
        self._drawn.kind, self._drawn.time = flip.shown, flip.time
        self.seen.append(self._drawn)
        if flip.shown in _READ:
            self.press("space")
        elif flip.shown != self.seen[-2].kind:
            self.react(self, flip.shown)

    def _dispatch(self):
        while self._events and self._events[0][0] <= self.clock + 1e-9:
            self._last_event = self.clock
            heapq.heappop(self._events)[2]()
        if self.clock > getattr(self, "_last_event", 0) + 60:
            self.controls.press(["escape"])

    def _sleep(self, _):
        self.clock += 0.01

    def load_backdrop(self, levels):
        self.backdrop = levels

    def load(self, slot, levels):
        self.slots[slot] = levels

    def draw(self, slot=None):
        self._drawn = Seen(self.slots.get(slot))

    def draw_box(self, box, level):
        self._drawn.boxes.append((box, level))

    def draw_text(self, text, level, row=None):
        self._drawn.texts.append((text, level, int(self.backdrop[0, 0])))

    def check_ramp(self):
        pass

    def flip(self):
        self.clock += 0.03 if len(self.seen) + 1 == self.late_flip else 0.01
        self._dispatch()
        return self.clock
