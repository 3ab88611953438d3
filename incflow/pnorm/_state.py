"""A p-norm core's edges and witnesses, as a pickle or a certificate holds them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._core import pnorm as core
from incflow.certificate import PNormCertificate
from incflow.pnorm._arguments import Demand
from incflow.pnorm._energies import Parts, to_mpfr

CORES: dict[str, type[core._Core]] = {
    "auto": core.NewtonCore,
    "newton": core.NewtonCore,
    "mwu": core.MwuCore,
}
EDGE_COLUMNS = ("u", "v", "g", "r", "w")


def new_core(
    demand: NDArray[Any],
    rounded_demand: bool,
    p: float,
    threshold: Parts | None,
    goal: Parts,
    eps: Parts | None,
    method: str,
    seed: int,
) -> core._Core:
    amounts = Demand(demand, rounded_demand).for_core()
    return CORES[method](*amounts, p, threshold, goal, eps or (math.inf, 0), seed)


def save(held: core._Core) -> dict[str, Any]:
    return {
        **dict(zip(EDGE_COLUMNS, held.edges(), strict=True)),
        "flow": held.flow(),
        "forest": held.forest(),
        "potentials": held.potentials(),
        "potential_exponent": held.potential_exponent,
        "lower": held.lower,
        "upper": held.upper,
        "reached_at": held.reached_at,
        "stats": held.stats(),
    }


def restore(state: dict[str, Any], settings: dict[str, Any]) -> core._Core:
    restored = new_core(**settings)
    restored.load(*(state[key] for key in EDGE_COLUMNS))
    restored.restore(state)
    return restored


def certificate(
    state: dict[str, Any], settings: dict[str, Any], labels: Sequence[Hashable]
) -> PNormCertificate:
    # Potentials that have overflowed prove nothing, and `lower` does not rest on them.
    potentials = np.nan_to_num(state["potentials"], posinf=0, neginf=0)
    return PNormCertificate(
        labels=labels,
        p=settings["p"],
        demand=_padded(settings["demand"], len(labels)),
        rounded_demand=settings["rounded_demand"],
        potentials=_padded(potentials, len(labels)),
        lower=to_mpfr(state["lower"]),
        upper=to_mpfr(state["upper"]),
        **{key: state[key] for key in (*EDGE_COLUMNS, "flow", "forest", "potential_exponent")},
    )


def _padded(values: NDArray[Any], count: int) -> NDArray[Any]:
    return np.concatenate([values, np.zeros(count - len(values), values.dtype)])
