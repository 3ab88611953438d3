"""Joins the two directions of each pair of vertices, while arcs come and go."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts
from incflow._base.columns import pack_exactly
from incflow._streams.departures import Events
from incflow._streams.rows import Column, Rows
from incflow.graphs.weights import TOO_LARGE

# Stands for an infinite weight in a sum, from which it can be taken out again.
_ENDLESS = 2**4096


@dataclass(slots=True)
class _Pair:
    """The exact totals of the arcs present. The arc that began the pair lends it its number."""

    number: int
    time: Any
    there: int | Fraction = 0
    back: int | Fraction = 0
    arcs: int = 0


class JoinedArcs:
    """One edge for each pair that has an arc, with the "max" or "min" of its two totals."""

    def __init__(self, rule: str) -> None:
        self._join = max if rule == "max" else min
        # In order of `number`, under the ends of the arc that began the pair.
        self._pairs: dict[tuple[Hashable, Hashable], _Pair] = {}
        self._has_floats = self._has_decimals = False

    def follow(self, events: Events) -> tuple[NDArray[np.int64], Column]:
        """For each event, the number of its pair's edge and the weight that this then has."""
        rows, pairs = events.rows, self._pairs
        self._has_decimals |= isinstance(rows.weight, Amounts)
        signs = events.enters.astype(np.int64) - ~events.is_arrival
        columns = (x.tolist() for x in (rows.number, rows.u, rows.v, rows.weight, signs))
        numbers, weights = [], []
        for time, number, u, v, weight, sign in zip(rows.clock, *columns, strict=True):
            ends = (v, u) if (v, u) in pairs else (u, v)
            pair = pairs.get(ends) or pairs.setdefault(ends, _Pair(number, time))
            if ends[0] == u:
                pair.there += sign * self._exact(weight)
            else:
                pair.back += sign * self._exact(weight)
            pair.arcs += sign
            numbers.append(pair.number)
            weights.append(self._join(pair.there, pair.back))
            if not pair.arcs:
                del pairs[ends]
        return np.array(numbers, np.int64), self._column(weights)

    def present(self, arcs: Rows) -> Rows:
        """The pairs' edges. `arcs` are the rows that are present."""
        pairs = self._pairs.values()
        u, v = (np.fromiter((ends[i] for ends in self._pairs), object, len(pairs)) for i in (0, 1))
        weight = self._column([self._join(pair.there, pair.back) for pair in pairs])
        time = None
        if arcs.time is not None:
            time = np.array([pair.time for pair in pairs]) if pairs else arcs.time
        return Rows(np.array([pair.number for pair in pairs], np.int64), u, v, weight, None, time)

    def _exact(self, weight: Any) -> int | Fraction:
        if not isinstance(weight, float):
            exact: int | Fraction = weight
            return exact
        if weight == math.inf:
            return _ENDLESS
        self._has_floats = True
        return Fraction(weight)

    def _column(self, totals: list[int | Fraction]) -> Column:
        values: list[Any] = [math.inf if total >= _ENDLESS else total for total in totals]
        if self._has_floats:
            try:
                return np.array(values, np.float64)
            except OverflowError:
                raise ValueError(TOO_LARGE) from None
        if not self._has_decimals and not any(isinstance(x, Fraction) for x in values):
            return pack_exactly(values)
        amounts = Amounts.of(values)
        return np.array(values, object) if amounts is None else amounts
