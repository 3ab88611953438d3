"""The one place that decides whether rows are edges or arcs, and never drops a direction unsaid."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.edges import EdgeList, Spare, Weights, weights_of, with_weights
from incflow.errors import warn
from incflow.graphs.arcs import DirectedError, RunningArcs, fold_arcs, is_mirrored
from incflow.graphs.faults import LineError
from incflow.graphs.request import Request
from incflow.graphs.table import Kind
from incflow.graphs.weights import concatenated, constant, where


@dataclass
class Rows:
    """Edges as their source lists them.

    Attributes
    ----------
    back
        What a column gives each row from v to u, or the reason why it cannot be read.
    both
        The rows that are said to be undirected.
    ignored
        What the input says about direction, for the warning that it is not heeded.
    electrical, doubts
        As in `Spare`.
    """

    edges: EdgeList
    kind: Kind
    lines: NDArray[Any] | None = None
    back: Weights | str | None = None
    both: NDArray[np.bool_] | None = None
    ignored: str | None = None
    is_mirrored: bool = False
    electrical: Weights | None = None
    doubts: dict[str, str | ValueError] = field(default_factory=dict)

    def take(self, order: NDArray[np.intp]) -> Rows:
        columns = {name: getattr(self, name) for name in ("lines", "back", "both", "electrical")}
        parts = {name: x[order] for name, x in columns.items() if not isinstance(x, str | None)}
        return replace(self, edges=self.edges.take(order), **parts)

    def way_back(self) -> Weights:
        """What each row carries from v to u, if it is taken as an arc."""
        if isinstance(self.back, str):
            raise ValueError(self.back)
        back = constant(0, len(self.edges)) if self.back is None else self.back
        return back if self.both is None else where(self.both, weights_of(self.edges), back)

    def forget_listed_ways_back(self) -> None:
        """Where each way back has a row of its own too, it must not count twice."""
        if self.back is not None or self.both is not None:
            has_back = self.way_back().values != 0
            if is_mirrored(self.edges.u[has_back], self.edges.v[has_back]):
                self.back = self.both = None

    def as_conductances(self) -> Rows:
        """Conductances are what adds up in parallel."""
        if self.edges.meaning != "resistance":
            return self
        back = self.back
        if isinstance(back, Weights):
            back = Weights(np.where(back.values != 0, back.inverted().values, 0))
        return replace(
            self, edges=with_weights(self.edges, weights_of(self.edges).inverted()), back=back
        )

    def arcs(self, rule: str | None) -> tuple[EdgeList, NDArray[np.intp] | None]:
        """An arc for each row, then one for its way back; and the row of each, if not its own."""
        # Adding the two directions of an undirected row would count it twice.
        rows = replace(self, both=None) if rule == "sum" else self
        if rows.back is None and rows.both is None:
            return self.edges, None
        back, count = rows.way_back(), len(self.edges)
        kept = np.flatnonzero(np.column_stack([np.ones(count, bool), back.values != 0]))
        row, is_back = np.divmod(kept, 2)
        ends, order = np.concatenate([self.edges.u, self.edges.v]), row + count * is_back
        arcs = replace(self.edges.take(row), u=ends[order], v=ends[row + count * (1 - is_back)])
        return with_weights(arcs, concatenated([weights_of(self.edges), back])[order]), row


class Directions:
    """Settles the batches of one input as the request asks. `live` ones may be followed by more."""

    def __init__(self, request: Request, *, live: bool = False) -> None:
        self._request, self._live = request, live
        self._running = RunningArcs(request.arcs or "sum")
        self._electrical = RunningArcs(request.arcs or "sum")
        self._has_warned = False

    def settle(self, rows: Rows) -> tuple[EdgeList, list[str]]:
        """The edges, and what to say of them in a description."""
        request, kind = self._request, rows.kind
        if kind is Kind.EDGES:
            if rows.ignored:
                self._warn(
                    f"{rows.ignored}, but the graph says that it is undirected, and is read so"
                )
            return self._two_way(_with_spare(rows.edges, rows)), []
        if request.arcs is not None:
            return self._joined(rows), []
        if request.directed and kind is not Kind.MATRIX:
            return self._one_way(rows)
        if kind in (Kind.ROWS, Kind.DIRECTED_ROWS):
            return self._as_listed(rows)
        try:
            return self._two_way(self._joined(rows)), ["both directions listed equally"]
        except DirectedError as error:
            if request.directed is not False and request.may_follow_arcs:
                return self._one_way(rows)
            message = f"{error}. {self._advice()}"
            if rows.lines is None:
                raise ValueError(message) from None
            raise LineError(rows.lines[error.row], message) from None

    def _advice(self) -> str:
        give = self._request.give
        joining = (
            f"say how the two directions become one edge: {give(arcs='sum')} adds them, "
            "max keeps the larger and min the smaller"
        )
        if self._request.may_follow_arcs:
            return f"For a maximum flow along the arcs, give {give(directed=True)}. Or {joining}"
        return f"This problem takes undirected edges, so {joining}"

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(message)

    def _two_way(self, edges: EdgeList) -> EdgeList:
        reverse = edges.weight if self._request.directed else None
        return replace(edges, two_way=True, reverse=reverse, exact_reverse=None)

    def _one_way(self, rows: Rows) -> tuple[EdgeList, list[str]]:
        back = rows.way_back()
        edges = replace(rows.edges, reverse=back.values, exact_reverse=back.exact)
        return _with_spare(edges, rows), ["along its arcs"]

    def _as_listed(self, rows: Rows) -> tuple[EdgeList, list[str]]:
        ignored, notes = rows.ignored, []
        if rows.kind is Kind.DIRECTED_ROWS and self._request.is_file:
            notes.append("each row is an edge, though the file says directed (see --directed)")
        elif rows.kind is Kind.DIRECTED_ROWS:
            ignored = ignored or "these are the arcs of a directed graph"
        if ignored:
            self._warn(f"{ignored}, but each row is taken as an undirected edge. {self._advice()}")
        if rows.is_mirrored:
            notes.append("each row is an edge, though all come in both directions (see --arcs max)")
            if not self._request.is_file:
                self._warn(
                    "each row is an edge, though all come in both directions, and so each pair "
                    f"counts twice. {self._advice()}"
                )
        return _with_spare(rows.edges, rows, keeps_way_back=True), notes

    def _joined(self, rows: Rows) -> EdgeList:
        if self._request.problem == "resistance":
            rows = rows.as_conductances()
        edges = self._fold(rows, self._running)
        electrical, doubts = rows.electrical, dict(rows.doubts)
        if electrical is not None:
            rows = replace(rows, edges=with_weights(rows.edges, electrical), back=None)
        elif self._request.problem is not None or rows.edges.meaning != "resistance":
            return _with_spare(edges, rows)
        name, electrical = rows.edges.weight_name, None
        try:
            other = self._fold(rows.as_conductances(), self._electrical)
            if not (np.array_equal(other.u, edges.u) and np.array_equal(other.v, edges.v)):
                raise ValueError("its conductances join into other edges than its capacities")
            electrical = Weights(other.weight, None, f"1/{name}" if name == "resistance" else name)
        except ValueError as error:
            doubts["conductance"] = ValueError(
                f"{error}. Say at once that the graph is for an effective resistance: "
                "read_edges(path, problem='resistance') or as_edges(graph, 'conductance')"
            )
        return _with_spare(edges, replace(rows, electrical=electrical, doubts=doubts))

    def _fold(self, rows: Rows, running: RunningArcs) -> EdgeList:
        rule = self._request.arcs
        has_back = rows.back is not None or rows.both is not None
        if rule is None and has_back and np.array_equal(rows.way_back().values, rows.edges.weight):
            return rows.edges
        arcs, origin = rows.arcs(rule)
        if rule is not None and not self._request.joins:
            return arcs
        if rule in ("max", "min") and arcs.until is not None:
            flag = self._request.flag
            raise ValueError(
                f"an edge that {flag('arcs')} {rule} joins from several arcs has no one time to "
                f"leave. Give {flag('directed')} or sum instead, or leave out {flag('until')}"
            )
        if rule is not None and (self._live or arcs.time is not None or arcs.until is not None):
            return replace(running.fold(arcs), two_way=True)
        try:
            return replace(fold_arcs(arcs, rule), two_way=True)
        except DirectedError as error:
            error.row = error.row if origin is None else int(origin[error.row])
            raise


def _with_spare(edges: EdgeList, rows: Rows, *, keeps_way_back: bool = False) -> EdgeList:
    back, both = (rows.back, rows.both) if keeps_way_back else (None, None)
    if all(x is None for x in (rows.electrical, back, both)) and not rows.doubts:
        return edges if edges.spare is None else replace(edges, spare=None)
    return replace(edges, spare=Spare(edges.weight, rows.electrical, back, both, rows.doubts))
