"""Columns of numbers that are each the sum of two doubles, with about 106 bits.

Only IEEE's +, -, * and /, rounded to nearest, and exact changes of exponent enter a result. With
u = 2^-53, each `Words` has |low| <= u |high|. The callers keep sizes below 2^60, so nothing
overflows. An underflow loses under 2^-1000, which is far inside each error that is stated for
numbers near 1.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

_NEAREST = gmpy2.context(precision=160)
_SPLITTER = 2.0**27 + 1
_TABLE_BITS = 8
_DEGREE = 8


@dataclass(frozen=True, slots=True)
class Words:
    """The numbers `high + low`. Each part is a float or a column of them."""

    high: Any
    low: Any = 0.0

    @classmethod
    def near(cls, number: Any) -> Words:
        """An mpfr, to within a share u^2."""
        high = float(number)
        return cls(high, float(_NEAREST.sub(number, high)))

    @classmethod
    def sum(cls, a: Any, b: Any) -> Words:
        """Of two doubles, exactly (Knuth)."""
        high = a + b
        b_part = high - a
        return cls(high, (a - (high - b_part)) + (b - b_part))

    @classmethod
    def product(cls, a: Any, b: Any) -> Words:
        """Of two doubles, exactly (Dekker)."""
        high, (a1, a2), (b1, b2) = a * b, _halves(a), _halves(b)
        return cls(high, a2 * b2 - (((high - a1 * b1) - a2 * b1) - a1 * b2))

    @classmethod
    def reciprocal(cls, a: Any) -> Words:
        """Of a double, to within a share 4 u^2."""
        high = 1 / a
        one = cls.product(high, a)
        return cls.sum(high, ((1 - one.high) - one.low) / a)

    def __getitem__(self, at: Any) -> Words:
        return Words(self.high[at], self.low[at])

    def __add__(self, other: Words) -> Words:
        """To within 4 u^2 of the sum of their sizes: two roundings, of u and 2 u of that sum."""
        top = Words.sum(self.high, other.high)
        return Words.sum(top.high, top.low + (self.low + other.low))

    def __mul__(self, other: Words) -> Words:
        """To within a share 9 u^2: the lows' product, and roundings of u, u, 2 u and 3 u."""
        top = Words.product(self.high, other.high)
        return Words.sum(top.high, top.low + (self.high * other.low + self.low * other.high))

    def shifted(self, exponents: NDArray[Any]) -> Words:
        """Times `2**exponents`."""
        places = exponents.astype(np.intc)
        return Words(np.ldexp(self.high, places), np.ldexp(self.low, places))


def _halves(a: Any) -> tuple[Any, Any]:
    """Two doubles of 26 bits that add up to `a` (Veltkamp)."""
    spread = a * _SPLITTER
    upper = spread - (spread - a)
    return upper, a - upper


def exp2(t: Words) -> tuple[Words, NDArray[np.int64]]:
    """`2**t` for |t| <= 2^34, as a mantissa from 0.99 to 2 and an exponent, within a share 2^-100.

    t is k / 256 + x exactly, with |x| <= 2^-9 + 2^-19. Taylor's series of 2^x drops under 4 u^2.
    Horner's rule errs by under 5 u^2, as x damps all steps but the last. The table and the product
    with it add 10 u^2.
    """
    steps = np.rint(t.high * 2**_TABLE_BITS)
    x = Words.sum(t.high - steps / 2**_TABLE_BITS, t.low)
    series, *coefficients = _coefficients()
    for coefficient in coefficients:
        series = series * x + coefficient
    k = steps.astype(np.int64)
    return series * _table()[k & (2**_TABLE_BITS - 1)], k >> _TABLE_BITS


def log2_above(x: Words) -> Words:
    """For x from 0.49 to 1, at least log2(x) - 2^-97.

    Any y has log2(x) <= y + (x / 2^y - 1) / ln 2, since a tangent lies above the logarithm. So a
    poor guess from NumPy can only weaken the bound, and does so in the second order. The term in
    brackets errs by under 2^-98.
    """
    y = np.fmin(np.fmax(np.log2(x.high), -1.0), 0.0)
    mantissa, exponent = exp2(Words(-y))
    excess = (x * mantissa).shifted(exponent) + Words(-1.0)
    return Words(y) + excess * _log2_e()


@functools.cache
def _log2_e() -> Words:
    return Words.near(_NEAREST.div(1, _NEAREST.log(2)))


@functools.cache
def _coefficients() -> list[Words]:
    """Of 2^x, from the highest degree down."""
    powers = {i: _NEAREST.pow(_NEAREST.log(2), i) for i in range(_DEGREE, -1, -1)}
    return [Words.near(_NEAREST.div(power, math.factorial(i))) for i, power in powers.items()]


@functools.cache
def _table() -> Words:
    entries = [Words.near(_NEAREST.exp2(k / 2**_TABLE_BITS)) for k in range(2**_TABLE_BITS)]
    return Words(np.array([x.high for x in entries]), np.array([x.low for x in entries]))
