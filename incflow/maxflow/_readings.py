"""What can be read from a maximum-flow tracker."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.terminals import show_terminals
from incflow._core.maxflow import Core
from incflow._tracker import Tracker, settled
from incflow.certificate import MaxFlowCertificate
from incflow.graphs import edge_table
from incflow.graphs.vertex_table import vertex_table
from incflow.maxflow import _state
from incflow.maxflow._capacities import Column, plain_capacities
from incflow.maxflow._split import SplitCore
from incflow.maxflow.cut import Cut, find_cut


class FlowReadings(Tracker[Core | SplitCore]):
    """The bounds and their witnesses, by the user's labels."""

    @property
    def directed(self) -> bool:
        """Whether an edge is one-way unless it is given a `reverse` capacity."""
        return bool(self._settings["directed"])

    @property
    def value(self) -> int | float:
        """The value of the flow held. It equals `lower`, and falls only when a capacity has."""
        return self.lower

    @property
    @settled
    def lower(self) -> int | float:
        """At most the maximum flow."""
        return self._core.lower

    @property
    @settled
    def upper(self) -> int | float:
        """At least the maximum flow."""
        return self._core.upper

    @property
    @settled
    def fell_at(self) -> int | None:
        """The edge whose change first took the flow below the threshold after `reached_at`."""
        step = self._core.history()["fell"]
        return None if step is None else int(step[0])

    @settled
    def _steps(self) -> tuple[int, int | None, int | None]:
        """The count of the core's steps, and which of them `reached_at` and `fell_at` are."""
        history = self._core.history()
        last, reached, fell = (history[name] for name in ("last", "reached", "fell"))
        return last[1] + 1, reached and reached[1], fell and fell[1]

    @settled
    def flow(self) -> NDArray[Any]:
        """The whole flow held, by edge number, positive from u to v. It has no cycles.

        Floats are rounded, within the capacities; `certificate()` holds the exact amounts. If the
        value is infinite, so is the flow along one path. A call costs a few passes over the graph.
        """
        return self._run(_state.plain_flow, self._core)

    @settled
    def cut(self) -> Cut:
        """A cut of capacity at most `upper`.

        When the bounds meet, it is the minimum cut with the smallest source side. Its `edges` leave
        out those that have been removed, and those that only enter that side. With vertex
        capacities, its `vertices` are the vertices that limit the flow.
        """
        on_source_side, edges, capacity, vertices = self._run(find_cut, self._core)
        limiting = () if vertices is None else self._vertex_set(vertices)
        return Cut(self._vertex_set(np.flatnonzero(on_source_side)), edges, capacity, limiting)

    @settled
    def paths(self) -> list[tuple[int | float, list[Any]]]:
        """The flow held, as `(amount, vertices)` for at most one path per edge."""
        return self._run(self._core.paths, self._labels)

    @settled
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns `u`, `v`, `capacity` and `flow`, by edge, for a pandas or Polars frame.

        Where directions matter, `reverse` follows `capacity`.
        """
        u, v, words = self._run(self._core.edges)
        columns = {"capacity": plain_capacities(Column(*words[:2]))}
        if len(words[2]):
            columns["reverse"] = plain_capacities(Column(*words[2:]))
        elif self.directed:
            columns["reverse"] = columns["capacity"].copy()
        return edge_table(self._labels.all(), u, v, **columns, flow=self.flow())

    @settled
    def vertex_table(self) -> dict[str, NDArray[Any]]:
        """The columns `vertex` and `flow`, in the order of `vertices()`, for pandas or Polars.

        `flow` is what passes through the vertex, or what a terminal sends or takes. With vertex
        capacities there is also `capacity`, which is inf where a vertex has no limit.
        """
        flow = self._run(_state.vertex_flow, self._core)
        if not isinstance(self._core, SplitCore):
            return vertex_table(self._labels.all(), flow)
        capacity = plain_capacities(self._core.vertex_capacities())
        if flow.dtype.kind == "f":  # a sum of floats may have been rounded up
            flow = np.minimum(flow, capacity.astype(np.float64))
        return vertex_table(self._labels.all(), flow, capacity=capacity)

    @settled
    def certificate(self) -> MaxFlowCertificate:
        """The edges, the flow and the cut, from which `incflow.verify` proves the bounds."""
        sources, sinks = self._settings["sources"], self._settings["sinks"]
        return MaxFlowCertificate(
            labels=self.vertices(),
            sources=np.arange(sources, dtype=np.int32),
            sinks=np.arange(sources, sources + sinks, dtype=np.int32),
            **self._run(_state.witness_fields, self._core, self._settings["unrounded"]),
        )

    def _summary(self) -> str:
        terminals = show_terminals(self._labels, self._settings["sources"], self._settings["sinks"])
        return f"{terminals}: {self._core.lower} <= flow <= {self._core.upper}"
