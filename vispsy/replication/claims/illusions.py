"""The illusions of "Visual illusions via neural dynamics", with the parameters of its Table 1."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from vispsy import models
from vispsy.models.contract.model import Model, kind_of
from vispsy.models.parts.field_presets import CANCELLATION_IN_CODE, table_1
from vispsy.replication.illusions import (
    AS_AUTHORS,
    CRITERIA,
    ILLUSIONS,
    WHOLE_TARGETS,
    Effect,
    Reading,
    cancellation,
    illusion_effect,
)
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Array, Stimulus

FIELDS = ("wc2d", "lhe2d", "wc3d", "lhe3d")


@dataclass(frozen=True)
class _Table1:
    """A field model whose parameters change with the illusion, as they do in the paper."""

    name: str
    conventions: str = "vispsy"

    def tuned(self, illusion: str) -> Model:
        rows = table_1(self.name)
        if illusion == "chevreul-cancellation" and self.conventions != "vispsy":
            illusion = CANCELLATION_IN_CODE if CANCELLATION_IN_CODE in rows else illusion
        if illusion in rows:
            return models.make(f"{self.name}@{illusion}", conventions=self.conventions)
        # The paper gives no parameters for a failure, so take those of its one success.
        row = {k: v for k, v in table_1("lhe3d")[illusion].items() if k != "band"}
        return models.make(self.name, conventions=self.conventions, **row)

    def predict(self, stimulus: Stimulus) -> Array:
        return self.tuned(str(stimulus.generator)).predict(stimulus)


@CLAIMS.register("illusions")
def illusions() -> Study:
    """Eleven illusions in the four field models, tuned to each (Bertalmío et al. 2020, Table 1)."""
    return Study(
        title="Illusions via neural dynamics",
        summary="Bertalmío et al. (2020) report that WC and LHE, in 2D and in 3D, show nine "
        "brightness illusions, and that only LHE-3D shows the Poggendorff and Tilt illusions. "
        "As there, these four models get new parameters for each illusion, from its Table 1. The "
        "paper judges line profiles by eye; here each effect is a number. The paper is judged by "
        "the models marked (authors): they follow the conventions of the authors' code, which "
        "rescales each image by itself, and are read without the targets' rims. The others follow "
        "vispsy's conventions, and are read over whole targets, with a pair on one scale.",
        models={f"{name} (authors)": _Table1(name, "authors-unscaled") for name in FIELDS}
        | {name: _Table1(name) for name in FIELDS},
        cases=ILLUSIONS,
        measure=_measure,
        judge=partial(judge_effects, "illusions"),
    )


def _measure(model: Model, illusion: str) -> Effect:
    reading = _reading(model)
    effect = illusion_effect(model, illusion, reading)
    if illusion == "chevreul-cancellation" and isinstance(model, _Table1):
        before = illusion_effect(model.tuned(illusion), "chevreul", reading).value
        falls = cancellation(before, effect.responses, reading).holds
        verb = "also falls" if falls else "does not fall"
        note = (
            f"With these parameters for both images it starts at {before:.3f}, and {verb} enough."
        )
        return replace(effect, note=f"{effect.note} {note}")
    return effect


def _reading(model: Model) -> Reading:
    is_papers = isinstance(model, _Table1) and model.conventions != "vispsy"
    return AS_AUTHORS if is_papers else WHOLE_TARGETS


def judge_effects(
    group: str, label: str, model: Model, effects: Mapping[str, Effect]
) -> Iterator[Finding]:
    shown = table_1(model.name) if isinstance(model, _Table1) else ()
    for illusion, effect in effects.items():
        yield Finding(
            claim=f"{group}/{illusion}",
            model=label,
            value=effect.value,
            holds=effect.holds,
            criterion=CRITERIA[illusion],
            published=illusion in shown if _reading(model) == AS_AUTHORS else None,
            note=effect.note,
        )


class _Input:
    """The control: a model that sees the luminance, and so no illusion."""

    def predict(self, stimulus: Stimulus) -> Array:
        return stimulus.luminance


@CLAIMS.register("one-parameter-set")
def one_parameter_set() -> Study:
    """Every brightness model on the eleven illusions, with its default parameters throughout."""
    everything = {name: models.make(name) for name in models.names()}
    chosen = {name: each for name, each in everything.items() if kind_of(each) == "brightness"}
    return Study(
        title="One parameter set for all illusions",
        summary="People do not change their parameters between images. Here each model keeps one "
        "set for all eleven illusions, which are drawn at 32 px/deg. No paper makes these claims. "
        "The control, input, is the image itself.",
        models={**chosen, "input": _Input()},
        cases=ILLUSIONS,
        measure=illusion_effect,
        judge=partial(judge_effects, "one-parameter-set"),
    )
