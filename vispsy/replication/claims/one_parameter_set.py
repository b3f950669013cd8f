"""Beyond the papers: every brightness model on every illusion, with no tuning."""

from functools import partial

from vispsy import models
from vispsy._shared.arrays import Array
from vispsy.models.registry import kind_of
from vispsy.replication.claims.illusions import judge_effects
from vispsy.replication.illusions import ILLUSIONS, illusion_effect
from vispsy.replication.study import CLAIMS, Study
from vispsy.stimulus import Stimulus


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
