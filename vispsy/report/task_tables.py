"""A task's own tables, such as d′ with its criterion, on the page."""

from vispsy.report.page import Block, Table
from vispsy.scoring.benchmark import Benchmark

_MOST_ROWS = 60


def task_table_blocks(benchmark: Benchmark) -> list[Block]:
    return [
        Table(
            table.head(_MOST_ROWS).round(3).to_dict("records"),
            f"Each observer's own figures. {name}.csv has all {len(table)} rows.",
        )
        for name, table in benchmark.tables.items()
    ]
