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
from incflow.maxflow._capacities import Words
from incflow.maxflow._split_network import Ids, Plan, SplitNetwork
from incflow.maxflow.vertex_capacities import UNLIMITED, check_spelling

_Beyond: TypeAlias = list[tuple[int, int, int]]

_FLOAT_ZERO = ~0


class SplitCore(SplitNetwork):
    """Has the calls of `Core`. `labels` must be the tracker's; `begin` or `restore` comes first."""

    labels: Labels
    _may_be_misspelt = True  # until a key of the capacities has named an inner vertex

    def begin(self) -> None:
        """Splits the terminals that have capacities."""
        limits, own = self._limits, np.arange(self._terminals, dtype=np.int32)
        entries = limits.entries or {}
        places = np.array([entries.get(label, UNLIMITED) for label in self.labels.names(own)])
        twin, is_source = np.where(places == UNLIMITED, own, len(own) + own), own < self.sources
        nodes = np.where(is_source, own, twin), np.where(is_source, twin, own)
        self._vertices = np.stack([*nodes, places], 1).astype(np.int32)
        # Loops tell the inner core of the floats and the common denominator that are to come.
        if ((limits.words < 0) & (limits.words != limits.words[UNLIMITED])).any():
            self.inner.add_one(0, 0, _FLOAT_ZERO, 0, 0, 0)
        if len(denominators := np.unique(limits.tags[limits.tags > 0])):
            self.inner.add_one(0, 0, 1, math.lcm(*denominators.tolist()), 0, 0)
        for arc in self._own_arcs(self._vertices.tolist()):
            self.inner.add_one(*arc)

    def tighten(self, eps: float) -> None:
        self.inner.tighten(eps)

    def settle(self) -> None:
        self.inner.settle()
        if (plan := self._plan) is not None:
            done = self._progress(plan.is_change) - plan.before
            take = self.inner.change_one if plan.is_change else self.inner.add_one
            for step in range(done, plan.starts[bisect_left(plan.starts, done)]):
                take(*plan.arguments(step))
            self._planned = self.num_edges
            self._plan = None

    def _progress(self, is_change: bool) -> int:
        """A count that each inner step of that kind raises by 1."""
        return int(self.inner.history()["last"][1]) if is_change else self.inner.num_edges

    def try_append(self, *_: Any) -> int | None:
        """There is no quick way in."""
        return None

    def add_one(self, u: int, v: int, *capacities: int) -> None:
        """As `add_many`, in Python's own numbers, which are much quicker for one edge."""
        known, rows = self.num_vertices, []
        if (count := max(u, v) + 1) > known:
            rows = [_row(*pair) for pair in enumerate(self._places(known, count), known)]
            self._vertices = with_rows(self._vertices, known, rows)
        node, before = self._vertices.item, self.inner.num_edges
        is_whole, arcs = _edge_arcs((node(u, 0), node(u, 1), node(v, 0), node(v, 1)), capacities)
        arcs += self._own_arcs(rows)
        self._plan_insertions(
            Plan(False, before, [0, len(arcs)], arcs.__getitem__), [before], [is_whole]
        )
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
        first = self._first.item(edge)
        forth, back = _ways(self._is_whole.item(edge), *capacities)
        steps = [(first, *forth), (first + 1, *back)]
        self._plan = Plan(True, self._progress(True), [0, 2], steps.__getitem__)
        for step in steps:
            self.inner.change_one(*step)
        self._plan = None

    def change_many(self, edges: Words, columns: Sequence[Words], bounds: Any) -> _Beyond:
        first, starts = self._first[edges], np.arange(0, 2 * len(edges) + 1, 2)
        forth, back = _ways(self._is_whole[edges], *self._both_ways(columns))
        parts = (starts[:-1], (first, *forth)), (starts[:-1] + 1, (first + 1, *back))
        merged = _merged(2 * len(edges), [np.int64], parts)
        self._plan = Plan(True, self._progress(True), starts, _rows_of(merged))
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

    def _places(self, first: int, end: int) -> list[int]:
        """In `_limits`, for these vertices, which are no terminals."""
        if (entries := self._limits.entries) is None:
            return [0] * (end - first)
        names = self.labels.names(np.arange(first, end, dtype=np.int32))
        if self._may_be_misspelt and entries:
            is_named = not entries.keys().isdisjoint(names)
            self._may_be_misspelt = not is_named and check_spelling(entries, names, self.labels)
        return list(map(entries.get, names, repeat(UNLIMITED)))

    def _own_arcs(self, rows: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
        """The arcs within those of a few vertices that are split, given their rows."""
        words, tags = self._limits.words, self._limits.tags
        return [(x, y, words.item(at), tags.item(at), 0, 0) for x, y, at in rows if x != y]

    def _admit(self, count: int) -> tuple[NDArray[Any], tuple[Any, ...]]:
        """Gives nodes to the new vertices below `count`. Returns those split, and their arcs."""
        known = self.num_vertices
        fresh = np.arange(known, count, dtype=np.int32)
        rows = np.array(_row(fresh, np.array(self._places(known, known + len(fresh)), np.int32)))
        self._vertices = with_rows(self._vertices, known, rows.T)
        entry, leave, place = rows[:, rows[2] != UNLIMITED]
        return entry // 2, (entry, leave, self._limits.words[place], self._limits.tags[place], 0, 0)

    def _plan_edges(
        self, u: Ids, v: Ids, columns: Sequence[Words]
    ) -> tuple[Words, list[NDArray[Any]]]:
        """Where each edge's arcs begin, and the columns of all arcs."""
        highest = np.maximum.accumulate(np.maximum(u, v))
        fresh, own_arcs = self._admit(int(highest[-1]) + 1 if len(u) else 0)
        brought_by = np.searchsorted(highest, fresh)
        starts = np.append(0, np.cumsum(2 + np.bincount(brought_by, minlength=len(u))))
        ends = [self._vertices[:, side][end] for end in (u, v) for side in (0, 1)]
        is_whole, (forth, back) = _edge_arcs(ends, self._both_ways(columns))
        own = 2 * brought_by + 2 + np.arange(len(fresh)), own_arcs
        parts = (starts[:-1], forth), (starts[:-1] + 1, back), own
        merged = _merged(int(starts[-1]), [np.int32, np.int32], parts)
        plan = Plan(False, self.inner.num_edges, starts, _rows_of(merged))
        self._plan_insertions(plan, starts[:-1] + plan.before, is_whole)
        return starts, merged

    def _plan_insertions(self, plan: Plan, first: Any, is_whole: Any) -> None:
        if plan.before + plan.starts[-1] > MAX_EDGES:
            raise ValueError(
                f"with vertex capacities each edge counts twice, and each such vertex once: these "
                f"edges would pass the limit of {MAX_EDGES}"
            )
        edges = self._planned
        self._first = with_rows(self._first, edges, first)
        self._is_whole = with_rows(self._is_whole, edges, is_whole)
        self._plan = plan
        self._planned = edges + len(is_whole)


def _row(vertex: Any, place: Any) -> tuple[Any, Any, Any]:
    """Of `_vertices`: for one vertex that is no terminal, or for columns of them."""
    return 2 * vertex, 2 * vertex + (place != UNLIMITED), place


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
