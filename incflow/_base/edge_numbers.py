"""Checks the numbers by which a change names its edges."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class UnknownEdgeError(ValueError, IndexError):
    """No edge has this number."""


def edge_number(edge: Any, count: int, name: str = "edge") -> int:
    """`edge` as an int from 0 to `count - 1`. A bool is refused: it would come from a mask."""
    if isinstance(edge, bool) or not isinstance(edge, numbers.Integral):
        raise TypeError(f"{name} is {edge!r}: it must be the number that add_edge returned")
    if not 0 <= (number := int(edge)) < count:
        known = f"the edges are numbered from 0 to {count - 1}" if count else "there is no edge yet"
        raise UnknownEdgeError(f"{name} is {number}: {known}")
    return number


def edge_numbers(edges: Any, count: int) -> NDArray[np.int64]:
    """A checked copy of a column of edge numbers, without dimensions if it is one number."""
    if isinstance(edges, np.ma.MaskedArray) and edges.mask.any():
        raise ValueError(f"edges[{np.flatnonzero(edges.mask)[0]}] is masked: it has no value")
    if hasattr(edges, "__array__"):
        edges = np.asarray(edges)
        if edges.ndim > 1:
            raise ValueError(f"edges has shape {edges.shape}: it must have one dimension")
        if edges.dtype.kind in "iu" and ((edges >= 0) & (edges < count)).all():
            return np.array(edges, np.int64)
        edges = edges.tolist()
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        return np.array(edge_number(edges, count, "edges"), np.int64)
    return np.array([edge_number(e, count, f"edges[{i}]") for i, e in enumerate(edges)], np.int64)
