"""Writes columns as CSV that a spreadsheet opens without running or rewriting a label."""

from __future__ import annotations

import codecs
import functools
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write
from incflow._base.times import format_times

_LABEL_COLUMNS = ("u", "v")
_ROWS_AT_ONCE = 2**16
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ | $')
_MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)"
)
# A spreadsheet keeps 15 digits.
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_NOT_TEXT = re.compile(
    "|".join(
        [
            r"\s*[-=+@'].*|[\t\r\n].*",  # a formula, or the mark itself
            r"[\s$€£(.,]*\d[-\d\s.,:/]*(e[-+]?\d+|[%)$€£]|[ap]m)?\s*",  # a number, date or time
            rf"(\d+[-\s/]?)?{_MONTH}[-\s/]?\d+|\d+[-\s/]?{_MONTH}",
            "true|false",
        ]
    ),
    re.IGNORECASE | re.DOTALL,
)


def as_text(label: Hashable) -> str:
    """The label, after an apostrophe if a spreadsheet would take it for anything but itself."""
    text = str(label)
    return f"'{text}" if not _PLAIN_INTEGER.fullmatch(text) and _NOT_TEXT.fullmatch(text) else text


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
    row = ",".join(["%s"] * len(table)) + "\n"
    with atomic_write(path) as stream:
        if not all(column.dtype != object or all(map(str.isascii, column)) for column in texts):
            stream.write(codecs.BOM_UTF8)  # without it, Excel assumes a legacy encoding
        stream.write((row % tuple(table)).encode())
        for first in range(0, len(table["edge"]), _ROWS_AT_ONCE):
            cells = [_values(column[first : first + _ROWS_AT_ONCE]) for column in table.values()]
            text = "".join(map(row.__mod__, zip(*cells, strict=True)))
            stream.write(text.encode(errors="backslashreplace"))


def _is_plain(labels: NDArray[Any]) -> bool:
    return labels.dtype.kind == "i" and bool(((labels > -(10**15)) & (labels < 10**15)).all())


def _label_cell(label: Hashable) -> str:
    text = as_text(label)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _values(column: NDArray[Any]) -> Any:
    return (column.astype(str) if column.dtype.kind == "M" else column).tolist()
