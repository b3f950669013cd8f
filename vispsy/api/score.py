"""`vispsy.score`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.messages import InputError, Note, alert, warn_again
from vispsy._shared.output import check_output
from vispsy._shared.parallel import Workers, workers
from vispsy._shared.parameters import Settings
from vispsy._shared.progress import Progress, no_progress, progress_bar
from vispsy.api.benchmark import Benchmarks, built_benchmarks
from vispsy.api.result import FilePath, Savable, Summary, one_of
from vispsy.models.contract.entrant import Entrant, Models, load_entrants
from vispsy.models.contract.model import Model, kind_of
from vispsy.models.contract.parameters import describe
from vispsy.report import overview, score_report
from vispsy.report.page import Paragraph, Table
from vispsy.report.score_figures import data_figure
from vispsy.report.screen import on_screen
from vispsy.report.style import Figure, Place, Size, plotted
from vispsy.report.verdict import KEY, findings, ranking_rows, verdict
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.data_sets.in_sample import history_of
from vispsy.scoring.data_sets.lookup import suite_of
from vispsy.scoring.data_sets.recipe import Suite
from vispsy.scoring.predictions.cache import Cache, open_cache, suites_cache
from vispsy.scoring.predictions.predictor import Predictor
from vispsy.scoring.readouts.readout import Failure
from vispsy.scoring.scores import ranking
from vispsy.scoring.scores.baselines import BASELINES, baseline_entrants
from vispsy.scoring.scores.overall import overall_ranking


class Scores(Savable):
    """Models against observers.

    Attributes:
        scores: a row for each benchmark and model, best first, as in `scores.csv`.
        baselines: what they have to beat, with the same columns, as in `baselines.csv`.
        predictions: a row for each condition and model, as in `predictions.csv`.
        ranking: a row for each model, by the mean that it explains, as in `ranking.csv`.
        verdicts: each benchmark's result in words, by its name.
    """

    _files = score_report.FILES

    def __init__(
        self,
        results: Sequence[ranking.Scored],
        models: Mapping[str, Model],
        record: Mapping[str, Any],
        suite: Suite | None = None,
    ) -> None:
        self._results, self._models, self._record, self._suite = results, models, record, suite
        self.scores: pd.DataFrame = score_report.stacked([each.scores for each in results])
        self.predictions: pd.DataFrame = score_report.stacked([e.predictions for e in results])
        self.baselines: pd.DataFrame = score_report.stacked([each.baselines for each in results])
        self.ranking: pd.DataFrame = overall_ranking(results)
        self.verdicts: dict[str, str] = {each.benchmark.name: verdict(each) for each in results}

    def plot(self, benchmark: str | None = None, *, ax: Place = None, size: Size = None) -> Figure:
        """One benchmark's observers and models; or, of several, models × benchmarks."""
        if benchmark is None and overview.has_several(self._results):
            return plotted(ax, size, overview.overview_figure, self._results)
        results = {each.benchmark.name: each for each in self._results}
        return plotted(ax, size, data_figure, one_of("benchmark", results, benchmark))

    def _write(self, folder: Path) -> None:
        score_report.write_scores(folder, self._results, self._models, self._suite)

    def _summary(self) -> Summary:
        results, notes = self._results, [n for each in self._results for n in each.benchmark.notes]
        alerts = dict.fromkeys(note.text for note in notes if note.severity == "alert")
        if overview.has_several(results):
            table = overview.overall_table(results)
            texts = [table.caption, " ".join(overview.overall_verdict(results)), *alerts]
            texts += [
                f"{each.benchmark.name}: {findings(each)[0]}" for each in results if not self._suite
            ]
            title = self._suite.title if self._suite else "Models against observers"
            return [Paragraph(title), table, *map(Paragraph, texts)]
        blocks: Summary = []
        for each in results:
            blocks += [Paragraph(each.benchmark.title), Table(ranking_rows(each, is_brief=True))]
            blocks += map(Paragraph, [KEY] * each.is_ranked + [verdict(each)])
        return [*blocks, *map(Paragraph, alerts)]

    def __repr__(self) -> str:
        return on_screen(self._summary())


