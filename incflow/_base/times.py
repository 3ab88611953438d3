"""Tells Unix times from other numbers."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray


def unix_unit(values: NDArray[Any]) -> int | None:
    """How many make a second, if nearly all could be Unix times from 1995 to 2040."""
    for unit in 1, 10**3, 10**6, 10**9:
        if len(values) and ((values >= 788e6 * unit) & (values <= 2210e6 * unit)).mean() >= 0.95:
            return unit
    return None
