"""Other libraries' maximum flows on a Stream. Each call builds its graph from the arrays."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

import igraph
import maxflow
import numpy as np
import thinhpf
from numpy.typing import NDArray
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from bench.streams import SINK, SOURCE, Stream


def _arcs(stream: Stream) -> tuple[NDArray[np.int64], ...]:
    _, u, v, capacity = stream
    return np.concatenate([u, v]), np.concatenate([v, u]), np.concatenate([capacity, capacity])


def or_tools(stream: Stream, *, directed: bool = False) -> int:
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(*(stream[1:] if directed else _arcs(stream)))
    solver.solve(SOURCE, SINK)
    return int(solver.optimal_flow())


def hpf(stream: Stream, *, directed: bool = False) -> int:
    """Hochbaum's pseudoflow, in 32 bits. It finds the value and a cut, but recovers no flow."""
    u, v = stream.u.astype(np.uint32), stream.v.astype(np.uint32)
    capacity = stream.capacity.astype(np.int32)
    ways = [(u, v)] if directed else [(u, v), (v, u)]
    kept = [(heads != SOURCE) & (tails != SINK) for tails, heads in ways]
    solver = thinhpf.hpf(stream.n, sum(map(np.count_nonzero, kept)), capacity_type="int32")
    solver.add_node(stream.n)
    solver.set_source(SOURCE)
    solver.set_sink(SINK)
    for (tails, heads), rows in zip(ways, kept, strict=True):
        solver.add_edges(tails[rows], heads[rows], capacity[rows])
    solver.mincut()
    return int(solver.compute_maxflow())


def igraph_flow(stream: Stream) -> int:
    graph = igraph.Graph(stream.n, np.stack([stream.u, stream.v], axis=1))
    return int(graph.maxflow_value(SOURCE, SINK, stream.capacity.tolist()))


def scipy_flow(stream: Stream) -> int:
    u, v, capacity = (column.astype(np.int32) for column in _arcs(stream))
    matrix = csr_array((capacity, (u, v)), shape=(stream.n, stream.n))
    return int(maximum_flow(matrix, SOURCE, SINK).flow_value)


def pymaxflow(stream: Stream) -> int:
    n, u, v, capacity = stream
    low, high = np.minimum(u, v), np.maximum(u, v)
    graph = maxflow.Graph[float](n, len(u))
    nodes = graph.add_nodes(n)
    inner = low > SINK
    graph.add_edges(u[inner], v[inner], capacity[inner], capacity[inner])
    terminal = (np.bincount(high[low == t], capacity[low == t], n) for t in (SOURCE, SINK))
    from_source, to_sink = terminal
    direct, from_source[:2], to_sink[:2] = from_source[SINK], 0, 0
    graph.add_grid_tedges(nodes, from_source, to_sink)
    return int(graph.maxflow() + direct)


def pymaxflow_grid(image: Stream) -> Callable[[], int]:
    """A solve of `streams.image` through PyMaxflow's grid interface.

    It starts from one array for each direction and each terminal, which are made now.
    """
    side = math.isqrt(image.n - 2)
    pixels = side * side
    terminal, shade = (x[:pixels].reshape(side, side) for x in (image.u, image.capacity))
    from_source, to_sink = (np.where(terminal == end, shade, 0) for end in (SOURCE, SINK))
    right, down = np.pad(image.capacity[pixels:].reshape(2, side, -1), [(0, 0), (0, 0), (0, 1)])
    down = np.ascontiguousarray(down.T)
    east = np.array([[0, 0, 0], [0, 0, 1], [0, 0, 0]])

    def solve() -> int:
        graph = maxflow.Graph[int](pixels, 2 * pixels)
        nodes = graph.add_grid_nodes((side, side))
        graph.add_grid_edges(nodes, right, east, symmetric=True)
        graph.add_grid_edges(nodes, down, east.T, symmetric=True)
        graph.add_grid_tedges(nodes, from_source, to_sink)
        return int(graph.maxflow())

    return solve


def pymaxflow_incremental(stream: Stream, seconds: float) -> list[float]:
    """The exact value after each edge, reusing the search trees. Stops early after `seconds`."""
    deadline = time.perf_counter() + seconds
    graph = maxflow.Graph[float](stream.n, len(stream.u))
    graph.add_nodes(stream.n)
    graph.maxflow()
    direct = 0
    values: list[float] = []
    ends = np.minimum(stream.u, stream.v).tolist(), np.maximum(stream.u, stream.v).tolist()
    for low, high, capacity in zip(*ends, stream.capacity.tolist(), strict=True):
        if low == high:
            pass
        elif high == SINK:
            direct += capacity
        elif low <= SINK:
            graph.add_tedge(high, *((capacity, 0) if low == SOURCE else (0, capacity)))
            graph.mark_node(high)
        else:
            graph.add_edge(low, high, capacity, capacity)
            graph.mark_node(low)
            graph.mark_node(high)
        values.append(graph.maxflow(reuse_trees=True) + direct)
        if len(values) % 256 == 0 and time.perf_counter() > deadline:
            break
    return values
