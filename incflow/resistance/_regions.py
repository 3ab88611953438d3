"""A resistance core between two regions, made of one between two vertices.

The inner core sees the sources as its node 0 and the sinks as its node 1, so an edge within a
region is a loop to it. The edges keep their numbers.
"""

from __future__ import annotations

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from incflow._base.growing import with_rows
from incflow._core import resistance as core


def nodes_of(vertices: Any, sources: int, sinks: int) -> Any:
    """The inner core's number for a vertex or an array of them, given the regions' sizes."""
    terminals = sources + sinks
    return (vertices >= sources) + (vertices >= terminals) * (vertices - terminals + 1)


class RegionCore:
    """Has the calls of the inner core. Those that speak of vertices use the user's numbers."""

    def __init__(self, inner: core._Core, sources: int, sinks: int) -> None:
        self._inner, self._sources, self._sinks = inner, sources, sinks
        # By edge, u and v. A row is written before its edge goes in, and counts once that has.
        self._ends = np.empty((0, 2), np.int32)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._inner, name)

    @property
    def pending(self) -> bool:
        return self._inner.pending

    @property
    def num_edges(self) -> int:
        return self._inner.num_edges

    @property
    def num_vertices(self) -> int:
        return self._inner.num_vertices + self._sources + self._sinks - 2

    def settle(self) -> None:
        if self._inner.pending:
            self._inner.settle()

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._inner, twin._ends = self._inner.copy(), self._ends.copy()
        return twin

    def try_append(self, *_: Any) -> int | None:
        """There is no quick way in."""
        return None

    def append(self, u: int, v: int, weight: float, is_resistance: bool) -> None:
        self._ends = with_rows(self._ends, self._inner.num_edges, [(u, v)])
        tail, head = self._nodes(u), self._nodes(v)
        self._inner.append(tail, head, weight, is_resistance)

    def insert(
        self, trace: bool, is_resistance: bool, u: Any, v: Any, weight: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        tails, heads = np.ascontiguousarray(self._enter(np.array([u, v]).T).T)
        return self._inner.insert(trace, is_resistance, tails, heads, weight)

    def _enter(self, ends: NDArray[Any]) -> NDArray[np.int32]:
        self._ends = with_rows(self._ends, self._inner.num_edges, ends)
        return np.asarray(self._nodes(ends), np.int32)

    def _nodes(self, vertices: Any) -> Any:
        return nodes_of(vertices, self._sources, self._sinks)

    def edges(self) -> tuple[Any, Any, NDArray[np.float64], NDArray[np.bool_]]:
        _, _, weight, is_resistance = self._inner.edges()
        u, v = self._ends[: len(weight)].T
        return u.copy(), v.copy(), weight, is_resistance

    def potentials(self) -> NDArray[np.float64]:
        nodes: NDArray[np.int64] = self._nodes(np.arange(self.num_vertices))
        return self._inner.potentials()[nodes]

    def restore(self, state: dict[str, Any]) -> None:
        u, v = self._enter(np.array([state["u"], state["v"]]).T).T
        sources, potentials = self._sources, state["potentials"]
        kept = np.append(potentials[[0, sources]], potentials[sources + self._sinks :])
        self._inner.restore(state | {"u": u.copy(), "v": v.copy(), "potentials": kept})
