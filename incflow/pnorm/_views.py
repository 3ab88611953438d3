"""A solution as users see it, by their own labels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.certificate import PNormCertificate
from incflow.graphs import edge_table
from incflow.graphs.vertex_table import flow_through, vertex_table
from incflow.pnorm._columns import exact_numbers
from incflow.pnorm._energies import to_mpfr


def potentials_by_label(held: PNormCertificate) -> dict[Any, Any]:
    values = (to_mpfr((x, held.potential_exponent)) for x in held.potentials.tolist())
    return dict(zip(held.labels, values, strict=True))


def flow_table(held: PNormCertificate) -> dict[str, NDArray[Any]]:
    return edge_table(held.labels, held.u, held.v, g=held.g, r=held.r, w=held.w, flow=held.flow)


def vertex_flow_table(held: PNormCertificate) -> dict[str, NDArray[Any]]:
    mantissas, exponents = np.frexp(held.potentials)
    potential = exact_numbers(mantissas, exponents.astype(np.int64) + held.potential_exponent)
    flow = flow_through(len(held.labels), held.u, held.v, held.flow)
    return vertex_table(held.labels, flow, potential=potential)


def summarise(p: float, lower: Any, upper: Any) -> str:
    return f"p={p:g}: {lower:.9g} <= energy <= {upper:.9g}"
