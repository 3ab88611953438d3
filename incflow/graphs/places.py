"""Finds the cells of a raster that a terminal names: as indexes, as a region, or as text."""

from __future__ import annotations

import math
import re
from collections.abc import Set
from typing import Any

import numpy as np

from incflow.graphs.raster import Cell, Raster, cells_where, is_cell, is_inside

_INDEXES = re.compile(r"[(\[]?\s*(-?\d{1,18})\s*[,; ]\s*(-?\d{1,18})\s*[)\]]?")
_COORDINATE = r"([xy])\s*=\s*([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)"
_COORDINATES = re.compile(rf"{_COORDINATE}\s*[,; ]\s*{_COORDINATE}")


def find_cells(raster: Raster, terminal: Any, name: str) -> Cell | set[Cell]:
    """A cell that is kept, or the kept cells of a region, of which there must be one."""
    if isinstance(terminal, Set):
        given = (_cell(raster, member, f"a member of {name}") for member in terminal)
        cells = {cell for cell in given if not math.isnan(raster.values[cell])}
    elif getattr(terminal, "ndim", 0) > 1:
        marks = np.ma.filled(np.asanyarray(terminal), 0)
        if marks.dtype != bool or marks.shape != raster.shape:
            raise ValueError(
                f"{name} is an array of {marks.dtype} with shape {marks.shape}: a region must be "
                f"boolean with the raster's shape {raster.shape}, or a set of cells"
            )
        cells = set(cells_where(marks & ~np.isnan(raster.values)))
    else:
        return find_cell(raster, terminal, name)
    if not cells:
        raise ValueError(f"{name} is a region that has no cell with data and conductance")
    return cells


def _cell(raster: Raster, label: Any, name: str) -> Cell:
    is_listed = isinstance(label, list) or (isinstance(label, np.ndarray) and label.ndim == 1)
    cell = tuple(label) if is_listed else label
    if not is_cell(cell, raster.values.ndim):
        form = "(row, column)" if raster.values.ndim == 2 else "a tuple of three indexes"
        shown = repr(label) if len(repr(label)) < 60 else f"a long {type(label).__name__}"
        raise ValueError(
            f"{name} is {shown}: a cell of this raster is {form}, in integers. A region is a set "
            "of cells or a boolean array"
        )
    cell = tuple(map(int, cell))
    if not is_inside(cell, raster.shape):
        first, last = (0,) * len(cell), tuple(size - 1 for size in raster.shape)
        raise ValueError(f"{name} is {cell}, outside the raster's cells {first} to {last}")
    return cell


def find_cell(raster: Raster, label: Any, name: str) -> Cell:
    """The kept cell with these indexes."""
    cell = _cell(raster, label, name)
    if not math.isnan(raster.values[cell]):
        return cell
    message = f"{name} is the cell {cell}, which is left out as it has no data or no conductance"
    others = np.argwhere(~np.isnan(raster.values))
    if len(others):
        nearest = others[np.argmin(((others - cell) ** 2).sum(axis=1))]
        message += f". The nearest other is {tuple(nearest.tolist())}"
    raise ValueError(message)


def cell_named(raster: Raster, text: str, name: str) -> Cell:
    """The kept cell that is spelled "ROW,COLUMN", or "x=EAST,y=NORTH" in map coordinates."""
    spelled = text.strip().lower()
    if found := _INDEXES.fullmatch(spelled):
        return find_cell(raster, (int(found[1]), int(found[2])), name)
    if not (found := _COORDINATES.fullmatch(spelled)) or found[1] == found[3]:
        raise ValueError(
            f"{name} is {text!r}: name a cell as ROW,COLUMN, counted from 0 at the top left, or by "
            "map coordinates as x=EAST,y=NORTH"
        )
    place = {found[i]: float(found[i + 1].replace(",", ".")) for i in (1, 3)}
    return find_cell(raster, cell_at(raster, place["x"], place["y"], name), name)


def cell_at(raster: Raster, x: float, y: float, name: str) -> Cell:
    """The cell that holds a point of the map. Between two, it is that to the east or north."""
    if raster.extent is None:
        raise ValueError(f"{name} has map coordinates, but the raster has none")
    (rows, columns), (west, east, south, north) = raster.shape, raster.extent
    if not (west <= x <= east and south <= y <= north):
        raise ValueError(
            f"{name} is at x={x:.12g}, y={y:.12g}, outside the map: x runs from {west:.12g} to "
            f"{east:.12g}, and y from {south:.12g} to {north:.12g}"
        )
    return rows - 1 - _index(y - south, north - south, rows), _index(x - west, east - west, columns)


def _index(distance: float, length: float, count: int) -> int:
    return min(math.floor(distance * count / length), count - 1)
