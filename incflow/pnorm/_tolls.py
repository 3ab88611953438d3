"""Gets past the stalls that come from a fixed toll: a g that costs every flow the same.

A potential near such a g has no digits left for a much smaller energy. But the best flow is that of
the problem without g, and `verify` adds the toll to that problem's bounds exactly.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from incflow._core import pnorm as core
from incflow.certificate import PNormCertificate
from incflow.pnorm import _state
from incflow.pnorm._energies import rounded_outward, to_mpfr, to_parts
from incflow.pnorm._free_edges import FreeEdges
from incflow.verification import verify

# Each insertion may stall again, and then costs a solve. Only on a small network is that bearable.
_MAX_EDGES_TO_SETTLE = 500


def has_fixed_toll(held: core._Core) -> bool:
    """Whether g is not 0 everywhere, but sums to 0 around every cycle."""
    u, v, g, _, w = held.edges()
    usable, sums = np.flatnonzero(w < math.inf), FreeEdges()
    rows = zip(
        *(column.tolist() for column in (usable, u[usable], v[usable], g[usable])), strict=True
    )
    return bool(g[usable].any()) and all(sums.add(*row) for row in rows)


def may_settle(stalled: core._Core) -> bool:
    return stalled.num_edges <= _MAX_EDGES_TO_SETTLE and has_fixed_toll(stalled)


def settled_core(stalled: core._Core, settings: dict[str, Any]) -> core._Core | None:
    """A core that keeps the promises at which this one stalled, if solves without g give one."""
    for state in narrowing(stalled, settings, 1e-2):
        if state["reached_at"] is None and (threshold := settings["threshold"]):
            is_above = to_mpfr(state["lower"]) > to_mpfr(threshold)
            if not is_above and to_mpfr(state["upper"]) <= to_mpfr(settings["goal"]):
                state["reached_at"] = stalled.num_edges - 1
        found = _state.restore(state, settings)
        found.reopen()
        if not found.pending:
            return found
    return None


def proved(witnesses: PNormCertificate) -> tuple[Any, Any]:
    """All that exact arithmetic proves from them, whatever they claim."""
    return rounded_outward(*verify(dataclasses.replace(witnesses, lower=-math.inf, upper=math.inf)))


def narrowing(held: core._Core, settings: dict[str, Any], rtol: float) -> Iterator[dict[str, Any]]:
    """States of `held` with ever closer bounds, from solves without g, the first to `rtol`."""
    state = _state.save(held)
    plain = _state.new_core(**settings)
    plain.load(state["u"], state["v"], np.zeros_like(state["g"]), state["r"], state["w"])
    is_stalled = False
    for share in (1, 1e-5, 1e-10):
        try:
            plain.tighten(rtol * share)
        except core.Stalled:
            is_stalled = True
        found = _state.save(plain) | {"g": state["g"]}
        lower, upper = proved(_state.certificate(found, settings, range(held.num_vertices)))
        if lower > to_mpfr(state["lower"]):
            state |= {key: found[key] for key in ("potentials", "potential_exponent")}
            state["lower"] = to_parts(lower)
        if upper < to_mpfr(state["upper"]):
            state |= {"flow": found["flow"], "forest": found["forest"], "upper": to_parts(upper)}
        work = {name: count + found["stats"][name] for name, count in state["stats"].items()}
        yield state | {"stats": work}
        if is_stalled:
            return
