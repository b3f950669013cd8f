"""From the words of a command line to models."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from vispsy.cli.options import share_settings
from vispsy.models.loading import load_model, with_parameters
from vispsy.models.registry import Model, describe


def load_models(
    labels: Iterable[str],
    settings: Sequence[str] | None,
    others: Mapping[str, Collection[str]] | None = None,
) -> dict[str, Model]:
    """Each model with its share of `--set`. `others` are the command's other owners of settings."""
    loaded = {label: load_model(label) for label in labels}
    owners = {label: describe(model) for label, model in loaded.items()}
    shared = share_settings(settings, {**(others or {}), **owners})
    return {label: with_parameters(model, label, shared[label]) for label, model in loaded.items()}
