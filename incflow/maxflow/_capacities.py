"""Capacities and thresholds in the exact forms that the maximum-flow core takes.

A capacity is two int64, a *word* and a *tag*, which pickles hold:

- an integer stands as itself, and a float as its bits inverted, which makes it negative: tag 0;
- a fraction is `word / tag`, as long as the tracker's fractions share a small denominator;
- any other number becomes a float with a negative tag. Tag -1 marks the nearest float, and tag
  `-2 - i` the float below entry i of the tracker's list of unrounded amounts.
"""

from __future__ import annotations

import math
import struct
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts
from incflow._base.checks import INT64_MAX, rational_number
from incflow._base.columns import number_column
from incflow._core.maxflow import MAX_DENOMINATOR
from incflow.certificate import exact_column

Amount: TypeAlias = int | float | Fraction
Words: TypeAlias = NDArray[np.int64]

ABSENT: Words = np.empty(0, np.int64)
_NEAREST = -1
_INFINITE_WORD = ~0x7FF0_0000_0000_0000
# With more places than this, decimals too long for a word are taken to be printed floats.
_MONEY_DENOMINATOR = 10**12
_THRESHOLD_BITS = 2048


class Column(NamedTuple):
    """`tags` is `ABSENT` if all are 0."""

    words: Words
    tags: Words = ABSENT


def check_capacity(value: Any, name: str) -> Amount:
    return rational_number(value, name, infinite=True)


def check_capacities(column: Any, name: str) -> Amounts | NDArray[Any]:
    if isinstance(column, Amounts) and column.numerator.min(initial=0) >= 0:
        return column
    return number_column(column, name, exact=True, rational=True, infinite=True)


class Encoder:
    """Encodes the capacities of one call, given the tracker's common denominator so far."""

    def __init__(self, denominator: int, unrounded: list[Fraction]) -> None:
        self._denominator = denominator
        self._unrounded = unrounded

    def one(self, capacity: Amount, name: str) -> tuple[int, int]:
        if isinstance(capacity, float):
            return _float_word(capacity), 0
        if isinstance(capacity, int):
            if capacity > INT64_MAX:
                raise OverflowError(
                    f"{name} is {capacity}: an integer capacity must be below 2**63; "
                    "give a float, or inf for no limit"
                )
            return capacity, 0
        if capacity.numerator <= INT64_MAX and self._admits(capacity.denominator):
            return capacity.numerator, capacity.denominator
        below = float(capacity)
        if below == capacity:
            return _float_word(below), 0
        if below > capacity and not (below := math.nextafter(below, 0)):
            raise ValueError(
                f"{name} is too small for a float, and would become 0: change the unit"
            )
        self._unrounded.append(capacity)
        return _float_word(below), -1 - len(self._unrounded)

    def column(self, capacities: Amounts | NDArray[Any], name: str) -> Column:
        """Takes what `check_capacities` gives."""
        if isinstance(capacities, Amounts):
            return self._amounts(capacities, name)
        if capacities.dtype == np.int64:
            return Column(capacities)
        if capacities.dtype == np.float64:
            return Column(_float_words(capacities))
        if capacities.ndim == 0:
            return Column(*(np.array(x, np.int64) for x in self.one(capacities.item(), name)))
        pairs = [self.one(x, f"{name}[{i}]") for i, x in enumerate(capacities)]
        return Column(*np.array(pairs, np.int64).reshape(-1, 2).T)

    def _amounts(self, amounts: Amounts, name: str) -> Column:
        numerator, denominator = amounts.numerator, amounts.denominator
        if denominator > _MONEY_DENOMINATOR:
            common = math.gcd(denominator, *numerator.tolist())
            if common > 1:
                numerator, denominator = numerator.astype(object) // common, denominator // common
        long = np.flatnonzero(numerator > INT64_MAX)
        if (len(long) and denominator > _MONEY_DENOMINATOR) or not self._admits(denominator):
            return Column(_float_words(amounts.floats()), np.full(len(amounts), _NEAREST))
        words = np.minimum(numerator, INT64_MAX).astype(np.int64)
        tags = np.full(len(amounts), denominator, np.int64)
        for i in long.tolist():
            words[i], tags[i] = self.one(Fraction(numerator[i], denominator), f"{name}[{i}]")
        if amounts.infinite is not None:
            words[amounts.infinite], tags[amounts.infinite] = _INFINITE_WORD, 0
        return Column(words, tags)

    def _admits(self, denominator: int) -> bool:
        common = math.lcm(self._denominator, denominator)
        if common <= MAX_DENOMINATOR:
            self._denominator = common
        return common <= MAX_DENOMINATOR


def _float_word(capacity: float) -> int:
    return ~int.from_bytes(struct.pack(">d", abs(capacity)))


def _float_words(capacities: NDArray[np.float64]) -> Words:
    words: Words = np.abs(capacities, out=np.empty(capacities.shape)).view(np.int64)
    np.invert(words, out=words)
    return words


def plain_capacities(column: Column) -> NDArray[Any]:
    """int64 if all are integers, else float64 if that loses no integer, else objects."""
    words, tags = column
    if (fractions := tags > 0).any():
        above, below = words[fractions], tags[fractions]
        if max(above.max(), below.max()) > 2**53:
            above, below = above.astype(object), below.astype(object)
        words = words.copy()
        words[fractions] = _float_words((above / below).astype(np.float64))
    whole = words >= 0
    if whole.all():
        return words
    kind = np.float64 if words.max() <= 2**53 else object
    capacities: NDArray[Any] = words.astype(kind)
    capacities[~whole] = (~words[~whole]).view(np.float64).astype(kind)
    return capacities


def exact_capacities(column: Column, unrounded: list[Fraction]) -> NDArray[Any]:
    """As `plain_capacities`, but with each fraction as it was given."""
    words, tags = column
    capacities = plain_capacities(Column(words))
    if not ((tags > 1) | (tags < _NEAREST)).any():
        return capacities
    capacities = capacities.astype(object)
    for tag in np.unique(tags[tags > 1]).tolist():
        capacities[tags == tag] = exact_column(words[tags == tag], tag)
    for i in np.flatnonzero(tags < _NEAREST).tolist():
        capacities[i] = unrounded[-2 - tags[i]]
    return capacities


def to_threshold(threshold: Amount | None) -> tuple[Any, ...] | None:
    """Its value, the value that it stands for beside decimals, and whether it is a float."""
    if threshold is None:
        return None
    is_float = isinstance(threshold, float) and math.isfinite(threshold)
    printed = Fraction(repr(threshold)) if is_float else threshold
    return _to_rational(threshold), _to_rational(printed), is_float


def _to_rational(number: Amount) -> tuple[int, int, int]:
    """Numerator, denominator and exponent of two. Infinity is one that no finite flow meets."""
    if number <= 0:
        return 0, 1, 0
    if number == math.inf or number >= 2**_THRESHOLD_BITS:
        return 1, 1, 2 * _THRESHOLD_BITS
    above, below = number.as_integer_ratio()
    twos = (below & -below).bit_length() - 1
    below >>= twos
    if max(above, below) >> _THRESHOLD_BITS:  # rounded up, some 600 digits on
        twos = _THRESHOLD_BITS - 2 - (above.bit_length() - below.bit_length() - twos)
        above, below = math.ceil(Fraction(number) * Fraction(2) ** twos), 1
    return above, below, -twos
