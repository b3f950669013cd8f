"""Parameters of generators, models and benchmarks: their checks, and whose each `--set` is."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from pydantic import ConfigDict, Field, PydanticUserError, TypeAdapter, ValidationError

from vispsy._shared.messages import InputError, unknown

Settings = Mapping[str, Any]
"""Values by `NAME`, or by `OWNER.NAME` where two owners have that name."""


@dataclass(frozen=True)
class Unit:
    """Marks an annotation with the unit that `vispsy list` shows."""

    symbol: str


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Seed = Annotated[int, Field(ge=0)]
Degrees = Annotated[Positive, Unit("deg")]
Frequency = Annotated[Positive, Unit("c/deg")]
Luminance = Annotated[NonNegative, Unit("cd/m²")]
White = Annotated[Positive, Unit("cd/m²")]
Resolution = Annotated[Positive, Unit("px/deg")]

REQUIRED = inspect.Parameter.empty
_LIKE_DEFAULT: dict[type, Any] = {int: int | float, float: float, bool: bool, str: str}
_CONFIG = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    annotation: Any
    has_unit: bool = True  # If so, one without a hint is a plain ratio.

    @cached_property
    def hint(self) -> str:
        """The unit, or the allowed values."""
        return _hint(self.annotation)

    @property
    def is_file(self) -> bool:
        return self.hint == "file"

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        try:
            return TypeAdapter(self.annotation, config=_CONFIG)
        except PydanticUserError:  # A dataclass brings its own configuration.
            return TypeAdapter(self.annotation)

    def check(self, owner: str, value: Any) -> Any:
        """`value` as the annotated type. Text, as typed on a command line, is converted."""
        if hasattr(value, "tolist") and (
            not getattr(value, "ndim", 0) or self.annotation is not Any
        ):
            value = value.tolist()
        try:
            return self._adapter.validate_python(value)
        except ValidationError as error:
            reason = error.errors()[0]["msg"].replace("Input should", "it should")
            message = f"{owner}: {self.name}={value!r} is not valid: {reason}."
            raise InputError(message, word=self.name) from None


def _hint(annotation: Any) -> str:
    if isinstance(annotation, Unit):
        return annotation.symbol
    if get_origin(annotation) is Literal:
        return " | ".join(map(str, get_args(annotation)))
    return next(filter(None, map(_hint, get_args(annotation))), "")


@lru_cache(maxsize=512)
def parameters_of(factory: Callable[..., Any]) -> dict[str, Parameter]:
    """The parameters of a function or a class. Without an annotation, the default's type holds."""
    try:
        hints = get_type_hints(factory, include_extras=True)
    except (TypeError, NameError):
        hints = {}
    parameters = {}
    for name, given in inspect.signature(factory).parameters.items():
        if given.kind not in (given.VAR_POSITIONAL, given.VAR_KEYWORD):
            kind = hints.get(name, _LIKE_DEFAULT.get(type(given.default), Any))
            parameters[name] = Parameter(name, given.default, kind)
    return parameters


def resolve(owner: str, factory: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """A value for every parameter of `factory`: the given ones checked, defaults for the rest."""
    parameters = parameters_of(factory)
    values = {k: v.default for k, v in parameters.items() if v.default is not REQUIRED}
    return values | checked(owner, parameters, given)


def checked(
    owner: str, parameters: Mapping[str, Parameter], given: Mapping[str, Any]
) -> dict[str, Any]:
    for name in given:
        if name not in parameters:
            raise unknown(f"{owner} parameter", name, parameters)
    return {name: parameters[name].check(owner, value) for name, value in given.items()}


@dataclass(frozen=True, kw_only=True)
class Checked:
    """Base of frozen dataclasses that check their fields, under `dataclasses.replace` too."""

    def __post_init__(self) -> None:
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        kind: Callable[..., Any] = type(self)
        for name, value in resolve(type(self).__name__, kind, given).items():
            object.__setattr__(self, name, value)


def share_settings(
    settings: Settings | None, owners: Mapping[str, Collection[str]], *, partial: bool = False
) -> dict[str, dict[str, Any]]:
    """`owners` gives the names of each one's parameters.

    If the owners are `partial`, a setting that none of them takes is passed over.
    """
    shared: dict[str, dict[str, Any]] = {owner: {} for owner in owners}
    for key, value in (settings or {}).items():
        owner, _, name = key.rpartition(".")
        candidates = [each for each in owners if owner in ("", each)]
        takers = [each for each in candidates if name in owners[each]]
        if partial and not takers:
            continue
        if owner and not candidates:
            raise unknown("owner in --set", owner, owners)
        if not takers:
            known = dict.fromkeys(each for owner in candidates for each in owners[owner])
            raise unknown("parameter", name, known)
        if len(takers) > 1:
            raise InputError(
                f"{name} is a parameter of {' and '.join(takers)}. "
                f"Say which: --set {takers[0]}.{name}={value}"
            )
        shared[takers[0]][name] = value
    return shared
