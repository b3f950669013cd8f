"""A person at the display: the course of each trial, and the keys that they press."""

import math
from collections.abc import Sequence

import numpy as np

from vispsy.lab.observers.dial_controls import DialControls
from vispsy.lab.observers.observer import Dials, Question, Timing
from vispsy.lab.protocol.keys import GO_ON
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.protocol.scene import Scene
from vispsy.lab.screen.stage import Rectangle, Stage
from vispsy.lab.screen.tones import Beep
from vispsy.stimulus import Stimulus

FEEDBACK_SECONDS = 0.6
_NOTICE_SECONDS = 4.0
_IDLE_SECONDS = 0.01


class Person:
    def __init__(self, stage: Stage, protocol: Protocol, hz: float, beep: Beep | None) -> None:
        self._stage, self._protocol, self._hz, self._beep = stage, protocol, hz, beep
        self._controls, self._keys = stage.surface.controls, protocol.key_map

    def read(self, kind: str, text: str, background: float, seconds: float | None = None) -> None:
        self._stage.set_background(background)
        self._controls.forget()
        self._stage.show(kind, text=text)
        if seconds is None:
            self._controls.wait_for(self._keys[GO_ON])
        else:
            self._controls.wait(seconds)
        self._stage.show("blank")

    def adapt(self, background: float) -> None:
        seconds = self._protocol.adaptation
        text = (
            "Keep looking at the screen while your eyes adapt.\n"
            f"The next trial starts by itself in {seconds:g} seconds."
        )
        self.read("adaptation", text, background, min(seconds, _NOTICE_SECONDS))
        self._controls.wait(seconds - _NOTICE_SECONDS)

    def tell(self, kind: str, text: str) -> None:
        self._stage.show(kind, caption=text)
        self._controls.wait(FEEDBACK_SECONDS)

    def adjust(self, dials: Dials) -> tuple[bool, Timing]:
        stage, scene, protocol = self._stage, dials.scene, self._protocol
        hand, frame = DialControls(dials, self._controls, self._keys), self._load_dials(dials)

        def pointer() -> list[Rectangle]:
            return self._pointers(frame, scene.targets[dials.selected + (scene.dials > 1) :][:1])

        self._fixate(scene, pointer(), [])
        self._controls.forget()
        flashes: list[list[float]] = []
        loaded, shown, onset, next_flash = dials.values, None, math.inf, 0.0
        while hand.accepted_at is None:
            if self._controls.now() - onset > (protocol.time_limit or math.inf):
                break
            if dials.values != loaded:
                frame, loaded = self._load_dials(dials), dials.values
            state = (dials.values, dials.selected, hand.warning)
            if protocol.duration and self._controls.now() >= next_flash:
                if self._beep:
                    self._beep([0], protocol.duration)
                flips = self._hold("stimulus", protocol.duration, 0, pointer(), lit=True)
                flashes.append([*flips, self._show_dials(scene, pointer(), hand.warning)])
                onset, next_flash = flashes[0][0], flashes[-1][-1] + protocol.pause
            elif state != shown:
                onset = min(onset, self._show_dials(scene, pointer(), hand.warning))
            shown = state
            hand.act(_IDLE_SECONDS)
        durations = [flips[-1] - flips[0] for flips in flashes]
        end = stage.show("blank")
        return hand.accepted_at is not None, Timing(
            response_time=hand.accepted_at and round(hand.accepted_at - onset, 4),
            frames=len(flashes[0]) - 1 if flashes else None,
            duration=round(float(np.mean(durations or end - onset)), 4),
            dropped_frames=sum(dropped_frames(f, self._hz) for f in flashes) if flashes else None,
        )

    def choose(self, question: Question) -> tuple[int | None, Timing]:
        stage, scene, protocol = self._stage, question.scene, self._protocol
        for slot, frame in enumerate(question.frames):
            stage.load(slot, scene, frame)
        pointers = self._pointers(question.frames[0], scene.targets)
        if protocol.duration is not None:
            return self._choose_after_flashes(question, protocol.duration, pointers)
        self._fixate(scene, pointers, [])
        self._controls.forget()
        onset = stage.show("stimulus", 0, pointers, caption=question.caption, lit=True)
        answer, seconds = self._answer(question, onset)
        return answer, Timing(seconds, duration=round(stage.show("blank") - onset, 4))

    def _choose_after_flashes(
        self, question: Question, duration: float, pointers: list[Rectangle]
    ) -> tuple[int | None, Timing]:
        stage, count, pause = self._stage, self._frames(duration), self._protocol.pause
        starts = [0, count + self._frames(pause)][: len(question.frames)]
        waiting = self._fixate(question.scene, pointers, starts)
        during = pointers if self._has_cross else list(waiting)
        during += stage.marks.corners() * self._protocol.rules.shows_reference
        flips = []
        if len(starts) == 2:
            flips += self._hold("first", duration, 0, during, lit=True)
            flips += self._hold("pause", pause, None, waiting)
        # An answer counts from the onset of the last interval, as a quick observer gives it.
        self._controls.forget()
        last = "second" if flips else "stimulus"
        flips += self._hold(last, duration, len(starts) - 1, during, lit=True)
        # Text is slow to lay out, so it waits until the interval has ended on time.
        flips.append(stage.show("waiting", None, waiting))
        if question.caption:
            stage.show("question", None, waiting, caption=question.caption)
        answer, seconds = self._answer(question, flips[-1])
        stage.show("blank")
        durations = [round(flips[start + count] - flips[start], 4) for start in starts]
        test, *reference = durations if question.scene.swap else durations[::-1]
        dropped = dropped_frames(flips, self._hz)
        return answer, Timing(seconds, count, test, reference[0] if reference else None, dropped)

    def _answer(self, question: Question, since: float) -> tuple[int | None, float | None]:
        """Its place among the answers, and its time."""
        answers = {name: i for i, each in enumerate(question.answers) for name in self._keys[each]}
        left = since + (self._protocol.time_limit or math.inf) - self._controls.now()
        key = self._controls.next_key(answers, timeout=left)
        return (answers[key.name], round(key.time - since, 4)) if key else (None, None)

    @property
    def _has_cross(self) -> bool:
        return (self._protocol.fixation_mark or self._protocol.rules.fixation_mark) == "cross"

    def _fixate(
        self, scene: Scene, pointers: list[Rectangle], tones: Sequence[int]
    ) -> list[Rectangle]:
        """Returns the marks. `tones` are the frames, after fixation, at which intervals start."""
        stage, protocol = self._stage, self._protocol
        stage.surface.check_ramp()
        stage.set_background(scene.condition.background)
        marks = stage.marks.cross() + pointers if self._has_cross else pointers
        marks = marks or stage.marks.fixation()
        lead = self._frames(protocol.fixation) if protocol.fixation else 0
        if self._beep and protocol.duration and tones:
            # One sound for the whole trial, since starting one between frames would drop some.
            self._beep([(lead + start) / self._hz for start in tones], protocol.duration)
        if lead:
            self._hold("fixation", protocol.fixation, None, marks)
        return marks

    def _hold(
        self,
        shown: str,
        seconds: float,
        slot: int | None,
        boxes: list[Rectangle],
        *,
        lit: bool = False,
    ) -> list[float]:
        """Returns when each frame appeared."""
        return [self._stage.show(shown, slot, boxes, lit=lit) for _ in range(self._frames(seconds))]

    def _frames(self, seconds: float) -> int:
        return max(1, round(seconds * self._hz))

    def _load_dials(self, dials: Dials) -> Stimulus:
        scene = dials.scene
        if self._protocol.duration and scene.condition.comparison:
            self._stage.load(1, scene, scene.comparison_alone(dials.values))
        frame = scene.draw(dials.values)
        self._stage.load(0, scene, frame)
        return frame

    def _show_dials(self, scene: Scene, pointer: list[Rectangle], warning: str) -> float:
        """The frame; or between flashes, any comparison by itself."""
        timed = self._protocol.duration is not None
        slot = (1 if scene.condition.comparison else None) if timed else 0
        shown = "reminder" if warning else "between flashes" if timed else "stimulus"
        return self._stage.show(shown, slot, pointer, caption=warning, lit=not timed)

    def _pointers(self, frame: Stimulus, targets: Sequence[str]) -> list[Rectangle]:
        named = targets if self._protocol.pointer else ()
        return [box for name in named for box in self._stage.marks.pointer(frame.targets[name])]


def dropped_frames(flips: Sequence[float], refresh_hz: float) -> int:
    """The refreshes that passed without a flip."""
    return int((np.rint(np.diff(flips) * refresh_hz) - 1).clip(0).sum())
