"""Capacities and thresholds in the exact forms that the maximum-flow core takes.

A capacity is one int64 *word*: an integer stands as itself, and a float as its bits inverted,
which makes it negative. Pickles hold these words.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX


def to_word(capacity: int | float, name: str) -> int:
    """Requires a capacity >= 0."""
    if isinstance(capacity, float):
        return ~int(np.float64(abs(capacity)).view(np.int64))
    if capacity > INT64_MAX:
        raise OverflowError(
            f"{name} is {capacity}: an integer capacity must be below 2**63; "
            "give a float, or inf for no limit"
        )
    return capacity


def to_words(capacities: NDArray[Any]) -> NDArray[np.int64]:
    """Takes what `number_column` gives with `exact`."""
    if capacities.dtype == np.int64:
        return capacities
    if capacities.dtype == np.float64:
        words: NDArray[np.int64] = np.abs(capacities, out=np.empty(capacities.shape)).view(np.int64)
        np.invert(words, out=words)
        return words
    if capacities.ndim == 0:
        return np.array(to_word(capacities.item(), "capacity"), np.int64)
    return np.array([to_word(x, f"capacity[{i}]") for i, x in enumerate(capacities)], np.int64)


def from_words(words: NDArray[np.int64]) -> NDArray[Any]:
    """int64 if all are integers, else float64 if that loses nothing, else objects."""
    whole = words >= 0
    if whole.all():
        return words
    kind = np.float64 if words.max() <= 2**53 else object
    capacities: NDArray[Any] = words.astype(kind)
    capacities[~whole] = (~words[~whole]).view(np.float64).astype(kind)
    return capacities


def to_dyadic(threshold: int | float) -> tuple[int, int]:
    """(mantissa, exponent) of two. An infinite threshold becomes one that no finite flow meets."""
    if threshold <= 0:
        return 0, 0
    if threshold == math.inf or threshold >= 2**2048:
        return 1, 4096
    numerator, denominator = threshold.as_integer_ratio()
    zeros = (numerator & -numerator).bit_length() - 1
    if numerator >> zeros > INT64_MAX:
        raise OverflowError(f"threshold is {threshold}: it has more than 63 significant bits")
    return numerator >> zeros, zeros - (denominator.bit_length() - 1)
