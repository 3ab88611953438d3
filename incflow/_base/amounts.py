"""Columns of exact amounts, such as money, which floats would round."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX

# Beyond this, a common denominator takes more memory than a fraction for each entry.
_LARGEST_DENOMINATOR = 2**256
_POWERS = 10 ** np.arange(19, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Amounts:
    """Rationals of at least 0, counted in one unit: `numerator / denominator`.

    Attributes
    ----------
    numerator
        int64, or Python integers where that is too small.
    infinite
        Marks the entries that are infinite, if any may be. Their numerator is 0.
    nearest
        What `floats` gives, where that is known already.
    """

    numerator: NDArray[Any]
    denominator: int
    infinite: NDArray[np.bool_] | None = None
    nearest: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, values: Iterable[Any]) -> Amounts | None:
        """From integers, floats, decimals and fractions. None if no unit of bounded size serves."""
        ratios = [_ratio(value) for value in values]
        denominator = 1
        for below in {below for _, below in ratios if below}:
            denominator = math.lcm(denominator, below)
            if denominator >= _LARGEST_DENOMINATOR:
                return None
        numerator = [above * (denominator // below) if below else 0 for above, below in ratios]
        infinite = np.array([not below for _, below in ratios], bool)
        kind = np.int64 if max(map(abs, numerator), default=0) <= INT64_MAX else object
        return cls(np.array(numerator, kind), denominator, infinite if infinite.any() else None)

    def __len__(self) -> int:
        return len(self.numerator)

    def __getitem__(self, rows: Any) -> Amounts:
        infinite, nearest = (None if x is None else x[rows] for x in (self.infinite, self.nearest))
        return Amounts(self.numerator[rows], self.denominator, infinite, nearest)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.floats(), dtype)

    def floats(self) -> NDArray[np.float64]:
        """The nearest float to each."""
        if self.nearest is not None:
            return self.nearest
        numerator, denominator = self.numerator, self.denominator
        nearest: NDArray[np.float64]
        if numerator.dtype != object and max(numerator.max(initial=0), denominator) <= 2**53:
            nearest = numerator / denominator
        else:
            nearest = (numerator.astype(object) / denominator).astype(np.float64)
        if self.infinite is not None:
            nearest[self.infinite] = math.inf
        return nearest

    def tolist(self) -> list[Fraction | float]:
        """Fractions, and `math.inf`."""
        values: list[Fraction | float]
        values = [Fraction(x, self.denominator) for x in self.numerator.tolist()]
        if self.infinite is not None:
            for row in np.flatnonzero(self.infinite).tolist():
                values[row] = math.inf
        return values


@dataclass(frozen=True, eq=False)
class LongAmounts:
    """`digits / 10**places`, where int64 holds no common unit, and so `resolved` takes time.

    `digits` are uint64, or objects: integers and fractions. They are 0 where `nearest` is infinite.
    """

    digits: NDArray[Any]
    places: NDArray[np.int16]
    nearest: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.digits)

    def __getitem__(self, rows: Any) -> LongAmounts:
        return LongAmounts(self.digits[rows], self.places[rows], self.nearest[rows])

    def floats(self) -> NDArray[np.float64]:
        return self.nearest

    def resolved(self) -> Amounts | NDArray[Any]:
        """In one unit if a bounded one serves, else as fractions and `math.inf`."""
        infinite = np.isinf(self.nearest)
        most, least = int(self.places.max(initial=0)), int(self.places.min(initial=0))
        is_whole = self.digits.dtype != object or set(map(type, self.digits)) <= {int}
        if is_whole and 10**most < _LARGEST_DENOMINATOR:
            powers = np.array([10**i for i in range(most - least + 1)], object)
            numerator = self.digits.astype(object) * powers[most - self.places]
            if numerator.max(initial=0) <= INT64_MAX:
                numerator = numerator.astype(np.int64)
            return Amounts(numerator, 10**most, infinite if infinite.any() else None, self.nearest)
        pairs = zip(self.digits.tolist(), self.places.tolist(), strict=True)
        values = [Fraction(x, 10**n) if n > 0 else Fraction(x * 10**-n) for x, n in pairs]
        fractions = np.array(values, object)
        fractions[infinite] = math.inf
        return fractions


Exact: TypeAlias = Amounts | LongAmounts


def _ratio(value: Any) -> tuple[int, int]:
    """Infinity is 1 / 0."""
    if hasattr(value, "denominator"):
        return int(value.numerator), int(value.denominator)
    if value == math.inf:
        return 1, 0
    above, below = (value if hasattr(value, "as_integer_ratio") else int(value)).as_integer_ratio()
    return int(above), int(below)


def from_values(values: list[Any], nearest: NDArray[Any]) -> Exact:
    """Numbers of any type, whose `nearest` floats are known."""
    if (amounts := Amounts.of(values)) is not None:
        return amounts
    digits = [Fraction(above, below) if below else 0 for above, below in map(_ratio, values)]
    return LongAmounts(
        np.array(digits, object), np.zeros(len(digits), np.int16), nearest.astype(np.float64)
    )


def from_digits(digits: NDArray[Any], places: NDArray[np.int16], nearest: NDArray[Any]) -> Exact:
    """The decimals `digits / 10**places`, given as `LongAmounts` holds them."""
    most, least = int(places.max(initial=0)), int(places.min(initial=0))
    sizes = np.abs(nearest.astype(np.float64, copy=False))
    infinite = np.isinf(sizes)
    if most - least >= len(_POWERS) or sizes.max(initial=0, where=~infinite) >= 9e18 / 10**most:
        return LongAmounts(digits, places, sizes)
    numerator = digits.astype(np.int64) * _POWERS[most - places]
    return Amounts(numerator, 10**most, infinite if infinite.any() else None)


def resolved(exact: Exact) -> Amounts | NDArray[Any]:
    return exact.resolved() if isinstance(exact, LongAmounts) else exact
