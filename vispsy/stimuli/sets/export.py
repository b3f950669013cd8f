"""Writing a set, one stimulus at a time. `stored_set.py` reads it back."""

import csv
import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal

import numpy as np

from vispsy._shared.messages import InputError
from vispsy._shared.progress import Progress, no_progress
from vispsy._shared.software import plain
from vispsy._shared.tables import as_text
from vispsy.stimuli.registry import draw, label_of
from vispsy.stimuli.sets.design import Block, SetMember, count
from vispsy.stimuli.sets.encoding import Encoding, write_png
from vispsy.stimuli.sets.stored_set import FORMAT_VERSION, INDEX, read_index
from vispsy.stimulus import Array, Mask

Lossless = Literal["npy", "tiff"]
MANIFEST = "manifest.csv"
_FOLDERS = ("luminance", "images", "masks")
FILES = (*_FOLDERS, "chromaticity", INDEX, MANIFEST)


def write_set(
    blocks: Sequence[Block],
    folder: Path,
    encoding: Encoding,
    lossless: Lossless = "npy",
    progress: Progress = no_progress,
) -> float:
    """Draw and write every stimulus. Returns the largest error of any PNG, in cd/m²."""
    total, worst = count(blocks), 0.0
    for name in _FOLDERS:
        (folder / name).mkdir()
    conditions = (condition for block in blocks for condition in block)
    with (folder / INDEX).open("w", encoding="utf-8", newline="\n") as index:
        for number, condition in enumerate(conditions, 1):
            name = f"{number:0{len(str(total))}}-{_file_name(label_of(condition.generator))}"
            try:
                record = _write_stimulus(condition, name, folder, encoding, lossless)
            except InputError as error:
                where = ", ".join(filter(None, [f"stimulus {number}", _label(condition.varied)]))
                raise InputError(f"{where}: {error}" if total > 1 else str(error)) from None
            index.write(json.dumps(record, default=plain) + "\n")
            worst = max(worst, record["png"]["error"])
            progress(number, total)
    _write_manifest(folder)
    return worst


def _write_stimulus(
    condition: SetMember, name: str, folder: Path, encoding: Encoding, lossless: Lossless
) -> dict[str, Any]:
    stimulus = draw(condition.generator, {**condition.fixed, **condition.varied}, condition.home)
    image_file, luminance_file = f"images/{name}.png", f"luminance/{name}.{lossless}"
    error = encoding.write(stimulus, folder / image_file)
    _write_lossless(stimulus.luminance, folder / luminance_file)
    colour = {}
    if stimulus.chromaticity is not None:
        colour["chromaticity_file"] = f"chromaticity/{name}.{lossless}"
        (folder / "chromaticity").mkdir(exist_ok=True)
        _write_lossless(stimulus.chromaticity, folder / colour["chromaticity_file"])
    return {
        "format_version": FORMAT_VERSION,
        "name": name,
        "generator": stimulus.generator,
        "parameters": stimulus.parameters,
        "varied": list(condition.varied),
        "realised": stimulus.realised,
        "shape": stimulus.luminance.shape,
        "ppd": stimulus.ppd,
        "white": stimulus.white,
        "percept": asdict(stimulus.percept) if stimulus.percept else None,
        "checksum": stimulus.checksum,
        "luminance_file": luminance_file,
        **colour,
        "image_file": image_file,
        "masks": {key: _write_mask(key, mask, folder) for key, mask in stimulus.targets.items()},
        "png": {"bits": encoding.bits, "curve": encoding.curve, "error": error},
    }


def _write_lossless(values: Array, path: Path) -> None:
    if path.suffix == ".npy":
        np.save(path, values)
    else:
        import tifffile

        planes = "contig" if values.ndim == 3 else None
        tifffile.imwrite(
            path, values, photometric="minisblack", planarconfig=planes, compression="zlib"
        )


def _write_mask(target: str, mask: Mask, folder: Path) -> str:
    """Named by its content, so that stimuli with one geometry share a file."""
    digest = hashlib.sha256(repr(mask.shape).encode() + np.packbits(mask).tobytes()).hexdigest()
    name = f"masks/{_file_name(target)}-{digest[:12]}.png"
    if not (folder / name).exists():
        write_png(mask.astype(np.uint8) * np.uint8(255), folder / name)
    return name


def _file_name(text: str) -> str:
    return re.sub(r"[^\w-]+", "-", text).strip("-")[-80:]


def _write_manifest(folder: Path) -> None:
    """Two passes over the index, as the columns are known only once every row is."""

    def rows() -> Iterator[list[dict[str, Any]]]:
        return (_column_groups(record) for _, record in read_index(folder))

    groups: dict[int, dict[str, None]] = {}
    for row in rows():
        for position, group in enumerate(row):
            groups.setdefault(position, {}).update(dict.fromkeys(group))
    columns = [name for group in groups.values() for name in group]
    for name in [each for each in columns if each.startswith("realised_")]:
        if (requested := name.removeprefix("realised_")) in columns:
            columns.remove(name)
            columns.insert(columns.index(requested) + 1, name)

    # The mark lets Excel find the encoding, and PsychoPy expects it.
    with (folder / MANIFEST).open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        for row in rows():
            writer.writerow({key: _cell(value) for group in row for key, value in group.items()})


def _column_groups(record: Mapping[str, Any]) -> list[dict[str, Any]]:
    parameters, (rows, columns) = record["parameters"], record["shape"]
    return [
        {
            "stimulus_name": record["name"],
            "generator": record["generator"],
            "varied": _label({name: parameters[name] for name in record["varied"]}),
            "image_file": record["image_file"],
            **{
                key: record[key] for key in ("luminance_file", "chromaticity_file") if key in record
            },
            "width_px": columns,
            "height_px": rows,
        },
        # A column of ppd or white is never blank, though a generator may choose the value itself.
        {
            **parameters,
            "ppd": record["ppd"],
            "white": record["white"],
            "seed": parameters.get("seed"),
        },
        {_column("realised", name): value for name, value in record["realised"].items()},
        {_column("mask", target): file for target, file in record["masks"].items()},
        {f"percept_{key}": value for key, value in (record["percept"] or {}).items()},
        {f"png_{key}": value for key, value in record["png"].items()},
        {"checksum": record["checksum"], "format_version": record["format_version"]},
    ]


def _column(prefix: str, name: str) -> str:
    """PsychoPy makes a variable of each column."""
    return re.sub(r"\W", "_", f"{prefix}_{name}")


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict | list) else as_text(value)


def _label(varied: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in varied.items())
