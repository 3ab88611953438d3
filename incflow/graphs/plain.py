"""Edges in Python's and NumPy's own containers, whose shape must tell rows from columns."""

from __future__ import annotations

import numbers
import os
from collections.abc import (
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    Sequence,
    Set,
    ValuesView,
)
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts
from incflow._base.columns import broadcast, number_column
from incflow.edges import Weights
from incflow.errors import warn
from incflow.graphs import frames
from incflow.graphs.labels import label_array, table_labels, whole_labels
from incflow.graphs.names import Sureness, looks_like_keys, meaning_of
from incflow.graphs.objects import from_attributes, is_a
from incflow.graphs.request import Request
from incflow.graphs.table import Kind, Table, Values, fixed_table
from incflow.graphs.values import Naming, WeightReader
from incflow.graphs.vertices import ALL_INTEGERS, FOR_CELLS

_SEQUENCES = Sequence, Iterator, KeysView, ValuesView


def from_plain(graph: Any, request: Request) -> Table:
    """A tuple holds columns, and a list of tuples rows. Otherwise the shape must decide."""
    if isinstance(graph, str | bytes | os.PathLike):
        raise TypeError(f"graph is {graph!r}: to read a file, pass incflow.read_edges(path)")
    is_mapping = isinstance(graph, Mapping) and not isinstance(graph, Set)
    if is_mapping or not isinstance(graph, Iterable):
        raise TypeError(
            f"graph is a {type(graph).__name__}: it must be (u, v) or (u, v, weight) arrays, an "
            "EdgeList, a Raster, a NetworkX or igraph graph, a SciPy sparse matrix or a data frame"
        )
    if isinstance(graph, tuple) and len(graph) in (2, 3) and not _are_records(graph):
        return _from_tuple(graph, request)
    if isinstance(graph, np.ndarray) and graph.dtype.names:
        return _from_structured(graph, request)
    if isinstance(graph, np.ndarray) and graph.ndim > 2:
        raise ValueError(f"graph has shape {graph.shape}, unlike a table or matrix. {FOR_CELLS}")
    if isinstance(graph, np.ndarray) and graph.ndim == 2:
        return _from_array(graph, request)
    items = list(graph)
    if items and _are_records(items):
        return _from_records(items)
    if items and all(type(x) is tuple and len(x) == 4 and isinstance(x[3], Mapping) for x in items):
        items = [(u, v, attributes) for u, v, _key, attributes in items]
    widths = {len(x) if isinstance(x, Sequence | np.ndarray) else -1 for x in items}
    fits_rows = widths <= {2, 3} and not any(isinstance(x, str | bytes) for x in items)
    if len(items) in (2, 3) and not (fits_rows and all(isinstance(x, tuple) for x in items)):
        if fits_rows and not all(isinstance(x, np.ndarray) for x in items):
            raise _rows_or_columns()
        if not isinstance(items[0], str | bytes) and isinstance(items[0], Iterable):
            return _from_columns(request, *items)
    if not fits_rows:
        raise ValueError("graph must hold (u, v) or (u, v, weight), as columns or in each row")
    table = _from_rows(items, request)
    if request.weight is None and table.fixed is not None:
        u, v, third = table.fixed
        if looks_like_keys(u, v, third.values):
            warn(
                "the third entries are taken as weights, though they count parallel edges from 0, "
                "as the keys of a NetworkX multigraph do. Pass the graph itself, or give "
                "weight=False"
            )
    return table


def from_edge_view(view: Any, request: Request) -> Table:
    """NetworkX's `graph.edges`, where a multigraph's third entry is a key, and no weight."""
    views = "networkx.classes.reportviews"
    has_keys = is_a(view, views, "OutMultiEdgeView") or getattr(view, "keys", None) is True
    rows = [(*row[:2], *row[2 + has_keys :]) for row in view]
    names = "EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView"
    kind = Kind.EDGES if is_a(view, views, *names) else Kind.DIRECTED_ROWS
    if isinstance(name := getattr(view, "_data", None), str) and meaning_of(name)[0]:
        rows = [(u, v, {name: value}) for u, v, value in rows]  # as of edges(data="resistance")
    return replace(_from_rows(rows, request), kind=kind)


def _are_records(items: Sequence[Any]) -> bool:
    """Whether all are dictionaries, or tuples with the same named fields."""
    if hasattr(items[0], "_fields"):
        return all(getattr(x, "_fields", None) == items[0]._fields for x in items)
    return all(isinstance(x, Mapping) for x in items)


def _from_records(items: list[Any]) -> Table:
    if isinstance(items[0], Mapping):
        return frames.from_records(items)
    return _with_any_integer(frames.from_rows(items[0]._fields, items))


def _from_structured(array: NDArray[Any], request: Request) -> Table:
    names = array.dtype.names or ()
    if names in (("f0", "f1"), ("f0", "f1", "f2")):
        return _from_columns(request, *(array[name] for name in names))
    return _with_any_integer(frames.from_structured(array))


