"""MATLAB files: vectors of one length, a struct of them, a struct array, a cell array, a matrix."""

from pathlib import Path

from vispsy._shared.errors import InputError
from vispsy._shared.matlab import load_variables
from vispsy.data.formats.sheet import MOST_BYTES, Sheet
from vispsy.data.formats.trees import sheets_in
from vispsy.data.header import Sought


def read_matlab(path: Path, sought: Sought) -> list[Sheet]:
    try:
        variables, has_objects = load_variables(path, MOST_BYTES)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    sheets = sheets_in(path, variables, sought)
    if has_objects and not any(each.header.found >= len(set(sought.columns)) for each in sheets):
        raise InputError(
            f"{path} holds a table, string or other object that only MATLAB can open. Save it "
            "there with writetable, or as a struct of numbers and cellstr."
        )
    if not sheets:
        raise InputError(f"{path} holds no table. Save vectors of one length, or a struct of them.")
    return sheets
