"""The illusions of "Visual illusions via neural dynamics", with the parameters of its Table 1."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from vispsy import models
from vispsy._shared.arrays import Array
from vispsy.models.field_presets import table_1
from vispsy.models.registry import Model
from vispsy.replication.illusions import CRITERIA, ILLUSIONS, Effect, cancellation, illusion_effect
from vispsy.replication.study import CLAIMS, Finding, Study
from vispsy.stimulus import Stimulus


@dataclass(frozen=True)
class _Table1:
    """A field model whose parameters change with the illusion, as they do in the paper."""

    name: str

    def tuned(self, illusion: str) -> Model:
        if illusion in table_1(self.name):
            return models.make(f"{self.name}@{illusion}")
        # The paper gives no parameters for a failure, so take those of its one success.
        row = table_1("lhe3d")[illusion]
        return models.make(self.name, **{k: row[k] for k in ("sigma_mu", "sigma_w", "lam", "m")})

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
        "paper judges line profiles by eye; here each effect is a number.",
        models={name: _Table1(name) for name in ("wc2d", "lhe2d", "wc3d", "lhe3d")},
        cases=ILLUSIONS,
        measure=_measure,
        judge=partial(judge_effects, "illusions"),
    )


def _measure(model: Model, illusion: str) -> Effect:
    effect = illusion_effect(model, illusion)
    if illusion == "chevreul-cancellation" and isinstance(model, _Table1):
        before = illusion_effect(model.tuned(illusion), "chevreul").value
        verb = "also falls" if cancellation(before, effect.responses).holds else "does not fall"
        note = (
            f"With these parameters for both images it starts at {before:.3f}, and {verb} enough."
        )
        return replace(effect, note=f"{effect.note} {note}")
    return effect


def judge_effects(
    group: str, label: str, model: Model, effects: Mapping[str, Effect]
) -> Iterator[Finding]:
    for illusion, effect in effects.items():
        yield Finding(
            claim=f"{group}/{illusion}",
            model=label,
            value=effect.value,
            holds=effect.holds,
            criterion=CRITERIA[illusion],
            published=illusion in table_1(model.name) if isinstance(model, _Table1) else None,
            note=effect.note,
        )
