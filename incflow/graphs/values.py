"""Reads a column in its role, alike whether it holds a file's text or a program's values."""

from __future__ import annotations

import datetime
import functools
import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts, from_values
from incflow._base.checks import exact_number
from incflow._base.columns import number_column, to_list
from incflow.edges import Weights
from incflow.graphs.cells import AS_AMOUNT, AS_TEXT, AS_VALUE, Cells, cells_of, decoded, spelled
from incflow.graphs.dates import TimeReader
from incflow.graphs.names import direction_key
from incflow.graphs.numbers import NumberReader
from incflow.graphs.request import Request
from incflow.graphs.table import Column, Values
from incflow.graphs.weights import concatenated, constant

EMPTY, ONE_WAY, TWO_WAY, UNKNOWN = range(4)
_NOTHING = {"", "na", "nan", "nat", "null", "none", "n/a", "#n/a", "<na>", "\\n", "-"}
_NEVER = _NOTHING | {"never", "inf", "+inf", "infinity"}
_EPOCH = np.datetime64(0, "us")


class Naming:
    """How messages speak of the cells of one column, which are `rows` of its table."""

    def __init__(
        self, name: str, place: Callable[[int], str] = "row {}".format, rows: Any = None
    ) -> None:
        self.name, self._place, self._rows = name, place, rows

    def part(self, mask: NDArray[np.bool_]) -> Naming:
        return Naming(self.name, self._place, np.flatnonzero(mask))

    def place(self, row: int) -> str:
        return self._place(int(row if self._rows is None else self._rows[row]))

    def cell(self, row: int) -> str:
        kind, _, which = (place := self.place(row)).partition(" ")
        return f"{self.name}[{which}]" if kind == "row" else f"the {self.name} of {place}"

    def fault(self, row: int, message: str) -> ValueError:
        return ValueError(f"column {self.name!r}, {self.place(row)}: {message}")

    def check_present(self, missing: NDArray[np.bool_]) -> None:
        if missing.any():
            place = self.place(int(np.argmax(missing)))
            if place.startswith("edge"):
                others = "" if missing.all() else ", but others do"
                raise ValueError(f"{place} has no {self.name!r}{others}")
            raise ValueError(f"column {self.name!r} has no value in {place}")


def blanks(column: Column, words: set[str] = _NOTHING) -> NDArray[np.bool_]:
    """The cells that say nothing, in a column where that is allowed."""
    if isinstance(column, Weights):
        return np.zeros(len(column.values), bool)
    if isinstance(column, Cells):
        blank = np.zeros(len(column), bool)
        for number in column.used_texts():
            if decoded(column.texts[number]).strip().lower() in words:
                blank |= column.holding(number)
        return blank
    entries, blank = column.entries, column.missing.copy()
    if entries.dtype.kind in "fmM":
        blank |= entries != entries
    elif entries.dtype.kind in "OUT":
        blank[~blank] = [
            x.strip().lower() in words if isinstance(x, str) else bool(x != x)
            for x in entries[~blank].tolist()
        ]
    return blank


def _part(column: Column, mask: NDArray[np.bool_]) -> Column:
    return Values.whole(column.entries[mask]) if isinstance(column, Values) else column[mask]


def _as_cells(items: list[Any], role: int, naming: Naming, decimal: str | None) -> Cells:
    cells = cells_of([spelled(x, decimal) for x in items], role)
    return replace(cells, lines=np.arange(len(items)), blame=naming.fault)


def _numbers(entries: Any, naming: Naming, **allowed: bool) -> NDArray[Any]:
    try:
        return number_column(entries, naming.name, exact=True, **allowed)
    except (TypeError, ValueError):
        for row, value in enumerate(entries):
            exact_number(value, naming.cell(row), **allowed)
        raise


