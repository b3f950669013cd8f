"""A suite: a recipe that lists benchmarks and the reference models to score on all of them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from vispsy._shared.errors import InputError
from vispsy._shared.recipes import find_recipe, read_recipe, shipped_recipes
from vispsy.models.registry import Model, kind_of
from vispsy.scoring.benchmark import Benchmark
from vispsy.scoring.recipe import DataRecipe, Suite
from vispsy.scoring.source import built_in_benchmarks


def suite_of(given: Any) -> Suite | None:
    """The suites among what a user named, as one. Benchmarks that are named beside it join it."""
    named = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = dict.fromkeys(os.fspath(each) for each in named if isinstance(each, str | os.PathLike))
    recipes = [find_recipe("model_fits", word) for word in words if _is_recipe(word)]
    suites = [suite for path in recipes if (suite := read_recipe(path, DataRecipe).suite)]
    if not suites:
        return None
    return Suite(
        title="; ".join(each.title for each in suites),
        models=list(dict.fromkeys(model for each in suites for model in each.models)),
        notes=[note for each in suites for note in each.notes],
    )


def entrants(
    benchmarks: Sequence[Benchmark], models: Mapping[str, Model]
) -> list[dict[str, Model]]:
    """For each benchmark, the models of a kind that it can read."""
    chosen = [
        {k: v for k, v in models.items() if each.predict and kind_of(v) in each.measure.kinds}
        for each in benchmarks
    ]
    for label in models.keys() - {label for each in chosen for label in each}:
        kinds = sorted({kind for each in benchmarks for kind in each.measure.kinds})
        raise InputError(
            f"{label} applies to no benchmark of this suite: it is a {kind_of(models[label])} "
            f"model. Give a {' or '.join(kinds)} model, or another suite."
        )
    return chosen


def kept_predictions() -> Path | None:
    """The folder in which suites keep predictions, or None where the user has no such place."""
    with suppress(OSError):
        folder = user_cache_path("vispsy", ensure_exists=True)
        return folder if os.access(folder, os.W_OK) else None
    return None


def _is_recipe(word: str) -> bool:
    is_named = Path(word).is_file() or word in shipped_recipes("model_fits")
    return is_named and word not in built_in_benchmarks()
