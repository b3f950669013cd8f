"""`vispsy run`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from vispsy._shared.errors import InputError, unknown
from vispsy.cli.options import Settings

_WAIVABLE = ("ramp", "refresh")


def command(
    protocol: Annotated[str, typer.Argument(help="From `vispsy list protocols`, or a file.")],
    observer: Annotated[str, typer.Option(help="The observer's name or code.")],
    display: Annotated[
        Path | None, typer.Option(help="The display.json from `vispsy calibrate`.")
    ] = None,
    pilot: Annotated[
        bool, typer.Option("--pilot", help="Run without a profile. The data is marked.")
    ] = False,
    simulate: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Have a model sit it, with no window.")
    ] = None,
    settings: Settings = None,
    seed: Annotated[int, typer.Option(min=0, help="With the name, sets order and noise.")] = 0,
    out: Annotated[
        Path | None, typer.Option(help="The run folder. By default, runs/PROTOCOL/OBSERVER.")
    ] = None,
    screen: Annotated[int, typer.Option(min=0, help="Which screen, from 0.")] = 0,
    waive: Annotated[
        list[str] | None,
        typer.Option(metavar="ramp|refresh", help="Run though this check fails. It is recorded."),
    ] = None,
) -> None:
    """Run an experiment. The same command resumes one that was stopped."""
    from vispsy._shared.recipes import find_recipe, read_recipe
    from vispsy.cli.models import load_models
    from vispsy.cli.terminal import progress_bar
    from vispsy.data.protocol import Protocol
    from vispsy.data.runs import Run
    from vispsy.lab.display import load_display
    from vispsy.lab.experiment import run_trials
    from vispsy.lab.plan import plan_trials
    from vispsy.lab.preflight import check_design
    from vispsy.lab.simulated import SimulatedObserver
    from vispsy.lab.sitting import seat_person
    from vispsy.lab.store import check_observer, open_store
    from vispsy.lab.window import EscapePressedError, require_psychopy
    from vispsy.models.registry import describe

    check_observer(observer)
    path = find_recipe("protocols", protocol)
    recipe = read_recipe(path, Protocol)
    _check_options(bool(display), pilot, bool(simulate), bool(settings), waive or [])
    profile = load_display(display) if display else None
    stand_in, parameters = None, {}
    if simulate:
        model = load_models([simulate], settings)[simulate]
        stand_in, parameters = SimulatedObserver(simulate, model, recipe), describe(model)
    plan = plan_trials(recipe, observer, seed)
    run = Run(
        name=path.stem,
        observer=observer,
        origin="simulated" if simulate else "uncalibrated" if pilot else "calibrated",
        model=simulate or None,
        model_parameters=parameters,
        seed=seed,
        ppd=profile.ppd if profile else recipe.ppd,
        planned_trials=len(plan),
        protocol=recipe,
        display=profile.model_dump(mode="json") if profile else None,
    )
    mark = "-simulated" if simulate else "-pilot" if pilot else ""
    folder = out or Path("runs", run.name, observer + mark)

    with open_store(folder, run) as store:
        with progress_bar("Checking the design") as progress:
            check_design(run, plan[store.saved :], profile, progress)
            if not stand_in:
                require_psychopy()
        with suppress(EscapePressedError), progress_bar("Trials") as progress:
            if stand_in:
                run_trials(store, stand_in, progress=progress)
            else:
                seat_person(store, profile, screen, waive or [], progress)
    if store.run.finished:
        print(f"Saved {store.saved} {run.origin} trials in {folder}, for `vispsy score`.")
    else:
        print(f"Stopped with {store.saved} of {len(plan)} trials saved. The same command goes on.")


def _check_options(
    display: bool, pilot: bool, simulate: bool, settings: bool, waive: list[str]
) -> None:
    if not (display or pilot or simulate):
        raise InputError(
            "a run needs --display, with a profile from `vispsy calibrate`. To try the protocol "
            "without one, add --pilot or --simulate MODEL."
        )
    if pilot and (display or simulate):
        raise InputError("--pilot goes with neither --display nor --simulate. Give one of them.")
    if settings and not simulate:
        raise InputError("--set is for the model of --simulate. To change a protocol, edit a copy.")
    for name in set(waive) - set(_WAIVABLE):
        raise unknown("check to waive", name, _WAIVABLE)
