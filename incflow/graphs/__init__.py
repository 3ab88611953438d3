"""Turns the graphs that users hold into an EdgeList, and results into tables."""

from __future__ import annotations

import difflib
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.columns import number_column
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs import foreign
from incflow.graphs.arcs import DirectedError, check_rule, fold_arcs
from incflow.graphs.foreign import from_columns, is_a, label_array
from incflow.graphs.headers import WEIGHT_NAMES

_MOST_COMPARED = 100_000
# Bare columns of integers have no way to list an isolated vertex, so any integer may be one.
_ALL_INTEGERS = range(-(2**63), 2**63)


def as_edges(
    graph: Any,
    meaning: str = "capacity",
    *,
    weight: Any = None,
    columns: str | Sequence[Any] | None = None,
    time: Any = None,
    arcs: str | None = None,
) -> EdgeList:
    """The undirected edges of `graph`, with its own labels and its exact weights.

    Parameters
    ----------
    graph
        `(u, v)` or `(u, v, weight)` columns, a list of such rows, an `EdgeList`, a NetworkX or
        igraph graph, a SciPy sparse matrix (adjacency or Laplacian), or a pandas or Polars frame.
    meaning
        "capacity" or "conductance". An attribute or column of that name holds the weights, else
        one called "weight". For "conductance", weights called "resistance" are inverted.
    weight
        The attribute or column that holds the weights, or False to make every weight 1.
    columns, time
        For a frame, as in `read_edges`.
    arcs
        "sum", "max" or "min": how the two directions of a pair become one edge. Without it, a
        directed graph or a matrix must have both directions equal, and each row is an edge.
    """
    if meaning not in WEIGHT_NAMES:
        raise ValueError(f"meaning is {meaning!r}: it must be 'capacity' or 'conductance'")
    check_rule(arcs)
    edges, is_directed = _convert(graph, meaning, weight, columns, time)
    if meaning == "conductance" and edges.weight_name == "resistance":
        resistance = np.abs(number_column(edges.weight, "resistance", infinite=True))
        with np.errstate(divide="ignore", over="ignore"):
            edges = replace(edges, weight=1 / resistance, weight_name="conductance")
    if not is_directed and arcs is None:
        return edges
    try:
        return fold_arcs(edges, arcs)
    except DirectedError as error:
        raise ValueError(
            f"{error}. incflow solves undirected networks: pass incflow.as_edges(graph, "
            "arcs='sum'), or 'max' or 'min', to say how the two directions become one edge"
        ) from None


def edges_for(
    graph: Any,
    problem: str,
    *,
    weight: Any = None,
    directed: bool | None = None,
    weights: str | None = None,
) -> EdgeList:
    """The edges of `graph` as "maxflow", "resistance" or "pnorm" takes them."""
    meaning = "conductance" if problem == "resistance" else "capacity"
    if directed and problem != "maxflow":
        raise ValueError("directed applies only to a maximum flow")
    edges, are_arcs = _convert(graph, meaning, weight, None, None)
    if weights is not None:
        edges = replace(edges, weight_name=weights)
    if edges.directed:
        return edges
    one_way = replace(edges, reverse=np.zeros(len(edges), np.int64))
    if directed and not (is_a(graph, "networkx", "Graph") and not are_arcs):
        return one_way
    if not are_arcs:
        return edges
    try:
        return as_edges(graph, meaning, weight=weight)
    except ValueError:
        if directed is None and problem == "maxflow":
            return one_way
        raise


def find_vertex(edges: EdgeList, label: Any, name: str) -> Any:
    """The vertex, or set of vertices, as the graph spells it."""
    if isinstance(label, Hashable | set):
        check_vertex(edges, label, name)
    return label


def remark_on_labels(labels: Iterable[Hashable]) -> None:
    """Warns of two labels that differ only in case. For when the terminals are disconnected."""
    seen: dict[str, str] = {}
    for label in labels:
        if isinstance(label, str) and (twin := seen.setdefault(label.casefold(), label)) != label:
            warn(
                f"the terminals are not connected, and the labels {twin!r} and {label!r} differ "
                "only in case. They are two vertices: spell them alike if they are one"
            )
            return


