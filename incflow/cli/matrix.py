"""Prints the matrix of many pairs as CSV or JSON, a row at a time."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write
from incflow.cli.digits import fewest_digits, printable, shorter_neighbour
from incflow.cli.problems import QUANTITIES
from incflow.cli.tables import encoding_mark, label_cell

if TYPE_CHECKING:
    from incflow import Pairwise


class Matrix:
    """`names` head the rows and columns. The cells hold `bound`, or else a value between both."""

    def __init__(self, pairs: Pairwise, names: Sequence[Hashable], bound: str | None) -> None:
        self._pairs, self.names, self._bound = pairs, names, bound
        self.quantity = QUANTITIES[pairs.problem]
        self.values: NDArray[Any] = getattr(pairs, bound or "value")

    def summary(self) -> str:
        """What the cells are, and how far from the truth any may be."""
        pairs, gap = self._pairs, 0.0
        for lower, upper in zip(pairs.lower, pairs.upper, strict=True):
            if (is_open := lower < upper).any():
                low, high = lower[is_open], upper[is_open]
                gap = max(gap, ((high - low) / low).max() if low.all() else math.inf)
        accuracy = f"each within a relative {gmpy2.mpfr(gap):.1Ue}" if gap else "exact"
        way = " from each row to each column" * pairs.directed
        count = len(self.names)
        return f"{self.quantity}{way}, {count} by {count}: {accuracy}"

    def save(self, path: str) -> None:
        with atomic_write(path) as stream:
            stream.write(encoding_mark(map(str, self.names)))
            stream.writelines(line.encode(errors="backslashreplace") for line in self._lines())

    def print_csv(self) -> None:
        _print(self._lines())

    def print_json(self, size: dict[str, int]) -> None:
        _print(self._json_parts(size))

    def _lines(self) -> Iterator[str]:
        labels = list(map(label_cell, self.names))
        yield ",".join(["vertex", *labels]) + "\n"
        for label, cells in zip(labels, self._rows(self._bound), strict=True):
            yield f"{label},{','.join(map(str, cells))}\n"

    def _json_parts(self, size: dict[str, int]) -> Iterator[str]:
        pairs = self._pairs
        head = {"problem": pairs.problem, "directed": pairs.directed} | size
        yield json.dumps(head | {"vertices": list(self.names)}, allow_nan=False, default=str)[:-1]
        for bound in None, "lower", "upper":
            yield f', "{bound or "value"}": ['
            for index, cells in enumerate(self._rows(bound)):
                yield ", " * bool(index) + json.dumps(cells, allow_nan=False)
            yield "]"
        yield "}\n"

    def _rows(self, bound: str | None) -> Iterator[list[Any]]:
        """Numbers and "inf", as they are to be printed."""
        for lower, upper in zip(self._pairs.lower, self._pairs.upper, strict=True):
            if bound is not None:
                row = upper if bound == "upper" else lower
            elif self._pairs.problem == "resistance":
                row = fewest_digits(lower, upper)
            else:
                row = _flows(lower, upper)
            yield _cells(row, up=bound == "upper")


def _flows(lower: NDArray[Any], upper: NDArray[Any]) -> NDArray[Any]:
    """As `incflow maxflow` shows them. A row has few different flows."""
    row, is_open = lower.copy(), lower < upper
    bounds = list(zip(lower[is_open].tolist(), upper[is_open].tolist(), strict=True))
    shown = {pair: shorter_neighbour(*pair) or pair[0] for pair in set(bounds)}
    row[is_open] = [shown[pair] for pair in bounds]
    return row


def _cells(row: NDArray[Any], *, up: bool) -> list[Any]:
    if row.dtype == object:
        return [printable(x, up=up) for x in row]
    cells = row.astype(object)
    is_whole = (row == np.floor(row)) & (row <= 2**53)
    cells[is_whole], cells[row == math.inf] = row[is_whole].astype(np.int64), "inf"
    return list(cells)


def _print(parts: Iterator[str]) -> None:
    if sys.stdout is not None:
        sys.stdout.writelines(parts)
        sys.stdout.flush()
