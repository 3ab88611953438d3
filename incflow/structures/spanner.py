"""A sparse subgraph with a short path for every edge, under updates and vertex splits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, SupportsIndex

from incflow._base.checks import real_number
from incflow._core.spanner import Spanner as _Core
from incflow.structures._arguments import edge_columns, edge_end, index, positive
from incflow.structures._structure import Structure

_LARGEST_LIMIT = 2**31 - 1


class SpannerEdge(NamedTuple):
    """An edge's present ends and length, and the number of other edges' paths that use it."""

    u: int
    v: int
    length: float
    in_subgraph: bool
    load: int


class Changes(NamedTuple):
    """What an update did, as sorted edge numbers.

    `joined` entered the subgraph and `left` left it. `rerouted` are outside it and have a new path.
    `reembedded` were in it before, and lie on a path that did not use them before.
    """

    joined: list[int]
    left: list[int]
    rerouted: list[int]
    reembedded: list[int]


class Limits(NamedTuple):
    """The limits in force. Those left to their defaults grow with the graph."""

    max_hops: int
    max_stretch: float
    max_load: int
    search_work: int


def _limit(value: int | None, name: str) -> int:
    if value is None:
        return 0
    limit = index(value, name)
    if limit < 1:
        raise ValueError(f"{name} is {limit}: it must be at least 1")
    return min(limit, _LARGEST_LIMIT)


def _stretch(value: float | None) -> float:
    if value is None:
        return 0.0
    stretch = real_number(value, "max_stretch", infinite=True)
    if stretch < 1:
        raise ValueError(f"max_stretch is {stretch}: it must be at least 1")
    return stretch


class DynamicSpanner(Structure[_Core]):
    """A sparse subgraph of a multigraph on vertices 0, 1, 2..., with a path in it for every edge.

    Each path is simple, has at most `max_hops` edges (by default about 2 log2 n), and is at most
    `max_stretch` times as long as its edge (2 `max_hops`). At most `max_load` paths use one edge
    (32 + 4 sqrt(m)). An edge for which no such path is found joins the subgraph, and stays there
    until it is removed. One search reads at most `search_work` edges (64).

    `edges` holds rows (u, v) or (u, v, length), numbered from 0. Given here, they get a sparser
    subgraph and shorter paths than one by one. Lengths are positive and finite. To route an edge
    takes O(`max_hops` + `search_work`) amortised expected time. Misuse raises `ValueError` or
    `TypeError` and changes nothing.

    One update can break `max_load` paths. With the default `max_load`, any sequence of updates
    still routes only O(log m) edges for each new edge, update and moved end: if it keeps hitting
    busy edges, the paths are spread more thinly, and the subgraph grows instead.

    >>> spanner = DynamicSpanner(3, [(0, 1), (2, 1)])
    >>> spanner.path(spanner.insert(0, 2, length=5))
    [(0, 1), (1, -1)]
    >>> spanner.split(1, [1])
    3
    >>> spanner.changes
    Changes(joined=[2], left=[], rerouted=[], reembedded=[])
    """

    _CORE = _Core

    def __init__(
        self,
        num_vertices: int = 0,
        edges: Iterable[Sequence[float]] = (),
        *,
        max_hops: int | None = None,
        max_stretch: float | None = None,
        max_load: int | None = None,
        search_work: int | None = None,
    ) -> None:
        core = _Core(
            index(num_vertices, "num_vertices"),
            *edge_columns(edges),
            _limit(max_hops, "max_hops"),
            _stretch(max_stretch),
            _limit(max_load, "max_load"),
            _limit(search_work, "search_work"),
        )
        self._attach(core)

    @property
    def num_edges(self) -> int:
        """The number of edges not yet removed, in the subgraph or outside it."""
        return self._guard.read(_Core.num_edges)

    @property
    def subgraph_size(self) -> int:
        """The number of edges in the subgraph."""
        return self._guard.read(_Core.subgraph_size)

    @property
    def limits(self) -> Limits:
        """The limits that every path now meets."""
        return Limits(*self._guard.read(_Core.limits))

    @property
    def changes(self) -> Changes:
        """What the construction, or the last insert, remove, increase_length or split did."""
        return Changes(*map(sorted, self._guard.read(_Core.changes)))

    def add_vertex(self) -> int:
        """Add an isolated vertex and return its number, in O(1) amortised time."""
        return self._guard.update(_Core.add_vertex)

    def insert(self, u: int, v: int, length: float = 1.0) -> int:
        """Add an edge, route it, and return its number, never used before."""
        return self._guard.update(
            _Core.insert, index(u, "u"), index(v, "v"), positive(length, "length")
        )

    def remove(self, edge: int) -> None:
        """Remove an edge, and route anew the edges whose paths used it."""
        self._guard.update(_Core.remove, index(edge, "edge"))

    def increase_length(self, edge: int, length: float) -> None:
        """Give an edge a length no smaller than its present one.

        Reads all paths through the edge, up to `max_load` however little it grows, and routes anew
        those that have become too long.
        """
        self._guard.update(_Core.increase_length, index(edge, "edge"), positive(length, "length"))

    def split(
        self,
        vertex: int,
        moved: Iterable[SupportsIndex | tuple[int, int]],
        *,
        bridge: float | None = None,
    ) -> int:
        """Move some of the edge ends at `vertex` to a new vertex, and return its number.

        An item of `moved` is an edge, which stands for both ends of a loop; or one end, as
        (edge, 0) for its u and (edge, 1) for its v. With `bridge`, an edge of that length from
        `vertex` to the new vertex joins the subgraph, and is the last of `changes.joined`.

        Reads the paths of and through the moved edges, and routes anew those that broke. The ends
        that stay cost nothing.
        """
        length = None if bridge is None else positive(bridge, "bridge")
        return self._guard.update(
            _Core.split, index(vertex, "vertex"), [edge_end(item) for item in moved], length
        )

    def edge(self, edge: int) -> SpannerEdge:
        """All that is known of an edge but its path, in O(1)."""
        return SpannerEdge(*self._guard.read(_Core.edge, index(edge, "edge")))

    def path(self, edge: int) -> list[tuple[int, int]]:
        """The subgraph's path from an edge's u to its v, as (edge, sign), in O(1) per step.

        The sign is 1 for an edge walked from its u to its v, and -1 otherwise. An edge of the
        subgraph is its own path, and a loop's path is empty.
        """
        return self._guard.read(_Core.path, index(edge, "edge"))

    def subgraph(self) -> list[int]:
        """The subgraph's edges in increasing order, in time linear in all edges ever added."""
        return self._guard.read(_Core.subgraph)

    def check(self) -> None:
        """Audit the whole structure in linear time, and raise `AssertionError` if it is broken."""
        if not self._guard.read(_Core.invariants_hold):
            raise AssertionError("the spanner has broken an invariant")

    def _summary(self) -> str:
        return (
            f"{self.num_vertices} vertices, "
            f"{self.subgraph_size} of {self.num_edges} edges in the subgraph"
        )
