"""A dynamic forest with sums, minima and flow additions along its paths."""

from __future__ import annotations

import math
from typing import NamedTuple

from incflow._base.checks import real_number
from incflow._core.link_cut import Forest as _Core
from incflow.structures._arguments import index, positive
from incflow.structures._structure import Structure


class Account(NamedTuple):
    """The net flow on an edge, from u to v, and its absolute flow, in which nothing cancels."""

    flow: float
    absolute: float


class PathSums(NamedTuple):
    """A path's gradient, signed by its direction, and its length."""

    gradient: float
    length: float


class EdgeState(NamedTuple):
    """An edge as it was linked, with its present length, budget and account."""

    u: int
    v: int
    gradient: float
    length: float
    budget: float
    flow: float
    absolute: float


class LinkCutForest(Structure[_Core]):
    """A rooted forest on vertices 0, 1, 2..., under links and cuts.

    An edge (u, v) has a gradient and a flow, which change sign from v to u, a length, and a
    budget for its absolute flow. Methods take O(log n) amortised time unless they say otherwise.
    Misuse raises `ValueError` or `TypeError` and changes nothing.

    >>> forest = LinkCutForest(3)
    >>> forest.link(0, 1, gradient=2, length=5), forest.link(2, 1, gradient=3, budget=4)
    (0, 1)
    >>> forest.path_sums(0, 2)
    PathSums(gradient=-1.0, length=6.0)
    >>> forest.add_flow(0, 2, 3), forest.add_flow(2, 0, 2)
    ([], [1])
    >>> forest.cut(1)
    Account(flow=-1.0, absolute=5.0)
    """

    _CORE = _Core

    def __init__(self, num_vertices: int = 0) -> None:
        self._attach(_Core(index(num_vertices, "num_vertices")))

    @property
    def num_edges(self) -> int:
        """The number of edges linked and not yet cut."""
        return self._guard.read(_Core.num_edges)

    def add_vertex(self) -> int:
        """Add an isolated vertex and return its number."""
        return self._guard.update(_Core.add_vertex)

    def link(
        self, u: int, v: int, gradient: float = 0.0, length: float = 1.0, budget: float = math.inf
    ) -> int:
        """Join two trees and return the edge's number, never used before. v's root stays a root."""
        return self._guard.update(
            _Core.link,
            index(u, "u"),
            index(v, "v"),
            real_number(gradient, "gradient", negative=True),
            real_number(length, "length"),
            positive(budget, "budget", infinite=True),
        )

    def cut(self, edge: int) -> Account:
        """Remove an edge and return its account. Its end farther from the root becomes a root."""
        return Account(*self._guard.update(_Core.cut, index(edge, "edge")))

    def connected(self, u: int, v: int) -> bool:
        """Whether u and v are in one tree."""
        return self._guard.read(_Core.connected, index(u, "u"), index(v, "v"))

    def find_root(self, v: int) -> int:
        """The root of v's tree."""
        return self._guard.read(_Core.find_root, index(v, "v"))

    def reroot(self, v: int) -> None:
        """Make v the root of its tree."""
        self._guard.read(_Core.reroot, index(v, "v"))

    def edge(self, edge: int) -> EdgeState:
        """All that is known of an edge."""
        return EdgeState(*self._guard.read(_Core.state, index(edge, "edge")))

    def set_length(self, edge: int, length: float) -> None:
        """Give an edge another length >= 0."""
        self._guard.read(_Core.set_length, index(edge, "edge"), real_number(length, "length"))

    def settle(self, edge: int, budget: float = math.inf) -> Account:
        """Return an edge's account, and open an empty one with this budget."""
        return Account(
            *self._guard.update(
                _Core.settle, index(edge, "edge"), positive(budget, "budget", infinite=True)
            )
        )

    def path_sums(self, u: int, v: int) -> PathSums:
        """Sum along the path from u to v, which must be connected."""
        return PathSums(*self._guard.read(_Core.path_sums, index(u, "u"), index(v, "v")))

    def path_minimum(self, u: int, v: int) -> int | None:
        """A shortest edge on the path between u and v, or None if u == v."""
        edge = self._guard.read(_Core.path_minimum, index(u, "u"), index(v, "v"))
        return edge if edge >= 0 else None

    def add_flow(self, u: int, v: int, flow: float, absolute: float | None = None) -> list[int]:
        """Send `flow` from u to v, and add `absolute`, by default abs(flow), along that path.

        Returns the edges whose absolute flow has now reached their budget, in increasing order and
        O(log n) time each. Their budgets become infinite until `settle` gives them new ones.
        """
        flow = real_number(flow, "flow", negative=True)
        absolute = abs(flow) if absolute is None else real_number(absolute, "absolute")
        return sorted(
            self._guard.update(_Core.add_flow, index(u, "u"), index(v, "v"), flow, absolute)
        )

    def check(self) -> None:
        """Audit the whole structure in O(n log n), and raise `AssertionError` if it is broken."""
        if not self._guard.read(_Core.invariants_hold):
            raise AssertionError("the link-cut forest has broken an invariant")

    def _summary(self) -> str:
        return f"{self.num_vertices} vertices, {self.num_edges} edges"
