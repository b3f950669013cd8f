"""`vispsy list`."""

from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from vispsy._shared.messages import unknown

if TYPE_CHECKING:
    from vispsy._shared.recipes import Folder

_REGISTRIES = {
    "stimuli": ("vispsy.stimuli.registry", "GENERATORS"),
    "models": ("vispsy.models.contract.model", "MODELS"),
    "claims": ("vispsy.replication.study", "CLAIMS"),
}
_RECIPES: dict[str, "Folder"] = {"sets": "stimuli", "protocols": "protocols", "fits": "model_fits"}
_KINDS = ["stimuli", "models", "benchmarks", "claims", *_RECIPES]


def command(
    kind: Annotated[str | None, typer.Argument(help=f"One of: {', '.join(_KINDS)}.")] = None,
) -> None:
    """Show what vispsy has, with parameters and defaults."""
    if kind is not None and kind not in _KINDS:
        raise unknown("kind", kind, _KINDS)
    for each in [kind] if kind else _KINDS:
        print(each.capitalize())
        if each in _REGISTRIES:
            _print_registry(*_REGISTRIES[each])
        elif each in _RECIPES:
            _print_recipes(_RECIPES[each])
        else:
            _print_benchmarks()
        print()


def _print_registry(module: str, attribute: str) -> None:
    from vispsy._shared.parameters import parameters_of

    registry = getattr(import_module(module), attribute)
    for name in registry.names():
        print(f"  {name}: {registry.summary(name)}")
        for parameter in parameters_of(registry[name]).values():
            default = parameter.default
            shown = f"{default:.6g}" if isinstance(default, float) else default
            hint = f"  ({parameter.hint})" if parameter.hint else ""
            print(f"      {parameter.name} = {shown}{hint}")
        if presets := getattr(registry[name], "presets", None):
            print(f"      Presets, as {name}@PRESET: {', '.join(presets)}")


def _print_benchmarks() -> None:
    from vispsy._shared.recipes import read_toml
    from vispsy.scoring.data_sets.data_set import built_in, built_in_benchmarks

    for name, path in built_in_benchmarks().items():
        print(f"  {name}: {read_toml(path)['description']}\n      {path}")
        for setting, default in built_in(name).defaults.items():
            print(f"      {setting} = {default}")


def _print_recipes(folder: "Folder") -> None:
    from vispsy._shared.recipes import read_toml, shipped_recipes

    for name, path in shipped_recipes(folder).items():
        print(f"  {name}: {read_toml(path).get('description', '')}\n      {path}")
