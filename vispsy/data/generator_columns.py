"""From a mapping's generator and parameters to the stimuli of its rows."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from vispsy._shared.files import locate
from vispsy._shared.messages import InputError, Note, unknown
from vispsy._shared.parameters import Parameter, checked, parameters_of
from vispsy.data.observations import Observations, groups_of
from vispsy.data.row_stimulus import MASK, RowStimulus, TableStimuli
from vispsy.data.tidy.columns import Column
from vispsy.data.tidy.recipe_keys import TableMapping
from vispsy.stimuli.registry import files_of, find_generator, label_of, names


def generator_parameters(
    mapping: TableMapping, home: Path, more: Mapping[str, str]
) -> dict[str, Parameter]:
    """The parameter behind each column, and each of `more`, once the fixed ones are checked."""
    if mapping.stimulus is None:
        return {}
    label, known = label_of(mapping.stimulus), parameters_of(find_generator(mapping.stimulus, home))
    for part in mapping.parts.values():
        checked(label, known, _fixed(part, without=MASK))
    named = {key: name for key, (name, _) in mapping.drawn.items() if name != MASK} | dict(more)
    for name in named.values():
        if name not in known:
            raise unknown(f"{label} parameter", name, [*known, MASK])
    if label not in names():  # Nothing says what unit a user's function takes: the column's.
        known = {name: replace(each, has_unit=bool(each.hint)) for name, each in known.items()}
    return {key: known[name] for key, name in named.items()}


def with_stimuli(
    observations: Observations,
    mapping: TableMapping,
    home: Path,
    known_to_task: Collection[str] = (),
) -> Observations:
    """`known_to_task` are conditions that the task accounts for, though they are not drawn."""
    if mapping.stimulus is None:
        return observations
    label, function = label_of(mapping.stimulus), find_generator(mapping.stimulus, home)
    known = parameters_of(function)
    files: dict[str, Path] = {}
    for part in mapping.parts.values():
        fixed = checked(label, known, _fixed(part, without=MASK))
        files |= {fixed[name]: path for name, path in files_of(function, fixed, home).items()}
    for key, (name, _) in mapping.drawn.items():
        if name != MASK and known[name].is_file and key in observations.rows:
            files |= _listed_files(observations, key, home)
    seeds = range(mapping.seed * mapping.samples, (mapping.seed + 1) * mapping.samples)

    def picture(prefix: str) -> RowStimulus:
        own = mapping.parts[prefix]
        given = mapping.parameters | own
        columns = {
            name: value.name or (prefix + name if name in own else name)
            for name, value in given.items()
            if isinstance(value, Column)
        }
        is_random = "seed" in known and "seed" not in given
        return RowStimulus(
            # A user's function is held itself, so that workers get its code.
            label if label in names() else function,
            _fixed(given),
            columns,
            [{"seed": seed} for seed in seeds] if is_random else [{}],
            [key for key, column in mapping.columns.items() if column.percent],
            {name: path.absolute() for name, path in files.items()},
        )

    stimuli = TableStimuli(
        judged=picture("second_" if mapping.is_pair else ""),
        first=picture("first_") if mapping.is_pair else None,
        is_pair=mapping.is_pair,
        drawn_from="code" if label not in names() else "files" if files else "parameters",
    )
    unseen = _unseen(observations.rows.drop(columns=list(known_to_task)), mapping)
    return replace(observations, stimuli=stimuli, notes=[*observations.notes, *unseen])


def _fixed(part: Mapping[str, Any], without: str = "") -> dict[str, Any]:
    return {k: v for k, v in part.items() if not isinstance(v, Column) and k != without}


def _listed_files(observations: Observations, key: str, home: Path) -> dict[str, Path]:
    """A table names its images from its own folder, or else from the recipe's."""
    files: dict[str, Path] = {}
    column = observations.rows[key]
    for table, cells in column.groupby(level="file"):
        found = locate(home, cells.unique()) | locate(Path(str(table)).parent, cells.unique())
        for name in cells.unique():
            if name not in found:
                fault = f"{name} is not beside the table or the recipe. Put the image there."
                observations.refuse(column == name, fault)
            if files.setdefault(name, found[name]).resolve() != found[name].resolve():
                raise InputError(
                    f"{name} names both {files[name]} and {found[name]}. Give each image a name "
                    "of its own, or keep them all beside the recipe."
                )
    return files


def _unseen(rows: pd.DataFrame, mapping: TableMapping) -> list[Note]:
    groups = groups_of(rows, [key for key in mapping.drawn if key in rows])
    unseen = [key for key in mapping.conditions if key in rows and groups[key].nunique().max() > 1]
    text = f"A model does not see {', '.join(unseen)}: it is no part of the stimulus."
    return [Note(text)] if unseen else []
