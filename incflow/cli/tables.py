"""Writes columns as CSV that a spreadsheet opens without running or rewriting a label."""

from __future__ import annotations

import codecs
import functools
import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write
from incflow._base.times import format_times
from incflow.cli.spreadsheets import as_text

_LABEL_COLUMNS = ("u", "v")
_ROWS_AT_ONCE = 2**16
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')


def write_table(path: str, table: dict[str, NDArray[Any]]) -> None:
    """Writes UTF-8, atomically. The columns `u` and `v` hold labels."""
    if "time" in table:
        table = table | {"time": format_times(table["time"])}
    cell = functools.lru_cache(maxsize=None, typed=True)(_label_cell)
    table = table | {
        name: np.frompyfunc(cell, 1, 1)(table[name])
        for name in _LABEL_COLUMNS
        if name in table and not _is_plain(table[name])
    }
    texts = (column for name, column in table.items() if name in _LABEL_COLUMNS)
    is_ascii = all(column.dtype != object or all(map(str.isascii, column)) for column in texts)
    write_blocks(path, [table], b"" if is_ascii else codecs.BOM_UTF8)


def write_blocks(path: str, blocks: Iterable[dict[str, NDArray[Any]]], mark: bytes = b"") -> None:
    """Writes one table from blocks of rows, whose cells are ready to print.

    `mark` goes first. Without a byte-order mark, Excel assumes a legacy encoding.
    """
    with atomic_write(path) as stream:
        for index, table in enumerate(blocks):
            row = ",".join(["%s"] * len(table)) + "\n"
            if not index:
                stream.write(mark + (row % tuple(table)).encode())
            for first in range(0, len(table["edge"]), _ROWS_AT_ONCE):
                cells = [_values(x[first : first + _ROWS_AT_ONCE]) for x in table.values()]
                text = "".join(map(row.__mod__, zip(*cells, strict=True)))
                stream.write(text.encode(errors="backslashreplace"))


def _is_plain(labels: NDArray[Any]) -> bool:
    return labels.dtype.kind == "i" and bool(((labels > -(10**15)) & (labels < 10**15)).all())


def _label_cell(label: Hashable) -> str:
    text = as_text(label)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _values(column: NDArray[Any]) -> Any:
    return (column.astype(str) if column.dtype.kind == "M" else column).tolist()
