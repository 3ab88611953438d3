"""Checks a batch's columns, and brings them to the forms that the core takes."""

from __future__ import annotations

import operator
from collections.abc import Iterator, KeysView, Sequence, ValuesView
from fractions import Fraction
from itertools import compress, repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX, check_label, exact_number, rational_number, real_number
from incflow._base.stopping import pieces

LabelColumn: TypeAlias = NDArray[np.int64] | list[Any]


def _entries(column: Any, name: str) -> NDArray[Any] | list[Any] | None:
    """The column as a flat array or a list; None if it is one value. A tuple is a column."""
    if isinstance(column, str | bytes | np.generic):
        return None
    if isinstance(column, np.ma.MaskedArray):
        masked = np.ma.getmaskarray(column)
        for i in np.flatnonzero(masked != np.zeros((), masked.dtype))[:1]:
            place = f"{name}[{i}]" if column.ndim else name
            raise ValueError(f"{place} is masked: it has no value")
    if hasattr(column, "__array__"):
        array = np.asarray(column)
        if array.ndim > 1:
            raise ValueError(f"{name} has shape {array.shape}: it must have one dimension")
        return array if array.ndim else None
    if isinstance(column, Sequence | Iterator | KeysView | ValuesView):
        return list(column)
    return None


def _single(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) else value


def to_list(array: NDArray[Any]) -> list[Any]:
    """As `tolist`, but it heeds Ctrl-C, and times keep their NumPy type."""
    values: list[Any] = []
    for rows in pieces(len(array)):
        values.extend(array[rows] if array.dtype.kind in "mM" else array[rows].tolist())
    return values


def distinct(numbers: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique` for a column without NaN. That hashes integers, which is far slower."""
    ordered = np.sort(numbers)
    is_first = np.ones(len(ordered), bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return ordered.compress(is_first)


def _check_present(column: Any, name: str) -> None:
    """Refuses None, which is how a column of pandas, Polars or Arrow shows an empty cell."""
    entries = np.asarray(column)
    if entries.dtype != object:
        return
    for rows in pieces(len(entries)):
        is_none = map(operator.is_, entries[rows].tolist(), repeat(None))
        for i in compress(range(rows.start, rows.stop), is_none):
            raise ValueError(f"{name}[{i}] is None: a missing value cannot name a vertex")


def label_column(column: Any, name: str) -> LabelColumn | tuple[Any]:
    """Labels as int64 or as a list. One label for every edge comes back in a tuple."""
    entries = _entries(column, name)
    if entries is None:
        check_label(_single(column), name)
        return (_single(column),)
    if isinstance(entries, list):
        return entries
    if entries.dtype.kind == "i" or (
        entries.dtype.kind == "u" and entries.max(initial=0) <= INT64_MAX
    ):
        return np.ascontiguousarray(entries, np.int64)
    if not isinstance(column, np.ndarray):
        _check_present(entries, name)
    return to_list(entries)


def pack_exactly(values: Sequence[int | float | Fraction]) -> NDArray[Any]:
    """int64 if all are ints that fit, else float64 if that loses nothing, else objects."""
    if all(isinstance(x, int) and abs(x) <= INT64_MAX for x in values):
        return np.array(values, np.int64)
    if all(isinstance(x, float) or (isinstance(x, int) and abs(x) <= 2**53) for x in values):
        return np.array(values, np.float64)
    return np.array(values, object)


def number_column(
    column: Any,
    name: str,
    *,
    exact: bool = False,
    rational: bool = False,
    negative: bool = False,
    infinite: bool = False,
) -> NDArray[Any]:
    """Checked float64 values, without dimensions if `column` is one value.

    With `exact`, integers stay whole, as `pack_exactly` stores them. With `rational` too, decimals
    and fractions become `Fraction`.
    """
    convert = (rational_number if rational else exact_number) if exact else real_number

    def check(value: Any, place: str) -> int | float | Fraction:
        return convert(value, place, negative=negative, infinite=infinite)

    entries = _entries(column, name)
    if entries is None:
        return pack_exactly([check(_single(column), name)]).reshape(())
    array = _plain_numbers(entries)
    if array is None:
        array = pack_exactly([check(x, f"{name}[{i}]") for i, x in enumerate(entries)])
    elif len(array):
        low, high = array.min(), array.max()
        if not (low >= 0 and high < np.inf):
            bad = np.isnan(array) | (np.isinf(array) & (not infinite))
            bad |= (array < 0) & (not negative)
            for i in np.flatnonzero(bad)[:1]:
                check(array[i], f"{name}[{i}]")
    return array if exact else array.astype(np.float64, copy=False)


def _plain_numbers(entries: NDArray[Any] | list[Any]) -> NDArray[Any] | None:
    """int64 or float64, where NumPy converts the entries faithfully."""
    if isinstance(entries, list):
        return _plain_list(entries)
    kind = entries.dtype.kind
    if kind in "bi" or (kind == "u" and entries.max(initial=0) <= INT64_MAX):
        return entries.astype(np.int64, copy=False)
    if kind != "f":
        return None
    with np.errstate(over="ignore", under="ignore"):
        floats = entries.astype(np.float64, copy=False)
    if entries.itemsize > 8 and ((floats != entries) & ((floats == 0) | np.isinf(floats))).any():
        return None
    return floats


def _plain_list(entries: list[Any]) -> NDArray[Any] | None:
    kinds: set[type] = set()
    for rows in pieces(len(entries)):
        kinds.update(map(type, entries[rows]))
    whole = kinds <= {int, np.int64, np.int32, bool}
    if not (whole or kinds <= {float, np.float64}):
        return None
    array = np.empty(len(entries), np.int64 if whole else np.float64)
    try:
        for rows in pieces(len(entries)):
            array[rows] = entries[rows]
    except OverflowError:
        return None
    return array


def _common_length(lengths: dict[str, int], numbers: dict[str, NDArray[Any]]) -> int:
    lengths = lengths | {name: len(column) for name, column in numbers.items() if column.ndim}
    if len(set(lengths.values())) > 1:
        told = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"the columns differ in length: {told}")
    return next(iter(lengths.values()), 1)


def _spread(numbers: dict[str, NDArray[Any]], count: int) -> list[NDArray[Any]]:
    """Where the result is the caller's own memory, it is read-only."""
    columns = [x.view() if x.ndim else np.full(count, x, x.dtype) for x in numbers.values()]
    for column in columns:
        column.flags.writeable = column.flags.owndata
    return list(map(np.ascontiguousarray, columns))


def broadcast_numbers(numbers: dict[str, NDArray[Any]]) -> list[NDArray[Any]]:
    """The checked `numbers`, all contiguous and of one length."""
    return _spread(numbers, _common_length({}, numbers))


def broadcast(
    u: Any, v: Any, numbers: dict[str, NDArray[Any]]
) -> tuple[LabelColumn, LabelColumn, list[NDArray[Any]]]:
    """The label columns and the checked `numbers`, all contiguous and of one length."""
    ends = {"u": label_column(u, "u"), "v": label_column(v, "v")}
    lengths = {name: len(end) for name, end in ends.items() if not isinstance(end, tuple)}
    count = _common_length(lengths, numbers)
    tails, heads = (list(end) * count if isinstance(end, tuple) else end for end in ends.values())
    return tails, heads, _spread(numbers, count)
