"""Reads a square Matrix Market matrix, sparse or dense, as an adjacency matrix or a Laplacian."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.edges import EdgeList, Weights
from incflow.graphs.assembly import edges_of
from incflow.graphs.cells import AS_AMOUNT, AS_VALUE
from incflow.graphs.faults import LineError, shown
from incflow.graphs.matrices import matrix_arcs
from incflow.graphs.names import find_column
from incflow.graphs.table import Kind, fixed_table
from incflow.io.limits import MAX_ROWS
from incflow.io.lines import Lines
from incflow.io.numbered import (
    NOT_FOR_NUMBERED,
    check_complete,
    declared_count,
    excess,
    number_reader,
    vertex_numbers,
)
from incflow.io.options import Options
from incflow.io.rows import RowReader

_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}


def read_matrix_market(lines: Lines, options: Options) -> EdgeList:
    options.refuse("Matrix Market", *NOT_FOR_NUMBERED)
    is_dense, field, symmetry = _banner(lines)
    is_symmetric = symmetry != "general"
    line, text = lines.first(b"%") or (lines.number, b"")
    sizes = text.split(None, 3)
    if len(sizes) != 3 - is_dense:
        raise LineError(line, f"{shown(text)} is not 'ROWS COLUMNS{' ENTRIES' * (not is_dense)}'")
    count, other = (declared_count(line, size, "vertices") for size in sizes[:2])
    if count != other:
        raise LineError(line, f"the matrix is {count} by {other}, and a graph's must be square")
    if is_dense:
        size = count * (count + 1) // 2 if is_symmetric else count**2
        if size > MAX_ROWS:
            raise LineError(line, f"the header claims {size} entries, and the limit is {MAX_ROWS}")
    else:
        size = declared_count(line, sizes[2], "entries")
    lines.skip_through(line)

    width = 2 + _VALUES_PER_ENTRY[field]
    position = _value_position(options, width)
    if symmetry == "hermitian" and position == 3:
        raise ValueError(
            "the imaginary part of a hermitian matrix has opposite weights in the two directions. "
            "--columns 1,2,3 takes its real part"
        )
    absent = 2 * is_dense
    wanted = [x - absent for x in (0, 1, position) if x is not None and x >= absent]
    table = RowReader(
        lines,
        [(x, AS_VALUE if x + absent < 2 else AS_AMOUNT) for x in wanted or [0]],
        (width - absent, width - absent),
        comments="%",
        advice=f" as in a {field} matrix",
    )
    columns = table.read(size, excess(size, "entries"))
    places = columns[0].lines
    check_complete(len(places), size, "entries")
    if is_dense:
        u, v = _dense_positions(count, is_symmetric)
    else:
        u, v = (vertex_numbers(cells, count) for cells in columns[:2])
    entries = Weights(np.ones(size, np.int64))
    if position is not None or is_dense:
        entries = number_reader("entry", options).weights(columns[-1], signed=True)
    if position is None:
        entries = Weights((entries.values != 0).astype(np.int64))

    rows, weights, is_laplacian = matrix_arcs(u, v, entries, lambda row: f"line {places[row]}")
    u, v, places = u[rows], v[rows], places[rows]
    if is_symmetric:
        _check_one_triangle(u, v, places)
    kind = (
        "Laplacian or admittance matrix, diagonal left out" if is_laplacian else "adjacency matrix"
    )
    arcs = fixed_table(
        u,
        v,
        weights,
        kind=Kind.EDGES if is_symmetric else Kind.MATRIX,
        lines=places,
        description=f"Matrix Market {kind}{', symmetric' * is_symmetric}",
        declared=range(1, count + 1),
    )
    return edges_of(arcs, replace(options, columns=None))


def _banner(lines: Lines) -> tuple[bool, str, str]:
    """Whether the matrix is dense, its field, and its symmetry."""
    line, text = lines.first(b"") or (lines.number, b"")
    words = text[:200].decode(errors="replace").lower().lstrip("% ").split()
    if (
        len(words) != 5
        or words[:2] != ["matrixmarket", "matrix"]
        or words[2] not in ("coordinate", "array")
        or words[3].removeprefix("unsigned-") not in _VALUES_PER_ENTRY
        or words[2:4] == ["array", "pattern"]
        or words[4] not in ("general", "symmetric", "skew-symmetric", "hermitian")
    ):
        raise LineError(
            line,
            f"{shown(text)} is no Matrix Market banner, such as "
            "'%%MatrixMarket matrix coordinate real symmetric'",
        )
    if words[4] == "skew-symmetric":
        raise LineError(line, f"a {words[4]} matrix has opposite weights in the two directions")
    return words[2] == "array", words[3].removeprefix("unsigned-"), words[4]


def _value_position(options: Options, width: int) -> int | None:
    if options.columns is not None:
        u, v, *rest = (find_column(x, None, width, "--columns") for x in options.columns)
        if (u, v) != (0, 1) or rest in ([0], [1]):
            raise ValueError("for a Matrix Market file, --columns is 1,2 or 1,2,3 or 1,2,4")
        return rest[0] if rest else None
    if width == 4:
        raise ValueError(
            "the matrix is complex: --columns 1,2,3 takes its real part, and --columns 1,2,4 its "
            "imaginary part"
        )
    return 2 if width == 3 else None


def _dense_positions(count: int, is_symmetric: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """Entries go down each column in turn, from the diagonal if the matrix is symmetric."""
    column, row = (
        np.triu_indices(count) if is_symmetric else np.divmod(np.arange(count**2), count or 1)
    )
    return row.astype(np.int64) + 1, column.astype(np.int64) + 1


def _check_one_triangle(u: NDArray[Any], v: NDArray[Any], lines: NDArray[Any]) -> None:
    above, below = np.flatnonzero(u < v), u > v
    if len(above) and below.any():
        twice = np.isin(u[above] << 32 | v[above], v[below] << 32 | u[below])
        for row in above[twice][:1]:
            raise LineError(
                lines[row],
                f"both ({u[row]}, {v[row]}) and ({v[row]}, {u[row]}) are listed, but a symmetric "
                "file lists one triangle. If it lists both, change its first line to 'general'",
            )
