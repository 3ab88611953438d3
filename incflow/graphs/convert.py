"""The way in for every graph that a program holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from incflow._base.columns import broadcast
from incflow.edges import EdgeList, Weights, back_of, spare_of, weights_of, with_weights
from incflow.errors import warn
from incflow.graphs import frames, matrices, objects, plain
from incflow.graphs.assembly import edges_of
from incflow.graphs.directions import Directions, Rows
from incflow.graphs.labels import label_array
from incflow.graphs.lattice import raster_edges
from incflow.graphs.names import meaning_of
from incflow.graphs.names import plain as plain_name
from incflow.graphs.objects import is_a
from incflow.graphs.raster import Raster
from incflow.graphs.request import Request
from incflow.graphs.table import Kind, Table
from incflow.graphs.weights import constant

_PROBLEMS = {None: None, "capacity": "maxflow", "conductance": "resistance"}


def as_edges(
    graph: Any,
    meaning: str | None = None,
    *,
    weight: Any = None,
    columns: str | Sequence[Any] | None = None,
    time: Any = None,
    arcs: str | None = None,
    directed: bool | None = False,
    until: Any = None,
    weights: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> EdgeList:
    """The edges of `graph`, with its own labels and its exact weights.

    Parameters
    ----------
    graph
        `(u, v)` or `(u, v, weight)` columns, a list of such rows or of records, an `EdgeList`, a
        `Raster`, a NetworkX or igraph graph, a matrix (adjacency or Laplacian), or a pandas, Polars
        or Arrow table.
    meaning
        "capacity" or "conductance": what the result's weights are to be. Resistances are inverted
        for the second. By default they are capacities, and the result still serves any problem.
    weight
        The attribute or column that holds the weights, or False to make every weight 1.
    arcs
        "sum", "max" or "min": how the two directions of a pair become one edge.
    directed
        True makes each row or arc one-way, and the result's `reverse` the way back. Otherwise each
        row is an edge, and a directed graph or a matrix must have both directions equal; with
        None, one that has not is one-way.
    columns, time, until, weights, decimal, date_format
        As in `read_edges`.
    """
    if not isinstance(meaning, str | None) or meaning not in _PROBLEMS:
        raise ValueError(f"meaning is {meaning!r}: it must be 'capacity' or 'conductance'")
    request = Request(
        problem=_PROBLEMS[meaning], columns=columns, weight=weight, weights=weights, time=time,
        until=until, arcs=arcs, directed=directed, decimal=decimal, date_format=date_format,
    )  # fmt: skip
    edges = convert(graph, request)
    if meaning == "conductance" and edges.meaning == "resistance":
        return with_weights(edges, weights_of(edges).inverted())
    return edges


def edges_for(
    graph: Any,
    problem: str,
    *,
    weight: Any = None,
    directed: bool | None = None,
    weights: str | None = None,
    can_leave: bool = False,
) -> EdgeList:
    """The edges of `graph` as "maxflow", "resistance" or "pnorm" takes them.

    The result says whether it is `directed`. Its `capacity`, `reverse_capacity` and `conductance`
    are the columns for a tracker. `can_leave` says that the caller heeds their `until`.
    """
    request = Request(problem=problem, weight=weight, directed=directed, weights=weights)
    edges = convert(graph, request)
    if edges.until is not None and not can_leave:
        warn(
            "the edges have times to leave, but this call counts every edge: replay heeds until, "
            "and read_edges or as_edges without until= confirms the whole graph"
        )
    return edges


def convert(graph: Any, request: Request) -> EdgeList:
    """The edges of any graph, as `request` asks for them."""
    if isinstance(graph, Raster):
        graph = raster_edges(graph)
    if isinstance(graph, EdgeList):
        if graph.raster is not None:
            request = _about_edges(request, graph.raster)
        if graph.directed and request.directed is None and request.may_follow_arcs:
            request = replace(request, directed=request.arcs is None)
        return Directions(request).settle(_rows_of(graph, request))[0]
    return edges_of(_table(graph, request), request)


def _about_edges(request: Request, raster: Raster) -> Request:
    """For a raster, `weights` speaks of the cells. Its edges always hold conductances."""
    if request.weights not in (None, raster.weights):
        raise ValueError(
            f"weights is {request.weights!r}, but the raster was made of {raster.weights}s: give "
            "weights to Raster or read_edges"
        )
    return replace(request, weights=None)


def _table(graph: Any, request: Request) -> Table:
    if isinstance(graph, tuple | list):
        return plain.from_plain(graph, request)
    if is_a(graph, "polars", "LazyFrame"):
        graph = graph.collect()
    if is_a(graph, "pandas", "Series") and graph.index.nlevels > 1:
        graph = graph.to_frame("weight" if graph.name is None else graph.name)
    if is_a(graph, "pandas", "DataFrame"):
        if request.columns is None and matrices.is_adjacency(graph):
            labels = graph.index.tolist()
            return matrices.from_matrix(graph[labels].to_numpy(), request, labels)
        return frames.from_pandas(graph, request)
    if is_a(graph, "polars", "DataFrame"):
        return frames.from_polars(graph)
    if is_a(graph, "pyarrow", "Table", "RecordBatch"):
        return frames.from_arrow(graph.schema, graph.column, request)
    if is_a(graph, "networkx", "Graph"):
        return objects.from_networkx(graph, request)
    if is_a(graph, "networkx.classes.reportviews", "OutEdgeView", "OutEdgeDataView"):
        return plain.from_edge_view(graph, request)
    if is_a(graph, "igraph", "Graph"):
        return objects.from_igraph(graph, request)
    if is_a(graph, "scipy.sparse", "sparray", "spmatrix") or matrices.is_dense(graph):
        return matrices.from_matrix(graph, request)
    return plain.from_plain(graph, request)


def _rows_of(edges: EdgeList, request: Request) -> Rows:
    """An EdgeList's columns have their roles already; what is left is to choose for the problem."""
    for name in "columns", "time", "until":
        if getattr(request, name) is not None:
            raise ValueError(f"{name} does not apply to an EdgeList: give it where that is made")
    spare, own = spare_of(edges), _checked(edges, request)
    kind = Kind.EDGES if edges.two_way else Kind.ARCS if edges.directed else Kind.ROWS
    if not all(isinstance(end, np.ndarray) for end in (edges.u, edges.v)):
        u, v, _ = broadcast(edges.u, edges.v, {"weight": own.values})
        edges = replace(edges, u=label_array(u), v=label_array(v))
    bare = replace(edges, reverse=None, exact_reverse=None, spare=None)
    rows = Rows(with_weights(bare, own), kind)
    if spare is not None:
        rows.back, rows.both = spare.back, spare.both
        rows.electrical, rows.doubts = spare.electrical, spare.doubts
    if edges.directed:
        rows.back = back_of(edges)
    if request.problem is None and request.weight is None:
        return rows

    weights = _chosen(own, rows, request)
    if weights.values is not own.values and isinstance(rows.back, Weights):
        # The way back belongs to the other weights; only whether there is one carries over.
        rows.back, rows.both = None, rows.way_back().values != 0
    return replace(rows, edges=with_weights(bare, weights), electrical=None, doubts={})


