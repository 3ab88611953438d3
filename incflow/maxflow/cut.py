"""A cut of edges, and of vertices where those have capacities."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Set
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from incflow._core.maxflow import Core
from incflow.maxflow._capacities import Column, exact_capacities
from incflow.maxflow._split import SplitCore

# Stands for an infinite capacity in sums of fractions.
_ENDLESS = 2**4096


class _Triple(NamedTuple):
    source_side: set[Any]
    edges: NDArray[np.int32]
    capacity: int | float


class Cut(_Triple):
    """The tuple `(source_side, edges, capacity)`, with `vertices` beside it.

    Without the `edges` and the `vertices`, no flow leaves the source's side.

    Attributes
    ----------
    source_side
        The sources, and the other vertices before the cut.
    edges
        The numbers of the edges that leave that side, but for those that touch `vertices`.
    vertices
        The vertices whose own capacities are part of the cut.
    capacity
        The sum over `edges` and `vertices`.
    """

    vertices: Set[Any] = frozenset()

    def __new__(
        cls,
        source_side: set[Any],
        edges: NDArray[np.int32],
        capacity: int | float,
        vertices: Iterable[Any] = (),
    ) -> Self:
        cut = super().__new__(cls, source_side, edges, capacity)
        cut.vertices = set(vertices)
        return cut

    def _replace(self, /, **changes: Any) -> Self:
        vertices = changes.pop("vertices", self.vertices)
        cut = super()._replace(**changes)
        cut.vertices = set(vertices)
        return cut

    __replace__ = _replace

    def __repr__(self) -> str:
        text = super().__repr__()
        return f"{text[:-1]}, vertices={self.vertices!r})" if self.vertices else text


class NumberedCut(NamedTuple):
    """As `Cut`, by vertex number. `vertices` is None where vertices have no capacities."""

    on_source_side: NDArray[np.bool_]
    edges: NDArray[np.int32]
    capacity: int | float
    vertices: NDArray[np.int32] | None = None


def find_cut(core: Core | SplitCore) -> NumberedCut:
    """Beyond the source's side, it takes each vertex or the edges into it, whichever is less.

    A tie goes to the vertex, so where all capacities are 1 the cut is one of vertices.
    """
    if not isinstance(core, SplitCore):
        return NumberedCut(*core.cut())
    inside, bound = core.exits_cut()
    u, v, columns = core.edges()
    edges = np.flatnonzero(inside[u] != inside[v])
    forth, leaves = Column(*columns[:2]), inside[u[edges]]
    back = Column(*columns[2:]) if len(columns[2]) else forth
    amounts = np.empty(len(edges), object)
    amounts[leaves], amounts[~leaves] = _above(forth, edges[leaves]), _above(back, edges[~leaves])
    heads, is_open = np.where(leaves, v[edges], u[edges]), amounts != 0
    edges, heads, amounts = edges[is_open], heads[is_open], amounts[is_open]

    blocked = np.flatnonzero(~inside[: core.sources])
    border, places = np.unique(np.append(heads, blocked), return_inverse=True)
    places, arriving = places[: len(heads)], np.zeros(len(border), object)
    np.add.at(arriving, places, amounts)
    own = _above(core.vertex_capacities(), border)
    is_cut = (border < core.sources) | ((own <= arriving) & (own < _ENDLESS))
    total = sum(np.where(is_cut, own, arriving))
    inside[blocked] = True
    return NumberedCut(
        inside,
        edges[~is_cut[places]].astype(np.int32),
        int(total) if core.is_whole else min(_float_above(total), bound),
        border[is_cut].astype(np.int32),
    )


def _above(column: Column, rows: NDArray[Any]) -> NDArray[np.object_]:
    """These capacities as ints and fractions. One that was rounded counts as the next float."""
    words, tags = column.words[rows], column.tags[rows] if len(column.tags) else np.zeros_like(rows)
    amounts = exact_capacities(Column(words - (tags < 0), np.maximum(tags, 0)), []).tolist()
    exact = (_ENDLESS if x == math.inf else Fraction(x) if type(x) is float else x for x in amounts)
    return np.fromiter(exact, object, len(amounts))


def _float_above(total: int | Fraction) -> float:
    nearest = float(min(total, sys.float_info.max))
    return math.nextafter(nearest, math.inf) if nearest < total else nearest
