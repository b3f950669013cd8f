"""What a cell holds, once the wrapping that a program gave it is taken off."""

import re
import unicodedata

from vispsy._shared.spreadsheet import as_text
from vispsy.data.numerals import exact, is_number, untypeset

INVISIBLE = " \t\r\n\u00a0\u200b\ufeff\x1a"

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|None|nan|null|True|False|true|false"
_ITEM = rf"""(?:np\.\w+\()?(?:({_NUMBER})|u?'([^']*)'|"([^"]*)")\)?"""
_WRAPPED = re.compile(rf"\[\s*{_ITEM}\s*\]|\({_ITEM},\)|(?=np\.){_ITEM}")


def content(cell: str) -> str:
    """A list of one item, as PsychoPy writes, is that item. vispsy's own escape is undone too."""
    if cell.startswith("'") and as_text(cell[1:]) == cell:
        return cell[1:]
    if cell.endswith(("]", ")")) and (found := _WRAPPED.fullmatch(cell)):
        return exact(next(item for item in found.groups() if item is not None))
    return cell


def spaced(label: str) -> str:
    """The same for labels that look the same."""
    return " ".join(unicodedata.normalize("NFC", label).replace("\u200b", "").split())


def meaning(cell: str) -> str | float:
    """Equal for -1 and -1.0, and for Left and left. 007 is a name, and is not 7."""
    cell = content(cell)
    if is_number(cell) and not re.match(r"0\d|\d{16}", cell):
        return float(untypeset(cell).replace(",", "."))
    return spaced(cell).casefold()
