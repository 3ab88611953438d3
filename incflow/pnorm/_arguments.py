"""Checks of the demand and the exponent."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_label, real_number

_MAX_P = 2**16
_BALANCE = 2.0**-40  # Demands may fail to cancel by this share of their sizes.


def read_demand(demand: Any) -> tuple[list[Any], NDArray[np.float64]]:
    if not hasattr(demand, "items"):
        raise TypeError(f"demand is a {type(demand).__name__}: it must map vertices to numbers")
    amounts: dict[Any, float] = {}
    for label, amount in demand.items():
        check_label(label, "a vertex of the demand")
        if label in amounts:
            raise ValueError(f"the demand names {label!r} twice")
        amounts[label] = real_number(amount, f"demand[{label!r}]", negative=True)
    try:
        total, size = math.fsum(amounts.values()), math.fsum(map(abs, amounts.values()))
    except OverflowError:
        raise ValueError("the demand is too large: its sizes must add up to a float") from None
    if abs(total) > _BALANCE * size:
        raise ValueError(f"the demand sums to {total!r}: it must sum to zero")
    return list(amounts), np.array(list(amounts.values()), np.float64)


def check_p(p: Any) -> float:
    checked = real_number(p, "p", negative=True, infinite=True)
    if not 2 <= checked <= _MAX_P:
        raise ValueError(f"p is {p!r}: it must be from 2 to {_MAX_P}")
    return checked
