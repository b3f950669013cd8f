"""A run, from its next trial to its last."""

from collections.abc import Mapping
from datetime import datetime
from importlib.metadata import version
from typing import Any

from vispsy._shared.errors import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.provenance import versions
from vispsy.lab.narration import Narrator
from vispsy.lab.observer import Observer
from vispsy.lab.plan import Planned
from vispsy.lab.procedures.procedure import Procedure
from vispsy.lab.runs import Sitting
from vispsy.lab.store import Store
from vispsy.lab.trials import Trial


def run_trials(
    store: Store,
    observer: Observer,
    sitting: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> None:
    """Each trial is saved before anything else is shown. `sitting` has fields of `Sitting`."""
    run, plan = store.run, store.plan
    procedure = run.protocol.kind(run.protocol)
    narrator = Narrator(procedure, observer, len(plan))
    # Lazy, since whether a trial is needed depends on all before it.
    needed = (planned for planned in plan if not procedure.skips(planned))
    for trial in store.trials():
        planned = next(needed, None)
        if planned is None or not _is_as_planned(trial, planned):
            raise InputError(
                f"{store.folder}: trial {trial.trial} is not the one that this installation plans. "
                "Resume with the versions in run.json."
            )
        procedure.recall(trial)
        narrator.count(planned)
    libraries = ["questplus"] if run.origin == "simulated" else ["questplus", "psychopy"]
    installed = versions() | {name: version(name) for name in libraries}
    first = store.saved + 1
    store.begin(Sitting(started=now(), first_trial=first, versions=installed, **sitting or {}))

    for planned in needed:
        progress(store.saved, len(plan))
        condition = store.scene(planned).condition
        narrator.before(planned, condition.background)
        trial = sit_trial(store, procedure, planned, observer)
        store.save(trial, condition.labels)
        narrator.count(planned)
        narrator.after(trial)
    store.finish()
    progress(len(plan), len(plan))
    narrator.end()


def sit_trial(store: Store, procedure: Procedure, planned: Planned, observer: Observer) -> Trial:
    scene = store.scene(planned)
    return Trial(
        **procedure.sit(planned, scene, observer),
        observer=store.run.observer,
        origin=store.run.origin,
        trial=store.saved + 1,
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


def _is_as_planned(trial: Trial, planned: Planned) -> bool:
    return Planned(trial.block, trial.condition, trial.swap, trial.seed, planned.values) == planned
