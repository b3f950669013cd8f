"""`vispsy.export_bids`."""

import os
from collections.abc import Iterable
from pathlib import Path

from vispsy._shared.messages import InputError, counted
from vispsy._shared.output import RECORD, output_folder
from vispsy.api.result import FilePath, Result, Summary
from vispsy.lab.run_folder.bids import bids_files
from vispsy.lab.run_folder.reader import run_folders
from vispsy.report.page import Paragraph


class BidsExport(Result):
    """A BIDS data set on the disk.

    Attributes:
        folder: where the data set is.
        files: the table of each run, within that folder.
    """

    def __init__(self, folder: Path, files: list[str]) -> None:
        self.folder, self.files = folder, files

    def _summary(self) -> Summary:
        people = counted(len({Path(each).parts[0] for each in self.files}), "observer")
        text = f"Wrote {counted(len(self.files), 'run')} of {people} to {self.folder}."
        advice = "Before you share it, add Authors and License to dataset_description.json."
        return [Paragraph(text), Paragraph(advice)]


def export_bids(
    runs: FilePath | Iterable[FilePath], out: FilePath, *, overwrite: bool = False
) -> BidsExport:
    """Write runs as a BIDS data set of behavioural data.

    Args:
        runs: run folders, or folders that hold them.
        out: the data set's folder.
        overwrite: replace the files of an export of other runs.
    """
    given = [runs] if isinstance(runs, str | os.PathLike) else runs
    remedy = "Give what `vispsy run` wrote."
    folders = {each.resolve(): each for path in given for each in run_folders(Path(path), remedy)}
    if not folders:
        raise InputError("there is no run to export. Give one or more run folders.")
    files = bids_files(list(folders.values())) | {".bidsignore": f"{RECORD}\n"}
    names = sorted({Path(name).parts[0] for name in files})
    tables = sorted(name for name in files if name.endswith("_beh.tsv"))
    for stale in sorted(Path(out).glob("sub-*/*/beh/*_beh.tsv")):
        if stale.relative_to(out).as_posix() not in tables:
            raise InputError(
                f"{stale} is of none of these runs. Give all, or choose another --out."
            )
    # With no settings in the record, an untouched export takes further runs as they are made.
    with output_folder(Path(out), names, {"command": "bids"}, overwrite=overwrite) as folder:
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8", newline="")
    return BidsExport(Path(out), tables)
