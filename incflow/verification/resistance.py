"""Effective resistance, between Dirichlet's and Thomson's principles.

For any potentials x and any unit current f,
(x_s - x_t)^2 / sum c (x_u - x_v)^2 <= R <= sum f^2 / c.
A region is one vertex: its edges are moved to the terminal that stands for it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.certificate import ResistanceCertificate
from incflow.errors import CertificateError
from incflow.verification import fields
from incflow.verification.arithmetic import (
    DOWN,
    INFINITY,
    PRECISION,
    UP,
    ZERO,
    FixedPoint,
    float_above,
    float_below,
    pieces,
    piecewise,
    scaled,
    sum_up,
)
from incflow.verification.fields import Network
from incflow.verification.routing import Forest, route_exactly


def verify_resistance(certificate: ResistanceCertificate) -> tuple[Any, Any]:
    """The bounds from the potentials and the current, once they are shown to prove the claims."""
    network = Network.read(certificate, "potentials")
    circuit = _Circuit(certificate, network)
    flow = fields.floats(certificate.flow, "flow", network.m)
    potentials = fields.floats(certificate.potentials, "potentials", network.n)
    forest = fields.indices(certificate.forest, "forest", None, network.m)
    fields.require(~circuit.is_open | (flow == 0), "flow", flow, "crosses an open circuit")
    fields.require(~circuit.is_open[forest], "forest", forest, "is an open circuit")

    if not flow.any() and not circuit.connects_terminals():
        network.check_upper(INFINITY, "the terminals are disconnected, so the resistance is")
        return math.inf, math.inf
    upper = circuit.energy(flow, forest)
    network.check_upper(upper, "the current's energy is")
    lower = circuit.dual_bound(potentials)
    network.check_lower(lower, "the potentials give")
    return network.tightest(float_below(lower), float_above(upper), certificate)


class _Circuit:
    """The resistors and terminals of a certificate."""

    def __init__(self, certificate: ResistanceCertificate, network: Network) -> None:
        self.source = fields.integer(certificate.source, "source", 0, network.n - 1)
        self.sink = fields.integer(certificate.sink, "sink", 0, network.n - 1)
        if self.source == self.sink:
            raise CertificateError(f"{network.vertex(self.sink)} is both the source and the sink")
        self.network = self._joined(network, certificate.sources, certificate.sinks)
        self.weight = fields.floats(certificate.weight, "weight", network.m, finite=False)
        fields.require(self.weight >= 0, "weight", self.weight, "is negative")
        self.is_resistance = fields.flags(certificate.is_resistance, "is_resistance", network.m)
        self.is_open = self.weight == np.where(self.is_resistance, math.inf, 0)
        self.is_short = self.weight == np.where(self.is_resistance, 0, math.inf)

    def _joined(self, network: Network, sources: Any, sinks: Any) -> Network:
        """The network in which each region's edges end at its terminal."""
        if sources is None and sinks is None:
            return network
        sources, sinks = network.terminals(
            [self.source] if sources is None else sources, [self.sink] if sinks is None else sinks
        )
        node = np.arange(network.n)
        for role, terminal, region in ("source", self.source, sources), ("sink", self.sink, sinks):
            if terminal not in region:
                raise CertificateError(f"the {role}, {network.vertex(terminal)}, is not in {role}s")
            node[region] = terminal
        return replace(network, u=node[network.u], v=node[network.v])

    def connects_terminals(self) -> bool:
        root = Forest.spanning(self.network, np.flatnonzero(~self.is_open)).root
        return bool(root[self.source] == root[self.sink])

    def energy(self, flow: NDArray[np.float64], forest: NDArray[np.int64]) -> Any:
        """An upper bound on the energy of the exact unit current next to `flow`."""
        point = FixedPoint.holding(flow)
        demand = np.zeros(self.network.n, object)
        demand[self.source], demand[self.sink] = -1 << point.bits, 1 << point.bits
        current = route_exactly(self.network, point, point.integers(flow), demand, forest)
        return self._weighted_squares(
            np.fromiter(current, object, len(current)), point, self.is_resistance
        )

    def dual_bound(self, potentials: NDArray[np.float64]) -> Any:
        """A lower bound on the resistance. Shorted vertices share one potential."""
        network = self.network
        point = FixedPoint.holding(potentials)
        root = Forest.spanning(network, np.flatnonzero(self.is_short)).root
        exact = point.integers(potentials[root])
        voltage = exact[self.source] - exact[self.sink]
        if voltage == 0:
            return ZERO
        drops = piecewise(lambda u, v: exact[u] - exact[v], network.u, network.v)
        power = self._weighted_squares(drops, point, ~self.is_resistance)
        return DOWN.div(scaled(voltage**2, -2 * point.bits, DOWN), power)

    def _weighted_squares(
        self, values: NDArray[np.object_], point: FixedPoint, multiply: NDArray[np.bool_]
    ) -> Any:
        """Bounds the sum over proper resistors of value^2 times, or else over, the weight."""
        weight = np.where(self.is_open | self.is_short, 0, self.weight)
        return sum_up(
            scaled(total, exponent - 2 * point.bits, UP)
            for at in pieces(len(values))
            for total, exponent in _square_totals(values[at], weight[at], multiply[at])
        )


def _square_totals(
    values: NDArray[np.object_], weight: NDArray[np.float64], multiply: NDArray[np.bool_]
) -> Iterator[tuple[int, int]]:
    """Pairs of an integer and its power of two. A weight of 0 adds nothing."""
    live = (weight != 0) & (values != 0)
    squares, multiply = values[live] * values[live], multiply[live]
    fractions, exponents = np.frexp(weight[live])
    mantissas, exponents = np.ldexp(fractions, 53).astype(np.int64), exponents - 53
    # Products are exact. Quotients are rounded up, with more than PRECISION bits to spare.
    terms, spare = np.empty_like(squares), PRECISION + 64
    terms[multiply] = squares[multiply] * mantissas[multiply].astype(object)
    terms[~multiply] = -((squares[~multiply] << spare) // (-mantissas[~multiply]).astype(object))
    exponents = np.where(multiply, exponents, -exponents - spare)
    distinct, group = np.unique(exponents, return_inverse=True)
    totals = np.zeros(len(distinct), object)
    np.add.at(totals, group, terms)
    return zip(totals, distinct.tolist(), strict=True)
