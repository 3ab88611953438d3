"""Reads the focal regions of a raster: a raster of their numbers, or a list of points."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from incflow.graphs.cells import AS_VALUE
from incflow.graphs.faults import LineError
from incflow.graphs.numbers import NumberReader
from incflow.graphs.places import cell_at
from incflow.graphs.raster import Cell, Raster
from incflow.io.esri import read_cells
from incflow.io.layout import Layout, find_layout
from incflow.io.lines import Lines
from incflow.io.opening import Source
from incflow.io.options import Options
from incflow.io.rows import RowReader, fields_count
from incflow.io.signatures import read_banner
from incflow.io.vertex_cells import CellColumns, open_table

_WHOLE = "a region's number must be a positive whole number"


def read_regions(
    path: Source, raster: Raster, *, encoding: str | None = None, decimal: str | None = None
) -> dict[int, set[Cell]]:
    """The cells of each region, as `Raster.regions` gives them.

    The file is an ESRI ASCII raster of region numbers on the same map, or has rows of a number and
    the map coordinates x and y of one of its cells.
    """
    if not isinstance(raster, Raster) or raster.values.ndim != 2:
        raise TypeError(f"raster is {raster!r}: it must be a Raster of 2 dimensions")
    options = Options(encoding=encoding, decimal=decimal)
    with open_table(path, options, "regions that are no ESRI ASCII raster") as lines:
        return regions_in(lines, raster, options)


def regions_in(lines: Lines, raster: Raster, options: Options) -> dict[int, set[Cell]]:
    """As `read_regions`, for a file that is open."""
    read = _from_raster if read_banner(lines).is_raster else _from_points
    if not (regions := raster.regions(read(lines, raster, options))):
        raise ValueError("it has no region on a cell with data and conductance")
    return regions


def _from_raster(lines: Lines, raster: Raster, options: Options) -> NDArray[np.float64]:
    header, numbers, places = read_cells(lines, options)
    if header.shape != raster.shape:
        sizes = (" by ".join(map(str, shape)) for shape in (header.shape, raster.shape))
        raise ValueError("it has {} cells, and the raster {}".format(*sizes))
    shift = np.abs(np.subtract(header.extent, raster.extent or header.extent)).max()
    if shift > min(header.cell_size) / 2:
        raise ValueError(
            f"its sides (west, east, south, north) are at {header.extent}, and the raster's at "
            f"{raster.extent}: the two must cover the same ground"
        )
    for cell in np.flatnonzero((numbers > 0) & ~_are_whole(numbers))[:1]:
        raise LineError(places[cell], f"a cell is {numbers.flat[cell]}: {_WHOLE}")
    return numbers


def _are_whole(numbers: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.equal(numbers, np.floor(np.minimum(numbers, 2**53)))


def _from_points(lines: Lines, raster: Raster, options: Options) -> NDArray[np.float64]:
    if lines.first(b"#%") is None:
        raise ValueError("it holds no regions")
    layout = find_layout(lines, options, ())
    line = layout.rows[0][0]
    if (positions := _positions(layout)) is None:
        count = fields_count(layout.width)
        raise LineError(line, f"it has {count}, not a region's number, x and y")
    lines.skip_through(line - 1)
    table = RowReader(
        lines,
        [(position, AS_VALUE) for position in positions],
        (layout.width if layout.delimiter == " " else max(positions) + 1, layout.width),
        delimiter=layout.delimiter,
        comments=layout.comments,
    )
    cells = table.read()
    ids, xs, ys = (
        NumberReader(what, options.decimal, layout.delimiter).read(column).tolist()
        for what, column in zip(("region", "x", "y"), cells, strict=True)
    )
    numbers = np.zeros(raster.shape)
    for line, number, x, y in zip(cells[0].lines.tolist(), ids, xs, ys, strict=True):
        if not 0 < number <= 2**53 or number != math.floor(number):
            raise LineError(line, f"the region is {number}: {_WHOLE}")
        try:
            cell = cell_at(raster, x, y, f"region {number:.0f}")
        except (ValueError, OverflowError) as error:
            raise LineError(line, str(error)) from None
        if numbers[cell] not in (0, number):
            message = f"the regions {numbers[cell]:.0f} and {number:.0f} share the cell {cell}"
            raise LineError(line, message)
        numbers[cell] = number
    return numbers


def _positions(layout: Layout) -> list[int] | None:
    """The columns of the number, x and y: the only three in that order, or as a header has them."""
    names = layout.names or ()
    if (columns := CellColumns.among(names)) is None:
        return [0, 1, 2] if layout.width == 3 else None
    if not columns.are_coordinates:
        raise ValueError("its header names rows and columns, but points are map coordinates")
    number = columns.region(names)
    return None if number is None else [number, columns.first, columns.second]
