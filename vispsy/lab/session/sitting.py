"""Seating an observer: the checks of the screen, the trials, and the log of its flips."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress

from vispsy._shared.messages import InputError
from vispsy._shared.progress import Progress
from vispsy.lab.display.profile import Display, assumed_display
from vispsy.lab.observers.observer import SimulatedObserver
from vispsy.lab.observers.person import Person
from vispsy.lab.protocol.protocol import Protocol
from vispsy.lab.run_folder.writer import RunWriter
from vispsy.lab.screen.stage import Flip, Stage
from vispsy.lab.screen.tones import open_speaker
from vispsy.lab.screen.window import Window, open_window
from vispsy.lab.session.checks import brightest, check_design
from vispsy.lab.session.trial_loop import run_trials
from vispsy.models.contract.model import Model, is_built_in, is_repeatable

WAIVABLE = ("ramp", "refresh", "sound")
USUAL_HZ = 60.0
_REFRESH_TOLERANCE = 0.03
FLIPS = "flips.csv"


def seat_model(writer: RunWriter, model: Model, jobs: int, progress: Progress) -> None:
    scenes = list(map(writer.scene, writer.plan))
    # A model with noise of its own never repeats an answer, so nothing could tell of an edit.
    may_have_changed = (
        writer.saved > 0 and not is_built_in(model) and is_repeatable(model, scenes[0].lowest())
    )
    observer = SimulatedObserver(model, scenes, writer.saved, jobs)
    run_trials(writer, observer, progress=progress, may_have_changed=may_have_changed)


def seat_person(
    writer: RunWriter,
    display: Display | None,
    screen: int,
    waive: Collection[str],
    photodiode: str | None,
    progress: Progress,
) -> None:
    """Without a `display` the run is a pilot, on whatever screen there is."""
    run, protocol = writer.run, writer.run.protocol
    with open_window(display.bits if display else 8, screen) as window:
        measured, faults = window.measure_refresh(), {}
        if display:
            faults = check_window(window, display, protocol, measured)
        else:
            size = (window.width, window.height)
            display = assumed_display(size, run.ppd, brightest(writer), measured or USUAL_HZ)
            check_design(writer, display, photodiode, progress)
        beep, silence = open_speaker() if protocol.tones else (None, None)
        faults |= {"sound": silence} if silence else {}
        if refused := [name for name in faults if name not in waive]:
            raise InputError(
                f"{'; and '.join(faults[name] for name in refused)}. Mend that, or go ahead with "
                f"{' '.join(f'--waive {name}' for name in refused)}, which the run will record."
            )
        if measured is None:
            window.pace(display.refresh_hz)
        hz = measured if measured and "refresh" in faults else display.refresh_hz
        with flip_log(writer) as log:
            stage = Stage(
                window, display, dither=protocol.dither, photodiode=photodiode, on_flip=log
            )
            sitting = {"refresh_hz": measured, "waived": tuple(faults), "photodiode": photodiode}
            run_trials(writer, Person(stage, protocol, hz, beep), sitting, progress)


def check_window(
    window: Window, display: Display, protocol: Protocol, refresh_hz: float | None
) -> dict[str, str]:
    """Refuse a screen that is not the profile's. Returns the faults that a user may waive."""
    if (window.width, window.height) != (display.width_px, display.height_px):
        raise InputError(
            f"the screen is {window.width}×{window.height} px, and the profile is for "
            f"{display.width_px}×{display.height_px}. Check the resolution and --screen. On a "
            "HiDPI screen, the profile must count the frame buffer's pixels."
        )
    faults = {}
    if fault := window.ramp.load_identity():
        faults["ramp"] = f"{fault}, so the luminance may not be the profile's"
    if protocol.duration and refresh_hz is None:
        faults["refresh"] = "frames are not locked to the screen's refresh, so timing is unsure"
    elif protocol.duration and abs((refresh_hz or 0) / display.refresh_hz - 1) > _REFRESH_TOLERANCE:
        faults["refresh"] = (
            f"the screen runs at {refresh_hz:g} Hz, and the profile says {display.refresh_hz:g}"
        )
    return faults


@contextmanager
def flip_log(writer: RunWriter) -> Iterator[Callable[[Flip], None]]:
    """`flips.csv`: when each screen appeared, to compare with a photodiode's record.

    Lines wait in memory until the screen is blank, so that the disk delays no frame.
    """
    path, lines, first = writer.folder / FLIPS, list[str](), list[float]()

    def write() -> None:
        with suppress(OSError):  # The trials matter more, and saving one reports a full disk.
            header = "" if path.exists() else "sitting,trial,time,shown,patch\n"
            with path.open("a", encoding="utf-8", newline="") as file:
                file.write(header + "".join(lines))
        lines.clear()

    def note(flip: Flip) -> None:
        first[:] = first or [flip.time]
        place = f"{len(writer.run.sittings)},{writer.saved + 1},{flip.time - first[0]:.6f}"
        lines.append(f"{place},{flip.shown},{int(flip.lit)}\n")
        if flip.shown == "blank":
            write()

    try:
        yield note
    finally:
        if lines and writer.saved:
            write()
