"""Reads and writes ESRI ASCII rasters: a header, and then the cells row by row from the north."""

from __future__ import annotations

import contextlib
import gzip
import math
import os
import re
import sys
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from incflow._base.files import atomic_write
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs.cells import AS_VALUE, COMMA, COMMA_OR_GROUP, INTEGER, TEXT, Cells, decoded
from incflow.graphs.convert import convert
from incflow.graphs.faults import LineError
from incflow.graphs.numbers import NumberReader
from incflow.graphs.raster import MEANINGS, Raster, is_nodata
from incflow.io.esri_header import DEFAULT_NODATA, KEYS, NODATA, Header, read_header, to_float
from incflow.io.lines import Lines
from incflow.io.numbered import NOT_FOR_NUMBERED, check_complete, excess
from incflow.io.options import Options
from incflow.io.rows import RowReader

_KIND = "raster (ESRI ASCII)"


def read_esri(lines: Lines, options: Options) -> EdgeList:
    options.refuse(_KIND, "columns", "labels", "arcs", *NOT_FOR_NUMBERED)
    if options.weight in MEANINGS:
        raise ValueError(f"--weight names a column: for a raster, give --weights {options.weight}")
    if options.weight is not False:
        options.refuse(_KIND, "weight")
    header, values, places = read_cells(lines, options)
    for cell in np.flatnonzero(values < 0)[:1]:
        raise LineError(
            places[cell],
            f"the cell {values.flat[cell]:.10g} is negative. If it stands for no data, say so in "
            f"the header, whose {NODATA} is {header.entries.get(NODATA, 'missing')}",
        )
    if not math.isclose(*header.cell_size, rel_tol=0.01):
        dx, dy = header.cell_size
        warn(f"the cells are {dx:g} wide and {dy:g} high, but count as squares: resample the map")
    weights = options.weights or _assumed_weights(options)
    raster = Raster(values, weights=weights, neighbours=options.neighbours, average=options.average)
    vars(raster).update(header=header.entries, extent=header.extent)
    edges = convert(raster, options)
    return replace(edges, description=f"ESRI ASCII raster of {edges.description}")


def _assumed_weights(options: Options) -> str:
    are_capacities = options.problem in ("maxflow", "pnorm")
    if options.weight is not False:
        guess = "capacities, like conductances" if are_capacities else "resistances"
        warn(
            f"a raster does not say what its cells are, and they are taken as {guess}. Say which "
            "with --weights resistance or --weights conductance"
        )
    return "conductance" if are_capacities else "resistance"


def read_cells(lines: Lines, options: Options) -> tuple[Header, NDArray[np.float64], NDArray[Any]]:
    """The header, the cells with NaN for no data, and the line of each cell in order."""
    header = read_header(lines)
    count, delimiter = math.prod(header.shape), _delimiter(lines, header)
    table = RowReader(lines, [(0, AS_VALUE)], None, delimiter=delimiter, comments="#%")
    # Reading on past the declared size shows which row is too long.
    (cells,) = table.read(2 * count, f"the header declares {count} cells, and far more follow")
    _check_rows(cells, *header.shape)

    code = header.entries.get(NODATA, DEFAULT_NODATA)
    is_missing = _clear_missing(cells, code)
    reader = NumberReader("cell", options.decimal or _decimal_mark(cells, header), delimiter)
    try:
        values = reader.read(cells).astype(np.float64)
    except OverflowError:
        raise ValueError("a cell is beyond the range of a float") from None
    values[is_missing | _are_code(values, code)] = math.nan
    return header, values.reshape(header.shape), cells.lines


def _delimiter(lines: Lines, header: Header) -> str:
    """Spaces, unless the file has been through a spreadsheet or the like."""
    _, row = lines.first(b"#%") or (0, b"")
    if b";" in row:
        return ";"
    columns = header.shape[1]
    is_full = len(row.split()) != columns == row.count(b",") + 1
    is_listed = header.delimiter == "," or is_full or re.search(rb",\s", row)
    return "," if is_listed and b"," in row else " "