def score(
    benchmarks: Benchmarks,
    models: Models = None,
    *,
    data: FilePath | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    jobs: int = 0,
    scheduler: str | None = None,
    cache: FilePath | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
) -> Scores:
    """Score models against observers.

    Args:
        benchmarks: one or several: names, recipes, run folders, or what `vispsy.benchmark` gave.
            A suite, such as "brightness", stands for its benchmarks and its reference models.
        models: one or several of what `vispsy.models.make` takes, or a mapping from labels to
            them. By default, each benchmark's own. They join a suite's, and do not replace them.
        data: the data's file or folder, or a folder that holds every data set.
        seed: chooses the noise samples.
        settings: parameters of the models and benchmarks, by `NAME` or `OWNER.NAME`.
        jobs: worker processes; 0 is one for each core.
        scheduler: the address of a Dask scheduler, to run on its workers.
        cache: a folder that keeps every prediction, so that few are computed twice. For a suite
            the built-in models' are by default kept in the user's cache.
        out, overwrite: a folder to save to, which is checked before the work starts.
    """
    if isinstance(benchmarks, Iterator):
        benchmarks = list(benchmarks)
    # The benchmarks come first, because they name the default models.
    built, owners = built_benchmarks(benchmarks, data, seed, settings)
    suite = suite_of(benchmarks)
    if suite:
        entrants = load_entrants(models, settings, owners, reference=suite.models)
        fields = _of_their_kinds(built, entrants)
    elif models is None:
        usual = [name for each in built for name in each.measure.default_models]
        entrants = load_entrants(usual, settings, owners)
        by_label = {each.label: each for each in entrants}
        fields = [[by_label[name] for name in each.measure.default_models] for each in built]
    else:
        entrants = load_entrants(models, settings, owners)
        fields = [entrants] * len(built)
    contests = list(zip(built, fields, strict=True))
    for benchmark, field in contests:
        ranking.check_applies(benchmark, field)
    record = {
        "command": "score",
        "benchmarks": {each.name: each.record for each in built},
        "models": {each.label: describe(each.model) for each in entrants},
    }
    check_output(out, Scores._files, record, overwrite)
    kept = Path(cache) if cache else suites_cache() if suite else None
    with open_cache(kept, keeps_users_code=bool(cache)) as store, workers(jobs, scheduler) as pool:
        outcomes = _all_scored(contests, store, pool, may_fail=suite is not None)
    results = [scored for scored, _ in outcomes]
    answered = {label for each in results for label in each.scores["model"]}
    for failure in (each for _, failures in outcomes for each in failures):
        if failure.label not in answered:  # It is a mistake, and no model with limits.
            raise InputError(str(failure))
    warn_again(note for each in results for note in each.benchmark.notes)
    result = Scores(results, {each.label: each.model for each in entrants}, record, suite)
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _of_their_kinds(
    benchmarks: Sequence[Benchmark], entrants: list[Entrant]
) -> list[list[Entrant]]:
    """For each benchmark of a suite, the entrants that it can read."""
    kinds = [each.measure.kinds if each.predict else () for each in benchmarks]
    for entrant in entrants:
        if not any(kind_of(entrant.model) in each for each in kinds):
            known = sorted({kind for each in benchmarks for kind in each.measure.kinds})
            raise InputError(
                f"{entrant.label} applies to no benchmark of this suite: it is a "
                f"{kind_of(entrant.model)} model. Give a {' or '.join(known)} model, or another "
                "suite."
            )
    return [[each for each in entrants if kind_of(each.model) in own] for own in kinds]


def _all_scored(
    contests: Sequence[tuple[Benchmark, list[Entrant]]],
    cache: Cache | None,
    pool: Workers,
    *,
    may_fail: bool,
) -> list[tuple[ranking.Scored, list[Failure]]]:
    """Under one bar of progress, which counts conditions."""
    sizes = [len(each.conditions) * bool(field) for each, field in contests]
    label = contests[0][0].name if len(contests) == 1 else f"{len(contests)} benchmarks"
    with progress_bar(label) if any(sizes) else nullcontext(no_progress) as progress:

        def show(number: int, done: int, total: int) -> None:
            own = sizes[number] * done // total if total else sizes[number]
            progress(sum(sizes[:number]) + own, sum(sizes))

        return [
            _scored(*each, cache, pool, partial(show, number), may_fail=may_fail)
            for number, each in enumerate(contests)
        ]


def _scored(
    benchmark: Benchmark,
    entrants: list[Entrant],
    cache: Cache | None,
    pool: Workers,
    progress: Progress,
    *,
    may_fail: bool,
) -> tuple[ranking.Scored, list[Failure]]:
    """With `may_fail`, a model that gives no answer is left out, with an alert."""
    if not entrants:
        return ranking.score(benchmark, {}), []
    field = [*entrants, *baseline_entrants(benchmark)]
    predictor = Predictor([benchmark], cache, pool)
    rows = predictor(field, progress, required=() if may_fail else entrants)
    notes, failures = predictor.notes, []
    for failure in predictor.failures.values():
        if failure.label in BASELINES:
            notes.append(Note(f"A baseline gives no answer. {failure}"))
        else:
            notes.append(alert(f"Left out of {benchmark.name}: {failure}", "left-out"))
            failures.append(failure)
    readouts = {k.label: row for k, row in zip(field, rows, strict=True) if not np.isnan(row).any()}
    fits = {
        k.label: history_of(k, benchmark, readouts[k.label])
        for k in entrants
        if k.label in readouts
    }
    noted = replace(benchmark, notes=[*notes, *benchmark.notes])
    return ranking.score(noted, readouts, fits), failures
