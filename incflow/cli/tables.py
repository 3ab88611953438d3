"""Writes columns as CSV that a spreadsheet opens without running or rewriting a label."""

from __future__ import annotations

import codecs
import functools
import re
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write
from incflow._base.times import format_times
from incflow.cli.spreadsheets import as_text

Table: TypeAlias = dict[str, NDArray[Any]]

_LABEL_COLUMNS = ("u", "v", "vertex")
_ROWS_AT_ONCE = 2**16
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')


def write_table(path: str, *parts: Table) -> None:
    """Writes UTF-8, atomically. The columns `u`, `v` and `vertex` hold labels.

    The rows of the parts follow each other, and are empty in the columns that a part lacks.
    """
    names = dict.fromkeys(name for part in parts for name in part)
    blocks = []
    for part in map(_ready, parts):
        empty = np.broadcast_to(np.array(""), _length(part))
        blocks.append({name: part.get(name, empty) for name in names})
    columns = (x[name] for x in blocks for name in _LABEL_COLUMNS if name in x)
    write_blocks(path, blocks, encoding_mark(*(x for x in columns if x.dtype == object)))


def encoding_mark(*labels: Iterable[str]) -> bytes:
    """Without a byte-order mark, Excel assumes a legacy encoding."""
    return b"" if all(all(map(str.isascii, cells)) for cells in labels) else codecs.BOM_UTF8


def write_blocks(path: str, blocks: Iterable[Table], mark: bytes = b"") -> None:
    """Writes one table from blocks of rows, whose cells are ready to print, after `mark`."""
    with atomic_write(path) as stream:
        for index, table in enumerate(blocks):
            row = ",".join(["%s"] * len(table)) + "\n"
            if not index:
                stream.write(mark + (row % tuple(table)).encode())
            for first in range(0, _length(table), _ROWS_AT_ONCE):
                cells = [_values(x[first : first + _ROWS_AT_ONCE]) for x in table.values()]
                text = "".join(map(row.__mod__, zip(*cells, strict=True)))
                stream.write(text.encode(errors="backslashreplace"))


def _length(table: Table) -> int:
    return len(next(iter(table.values())))


def _ready(table: Table) -> Table:
    """With times and labels as they are printed."""
    if "time" in table:
        table = table | {"time": format_times(table["time"])}
    cells: Any = np.frompyfunc(functools.lru_cache(maxsize=None, typed=True)(label_cell), 1, 1)
    return table | {
        name: cells(table[name])
        for name in _LABEL_COLUMNS
        if name in table and not _is_plain(table[name])
    }


def _is_plain(labels: NDArray[Any]) -> bool:
    return labels.dtype.kind == "i" and bool(((labels > -(10**15)) & (labels < 10**15)).all())


def label_cell(label: Hashable) -> str:
    text = as_text(label)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _values(column: NDArray[Any]) -> Any:
    return (column.astype(str) if column.dtype.kind == "M" else column).tolist()
