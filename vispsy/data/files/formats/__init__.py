"""A file for each format of table. The format is told from the content, whatever the name says."""

from pathlib import Path

from vispsy._shared.matlab import is_matlab
from vispsy._shared.messages import InputError
from vispsy.data.files.formats.argyll import is_argyll, read_argyll
from vispsy.data.files.formats.nested import read_json, read_matlab
from vispsy.data.files.formats.sheet import Sheet, check_bytes
from vispsy.data.files.formats.text import open_text, read_text
from vispsy.data.files.formats.workbook import read_workbook
from vispsy.data.files.header import Sought

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "is an old or locked Excel file. Save it as xlsx or CSV.",
    b"GIF8": "is a GIF image. Save a picture as PNG or TIFF.",
    b"\x1f\x8b": "is compressed. Unpack it first.",
    b"\x80\x04": "is a pickle, which can run code and is not opened. Use the CSV saved with it.",
}


def read_sheets(path: Path, sought: Sought, encoding: str | None = None) -> list[Sheet]:
    check_bytes(path, path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(128)
    for mark, fault in _NOT_READ.items():
        if start.startswith(mark):
            raise InputError(f"{path} {fault}")
    if start.startswith(b"PK\x03\x04"):
        return read_workbook(path, sought)
    if is_matlab(path, start):
        return read_matlab(path, sought)
    text = open_text(path, encoding)
    if is_argyll(text):
        return [read_argyll(text, sought)]
    return read_json(text, sought) or [read_text(text, sought)]
