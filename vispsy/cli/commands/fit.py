"""`vispsy fit`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy._shared.errors import InputError
from vispsy.cli.options import Data, Jobs, Out, Overwrite, Settings, share_settings


def command(
    recipe: Annotated[str, typer.Argument(help="A TOML file, or a name from `vispsy list fits`.")],
    data: Data = None,
    settings: Settings = None,
    out: Out = Path("fit"),
    overwrite: Overwrite = False,
    cache: Annotated[
        Path | None, typer.Option(help="Where predictions are kept. By default, `cache` in --out.")
    ] = None,
    jobs: Jobs = 0,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
) -> None:
    """Fit a model's parameters to observers, with cross-validation."""
    from vispsy._shared.output import output_folder
    from vispsy._shared.parallel import workers
    from vispsy._shared.recipes import find_recipe, read_recipe
    from vispsy.analysis.fitting import summary
    from vispsy.analysis.fitting.cache import open_cache
    from vispsy.analysis.fitting.cross_validation import cross_validate
    from vispsy.analysis.fitting.space import Space
    from vispsy.analysis.recipe import DataRecipe
    from vispsy.cli.benchmarks import load_benchmarks
    from vispsy.cli.terminal import print_table, progress_bar
    from vispsy.models.registry import describe
    from vispsy.report import fit_report

    path = find_recipe("model_fits", recipe)
    plan = read_recipe(path, DataRecipe).fit
    if plan is None:
        raise InputError(f"{path} has no [fit] table. Add one, or use `vispsy score`.")
    try:
        unfitted = Space.of(plan).unfitted
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    benchmarks = load_benchmarks([str(path)], data=data, settings=settings)
    owners = {each.name: each.parameters for each in benchmarks} | {plan.model: describe(unfitted)}
    fixed = plan.fixed | share_settings(settings, owners)[plan.model]
    plan = plan.model_copy(update={"fixed": fixed})
    sources = {each.name: each.record for each in benchmarks}
    record = {"command": "fit", "benchmarks": sources, "fit": plan.model_dump(mode="json")}

    with (
        output_folder(out, fit_report.FILES, record, overwrite=overwrite) as folder,
        open_cache(cache or out / "cache") as store,
        workers(jobs or -1, scheduler) as pool,
    ):
        with progress_bar(path.stem) as progress:
            fit = cross_validate(plan, benchmarks, store, pool, progress)
        scores = summary.scores(fit)
        fit_report.write_fit(folder, fit, plan, scores)
    print_table(fit_report.score_rows(scores))
    print_table(fit_report.parameter_rows(fit))
    print(*fit_report.verdicts(fit, scores), *fit_report.cautions(fit, plan), sep="\n")
    print(f"Open {out / 'report.html'}. To use the fitted model: --models {out}")
