"""The p-norm flow of a whole graph."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import real_number
from incflow.certificate import PNormCertificate
from incflow.errors import ToleranceError
from incflow.graphs import edges_for, find_vertex, remark_on_labels
from incflow.pnorm._arguments import check_p, read_demand, reciprocals
from incflow.pnorm._energies import is_within
from incflow.pnorm._tolls import proved
from incflow.pnorm._views import flow_table, potentials_by_label, summarise, vertex_flow_table
from incflow.pnorm.tracker import IncrementalPNormFlow


class PNormFlow:
    """The result of `pnorm_flow`.

    Attributes
    ----------
    value, lower, upper
        `lower <= least energy <= upper == value`, as `gmpy2.mpfr`.
    stats
        Counters of the work done.
    num_edges, num_vertices
        The size of the graph.
    """

    def __init__(self, certificate: PNormCertificate, stats: dict[str, int]) -> None:
        self._certificate = certificate
        self.value = self.upper = certificate.upper
        self.lower = certificate.lower
        self.stats = stats
        self.num_edges = len(certificate.u)
        self.num_vertices = len(certificate.labels)

    def flow(self) -> NDArray[np.float64]:
        """The flow, by edge number, positive from u to v."""
        return self._certificate.flow.copy()

    def potentials(self) -> dict[Any, Any]:
        """The potentials that prove `lower`, as `mpfr`. Flow tends from low to high."""
        return potentials_by_label(self._certificate)

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns u, v, g, r, w and flow, as pandas and Polars take them."""
        return flow_table(self.certificate())

    def vertex_table(self) -> dict[str, NDArray[Any]]:
        """The columns vertex, flow and potential, with a row for each vertex.

        `flow` is the larger of the vertex's inflow and outflow, loops apart. The potentials are
        floats, or `mpfr` if one is beyond their range.
        """
        return vertex_flow_table(self._certificate)

    def certificate(self) -> PNormCertificate:
        """The edges, the flow and the potentials, from which `incflow.verify` proves the bounds."""
        held = self._certificate
        arrays: dict[str, Any] = {
            key: value.copy()
            for key, value in vars(held).items()
            if isinstance(value, np.ndarray | list)
        }
        return dataclasses.replace(held, **arrays)

    def __repr__(self) -> str:
        summary = summarise(self._certificate.p, self.lower, self.upper)
        return f"<PNormFlow {summary}, {self.num_edges} edges, {self.num_vertices} vertices>"


def pnorm_flow(
    graph: Any,
    demand: Mapping[Any, float],
    *,
    p: float,
    g: Any = 0,
    r: Any = 0,
    w: Any = None,
    rtol: float = 1e-6,
    method: str = "auto",
    seed: int = 0,
    weight: Any = None,
) -> PNormFlow:
    """Minimise the energy on a whole graph, to `upper - lower <= rtol * abs(upper)`.

    `graph` is `(u, v)` or `(u, v, weight)` arrays, the result of `read_edges`, a NetworkX or igraph
    graph, a SciPy sparse matrix or a data frame. `g`, `r` and `w` are single values or one for each
    edge; `w` defaults to `1 / weight`. `weight` names the column or attribute that holds the
    weights, or is False for unit weights. The rest is as for `IncrementalPNormFlow`.

    Both bounds are infinite if the demand cannot be routed. Raises `ToleranceError` if double
    precision does not reach `rtol`.
    """
    rtol = real_number(rtol, "rtol")
    if w is not None and weight is not None and weight is not False:
        raise ValueError(f"w and weight={weight!r} both set the edges' w: give only one")
    amounts, p = read_demand(demand), check_p(p)
    edges = edges_for(graph, "pnorm", weight=weight if w is None else False)
    found: dict[Any, float] = {}
    for label, amount in amounts.items():
        vertex = find_vertex(edges, label, "a vertex of the demand")
        if vertex in found:
            raise ValueError(f"the demand names {vertex!r} twice")
        found[vertex] = amount
    w = reciprocals(edges.weight) if w is None else w
    net = IncrementalPNormFlow(found, p=p, threshold=-math.inf, method=method, seed=seed)
    net._insert_checked(net._core.load, edges.u, edges.v, g, r, w)
    if net.lower == math.inf:
        remark_on_labels(net.vertices())
    try:
        net.tighten(rtol)
    except ToleranceError:
        # An optimum of 0 leaves no room for rounding, but the exact check may still close the gap.
        held = net.certificate()
        lower, upper = proved(held)
        if not is_within(lower, upper, rtol):
            raise
        return PNormFlow(dataclasses.replace(held, lower=lower, upper=upper), net.stats)
    return PNormFlow(net.certificate(), net.stats)
