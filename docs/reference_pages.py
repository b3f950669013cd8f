"""The reference's pages, as Markdown, from the public interface."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import typer

import vispsy
from vispsy._shared.parameters import parameters_of
from vispsy._shared.recipes import read_toml
from vispsy._shared.registry import Registry
from vispsy.api.result import Result
from vispsy.cli import app
from vispsy.models.contract.model import MODELS
from vispsy.scoring.data_sets.data_set import built_in, built_in_benchmarks
from vispsy.stimuli.registry import GENERATORS

LINE = 88


def commands() -> str:
    parts = ["# Commands", "`vispsy COMMAND --help` prints the same in a terminal."]
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = ["[OPTIONS]"] * (len(command.params) > len(arguments))
        usage = " ".join(["vispsy", name, *map(_argument, arguments), *options])
        rows = [
            (
                f"`{_argument(each) if each in arguments else _option(each)}`",
                "" if each.default is False or each.default in (None, "") else _code(each.default),
                _escaped(each.help),
            )
            for each in command.params
        ]
        parts += [f"## vispsy {name}", _escaped(command.help), f"```text\n{usage}\n```"]
        parts += [_table(["Argument or option", "Default", "Meaning"], rows)]
    return _page(parts)


def python() -> str:
    parts = ["# Python functions", "[From Python](../python.md) shows these in use."]
    for module in (vispsy, vispsy.stimuli, vispsy.models):
        parts += [f"## {module.__name__}", _prose(module)]
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            if not inspect.ismodule(item := getattr(module, name)):
                parts += _public(f"{module.__name__}.{name}", item)
    return _page(parts)


def generators() -> str:
    introduction = (
        "A generator draws a stimulus: `vispsy.stimuli.make(NAME, PARAMETER=VALUE)` in Python, or "
        "`vispsy stimuli NAME --set PARAMETER=VALUE`. The [gallery](../gallery.md) has a picture "
        "of each, and [Stimuli](../stimuli.md) gives the conventions."
    )
    return _page(["# Generators", introduction, *_registered(GENERATORS)])


def models() -> str:
    introduction = (
        "Build a model with `vispsy.models.make(NAME, PARAMETER=VALUE)` in Python, or name it in a "
        "command with `--models NAME --set PARAMETER=VALUE`. "
        "[Brightness models](../brightness-models.md) and "
        "[Contrast models](../contrast-models.md) explain what the models do."
    )
    return _page(["# Models", introduction, *_registered(MODELS)])


def benchmarks() -> str:
    parts = [
        "# Built-in benchmarks",
        "Score models on one with `vispsy score NAME --set SETTING=VALUE`. The setting `data` is "
        "the folder of the study's own files. [Benchmarks](../benchmarks.md) describes each study.",
    ]
    for name, path in built_in_benchmarks().items():
        rows = [(f"`{key}`", _code(value)) for key, value in built_in(name).defaults.items()]
        parts += [f"## {name}", _escaped(read_toml(path)["description"]) + "."]
        parts += [_table(["Setting", "Default"], rows)]
    return _page(parts)


PAGES: dict[str, Callable[[], str]] = {
    f"reference/{write.__name__}.md": write
    for write in (commands, python, generators, models, benchmarks)
}


def _argument(argument: Any) -> str:
    name = argument.name.upper() + "..." * (argument.nargs == -1)
    return name if argument.required else f"[{name}]"


def _option(option: Any) -> str:
    value = "" if option.is_flag else (option.metavar or "VALUE").replace("|", "/")
    return " ".join([*option.opts, value]).strip()


def _registered(registry: Registry[Any]) -> Iterable[str]:
    for name in registry.names():
        rows = [
            (f"`{each.name}`", _code(each.default), _unit_or_choices(each.hint))
            for each in parameters_of(registry[name]).values()
        ]
        yield from (f"## {name}", _prose(registry[name]))
        yield _table(["Parameter", "Default", "Unit, or choices"], rows)
        if presets := getattr(registry[name], "presets", None):
            yield f"Presets, written as `{name}@PRESET`: {', '.join(map(_code, presets))}."


def _unit_or_choices(hint: str) -> str:
    return ", ".join(map(_code, hint.split(" | "))) if " | " in hint else hint


def _public(name: str, item: Any) -> list[str]:
    heading = f"### {name}"
    if inspect.isclass(item) and issubclass(item, Exception):
        return [heading, f"A kind of `{item.__base__.__name__}`. {_prose(item)}"]
    if item is vispsy.models.Model or (inspect.isclass(item) and issubclass(item, Result)):
        return [heading, _prose(item), _members(item)]  # Users do not call these classes.
    parts = [heading, f"```python\n{_call(name, item)}\n```", _prose(item)]
    if inspect.isclass(item):
        return [*parts, _members(item)]
    result = inspect.signature(item).return_annotation
    if getattr(result, "__module__", "").startswith("vispsy.api."):
        parts += [f"It returns a [`{result.__name__}`](#vispsy{result.__name__.lower()})."]
    return parts


def _members(kind: type) -> str:
    lines = []
    for name, member in inspect.getmembers(kind):
        is_property = isinstance(member, property | cached_property)
        if not name.startswith("_") and (is_property or inspect.isroutine(member)):
            shown = name if is_property else " ".join(_call(name, member, 1000).split())
            lines.append(f"- `{shown}`: {' '.join(_prose(member).split())}")
    return "\n".join(["Methods and properties:\n", *lines]) if lines else ""


def _call(name: str, function: Any, width: int = LINE) -> str:
    """The signature without its annotations, which name private types."""
    bare = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    text = name + str(inspect.Signature(bare)).replace("<factory>", "{}")
    return textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False)


def _prose(item: Any) -> str:
    """A docstring. Its `Args` and `Attributes` become lists, and what is indented stays as code."""
    parts = []
    for paragraph in (inspect.getdoc(item) or "").split("\n\n"):
        title, _, rest = paragraph.partition(":\n")
        if title in ("Args", "Attributes"):
            entries = [each.split(": ", 1) for each in re.split(r"\n(?=\S)", textwrap.dedent(rest))]
            rows = [(", ".join(map(_code, k.split(", "))), _escaped(v)) for k, v in entries]
            parts.append(_table(["Argument" if title == "Args" else "Attribute", "Meaning"], rows))
        else:
            parts.append(paragraph if paragraph.startswith("    ") else _escaped(paragraph))
    return "\n\n".join(parts)


def _escaped(text: str) -> str:
    """Outside backticks, a docstring's `*`, `_` and `<` are not markup."""
    pieces = re.split(r"(`[^`]*`)", text)
    pieces[::2] = [re.sub(r"[*_]", r"\\\g<0>", each).replace("<", "&lt;") for each in pieces[::2]]
    return "".join(pieces)


def _code(value: Any) -> str:
    return f"`{value:.6g}`" if isinstance(value, float) else f"`{value}`"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "\n".join(" ".join(f"| {' | '.join(line)} |".split()) for line in lines)


def _page(parts: Iterable[str]) -> str:
    return "\n\n".join(filter(None, parts)) + "\n"
