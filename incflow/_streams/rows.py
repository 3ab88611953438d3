"""A stretch of a stream, in the columns that a tracker takes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts
from incflow._base.checks import INT64_MAX
from incflow.trace import join_columns

Column: TypeAlias = Amounts | NDArray[Any]


@dataclass(frozen=True, eq=False)
class Rows:
    """Edges, each with its number in the stream.

    Attributes
    ----------
    places
        The numbers, or just the first if the rest follow it.
    reverse
        The way back, if the edges are arcs.
    due
        When each leaves, by `clock`, if any may. `inf` or NaT is never.
    """

    places: int | NDArray[np.int64]
    u: NDArray[Any]
    v: NDArray[Any]
    weight: Column
    reverse: Column | None = None
    time: NDArray[Any] | None = None
    due: NDArray[Any] | None = None

    def __len__(self) -> int:
        return len(self.u)

    @property
    def number(self) -> NDArray[np.int64]:
        if isinstance(self.places, int):
            return np.arange(self.places, self.places + len(self))
        return self.places

    @property
    def clock(self) -> NDArray[Any]:
        """When each arrives: its time, or else its number."""
        return self.number if self.time is None else self.time

    def __getitem__(self, rows: Any) -> Rows:
        """`rows` is a slice without a step, which gives views, or else numbers or a mask."""
        places: Any
        if isinstance(self.places, int) and isinstance(rows, slice):
            places = self.places + rows.indices(len(self))[0]
        else:
            places = self.number[rows]
        columns: list[Any] = [None if x is None else x[rows] for x in self._columns()]
        return Rows(places, *columns)

    def _columns(self) -> tuple[Any, ...]:
        return self.u, self.v, self.weight, self.reverse, self.time, self.due


def join_rows(parts: Sequence[Rows]) -> Rows:
    """One or more parts of a stream, one after another."""
    if len(parts) == 1:
        return parts[0]
    columns: list[Any] = [
        None if column[0] is None else join_amounts(column)
        for column in zip(*(part._columns() for part in parts), strict=True)
    ]
    return Rows(np.concatenate([part.number for part in parts]), *columns)


def join_amounts(columns: Sequence[Any]) -> Column:
    """Concatenates without rounding. Each batch of a pipe has a type and a unit of its own."""
    if not any(isinstance(column, Amounts) for column in columns):
        return join_columns(columns)
    if not all(isinstance(column, Amounts) or column.dtype == np.int64 for column in columns):
        return np.array([x for column in columns for x in column.tolist()], object)
    parts = [x if isinstance(x, Amounts) else Amounts(x, 1) for x in columns]
    denominator = math.lcm(*(part.denominator for part in parts))
    numerator = [_scaled(part.numerator, denominator // part.denominator) for part in parts]
    infinite = np.concatenate(
        [np.zeros(len(part), bool) if part.infinite is None else part.infinite for part in parts]
    )
    return Amounts(np.concatenate(numerator), denominator, infinite if infinite.any() else None)


def _scaled(counts: NDArray[Any], factor: int) -> NDArray[Any]:
    fits = int(counts.max(initial=1)) * factor <= INT64_MAX
    return counts.astype(np.int64 if fits else object, copy=False) * factor
