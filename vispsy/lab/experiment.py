"""A run, from its next trial to its last."""

from datetime import datetime
from importlib.metadata import version

from vispsy._shared.errors import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.provenance import versions
from vispsy.lab.observer import Observer
from vispsy.lab.plan import Planned, plan_trials
from vispsy.lab.protocol import Protocol
from vispsy.lab.runs import Sitting
from vispsy.lab.scene import Scene
from vispsy.lab.store import Store
from vispsy.lab.trials import Trial

_GO_ON = "Press Space to go on."


def run_trials(
    store: Store,
    observer: Observer,
    *,
    refresh_hz: float | None = None,
    waived: tuple[str, ...] = (),
    progress: Progress = no_progress,
) -> None:
    """Each trial is saved before anything else is shown."""
    run, protocol = store.run, store.run.protocol
    plan, conditions = plan_trials(protocol, run.observer, run.seed), protocol.conditions()
    procedure, first = protocol.kind(protocol), store.saved + 1
    for trial, planned in zip(store.trials(), plan, strict=False):
        if Planned(trial.trial, trial.block, trial.condition, trial.swap, trial.seed) != planned:
            raise InputError(
                f"{store.folder}: trial {trial.trial} is not the one that this installation plans. "
                "Resume with the versions in run.json."
            )
        procedure.recall(trial)
    libraries = ["questplus"] if run.origin == "simulated" else ["questplus", "psychopy"]
    store.begin(
        Sitting(
            started=now(),
            first_trial=first,
            versions=versions() | {name: version(name) for name in libraries},
            refresh_hz=refresh_hz,
            waived=waived,
        )
    )

    for planned in plan[store.saved :]:
        progress(store.saved, len(plan))
        condition = conditions[planned.condition - 1]
        if planned.trial == first:
            observer.read(_instructions(protocol), condition.background)
        if notice := _notice(protocol, plan, planned):
            observer.read(f"{notice}\n\n{_GO_ON}", condition.background)
        scene = Scene(protocol, condition, run.ppd, planned.seed, planned.swap, store.carried)
        trial = Trial(
            **procedure.sit(planned, scene, observer),
            observer=run.observer,
            origin=run.origin,
            trial=planned.trial,
            practice=not planned.block,
            block=planned.block,
            condition=planned.condition,
            swap=planned.swap,
            seed=planned.seed,
            background=condition.background,
            time=now(),
        )
        store.save(trial, condition.labels)
        if feedback := procedure.feedback(trial):
            observer.read(feedback, condition.background, seconds=0.6)
    store.finish()
    progress(store.saved, len(plan))
    observer.read("That is all. Thank you.", protocol.background, seconds=1)


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _instructions(protocol: Protocol) -> str:
    keys = list(filter(None, [protocol.judge.keys, protocol.kind.keys]))
    if protocol.duration:
        keys.insert(0, "Wait until there is nothing more to see.")
    if protocol.pointer:
        keys.append("Space shows the cross again.")
    return "\n\n".join([protocol.instructions.strip(), "\n".join(keys), _GO_ON])


def _notice(protocol: Protocol, plan: list[Planned], planned: Planned) -> str:
    """What to say before this trial, if anything."""
    done, total = planned.trial - 1 - protocol.practice, len(plan) - protocol.practice
    if protocol.practice and planned.trial == 1:
        return "First, some practice."
    if done <= 0:
        return (
            "That was practice. Now the experiment begins." if done == 0 < protocol.practice else ""
        )
    in_block = done % (total // plan[-1].block)
    if in_block % protocol.break_every == 0:
        return f"Take a break. You have done {done} of {total} trials."
    return ""
