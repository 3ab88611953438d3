"""Arithmetic on columns of weights that keeps decimals exact."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts, from_values
from incflow._base.checks import INT64_MAX
from incflow._base.columns import pack_exactly
from incflow.edges import Weights

TOO_LARGE = "the weights of parallel arcs add up beyond a float's range"


def counted(
    parts: Sequence[Weights], unit: int | None = None
) -> tuple[list[NDArray[Any]], int | None]:
    """Each column as counts of one small unit, and how many of those make 1.

    That is a multiple of `unit`. It is None if nothing is decimal: the counts are then the values.
    """
    if unit is None and all(part.exact is None for part in parts):
        return [part.values for part in parts], None
    columns = [_rationals(part) for part in parts]
    unit = math.lcm(unit or 1, *(x.denominator for x in columns if isinstance(x, Amounts)))
    return [_scaled(x, unit) if isinstance(x, Amounts) else x * unit for x in columns], unit


def _rationals(weights: Weights) -> Amounts | NDArray[Any]:
    if weights.exact is not None:
        return weights.amounts()
    if weights.values.dtype.kind == "i":
        return Amounts(weights.values, 1)
    values = weights.values.tolist()
    if (amounts := Amounts.of(values)) is not None:
        return amounts
    return np.array([x if x == math.inf else Fraction(x) for x in values], object)


def _scaled(amounts: Amounts, unit: int) -> NDArray[Any]:
    counts, factor = amounts.numerator, unit // amounts.denominator
    if amounts.infinite is not None or max(int(counts.max(initial=0)), 1) * factor > INT64_MAX:
        counts = counts.astype(object)
    counts = counts * factor
    if amounts.infinite is not None:
        counts[amounts.infinite] = math.inf
    return counts


def uncounted(counts: NDArray[Any], unit: int | None, name: str | None) -> Weights:
    """The inverse of `counted`."""
    if unit is None:
        values = pack_exactly(counts.tolist()) if counts.dtype == object else counts
        return Weights(values, None, name)
    try:
        if counts.dtype == np.int64:
            amounts = Amounts(counts, unit)
            return Weights(amounts.floats(), amounts, name)
        infinite = counts == math.inf
        whole = np.where(infinite, 0, counts)
        if set(map(type, whole)) <= {int}:
            whole = whole.astype(np.int64) if whole.max(initial=0) <= INT64_MAX else whole
            amounts = Amounts(whole, unit, infinite if infinite.any() else None)
            nearest = amounts.floats()
            return Weights(nearest, replace(amounts, nearest=nearest.copy()), name)
        fractions = [x if x == math.inf else Fraction(x) / unit for x in counts.tolist()]
        nearest = np.array(fractions, np.float64)
    except OverflowError:
        raise ValueError(TOO_LARGE) from None
    return Weights(nearest, from_values(fractions, nearest), name)


def concatenated(parts: Sequence[Weights]) -> Weights:
    """One column after the other, under the name of the first."""
    counts, unit = counted(parts)
    is_mixed = len({column.dtype for column in counts}) > 1
    if is_mixed and any(x.dtype.kind == "i" and x.max(initial=0) > 2**53 for x in counts):
        counts = [column.astype(object) for column in counts]
    return uncounted(np.concatenate(counts), unit, parts[0].name)


def constant(value: int | float, count: int) -> Weights:
    return Weights(np.full(count, value, np.int64 if isinstance(value, int) else np.float64))


def where(mask: NDArray[np.bool_], chosen: Weights, others: Weights) -> Weights:
    """As `numpy.where`."""
    if not mask.any():
        return replace(others, name=chosen.name)
    return concatenated([chosen, others])[np.arange(len(mask)) + len(mask) * ~mask]