def _with_any_integer(table: Table) -> Table:
    """Records are as bare as columns, unless they come from a frame."""
    is_frame = table.heading.name(0).lower() == "index"
    return table if is_frame else replace(table, declared=ALL_INTEGERS)


def _from_tuple(graph: tuple[Any, ...], request: Request) -> Table:
    columns = graph[:2] if len(graph) == 3 and graph[2] is None else graph
    could_be_rows = all(
        isinstance(row, tuple)
        and len(row) in (2, 3)
        and all(isinstance(x, numbers.Real | Decimal | Mapping) for x in row[2:])
        for row in graph
    )
    advice = "Pass a list of tuples for an edge in each, or a tuple of lists for columns"
    try:
        table = _from_columns(request, *columns)
    except (TypeError, ValueError) as error:
        if not could_be_rows:
            raise
        raise type(error)(f"{error}, since a tuple holds columns. {advice}") from None
    if could_be_rows and graph != tuple(zip(*graph, strict=False)):
        warn(
            f"graph is read as the columns (u, v{', weight' * (len(graph) == 3)}), though its "
            f"{len(graph)} tuples could be rows, each an edge. {advice}"
        )
    return table


def _from_array(array: NDArray[Any], request: Request) -> Table:
    for row, column in np.argwhere(np.ma.getmaskarray(array))[:1] if np.ma.isMA(array) else ():
        raise ValueError(f"graph[{row}, {column}] is masked: it has no value. {FOR_CELLS}")
    array = np.asarray(array)
    fits_columns, fits_rows = (size in (2, 3) for size in array.shape)
    if fits_rows and fits_columns:
        raise _rows_or_columns()
    if not fits_rows and not fits_columns:
        raise ValueError(
            f"graph has shape {array.shape}: it needs 2 or 3 columns, or to be square. {FOR_CELLS}"
        )
    u, v, *rest = array.T if fits_rows else array
    ends = table_labels(u, v) if array.dtype == object else (whole_labels(u), whole_labels(v))
    return replace(_from_columns(request, *ends, *rest), loose_labels=array.dtype == object)


def _rows_or_columns() -> ValueError:
    return ValueError(
        "graph could hold an edge in each row or in each column: pass a tuple of columns "
        "(u, v, weight), or a list of tuples with one edge each"
    )


def _from_rows(rows: list[Any], request: Request) -> Table:
    u, v = [row[0] for row in rows], [row[1] for row in rows]
    if not any(len(row) == 3 and isinstance(row[2], Mapping) for row in rows):
        return _from_columns(request, u, v, [row[2] if len(row) == 3 else 1 for row in rows])
    thirds = [row[2] if len(row) == 3 else {} for row in rows]
    records = [x if isinstance(x, Mapping) else {"weight": x} for x in thirds]
    return from_attributes(label_array(u), label_array(v), records, request)


def _from_columns(request: Request, u: Any, v: Any, weight: Any = 1) -> Table:
    weights = weights_of_column(weight, request)
    is_open = request.problem == "resistance" and not request.weights and request.weight is None
    if is_open and _names_a_resistance(name := getattr(weight, "name", None)):
        # Its inverse would have the same name.
        warn(
            f"the column {name!r} is taken as conductances. Give weights='resistance' to invert "
            "it, or weights='conductance' to confirm"
        )
    tails, heads, (values,) = broadcast(u, v, {"weight": weights.values})
    exact = weights.exact
    if exact is not None and not weights.values.ndim:
        exact = exact[np.zeros(len(values), np.intp)]
    ends = label_array(tails), label_array(heads)
    is_frame = all(is_a(x, "pandas", "Series") or is_a(x, "polars", "Series") for x in (u, v))
    if is_frame and ends[0].dtype != ends[1].dtype:
        ends = table_labels(*ends)
    return fixed_table(*ends, Weights(values, exact), declared=ALL_INTEGERS, loose_labels=is_frame)


def _names_a_resistance(name: Any) -> bool:
    meaning, sureness = meaning_of(name)
    return meaning == "resistance" and sureness <= Sureness.LETTER


def weights_of_column(column: Any, request: Request) -> Weights:
    """Checked weights. One value for every edge comes back without dimensions."""
    if isinstance(column, Amounts):
        return Weights(column.floats().copy(), column)
    reader, naming = WeightReader(request), Naming("weight")
    if hasattr(column, "__array__") and not np.ma.is_masked(column):
        if (array := np.asarray(column)).ndim == 1:
            return reader.read(Values.whole(array), naming)
    elif isinstance(column, _SEQUENCES) and not isinstance(column, str | bytes):
        return reader.of_items(list(column), naming)
    value = number_column(column, "weight", exact=True, infinite=True)
    single = column[()] if isinstance(column, np.ndarray) else column
    return Weights(value, reader.of_items([single], naming).exact)
