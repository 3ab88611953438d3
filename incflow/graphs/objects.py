"""Graphs whose edges carry attributes, such as those of NetworkX and igraph."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.graphs.frames import keys_of, peek_at
from incflow.graphs.labels import label_array
from incflow.graphs.request import Request
from incflow.graphs.table import PEEKED, Heading, Kind, Table, Values


def is_a(graph: Any, module: str, *classes: str) -> bool:
    """`isinstance`, for classes whose module may not be loaded. None is imported here."""
    loaded = sys.modules.get(module)
    return loaded is not None and any(
        isinstance(graph, getattr(loaded, name, ())) for name in classes
    )


def from_attributes(
    u: NDArray[Any],
    v: NDArray[Any],
    records: Sequence[Mapping[Any, Any]],
    request: Request,
    **facts: Any,
) -> Table:
    """Edges, each with a record of attributes. `facts` are fields of `Table`."""

    def read(key: Any) -> list[Any]:
        return [record.get(key) for record in records]

    keys = keys_of(records)
    return _table(u, v, keys, read, lambda key: peek_at(records, key), request, facts)


def _table(
    u: NDArray[Any],
    v: NDArray[Any],
    keys: list[Any],
    read: Callable[[Any], list[Any]],
    peek: Callable[[Any], list[Any]],
    request: Request,
    facts: dict[str, Any],
) -> Table:
    if not len(u):  # there is no edge to lack what is asked for
        keys = [x for x in (request.weight, request.time, request.until) if x not in (None, False)]
    names = ["source", "target", *sorted(keys, key=str)]

    def column(position: int) -> Values:
        if position < 2:
            return Values.whole((u, v)[position])
        return Values.of(read(names[position]) if len(u) else [])

    def place(row: int) -> str:
        return f"edge {(*u[row : row + 1].tolist(), *v[row : row + 1].tolist())!r}"

    heading = Heading(
        names, len(names), lambda i: peek(names[i]) if len(u) else [], (0, 1), attributes=True
    )
    return Table(heading, column, place=place, **facts)


def from_networkx(graph: Any, request: Request) -> Table:
    rows = list(graph.edges(data=True))
    u, v = (label_array([row[side] for row in rows]) for side in (0, 1))
    kind = Kind.ARCS if graph.is_directed() else Kind.EDGES
    return from_attributes(u, v, [row[2] for row in rows], request, kind=kind, declared=list(graph))


def from_igraph(graph: Any, request: Request) -> Table:
    u, v = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T.copy()
    declared: Sequence[Any] = range(graph.vcount())
    for attribute in "name", "_nx_name":
        if attribute in graph.vs.attributes():
            declared = graph.vs[attribute]
            if len(set(declared)) < len(declared) or None in declared:
                raise ValueError(
                    f"the vertices' {attribute!r} values are not distinct: complete them, or "
                    "delete the attribute to go by vertex numbers"
                )
            labels = label_array(declared)
            u, v = labels[u], labels[v]
            break

    def peek(key: str) -> list[Any]:
        return [x for x in graph.es[key] if x is not None][:PEEKED]

    facts = {"kind": Kind.ARCS if graph.is_directed() else Kind.EDGES, "declared": declared}
    return _table(u, v, graph.es.attributes(), lambda key: graph.es[key], peek, request, facts)
