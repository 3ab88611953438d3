"""The columns of a trace, which the maximum-flow core fills."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX


class BoundColumns:
    """int64 if `whole`, and else float64. Objects where integer bounds prove too large for that.

    Floats may round integers outward, unless `keep_integers`.
    """

    def __init__(self, count: int, *, whole: bool, keep_integers: bool) -> None:
        self._lower, self._upper = (np.empty(count, np.int64) for _ in range(2))
        self._whole = whole
        self._largest = INT64_MAX if whole else 2**53 if keep_integers else 2**127 - 1
        self._beyond: list[tuple[int, int, int]] = []

    def part(self, rows: slice) -> tuple[NDArray[np.int64], NDArray[np.int64], bool, int]:
        """For the core to write to."""
        return self._lower[rows], self._upper[rows], not self._whole, self._largest

    def amend(self, first: int, beyond: list[tuple[int, int, int]]) -> None:
        """Takes what the core returned for the part that starts at row `first`."""
        self._beyond += [(first + row, lower, upper) for row, lower, upper in beyond]

    def finish(self) -> tuple[NDArray[Any], NDArray[Any]]:
        kind = np.int64 if self._whole else np.float64
        lower, upper = self._lower.view(kind), self._upper.view(kind)
        if self._beyond:
            lower, upper = lower.astype(object), upper.astype(object)
            for row, low, high in self._beyond:
                lower[row], upper[row] = low, high
        return lower, upper
