"""Conditions and their columns, in words."""

import re
from typing import Any

from vispsy.scoring.benchmark import Benchmark, condition_columns


def condition_names(benchmark: Benchmark) -> list[str]:
    """A few words for each condition, from the columns that tell it from the others."""
    table = condition_columns(benchmark)
    varying = [name for name in table if table[name].nunique() > 1]
    # A run numbers its conditions, which says nothing that its factors do not.
    varying = [name for name in varying if name != "condition"] or varying
    if varying and table.duplicated(varying).any() and "condition" in table:
        varying.append("condition")
    unique = [name for name in varying if table[name].dtype.kind == "O" and table[name].is_unique]

    def cell(column: str, value: Any) -> str:
        if isinstance(value, str) and not value[:1].isdigit():
            return value.removeprefix(f"{benchmark.name}.")
        name, _, unit = column_label(benchmark, column).removesuffix(")").partition(" (")
        return f"{name} {cell_text(value)}{' ' * (unit not in '°%')}{unit}"

    return [
        ", ".join(cell(name, row[name]) for name in unique[:1] or varying or table)
        for row in table.to_dict("records")
    ]


def column_label(benchmark: Benchmark, column: str) -> str:
    """A name from a table or from code, such as `bar_width (deg)`, is put into words."""
    label = benchmark.axes.labels.get(column, column)
    name, bracket, unit = label.partition(" (")
    if name == column or re.fullmatch(r"[a-z]+(_[a-z]+)*", name):
        name = name.replace("_", " ")
        return (name.capitalize() if name.islower() and name[1:] else name) + bracket + unit
    return label


def cell_text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
