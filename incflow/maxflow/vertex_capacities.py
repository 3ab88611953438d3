"""The argument `vertex_capacity`, checked once for any number of trackers."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from incflow._base.checks import check_label
from incflow._core.labels import Labels
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs import find_vertices
from incflow.graphs.labels import whole_number
from incflow.graphs.objects import is_a
from incflow.graphs.raster import Raster, cells_where
from incflow.maxflow._capacities import Column, Encoder, Words, check_capacities, check_capacity

_NAME = "vertex_capacity"

UNLIMITED = -1


class VertexCapacities(NamedTuple):
    """Capacities as `Encoder` gives them. Nothing changes these, so trackers share them.

    Attributes
    ----------
    entries
        Each label's place in the columns. None gives place 0 to all vertices but the terminals.
    words, tags
        Their last place, `UNLIMITED`, is infinite.
    """

    entries: dict[Any, int] | None
    words: Words
    tags: Words
    unrounded: list[Fraction]


def check_vertex_capacities(given: Any) -> VertexCapacities | None:
    """From one number, or from a mapping or a pandas Series by label."""
    if given is None or isinstance(given, VertexCapacities):
        return given
    if isinstance(given, numbers.Real | Decimal) and not isinstance(given, bool):
        return _encoded({} if _is_unlimited(given) else None, [check_capacity(given, _NAME)], None)
    if not _is_by_label(given):
        raise TypeError(_refusal(given))
    entries: dict[Any, int] = {}
    labels, capacities = list[Any](), list[Any]()
    for label, capacity in given.items():
        check_label(label, f"a key of {_NAME}")
        if label in entries:
            raise ValueError(f"{_NAME} names {label!r} twice")
        if _is_unlimited(capacity):
            entries[label] = UNLIMITED
        else:
            entries[label] = len(labels)
            labels.append(label)
            capacities.append(capacity)
    return _encoded(entries, capacities, labels)


def _is_by_label(given: Any) -> bool:
    return hasattr(given, "items") and getattr(given, "ndim", 1) == 1


def _is_unlimited(capacity: Any) -> bool:
    if isinstance(capacity, Decimal):
        return capacity.is_infinite() and capacity > 0
    return capacity is None or (isinstance(capacity, float | np.floating) and capacity == math.inf)


def check_spelling(entries: dict[Any, int], fresh: Iterable[Any], labels: Labels) -> bool:
    """Whether no key seems meant for one of the `fresh` labels, as "7" for 7. Warns if one does."""
    for label in fresh:
        if isinstance(label, str | int):
            key = whole_number(label) if isinstance(label, str) else _digits(label)
            if key is not None and key in entries and labels.find(key) < 0:
                warn(
                    f"{_NAME} has the key {key!r}, but an edge names {label!r}, which is another "
                    "vertex and has no limit. Give the keys the type of the edges' labels"
                )
                return False
    return True


def _digits(number: int) -> str | None:
    return str(number) if number.bit_length() <= 64 else None  # str refuses very long ones


def _refusal(given: Any) -> str:
    if isinstance(given, str):
        return (
            f"{_NAME} is {given!r}, but only a NetworkX or igraph graph has vertex attributes: "
            "give one number, or a mapping from vertices to numbers"
        )
    shown = repr(given) if np.isscalar(given) else f"of type {type(given).__name__}"
    return (
        f"{_NAME} is {shown}: give one number, or a mapping from vertices to numbers, such as "
        "dict(zip(vertices, capacities))"
    )


def _encoded(
    entries: dict[Any, int] | None, capacities: Any, labels: Sequence[Any] | None
) -> VertexCapacities:
    unrounded: list[Fraction] = []
    encoder = Encoder(1, unrounded)
    try:
        column = encoder.column(check_capacities(capacities, _NAME), _NAME)
    except (OverflowError, TypeError, ValueError) as error:
        raise _by_label(capacities, labels) or error from None
    words, tags = column.words, column.tags if column.tags.size else np.zeros_like(column.words)
    endless = Column(*np.array([encoder.one(math.inf, _NAME)]).T)
    words, tags = np.append(words, endless.words), np.append(tags, endless.tags)
    return VertexCapacities(entries, words, tags, unrounded)


def _by_label(capacities: Any, labels: Sequence[Any] | None) -> Exception | None:
    """The first fault, with its vertex in place of its position."""
    for i, capacity in enumerate(capacities):
        name = _NAME if labels is None else f"{_NAME}[{labels[i]!r}]"
        if isinstance(capacity, float | np.floating) and math.isnan(capacity):
            return ValueError(f"{name} is nan: it must be a number, or inf for no limit")
        try:
            Encoder(1, []).one(check_capacity(capacity, name), name)
        except (OverflowError, TypeError, ValueError) as error:
            return error
    return None


def vertex_capacities_for(
    graph: Any, edges: EdgeList, given: Any, problem: str = "maxflow"
) -> VertexCapacities | None:
    """As `check_vertex_capacities`, for a whole graph and its `edges`.

    `given` may name an attribute of the graph's vertices, or be an array in a raster's shape.
    Every label must be a vertex.
    """
    if given is not None and problem != "maxflow":
        raise ValueError(f"{_NAME} is for problem='maxflow', not {problem!r}")
    if isinstance(given, str):
        return check_vertex_capacities(_attribute(graph, edges, given))
    if edges.raster is not None and _is_array(given):
        return _by_cell(edges.raster, given)
    checked = check_vertex_capacities(given)
    if checked is None or not checked.entries:
        return checked
    found = find_vertices(edges, checked.entries, f"a key of {_NAME}")
    entries: dict[Any, int] = {}
    for label, entry in zip(found, checked.entries.values(), strict=True):
        if label in entries:
            raise ValueError(f"{_NAME} names {label!r} twice")
        entries[label] = entry
    return checked._replace(entries=entries)


def _is_array(given: Any) -> bool:
    is_listed = isinstance(given, list | tuple) and not isinstance(given, VertexCapacities)
    return is_listed or (getattr(given, "ndim", 0) > 0 and not _is_by_label(given))


def _by_cell(raster: Raster, given: Any) -> VertexCapacities:
    """A masked entry is no limit. Those of the cells that are left out may hold anything."""
    array = np.asanyarray(given)
    if array.shape != raster.shape:
        raise ValueError(f"{_NAME} has shape {array.shape}, and the raster {raster.shape}")
    values = np.asarray(array)
    is_limited = ~np.isnan(raster.values) & ~np.ma.getmaskarray(array)
    if values.dtype == object:
        is_limited[is_limited] = [not _is_unlimited(x) for x in values[is_limited]]
    elif values.dtype.kind == "f":
        is_limited &= values != math.inf
    cells = list(cells_where(is_limited))
    return _encoded({cell: i for i, cell in enumerate(cells)}, values[is_limited], cells)


def _attribute(graph: Any, edges: EdgeList, name: str) -> dict[Any, Any]:
    """By label. A vertex without the attribute has no limit."""
    if is_a(graph, "networkx", "Graph"):
        values = {label: record[name] for label, record in graph.nodes.items() if name in record}
        if values:
            return values
        known = {key for record in graph.nodes.values() for key in record}
    elif is_a(graph, "igraph", "Graph"):
        if name in (known := graph.vs.attributes()):
            return dict(zip(edges.declared, graph.vs[name], strict=True))
    else:
        raise TypeError(_refusal(name))
    others = f"theirs are {', '.join(sorted(map(repr, known)))}" if known else "they have none"
    raise ValueError(f"{_NAME} is {name!r}, but no vertex has that attribute: {others}")
