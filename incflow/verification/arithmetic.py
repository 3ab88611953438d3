"""Exact fixed-point numbers, and arithmetic that rounds in a known direction."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import zip_longest
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

PRECISION = 120

# Overflow and underflow round in the same direction, so they loosen a bound but keep it true.
UP = gmpy2.context(precision=PRECISION, round=gmpy2.RoundUp)
DOWN = gmpy2.context(precision=PRECISION, round=gmpy2.RoundDown)

ZERO = gmpy2.mpfr(0)
INFINITY = gmpy2.inf()

_PIECE = 2**15


def pieces(count: int, size: int = _PIECE) -> Iterator[slice]:
    """Stretches of `range(count)`. NumPy's loops over objects ignore Ctrl-C, so they stay short."""
    return (slice(start, start + size) for start in range(0, max(count, 1), size))


def piecewise(function: Callable[..., Any], *columns: NDArray[Any]) -> NDArray[Any]:
    """`function(*columns)`, for a function that works entry by entry."""
    parts = [function(*(column[at] for column in columns)) for at in pieces(len(columns[0]))]
    return np.concatenate(parts)


@dataclass(frozen=True)
class FixedPoint:
    """A unit to count in: the integer i stands for `i / (divisor * 2**bits)`."""

    bits: int
    divisor: int = 1

    @classmethod
    def holding(cls, *columns: NDArray[Any], divisor: int = 1) -> FixedPoint:
        """A point fine enough for every int and float of these finite columns."""
        bits = 0
        for column in columns:
            if column.dtype == object:
                column = np.array([x for x in column if isinstance(x, float)])
            if column.dtype.kind == "f":
                _, exponents = np.frexp(column[column != 0])
                bits = max(bits, 53 - int(exponents.min(initial=53)))
        return cls(bits, divisor)

    def integers(self, column: NDArray[Any]) -> NDArray[np.object_]:
        """The Python ints that stand for a finite column. Only a finer rational is rounded down."""
        return piecewise(self._integers, column)

    def _integers(self, column: NDArray[Any]) -> Any:
        if column.dtype == object:
            unit = self.divisor << self.bits
            ratios = (x.as_integer_ratio() for x in column)
            return np.array([int(top * unit // bottom) for top, bottom in ratios], object)
        if column.dtype.kind == "f":
            fractions, exponents = np.frexp(column)
            mantissas = np.ldexp(fractions, 53).astype(np.int64)
            shifts = np.where(column == 0, 0, exponents + (self.bits - 53))
            counts = mantissas.astype(object) << shifts.astype(object)
        else:
            counts = column.astype(object) << self.bits
        return counts if self.divisor == 1 else counts * self.divisor

    def rational(self, integer: int) -> Any:
        """The mpq that an integer stands for."""
        return gmpy2.mpq(integer, self.divisor << self.bits)


def scaled(integer: int, exponent: int, rounding: Any) -> Any:
    """`integer * 2**exponent` as an mpfr, rounded once by the context `rounding`."""
    exact = gmpy2.mpfr(integer, max(integer.bit_length(), 2))
    if exponent >= 0:
        return rounding.mul_2exp(exact, exponent)
    return rounding.div_2exp(exact, -exponent)


def scaled_sum(a: int, a_exponent: int, b: int, b_exponent: int, rounding: Any) -> Any:
    """`a * 2**a_exponent + b * 2**b_exponent`, accurate however much the two cancel."""
    if not b:
        return scaled(a, a_exponent, rounding)
    if not a or abs(a.bit_length() + a_exponent - b.bit_length() - b_exponent) > 2:
        return rounding.add(scaled(a, a_exponent, rounding), scaled(b, b_exponent, rounding))
    least = min(a_exponent, b_exponent)
    return scaled((a << a_exponent - least) + (b << b_exponent - least), least, rounding)


def exact_sum(terms: list[Any]) -> Any:
    """A sum of mpq, taken in pairs, so that unrelated denominators cost no quadratic time."""
    while len(terms) > 1:
        pairs = zip_longest(terms[::2], terms[1::2], fillvalue=0)
        terms = [first + second for first, second in pairs]
    return terms[0] if terms else gmpy2.mpq(0)


def sum_up(terms: Iterable[Any]) -> Any:
    """An upper bound on a sum."""
    return reduce(UP.add, terms, ZERO)


def float_below(number: Any) -> float:
    """The greatest float that is at most `number`."""
    nearest = float(gmpy2.mpfr(number, 53))
    return math.nextafter(nearest, -math.inf) if gmpy2.mpfr(nearest) > number else nearest


def float_above(number: Any) -> float:
    """The least float that is at least `number`."""
    nearest = float(gmpy2.mpfr(number, 53))
    return math.nextafter(nearest, math.inf) if gmpy2.mpfr(nearest) < number else nearest


def show(number: Any) -> str:
    """A number for a message."""
    if isinstance(number, int | gmpy2.mpz | gmpy2.mpq) and number.denominator == 1:
        return str(gmpy2.mpz(number))
    return format(gmpy2.mpfr(number), ".20g")