def _convert(
    graph: Any, meaning: str, weight: Any, columns: Any, time: Any
) -> tuple[EdgeList, bool]:
    """The edges, and whether they are arcs."""
    if is_a(graph, "polars", "LazyFrame"):
        graph = graph.collect()
    if is_a(graph, "pandas", "DataFrame") and columns is None and _is_adjacency(graph):
        labels = graph.index.tolist()
        return _weighed(foreign.from_matrix(graph[labels].to_numpy(), labels), weight), True
    if is_a(graph, "pandas", "DataFrame") or is_a(graph, "polars", "DataFrame"):
        return foreign.from_frame(graph, meaning, weight, columns, time), False
    if columns is not None or time is not None:
        raise ValueError("columns and time apply only to a data frame")
    if is_a(graph, "networkx", "Graph"):
        return foreign.from_networkx(graph, meaning, weight), graph.is_directed()
    if is_a(graph, "igraph", "Graph"):
        return foreign.from_igraph(graph, meaning, weight), graph.is_directed()
    if is_a(graph, "scipy.sparse", "sparray", "spmatrix") or _is_dense_matrix(graph):
        return _weighed(foreign.from_matrix(graph), weight), True
    if isinstance(graph, EdgeList):
        return _weighed(graph, weight), False
    edges = _from_plain(graph)
    if edges.u.dtype.kind == edges.v.dtype.kind == "i":
        edges = replace(edges, declared=_ALL_INTEGERS)
    return _weighed(edges, weight), False


def _weighed(edges: EdgeList, weight: Any) -> EdgeList:
    if weight is False:
        return replace(edges, weight=np.ones(len(edges), np.int64), weight_name=None)
    if weight is not None:
        raise ValueError(f"weight is {weight!r}, but this graph has no named attributes")
    return edges


def _is_adjacency(frame: Any) -> bool:
    """Whether rows and columns have the same labels, and not just pandas' default numbers."""
    size = len(frame)
    if frame.shape != (size, size) or set(frame.index) != set(frame.columns) or size < 2:
        return False
    if size > 3 or list(frame.columns) != list(range(size)):
        return True
    values = frame.to_numpy()
    return bool((values == values.T).all() and not values.diagonal().any())


def _is_dense_matrix(graph: Any) -> bool:
    return isinstance(graph, np.ndarray) and graph.ndim == 2 and len(graph) == graph.shape[1] > 3


def _from_plain(graph: Any) -> EdgeList:
    """A tuple holds columns, and a list of tuples rows. Otherwise the shape must decide."""
    if isinstance(graph, str | bytes | os.PathLike):
        raise TypeError(f"graph is {graph!r}: to read a file, pass incflow.read_edges(path)")
    # NetworkX's view of the edges is a mapping, and a set of rows.
    if (isinstance(graph, Mapping) and not isinstance(graph, Set)) or not isinstance(
        graph, Iterable
    ):
        raise TypeError(
            f"graph is a {type(graph).__name__}: it must be (u, v) or (u, v, weight) arrays, an "
            "EdgeList, a NetworkX or igraph graph, a SciPy sparse matrix or a data frame"
        )
    if isinstance(graph, tuple) and len(graph) in (2, 3):
        return from_columns(*(graph[:2] if len(graph) == 3 and graph[2] is None else graph))
    if isinstance(graph, np.ndarray) and len(graph.dtype.names or ()) in (2, 3):
        return from_columns(*(graph[name] for name in graph.dtype.names or ()))
    if isinstance(graph, np.ndarray) and graph.ndim == 2:
        return _from_array(np.asarray(graph))
    items = list(graph)
    widths = {len(x) if isinstance(x, Sequence | np.ndarray) else -1 for x in items}
    fits_rows = widths <= {2, 3} and not any(isinstance(x, str | bytes) for x in items)
    if len(items) in (2, 3) and not (fits_rows and all(isinstance(x, tuple) for x in items)):
        if fits_rows and not all(isinstance(x, np.ndarray) for x in items):
            raise _rows_or_columns()
        if not isinstance(items[0], str | bytes) and isinstance(items[0], Iterable):
            return from_columns(*items)
    if not fits_rows:
        raise ValueError("graph must hold (u, v) or (u, v, weight), as columns or in each row")
    weights = [row[2] if len(row) == 3 else 1 for row in items]
    return from_columns([row[0] for row in items], [row[1] for row in items], weights)


def _from_array(array: NDArray[Any]) -> EdgeList:
    fits_columns, fits_rows = (size in (2, 3) for size in array.shape)
    if fits_rows and fits_columns:
        raise _rows_or_columns()
    if not fits_rows and not fits_columns:
        raise ValueError(f"graph has shape {array.shape}: it needs 2 or 3 columns, or to be square")
    u, v, *rest = array.T if fits_rows else array
    return from_columns(foreign.whole_labels(u), foreign.whole_labels(v), *rest)


