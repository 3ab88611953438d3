"""Independent solvers, and a check of all that a tracker promises.

An edge is `(u, v, capacity)`, or `(u, v, capacity, reverse)` where its two directions may differ.
"""

import math
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from ortools.graph.python.max_flow import SimpleMaxFlow

import incflow


def exact(x):
    return x if x in (math.inf, -math.inf) else Fraction(x)


def group(terminals):
    return terminals if isinstance(terminals, set) else {terminals}


def arcs(edges):
    """Yields the edge's number, the tail, the head and the capacity of each direction."""
    for e, (u, v, capacity, *rest) in enumerate(edges):
        yield e, u, v, exact(capacity)
        yield e, v, u, exact(rest[0] if rest else capacity)


def _network(edges, source, sink):
    """Parallel arcs are added up. NetworkX takes an arc without a capacity as infinite."""
    total = Counter()
    for _, u, v, capacity in arcs(edges):
        if u != v:
            total[u, v] += capacity
    graph = nx.DiGraph()
    graph.add_edges_from(("S", s) for s in group(source))
    graph.add_edges_from((t, "T") for t in group(sink))
    for (u, v), capacity in total.items():
        graph.add_edge(u, v, **({} if capacity == math.inf else {"capacity": capacity}))
    return graph


def optimum(edges, source=0, sink=1):
    """In fractions."""
    try:
        graph = _network(edges, source, sink)
        return nx.maximum_flow_value(graph, "S", "T", flow_func=nx.flow.edmonds_karp)
    except nx.NetworkXUnbounded:
        return math.inf


def or_tools(u, v, capacity, reverse):
    """From 0 to 1, for integers."""
    solver = SimpleMaxFlow()
    columns = (np.r_[u, v, 0], np.r_[v, u, 1], np.r_[capacity, reverse, 0])
    solver.add_arcs_with_capacity(*(column.astype(np.int64) for column in columns))
    assert solver.solve(0, 1) == solver.OPTIMAL
    return solver.optimal_flow()


def smallest_source_side(edges, source=0, sink=1):
    graph = _network(edges, source, sink).reverse()
    _, (_, side) = nx.minimum_cut(graph, "T", "S", flow_func=nx.flow.edmonds_karp)
    return side - {"S"}


def check_bounds(net, best, eps):
    assert net.value == net.lower
    assert exact(net.lower) <= best <= exact(net.upper)
    if isinstance(net.value, int):
        assert net.lower >= (1 - Fraction(eps)) * net.upper
    elif eps:
        assert net.lower >= (1 - eps) * net.upper
    else:
        assert net.upper <= math.nextafter(net.lower, math.inf)


def check_witnesses(net, edges, source=0, sink=1):
    sources, sinks = group(source), group(sink)
    lower, upper = incflow.verify(net.certificate())
    assert net.lower <= lower <= upper <= net.upper

    cut = net.cut()
    side = cut.source_side
    assert sources <= side
    assert not sinks & side
    leaving = {e: c for e, u, v, c in arcs(edges) if u in side and v not in side}
    listed = [e for e in leaving if leaving[e] or all(len(edge) == 3 for edge in edges)]
    assert cut.edges.tolist() in (listed, list(leaving))
    assert sum(leaving.values()) <= exact(cut.capacity) <= exact(net.upper)

    steps = {(u, v) for _, u, v, capacity in arcs(edges) if capacity}
    paths = net.paths()
    for amount, vertices in paths:
        assert amount > 0
        assert vertices[0] in sources
        assert vertices[-1] in sinks
        assert len(set(vertices)) == len(vertices)
        assert set(nx.utils.pairwise(vertices)) <= steps
    whole = isinstance(net.value, int)
    value = net.value if whole else pytest.approx(net.value, rel=1e-12, abs=0)
    assert sum(amount for amount, _ in paths) == value

    arriving = 0
    for f, (u, v, *limits) in zip(net.flow().tolist(), edges, strict=True):
        limit = limits[0] if f > 0 else limits[-1]
        assert abs(f) <= (limit if isinstance(limit, int) else float(limit))
        if (u in sinks) != (v in sinks):
            arriving += f if v in sinks else -f
    assert arriving == value
