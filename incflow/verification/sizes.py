"""Columns of positive numbers of any size, and an upper bound on their sum.

A product, a quotient or a conversion errs by a share of at most 2^-102. `power` and `sum_above` say
how many of those they allow for.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow.verification.arithmetic import UP, ZERO, scaled
from incflow.verification.double_words import Words, exp2, log2_above

SLACK_BITS = 64
_NEGLIGIBLE_BITS = 200

Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Sizes:
    """The numbers `mantissa * 2**exponent`. The mantissa's high part is from 1/2 up to 1."""

    mantissa: Words
    exponent: NDArray[np.int64]

    @classmethod
    def of(cls, words: Words, exponent: Any = 0) -> Sizes:
        """`words * 2**exponent`, for positive words."""
        high, places = np.frexp(words.high)
        return cls(Words(high, np.ldexp(words.low, -places)), places.astype(np.int64) + exponent)

    @classmethod
    def of_integers(cls, integers: NDArray[np.object_], exponent: Any) -> Sizes:
        """`abs(integers) * 2**exponent`, for Python ints other than 0."""
        lengths = bit_lengths(integers)
        leading = (np.abs(integers) << 106) >> lengths.astype(object)
        high, low = (leading >> 53).astype(np.float64), (leading & 2**53 - 1).astype(np.float64)
        return cls.of(Words.sum(high, low / 2**53), lengths - 53 + exponent)

    def __getitem__(self, at: NDArray[np.bool_]) -> Sizes:
        return Sizes(self.mantissa[at], self.exponent[at])

    def __mul__(self, other: Sizes) -> Sizes:
        return Sizes.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def times(self, factors: Floats) -> Sizes:
        """Requires positive finite factors."""
        return self * Sizes.of(Words(factors))

    def over(self, divisors: Floats) -> Sizes:
        """Requires positive finite divisors."""
        fractions, places = np.frexp(divisors)
        return Sizes.of(self.mantissa * Words.reciprocal(fractions), self.exponent - places)

    def rough_log(self) -> Floats:
        """The natural logarithm, with no promise."""
        return np.asarray(np.log(self.mantissa.high) + self.exponent * math.log(2))

    def power(self, a: Any) -> Sizes:
        """Short of `self**a` by a share of at most 2^-66, also if `self` has 16 errors in it.

        Requires an mpfr from 1 to 2^20, and results within 2^(±2^34). The exponent t of the result
        falls short by at most 2^-96 a for the logarithm and those errors, and 2^-102 (|t| + 4 a)
        for the sum, the rounding of `a` and the product.
        """
        logarithm = log2_above(self.mantissa) + Words(self.exponent.astype(np.float64))
        return Sizes.of(*exp2(logarithm * Words.near(a)))

    def square(self) -> Sizes:
        return self * self

    def sum_above(self) -> Any:
        """An mpfr at or above the sum, also if each term falls short by a share 2^-65."""
        if not len(self.exponent):
            return ZERO
        top = int(self.exponent.max())
        terms = self.mantissa.shifted(np.maximum(self.exponent - top, -_NEGLIGIBLE_BITS))
        while len(terms.high) > 1:
            if len(terms.high) % 2:
                terms = Words(np.append(terms.high, 0), np.append(terms.low, 0))
            terms = terms[::2] + terms[1::2]
        total = UP.add(gmpy2.mpfr(terms.high[0], 53), gmpy2.mpfr(terms.low[0], 53))
        mantissa, exponent = UP.add(total, UP.div_2exp(total, SLACK_BITS)).as_mantissa_exp()
        return scaled(int(mantissa), int(exponent) + top, UP)


def bit_lengths(integers: NDArray[np.object_]) -> NDArray[np.int64]:
    return np.fromiter(map(int.bit_length, integers.tolist()), np.int64, len(integers))
