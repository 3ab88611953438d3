"""The effective resistance of a whole graph."""

from __future__ import annotations

import math
from typing import Any, Literal

from incflow._base.terminals import Terminals
from incflow.graphs import edges_for, find_vertex, remark_on_labels
from incflow.resistance.tracker import IncrementalResistance


def effective_resistance(
    graph: Any,
    source: Terminals,
    sink: Terminals,
    *,
    eps: float = 1e-9,
    method: str = "auto",
    seed: int = 0,
    weight: Any = None,
    weights: Literal["conductance", "resistance"] | None = None,
) -> IncrementalResistance:
    """Solve a whole graph. The result takes further edges and changes.

    Parameters
    ----------
    graph
        `(u, v)` or `(u, v, weight)` arrays, the result of `read_edges`, a NetworkX or igraph
        graph, a SciPy sparse matrix or a data frame.
    source, sink
        Vertex labels. A `set` is a region, whose vertices are held at one potential.
    weight
        The column or attribute that holds the weights, or False for unit resistors.
    weights
        What the weights are. By default they are conductances, unless their name says otherwise.
    """
    settings: dict[str, Any] = {"eps": eps, "method": method, "seed": seed}
    IncrementalResistance(0, 1, **settings)  # refuses bad settings before a long read
    edges = edges_for(graph, "resistance", weight=weight, weights=weights)
    terminals = find_vertex(edges, source, "source"), find_vertex(edges, sink, "sink")
    net = IncrementalResistance(*terminals, **settings)
    if edges.meaning == "resistance":
        net.add_edges(edges.u, edges.v, resistance=edges.weight, trace=False)
    else:
        net.add_edges(edges.u, edges.v, edges.conductance, trace=False)
    if net.upper == math.inf:
        remark_on_labels(net.vertices())
    return net
