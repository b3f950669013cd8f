"""`vispsy score`."""

import warnings
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import Data, Jobs, Out, Overwrite, Settings, comma_separated

# How those notes start that a user should see without opening the report.
_ALERTS = ("Left out", "Check", "Unfinished", "Uncalibrated")


def command(
    benchmarks: Annotated[
        list[str],
        typer.Argument(help="Names from `vispsy list benchmarks`, recipes, or run folders."),
    ],
    data: Data = None,
    models: Annotated[
        str,
        typer.Option(
            help="Names, module:name or fits' folders, with commas. By default, each "
            "benchmark's own."
        ),
    ] = "",
    seed: Annotated[int | None, typer.Option(min=0, help="Chooses the noise samples.")] = None,
    settings: Settings = None,
    out: Out = Path("results"),
    overwrite: Overwrite = False,
    jobs: Jobs = 0,
) -> None:
    """Score models against observers."""
    from vispsy._shared.convergence import ConvergenceWarning, convergence_notes
    from vispsy._shared.output import output_folder
    from vispsy._shared.parallel import no_progress
    from vispsy.analysis import scoring
    from vispsy.cli.benchmarks import load_benchmarks
    from vispsy.cli.models import load_models
    from vispsy.cli.terminal import print_table, progress_bar
    from vispsy.models.loading import fitted_on
    from vispsy.models.registry import describe
    from vispsy.report.score_report import FILES, ranking, write_scores
    from vispsy.report.verdict import verdict

    # The benchmarks come first, because they name the default models.
    built = load_benchmarks(benchmarks, data=data, seed=seed, settings=settings)
    labels = [comma_separated(models) or benchmark.default_models for benchmark in built]
    owners = {benchmark.name: benchmark.parameters for benchmark in built}
    loaded = load_models([label for each in labels for label in each], settings, owners)
    contests = [
        (benchmark, {label: loaded[label] for label in each})
        for benchmark, each in zip(built, labels, strict=True)
    ]
    for benchmark, chosen in contests:
        scoring.check_applies(benchmark, chosen)
    parameters = {label: describe(model) for label, model in loaded.items()}
    fitted = {label: fitted_on(label) for label in loaded}
    sources = {benchmark.name: benchmark.record for benchmark in built}
    record = {"command": "score", "benchmarks": sources, "models": parameters}

    results = []
    with output_folder(out, FILES, record, overwrite=overwrite) as folder:
        for benchmark, chosen in contests:
            bar = progress_bar(benchmark.name) if chosen else nullcontext(no_progress)
            with convergence_notes() as unsettled, bar as progress:
                readouts = scoring.predict_all(
                    benchmark, chosen, jobs=jobs or -1, progress=progress
                )
            for note in unsettled:
                warnings.warn(note, ConvergenceWarning, stacklevel=1)
            noted = replace(benchmark, notes=[*unsettled, *benchmark.notes])
            results.append(scoring.score(noted, readouts, fitted))
        write_scores(folder, results, parameters)
    for result in results:
        print(result.benchmark.title)
        if result.is_ranked:
            print_table(ranking(result))
        alerts = [note for note in result.benchmark.notes if note.startswith(_ALERTS)]
        print(verdict(result), *alerts, "", sep="\n")
    print(f"Open {out / 'report.html'}")
