"""Cycles of nearly the least ratio of gradient to length, while edges arrive and grow longer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_seed, real_number
from incflow._core.min_ratio_cycle import LARGEST, MOST_CHAINS, MOST_DEPTH, MOST_SHRINK
from incflow._core.min_ratio_cycle import Cycles as _Core
from incflow.structures._arguments import columns_of, index, positive
from incflow.structures._structure import Structure
from incflow.structures.link_cut import Account, EdgeState

_COUNTERS = (
    "cycles",
    "length_updates",
    "live_insertions",
    "forest_updates",
    "spanner_updates",
    "vertex_splits",
    "rebuilds",
)


class Cycle(NamedTuple):
    """A simple cycle, directed so that its gradient is negative, with its sums when it was found.

    `steps` lists a few of its edges in order, as (edge, sign); the sign is 1 from the edge's u to
    its v, and -1 otherwise. `paths` gives the rest, as the (start, end) of paths in one tree.
    """

    gradient: float
    length: float
    least_budget: float
    steps: list[tuple[int, int]]
    paths: list[tuple[int, int]]

    @property
    def ratio(self) -> float:
        """gradient / length."""
        return self.gradient / self.length


def _bounded(value: float, name: str, least: float) -> float:
    number = real_number(value, name, negative=True)
    if not least <= number <= LARGEST:
        raise ValueError(f"{name} is {number}: it must be from {least:g} to {LARGEST:g}")
    return number


def _length(value: float, name: str) -> float:
    return _bounded(value, name, 1 / LARGEST)


def _option(value: int, name: str, least: int, most: int) -> int:
    number = index(value, name)
    if not least <= number <= most:
        raise ValueError(f"{name} is {number}: it must be from {least} to {most}")
    return number


def _row(row: Any, where: str = "") -> tuple[int, int, float, float, float]:
    try:
        u, v, gradient, length, budget = row if len(row) == 5 else (*row, math.inf)
    except (TypeError, ValueError):
        raise TypeError(
            f"the row{where} is {row!r}: it must be (u, v, gradient, length), and may add a budget"
        ) from None
    return (
        index(u, f"u{where}"),
        index(v, f"v{where}"),
        _bounded(gradient, f"gradient{where}", -LARGEST),
        _length(length, f"length{where}"),
        positive(budget, f"budget{where}", infinite=True),
    )


class MinRatioCycle(Structure[_Core]):
    """A multigraph on vertices 0, 1, 2... that finds cycles of low ratio and pushes flow on them.

    An edge (u, v) has a fixed gradient and a flow, which change sign from v to u, a length that
    can only grow, and a budget for its absolute flow. `edges` holds rows (u, v, gradient, length)
    or (u, v, gradient, length, budget), numbered from 0. Lengths are from 1e-150 to 1e150, and
    gradients at most 1e150 in size.

    It keeps `chains` spanning trees. Each comes from `depth` levels of forest and spanner, which
    shrink the graph about `shrink` times each, above a plain low-stretch tree. More chains give
    better cycles, for time and memory in proportion. Updates take O(`chains`) time, and leave
    their work to the next `find`. Misuse raises `ValueError` or `TypeError` and changes nothing.

    >>> cycles = MinRatioCycle(3, [(0, 1, -4, 1), (1, 2, 0, 2, 3), (0, 2, 2, 1)])
    >>> cycles.find().ratio, sorted(cycles.walk())
    (-1.5, [(0, 1), (1, 1), (2, -1)])
    >>> cycles.push(3), cycles.settle(1)
    ([1], Account(flow=3.0, absolute=3.0))
    >>> cycles.increase_length(1, 10)
    >>> cycles.find(alpha=1) is None
    True
    """

    _CORE = _Core

    def __init__(
        self,
        num_vertices: int = 0,
        edges: Iterable[Sequence[float]] = (),
        *,
        depth: int = 1,
        chains: int = 4,
        shrink: int = 8,
        seed: int = 0,
    ) -> None:
        vertices = index(num_vertices, "num_vertices")
        rows = (_row(row, f" of edge {number}") for number, row in enumerate(edges))
        u, v, gradient, length, budget = columns_of(rows, "i8,i8,f8,f8,f8")
        core = _Core(
            vertices,
            u,
            v,
            gradient,
            length,
            budget,
            _option(depth, "depth", 0, MOST_DEPTH),
            _option(chains, "chains", 1, MOST_CHAINS),
            _option(shrink, "shrink", 2, MOST_SHRINK),
            check_seed(seed),
        )
        self._attach(core)

    @property
    def num_edges(self) -> int:
        """The number of edges."""
        return self._guard.read(_Core.num_edges)

    @property
    def stats(self) -> dict[str, int]:
        """Counts of the work done, named as on the trackers. Each level built is one rebuild."""
        counters = self._guard.read(_Core.stats)
        return {name: counters[name] for name in _COUNTERS}

    def add_vertex(self) -> int:
        """Add an isolated vertex and return its number."""
        return self._guard.update(_Core.add_vertex)

    def insert(
        self, u: int, v: int, gradient: float = 0.0, length: float = 1.0, budget: float = math.inf
    ) -> int:
        """Add an edge and return its number."""
        return self._guard.update(_Core.insert, _row((u, v, gradient, length, budget)))

    def increase_length(self, edge: int, length: float) -> None:
        """Give an edge a length no smaller than its present one."""
        self._guard.update(_Core.increase_length, index(edge, "edge"), _length(length, "length"))

    def find(self, alpha: float | None = None) -> Cycle | None:
        """A cycle of nearly the least ratio, or None if every cycle has gradient 0.

        With `alpha` >= 0, any cycle whose ratio is below -`alpha`, which is several times faster.
        None then says that the structure knows of no such cycle; the graph may still hold one.

        Ctrl-C keeps the graph and the accounts, and drops the chains and the cycle last found.
        """
        found = self._guard.update(
            _Core.find, None if alpha is None else real_number(alpha, "alpha")
        )
        return None if found is None else Cycle(*found)

    def walk(self) -> list[tuple[int, int]]:
        """All edges of the cycle last found, in order, as (edge, sign). O(1) for each."""
        return self._guard.read(_Core.walk)

    def push(self, amount: float) -> list[int]:
        """Send `amount` >= 0 round the cycle last found, in O(log n) amortised time per step.

        Returns the edges that have fallen due, in increasing order. An edge falls due once until
        it is settled: at the latest when its absolute flow reaches its budget, and at the earliest
        at half of that.
        """
        return sorted(self._guard.update(_Core.push, _bounded(amount, "amount", 0)))

    def settle(self, edge: int, budget: float = math.inf) -> Account:
        """Return an edge's account, and open an empty one with this budget."""
        number = index(edge, "edge")
        return Account(
            *self._guard.update(_Core.settle, number, positive(budget, "budget", infinite=True))
        )

    def edge(self, edge: int) -> EdgeState:
        """An edge with its present length, budget and account."""
        return EdgeState(*self._guard.update(_Core.state, index(edge, "edge")))

    def flows(self) -> NDArray[np.float64]:
        """Each edge's net flow since it was last settled, in linear time."""
        return self._guard.update(_Core.flows)

    def check(self) -> None:
        """Audit a copy of the whole structure, and raise `AssertionError` if it is broken."""
        if fault := self._guard.read(_Core.fault):
            raise AssertionError(fault)

    def __getstate__(self) -> dict[str, Any]:
        self._guard.update(_Core.gather)
        return super().__getstate__()

    def _summary(self) -> str:
        return f"{self.num_vertices} vertices, {self.num_edges} edges"
