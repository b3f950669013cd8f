"""What a released program may rely on. Add to these lists; never take from them."""

import inspect
import subprocess
import sys
from dataclasses import FrozenInstanceError, fields
from pathlib import Path

import pytest
import typer

import vispsy
from vispsy._shared.parameters import parameters_of
from vispsy.cli import app
from vispsy.models.contract.model import MODELS
from vispsy.scoring.data_sets.data_set import built_in, built_in_benchmarks
from vispsy.stimuli.registry import GENERATORS


def test_public_names():
    assert {"ConvergenceWarning", "InputError", "Percept", "Stimulus"} <= set(vispsy.__all__)
    assert {"models", "stimuli"} <= set(vispsy.__all__)
    assert {"load_set", "make", "names"} <= set(vispsy.stimuli.__all__)
    assert {"Box", "Gaussian", "make", "names"} <= set(vispsy.models.__all__)
    functions = {"benchmark", "score", "fit", "fit_psychometric", "run", "calibrate", "replicate"}
    assert all(callable(getattr(vispsy, name)) for name in [*functions, "export_stimuli"])
    readouts = {"distance", "probability_correct", "response_curve", "threshold"}
    assert readouts <= set(vispsy.models.__all__)


def interface():
    commands = typer.main.get_command(app).commands
    found = {
        f"command {name}": [option for each in command.params for option in each.opts]
        for name, command in commands.items()
    }
    for kind, registry in {
        "stimulus": GENERATORS,
        "model": MODELS,
    }.items():
        found |= {
            f"{kind} {name}": list(parameters_of(registry[name])) for name in registry.names()
        }
    for module in (vispsy, vispsy.models, vispsy.stimuli):
        for name in module.__all__:
            if inspect.isfunction(member := getattr(module, name)):
                found[f"function {module.__name__}.{name}"] = inspect.signature(member).parameters
    return found | {f"benchmark {name}": built_in(name).defaults for name in built_in_benchmarks()}


def check_offered(listing):
    today = interface()
    for line in listing.read_text().splitlines():
        owner, _, names = line.partition(":")
        assert set(names.split()) <= set(today[owner]), owner


def test_no_command_flag_or_parameter_is_lost():
    check_offered(Path(__file__).with_name("public_interface.txt"))


@pytest.mark.parametrize("name", sorted(set(vispsy.stimuli.names()) - {"image"}))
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


def test_listing_the_models_imports_only_what_describes_them():
    program = (
        "import sys, vispsy; vispsy.models.names(); "
        "print(*{'joblib', 'numba', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_the_type_of_every_result_is_exported():
    for name in vispsy.__all__:
        if inspect.isfunction(function := getattr(vispsy, name)):
            result = inspect.signature(function).return_annotation
            assert getattr(vispsy, result.__name__) is result
