"""A maximum-flow core with capacities on vertices: the steps of a `SplitNetwork`.

A step takes two inner steps, and an insertion one more for each new vertex that is split. The
states between cross no threshold falsely. An insertion only adds arcs. In a change, the optimum
depends on at most one of the two arcs: some minimum cut has no exit on the source's side without
its entry, and then cannot be crossed by both. So the state between is as good as one of its ends.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.growing import with_rows
from incflow._core.labels import MAX_EDGES, Labels
from incflow.maxflow._capacities import ABSENT, Words
from incflow.maxflow._split_network import Ids, Plan, SplitNetwork
from incflow.maxflow.vertex_capacities import UNLIMITED

_Beyond: TypeAlias = list[tuple[int, int, int]]

_FLOAT_ZERO = ~0


class SplitCore(SplitNetwork):
    """Has the calls of `Core`. `labels` must be the tracker's; `begin` or `restore` comes first."""

    labels: Labels

    def begin(self) -> None:
        """Splits the terminals that have capacities."""
        limits, own = self._limits, np.arange(self._terminals, dtype=np.int32)
        places = np.full(len(own), UNLIMITED) if limits.entries is None else self._places(own)
        twin, is_source = np.where(places == UNLIMITED, own, len(own) + own), own < self.sources
        nodes = np.where(is_source, own, twin), np.where(is_source, twin, own)
        self._vertices = np.stack([*nodes, places], 1).astype(np.int32)
        # Loops tell the inner core of the floats and the common denominator that are to come.
        if ((limits.words < 0) & (limits.words != limits.words[UNLIMITED])).any():
            self.inner.add_one(0, 0, _FLOAT_ZERO, 0, 0, 0)
        if len(denominators := np.unique(limits.tags[limits.tags > 0])):
            self.inner.add_one(0, 0, 1, math.lcm(*denominators.tolist()), 0, 0)
        for vertex in np.flatnonzero(places != UNLIMITED).tolist():
            self.inner.add_one(*map(int, self._vertex_arcs(vertex)))

    def tighten(self, eps: float) -> None:
        self.inner.tighten(eps)

    def settle(self) -> None:
        self.inner.settle()
        if (plan := self._plan) is not None:
            done = self._inner_steps() - plan.before
            take = self.inner.change_one if plan.is_change else self.inner.add_one
            for step in range(done, plan.starts[bisect_left(plan.starts, done)]):
                take(*plan.arguments(step))
            self._planned = self.num_edges
            self._plan = None

    def _inner_steps(self) -> int:
        return int(self.inner.history()["last"][1]) + 1

    def try_append(self, *_: Any) -> int | None:
        """There is no quick way in."""
        return None

    def add_one(self, u: int, v: int, *capacities: int) -> None:
        fresh = self._admit(max(u, v) + 1)
        ends = *self._vertices[u, :2].tolist(), *self._vertices[v, :2].tolist()
        is_whole, arcs = _edge_arcs(ends, capacities)
        arcs += [tuple(map(int, self._vertex_arcs(vertex))) for vertex in fresh]
        self._plan_insertions([0, len(arcs)], [is_whole], arcs.__getitem__)
        for arc in arcs:
            self.inner.add_one(*arc)
        self._plan = None

    def add_many(self, u: Ids, v: Ids, columns: Sequence[Words]) -> None:
        _, (tails, heads, *capacities) = self._plan_edges(u, v, columns)
        self.inner.add_many(tails, heads, capacities)
        self._plan = None

    def add_traced(self, u: Ids, v: Ids, columns: Sequence[Words], bounds: Any) -> _Beyond:
        starts, (tails, heads, *capacities) = self._plan_edges(u, v, columns)
        beyond = _traced(self.inner.add_traced, (tails, heads, capacities), starts, bounds)
        self._plan = None
        return beyond

    def change_one(self, edge: int, *capacities: int) -> None:
        first = int(self._first[edge])
        forth, back = _ways(bool(self._is_whole[edge]), *capacities)
        steps = [(first, *forth), (first + 1, *back)]
        self._plan = Plan(True, self._inner_steps(), [0, 2], steps.__getitem__)
        for step in steps:
            self.inner.change_one(*step)
        self._plan = None

    def change_many(self, edges: Words, columns: Sequence[Words], bounds: Any) -> _Beyond:
        first, starts = self._first[edges], np.arange(0, 2 * len(edges) + 1, 2)
        forth, back = _ways(self._is_whole[edges], *self._both_ways(columns))
        parts = (starts[:-1], (first, *forth)), (starts[:-1] + 1, (first + 1, *back))
        merged = _merged(2 * len(edges), [np.int64], parts)
        self._plan = Plan(True, self._inner_steps(), starts, _rows_of(merged))
        arguments = merged[0], merged[1:]
        if bounds is None:
            beyond = self.inner.change_many(*arguments, None)
        else:
            beyond = _traced(self.inner.change_many, arguments, starts, bounds)
        self._plan = None
        return beyond

    def _both_ways(self, columns: Sequence[Words]) -> list[Any]:
        """The four columns of capacities, with 0 for one that is all zeros."""
        words, tags, *back = (column if len(column) else 0 for column in columns)
        return [words, tags, *(back if len(columns[2]) or self._directed else (words, tags))]

    def _places(self, vertices: NDArray[Any]) -> NDArray[Any]:
        if (entries := self._limits.entries) is None:
            return np.zeros(len(vertices), np.int32)
        places = map(entries.get, self.labels.names(vertices), repeat(UNLIMITED))
        return np.fromiter(places, np.int32, len(vertices))

    def _admit(self, count: int) -> Any:
        """Gives nodes to the new vertices below `count`, and returns those that are split."""
        if count <= (known := self.num_vertices):
            return ABSENT
        fresh = np.arange(known, count, dtype=np.int32)
        places = self._places(fresh)
        is_split = places != UNLIMITED
        rows = np.array([2 * fresh, 2 * fresh + is_split, places]).T
        self._vertices = with_rows(self._vertices, known, rows)
        return fresh[is_split]

    def _vertex_arcs(self, vertices: Any) -> tuple[Any, ...]:
        """For one vertex or an array of them."""
        entry, leave, place = self._vertices[vertices].T
        return entry, leave, self._limits.words[place], self._limits.tags[place], 0, 0

    def _plan_edges(
        self, u: Ids, v: Ids, columns: Sequence[Words]
    ) -> tuple[Words, list[NDArray[Any]]]:
        """Where each edge's arcs begin, and the columns of all arcs."""
        highest = np.maximum.accumulate(np.maximum(u, v))
        fresh = self._admit(int(highest[-1]) + 1 if len(u) else 0)
        brought_by = np.searchsorted(highest, fresh)
        starts = np.append(0, np.cumsum(2 + np.bincount(brought_by, minlength=len(u))))
        ends = [self._vertices[:, side][end] for end in (u, v) for side in (0, 1)]
        is_whole, (forth, back) = _edge_arcs(ends, self._both_ways(columns))
        own = 2 * brought_by + 2 + np.arange(len(fresh)), self._vertex_arcs(fresh)
        parts = (starts[:-1], forth), (starts[:-1] + 1, back), own
        merged = _merged(int(starts[-1]), [np.int32, np.int32], parts)
        self._plan_insertions(starts, is_whole, _rows_of(merged))
        return starts, merged

    def _plan_insertions(
        self, starts: Any, is_whole: Any, arguments: Callable[[int], Sequence[int]]
    ) -> None:
        edges, arcs = self._planned, self.inner.num_edges
        if arcs + starts[-1] > MAX_EDGES:
            raise ValueError(
                f"with vertex capacities each edge counts twice, and each such vertex once: these "
                f"edges would pass the limit of {MAX_EDGES}"
            )
        self._first = with_rows(self._first, edges, np.add(starts[:-1], arcs))
        self._is_whole = with_rows(self._is_whole, edges, is_whole)
        self._plan = Plan(False, self._inner_steps(), starts, arguments)
        self._planned = edges + len(is_whole)


