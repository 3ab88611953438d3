"""The argument `vertex_capacity`, checked once for any number of trackers."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from incflow._base.checks import check_label
from incflow.edges import EdgeList
from incflow.graphs import find_vertices
from incflow.graphs.objects import is_a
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
    if not hasattr(given, "items") or getattr(given, "ndim", 1) != 1:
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


def _is_unlimited(capacity: Any) -> bool:
    return capacity is None or (isinstance(capacity, float) and capacity == math.inf)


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
    entries: dict[Any, int] | None, capacities: list[Any], labels: list[Any] | None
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


def _by_label(capacities: list[Any], labels: list[Any] | None) -> Exception | None:
    """The first fault, with its vertex in place of its position."""
    for i, capacity in enumerate(capacities):
        name = _NAME if labels is None else f"{_NAME}[{labels[i]!r}]"
        try:
            Encoder(1, []).one(check_capacity(capacity, name), name)
        except (OverflowError, TypeError, ValueError) as error:
            return error
    return None


def vertex_capacities_for(
    graph: Any, edges: EdgeList, given: Any, problem: str = "maxflow"
) -> VertexCapacities | None:
    """As `check_vertex_capacities`, for a whole graph and its `edges`.

    `given` may name an attribute of the graph's vertices. Every label must be one of them.
    """
    if given is not None and problem != "maxflow":
        raise ValueError(f"{_NAME} is for problem='maxflow', not {problem!r}")
    if isinstance(given, str):
        return check_vertex_capacities(_attribute(graph, edges, given))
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
