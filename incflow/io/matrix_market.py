"""Reads a square Matrix Market matrix, sparse or dense, as an adjacency matrix or a Laplacian."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.edges import EdgeList
from incflow.graphs.arcs import matrix_arcs
from incflow.graphs.headers import choose_columns
from incflow.io.faults import LineError, shown
from incflow.io.limits import MAX_ROWS
from incflow.io.lines import Lines
from incflow.io.numbered import check_complete, declared_count, excess, undirected, vertex_numbers
from incflow.io.numbers import NumberReader
from incflow.io.options import Options
from incflow.io.table import AS_VALUE, Table

_VALUES_PER_ENTRY = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}


def read_matrix_market(lines: Lines, options: Options) -> EdgeList:
    options.refuse("Matrix Market")
    is_dense, field, is_symmetric = _banner(lines)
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
    absent = 2 * is_dense
    wanted = [x - absent for x in (0, 1, position) if x is not None and x >= absent]
    table = Table(
        lines,
        [(x, AS_VALUE) for x in wanted or [0]],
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
    values = np.ones(size, np.int64)
    if position is not None or is_dense:
        values = NumberReader("entry", options.decimal or "point").read(columns[-1])
    if position is None:
        values = (values != 0).astype(np.int64)

    entries = EdgeList(u, v, values, declared=range(1, count + 1))
    arcs, rows, is_laplacian = matrix_arcs(entries, lambda row: f"line {places[row]}")
    kind = (
        "Laplacian or admittance matrix, diagonal left out" if is_laplacian else "adjacency matrix"
    )
    arcs = replace(arcs, description=f"Matrix Market {kind}")
    if not is_symmetric:
        return undirected(arcs, places[rows], options)
    _check_one_triangle(arcs, places[rows])
    return replace(arcs, description=f"{arcs.description}, symmetric")


def _banner(lines: Lines) -> tuple[bool, str, bool]:
    """Whether the matrix is dense, its field, and whether only one triangle is listed."""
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
            line, f"{shown(text)} is not like '%%MatrixMarket matrix coordinate real symmetric'"
        )
    if words[4] == "skew-symmetric" or words[3:] == ["complex", "hermitian"]:
        raise LineError(line, f"a {words[4]} matrix has opposite weights in the two directions")
    return words[2] == "array", words[3].removeprefix("unsigned-"), words[4] != "general"


def _value_position(options: Options, width: int) -> int | None:
    if options.columns is not None:
        choice = choose_columns(None, width, options.columns, None)
        if (choice.u, choice.v) != (0, 1) or choice.weight in (0, 1):
            raise ValueError("for a Matrix Market file, --columns is 1,2 or 1,2,3 or 1,2,4")
        return choice.weight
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


def _check_one_triangle(edges: EdgeList, lines: NDArray[Any]) -> None:
    u, v = edges.u, edges.v
    above, below = np.flatnonzero(u < v), u > v
    if len(above) and below.any():
        twice = np.isin(u[above] << 32 | v[above], v[below] << 32 | u[below])
        for row in above[twice][:1]:
            raise LineError(
                lines[row],
                f"both ({u[row]}, {v[row]}) and ({v[row]}, {u[row]}) are listed, but a symmetric "
                "file lists one triangle. If it lists both, change its first line to 'general'",
            )
