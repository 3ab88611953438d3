"""Columns for users, from the core's mantissas and binary exponents, as `frexp` gives them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.stopping import pieces
from incflow.pnorm._energies import to_mpfr

_LEAST_NORMAL, _MOST_NORMAL = -1021, 1024


def exact_numbers(mantissas: NDArray[np.float64], exponents: NDArray[np.int64]) -> NDArray[Any]:
    """Floats, or all `mpfr` if one is beyond the normal floats."""
    exponents = np.where(mantissas == 0, 0, exponents)
    if ((exponents >= _LEAST_NORMAL) & (exponents <= _MOST_NORMAL)).all():
        return np.asarray(np.ldexp(mantissas, exponents.astype(np.intc)))
    numbers = np.empty(mantissas.size, object)
    for at in pieces(len(numbers)):
        parts = zip(mantissas.flat[at].tolist(), exponents.flat[at].tolist(), strict=True)
        numbers[at] = list(map(to_mpfr, parts))
    return numbers.reshape(mantissas.shape)


def outer_floats(mantissas: NDArray[np.float64], exponents: NDArray[np.int64]) -> NDArray[Any]:
    """Floats, for rows of a lower and an upper bound."""
    outward = np.array([-1, 1])
    shifts = exponents.clip(-2 * _MOST_NORMAL, 2 * _MOST_NORMAL).astype(np.intc)
    with np.errstate(all="ignore"):
        nearest = np.ldexp(mantissas, shifts)
        is_inside = outward * np.ldexp(nearest, -shifts) < outward * mantissas
        return np.where(is_inside, np.nextafter(nearest, outward * math.inf), nearest) + 0.0
