"""Arrays that grow at their end, and whose owner knows how many rows are in use."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def with_rows(array: NDArray[Any], start: int, rows: Any) -> NDArray[Any]:
    """`array`, or a longer copy, with `rows` from `start` on. Amortised O(1) for each row."""
    end = start + len(rows)
    if end > len(array):
        longer = np.zeros((max(end, 2 * start), *array.shape[1:]), array.dtype)
        longer[:start] = array[:start]
        array = longer
    array[start:end] = rows
    return array