class WeightReader:
    """Reads one column of weights, batch by batch. With `signed`, they may be negative."""

    def __init__(
        self,
        request: Request,
        what: str = "weight",
        delimiter: str = " ",
        advice: str = "",
        *,
        signed: bool = False,
    ) -> None:
        self._decimal, self._signed = request.decimal, signed
        self._exact = request.may_follow_arcs
        self._make = functools.partial(
            NumberReader, what, delimiter=delimiter, advice=advice, exact=self._exact
        )
        self.texts = self._make(request.decimal)

    def read(self, column: Column, naming: Naming) -> Weights:
        if isinstance(column, Weights):
            return column
        if isinstance(column, Cells):
            return self.texts.weights(column, signed=self._signed)
        naming.check_present(column.missing)
        entries = column.entries
        is_plain = entries.dtype.kind not in "OSUT"
        return self.of_items(entries if is_plain else to_list(entries), naming)

    def read_or(
        self, column: Column, naming: Naming, blank: NDArray[np.bool_], default: int | float
    ) -> Weights:
        """As `read`, with `default` in the `blank` cells."""
        if not blank.any():
            return self.read(column, naming)
        present = self.read(_part(column, ~blank), naming.part(~blank))
        order = np.where(blank, len(present.values), np.cumsum(~blank) - 1)
        return concatenated([present, constant(default, 1)])[order]

    def of_items(self, items: list[Any] | NDArray[Any], naming: Naming) -> Weights:
        """Numbers of any type, or their text."""
        kinds = set(map(type, items)) if isinstance(items, list) else set()
        if any(issubclass(kind, str | bytes) for kind in kinds):
            cells = _as_cells(list(items), AS_AMOUNT, naming, self._decimal)
            return self.texts.weights(cells, signed=self._signed)
        if Decimal in kinds and kinds <= {Decimal, int}:
            return self._decimals(list(items), naming)
        values = _numbers(items, naming, infinite=True, negative=self._signed)
        is_rational = any(
            issubclass(kind, numbers.Rational | Decimal) and not issubclass(kind, numbers.Integral)
            for kind in kinds
        )
        if not (self._exact and is_rational) or all(map(_is_same, items, values.tolist())):
            return Weights(values)
        sizes = [-x if x < 0 and not isinstance(x, Decimal) else x for x in items]
        sizes = [x.copy_abs() if isinstance(x, Decimal) else x for x in sizes]
        return Weights(values, from_values(sizes, np.abs(values)))

    def _decimals(self, items: list[Any], naming: Naming) -> Weights:
        """The tokenizer reads their text much faster than Python takes them apart."""
        cells = _as_cells(items, AS_AMOUNT, naming, None)
        weights = self._make("point", exact=True).weights(cells, signed=self._signed)
        exact = weights.exact
        if isinstance(exact, Amounts) and exact.denominator == 1 and exact.infinite is None:
            return Weights(np.where(weights.values < 0, -exact.numerator, exact.numerator))
        return weights if self._exact else Weights(weights.values)


def _is_same(given: Any, packed: int | float) -> bool:
    """Whether a number needs no exact twin: it was a float, or is whole."""
    return isinstance(given, float) or (packed % 1 == 0 and given == packed)


class MomentReader:
    """Reads when edges arrive and when they leave, batch by batch."""

    def __init__(self, request: Request, delimiter: str) -> None:
        self._request = request
        self._texts = TimeReader(request.date_format, request.decimal, delimiter)

    def read(self, column: Column, naming: Naming) -> NDArray[Any]:
        """Numbers or datetime64. A span of time counts from the start of 1970."""
        if isinstance(column, Weights):
            return column.values
        if isinstance(column, Cells):
            return self._texts.read(column)
        entries = column.entries
        is_time = entries.dtype.kind in "mM"
        naming.check_present(column.missing | np.isnat(entries) if is_time else column.missing)
        if is_time:
            return entries if entries.dtype.kind == "M" else _EPOCH + entries.astype("m8[us]")
        if entries.dtype.kind not in "OSUT":
            return _numbers(entries, naming, negative=True)
        items = to_list(entries)
        if items and all(isinstance(x, datetime.timedelta) for x in items):
            return _EPOCH + entries.astype("m8[us]")
        if any(
            isinstance(x, str | bytes | np.datetime64) or hasattr(x, "isoformat") for x in items
        ):
            role = AS_TEXT if self._request.date_format else AS_VALUE
            return self._texts.read(_as_cells(items, role, naming, None))
        return _numbers(items, naming, negative=True)

    def read_until(self, column: Column, naming: Naming, time: NDArray[Any] | None) -> NDArray[Any]:
        """As `read`, where an empty cell means never: NaT among dates, and else `inf`."""
        never = blanks(column, _NEVER)
        if isinstance(column, Values) and column.entries.dtype.kind in "fO":
            never[~never] = column.entries[~never] == math.inf
        are_dates = time is not None and time.dtype.kind == "M"
        if never.all():
            return np.full(len(never), np.datetime64("NaT", "us") if are_dates else math.inf)
        known = self.read(_part(column, ~never), naming.part(~never))
        if (known.dtype.kind == "M") != are_dates:
            arrivals = "are dates" if are_dates else "are numbers" if time is not None else None
            raise ValueError(
                f"column {naming.name} holds {'numbers' if are_dates else 'dates'}, but "
                + (f"the times of arrival {arrivals}" if arrivals else "the edges have no times")
                + f": {self._request.flag('time')} must name a column of the same kind"
            )
        if not never.any():
            return known
        if are_dates:
            until = np.full(len(never), "NaT", known.dtype)
        else:
            is_wide = known.dtype.kind != "f" and np.abs(known).max() > 2**53
            until = np.full(len(never), math.inf, object if is_wide else np.float64)
        until[~never] = known
        return until


def read_directions(column: Column, known: dict[str, bool | None]) -> NDArray[np.uint8]:
    """EMPTY, ONE_WAY, TWO_WAY or UNKNOWN for each cell. `known` says which words are one-way."""

    @functools.cache
    def code(text: str) -> int:
        if text.strip().lower() in _NOTHING:
            return EMPTY
        is_one_way = known.get(direction_key(text))
        return UNKNOWN if is_one_way is None else ONE_WAY if is_one_way else TWO_WAY

    if isinstance(column, Cells):
        texts = [decoded(column.texts[number]) for number in range(len(column.texts))]
        return np.array(list(map(code, texts)), np.uint8)[column.values]
    entries = column.entries if isinstance(column, Values) else column.values
    return np.array([code(str(x)) for x in to_list(entries)], np.uint8)
