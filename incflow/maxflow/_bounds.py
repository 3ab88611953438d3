"""The columns of a trace, which the maximum-flow core fills."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX
from incflow._base.stopping import checkpoint
from incflow.maxflow._capacities import Words

# A longer trace is kept packed until it is finished, so that it adds little to a solve's memory.
_MOST_UNPACKED = 2**21


class _Packed(NamedTuple):
    """A stretch of a column: a bit for each row that differs from the last, and those rows."""

    rows: slice
    moves: NDArray[np.uint8]
    words: NDArray[Any]

    @classmethod
    def of(cls, first: int, words: Words) -> _Packed:
        moves = np.r_[True, words[1:] != words[:-1]]
        kept = words[moves].view(np.uint64)
        narrow = kept.astype(np.min_scalar_type(int(kept.max())))
        return cls(slice(first, first + len(words)), np.packbits(moves), narrow)

    def unpack_into(self, column: Words) -> None:
        count = self.rows.stop - self.rows.start
        starts = np.flatnonzero(np.unpackbits(self.moves))
        column[self.rows] = np.repeat(self.words, np.diff(starts, append=count))


class BoundColumns:
    """int64 if `whole`, and else float64. Objects where integer bounds prove too large for that.

    Floats may round integers outward, unless `keep_integers`.
    """

    def __init__(self, count: int, *, whole: bool, keep_integers: bool) -> None:
        self._columns = [np.empty(count, np.int64) for _ in range(2)]
        self._whole = whole
        self._largest = INT64_MAX if whole else 2**53 if keep_integers else 2**127 - 1
        self._beyond: list[tuple[int, int, int]] = []
        self._to_pack: list[Words] = []
        self._packed: deque[list[_Packed]] = deque()

    @property
    def is_packed(self) -> bool:
        """Whether `finish` will take most of the trace's memory."""
        return bool(self._packed)

    def part(self, rows: slice) -> tuple[Words, Words, bool, int]:
        """For the core to write to. `amend` must follow."""
        lower, upper = (column[rows] for column in self._columns)
        if len(self._columns[0]) > max(_MOST_UNPACKED, len(lower)):
            lower, upper = self._to_pack = [np.empty_like(lower), np.empty_like(upper)]
        return lower, upper, not self._whole, self._largest

    def amend(self, first: int, beyond: list[tuple[int, int, int]]) -> None:
        """Takes what the core returned for the part that starts at row `first`."""
        self._beyond += [(first + row, lower, upper) for row, lower, upper in beyond]
        if self._to_pack:
            self._packed.append([_Packed.of(first, words) for words in self._to_pack])
            self._to_pack = []

    def finish(self) -> tuple[NDArray[Any], NDArray[Any]]:
        while self._packed:
            checkpoint()
            for packed, column in zip(self._packed.popleft(), self._columns, strict=True):
                packed.unpack_into(column)
        lower, upper = (x.view(np.int64 if self._whole else np.float64) for x in self._columns)
        if self._beyond:
            lower, upper = lower.astype(object), upper.astype(object)
            for row, low, high in self._beyond:
                lower[row], upper[row] = low, high
        return lower, upper
