"""`vispsy list`."""

from importlib import import_module
from typing import Annotated

import typer

from vispsy._shared.errors import unknown

_REGISTRIES = {
    "stimuli": ("vispsy.stimuli.registry", "GENERATORS"),
    "models": ("vispsy.models.registry", "MODELS"),
    "benchmarks": ("vispsy.analysis.benchmark", "BENCHMARKS"),
}


def command(
    kind: Annotated[str | None, typer.Argument(help=f"One of: {', '.join(_REGISTRIES)}.")] = None,
) -> None:
    """Show what vispsy has, with parameters and defaults."""
    if kind is not None and kind not in _REGISTRIES:
        raise unknown("kind", kind, _REGISTRIES)
    for each in [kind] if kind else _REGISTRIES:
        print(each.capitalize())
        _print_registry(*_REGISTRIES[each])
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
