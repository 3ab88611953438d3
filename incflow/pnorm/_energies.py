"""Energies, which are `gmpy2.mpfr` for users and `(mantissa, binary exponent)` in the core.

Nothing here depends on the caller's gmpy2 context.
"""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from typing import Any, TypeAlias

import gmpy2
import numpy as np

from incflow._base.checks import exact_number

Parts: TypeAlias = tuple[float, int]

_DOWN = gmpy2.context(round=gmpy2.RoundDown)
_UP = gmpy2.context(round=gmpy2.RoundUp)
_DEFAULT_TOLERANCE = 1e-6
_DEFAULT_EPS = 0.1


def to_mpfr(parts: Parts) -> Any:
    """Exactly."""
    mantissa, exponent = parts
    shift = _UP.mul_2exp if exponent >= 0 else _UP.div_2exp
    return shift(gmpy2.mpfr(mantissa, 53), abs(exponent))


def threshold_and_goal(threshold: Any, tol: Any) -> tuple[Parts | None, Parts]:
    """The threshold rounded up, and `threshold + tol` rounded down."""
    if threshold is None:
        if tol is not None:
            raise ValueError(f"tol is {tol!r}, but there is no threshold: eps limits the gap")
        return None, (-math.inf, 0)
    low, high = _enclose(threshold, "threshold")
    if tol is None:
        size = min(_DOWN.abs(low), _DOWN.abs(high)) if gmpy2.is_finite(low) else 0
        slack = _DOWN.mul(size, _DEFAULT_TOLERANCE)
    else:
        slack = _enclose(tol, "tol")[0]
        if not (slack >= 0 and gmpy2.is_finite(slack)):
            raise ValueError(f"tol is {tol!r}: it must be finite and not negative")
    return to_parts(high), to_parts(_DOWN.add(low, slack))


def read_eps(eps: Any, threshold: Any) -> Parts | None:
    """Rounded down. None for a threshold alone."""
    if eps is None and threshold is not None:
        return None
    low = _enclose(_DEFAULT_EPS if eps is None else eps, "eps")[0]
    if not low > 0:
        raise ValueError(f"eps is {eps!r}: it must be positive, as an energy is rarely a float")
    return to_parts(low)


def rounded_outward(lower: Any, upper: Any) -> tuple[Any, Any]:
    """To the 53 bits of the core's own bounds."""
    return _DOWN.plus(lower), _UP.plus(upper)


def is_within(lower: Any, upper: Any, rtol: float) -> bool:
    """Whether the bounds are finite, and `upper - lower <= rtol * abs(upper)`."""
    gap = _UP.sub(upper, lower)
    return bool(gmpy2.is_finite(gap) and gap <= _DOWN.mul(rtol, _DOWN.abs(upper)))


def _enclose(value: Any, name: str) -> tuple[Any, Any]:
    """The 53-bit numbers at or next below and above a real number of any size."""
    if isinstance(value, Decimal) and value.is_finite():
        # As text, since the integers of its ratio may have a billion digits.
        low, high = (gmpy2.mpfr(str(value), 53, 10, context) for context in (_DOWN, _UP))
    else:
        if isinstance(value, numbers.Rational):
            value = gmpy2.mpq(int(value.numerator), int(value.denominator))
        elif isinstance(value, np.longdouble) and np.isfinite(value):
            value = gmpy2.mpq(*value.as_integer_ratio())
        elif not isinstance(value, gmpy2.mpfr) or gmpy2.is_nan(value):
            value = gmpy2.mpfr(exact_number(value, name, negative=True, infinite=True), 53, _UP)
        low, high = gmpy2.mpfr(value, 53, _DOWN), gmpy2.mpfr(value, 53, _UP)
    if gmpy2.is_regular(low) != gmpy2.is_regular(high):
        raise ValueError(f"{name} is out of range: its size must be within 2**(±2**30)")
    return low, high


def to_parts(number: Any) -> Parts:
    """Exactly, for a number of 53 bits."""
    if not gmpy2.is_regular(number):
        return float(number), 0
    mantissa, exponent = number.as_mantissa_exp()
    return float(int(mantissa)), int(exponent)
