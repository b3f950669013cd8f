"""A benchmark's result as people read it: plain sentences, and one ranked table."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vispsy._shared.messages import counted
from vispsy.report.condition_names import condition_names
from vispsy.report.observers import significant
from vispsy.report.page import number
from vispsy.scoring.links import Line, Offset
from vispsy.scoring.scores import baselines, sampling
from vispsy.scoring.scores.comparisons import Contest
from vispsy.scoring.scores.ranking import Scored, is_miss
from vispsy.statistics.observers import FEWEST_CONDITIONS

_NAMES = {
    baselines.CONSTANT: "a constant",
    baselines.PHOTOMETER: "a photometer with a gamma",
    baselines.ENERGY: "plain contrast energy",
}
KEY = "Explained: 1 is right up to the noise, and 0 is no better than the null. * beats the null."
_MOST_NAMED = 3
# A rank correlation this far above r shows a curve that a line cannot follow.
_BENT = 0.1


def verdict(scored: Scored) -> str:
    return " ".join(findings(scored))


def findings(scored: Scored) -> list[str]:
    """The result first, and then what it rests on."""
    return marked_if_simulated(scored, _ranked(scored) if scored.contest else _unranked(scored))


def marked_if_simulated(scored: Scored, sentences: list[str]) -> list[str]:
    mark = "These data are simulated, not from people. " * scored.benchmark.simulated
    return [mark + sentences[0], *filter(None, sentences[1:])]


def model_label(row: Any) -> str:
    """The model of a row of scores, marked if its parameters were fitted."""
    if row.in_sample:
        return f"{row.model} (fitted, {'held out' if row.held_out else 'in-sample'})"
    return row.model + " (fitted)" * row.fitted


def correlation(r: float) -> str:
    """With a third decimal near 1, where two would hide what is left to explain."""
    return number(r, 3 if 0.99 < r < 0.9995 else 2)


def share(explained: float) -> str:
    return significant(explained) if explained < -9.95 else correlation(explained)


def share_interval(row: Any) -> str:
    low, high = row.explained_low, row.explained_high
    return "–" if math.isnan(low) else f"{share(low)} to {share(high)}"


def baseline_name(name: str) -> str:
    return _NAMES.get(name, name.strip("()"))


def listing(names: Sequence[str]) -> str:
    """A few by name, and the number of the rest."""
    rest = len(names) - _MOST_NAMED
    *first, last = [*names[:_MOST_NAMED], *[f"{rest} more"] * (rest > 0)]
    return f"{', '.join(first)} and {last}" if first else last


def against_null(scored: Scored, row: Any, subject: str) -> list[str]:
    """Whether a model beats the null, and then how much it explains."""
    contest, link = scored.contest, scored.benchmark.measure.link
    assert contest is not None
    if math.isnan(row.error):
        return [_unreached(scored, row, subject)]
    null, size = f"the null, {baseline_name(contest.null)}", _error(scored, row)
    if not contest.has_effect:
        doubt = "is not shown to miss these data, so there is nothing to explain"
        return [f"{subject} cannot beat {null}: that {doubt}.", size]
    if row.beats_baseline:
        finding = f"beats {null}"
    elif row.direction == "wrong" and not link.in_same_unit:
        finding = f"does not beat {null}: it runs in the wrong direction"
    elif contest.beats(contest.null, row.model):
        finding = f"does worse than {null}"
    elif row.explained >= 0.005:
        finding = f"is ahead of {null}, but is not shown to beat it"
    else:
        finding = f"does not beat {null}"
    interval = "" if math.isnan(row.explained_low) else f" (95% interval {share_interval(row)})"
    return [
        f"{subject} {finding}.",
        f"It explains {share(row.explained)} of what the null misses{interval}.",
        size,
        *_rivals(contest, row),
        *[_unreached(scored, row, "It")] * bool(row.unreached),
    ]


def against_noise(scored: Scored, row: Any) -> list[str]:
    """Whether and where a model still misses, and of whom the tests speak."""
    contest, benchmark = scored.contest, scored.benchmark
    assert contest is not None
    units, people = contest.sampling.units, len(benchmark.observer_names)
    if units == sampling.CONDITIONS:
        count = sampling.families_of(benchmark).count
        enough = count >= FEWEST_CONDITIONS
        can = "ask only" if enough else f"take {FEWEST_CONDITIONS} families of conditions, and ask"
        return [
            "These data have no errors, so nothing can be shown of these very conditions. The "
            f"tests {can} whether a lead would hold in others of their kind."
        ]
    scope = {
        sampling.OBSERVERS: f"The tests are over {people} observers.",
        sampling.ERRORS: "The tests take the published standard errors as independent.",
        sampling.TRIALS: "The tests are over trials, and so speak of these people only.",
    }[units]
    if math.isnan(row.error):
        return [scope]
    if not row.misfit:
        return ["It is not shown to miss by more than the noise.", scope]
    residuals, is_large = contest.residuals(row.model)
    worst = [each for each in np.argsort(-np.abs(residuals)) if is_large[each]]
    where = ", though in no one condition clearly"
    if worst:
        most = "most in " * (len(worst) > 1) + f"“{condition_names(benchmark)[worst[0]]}”"
        where = f" in {len(worst)} of {row.n} conditions: {most}"
    return [f"It misses by more than the noise{where}.", scope]


def elsewhere(scored: Scored, model: str, other: str | None = None) -> list[str]:
    """The second question, where the conditions are a sample."""
    contest = scored.elsewhere
    if contest is None or sampling.families_of(scored.benchmark).count < FEWEST_CONDITIONS:
        return []
    rivals = {contest.null: "the null"} | ({other: other} if other else {})
    answers = [
        f"{'would' if contest.beats(model, rival) else 'is not shown to'} beat {name}"
        for rival, name in rivals.items()
    ]
    return [f"In other conditions of this kind, {model} {', and '.join(answers)}."]


def _ranked(scored: Scored) -> list[str]:
    ranked = list(scored.scores.dropna(subset="rank").itertuples())
    apart = list(scored.scores["model"][scored.scores["rank"].isna()])
    unfair = [f"No rank for {listing(apart)}: fitted to these data."] if apart else []
    if not ranked:
        return ["No model is ranked: a score in sample earns no rank.", *unfair]
    best, second = ranked[0], ranked[1] if ranked[1:] else None
    subject = label = model_label(best)
    if second and math.isnan(best.error):
        subject = f"No model predicts every condition. Even {label}"
    elif second and np.isclose(best.error, second.error, 1e-6, 0):
        subject = f"No model ranks first: {label} ties with {model_label(second)}. It"
    elif second:
        subject = f"Of {len(ranked)} models, {label} ranks first, and it"
    sentences = against_null(scored, best, subject)
    if second and not math.isnan(second.error):
        told = "can be told apart" if second.behind_best else "cannot be told apart on these data"
        sentences.append(f"The two best, {best.model} and {second.model}, {told}.")
    sentences += against_noise(scored, best)
    if not math.isnan(best.error):
        sentences += elsewhere(scored, best.model, second.model if second else None)
    sentences += [_unreached(scored, row, row.model) for row in ranked[1:] if row.unreached]
    return [*sentences, *unfair, *_curve_hint(scored)]


def _rivals(contest: Contest, row: Any) -> list[str]:
    """Those baselines that explain something themselves."""
    others = [
        name
        for name in (baselines.LUMINANCE, baselines.ENERGY, baselines.NEIGHBOURS)
        if name in contest.contenders and contest.lead(row.model, name).value  # Not itself.
    ]
    return [
        f"It {'beats' if contest.beats(row.model, name) else 'is not shown to beat'} "
        f"{baseline_name(name)}, which explains {share(contest.explained(name)[0])}."
        for name in others
        if row.beats_baseline and contest.beats(name, contest.null)
    ]


def _curve_hint(scored: Scored) -> list[str]:
    scores, measure = scored.scores, scored.benchmark.measure
    bent = scores["model"][(scores["spearman"] > 0.8) & (scores["spearman"] - scores["r"] > _BENT)]
    if bent.empty or not (isinstance(measure.link, Line) or measure.link.no_effect == 0):
        return []
    return [
        f"The ranks agree better than r for {listing(list(bent))}. If the observers' scale may be "
        'curved, score them with link = "monotone".'
    ]


def _error(scored: Scored, row: Any) -> str:
    measure = scored.benchmark.measure
    if math.isnan(row.rmse):
        return ""
    whose = "In sample (†), its" if getattr(row, "in_sample", False) else "Its"
    whose += " unweighted" * bool(np.ptp(scored.benchmark.conditions["weight"]))
    error = f"{whose} RMS error is {_amount(row.rmse, measure.unit)}"
    if isinstance(measure.link, Offset) and not math.isnan(row.rmse_raw):
        offset, raw = (_amount(each, measure.unit) for each in (row.intercept, row.rmse_raw))
        error += f" after a fitted offset of {offset}, and {raw} without it"
    return f"{error}."


def _unreached(scored: Scored, row: Any, subject: str) -> str:
    count = f"{row.unreached} of the {row.n + row.unreached} conditions"
    if is_miss(scored.benchmark.measure.link, row.unreached):
        return (
            f"{subject} fails in {count}, where its threshold is not reached at any level that "
            "can be shown. Its figures leave those out, and so flatter it."
        )
    return (
        f"{subject} has no finite value in {count}, as where an image equals its reference. "
        "Those are left out of its score."
    )


def _amount(value: float, unit: str) -> str:
    size = f"{value:.3g}".replace("-", "−")
    is_symbol = len(unit) < 7 and unit != "share"
    return f"{size} {unit}" if is_symbol or unit.startswith("of ") else f"{size} ({unit})"


def _unranked(scored: Scored) -> list[str]:
    benchmark = scored.benchmark
    count = int(benchmark.conditions["scored"].sum())
    if count < FEWEST_CONDITIONS:
        reason = (
            f"that takes results in {FEWEST_CONDITIONS} conditions, and these data give {count}"
        )
    else:
        reason = "none was named" if benchmark.predict else "the recipe names no stimulus"
    sentences = [f"No model is ranked: {reason}."]
    if series := benchmark.psychometric:
        problems = [each.problem for each in series if each.fit is None]
        fitted = len(series) - len(problems)
        sentences.append(f"{fitted} of {len(series)} psychometric functions could be fitted.")
        sentences += [f"In the first that could not, {problems[0]}"] if problems else []
    return sentences


def ranking_rows(scored: Scored, *, is_brief: bool = False) -> list[dict[str, Any]]:
    """The models and then the baselines, of which a brief table has the null alone.

    The columns that matter most come first. It is empty where no model can be ranked.
    """
    if scored.contest is None:
        return []
    scores, digits, link = scored.scores, error_digits(scored), scored.benchmark.measure.link
    others = scored.baselines.assign(rank=math.nan).head(1 if is_brief else None)
    rows, knows_noise = [], scored.contest.sampling.knows_noise
    has_first = scores["error"].notna().iloc[0]
    for row in (*scores.itertuples(), *others.itertuples()):
        is_model = row.model in scored.links
        is_wrong = is_model and row.direction == "wrong"
        is_tested = row.misfit or (knows_noise and not math.isnan(row.error))
        mark = "†" * (row.in_sample and row.held_out)
        cells = {
            "Rank": "" if math.isnan(row.rank) else int(row.rank),
            "Model": model_label(row) + " (wrong direction)" * is_wrong,
            "Explained": share(row.explained) + "*" * row.beats_baseline,
            "95% interval": share_interval(row),
            "Behind": _yes(row.behind_best) if row.rank > 1 and has_first else "",
            "Misfit": _yes(row.misfit) if is_tested else "–",
            "r": correlation(row.r) + mark,
            "RMSE": number(row.rmse, digits) + mark,
        }
        if link.free_values and not is_brief:
            cells["Link"] = link_text(scored, row.model)
            cells |= {"Without link": number(row.rmse_raw, digits)} if link.in_same_unit else {}
        if scores["signs"].notna().any() and not is_brief:
            cells["Right signs"] = "–" if math.isnan(row.signs) else f"{row.signs:.0f} of {row.n}"
        if scores["unreached"].any():
            cells["Left out"] = row.unreached
        rows.append(cells)
    return rows


def ranking_caption(scored: Scored) -> str:
    benchmark, measure = scored.benchmark, scored.benchmark.measure
    unit = f"share {measure.unit}" if measure.unit.startswith("of ") else measure.unit
    text = (
        f"{counted(benchmark.conditions['scored'].sum(), 'condition')}, ranked by the "
        f"{measure.link.loss_name}. {KEY} Behind: shown to be worse than the first. Misfit: misses "
        f"by more than the noise. The RMSE's unit is “{unit}”. {measure.link.method} Names in "
        "brackets are baselines, and the first of them is the null."
    )
    if np.ptp(benchmark.conditions["weight"]):
        text += " Conditions are weighted in the ranking, but not in r or the RMSE."
    if scored.scores["held_out"].any():
        text += " † in sample, unlike the rest of its row."
    if not math.isnan(benchmark.ceiling):
        text += f" The noise ceiling on r is {correlation(benchmark.ceiling)}."
    return text


def link_text(scored: Scored, model: str) -> str:
    """The fitted link as a formula in the model's readout, x."""
    link = scored.links.get(model)
    return "–" if link is None or math.isnan(link.slope) else link.describe(significant)


def error_digits(scored: Scored) -> int:
    """Decimals for an error in the data's unit: three figures of the data's own spread."""
    size = scored.benchmark.conditions.query("scored")["observed"].std(ddof=0)
    return max(2, 2 - math.floor(math.log10(size))) if size > 1e-9 else 2


def _yes(answer: bool) -> str:
    return "yes" if answer else "no"
