"""A solved problem's edges and vertices as tables, in the input's own terms."""

from __future__ import annotations

from collections.abc import Container, Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from incflow._streams.rows import Rows
from incflow.cli.problems import MaxFlow, Problem
from incflow.cli.tables import Table
from incflow.trace import join_columns

if TYPE_CHECKING:
    from incflow.maxflow import Cut


def flow_table(problem: Problem) -> Table:
    rows, edges = problem.network.present()
    return _edge_table(rows, problem.question.weight_name) | {"flow": problem.solver.flow()[edges]}


def vertex_table(problem: Problem, *columns: str) -> Table:
    """The vertices that are present, with `columns` or else all. A cell has a row and a column."""
    table: Table = problem.solver.vertex_table()
    if problem.has_departures:  # the tracker may remember vertices whose edges have left
        table = _rows_of(table, problem.present_vertices(problem.network.present()[0]))
    labels = table.pop("vertex")
    table = {name: _plain_numbers(table[name]) for name in columns or table}
    if problem.edges.raster is None:
        return {"vertex": labels} | table
    row, column = np.array(labels.tolist()).T
    return {"row": row, "column": column} | table


def cut_tables(problem: Problem) -> list[Table]:
    """The cut's edges and, if vertices have capacities, then its vertices."""
    assert isinstance(problem, MaxFlow)
    tables = [_cut_edges(problem, problem.cut)]
    if problem.options.vertex_capacity is not None:
        table = _rows_of(problem.solver.vertex_table(), problem.cut.vertices)
        tables.append({"vertex": table["vertex"], "capacity": _plain_numbers(table["capacity"])})
    return tables


def _rows_of(table: Table, vertices: Container[Hashable]) -> Table:
    is_kept = np.array([label in vertices for label in table["vertex"].tolist()], bool)
    return {name: column[is_kept] for name, column in table.items()}


def _edge_table(rows: Rows, weight_name: str) -> Table:
    table = {"edge": rows.number, "u": rows.u, "v": rows.v, "time": rows.time}
    columns = {name: column for name, column in table.items() if column is not None}
    for name, weights in (weight_name, rows.weight), ("reverse_capacity", rows.reverse):
        if weights is not None:
            columns[name] = _plain_numbers(np.asarray(weights))
    return columns


def _plain_numbers(column: NDArray[Any]) -> NDArray[Any]:
    """Fractions become the nearest floats."""
    if column.dtype != object:
        return column
    return np.array([x if isinstance(x, int) else float(x) for x in column], object)


def _cut_edges(problem: Problem, cut: Cut) -> Table:
    """An arc is listed in the direction in which it leaves the source's side."""
    rows, edges = problem.network.present()
    table = _edge_table(rows[np.isin(edges, cut.edges)], "capacity")
    if (reverse := table.pop("reverse_capacity", None)) is not None:
        u, v, forward = table["u"], table["v"], table["capacity"]
        leaves = np.array([label in cut.source_side for label in u.tolist()], bool)
        picks = np.arange(len(u)) + np.where(leaves, 0, len(u))
        for name, both in {"u": (u, v), "v": (v, u), "capacity": (forward, reverse)}.items():
            table[name] = join_columns(both)[picks]
    return table
