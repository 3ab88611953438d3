"""Checks of single arguments. Each error names the argument and its value."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

INT64_MAX = 2**63 - 1


def exact_number(
    value: Any, name: str, *, negative: bool = False, infinite: bool = False
) -> int | float:
    """`value` as an int if its type is whole, else as the nearest float.

    NaN is refused; so are negative and infinite values, unless they are allowed. So is a number
    that is neither 0 nor infinite, but whose nearest float is.
    """
    number: int | float
    if isinstance(value, numbers.Integral | np.bool_):
        number = int(value)
    elif isinstance(value, float):
        number = float(value)
    elif isinstance(value, np.floating):
        number = _nearest_float(value, name)
    elif isinstance(value, numbers.Real | Decimal):
        number = _nearest_float(value, name)
        if number.is_integer() and value == math.floor(value):
            number = int(math.floor(value))  # noqa: RUF046 (gmpy2 floors to its own type)
    else:
        raise TypeError(f"{name} is {value!r}: it must be a real number")
    if number != number:
        raise ValueError(f"{name} is nan: it must be a number")
    if number < 0 and not negative:
        raise ValueError(f"{name} is {number!r}: it must not be negative")
    if abs(number) == math.inf and not infinite:
        raise ValueError(f"{name} is {number!r}: it must be finite")
    return number


def _nearest_float(value: Any, name: str) -> float:
    try:
        number = math.nan if isinstance(value, Decimal) and value.is_nan() else float(value)
    except OverflowError:
        number = math.inf
    if abs(number) == math.inf and value != number:
        raise ValueError(f"{name} is too large for a float: change the unit")
    if number == 0 and value != 0:
        raise ValueError(f"{name} is too small for a float, and would become 0: change the unit")
    return number


def rational_number(
    value: Any, name: str, *, negative: bool = False, infinite: bool = False
) -> int | float | Fraction:
    """As `exact_number`, but a finite decimal or a fraction keeps its exact value."""
    number = exact_number(value, name, negative=negative, infinite=infinite)
    if isinstance(value, numbers.Integral | np.bool_) or abs(number) == math.inf:
        return number
    if isinstance(number, int):  # Only a true integer is refused as a capacity for its length.
        return number if abs(number) <= INT64_MAX else Fraction(number)
    if isinstance(value, Decimal):
        return Fraction(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return number


def real_number(value: Any, name: str, *, negative: bool = False, infinite: bool = False) -> float:
    """As `exact_number`, rounded to the nearest float."""
    try:
        return float(exact_number(value, name, negative=negative, infinite=infinite))
    except OverflowError:
        raise ValueError(f"{name} is too large for a float: change the unit") from None


def check_method(method: Any, known: Sequence[str]) -> str:
    if not isinstance(method, str) or method not in known:
        raise ValueError(f"method is {method!r}: it must be one of {', '.join(map(repr, known))}")
    return method


def check_seed(seed: Any) -> int:
    """Any integer, reduced to 64 bits."""
    try:
        return operator.index(seed) % 2**64
    except TypeError:
        raise TypeError(f"seed is {seed!r}: it must be an integer") from None


def check_version(version: int, latest: int) -> None:
    """Refuses a pickle from a later release."""
    if version > latest:
        raise ValueError(
            f"this pickle has format {version}, and this incflow reads up to {latest}: "
            "upgrade incflow"
        )


def check_label(label: Any, name: str) -> None:
    try:
        hash(label)
        missing = bool(label != label)
    except TypeError:
        raise TypeError(
            f"{name} is {label!r}: a vertex label must be hashable and not missing"
        ) from None
    if missing:
        raise ValueError(f"{name} is {label!r}: a missing value cannot name a vertex")
