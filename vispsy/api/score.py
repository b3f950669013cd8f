"""`vispsy.score`."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vispsy._shared.convergence import ConvergenceWarning, convergence_notes
from vispsy._shared.errors import InputError
from vispsy._shared.notes import Note, alert
from vispsy._shared.output import check_output
from vispsy._shared.parallel import Workers, workers
from vispsy._shared.progress import progress_bar
from vispsy._shared.settings import Settings
from vispsy.api.benchmark import Benchmarks, built_benchmarks
from vispsy.api.result import FilePath, Savable, Summary, one_of
from vispsy.models.loading import Models, fitted_on, labelled, load_models
from vispsy.models.parameters import describe
from vispsy.models.registry import Model
from vispsy.report import overview, score_report
from vispsy.report.page import Paragraph, Table
from vispsy.report.ranked_table import ranking_rows
from vispsy.report.score_figures import data_figure
from vispsy.report.style import Figure, for_notebook
from vispsy.report.suite import suite_verdict
from vispsy.report.verdict import verdict
from vispsy.scoring import ranking
from vispsy.scoring.baselines import BASELINES, baseline_models
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.cache import Cache, open_cache
from vispsy.scoring.predictor import Predictor
from vispsy.scoring.provenance import is_in_sample
from vispsy.scoring.recipe import Suite
from vispsy.scoring.suite import entrants, kept_predictions, suite_of


class Scores(Savable):
    """Models against observers.

    Attributes:
        scores: a row for each benchmark and model, best first, as in `scores.csv`.
        baselines: what they have to beat, with the same columns, as in `baselines.csv`.
        predictions: a row for each condition and model, as in `predictions.csv`.
        verdicts: each benchmark's result in words, by its name.
    """

    _files = score_report.FILES

    def __init__(
        self,
        results: Sequence[ranking.Scored],
        record: Mapping[str, Any],
        suite: Suite | None = None,
    ) -> None:
        self._results, self._record, self._suite = results, record, suite
        self.scores: pd.DataFrame = score_report.stacked([each.scores for each in results])
        self.predictions: pd.DataFrame = score_report.stacked([e.predictions for e in results])
        self.baselines: pd.DataFrame = score_report.stacked([each.baselines for each in results])
        self.verdicts: dict[str, str] = {each.benchmark.name: verdict(each) for each in results}

    def plot(self, benchmark: str | None = None) -> Figure:
        """One benchmark's observers and models; or, of several, models × benchmarks."""
        if benchmark is None and overview.has_several(self._results):
            return for_notebook(overview.overview_figure(self._results))
        results = {each.benchmark.name: each for each in self._results}
        return for_notebook(data_figure(one_of("benchmark", results, benchmark)))

    def _write(self, folder: Path) -> None:
        score_report.write_scores(folder, self._results, self._record["models"], self._suite)

    def _summary(self) -> Summary:
        blocks: Summary = []
        for each in self._results:
            alerts = [note.text for note in each.benchmark.notes if note.severity == "alert"]
            blocks += [Paragraph(each.benchmark.title), Table(ranking_rows(each))]
            blocks += map(Paragraph, [self.verdicts[each.benchmark.name], *alerts, ""])
        if overview.has_several(self._results):
            table = overview.overview_table(self._results)
            blocks += [table, Paragraph(table.caption), Paragraph("")]
        if self._suite:
            blocks += map(Paragraph, [suite_verdict(self._results), *self._suite.notes, ""])
        return blocks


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
        cache: a folder that keeps every prediction, so that none is computed twice. For a suite
            the built-in models' are by default kept in the user's cache.
        out, overwrite: a folder to save to, which is checked before the work starts.
    """
    if isinstance(benchmarks, Iterator):
        benchmarks = list(benchmarks)
    # The benchmarks come first, because they name the default models.
    built, owners = built_benchmarks(benchmarks, data, seed, settings)
    suite, named = suite_of(benchmarks), labelled(models)
    if suite:
        loaded = load_models(labelled(suite.models) | named, settings, owners)
        fields = entrants(built, loaded)
    else:
        wanted = [labelled(b.measure.default_models) if models is None else named for b in built]
        loaded = load_models({k: v for each in wanted for k, v in each.items()}, settings, owners)
        fields = [{k: loaded[k] for k in each} for each in wanted]
    contests = list(zip(built, fields, strict=True))
    for benchmark, chosen in contests:
        ranking.check_applies(benchmark, chosen)
    record = {
        "command": "score",
        "benchmarks": {each.name: each.record for each in built},
        "models": {label: describe(model) for label, model in loaded.items()},
    }
    check_output(out, Scores._files, record, overwrite)
    kept = Path(cache) if cache else kept_predictions() if suite else None
    with open_cache(kept, built_in_only=not cache) as store, workers(jobs, scheduler) as pool:
        results = [_scored(*each, store, pool, may_fail=suite is not None) for each in contests]
    _check_answered(loaded, results)
    result = Scores(results, record, suite)
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _scored(
    benchmark: Benchmark,
    models: Mapping[str, Model],
    cache: Cache,
    pool: Workers,
    *,
    may_fail: bool,
) -> ranking.Scored:
    """With `may_fail`, a model that gives no answer is left out, with an alert."""
    if not models:
        return ranking.score(benchmark, {})
    field, predictor = {**models, **baseline_models(benchmark)}, Predictor([benchmark], cache, pool)
    with convergence_notes() as unsettled, progress_bar(benchmark.name) as progress:
        rows = predictor(list(field.items()), progress, required=() if may_fail else models)
    for text in unsettled:
        warnings.warn(text, ConvergenceWarning, stacklevel=3)
    notes = [Note(text, "convergence") for text in unsettled]
    for text in predictor.failures.values():
        if text.startswith(BASELINES):
            notes.append(Note(f"A baseline gives no answer. {text}"))
        else:
            notes.append(alert(f"Left out of {benchmark.name}: {text}", "left-out"))
    readouts = {k: row for k, row in zip(field, rows, strict=True) if not np.isnan(row).any()}
    in_sample = {
        label: is_in_sample(model, benchmark.name, benchmark.trace)
        for label, model in models.items()
        if fitted_on(model)
    }
    return ranking.score(replace(benchmark, notes=[*notes, *benchmark.notes]), readouts, in_sample)


def _check_answered(labels: Iterable[str], results: Sequence[ranking.Scored]) -> None:
    """A model that fails on every benchmark is a mistake, not a model with limits."""
    answered = {label for each in results for label in each.scores["model"]}
    texts = [note.text for each in results for note in each.benchmark.notes]
    for label in (each for each in labels if each not in answered):
        for text in texts:
            if reason := text.partition(f": {label}: ")[2]:
                raise InputError(f"{label}: {reason}")
