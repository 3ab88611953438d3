"""Spanning forests, and flows that meet a demand exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.errors import CertificateError
from incflow.verification.arithmetic import FixedPoint, pieces, piecewise, show
from incflow.verification.fields import Network

# An imbalance is rounding if it is at most 2**-IMBALANCE_BITS of the busiest vertex's traffic.
IMBALANCE_BITS = 34


@dataclass(frozen=True)
class Forest:
    """A breadth-first forest. Each tree is rooted at its lowest-numbered vertex."""

    root: NDArray[np.int64]  # by vertex
    links: list[tuple[int, int, int]]  # (vertex, its parent, the edge between), parents first

    @classmethod
    def spanning(cls, network: Network, edges: NDArray[np.int64]) -> Forest:
        """A forest with the same components as the given edges."""
        u, v = network.u[edges], network.v[edges]
        first, neighbour, order = adjacency(network.n, np.append(u, v), np.append(v, u))
        edge_at = np.tile(edges, 2)[order].data
        is_alone = np.diff(np.asarray(first)) == 0
        root = np.where(is_alone, np.arange(network.n), -1).tolist()
        links = []
        for start in np.flatnonzero(~is_alone).tolist():
            if root[start] >= 0:
                continue
            root[start] = start
            queue = [start]
            for parent in queue:
                for arc in range(first[parent], first[parent + 1]):
                    vertex = neighbour[arc]
                    if root[vertex] < 0:
                        root[vertex] = start
                        links.append((vertex, parent, edge_at[arc]))
                        queue.append(vertex)
        return cls(np.array(root, np.int64), links)


def adjacency(
    n: int, tails: NDArray[np.int64], heads: NDArray[np.int64]
) -> tuple[memoryview, memoryview, NDArray[np.int64]]:
    """Arcs sorted by tail: where each vertex's arcs begin, their heads, and their old positions."""
    order = np.sort(tails << 32 | np.arange(len(tails))) & (2**32 - 1)
    first = np.append(0, np.cumsum(np.bincount(tails, minlength=n)))
    return first.data, heads[order].data, order


def net_inflow(
    n: int, u: NDArray[np.int64], v: NDArray[np.int64], flow: NDArray[np.object_]
) -> NDArray[np.object_]:
    """Inflow minus outflow at each vertex, in Python ints."""
    inflow = np.zeros(n, object)
    for at in pieces(len(flow)):
        np.add.at(inflow, v[at], flow[at])
        np.subtract.at(inflow, u[at], flow[at])
    return inflow


def route_exactly(
    network: Network,
    point: FixedPoint,
    flow: NDArray[np.object_],
    demand: NDArray[np.object_],
    forest_edges: NDArray[np.int64],
) -> list[int]:
    """The flow with its rounding error sent along the forest, so that it meets `demand` exactly."""
    forest = Forest.spanning(network, forest_edges)
    if len(forest.links) != len(forest_edges):
        raise CertificateError("the edges in forest repeat or close a cycle")
    missing = piecewise(np.subtract, demand, net_inflow(network.n, network.u, network.v, flow))
    _check_is_rounding(network, point, missing, flow, demand)

    routed: list[int] = flow.tolist()
    owed, heads = missing.tolist(), network.v.data
    for vertex, parent, edge in reversed(forest.links):
        routed[edge] += owed[vertex] if heads[edge] == vertex else -owed[vertex]
        owed[parent] += owed[vertex]
        owed[vertex] = 0
    for vertex, amount in enumerate(owed):
        if amount:
            raise CertificateError(
                f"the flow is not conserved: forest cannot carry away the imbalance of "
                f"{show(point.rational(amount))} around {network.vertex(vertex)}"
            )
    return routed


def _check_is_rounding(
    network: Network,
    point: FixedPoint,
    missing: NDArray[Any],
    flow: NDArray[Any],
    demand: NDArray[Any],
) -> None:
    worst = max(range(network.n), key=lambda vertex: abs(missing[vertex]), default=None)
    if worst is None or not missing[worst]:
        return
    traffic = piecewise(np.abs, demand)
    for at in pieces(network.m):
        u, v = network.u[at], network.v[at]
        amounts = np.where(u == v, 0, np.abs(flow[at]))
        np.add.at(traffic, u, amounts)
        np.add.at(traffic, v, amounts)
    needed = abs(missing[worst]) << IMBALANCE_BITS
    if all(amount < needed for amount in traffic):
        raise CertificateError(
            f"the flow is not conserved: it misses the demand of {network.vertex(worst)} by "
            f"{show(point.rational(missing[worst]))}, which is more than rounding"
        )
