import inspect
import re
from pathlib import Path

import pytest

import vispsy
from docs.reference_pages import PAGES

INTERFACE = Path(__file__).parents[1] / "public_interface.txt"
MODULES = (vispsy, vispsy.stimuli, vispsy.models)
PUBLIC = {
    f"{module.__name__}.{name}": item
    for module in MODULES
    for name in module.__all__
    if not inspect.ismodule(item := getattr(module, name))
}


@pytest.fixture(scope="module")
def sections():
    """The text under each heading, by the page's name and the heading."""
    found = {}
    for path, write in PAGES.items():
        pieces = re.split(r"(?m)^##+ (.*)\n", write())
        found[Path(path).stem] = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    return found


def test_every_command_flag_and_parameter_has_its_row(sections):
    pages = {"stimulus": "generators", "model": "models", "benchmark": "benchmarks"}
    for line in INTERFACE.read_text().splitlines():
        kind, owner, *names = line.replace(":", " ").split()
        if kind == "command":
            text = sections["commands"][f"vispsy {owner}"].lower()
        else:
            text = sections[pages[kind]][owner]
        assert set(names) <= set(re.findall(r"(?m)^\| `\[?([\w-]+)", text)), line


def test_rows_give_defaults_units_and_choices(sections):
    assert "| `target_size` | `1` | deg |" in sections["generators"]["patch"]
    assert "| `uniform` | `uniform`, `checkerboard` |" in sections["generators"]["patch"]
    assert "| `--out VALUE` | `results` | The folder" in sections["commands"]["vispsy score"]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_is_there_and_explains_its_arguments(sections, name):
    text = sections["python"][name]
    assert inspect.getdoc(PUBLIC[name]).split()[0] in text
    assert not re.search(r"(?m)^- `.*`: $", text), "A method or a property has no docstring."
    if "| Argument |" in text:
        explained = set(re.findall(r"`(\w+)`", text))
        assert set(inspect.signature(PUBLIC[name]).parameters) <= explained
