"""What the formats share whose header declares vertices 1 to n and a number of entries."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from incflow.graphs.cells import COMMA_OR_GROUP, INTEGER, REAL, Cells
from incflow.graphs.faults import LineError, shown
from incflow.graphs.numbers import NumberReader
from incflow.io.limits import MAX_ROWS, MAX_VERTICES
from incflow.io.options import FOR_TEXT_TABLES, FOR_TIMED_EDGES, Options

NOT_FOR_NUMBERED = *FOR_TEXT_TABLES, *FOR_TIMED_EDGES


def declared_count(line: int, field: bytes, what: str) -> int:
    """A header's number of "vertices" or of anything else, within the limits."""
    if not field.isdigit():
        raise LineError(line, f"the number of {what} is {shown(field)}: it must be a whole number")
    limit = MAX_VERTICES if what == "vertices" else MAX_ROWS
    if len(field) > 30 or int(field) > limit:
        claim = field[:30].decode()
        raise LineError(line, f"the header claims {claim} {what}, and the limit is {limit}")
    return int(field)


def check_complete(found: int, declared: int, what: str) -> None:
    if found < declared:
        raise ValueError(
            f"the header declares {declared} {what}, but only {found} follow: is it cut short?"
        )


def excess(declared: int, what: str) -> str:
    return f"the header declares only {declared} {what}, and this is one more"


def vertex_numbers(cells: Cells, count: int) -> NDArray[np.int64]:
    """The cells as vertices from 1 to `count`."""
    numbers = cells.values
    if cells.kinds.any():
        real = np.where(
            (cells.kinds >= REAL) & (cells.kinds <= COMMA_OR_GROUP), numbers.view(np.float64), 0
        )
        whole = np.where((real == np.floor(real)) & (np.abs(real) <= count), real, 0)
        numbers = np.where(cells.kinds == INTEGER, numbers, whole.astype(np.int64))
    if len(numbers) and (numbers.min() < 1 or numbers.max() > count):
        row = np.argmax((numbers < 1) | (numbers > count))
        raise cells.fault(row, f"{cells.show(row)} is not one of the vertices 1 to {count}")
    return numbers


def number_reader(what: str, options: Options) -> NumberReader:
    """For cells that were read as amounts."""
    return NumberReader(what, options.decimal or "point", exact=options.may_follow_arcs)
