"""A tracker over the edges of a stream that have arrived and not yet left."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from incflow._streams.departures import Departures, Events
from incflow._streams.joined_arcs import JoinedArcs
from incflow._streams.network import Crossing, Network, Steps, join_steps
from incflow._streams.questions import Changes, Outcome, PairQuestion
from incflow._streams.rows import Column, Rows, join_amounts

# Rows enter the tracker this many at a time, absent, and one batch of changes then plays their
# arrivals and the departures between.
PIECE = 4096


class Window(Network):
    """Rows leave when they are `due`. With `arcs`, they do so before directions are joined.

    A tracker forgets no edge and no label. So once most of its edges have left, a new one takes
    over the rest, and memory follows what is present. `load` looks for no crossing.
    """

    question: PairQuestion

    def __init__(self, question: PairQuestion, arcs: str | None = None) -> None:
        super().__init__(question)
        self._departures = Departures()
        self._arcs = JoinedArcs(arcs) if arcs in ("max", "min") else None
        # The tracker's edges are the rows `_inherited`, and then all from `_first_own` on.
        self._inherited = np.empty(0, np.int64)
        self._first_own = 0
        self._empty: Rows | None = None

    def load(self, rows: Rows) -> None:
        self._empty = rows[[]]
        if len(rows):
            self._changes(self._departures.events(rows))
            self._renew()

    def advance(self, rows: Rows) -> Steps:
        self._empty, steps = rows[[]], []
        for first in range(0, len(rows), PIECE):
            piece = rows[first : first + PIECE]
            if self.tracker.num_edges >= 2 * len(self._departures) + PIECE:
                # A new tracker's bounds may be wider, which must not show while nothing leaves.
                if quiet := self._departures.quiet(piece):
                    steps.append(self._play(piece[:quiet]))
                if not len(piece := piece[quiet:]):
                    continue
                self._renew()
            steps.append(self._play(piece))
        return join_steps(steps) if steps else super().advance(rows)

    def present(self) -> tuple[Rows, NDArray[np.int64]]:
        rows = self._present_rows()
        return rows, self._edges(rows.number)

    def _present_rows(self) -> Rows:
        assert self._empty is not None
        rows = self._departures.present() if len(self._departures) else self._empty
        return rows if self._arcs is None else self._arcs.present(rows)

    def _renew(self) -> None:
        rows = self._present_rows()
        self.tracker = self.question.start()
        self.question.add(self.tracker, rows, trace=False)
        self._inherited = rows.number
        self._first_own = int(rows.number.max(initial=-1)) + 1

    def _edges(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """The tracker's numbers for rows of the stream."""
        own = numbers - self._first_own
        inherited = np.searchsorted(self._inherited, numbers)
        return np.where(own < 0, inherited, len(self._inherited) + own)

    def _changes(self, events: Events) -> Changes:
        """With the stream's numbers for the edges."""
        if self._arcs is not None:
            return Changes(*self._arcs.follow(events), None)
        rows = events.rows
        picks = np.where(events.enters, np.arange(len(rows)), -1)

        def entered(column: Column) -> Column:
            return join_amounts([column, self.question.absent])[picks]

        reverse = None if rows.reverse is None else entered(rows.reverse)
        return Changes(rows.number, entered(rows.weight), reverse)

    def _play(self, rows: Rows) -> Steps:
        first = int(rows[:1].number[0])
        self._first_own = first - (self.tracker.num_edges - len(self._inherited))
        absent = np.repeat(self.question.absent, len(rows))
        self.question.add(self.tracker, replace(rows, weight=absent, reverse=None), trace=True)
        events = self._departures.events(rows)
        changes = self._changes(events)
        outcome = self.question.change(
            self.tracker, changes._replace(edges=self._edges(changes.edges))
        )
        self._note_crossings(first, events, outcome)
        return Steps(events.clock, outcome.trace.lower, outcome.trace.upper, events.is_arrival)

    def _note_crossings(self, first: int, events: Events, outcome: Outcome) -> None:
        if self.reached is None and outcome.reached is not None:
            step = max(outcome.reached, 0)
            step += int(np.argmax(events.is_arrival[step:]))
            self.reached = Crossing.at_arrival(events.rows, step)
        if self.fell is None and (fell := outcome.fell) is not None:
            row = events.rows[[fell]]
            clock = events.clock[[fell]]
            if row.clock.dtype.kind in "iu" and (moment := clock.item()) == int(moment):
                clock = np.array([int(moment)])  # a column of departures holds floats for "never"
            self.fell = Crossing(row, clock, first + int(events.is_arrival[:fell].sum()))
