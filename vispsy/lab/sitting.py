"""Seating an observer: every check, then the trials."""

from collections.abc import Collection

from vispsy._shared.errors import InputError
from vispsy._shared.progress import Progress
from vispsy.lab.display import Display, assumed_display
from vispsy.lab.experiment import run_trials
from vispsy.lab.person import Person, check_window
from vispsy.lab.plan import plan_trials
from vispsy.lab.preflight import brightest, check_design
from vispsy.lab.store import Store
from vispsy.lab.window import open_window

_USUAL_HZ = 60.0


def seat_person(
    store: Store, display: Display | None, screen: int, waive: Collection[str], progress: Progress
) -> None:
    """Without a `display` the run is a pilot, on whatever screen there is."""
    run = store.run
    with open_window(display.bits if display else 8, screen) as window:
        measured, faults = window.measure_refresh(), {}
        if display:
            faults = check_window(window, display, run.protocol, measured)
        else:
            size = (window.width, window.height)
            plan = plan_trials(run.protocol, run.observer, run.seed)
            display = assumed_display(size, run.ppd, brightest(store, plan), measured or _USUAL_HZ)
            check_design(store, plan[store.saved :], display, progress)
        if refused := [name for name in faults if name not in waive]:
            raise InputError(
                f"{'; and '.join(faults[name] for name in refused)}. Mend that, or go ahead with "
                f"{' '.join(f'--waive {name}' for name in refused)}, which the run will record."
            )
        if measured is None:
            window.pace(display.refresh_hz)
        hz = measured if measured and "refresh" in faults else display.refresh_hz
        person = Person(window, display, run.protocol, hz)
        run_trials(store, person, refresh_hz=measured, waived=tuple(faults), progress=progress)