def _checked(edges: EdgeList, request: Request) -> Weights:
    """The caller may have made the EdgeList, of anything."""
    if isinstance(edges.weight, np.ndarray) and (own := weights_of(edges)).exact is not None:
        return own
    weights = plain.weights_of_column(edges.weight, request)
    values = np.broadcast_to(weights.values, len(edges)) if not weights.values.ndim else None
    return Weights(weights.values if values is None else values, weights.exact, edges.weight_name)


def _chosen(own: Weights, rows: Rows, request: Request) -> Weights:
    electrical, told = rows.electrical, request.weights
    if request.weight is False:
        return constant(1, len(own.values))
    if request.weight is not None:
        name = meaning_of(request.weight)[0] or plain_name(request.weight)
        is_electrical = electrical is not None and (electrical.name or "").endswith(name)
        if name != own.name and not is_electrical:
            raise ValueError(
                f"weight is {request.weight!r}, but this EdgeList has no named attributes beside "
                "its weights: give weight to read_edges or as_edges"
            )
        is_electrical &= name != own.name or request.problem == "resistance"
    else:
        is_electrical = request.problem == "resistance"
        doubt = rows.doubts.get("conductance" if is_electrical else "capacity")
        if isinstance(doubt, ValueError):
            raise ValueError(*doubt.args)
        if doubt is not None:
            warn(doubt)
    if is_electrical and electrical is not None and (electrical.name or "").endswith(told or ""):
        is_inverted = electrical.name == "1/resistance"
        return replace(electrical, name="conductance") if is_inverted else electrical
    return replace(own, name=told or own.name)
