"""Chooses the digits that are printed for bounds, and for a value that lies between them."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow.verification.arithmetic import DOWN, UP

Floats = NDArray[np.float64]

# A float holds every decimal of 15 digits, and every power of ten up to this one.
_DIGITS, _EXACT_POWERS = 15, 22
_POWERS = np.array([float(10**i) for i in range(_EXACT_POWERS + 1)])


def printable(number: Any, *, up: bool) -> int | float | str:
    """An int or a finite float. What neither can hold becomes text, rounded up or else down."""
    if isinstance(number, int | np.integer):
        return int(number)
    if isinstance(number, Fraction | Decimal) and abs(number) != math.inf:
        number = (UP if up else DOWN).div(*number.as_integer_ratio())
    nearest = float(number)
    if nearest == number:
        return nearest if math.isfinite(nearest) else str(nearest)
    if not sys.float_info.min < abs(nearest) < sys.float_info.max:
        return format(gmpy2.mpfr(number, 1), ".16Ue" if up else ".16De")
    if (nearest > number) == up:
        return nearest
    return math.nextafter(nearest, math.inf if up else -math.inf)


def shorter_neighbour(lower: Any, upper: Any) -> float | None:
    """The one with fewer digits, if the bounds are two neighbouring floats.

    A sum of decimals, such as 0.8, lies between two floats, and prints as one of them.
    """
    if isinstance(lower, float) and math.nextafter(lower, math.inf) == upper < math.inf:
        return min(lower, float(upper), key=lambda bound: len(repr(bound)))
    return None


def fewest_digits(lower: Floats, upper: Floats) -> Floats:
    """For each pair of bounds, the number between them that has the fewest digits.

    It is `upper` where that takes more than 15. Neither bound is negative.
    """
    chosen = upper.copy()
    left = np.flatnonzero((lower < upper) & (upper < math.inf))
    # No two multiples of 10**power lie within a gap, and some multiple of a tenth of that does.
    for step in 1, 0:
        low, high = lower[left], upper[left]
        power = np.floor(np.log10(high - low)) + step
        power = np.maximum(power, np.floor(np.log10(high)) + 1 - _DIGITS).astype(np.int64)
        nearest = _rounded(low + (high - low) / 2, power)
        fits = (low <= nearest) & (nearest <= high)
        chosen[left[fits]] = nearest[fits]
        left = left[~fits]
    return chosen


def _rounded(values: Floats, power: NDArray[np.int64]) -> Floats:
    """Each value as the float that is nearest to a multiple of its `10**power`."""
    scale = _POWERS[np.minimum(np.abs(power), _EXACT_POWERS)]
    with np.errstate(over="ignore"):
        whole, fraction = np.rint(values / scale) * scale, np.rint(values * scale) / scale
    rounded: Floats = np.where(power >= 0, whole, fraction)
    for i in np.flatnonzero(np.abs(power) > _EXACT_POWERS):
        exponent = int(power[i])
        rounded[i] = float(f"{round(Fraction(values[i]) / Fraction(10) ** exponent)}e{exponent}")
    return rounded
