"""Tells Unix times from other numbers, and prints times."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def unix_unit(values: NDArray[Any]) -> int | None:
    """How many make a second, if nearly all could be Unix times from 1995 to 2040."""
    for unit in 1, 10**3, 10**6, 10**9:
        if len(values) and ((values >= 788e6 * unit) & (values <= 2210e6 * unit)).mean() >= 0.95:
            return unit
    return None


def unix_dates(times: NDArray[Any]) -> NDArray[Any] | None:
    """The ascending times as dates, if all look like Unix times."""
    if times.dtype.kind not in "iuf" or not len(times):
        return None
    if (unit := unix_unit(times[[0, -1]])) is None:
        return None
    seconds, rest = np.divmod(times, unit)
    fraction = np.rint(rest * (1e6 / unit)).astype("m8[us]")
    return np.asarray(seconds.astype(np.int64).astype("M8[s]") + fraction)


def format_times(times: NDArray[Any]) -> NDArray[Any]:
    """Numbers as they are; dates in ISO 8601, all in the coarsest unit that loses nothing."""
    if times.dtype.kind != "M":
        return times
    for unit in "D", "s", "ms", "us":
        coarse = times.astype(f"M8[{unit}]")
        if (coarse == times).all():
            return coarse
    return times
