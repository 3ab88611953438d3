"""Reads the graphs of other libraries, none of which is imported here."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX, exact_number
from incflow._base.columns import broadcast, number_column, pack_exactly
from incflow.edges import EdgeList
from incflow.graphs.arcs import in_time_order, matrix_arcs
from incflow.graphs.headers import (
    WEIGHT_NAMES,
    choose_columns,
    find_ends,
    looks_like_times,
    names_a_time,
    plain,
)


def is_a(graph: Any, module: str, *classes: str) -> bool:
    """`isinstance`, for classes whose module may not be loaded."""
    loaded = sys.modules.get(module)
    return any(isinstance(graph, getattr(loaded, name, ())) for name in classes)


def label_array(labels: Any) -> NDArray[Any]:
    """int64 if every label is such an integer, else the objects themselves."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
        return labels.astype(np.int64, copy=False)
    kinds = set(map(type, labels))
    if all(kind is int or issubclass(kind, np.integer) for kind in kinds) and (
        max(map(abs, map(int, labels)), default=0) <= INT64_MAX
    ):
        return np.array(labels, np.int64)
    return np.fromiter(labels, object, len(labels))


def from_columns(u: Any, v: Any, weight: Any = 1, name: str = "weight") -> EdgeList:
    checked = number_column(weight, name, exact=True, infinite=True)
    tails, heads, (weights,) = broadcast(u, v, {name: checked})
    return EdgeList(label_array(tails), label_array(heads), weights)


def from_networkx(graph: Any, meaning: str, weight: Any) -> EdgeList:
    rows = list(graph.edges(data=True))
    name = _attribute({key for row in rows for key in row[2]}, meaning, weight, len(rows))
    values = [row[2].get(name) for row in rows]
    # NetworkX's own reading of an absent attribute.
    default = math.inf if name == meaning == "capacity" else 1 if name == "weight" else None
    if default is not None:
        values = [default if value is None else value for value in values]
    u, v = (label_array([row[side] for row in rows]) for side in (0, 1))
    return _from_attribute(u, v, values, name, list(graph))


def from_igraph(graph: Any, meaning: str, weight: Any) -> EdgeList:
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
    name = _attribute(graph.es.attributes(), meaning, weight, len(u))
    return _from_attribute(u, v, [] if name is None else graph.es[name], name, declared)


def _attribute(present: Iterable[Any], meaning: str, weight: Any, count: int) -> Any:
    """The edge attribute that holds the weights, or None."""
    names = sorted(present, key=str)
    if weight is False or not count:
        return None
    if weight is not None:
        if weight not in names:
            raise ValueError(f"weight is {weight!r}, but the edges' attributes are {names}")
        return weight
    for known in WEIGHT_NAMES[meaning]:
        if found := [name for name in names if plain(name) == known]:
            return known if known in found else found[0]
    return None


def _from_attribute(
    u: NDArray[Any], v: NDArray[Any], values: list[Any], name: Any, declared: Sequence[Any]
) -> EdgeList:
    if name is None:
        return EdgeList(u, v, np.ones(len(u), np.int64), declared=declared)
    try:
        weights = number_column(values, str(name), exact=True, infinite=True)
    except (TypeError, ValueError):
        for tail, head, value in zip(u.tolist(), v.tolist(), values, strict=True):
            if value is None:
                raise ValueError(f"edge {(tail, head)!r} has no {name!r}, but others do") from None
            exact_number(value, f"the {name} of edge {(tail, head)!r}", infinite=True)
        raise
    return EdgeList(u, v, weights, weight_name=plain(name), declared=declared)