def _check_rows(cells: Cells, rows: int, columns: int) -> None:
    """A row may run over many lines, but where a line is a row it must have the right length."""
    starts = np.flatnonzero(np.diff(cells.lines, prepend=np.uint32(0)))
    lengths, count = np.diff(starts, append=len(cells)), rows * columns
    is_whole = lengths == columns
    has_a_line_each = len(starts) == rows and is_whole.any()
    if has_a_line_each or (len(cells) != count and 2 * is_whole.sum() > len(starts)):
        for odd in np.flatnonzero(~is_whole)[:1]:
            message = f"the row has {lengths[odd]} cells, but ncols is {columns}"
            raise cells.fault(starts[odd], message)
    if len(cells) > count:
        raise cells.fault(count, excess(count, f"cells ({rows} rows of {columns})"))
    check_complete(len(cells), count, f"cells ({rows} rows of {columns})")
    if 1 < rows != columns == len(starts) and (lengths == rows).all():
        warn(
            f"the raster is read as its header says, in {rows} rows of {columns} cells, though it "
            f"has {columns} lines of {rows}. If ncols and nrows are swapped, correct the header"
        )


def _are_code(values: NDArray[np.float64], code: str) -> NDArray[np.bool_]:
    number = to_float(code)
    found = is_nodata(values, math.nan if number is None else number)
    if number is not None and math.isinf(number) and "inf" not in code.lower():
        found |= is_nodata(values, math.copysign(sys.float_info.max, number))  # rounded up in print
    return found


def _clear_missing(cells: Cells, code: str) -> NDArray[np.bool_]:
    """Finds the cells without data among those that are no plain numbers, and makes them 0."""
    texts = [decoded(cells.texts[i]).strip().replace(",", ".") for i in range(len(cells.texts))]
    numbers = np.array([0.0 if (x := to_float(text)) is None else x for text in texts])
    is_code = (_are_code(numbers, code) & (numbers != 0)) | np.isnan(numbers)
    is_code |= np.array([text == code for text in texts], bool)
    is_missing: NDArray[np.bool_] = cells.kinds == TEXT
    is_missing[is_missing] = is_code[cells.values[is_missing]]
    cells.kinds[is_missing], cells.values[is_missing] = INTEGER, 0
    return is_missing


def _decimal_mark(cells: Cells, header: Header) -> str | None:
    """No program separates thousands here, so without commas 1.500 is one and a half."""
    has_commas = ((cells.kinds == COMMA) | (cells.kinds == COMMA_OR_GROUP)).any()
    if not (has_commas or any(b"," in cells.texts[i] for i in cells.used_texts())):
        return "point"
    return "comma" if header.has_decimal_comma else None


def write_raster(path: str | os.PathLike[str], array: ArrayLike, raster: Raster) -> None:
    """Writes a map of `raster` as an ESRI ASCII file, with the header that it was read with.

    Booleans become 0 and 1. NaN, and the cells that `raster` leaves out, become NODATA, whose code
    changes to -9999 if a value could be taken for it. A name that ends in .gz is compressed. The
    file is replaced at once or not at all.
    """
    given = np.asanyarray(array)
    if given.shape != raster.shape or given.ndim != 2:
        raise ValueError(
            f"array has shape {given.shape}, and the raster {raster.shape}: the two must agree, "
            "and have 2 dimensions"
        )
    values = np.ma.filled(given.astype(np.float64), math.nan)
    values[np.isnan(raster.values)] = math.nan
    rows, columns = map(str, values.shape)
    plain = {"ncols": columns, "nrows": rows, "xllcorner": "0", "yllcorner": "0", "cellsize": "1"}
    entries = dict(raster.header or plain)
    code = entries[NODATA] = _free_code(values, entries.get(NODATA, DEFAULT_NODATA))
    spell = "{:.0f}".format if given.dtype.kind in "biu" else repr
    with atomic_write(path) as file, contextlib.ExitStack() as packing:
        stream: Any = file
        if os.fspath(path).lower().endswith(".gz"):
            stream = packing.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
        stream.write("".join(f"{x:<13} {entries[x]}\n" for x in KEYS if x in entries).encode())
        for row in values:
            stream.write(" ".join(map(spell, row.tolist())).replace("nan", code).encode() + b"\n")


def _free_code(values: NDArray[np.float64], code: str) -> str:
    while to_float(code) is None or _are_code(values, code).any():
        code = code + "9" if re.fullmatch(r"-9{4,}", code) else DEFAULT_NODATA
    return code
