"""A tracker that is fed the rows of a stream."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from incflow._streams.questions import Question
from incflow._streams.rows import Rows, join_rows
from incflow.trace import join_columns


class Steps(NamedTuple):
    """The bounds after each arrival and departure, and the rows' `clock` at that moment."""

    clock: NDArray[Any]
    lower: NDArray[Any]
    upper: NDArray[Any]
    is_arrival: NDArray[np.bool_]

    def at_arrivals(self) -> tuple[NDArray[Any], NDArray[Any]]:
        if self.is_arrival.all():
            return self.lower, self.upper
        return self.lower[self.is_arrival], self.upper[self.is_arrival]


def join_steps(parts: Sequence[Steps]) -> Steps:
    return Steps(*map(join_columns, zip(*parts, strict=True)))


class Crossing(NamedTuple):
    """The edge that took the optimum across the threshold, as a single row.

    `clock` holds the moment, and `entry` is the number of the first arrival that it precedes or is.
    """

    row: Rows
    clock: NDArray[Any]
    entry: int

    @classmethod
    def at_arrival(cls, rows: Rows, index: int) -> Crossing:
        row = rows[[index]]
        return cls(row, row.clock, int(row.number[0]))

    @property
    def edge(self) -> int:
        return int(self.row.number[0])


class Network:
    """Edges only arrive. `present` needs `keeps_rows`."""

    def __init__(self, question: Question, *, keeps_rows: bool = False) -> None:
        self.question = question
        self.tracker = question.start()
        self.reached: Crossing | None = None
        self.fell: Crossing | None = None
        self._kept: list[Rows] | None = [] if keeps_rows else None

    def load(self, rows: Rows) -> None:
        """Takes the next rows at once, which is quicker, and has bounds only at the end."""
        self.question.add(self.tracker, rows, trace=False)
        self.record(rows)

    def advance(self, rows: Rows) -> Steps:
        """Takes the next rows one by one."""
        trace = self.question.add(self.tracker, rows, trace=True)
        self.record(rows)
        return Steps(rows.clock, trace.lower, trace.upper, np.ones(len(rows), bool))

    def record(self, rows: Rows) -> None:
        """Takes note of rows that the tracker has just been given."""
        if self._kept is not None:
            self._kept.append(rows)
        if self.reached is None and self.question.settings.get("threshold") is not None:
            edge = self.tracker.reached_at
            if edge is not None:
                self.reached = Crossing.at_arrival(rows, edge - self.tracker.num_edges)

    def present(self) -> tuple[Rows, NDArray[np.int64]]:
        """The edges that are there, and the tracker's numbers for them."""
        assert self._kept
        rows = join_rows(self._kept)
        return rows, rows.number
