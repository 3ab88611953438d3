"""Adjacency matrices and Laplacians as arcs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.columns import pack_exactly
from incflow.edges import Weights
from incflow.graphs.labels import label_array
from incflow.graphs.request import Request
from incflow.graphs.table import Kind, Table, Values, fixed_table
from incflow.graphs.values import Naming, WeightReader


def is_adjacency(frame: Any) -> bool:
    """Whether rows and columns have the same labels, and not just pandas' default numbers."""
    size = len(frame)
    if frame.shape != (size, size) or set(frame.index) != set(frame.columns) or size < 2:
        return False
    if size > 3 or list(frame.columns) != list(range(size)):
        return True
    values = frame.to_numpy()
    return bool((values == values.T).all() and not values.diagonal().any())


def is_dense(graph: Any) -> bool:
    return isinstance(graph, np.ndarray) and graph.ndim == 2 and len(graph) == graph.shape[1] > 3


def from_matrix(matrix: Any, request: Request, labels: Sequence[Any] | None = None) -> Table:
    """A sparse or dense matrix. As in SciPy's graphs, a masked entry is no arc."""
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

    def place(row: int) -> str:
        return f"entry ({u[row]}, {v[row]})"

    for row in np.flatnonzero(values != values)[:1]:
        raise ValueError(f"{place(row)} of the matrix is nan")
    signed = WeightReader(request, signed=True).read(Values.whole(values), Naming("weight", place))
    rows, weights, _ = matrix_arcs(u, v, signed, place)
    if labels is None:
        declared = range(matrix.shape[0])
        return fixed_table(u[rows], v[rows], weights, kind=Kind.MATRIX, declared=declared)
    names = label_array(labels)
    return fixed_table(names[u[rows]], names[v[rows]], weights, kind=Kind.MATRIX, declared=labels)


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
        try:
            with np.errstate(over="raise"):
                sums = np.add.reduceat(values.astype(np.result_type(values, np.float64)), starts)
        except FloatingPointError:
            raise ValueError("repeated entries add up beyond a float's range") from None
    return u[starts], v[starts], sums


def matrix_arcs(
    u: NDArray[Any], v: NDArray[Any], entries: Weights, place: Callable[[int], str]
) -> tuple[NDArray[np.intp], Weights, bool]:
    """Which entries are arcs, their weights, and whether the matrix is a Laplacian.

    Zeros are no arcs. In a Laplacian or admittance matrix the entries off the diagonal have one
    sign, and each of their vertices has the other sign on the diagonal. Any other negative entry
    raises ValueError, at `place(row)`.
    """
    value = entries.values
    negative, positive, diagonal = value < 0, value > 0, u == v
    if not negative.any():
        rows = np.flatnonzero(positive)
        return rows, entries[rows], False
    for off, on in (negative, positive), (positive, negative):
        rows = np.flatnonzero(off)
        if len(rows) and not (off & diagonal).any() and not (on & ~diagonal).any():
            held = u[on]
            if np.isin(u[rows], held).all() and np.isin(v[rows], held).all():
                return rows, Weights(np.abs(value[rows]), entries[rows].exact), True
    row = int(np.argmax(negative))
    why = "the matrix lacks a Laplacian's diagonal"
    if (negative & ~diagonal).any() and (positive & ~diagonal).any():
        other = int(np.argmax(positive & ~diagonal))
        row = int(np.argmax(negative & ~diagonal))
        why = f"the matrix is no Laplacian, since {place(other)} holds {value[other]}"
    raise ValueError(f"{place(row)}: the weight {value[row]} is negative, and {why}")