def _ways(
    is_whole: Any, word: Any, tag: Any, reverse_word: Any, reverse_tag: Any
) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """The capacities of the two arcs. Where no end is split, the first serves both ways."""
    shared = reverse_word * is_whole, reverse_tag * is_whole
    return (word, tag, *shared), (0, 0, reverse_word - shared[0], reverse_tag - shared[1])


def _edge_arcs(ends: Sequence[Any], capacities: Sequence[Any]) -> tuple[Any, list[tuple[Any, ...]]]:
    """Whether neither end is split, and the two arcs: for one edge, or for columns of them."""
    u_entry, u_exit, v_entry, v_exit = ends
    is_whole = (u_entry == u_exit) & (v_entry == v_exit)
    forth, back = _ways(is_whole, *capacities)
    return is_whole, [(u_exit, v_entry, *forth), (u_entry, v_exit, *back)]


def _merged(
    count: int, kinds: list[type], parts: Sequence[tuple[NDArray[Any], Sequence[Any]]]
) -> list[NDArray[Any]]:
    """Columns of the given types, then four of capacities, with each part's rows at its places."""
    columns: list[NDArray[Any]] = [np.zeros(count, kind) for kind in kinds + [np.int64] * 4]
    for places, part in parts:
        for column, values in zip(columns, part, strict=True):
            if np.any(values):  # memory that is never written costs nothing
                column[places] = values
    return columns


def _rows_of(columns: list[NDArray[Any]]) -> Callable[[int], list[int]]:
    return lambda row: [int(column[row]) for column in columns]


def _traced(
    work: Callable[..., _Beyond], arguments: tuple[Any, ...], starts: Words, bounds: Any
) -> _Beyond:
    """Writes the bounds after the last inner step of each outer one, as `work` would."""
    lower, upper = np.empty((2, starts[-1]), np.int64)
    beyond = work(*arguments, (lower, upper, *bounds[2:]))
    last = starts[1:] - 1
    bounds[0][:], bounds[1][:] = lower[last], upper[last]
    steps = np.searchsorted(last, [row for row, _, _ in beyond]).tolist()
    return [(i, *row[1:]) for i, row in zip(steps, beyond, strict=True) if last[i] == row[0]]
