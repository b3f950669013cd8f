"""Seating an observer: every check, then the trials."""

from collections.abc import Collection

from vispsy._shared.errors import InputError
from vispsy._shared.progress import Progress
from vispsy.lab.display import Display, assumed_display
from vispsy.lab.experiment import run_trials
from vispsy.lab.flip_log import flip_log
from vispsy.lab.person import Person
from vispsy.lab.preflight import brightest, check_design
from vispsy.lab.protocol import Protocol
from vispsy.lab.stage import Stage
from vispsy.lab.store import Store
from vispsy.lab.tones import open_speaker
from vispsy.lab.window import Window, open_window

WAIVABLE = ("ramp", "refresh", "sound")
USUAL_HZ = 60.0
_REFRESH_TOLERANCE = 0.03


def seat_person(
    store: Store,
    display: Display | None,
    *,
    screen: int,
    waive: Collection[str],
    photodiode: str | None,
    progress: Progress,
) -> None:
    """Without a `display` the run is a pilot, on whatever screen there is."""
    run, protocol = store.run, store.run.protocol
    with open_window(display.bits if display else 8, screen) as window:
        measured, faults = window.measure_refresh(), {}
        if display:
            faults = check_window(window, display, protocol, measured)
        else:
            size = (window.width, window.height)
            display = assumed_display(size, run.ppd, brightest(store), measured or USUAL_HZ)
            check_design(store, display, photodiode, progress)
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
        with flip_log(store) as log:
            stage = Stage(
                window, display, dither=protocol.dither, photodiode=photodiode, on_flip=log
            )
            sitting = {"refresh_hz": measured, "waived": tuple(faults), "photodiode": photodiode}
            run_trials(store, Person(stage, protocol, hz, beep), sitting, progress)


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
