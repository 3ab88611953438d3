"""Holds the rows that are present, and puts their departures in among the arrivals."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from incflow._streams.rows import Rows, join_rows
from incflow.trace import join_columns


class Events(NamedTuple):
    """Arrivals and departures in order, each with its row and its moment.

    `enters` leaves out the arrival of a row that is due at once, which has no departure either.
    """

    rows: Rows
    clock: NDArray[Any]
    is_arrival: NDArray[np.bool_]
    enters: NDArray[np.bool_]


def next_arrival(clock: NDArray[Any], due: Any) -> Any:
    """The index of the arrival before which an edge leaves: it goes before any that comes then."""
    return np.searchsorted(clock, due, "left")


class Departures:
    """A batch of k rows takes O(k log n) amortised time while n are present."""

    def __init__(self) -> None:
        # Each run is in order of departure, then of arrival. Older runs come first, and were over
        # twice as long as the next when that was made.
        self._runs: list[Rows] = []

    def __len__(self) -> int:
        return sum(map(len, self._runs))

    def events(self, rows: Rows) -> Events:
        """Takes in one or more rows, and lets go of all that are due by the last of them."""
        clock = rows.clock
        stays = ~(_due(rows) <= clock)
        self._push(rows[stays])
        gone = self._pop(clock[-1])
        before = np.concatenate([next_arrival(clock, _due(gone)), np.arange(len(rows))])
        order = np.argsort(before, kind="stable")
        return Events(
            join_rows([gone, rows])[order],
            join_columns([_due(gone), clock])[order],
            order >= len(gone),
            np.concatenate([np.zeros(len(gone), bool), stays])[order],
        )

    def quiet(self, rows: Rows) -> int:
        """How many of the next rows arrive before anything leaves."""
        soonest = [_due(rows), *(_due(run)[:1] for run in self._runs)]
        return int(next_arrival(rows.clock, join_columns(soonest)).min())

    def present(self) -> Rows:
        """In order of arrival. Needs a call of `events` first."""
        rows = join_rows(self._runs)
        return rows[np.argsort(rows.number, kind="stable")]

    def _push(self, rows: Rows) -> None:
        parts, length = [rows], len(rows)
        while self._runs and len(self._runs[-1]) <= 2 * length:
            parts.insert(0, self._runs.pop())
            length += len(parts[0])
        self._runs = [run for run in self._runs if len(run)]
        self._runs.append(_by_departure(parts))

    def _pop(self, now: Any) -> Rows:
        counts = [int(np.searchsorted(_due(run), now, "right")) for run in self._runs]
        gone = [run[:count] for run, count in zip(self._runs, counts, strict=True) if count]
        self._runs = [run[count:] for run, count in zip(self._runs, counts, strict=True)]
        return _by_departure(gone or [self._runs[-1][:0]])


def _due(rows: Rows) -> NDArray[Any]:
    assert rows.due is not None
    return rows.due


def _by_departure(parts: list[Rows]) -> Rows:
    rows = join_rows(parts)
    return rows[np.argsort(_due(rows), kind="stable")]
