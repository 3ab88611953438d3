"""A maximum-flow core's edges and witnesses, as a pickle or a certificate holds them."""

from __future__ import annotations

import functools
import operator
import sys
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX
from incflow._core.maxflow import Core
from incflow.certificate import exact_column
from incflow.graphs.vertex_table import flow_through
from incflow.maxflow._capacities import ABSENT, Column, Words, exact_capacities
from incflow.maxflow._split import SplitCore
from incflow.maxflow.cut import find_cut


def is_unbounded(core: Core | SplitCore) -> bool:
    return core.lower == np.inf


def plain_flow(core: Core | SplitCore) -> NDArray[Any]:
    """Integers while the capacities are, and else floats."""
    if core.is_whole:
        return _integers(*core.counted_flow()[:2])
    flow = core.rounded_flow(False)[0]
    return np.where(flow == 0, 0, np.copysign(np.inf, flow)) if is_unbounded(core) else flow


def vertex_flow(core: Core | SplitCore) -> NDArray[Any]:
    """By vertex. Integers and fractions are added up exactly, and only then rounded."""
    u, v, _ = core.edges()
    if not core.is_whole and (core.denominator == 1 or is_unbounded(core)):
        # Without cycles, no vertex passes more than the value. A sum of floats may round above it.
        return flow_through(core.num_vertices, u, v, plain_flow(core)).clip(max=core.lower)
    words, limbs, exponent, denominator = core.counted_flow()
    counts = _integers(words, limbs)
    per_unit = 1 if core.is_whole else denominator << -exponent
    # The value bounds every sum, but a float may have rounded it down.
    if Fraction(core.lower) * per_unit > (INT64_MAX if core.is_whole else INT64_MAX // 2):
        counts = counts.astype(object)
    through = flow_through(core.num_vertices, u, v, counts)
    if core.is_whole:
        return through
    most = int(sys.float_info.max) * per_unit
    return np.array([min(count, most) / per_unit for count in through.tolist()], np.float64)


def witness_fields(core: Core | SplitCore, unrounded: list[Fraction]) -> dict[str, Any]:
    """The fields of a certificate, but for the labels and the terminals."""
    u, v, (words, tags, reverse_words, reverse_tags) = core.edges()
    reverse = exact_capacities(Column(reverse_words, reverse_tags), unrounded)
    flow: NDArray[Any]
    remainder_edges, remainder = np.empty(0, np.int32), np.empty(0)
    if core.is_whole or is_unbounded(core):
        flow = plain_flow(core)
    elif core.denominator == 1:
        flow, remainder_edges, remainder = core.rounded_flow(True)
    else:
        counts, limbs, exponent, denominator = core.counted_flow()
        flow = exact_column(_integers(counts, limbs), denominator << -exponent)
    cut, limits = find_cut(core), None
    if isinstance(core, SplitCore):
        limits = exact_capacities(core.vertex_capacities(), unrounded)
    return {
        "u": u,
        "v": v,
        "capacity": exact_capacities(Column(words, tags), unrounded),
        "reverse": reverse if len(reverse) else None,
        "flow": flow,
        "remainder_edges": remainder_edges,
        "remainder": remainder,
        "cut": cut.on_source_side,
        "vertex_capacity": limits,
        "cut_vertices": cut.vertices,
        "lower": core.lower,
        "upper": core.upper,
    }


def save(core: Core | SplitCore) -> dict[str, Any]:
    """Format 2. The flow is `(words, limbs, exponent, denominator)`, or None if it is infinite.

    Each edge has `limbs` words, least significant first, which count `2**exponent / denominator`.
    Format 3 is for vertex capacities: it holds the inner core in this way, and `SplitCore.save`.
    """
    if isinstance(core, SplitCore):
        return save(core.inner) | core.save() | {"version": 3}
    u, v, capacities = core.edges()
    return {
        "version": 2,
        "u": u,
        "v": v,
        "capacities": capacities,
        "flow": None if is_unbounded(core) else core.counted_flow(),
        "cut": core.cut()[0],
        "lower": 0.0 if core.is_whole else core.lower,  # an integer follows from the flow
        "upper": core.upper,
        "history": core.history(),
        "stats": core.stats(),
    }


def from_format_1(state: dict[str, Any]) -> dict[str, Any]:
    """There, each step was an insertion, and a flow was integers, or floats with remainders."""
    count, reached_at, flow = len(state["u"]), state["reached_at"], state["flow"]
    counted: tuple[Words, int, int, int] | None = (flow, 1, 0, 1)
    if flow.dtype.kind == "f":
        counted = None
        if np.isfinite(flow).all():
            counted = _counted(flow, state["remainder_edges"], state["remainder"])
    history: dict[str, Any] = {
        "last": (count - 1, count - 1),
        "reached": None if reached_at is None else (reached_at, reached_at),
        "fell": None,
        "near_tie": None,
        "has_shrunk": False,
        "samples": [],
    }
    capacities = state["capacity_words"], ABSENT, ABSENT, ABSENT
    return state | {"capacities": capacities, "flow": counted, "lower": 0.0, "history": history}


def _counted(
    flow: NDArray[np.float64], edges: NDArray[np.int32], remainder: NDArray[np.float64]
) -> tuple[Words, int, int, int]:
    """In the largest power of two that divides every amount."""
    mantissas, exponents = np.frexp(np.concatenate([flow, remainder]))
    least = int(exponents.min(initial=0))
    parts = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
    parts <<= (exponents - least).astype(object)
    counts = parts[: len(flow)]
    np.add.at(counts, edges, parts[len(flow) :])
    bits = functools.reduce(operator.or_, np.abs(counts), 0) or 1
    zeros = (bits & -bits).bit_length() - 1
    limbs = (bits >> zeros).bit_length() // 64 + 1
    words = [(counts >> (zeros + 64 * i)) % 2**64 for i in range(limbs)]
    return np.stack(words, 1).astype(np.uint64).view(np.int64).ravel(), limbs, least - 53 + zeros, 1


def _integers(words: Words, limbs: int) -> NDArray[Any]:
    """int64 if all fit, else objects."""
    rows = words.reshape(-1, limbs)
    if (rows[:, 1:] == rows[:, :1] >> 63).all():
        return np.ascontiguousarray(rows[:, 0])
    counts = rows[:, -1].astype(object)
    for i in reversed(range(limbs - 1)):
        counts = (counts << 64) + rows[:, i].astype(np.uint64).astype(object)
    return counts
