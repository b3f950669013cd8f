"""Public databases whose files are no ordinary table. A file for each gives its `Table`."""

from vispsy._shared.registry import Registry
from vispsy.data.table import Table
from vispsy.data.table_mapping import TableMapping

LAYOUTS: Registry[tuple[Table, TableMapping]] = Registry("layout", "vispsy.data.layouts")
"""Each takes a mapping and a path. It returns the mapping too, with the columns that it found."""
