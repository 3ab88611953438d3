"""Columns of exact amounts: fractions with `inf` for no limit, and integer demands."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PIECE = 2**14


def exact_column(counts: NDArray[Any], denominator: int) -> NDArray[Any]:
    """The amounts `counts / denominator`, exactly; `counts` itself if the denominator is 1."""
    if denominator == 1:
        return counts
    column = np.empty(len(counts), object)
    for start in range(0, len(counts), _PIECE):
        distinct, places = np.unique(counts[start : start + _PIECE], return_inverse=True)
        amounts = np.array([_divided(count, denominator) for count in distinct.tolist()], object)
        column[start : start + _PIECE] = amounts[places]
    return column


def _divided(count: Any, denominator: int) -> Fraction | float:
    if isinstance(count, float) and math.isinf(count):
        return count
    top, bottom = count.as_integer_ratio()
    return Fraction(top, bottom * denominator)


def rounded_entries(demand: NDArray[Any], rounded_demand: bool) -> NDArray[np.bool_]:
    """Which demands may carry rounding, by the rule of `PNormCertificate`."""
    floats = demand if demand.dtype.kind == "f" else np.zeros(len(demand))
    if demand.dtype == object:
        floats = np.array([x if isinstance(x, float) else 0.0 for x in demand])
    if rounded_demand:
        return np.asarray(floats != 0)
    return np.asarray((floats != np.floor(floats)) | (np.abs(floats) >= 2**53))


def to_ratios(column: NDArray[np.object_]) -> NDArray[np.int64] | None:
    """Rows of numerator and denominator, or None if the column holds more, or none of them."""
    if column.ndim != 1 or not any(type(x) is Fraction for x in column):
        return None
    try:
        parts = (part for amount in column for part in _ratio(amount))
        return np.fromiter(parts, np.int64, 2 * len(column)).reshape(-1, 2)
    except (OverflowError, TypeError):
        return None


def _ratio(amount: Any) -> tuple[int, int]:
    if type(amount) in (Fraction, int):
        return amount.numerator, amount.denominator
    if isinstance(amount, float) and math.isinf(amount):
        return 1 if amount > 0 else -1, 0
    raise TypeError("it is no ratio")


def from_ratios(rows: NDArray[np.int64]) -> NDArray[np.object_]:
    """The inverse of `to_ratios`."""
    if rows.ndim != 2 or rows.shape[1] != 2 or not rows.any(axis=1).all():
        raise ValueError("a ratio needs a numerator and a denominator, which are not both 0")
    column = np.empty(len(rows), object)
    for start in range(0, len(rows), _PIECE):
        column[start : start + _PIECE] = [
            Fraction(top, bottom) if bottom else top * math.inf
            for top, bottom in rows[start : start + _PIECE].tolist()
        ]
    return column
