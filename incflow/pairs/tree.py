"""The Gomory-Hu tree of an undirected graph."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_label
from incflow._base.columns import pack_exactly, to_list
from incflow._base.terminals import is_group
from incflow._core.labels import Labels
from incflow._core.pairs import row_of, side_of
from incflow.edges import EdgeList
from incflow.graphs import edge_table, edges_for, find_vertex, remark_on_labels
from incflow.graphs.labels import label_array
from incflow.graphs.numbering import Ids
from incflow.graphs.vertices import ALL_INTEGERS
from incflow.maxflow import Cut
from incflow.pairs._flows import Flows, Values
from incflow.pairs._numbering import declared_vertices, number_all, takes_any_integer
from incflow.pairs._stored import Stored

# A file's header can declare any number of vertices, and each takes memory in the tree.
_MOST_ISOLATED = 10**7


@dataclass(frozen=True, eq=False, repr=False)
class CutTree(Stored):
    """A tree on a graph's vertices, which holds a minimum cut for every two of them.

    The narrowest edge on the path between two vertices has their maximum flow as its capacity, and
    the two parts that the tree falls into without that edge are a minimum cut. `cut_tree` makes it.
    """

    _names: NDArray[Any]
    # The graph's edges, by vertex number.
    _u: Ids
    _v: Ids
    # The tree's edges, from the widest down: rows of two vertex numbers, and bounds on each value.
    _ends: Ids
    _lower: NDArray[Any]
    _upper: NDArray[Any]
    _is_whole: bool
    # The other ways in which the graph lets a vertex be named. See `EdgeList`.
    _loose_labels: bool
    _aliases: dict[str, Any]
    _takes_any_integer: bool

    def __repr__(self) -> str:
        return f"<CutTree of {len(self._names)} vertices, {len(self._u)} edges>"

    @property
    def vertices(self) -> list[Any]:
        """The labels: those that the graph declares first, in its order."""
        return to_list(self._names)

    def value(self, source: Hashable, sink: Hashable) -> int | float:
        """The maximum flow, as `max_flow(graph, source, sink).value`; inf from a vertex to itself.

        Takes microseconds: at worst one NumPy pass over a word per vertex.
        """
        source, sink = self._find(source, "source"), self._find(sink, "sink")
        if len({source, sink}) == 1:
            return math.inf
        edge = self._narrowest_edge(source, sink)
        return self._number(0 if edge is None else self._lower[edge])

    def cut(self, source: Hashable, sink: Hashable) -> Cut:
        """A minimum cut between the two, with the numbers of the graph's edges that cross it.

        Takes linear time. Where there are several, it need not be the one that `max_flow` gives.
        """
        source, sink = self._find(source, "source"), self._find(sink, "sink")
        if len({source, sink}) == 1:
            raise ValueError(f"{source!r} is both the source and the sink: they must differ")
        edge = self._narrowest_edge(source, sink)
        if edge is None:
            side = set(self.vertices) if self._labels.find(source) >= 0 else {source}
            return Cut(side, np.empty(0, np.int32), self._number(0))
        inside = side_of(self._ends, edge, self._labels.find(source))
        crossing = np.flatnonzero(inside[self._u] != inside[self._v]).astype(np.int32)
        return Cut(set(to_list(self._names[inside])), crossing, self._number(self._upper[edge]))

    def table(self) -> dict[str, NDArray[Any]]:
        """The tree's edges from the widest down, as columns `u`, `v` and `capacity` for a frame."""
        capacity = self._lower.copy()
        if self._is_whole:
            capacity = pack_exactly([self._number(x) for x in to_list(capacity)])
        return edge_table(self._names, *self._ends.T, capacity=capacity)

    @cached_property
    def _labels(self) -> Labels:
        return Labels(to_list(self._names) if self._names.dtype == object else self._names)

    @cached_property
    def _row(self) -> tuple[Ids, Ids]:
        return row_of(self._ends)

    def _find(self, label: Any, name: str) -> Any:
        if is_group(label):
            raise TypeError(f"{name} is a set: a cut tree takes single vertices, so use max_flow")
        if isinstance(label, list) or (isinstance(label, np.ndarray) and label.ndim == 1):
            # A raster takes a cell in these forms too.
            is_cell = all(isinstance(index, int | np.integer) for index in label)
            if is_cell and self._labels.find(tuple(label)) >= 0:
                return tuple(label)
        check_label(label, name)
        if self._labels.find(label) >= 0:
            return label
        known = EdgeList(
            self._names,
            self._names,
            np.zeros(len(self._names)),
            declared=ALL_INTEGERS if self._takes_any_integer else (),
            loose_labels=self._loose_labels,
            aliases=self._aliases,
        )
        return find_vertex(known, label, name)

    def _narrowest_edge(self, source: Any, sink: Any) -> int | None:
        """None if one of the two is an integer that no edge touches."""
        numbers = self._labels.find(source), self._labels.find(sink)
        if min(numbers) < 0:
            return None
        place, gaps = self._row
        first, last = sorted(place[number] for number in numbers)
        return int(gaps[first:last].max())

    def _number(self, value: Any) -> int | float:
        return int(value) if self._is_whole and value < math.inf else float(value)


def cut_tree(graph: Any, *, weight: Any = None) -> CutTree:
    """The maximum flow and a minimum cut between every two vertices of an undirected graph.

    All arithmetic is exact. It takes one flow for each vertex but one, and most of those look at
    only a few edges.

    Parameters
    ----------
    graph, weight
        As for `max_flow`. A directed graph is refused, unless its two directions are equal.

    Examples
    --------
    >>> tree = cut_tree((["a", "b", "c", "c"], ["b", "c", "a", "d"], [3, 2, 4, 1]))
    >>> tree.value("a", "b"), tree.cut("d", "b").source_side
    (5, {'d'})
    """
    edges = _undirected(edges_for(graph, "maxflow", weight=weight))
    if (declared := len(declared_vertices(edges))) > 2 * len(edges) + _MOST_ISOLATED:
        raise ValueError(
            f"the graph declares {declared:,} vertices, and the limit of a cut tree is "
            f"{_MOST_ISOLATED:,} more than twice its edges: pass the columns u, v and capacity"
        )
    numbering = number_all(edges)
    flows, count = Flows(edges, numbering), len(numbering.labels)
    ends, values = np.empty((0, 2), np.int32), Values(np.empty(0), np.empty(0), True)
    if count:
        ends, values = flows.tree(np.arange(count, dtype=np.int32), lambda share: None)
    if (values.upper == 0).any():
        remark_on_labels(numbering.labels.all())
    spelling = edges.loose_labels, dict(edges.aliases or {}), takes_any_integer(edges)
    names = label_array(numbering.labels.all())
    return CutTree(names, numbering.u, numbering.v, ends, *values, *spelling)


def _undirected(edges: EdgeList) -> EdgeList:
    """Edges that were read with their directions pass if each has the same capacity both ways."""
    if (reverse := edges.reverse_capacity) is None:
        return edges
    if edges.capacity.tolist() != reverse.tolist():
        raise ValueError(
            "the graph is directed, and only an undirected one has a cut tree. Use pairwise, or "
            "join the two directions of each pair with arcs='sum', 'max' or 'min' in as_edges or "
            "read_edges"
        )
    return replace(edges, two_way=True)
