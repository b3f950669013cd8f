"""Runs as the files of a data set in the Brain Imaging Data Structure (BIDS)."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from vispsy._shared.messages import InputError
from vispsy._shared.software import versions
from vispsy._shared.tables import as_text
from vispsy.lab.protocol.trial import LATE, UNTOUCHED
from vispsy.lab.run_folder.record import Run, read_run, read_run_trials

_ACQUISITION = {"calibrated": "", "uncalibrated": "_acq-pilot", "simulated": "_acq-simulated"}
# In BIDS, a table with `onset` and `duration` is one of events on a recording's clock.
_RENAMED = {"duration": "stimulus_duration", "onset": "factor_onset"}
_COLUMNS = {
    "origin": "Whether the display was calibrated or uncalibrated, or the observer simulated",
    "trial": "Counted from 1",
    "practice": "Whether it was practice",
    "block": "Counted from 1. Practice is block 0",
    "condition": "The condition's number, from 1",
    "swap": "Whether the comparison was on the left, the test in the first interval, the test "
    "present (yes-no), or the levels falling to the right (triads)",
    "start": "The variable at the start of an adjustment",
    "value": "The variable as set, or as shown. Several values are a JSON list",
    "response": f"The answer; {LATE} if time ran out; {UNTOUCHED} for an unchanged setting",
    "outcome": "1 if the comparison, the test, the right answer or the higher pair was chosen; "
    "or the rating",
    "estimate": "The staircase's result after this trial",
    "estimate_sd": "Its standard deviation, before the correction that scoring makes",
    "response_time": "From the onset; in a timed choice, from the end of the last interval",
    "frames": "The frames planned for each timed interval",
    "duration": "The measured time that the stimulus was on the screen",
    "reference_duration": "That of the interval without the test",
    "dropped_frames": "The refreshes that were missed",
    "seed": "The seed of the trial's noise and dither",
    "background": "The luminance of the screen around the stimulus",
    "generator": "The vispsy generator that drew the stimulus",
    "parameters": "Its parameters, as JSON",
    "checksum": "The stimulus's SHA-256",
}
_UNITS = dict.fromkeys(("response_time", "duration", "reference_duration"), "s")
_UNITS["background"] = "cd/m^2"
_README = """These are psychophysical experiments that were run with vispsy.

Each table has a row for each trial, practice included. The JSON file beside it describes the
columns, and holds the whole protocol. Files marked acq-pilot come from a display that was not
calibrated, and those marked acq-simulated from a model and not from a person.
"""


def bids_files(folders: Sequence[Path]) -> dict[str, str]:
    """The text of each file, by its path. No date or time of day is among it."""
    runs = {folder: read_run(folder) for folder in folders}
    if len({run.origin == "simulated" for run in runs.values()}) > 1:
        raise InputError("some of these runs are simulated, and some are not. Export them apart.")
    subjects = _labels("observers", (run.observer for run in runs.values()))
    tasks = _labels("protocols", (run.name for run in runs.values()))
    files, uses, details = {}, Counter[str](), dict[str, dict[str, str]]()
    for folder, run in sorted(runs.items(), key=lambda each: _order(each[1])):
        who, session = f"sub-{subjects[run.observer]}", f"ses-{run.session}"
        stem = f"{who}/{session}/beh/{who}_{session}_task-{tasks[run.name]}"
        stem += _ACQUISITION[run.origin]
        uses[stem] += 1
        stem += f"_run-{uses[stem]}_beh"
        files[f"{stem}.tsv"], files[f"{stem}.json"] = _trials(folder, run), _json(_sidecar(run))
        # BIDS has one row for a person, so a detail that changes keeps its first value there.
        details[who] = run.participant | details.get(who, {})
    columns = sorted({name for each in details.values() for name in each})
    people = [each | {"participant_id": who} for who, each in sorted(details.items())]
    simulated = " (simulated observers)" if all(run.model for run in runs.values()) else ""
    description = {
        "Name": ", ".join(sorted(tasks)) + simulated,
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "vispsy", "Version": versions()["vispsy"]}],
    }
    return files | {
        "dataset_description.json": _json(description),
        "participants.tsv": _table([*dict.fromkeys(["participant_id", *columns])], people),
        "participants.json": _json(_described(columns, people)),
        "README": _README,
    }


def _order(run: Run) -> tuple[int, str]:
    return run.session, run.sittings[0].started if run.sittings else ""


def _labels(what: str, names: Iterable[str]) -> dict[str, str]:
    """BIDS allows only ASCII letters and digits."""
    labels: dict[str, str] = {}
    for name in sorted(set(names)):
        label = re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))
        label = label or name.encode().hex()
        for other in (other for other, used in labels.items() if used.lower() == label.lower()):
            raise InputError(
                f"the {what} {other!r} and {name!r} would both be {label} in BIDS, which keeps "
                "only letters and digits. Export them apart."
            )
        labels[name] = label
    return labels


def _trials(folder: Path, run: Run) -> str:
    conditions = run.protocol.conditions()
    rows = [
        trial.model_dump() | conditions[trial.condition - 1].labels
        for trial in read_run_trials(folder, run)
    ]
    if not rows:
        raise InputError(f"{folder} has no trials. Resume the run, or leave it out.")
    renamed = [{_RENAMED.get(name, name): cell for name, cell in row.items()} for row in rows]
    return _table([_RENAMED.get(name, name) for name in _columns(run)], renamed)


def _columns(run: Run) -> dict[str, str]:
    usual = list(_COLUMNS.items())
    factors = [(name, "A factor of the design") for name in run.protocol.columns]
    return dict(usual[:5] + factors + usual[5:])


def _sidecar(run: Run) -> dict[str, Any]:
    protocol = run.protocol
    units = _UNITS | dict.fromkeys(("start", "value", "estimate"), protocol.variable.unit)
    columns = {
        _RENAMED.get(name, name): {"Description": text}
        | ({"Units": units[name]} if units.get(name) and name not in ("start", "value") else {})
        for name, text in _columns(run).items()
    }
    if protocol.variable.unit:
        for name in ("start", "value"):
            columns[name]["Description"] += f". In {protocol.variable.unit}"
    record = run.model_dump(mode="json", by_alias=True, exclude={"sittings", "observer"})
    if record["display"]:
        del record["display"]["date"], record["display"]["source"]
    record["waived"] = sorted({name for each in run.sittings for name in each.waived})
    return {
        "TaskName": run.name,
        "TaskDescription": protocol.description or f"{protocol.procedure}, of {protocol.judgement}",
        "Instructions": protocol.instructions.strip(),
        **columns,
        "vispsy": record,
    }


def _described(columns: Sequence[str], people: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    """BIDS has words of its own for these three, and takes others only if they are listed."""
    described: dict[str, Any] = {name: {"Description": "As it was given"} for name in columns}
    for name in {"sex", "handedness"} & set(columns):
        described[name]["Levels"] = {each[name]: each[name] for each in people if each.get(name)}
    if "age" in columns:
        ages = [each["age"] for each in people if each.get("age")]
        for age in (age for age in ages if not re.fullmatch(r"\d+(\.\d+)?", age)):
            raise InputError(f"BIDS needs age in years, not {age!r}. Mend it in that run.json.")
        described["age"]["Units"] = "year"
    return described


def _table(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    def cell(value: Any) -> str:
        if value is None or value == "":
            return "n/a"
        return as_text(value) if isinstance(value, str) else json.dumps(value)

    lines = [columns, *([cell(row.get(name)) for name in columns] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def _json(content: Any) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"
