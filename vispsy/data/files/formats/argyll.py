"""Display readings in the .ti3 files of ArgyllCMS and DisplayCAL."""

import re

from vispsy._shared.messages import InputError
from vispsy.data.files.cells import exact
from vispsy.data.files.formats.sheet import Sheet
from vispsy.data.files.formats.text import Text
from vispsy.data.files.header import Header, Sought

_FIELDS = ("RGB_R", "RGB_G", "RGB_B", "XYZ_Y")
_WORD = re.compile(r'"([^"]*)"|(#.*)|(\S+)')
_CURVES = (
    "it was measured through calibration curves, so it holds only while those are loaded. To be "
    "sure, measure without them"
)


def is_argyll(text: Text) -> bool:
    return text.start.startswith("CTI3")


def read_argyll(text: Text, sought: Sought) -> Sheet:
    """The columns R, G and B in percent, and luminance in cd/m² if the file gives white's."""
    lines = [[a or c for a, _, c in _WORD.findall(line) if a or c] for line in text.lines()]
    try:
        opens, closes, first, last = (
            lines.index([f"{edge}_DATA{part}"])
            for part in ("_FORMAT", "")
            for edge in ("BEGIN", "END")
        )
        keywords = {words[0]: words[1] for words in lines[:first] if len(words) == 2}
        fields = [word for words in lines[opens + 1 : closes] for word in words]
        scale, unit = _scale(keywords)
        records = []
        for number, words in enumerate(lines[first + 1 : last], first + 2):
            if words:
                row = dict(zip(fields, words, strict=True))
                *drives, y = (float(row[name]) for name in _FIELDS)
                records.append((number, [exact(f"{each:.9g}") for each in (*drives, y * scale)]))
    except (ValueError, KeyError, IndexError):
        raise InputError(
            f"{text.path} is cut short, or lacks one of {', '.join(_FIELDS)}. Give the .ti3 file "
            "of a display's measurement."
        ) from None
    names = ["R (%)", "G (%)", "B (%)", f"luminance ({unit})"]
    header = Header(0, names, len(names), sought.count(names))
    return Sheet(records, header, doubt=_CURVES * (["CAL"] in lines[last:]))


def _scale(keywords: dict[str, str]) -> tuple[float, str]:
    if keywords.get("NORMALIZED_TO_Y_100") == "NO":
        return 1, "cd/m²"
    if "LUMINANCE_XYZ_CDM2" in keywords:
        return float(keywords["LUMINANCE_XYZ_CDM2"].split()[1]) / 100, "cd/m²"
    return 1, "%"
