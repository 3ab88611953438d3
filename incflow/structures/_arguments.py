"""Argument checks that the structures share."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX, real_number


def index(value: SupportsIndex, name: str) -> int:
    """An integer that fits in 64 bits. The compiled core checks its range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}: it must be an integer") from None
    if abs(number) > INT64_MAX:
        raise ValueError(f"{name} is {number}: it is out of range")
    return number


def positive(value: float, name: str, *, infinite: bool = False) -> float:
    """A float above 0."""
    number = real_number(value, name, infinite=infinite)
    if number == 0:
        raise ValueError(f"{name} is 0: it must be positive")
    return number


def _edge_row(row: Any, number: int) -> tuple[int, int, float]:
    """(u, v, length) from a row whose length may be left out."""
    try:
        u, v, length = row if len(row) == 3 else (*row, 1.0)
    except (TypeError, ValueError):
        raise TypeError(f"edge {number} is {row!r}: it must be (u, v) or (u, v, length)") from None
    name = f"of edge {number}"
    return index(u, f"u {name}"), index(v, f"v {name}"), positive(length, f"the length {name}")


def columns_of(rows: Iterable[tuple[float, ...]], types: str) -> list[NDArray[Any]]:
    """A contiguous array for each field of the checked rows. `types` are as in "i8,f8"."""
    table = np.fromiter(rows, np.dtype(types))
    return [table[name].copy() for name in table.dtype.names or ()]


def edge_columns(
    edges: Iterable[Any],
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """The columns u, v and length, from rows whose length may be left out."""
    rows = (_edge_row(row, number) for number, row in enumerate(edges))
    u, v, length = columns_of(rows, "i8,i8,f8")
    return u, v, length


def edge_end(item: Any) -> tuple[int, int]:
    """The edge and its end, where -1 stands for whichever ends are at the vertex."""
    if not isinstance(item, Iterable):
        return index(item, "a moved edge"), -1
    pair = tuple(item)
    if len(pair) != 2 or pair[1] not in (0, 1):
        raise ValueError(f"a moved end is {item!r}: it must be (edge, 0) or (edge, 1)")
    return index(pair[0], "a moved edge"), int(pair[1])
