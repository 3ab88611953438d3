"""Checks of the demand, the exponent and the weights."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from incflow._base.checks import check_label, exact_number, real_number
from incflow._base.columns import number_column
from incflow.certificate.amounts import rounded_entries

_MAX_P = 2**16
_BALANCE_BITS = 40  # Floats may fail to cancel by 2**-_BALANCE_BITS of the demand's sizes.


class Demand(NamedTuple):
    """The amounts by vertex, as `demand` and `rounded_demand` of a `PNormCertificate`."""

    amounts: NDArray[Any]
    rounded: bool

    @classmethod
    def of(cls, amounts: list[int | float]) -> Demand:
        """From ints and floats. Raises `ValueError` unless they sum to zero."""
        total, size = sum(mpq(x) for x in amounts), sum(abs(mpq(x)) for x in amounts)
        if size > sys.float_info.max:
            raise ValueError("the demand is too large: its sizes must add up to a float")
        floats = [x for x in amounts if x and isinstance(x, float)]
        if abs(total) * 2**_BALANCE_BITS > (size if floats else 0):
            shown = float(total) if floats else int(total)
            raise ValueError(f"the demand sums to {shown!r}: it must sum to zero")
        rounded = any(x.is_integer() for x in floats)
        largest = max((abs(x) for x in amounts if isinstance(x, int)), default=0)
        # Ints may pass for floats while the allowance stays below 1.
        mistaken = rounded and largest > 0 and size >= 2**_BALANCE_BITS
        return cls(np.array(amounts, object if largest >= 2**53 or mistaken else float), rounded)

    def for_core(self) -> tuple[NDArray[np.float64], NDArray[np.int32], list[tuple[int, float]]]:
        """The nearest floats, the vertices with integers, and what the floats leave of those."""
        integers = np.flatnonzero(~rounded_entries(*self)).astype(np.int32)
        remainders = []
        for vertex in integers.tolist() if self.amounts.dtype == object else ():
            rest = int(self.amounts[vertex])
            while rest := rest - int(float(rest)):
                remainders.append((vertex, float(rest)))
        return self.amounts.astype(np.float64), integers, remainders


def read_demand(demand: Any) -> dict[Any, int | float]:
    if not hasattr(demand, "items"):
        raise TypeError(f"demand is a {type(demand).__name__}: it must map vertices to numbers")
    amounts: dict[Any, int | float] = {}
    for label, amount in demand.items():
        check_label(label, "a vertex of the demand")
        if label in amounts:
            raise ValueError(f"the demand names {label!r} twice")
        amounts[label] = exact_number(amount, f"demand[{label!r}]", negative=True)
    return amounts


def check_p(p: Any) -> float:
    checked = real_number(p, "p", negative=True, infinite=True)
    if not 2 <= checked <= _MAX_P:
        below = "Below 2 it takes a general convex solver. " if checked < 2 else ""
        raise ValueError(
            f"p is {p!r}: it must be from 2 to {_MAX_P}. {below}"
            "For p = inf, the least congestion from a source to a sink, use max_flow"
        )
    return checked


def reciprocals(weight: Any) -> NDArray[np.float64]:
    """The default w. Only a weight of 0 closes its edge."""
    weights = np.abs(number_column(weight, "weight", infinite=True))
    with np.errstate(divide="ignore", over="ignore"):
        w: NDArray[np.float64] = 1 / weights
    for edge in np.flatnonzero(np.isinf(w) & (weights != 0))[:1].tolist():
        raise ValueError(
            f"weight[{edge}] is {weights.flat[edge]}: its reciprocal, w, is too large for a float: "
            "change the unit"
        )
    return w
