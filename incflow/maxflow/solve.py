"""The maximum flow of a whole graph."""

from __future__ import annotations

from typing import Any

from incflow._base.terminals import Terminals
from incflow.graphs import edges_for, find_vertex, remark_on_labels
from incflow.maxflow.tracker import IncrementalMaxFlow, check_solver
from incflow.maxflow.vertex_capacities import vertex_capacities_for


def max_flow(
    graph: Any,
    source: Terminals,
    sink: Terminals,
    *,
    eps: float = 0,
    method: str = "auto",
    seed: int = 0,
    directed: bool | None = None,
    weight: Any = None,
    vertex_capacity: Any = None,
) -> IncrementalMaxFlow:
    """Solve a whole graph, whose weights are capacities. The result takes further edges.

    Parameters
    ----------
    graph
        `(u, v)` or `(u, v, capacity)` arrays, the result of `read_edges`, a NetworkX or igraph
        graph, a SciPy sparse matrix or a data frame.
    directed
        True makes each row or arc one-way, unless the graph says that it is undirected. None
        solves along the arcs only a directed graph or a matrix whose two directions differ, and
        False refuses that. The result is `directed` if it was solved along arcs.
    weight
        The attribute or column that holds the capacities, or False to make each 1.
    vertex_capacity
        As for `IncrementalMaxFlow`, the name of an attribute of a NetworkX or igraph graph's
        vertices, or an array in a `Raster`'s shape. A label that the graph lacks is refused.
    """
    settings = check_solver(eps, method, seed, vertex_capacity)  # before a long read
    edges = edges_for(graph, "maxflow", weight=weight, directed=directed)
    source, sink = find_vertex(edges, source, "source"), find_vertex(edges, sink, "sink")
    settings["vertex_capacity"] = vertex_capacities_for(graph, edges, vertex_capacity)
    net = IncrementalMaxFlow(source, sink, directed=edges.directed, **settings)
    net.add_edges(edges.u, edges.v, edges.capacity, reverse=edges.reverse_capacity, trace=False)
    if net.upper == 0 and not edges.u.dtype.kind == edges.v.dtype.kind == "i":
        remark_on_labels(net.vertices())
    return net
