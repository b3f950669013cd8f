"""A set's design: generators, each with fixed parameters and lists of values to cross."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from vispsy._shared.files import OR_FILES
from vispsy._shared.messages import InputError
from vispsy._shared.parameters import Parameter, parameters_of
from vispsy._shared.recipes import Recipe, Strict, read_recipe
from vispsy.stimuli.registry import Generator, checked_parameters, files_of, find_generator

MOST_STIMULI = 100_000
Setting = Mapping[str, Any]


class _Table(Strict):
    generator: str | Generator
    parameters: dict[str, Any] = Field(default_factory=dict)
    cross: dict[str, Annotated[list[Any], Field(min_length=1), OR_FILES]] = Field(
        default_factory=dict
    )
    seeds: Annotated[int, Field(ge=1, le=MOST_STIMULI)] | None = None


class _SetRecipe(Recipe):
    stimuli: Annotated[list[_Table], Field(min_length=1)]


@dataclass(frozen=True)
class SetMember:
    """One stimulus of a set. `varied` is the part of its parameters that the design crosses."""

    generator: str | Generator
    fixed: Setting
    varied: Setting
    home: Path


@dataclass(frozen=True)
class Block:
    """Every combination of one level from each factor. A level sets one or more parameters."""

    generator: str | Generator
    fixed: Setting
    factors: Sequence[Sequence[Setting]] = ()
    home: Path = Path()

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return parameters_of(find_generator(self.generator, self.home))

    def __iter__(self) -> Iterator[SetMember]:
        for levels in itertools.product(*self.factors):
            varied = {name: value for level in levels for name, value in level.items()}
            yield SetMember(self.generator, self.fixed, varied, self.home)

    def with_values(self, name: str, values: Sequence[Any]) -> "Block":
        """This block with `name` taking `values`, in place of whatever it took."""
        fixed = _without(self.fixed, name)
        factors = [
            _distinct([_without(level, name) for level in factor])
            if any(name in level for level in factor)
            else factor
            for factor in self.factors
        ]
        if len(values) == 1:
            fixed[name] = values[0]
        else:
            factors.append([{name: value} for value in values])
        return replace(self, fixed=fixed, factors=factors)

    def check(self) -> None:
        """Refuse a value of the wrong name, type or range, or a missing file, before drawing."""
        function = find_generator(self.generator, self.home)
        for setting in itertools.chain([self.fixed], *self.factors):
            files_of(function, checked_parameters(self.generator, setting, self.home), self.home)


def count(blocks: Sequence[Block]) -> int:
    """The number of stimuli, if it is within the limit."""
    total = sum(math.prod(map(len, block.factors)) for block in blocks)
    if total > MOST_STIMULI:
        raise InputError(
            f"the set has {total:,} stimuli, over the limit of {MOST_STIMULI:,}. "
            "Cross fewer values, or split it."
        )
    return total


def read_design(path: Path) -> list[Block]:
    blocks = []
    for number, table in enumerate(read_recipe(path, _SetRecipe).stimuli, 1):
        try:
            blocks.append(_block(table, path.parent))
        except InputError as error:
            raise InputError(f"{path}: stimuli.{number}: {error}") from None
    return blocks


def _block(table: _Table, home: Path) -> Block:
    known = parameters_of(find_generator(table.generator, home))
    factors = [
        # Under a key that is no parameter, each table sets several parameters together.
        [each if isinstance(each, dict) and key not in known else {key: each} for each in values]
        for key, values in table.cross.items()
    ]
    if table.seeds:
        factors.append([{"seed": seed} for seed in range(table.seeds)])
    taken = set(table.parameters)
    for factor in factors:
        names = {name for level in factor for name in level}
        if twice := names & taken:
            raise InputError(f"{min(twice)} is set in two places. Keep one.")
        taken |= names
    block = Block(table.generator, table.parameters, factors, home)
    block.check()
    return block


def _without(setting: Setting, name: str) -> dict[str, Any]:
    return {key: value for key, value in setting.items() if key != name}


def _distinct(levels: Sequence[Setting]) -> list[Setting]:
    return list({repr(level): level for level in levels}.values())