def from_matrix(matrix: Any, labels: Sequence[Any] | None = None) -> EdgeList:
    """The arcs of a sparse or dense adjacency matrix or Laplacian."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix has shape {matrix.shape}: it must be square")
    if matrix.dtype.kind == "c":
        raise TypeError("the matrix is complex: give its real part, imaginary part or modulus")
    if isinstance(matrix, np.ndarray):
        u, v = np.nonzero(matrix != 0)
        values = np.asarray(matrix)[u, v]
    else:
        entries = matrix.tocoo()
        (u, v), values = (entries.row, entries.col), entries.data
        if not entries.has_canonical_format:
            u, v, values = _sum_repeats(u, v, values)
    u, v = u.astype(np.int64), v.astype(np.int64)
    if len(missing := np.flatnonzero(values != values)):
        raise ValueError(f"entry ({u[missing[0]]}, {v[missing[0]]}) of the matrix is nan")
    values = number_column(values, "the matrix's entries", exact=True, negative=True, infinite=True)
    arcs, _, _ = matrix_arcs(EdgeList(u, v, values), lambda i: f"entry ({u[i]}, {v[i]})")
    if labels is None:
        return replace(arcs, declared=range(matrix.shape[0]))
    names = label_array(labels)
    return replace(arcs, u=names[arcs.u], v=names[arcs.v], declared=labels)


def _sum_repeats(u: NDArray[Any], v: NDArray[Any], values: NDArray[Any]) -> tuple[Any, Any, Any]:
    """As SciPy adds repeated entries, but in a type that cannot wrap, and in a copy."""
    order = np.lexsort((v, u))
    u, v, values = u[order], v[order], values[order]
    starts = np.flatnonzero(np.r_[True, (u[1:] != u[:-1]) | (v[1:] != v[:-1])])
    if len(starts) >= len(u):
        return u, v, values
    if values.dtype.kind in "iu":
        sums = pack_exactly(np.add.reduceat(values.astype(object), starts).tolist())
    elif values.dtype.kind == "b":
        sums = np.logical_or.reduceat(values, starts)
    else:
        sums = np.add.reduceat(values.astype(np.float64), starts)
    return u[starts], v[starts], sums


def from_frame(frame: Any, meaning: str, weight: Any, columns: Any, time: Any) -> EdgeList:
    """The rows of a pandas or Polars frame."""
    names = list(frame.columns)
    if weight is not None and columns is not None:
        raise ValueError("give either weight or columns")
    if weight is not None:
        if weight is not False and weight not in names:
            raise ValueError(f"weight is {weight!r}, but the columns are {names}")
        columns = [*_end_names(names, weight, time), *([] if weight is False else [weight])]
    try:
        choice = choose_columns(names, len(names), columns, time, meaning=meaning, prefix="")
    except ValueError as error:
        if columns is not None:
            raise
        raise ValueError(f"{error}, as in incflow.as_edges(frame, columns='a,b')") from None
    name = None if choice.weight is None else names[choice.weight]
    values = 1 if choice.weight is None else _series(frame, choice.weight)
    if (
        choice.guessed
        and time is None
        and (names_a_time(name) or looks_like_times(np.asarray(values)))
    ):
        raise ValueError(
            f"column {name!r} looks like times, not weights. Use incflow.as_edges(frame, "
            f"time={name!r}) to insert in its order, or weight={name!r} if it does hold weights"
        )
    u, v = (whole_labels(_series(frame, end)) for end in (choice.u, choice.v))
    edges = from_columns(u, v, values, str(name))
    edges = replace(edges, weight_name=None if name is None else plain(name))
    if choice.time is None:
        return edges
    times = _times(_series(frame, choice.time), names[choice.time])
    return in_time_order(replace(edges, time=times))


def _end_names(names: list[Any], weight: Any, time: Any) -> list[Any]:
    others = [name for name in names if weight is False or name != weight]
    others = [name for name in others if name != time]
    u, v = find_ends(others) or (0, 1)
    if len(others) < 2 or (len(others) > 3 and find_ends(others) is None):
        raise ValueError(f"cannot tell which of {names} hold the two ends: give columns")
    return [others[u], others[v]]


def _series(frame: Any, position: int) -> NDArray[Any]:
    is_pandas = hasattr(frame, "iloc")
    series = frame.iloc[:, position] if is_pandas else frame.to_series(position)
    missing = np.asarray(series.isna() if is_pandas else series.is_null())
    if missing.any():
        raise ValueError(f"column {series.name!r} has no value in row {np.argmax(missing)}")
    if is_pandas and getattr(series.dtype, "tz", None) is not None:
        series = series.dt.tz_convert(None)
    if not is_pandas and (series.dtype.is_nested() or str(series.dtype).endswith("Int128")):
        return np.fromiter(series.to_list(), object, len(series))
    return np.asarray(series.to_numpy())


def whole_labels(labels: NDArray[Any]) -> NDArray[Any]:
    """Labels such as 3.0 as the integers that they equal."""
    if (
        labels.dtype.kind == "f"
        and ((np.abs(labels) <= np.float64(2**53)) & (labels == np.floor(labels))).all()
    ):
        return labels.astype(np.int64)
    return labels


def _times(values: NDArray[Any], name: Any) -> NDArray[Any]:
    if values.dtype.kind == "M":
        return values
    if values.dtype.kind == "O" and all(hasattr(x, "isoformat") for x in values):
        return values.astype("M8[us]")
    try:
        return number_column(values, str(name), exact=True, negative=True)
    except TypeError as error:
        raise TypeError(f"{error} or a date; convert text to dates first") from None
