"""Checks the numbers that the tracker is given, and those in a saved state."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import real_number
from incflow._base.columns import number_column
from incflow._core import resistance as core


def check_eps(eps: Any) -> float:
    checked = real_number(eps, "eps")
    if checked == 0:
        raise ValueError(f"eps is {eps!r}: it must be positive, as a resistance is rarely a float")
    return checked


def given_weight(
    conductance: Any, resistance: Any, default: float | None = None, name: str = "conductance"
) -> tuple[str, Any]:
    """The name and the value of the one that was given. `name` is what the call calls the first."""
    if resistance is not None:
        if conductance is not None:
            raise ValueError(f"both {name} and resistance are given: give one of them")
        return "resistance", resistance
    if conductance is None and default is None:
        raise TypeError(f"neither {name} nor resistance is given: give one of them")
    return name, default if conductance is None else conductance


def check_weight(weight: Any, name: str) -> float:
    checked = real_number(weight, name, infinite=True)
    if not core.LEAST_WEIGHT <= checked <= core.GREATEST_WEIGHT:
        _check_range(np.array(checked), name)
    return checked


def check_weights(column: Any, name: str) -> NDArray[np.float64]:
    """Without dimensions if `column` is one value."""
    checked = number_column(column, name, infinite=True)
    _check_range(checked, name)
    return checked


def _is_out_of_range(weights: NDArray[np.float64]) -> NDArray[np.bool_]:
    small = (weights > 0) & (weights < core.LEAST_WEIGHT)
    return small | ((weights > core.GREATEST_WEIGHT) & (weights < math.inf))


def _check_range(weights: NDArray[np.float64], name: str) -> None:
    for i in np.flatnonzero(_is_out_of_range(weights))[:1]:
        place = f"{name}[{i}]" if weights.ndim else name
        raise ValueError(
            f"{place} is {float(weights.flat[i])!r}: it must be 0, inf, or between "
            f"{core.LEAST_WEIGHT} and {core.GREATEST_WEIGHT}"
        )


def check_saved(state: dict[str, Any]) -> None:
    """Refuses what the core could not take up safely. The core checks the slots itself."""
    sources, sinks = state["settings"].get("regions", (1, 1))
    ends = np.concatenate([[sources - 1, sinks - 1, sources + sinks - 1], state["u"], state["v"]])
    lengths = {len(state[name]) for name in ("u", "v", "weight", "is_resistance", "flow")}
    counts = {ends.max() + 1, len(state["potentials"]), len(state["labels"])}
    if len(lengths) > 1 or len(counts) > 1 or ends.min() < 0:
        raise ValueError("this pickle is damaged: its arrays do not fit together")
    finite = all(np.isfinite(state[name]).all() for name in ("flow", "potentials"))
    weight = state["weight"]
    if not finite or not (weight >= 0).all() or _is_out_of_range(weight).any():
        raise ValueError("this pickle is damaged: it holds numbers that no tracker would")
