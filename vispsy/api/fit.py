"""`vispsy.fit`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.messages import InputError, warn_again
from vispsy._shared.output import check_output
from vispsy._shared.parallel import workers
from vispsy._shared.parameters import Settings, share_settings
from vispsy._shared.progress import progress_bar
from vispsy._shared.recipes import checked_recipe, find_recipe, read_recipe, shipped_recipes
from vispsy.api.benchmark import Benchmarks, built_benchmarks
from vispsy.api.result import FilePath, Savable, Summary, one_of
from vispsy.fitting import summary
from vispsy.fitting.cross_validation import Fit, cross_validate
from vispsy.fitting.search import Space
from vispsy.models.contract.entrant import entrant_of
from vispsy.models.contract.model import Model
from vispsy.models.contract.parameters import settable
from vispsy.report import fit_report
from vispsy.report.page import Paragraph, Table
from vispsy.report.score_figures import data_figure
from vispsy.report.score_report import stacked
from vispsy.report.screen import on_screen
from vispsy.report.style import Figure, Place, Size, plotted
from vispsy.scoring.data_sets.recipe import DataRecipe, FitPlan
from vispsy.scoring.predictions.cache import open_cache


class Fitted(Savable):
    """A model with fitted parameters, and how well it predicts what it was not fitted to.

    Attributes:
        model: fitted to all conditions. `vispsy.score` labels it as fitted.
        scores: a row for each benchmark, as in `scores.csv`. Its scores are held out.
        baselines: the null and its rivals, as in `baselines.csv`.
        predictions: a row for each condition, as in `predictions.csv`.
        parameters: a row for each free parameter, with its interval, as in `parameters.csv`.
        observers: with `per_observer`, the same for each observer alone, as in `observers.csv`.
    """

    _files = fit_report.FILES

    def __init__(self, fit: Fit, record: Mapping[str, Any]) -> None:
        self._fit, self._record = fit, record
        self._scores = summary.held_out_scores(fit)
        fitted = replace(fit.space.entrant(fit.best.point), fit=summary.stored(fit))
        self.model: Model = fitted.bare_model()
        self.scores: pd.DataFrame = stacked([each.scores for each in self._scores])
        self.baselines: pd.DataFrame = stacked([each.baselines for each in self._scores])
        self.predictions: pd.DataFrame = stacked([each.predictions for each in self._scores])
        self.parameters: pd.DataFrame = summary.parameters(fit)
        self.observers: pd.DataFrame = summary.observer_parameters(fit)

    def compare(self, other: "Fitted") -> pd.DataFrame:
        """This fit's held-out error less another's, on the same data and folds.

        Each benchmark has a row as in `comparisons.csv`. `better` is "this" or "other" where the
        interval leaves out 0, and "neither" where it does not.
        """
        if not isinstance(other, Fitted):
            raise InputError("compare takes what vispsy.fit returned for another model.")
        return summary.compared(self._scores, other._scores)

    def plot(self, benchmark: str | None = None, *, ax: Place = None, size: Size = None) -> Figure:
        """The observers, with the predictions in sample and held out."""
        scored = one_of("benchmark", {k.benchmark.name: k for k in self._scores}, benchmark)
        return plotted(ax, size, data_figure, fit_report.drawn_fit(scored))

    def _write(self, folder: Path) -> None:
        fit_report.write_fit(folder, self._fit, self._scores)

    def _summary(self) -> Summary:
        fit, scores = self._fit, self._scores
        verdict = (
            fit_report.findings(fit, scores[0]) if len(scores) == 1 else fit_report.tally(scores)
        )
        texts = [" ".join(verdict), fit_report.parameter_sentence(self.parameters)]
        texts += fit_report.cautions(fit)
        return [Table(fit_report.score_rows(fit, scores)), *map(Paragraph, texts)]

    def __repr__(self) -> str:
        return on_screen(self._summary())


def fit(
    benchmarks: Benchmarks,
    model: Any = None,
    free: Mapping[str, Any] | None = None,
    *,
    fixed: Mapping[str, Any] | None = None,
    hold_out: str | list[str] | None = None,
    folds: int | None = None,
    per_observer: bool | None = None,
    starts: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    data: FilePath | None = None,
    settings: Settings | None = None,
    cache: FilePath | None = None,
    jobs: int = 0,
    scheduler: str | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
) -> Fitted:
    """Fit a model's parameters to observers, with cross-validation.

    Args:
        benchmarks: as for `vispsy.score`. A recipe's `[fit]` table gives the defaults of the rest.
        model: anything that `vispsy.models.make` takes.
        free: each parameter to fit, with its bounds: `(low, high)`, or `(low, high, "log")`.
        fixed: other parameters to change from their defaults.
        hold_out: a column of the conditions, each of whose values is held out in turn; a list of
            columns, whose values are dealt into `folds`; "benchmark"; or "observer".
        folds: the number of random folds (5). With 0 nothing is held out, and nothing is tested.
        per_observer: whether to fit each observer alone as well.
        starts, steps, seed: starting points (16), the most steps of the descent (20), and the seed
            that chooses folds and starts (0).
        cache: a folder that keeps every prediction, so that a fit resumes. By default it is `cache`
            in `out`, which keeps those of your own code only until the fit is finished.
        scheduler: the address of a Dask scheduler, to run on its workers.
        data, settings, jobs, out, overwrite: as for `vispsy.score`.
    """
    entrant = None if model is None else entrant_of(model)
    given: dict[str, Any] = {"model": entrant and entrant.label, "free": free, "fixed": fixed}
    given |= {"hold_out": hold_out, "folds": folds, "starts": starts, "steps": steps, "seed": seed}
    given["per_observer"] = per_observer
    plan, recipe = _plan(benchmarks, {key: v for key, v in given.items() if v is not None})
    try:
        entrant = entrant or entrant_of(plan.model)
        Space.of(plan, entrant)  # A mistake in the plan is named before any data are read.
    except InputError as error:
        raise InputError(f"{recipe}: {error}" if recipe else str(error)) from None
    built, owners = built_benchmarks(recipe or benchmarks, data, None, settings)
    shared = share_settings(settings, owners | {plan.model: settable(entrant.model)})
    plan = plan.model_copy(update={"fixed": plan.fixed | shared[plan.model]})
    space = Space.of(plan, entrant)
    sources = {each.name: each.record for each in built}
    record = {"command": "fit", "benchmarks": sources, "fit": plan.model_dump()}

    kept = Path(cache) if cache else Path(out, "cache") if out else None
    check_output(out, Fitted._files, record, overwrite)
    with (
        open_cache(kept) as store,
        workers(jobs, scheduler) as pool,
        progress_bar(recipe.stem if recipe else "fit") as progress,
    ):
        found = cross_validate(plan, space, built, store, pool, progress)
        if store and not found.unsettled and not cache:
            store.forget_users_code()
    warn_again(found.notes)
    result = Fitted(found, record)
    if out is not None:
        result.save(out, overwrite=overwrite)
    return result


def _plan(benchmarks: Benchmarks, given: Mapping[str, Any]) -> tuple[FitPlan, Path | None]:
    """What was given, over the `[fit]` table of the recipe, if the benchmarks are one."""
    recipe, keys = None, {}
    if isinstance(benchmarks, str | os.PathLike):
        word = os.fspath(benchmarks)
        if "model" not in given or word in shipped_recipes("model_fits") or Path(word).is_file():
            recipe = find_recipe("model_fits", word)
            if plan := read_recipe(recipe, DataRecipe).fit:
                keys = plan.model_dump()
            elif "model" not in given:
                raise InputError(f"{recipe} has no [fit] table. Add one, or use `vispsy score`.")
    return checked_recipe(keys | dict(given), FitPlan, "fit"), recipe
