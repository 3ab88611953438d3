"""A rooted forest of low stretch that only loses edges as its graph changes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from incflow._base.checks import check_seed, real_number
from incflow._base.columns import number_column, to_list
from incflow._core.low_stretch import Forest as _Core
from incflow._core.low_stretch import build
from incflow.structures._arguments import edge_columns, edge_end, index, positive
from incflow.structures._structure import Structure

_MOST_FORESTS = 10_000


class ForestEdge(NamedTuple):
    """An edge's present ends and length, and the overestimate of its stretch."""

    u: int
    v: int
    length: float
    in_forest: bool
    stretch: float


class ForestCut(NamedTuple):
    """An edge left the forest. `moved`, its side with fewer vertices, became a new component."""

    edge: int
    old_component: int
    new_component: int
    moved: list[int]


class TreeLink(NamedTuple):
    """A vertex of the spanning tree, its parent, and the edge between them."""

    vertex: int
    parent: int
    edge: int


def _build(
    num_vertices: int,
    edges: Iterable[Sequence[float]],
    weights: ArrayLike | None,
    shrink: float,
    count: int,
    seed: int,
) -> list[_Core]:
    vertices, shrink = index(num_vertices, "num_vertices"), real_number(shrink, "shrink")
    if shrink < 1:
        raise ValueError(f"shrink is {shrink}: it must be at least 1")
    if not 1 <= index(count, "count") <= _MOST_FORESTS:
        raise ValueError(f"count is {count}: it must be from 1 to {_MOST_FORESTS}")
    u, v, length = edge_columns(edges)
    column = np.empty(0) if weights is None else number_column(weights, "weights")
    if weights is not None and column.shape != u.shape:
        raise ValueError(f"weights has shape {column.shape}: there are {len(u)} edges")
    return build(vertices, u, v, length, column.astype(np.float64), shrink, count, check_seed(seed))


class LowStretchForest(Structure[_Core]):
    """A low-stretch spanning tree of a multigraph, and in it a rooted forest that only loses edges.

    The route of an edge is the forest's path between its ends, or else the paths from both ends to
    their roots. Its stretch is 1 + (length of the route) / (its own length). Each edge has an
    overestimate of that, which holds, up to rounding, whatever happens to other edges.

    Vertices are 0, 1, 2... `edges` holds rows (u, v) or (u, v, length), numbered from 0; lengths
    are positive and finite. Loops, parallel edges and several components are allowed. `weights`,
    one per edge, say how much each stretch matters; those below their mean count as the mean.
    The forest starts with about m / `shrink` components, and at least one per tree.

    Building takes O(m log^2 n). An update makes its vertices roots, which cuts O(log `shrink`)
    edges in O(`shrink` + log n) amortised time. Queries take O(1) unless they say otherwise.
    Misuse raises `ValueError` or `TypeError` and changes nothing.

    >>> forest = LowStretchForest(4, [(0, 1), (1, 2), (2, 3), (3, 0, 6)])
    >>> forest.forest_edges(), forest.edge(3).stretch
    ([0, 1, 2], 1.5)
    >>> forest.remove(1)
    >>> forest.root(1), forest.root(2)
    (1, 2)
    """

    _CORE = _Core

    def __init__(
        self,
        num_vertices: int = 0,
        edges: Iterable[Sequence[float]] = (),
        *,
        weights: ArrayLike | None = None,
        shrink: float = 32,
        seed: int = 0,
    ) -> None:
        self._attach(*_build(num_vertices, edges, weights, shrink, 1, seed))

    @classmethod
    def collection(
        cls,
        num_vertices: int,
        edges: Iterable[Sequence[float]],
        *,
        count: int,
        weights: ArrayLike | None = None,
        shrink: float = 32,
        seed: int = 0,
    ) -> list[Self]:
        """`count` forests, in which even the worst edge has a small mean overestimate.

        They are built in turn, by multiplicative weights: each favours the edges that those before
        it stretched most. Afterwards they are independent, and each must be given every update.
        """
        return list(map(cls._wrap, _build(num_vertices, edges, weights, shrink, count, seed)))

    @property
    def num_edges(self) -> int:
        """The number of edges not yet removed, in the forest or outside it."""
        return self._guard.read(_Core.num_edges)

    @property
    def num_components(self) -> int:
        """The number of the forest's components, and so of its roots."""
        return self._guard.read(_Core.num_components)

    @property
    def changes(self) -> list[ForestCut]:
        """The cuts that the last update made, in order, each with its `moved` sorted."""
        cuts = self._guard.read(_Core.cuts)
        return [ForestCut(edge, old, new, sorted(moved)) for edge, old, new, moved in cuts]

    def root(self, v: int) -> int:
        """The root of v's component. A root stays one."""
        return self._guard.read(_Core.root, index(v, "v"))

    def component(self, v: int) -> int:
        """The number of v's component, below `num_components`. It changes O(log n) times."""
        return self._guard.read(_Core.component, index(v, "v"))

    def edge(self, edge: int) -> ForestEdge:
        """All that is known of an edge."""
        return ForestEdge(*self._guard.read(_Core.edge, index(edge, "edge")))

    def forest_edges(self) -> list[int]:
        """The forest's edges in increasing order, in time linear in all edges ever added."""
        return self._guard.read(_Core.forest_edges)

    def tree(self) -> list[TreeLink]:
        """The tree of each component of the first graph, parents first, in O(n). It is fixed."""
        columns = self._guard.read(_Core.tree).reshape(-1, 3).T
        return list(map(TreeLink, *map(to_list, columns)))

    def add_vertex(self) -> int:
        """Add a vertex as a component of its own, and return its number."""
        return self._guard.update(_Core.add_vertex)

    def add_root(self, v: int) -> None:
        """Make v a root, if it is not one already."""
        self._guard.update(_Core.add_root, index(v, "v"))

    def insert(self, u: int, v: int, length: float = 1.0) -> int:
        """Add an edge outside the forest, with stretch 1. Return its number, never used before."""
        return self._guard.update(
            _Core.insert, index(u, "u"), index(v, "v"), positive(length, "length")
        )

    def remove(self, edge: int) -> None:
        """Remove an edge. If it was in the forest, it is among the cuts in `changes`."""
        self._guard.update(_Core.remove, index(edge, "edge"))

    def increase_length(self, edge: int, length: float) -> None:
        """Give an edge a length no smaller than its own. It leaves the forest, with stretch 1."""
        self._guard.update(_Core.increase_length, index(edge, "edge"), positive(length, "length"))

    def split(self, vertex: int, moved: Iterable[SupportsIndex | tuple[int, int]]) -> int:
        """Move some of the edge ends at `vertex` to a new vertex, and return its number.

        An item of `moved` is an edge, or one end of it as (edge, 0) or (edge, 1). Both vertices
        become roots, and each forest edge that moves is cut, at the cost of an update.
        """
        return self._guard.update(
            _Core.split, index(vertex, "vertex"), [edge_end(item) for item in moved]
        )

    def check(self) -> None:
        """Walk every edge's route, and raise `AssertionError` if an invariant is broken."""
        if not self._guard.read(_Core.invariants_hold):
            raise AssertionError("the low-stretch forest has broken an invariant")

    def _summary(self) -> str:
        return (
            f"{self.num_vertices} vertices in {self.num_components} components, "
            f"{self.num_edges} edges"
        )
