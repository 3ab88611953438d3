"""A stream that is known in full, in a form that is cheap to share among workers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from incflow._base.terminals import groups, members
from incflow._streams.departures import next_arrival
from incflow._streams.lifetime import Lifetime
from incflow._streams.network import Network
from incflow._streams.questions import PairQuestion
from incflow._streams.rows import Rows
from incflow._streams.window import Window
from incflow.edges import EdgeList
from incflow.graphs import find_vertex, remark_on_labels
from incflow.graphs.numbering import number_ends
from incflow.maxflow.vertex_capacities import VertexCapacities
from incflow.trace import Trace


class Recording:
    """The rows have numbers for labels, so a worker needs neither the GIL nor their classes.

    Attributes
    ----------
    rows
        Without times, unless one of them leaves before the stream ends.
    leaving
        How many rows leave just before each arrives.
    """

    def __init__(
        self,
        edges: EdgeList,
        question: PairQuestion,
        lifetime: Lifetime,
        limits: VertexCapacities | None = None,
    ) -> None:
        self._edges, self._question = edges, question
        self.labels, u, v = number_ends(edges)
        if limits is not None:
            settings = question.settings | {"vertex_capacity": self._by_number(limits)}
            self._question = replace(question, settings=settings)
        rows = replace(question.rows(edges, 0, lifetime), u=u, v=v)
        self.rows = replace(rows, time=None, due=None)
        self.leaving = np.zeros(len(rows), np.intp)
        if rows.due is None:
            return
        clock = rows.clock
        if not (clock[1:] >= clock[:-1]).all() or not (clock[:1] == clock[:1]).all():
            raise ValueError("the edges' times must be in ascending order, with no missing value")
        gone = next_arrival(clock, rows.due)
        if (gone < len(rows)).any():
            self.rows = rows
            self.leaving = np.bincount(gone[gone > rows.number], minlength=len(rows) + 1)[:-1]

    def question(self, source: Any, sink: Any) -> PairQuestion:
        """The question for these terminals. Raises ValueError or TypeError if they are bad."""
        found = self._found(source, "source"), self._found(sink, "sink")
        source, sink = map(self._numbered, groups(*found))
        settings = self._question.settings | {"source": source, "sink": sink}
        question = replace(self._question, settings=settings)
        question.start()
        return question

    def present_before(self, start: int) -> Rows:
        """The rows that are there once `start` rows have arrived."""
        rows = self.rows[:start]
        if rows.due is None or not start:
            return rows
        return rows[~(rows.due <= rows[-1:].clock)]

    def remark_if_apart(self, traces: Iterable[Trace]) -> None:
        """Warns of labels that look alike, if the terminals of some trace never connect."""
        rises = self._question.rises
        if any((trace.upper == 0 if rises else trace.lower == math.inf).all() for trace in traces):
            remark_on_labels(self.labels.all())

    def _by_number(self, limits: VertexCapacities) -> VertexCapacities:
        if limits.entries is None:
            return limits
        numbered = {self.labels.find(label): entry for label, entry in limits.entries.items()}
        return limits._replace(entries=numbered)  # -1 takes the vertices without edges

    def _found(self, terminal: Any, name: str) -> Any:
        is_label = not isinstance(terminal, list | np.ndarray)  # these may stand for cells
        if is_label and all(self.labels.find(label) >= 0 for label in members(terminal, name)):
            return terminal
        return find_vertex(self._edges, terminal, name)  # which takes linear time

    def _numbered(self, labels: list[Any]) -> Any:
        numbers = set(map(self.labels.add, labels))
        return numbers if len(numbers) > 1 else numbers.pop()


def play(question: PairQuestion, present: Rows, rows: Rows) -> Trace:
    """One task: the bounds after each of `rows`, in a network that begins with `present`."""
    network = Network(question) if rows.due is None else Window(question)
    network.load(present)
    lower, upper = network.advance(rows).at_arrivals()
    first = int(rows[:1].number.sum())
    reached, fell = network.reached, network.fell
    return Trace(
        lower,
        upper,
        first,
        question.quantity,
        question.settings.get("threshold"),
        None if reached is None else max(reached.edge, first),
        fell_at=None if fell is None else fell.edge,
        fell_time=None if fell is None else fell.clock[0],
    )
