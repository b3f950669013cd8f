"""What a released program may rely on. Add to these lists; never take from them."""

import subprocess
import sys
from dataclasses import FrozenInstanceError, fields

import pytest

import vispsy


def test_public_names():
    assert {"ConvergenceWarning", "InputError", "Percept", "Stimulus"} <= set(vispsy.__all__)
    assert {"models", "stimuli"} <= set(vispsy.__all__)
    assert {"load_set", "make", "names"} <= set(vispsy.stimuli.__all__)
    assert {"Box", "Gaussian", "make", "names"} <= set(vispsy.models.__all__)


@pytest.mark.parametrize("name", vispsy.stimuli.names())
def test_every_generator_works_bare_and_can_draw_itself_again(name):
    stimulus = vispsy.stimuli.make(name)
    assert "ppd" in stimulus.parameters
    assert vispsy.stimuli.make(name, **stimulus.parameters).checksum == stimulus.checksum


@pytest.mark.parametrize("name", vispsy.models.names())
def test_every_model_is_a_frozen_dataclass(name):
    model = vispsy.models.make(name)
    assert (
        vispsy.models.make(name, **{f.name: getattr(model, f.name) for f in fields(model)}) == model
    )
    with pytest.raises(FrozenInstanceError):
        model.anything = 1


def test_help_starts_without_the_heavy_imports():
    program = "import sys, vispsy.cli; print(*{'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
