"""A network with capacities on vertices, as a maximum-flow core without them holds it.

A vertex with a capacity is split into two *nodes* of the inner core, its *entry* and its *exit*,
and a one-way *arc* of that capacity joins them. Any other vertex is its own entry and exit.

Edge (u, v) is two consecutive arcs. The first leads from u's exit to v's entry. The second is the
way back, from v's exit to u's entry, and is stored reversed so that its flow is negative. The inner
flow has no cycles, so at most one of the two carries any, and the edge's flow is their sum.
"""

from __future__ import annotations

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._core.labels import Labels
from incflow._core.maxflow import Core
from incflow.maxflow._capacities import ABSENT, Column, Words
from incflow.maxflow.vertex_capacities import VertexCapacities

Ids: TypeAlias = NDArray[np.int32]


class Plan(NamedTuple):
    """Inner steps under way. From these, a step that Ctrl-C cut in two can be finished."""

    is_change: bool
    before: int  # the inner core's count of arcs, or for changes the number of its last step
    starts: Any  # where each outer step begins, and where the last ends
    arguments: Callable[[int], Sequence[int]]


class SplitNetwork:
    """Reads as `Core` does, in the numbers of the user's vertices and edges.

    With T terminals, terminal x has the nodes x and T + x, and a later vertex 2x and 2x + 1.
    """

    def __init__(self, inner: Core, settings: dict[str, Any]) -> None:
        self.inner = inner
        self._limits = VertexCapacities(*settings["vertex_capacity"])
        self.sources: int = settings["sources"]
        self._terminals: int = settings["sources"] + settings["sinks"]
        self._directed: bool = settings["directed"]
        # These may hold stale rows beyond `num_vertices` and `num_edges`.
        self._vertices = np.empty((0, 3), np.int32)  # the entry, the exit, the place in `_limits`
        self._first = np.empty(0, np.int64)  # by edge, its first arc
        self._is_whole = np.empty(0, bool)  # by edge, whether neither end is split
        self._planned = 0  # the count of edges once `_plan` is through
        self._plan: Plan | None = None

    def save(self) -> dict[str, Any]:
        """What `restore` needs beside the inner core's state."""
        first, is_whole = self._first[: self.num_edges], self._is_whole[: self.num_edges]
        return {"split": (self._vertices[: self.num_vertices], first, is_whole)}

    def restore(self, state: dict[str, Any]) -> None:
        self.inner.restore(state)
        self._vertices, self._first, self._is_whole = map(np.array, state["split"])
        self._planned = len(self._first)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.inner, twin._vertices = self.inner.copy(), self._vertices.copy()
        twin._first, twin._is_whole = self._first.copy(), self._is_whole.copy()
        return twin

    @property
    def num_edges(self) -> int:
        """An edge counts once its first arc is in."""
        if self._plan is None:
            return self._planned
        return bisect_left(self._first, self.inner.num_edges, 0, self._planned)

    @property
    def num_vertices(self) -> int:
        return max(self._terminals, (self.inner.num_vertices + 1) // 2)

    @property
    def lower(self) -> int | float:
        return self.inner.lower if self._plan is None else 0

    @property
    def upper(self) -> int | float:
        return self.inner.upper if self._plan is None else math.inf

    @property
    def is_whole(self) -> bool:
        return self.inner.is_whole

    @property
    def denominator(self) -> int:
        return self.inner.denominator

    @property
    def pending(self) -> bool:
        return self._plan is not None or self.inner.pending

    @property
    def reached_at(self) -> int | None:
        return self._edge_of(self.inner.reached_at)

    @property
    def near_tie_at(self) -> int | None:
        return self._edge_of(self.inner.near_tie_at)

    def history(self) -> dict[str, Any]:
        """The edges are the user's, and the steps are counted as the inner core took them."""
        history = self.inner.history()
        fell = history["fell"]
        return history | {"fell": fell and (self._edge_of(fell[0]), fell[1])}

    def _edge_of(self, arc: int | None) -> int | None:
        """The edge whose insertion brought the arc. Earlier arcs go with the first edge."""
        if arc is None or not self.num_edges:
            return None
        return max(bisect_right(self._first, arc, 0, self.num_edges) - 1, 0)

    def stats(self) -> dict[str, int]:
        return self.inner.stats()

    def _joined(self, by_arc: NDArray[Any]) -> NDArray[Any]:
        """By edge, the sum over its two arcs, of which one has 0."""
        first = self._first[: self.num_edges]
        joined: NDArray[Any] = by_arc[first] + by_arc[first + 1]
        return joined

    def _vertices_by_entry(self) -> NDArray[np.int32]:
        """By node, the vertex whose entry it is, or else -1."""
        vertices = np.full(2 * self.num_vertices, -1, np.int32)
        vertices[self._vertices[: self.num_vertices, 0]] = np.arange(self.num_vertices)
        return vertices

    def vertex_capacities(self) -> Column:
        places = self._vertices[: self.num_vertices, 2]
        return Column(self._limits.words[places], self._limits.tags[places])

    def edges(self) -> tuple[Ids, Ids, tuple[Words, Words, Words, Words]]:
        tails, heads, columns = self.inner.edges()
        first, vertices = self._first[: self.num_edges], self._vertices_by_entry()
        words, tags, *back = (self._joined(x) if len(x) else ABSENT for x in columns)
        if np.array_equal(back[0], words) and np.array_equal(back[1], tags):
            back = [ABSENT, ABSENT]
        return vertices[tails[first + 1]], vertices[heads[first]], (words, tags, back[0], back[1])

    def counted_flow(self) -> tuple[Words, int, int, int]:
        words, limbs, exponent, denominator = self.inner.counted_flow()
        return self._joined(words.reshape(-1, limbs)).ravel(), limbs, exponent, denominator

    def rounded_flow(self, with_remainders: bool) -> tuple[NDArray[Any], Ids, NDArray[Any]]:
        flow, arcs, remainders = self.inner.rounded_flow(with_remainders)
        first = self._first[: self.num_edges]
        edges = np.searchsorted(first, arcs, "right") - 1
        kept = (edges >= 0) & (arcs - first[edges] < 2)
        return self._joined(flow), edges[kept].astype(np.int32), remainders[kept]

    def exits_cut(self) -> tuple[NDArray[np.bool_], int | float]:
        """By vertex, whether the inner cut has its exit on the source's side; and its capacity."""
        sides, _, capacity = self.inner.cut()
        return sides[self._vertices[: self.num_vertices, 1]], capacity

    def paths(self, labels: Labels) -> list[tuple[int | float, list[Any]]]:
        # The inner core names each node by its vertex if it is an entry, and else by a negative.
        vertices = self._vertices_by_entry().astype(np.int64)
        nodes = Labels(np.where(vertices < 0, ~np.arange(len(vertices)), vertices))
        names = labels.names(np.arange(self.num_vertices, dtype=np.int32))
        found = self.inner.paths(nodes)
        return [(amount, [names[x] for x in path if x >= 0]) for amount, path in found]
