"""`vispsy.fit_psychometric`."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vispsy._shared.messages import InputError
from vispsy._shared.recipes import checked_recipe
from vispsy._shared.tables import write_csv
from vispsy.api.result import Savable, Summary
from vispsy.report.observers import psychometric_row
from vispsy.report.page import Table
from vispsy.report.score_figures import function_figure
from vispsy.report.style import Figure, Place, Size, plotted, save_figure
from vispsy.scoring.tasks.task import Function
from vispsy.statistics import psychometric
from vispsy.statistics.series import Series, series_table
from vispsy.stimulus import Array


class Curve(Savable):
    """A fitted psychometric function. Call it with levels for the chance of a positive response.

    Attributes:
        threshold, interval: the level at the criterion, and its 95% interval.
        width: from 5% to 95% of the rise; in log10 units if the fit was logarithmic.
        guess, lapse: as fitted or fixed.
        caution: why the figures may mislead, or "".
        table: these and the goodness of fit, as a row of `psychometric.csv`.
    """

    _files = ("psychometric.csv", "psychometric.png", "psychometric.pdf")

    def __init__(self, fit: psychometric.Psychometric, series: Series) -> None:
        self._fit, self._series = fit, series
        self.threshold: float = fit.threshold
        self.interval: tuple[float, float] = (fit.low, fit.high)
        self.width: float = fit.width
        self.guess: float = fit.guess
        self.lapse: float = fit.lapse
        self.caution: str = fit.caution
        self.table: pd.DataFrame = series_table([series]).drop(columns="observer")
        self._record = {"command": "fit_psychometric", "fit": self.table.to_csv()}

    def __call__(self, levels: ArrayLike) -> Array:
        return self._fit(levels)

    def plot(self, *, ax: Place = None, size: Size = None) -> Figure:
        """The data and the function."""
        return plotted(ax, size, function_figure, self._series)

    def _write(self, folder: Path) -> None:
        write_csv(self.table, folder / "psychometric.csv")
        save_figure(function_figure(self._series), folder, "psychometric")

    def _summary(self) -> Summary:
        row = psychometric_row(self._series)
        return [Table([{k: v for k, v in row.items() if k not in ("Condition", "Observer")}])]


def fit_psychometric(
    levels: ArrayLike,
    correct: ArrayLike,
    trials: ArrayLike = 1,
    *,
    guess: float | Literal["lapse", "free"] = "lapse",
    lapse: float | None = None,
    sigmoid: Literal["normal", "logistic", "gumbel"] = "normal",
    log: bool = False,
    criterion: float | None = None,
) -> Curve:
    """Fit a psychometric function by maximum likelihood.

    Args:
        levels: the stimulus level of each trial, or of each count.
        correct: 0 or 1 for each trial, or the count of positive responses at each level.
        trials: how many trials each count is out of.
        guess: the lower asymptote: a number (0.5 with two alternatives), "lapse" to equal the
            lapse rate (a point of equality), or "free" (yes or no).
        lapse: a fixed lapse rate. By default it is fitted, between 0 and 0.1.
        sigmoid: the function's shape: "normal", "logistic" or "gumbel".
        log: fit on log10 of the levels. "gumbel" is then the Weibull function.
        criterion: the share of positive responses that defines the threshold. By default,
            halfway between the asymptotes.
    """
    options: dict[str, Any] = {"guess": guess, "lapse": lapse, "sigmoid": sigmoid}
    options = dict(checked_recipe(options | {"criterion": criterion}, Function, "fit_psychometric"))
    try:
        x, k, n = np.broadcast_arrays(
            *(np.ravel(v).astype(float) for v in (levels, correct, trials))
        )
    except (TypeError, ValueError):
        raise InputError("levels, correct and trials must be numbers, and of one length.") from None
    if not all(np.allclose(counts, counts.round(), atol=1e-6, rtol=0) for counts in (k, n)):
        raise InputError("correct and trials must be whole counts. Multiply a share by its trials.")
    fit = psychometric.fit_psychometric(x, k.round(), n.round(), log=log, **options)
    return Curve(fit, Series("", {}, x, k.round(), n.round(), "Level", log, fit, ""))