def _rows_or_columns() -> ValueError:
    return ValueError(
        "graph could hold an edge in each row or in each column: pass a tuple of columns "
        "(u, v, weight), or a list of tuples with one edge each"
    )


def has_vertex(edges: EdgeList, label: Hashable) -> bool:
    """Whether the graph declares `label`, or an edge touches it. Takes linear time."""
    return not _absent(edges, {label})


def _absent(edges: EdgeList, labels: set[Any]) -> set[Any]:
    for known in edges.declared, edges.u, edges.v:
        if not labels:
            break
        if isinstance(known, range):
            labels = {x for x in labels if (n := _as_integer(x)) is None or n not in known}
        elif isinstance(known, np.ndarray) and known.dtype.kind == "i":
            numbers = [n for x in labels if (n := _as_integer(x)) is not None and abs(n) < 2**63]
            labels = labels.difference(
                known[np.isin(known, np.array(numbers, np.int64), kind="sort")].tolist()
            )
        else:
            labels = labels.difference(known)
    return labels


def _as_integer(label: Any) -> int | None:
    try:
        return int(label) if int(label) == label else None
    except (TypeError, ValueError, OverflowError):
        return None


def check_vertex(edges: EdgeList, label: Hashable | Set[Any], name: str) -> None:
    """Raises ValueError, with near matches, unless the graph has `label`, or all of a set."""
    is_group = isinstance(label, set)
    for absent in sorted(
        _absent(edges, set(label) if isinstance(label, set) else {label}), key=repr
    ):
        raise unknown_label(
            absent, vertices_near(edges, absent), f"a member of {name}" if is_group else name
        )


def vertices_near(edges: EdgeList, label: Any) -> list[Any]:
    """The graph's vertices; of very many integers, the extremes and those closest to `label`."""
    if edges.u.dtype.kind != "i" or edges.v.dtype.kind != "i":
        declared = edges.declared[:_MOST_COMPARED]
        return list(dict.fromkeys([*edges.u.tolist(), *edges.v.tolist(), *declared]))
    numbers = np.sort(np.concatenate([edges.u, edges.v]))
    numbers = numbers[np.r_[True, numbers[1:] != numbers[:-1]][: len(numbers)]]
    wanted = _spelled_integer(label) or 0
    middle = int(np.searchsorted(numbers, max(min(wanted, 2**62), -(2**62))))
    near = numbers[max(middle - 1000, 0) : middle + 1000]
    declared = [*edges.declared[:1000], *edges.declared[-1:]] * (edges.declared != _ALL_INTEGERS)
    return list(dict.fromkeys([*np.r_[numbers[:1], near, numbers[-1:]].tolist(), *declared]))


def _spelled_integer(label: Any) -> int | None:
    try:
        return int(label)
    except (TypeError, ValueError, OverflowError):
        return None


def unknown_label(label: Any, known: Iterable[Hashable], name: str) -> ValueError:
    """The error for a vertex that the graph lacks, which names the nearest of those `known`."""
    labels = list(known)
    message = f"{name} is {label!r}, which is not a vertex of the graph"
    if not labels:
        return ValueError(f"{message}: it has no edges")
    number, text = _spelled_integer(label), str(label).casefold()
    if all(isinstance(x, int) for x in labels):
        numbers: list[Any] = labels
        message += f" (its vertices are integers from {min(numbers)} to {max(numbers)})"
        near = [] if number is None else sorted(numbers, key=lambda x: abs(x - number))[:3]
    else:
        texts = {str(x).casefold(): x for x in labels}
        found = [x for x in texts if x == text or (len(text) > 1 and text in x)]
        found = sorted(found, key=len)[:3]
        found += difflib.get_close_matches(text, list(texts)[:_MOST_COMPARED], 3, 0.5)
        near = [texts[x] for x in dict.fromkeys(found)][:3]
    if near:
        return ValueError(f"{message}. Did you mean {' or '.join(map(repr, near))}?")
    return ValueError(f"{message}. Its vertices include {', '.join(map(repr, labels[:5]))}")


def edge_table(labels: Any, u: Any, v: Any, **columns: Any) -> dict[str, NDArray[Any]]:
    """The columns `u` and `v`, which are vertex numbers, as labels, and then `columns`.

    `labels` goes by vertex number. `pandas.DataFrame` accepts the result, and so does
    `polars.DataFrame` unless text is mixed with other labels.
    """
    names = label_array(labels)
    table = {"u": names[np.asarray(u, np.intp)], "v": names[np.asarray(v, np.intp)]}
    return table | {name: np.asarray(column) for name, column in columns.items()}
