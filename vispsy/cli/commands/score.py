"""`vispsy score`."""

from pathlib import Path
from typing import Annotated

import typer

from vispsy.cli.options import Jobs, Out, Overwrite, Settings, comma_separated, share_settings


def command(
    benchmarks: Annotated[list[str], typer.Argument(help="Names from `vispsy list benchmarks`.")],
    models: Annotated[
        str,
        typer.Option(help="Names or module:name, with commas. By default, each benchmark's own."),
    ] = "",
    seed: Annotated[int, typer.Option(min=0, help="Chooses the noise samples.")] = 0,
    settings: Settings = None,
    out: Out = Path("results"),
    overwrite: Overwrite = False,
    jobs: Jobs = 0,
) -> None:
    """Score models against observers."""
    from vispsy._shared.output import output_folder
    from vispsy._shared.parameters import parameters_of, resolve
    from vispsy.analysis import scoring
    from vispsy.analysis.benchmark import BENCHMARKS
    from vispsy.cli.terminal import print_table, progress_bar
    from vispsy.models.loading import load_model, with_parameters
    from vispsy.models.registry import describe
    from vispsy.report.score_report import FILES, ranking, write_scores
    from vispsy.report.verdict import verdict

    owners = {name: parameters_of(BENCHMARKS[name]) for name in benchmarks}
    # The benchmarks come first, because they name the default models.
    arguments = {
        name: resolve(
            name, BENCHMARKS[name], ({"seed": seed} if "seed" in owners[name] else {}) | own
        )
        for name, own in share_settings(settings, owners, partial=True).items()
    }
    built = [BENCHMARKS[name](**values) for name, values in arguments.items()]
    labels = [comma_separated(models) or benchmark.default_models for benchmark in built]
    loaded = {label: load_model(label) for each in labels for label in each}
    shared = share_settings(settings, owners | {k: describe(m) for k, m in loaded.items()})
    loaded = {label: with_parameters(m, label, shared[label]) for label, m in loaded.items()}
    contests = [
        (benchmark, {label: loaded[label] for label in each})
        for benchmark, each in zip(built, labels, strict=True)
    ]
    for benchmark, chosen in contests:
        scoring.check_applies(benchmark, chosen)
    parameters = {label: describe(model) for label, model in loaded.items()}
    record = {"command": "score", "benchmarks": arguments, "models": parameters}

    results = []
    with output_folder(out, FILES, record, overwrite=overwrite) as folder:
        for benchmark, chosen in contests:
            with progress_bar(benchmark.name) as progress:
                readouts = scoring.predict_all(
                    benchmark, chosen, jobs=jobs or -1, progress=progress
                )
            results.append(scoring.score(benchmark, readouts))
        write_scores(folder, results, parameters)
    for result in results:
        print_table(ranking(result))
        print(verdict(result))
    print(f"Open {out / 'report.html'}")
