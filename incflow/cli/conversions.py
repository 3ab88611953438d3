"""Turns the text of an option into a number."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any


def energy(text: str) -> Any:
    """A number that may lie beyond the range of a float."""
    import gmpy2

    return gmpy2.mpfr(text)


def amount(text: str) -> int | float | Decimal:
    """The number as it is written, so that 0.10 and 0.70 reach 0.80."""
    try:
        return int(text)
    except ValueError:
        return Decimal(text) if math.isfinite(float(text)) else float(text)


def number(convert: Callable[[str], Any], least: float = -math.inf) -> Callable[[str], Any]:
    """`convert`, for argparse: it refuses NaN, and what is below `least`."""

    def checked(text: str) -> Any:
        try:
            value = convert(text)
        except ValueError:
            value = math.nan
        if value != value:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number")
        if value < least:
            raise argparse.ArgumentTypeError(f"{text} is below {least}")
        return value

    return checked


def capacity_or_path(text: str) -> Any:
    """Whatever does not spell a number is the name of a file."""
    try:
        float(text)
    except ValueError:
        return text
    return number(amount, 0)(text)
