"""Maximum flow: value of a feasible flow <= optimum <= capacity of a cut. Nothing is rounded."""

from __future__ import annotations

import math
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow.certificate import MaxFlowCertificate
from incflow.errors import CertificateError
from incflow.verification import fields
from incflow.verification.arithmetic import (
    INFINITY,
    FixedPoint,
    exact_sum,
    float_above,
    float_below,
    pieces,
    piecewise,
    show,
)
from incflow.verification.fields import Network
from incflow.verification.routing import adjacency, net_inflow

Indices = NDArray[np.int64]


def verify_max_flow(certificate: MaxFlowCertificate) -> tuple[Any, Any]:
    """The flow's value and the cut's capacity, once they are shown to prove the claims."""
    network = Network.read(certificate, "cut")
    capacity = fields.capacities(certificate.capacity, "capacity", network.m)
    reverse = capacity
    if certificate.reverse is not None:
        reverse = fields.capacities(certificate.reverse, "reverse", network.m)
    side = fields.flags(certificate.cut, "cut", network.n)
    sources, sinks = network.terminals(certificate.sources, certificate.sinks)
    through, taken = _vertex_fields(certificate, network)

    value = _flow_value(certificate, network, capacity, reverse, through, sources, sinks)
    network.check_lower(value, "the flow's value is")
    if value == INFINITY:
        network.check_upper(value, "the flow's value is")
        return math.inf, math.inf
    _check_separates(network, side, sources, sinks)
    # A path from a source to a sink meets a vertex that the cut takes, or steps from side to side.
    before, beyond = side & ~taken, ~side & ~taken
    forth, back = before[network.u] & beyond[network.v], before[network.v] & beyond[network.u]
    bound = _total(capacity[forth], reverse[back], *([] if through is None else [through[taken]]))
    network.check_upper(bound, "the cut's capacity is")

    integral = "f" not in (capacity.dtype.kind, reverse.dtype.kind)
    lower = _plain(value, float_below(value), integral)
    upper = _plain(bound, float_above(bound), integral)
    return network.tightest(lower, upper, certificate)


def _plain(exact: Any, rounded: float, integral: bool) -> int | float:
    """An int where `exact` is one and the capacities or its size call for one, else `rounded`."""
    if exact != INFINITY and exact.denominator == 1 and (integral or exact != rounded):
        return int(exact)
    return rounded


def _vertex_fields(
    certificate: MaxFlowCertificate, network: Network
) -> tuple[NDArray[Any] | None, NDArray[np.bool_]]:
    """The vertices' capacities, if they have any, and whether the cut takes each."""
    through, taken = certificate.vertex_capacity, np.zeros(network.n, bool)
    if certificate.cut_vertices is not None:
        taken[fields.indices(certificate.cut_vertices, "cut_vertices", None, network.n)] = True
    if through is not None:
        return fields.capacities(through, "vertex_capacity", network.n), taken
    if taken.any():
        raise CertificateError("cut_vertices names vertices, but there is no vertex_capacity")
    return None, taken


def _flow_value(
    certificate: MaxFlowCertificate,
    network: Network,
    capacity: NDArray[Any],
    reverse: NDArray[Any],
    through: NDArray[Any] | None,
    sources: Indices,
    sinks: Indices,
) -> Any:
    """The net flow into the sinks, after checking capacities and conservation."""
    flow = fields.amounts(certificate.flow, "flow", network.m)
    extra_edges = fields.indices(certificate.remainder_edges, "remainder_edges", None, network.m)
    extra = fields.amounts(certificate.remainder, "remainder", len(extra_edges))
    fields.require(fields.is_finite(extra), "remainder", extra, "is not finite")
    endless = np.flatnonzero(~fields.is_finite(flow))
    limited = np.where(
        flow[endless] > 0, fields.is_finite(capacity[endless]), fields.is_finite(reverse[endless])
    )
    if limited.any():
        edge = endless[np.argmax(limited)]
        raise CertificateError(f"flow[{edge}] = {flow[edge]} exceeds its capacity")

    used = piecewise(lambda x: x != 0, flow)
    used[extra_edges] = True
    used[endless] = False
    edges, counted = np.flatnonzero(used), used[extra_edges]
    finite_flow, extra = flow[edges], extra[counted]
    limits: list[tuple[np.ufunc, str, NDArray[Any]]] = [(np.abs, "capacity", capacity[edges])]
    if reverse is not capacity:
        back = np.negative, "reverse capacity", reverse[edges]
        limits = [back, (np.positive, *limits[0][1:])]
    columns = [limit for _, _, limit in limits] + ([] if through is None else [through])
    point = FixedPoint.holding(
        finite_flow,
        extra,
        *(column[fields.is_finite(column)] for column in columns),
        divisor=_common_denominator(finite_flow, extra),
    )
    exact = point.integers(finite_flow)
    places = np.searchsorted(edges, extra_edges[counted])
    for at in pieces(len(extra)):
        np.add.at(exact, places[at], point.integers(extra[at]))
    for at in pieces(len(edges)):
        for carried, name, limit in limits:
            if over := _first_excess(point, carried(exact[at]), limit[at]):
                raise CertificateError(
                    f"the flow on edge {edges[at][over[0]]} exceeds its {name} {over[1]}"
                )
    if through is not None:
        _check_vertices(network, point, edges, exact, endless, through)

    if len(endless):
        _check_infinite_path(network, flow, endless, sources, sinks)
        return INFINITY
    inflow = net_inflow(network.n, network.u[edges], network.v[edges], exact)
    value = point.rational(sum(inflow[sinks]))
    inflow[sources] = inflow[sinks] = 0
    if len(leaks := np.flatnonzero(inflow)):
        raise CertificateError(
            f"the flow is not conserved at {network.vertex(leaks[0])}: "
            f"inflow minus outflow is {show(point.rational(inflow[leaks[0]]))}"
        )
    return value


def _common_denominator(*columns: NDArray[Any]) -> int:
    """That of the rationals among the flows. Every flow grows by its length, hence the limit."""
    common = 1
    for amount in (x for column in columns if column.dtype == object for x in column):
        if isinstance(amount, gmpy2.mpq) and common % amount.denominator:
            common = math.lcm(common, int(amount.denominator))
            if common.bit_length() > fields.MAX_INTEGER_BITS:
                raise CertificateError(
                    f"the flows' common denominator has more than {fields.MAX_INTEGER_BITS} bits"
                )
    return common


def _first_excess(
    point: FixedPoint, flow: NDArray[Any], limit: NDArray[Any]
) -> tuple[int, str] | None:
    """Where a flow is above its limit, and by how much. A count is so if it is above the floor."""
    at_risk = np.flatnonzero((flow > 0) & fields.is_finite(limit))
    over = at_risk[flow[at_risk] > point.integers(limit[at_risk])]
    if not len(over):
        return None
    most = _total(limit[over[:1]])
    return over[0], f"{show(most)} by {show(point.rational(flow[over[0]]) - most)}"


def _check_vertices(
    network: Network,
    point: FixedPoint,
    edges: Indices,
    flow: NDArray[Any],
    endless: Indices,
    through: NDArray[Any],
) -> None:
    """Rejects a vertex whose inflow or outflow, loops apart, is above its capacity.

    `flow` is that on `edges`, and the `endless` edges have infinite flow.
    """
    ends = np.append(network.u[endless], network.v[endless])
    for vertex in ends[fields.is_finite(through[ends])][:1]:
        raise CertificateError(
            f"the infinite flow exceeds the capacity of {network.vertex(vertex)}"
        )
    inflow, outflow = np.zeros((2, network.n), object)
    for at in pieces(len(edges)):
        u, v = network.u[edges[at]], network.v[edges[at]]
        forward, amounts = flow[at] > 0, np.where(u == v, 0, np.abs(flow[at]))
        np.add.at(inflow, np.where(forward, v, u), amounts)
        np.add.at(outflow, np.where(forward, u, v), amounts)
    for at in pieces(network.n):
        if over := _first_excess(point, np.maximum(inflow[at], outflow[at]), through[at]):
            vertex = network.vertex(at.start + over[0])
            raise CertificateError(f"the flow through {vertex} exceeds its capacity {over[1]}")


def _check_infinite_path(
    network: Network, flow: NDArray[Any], edges: Indices, sources: Indices, sinks: Indices
) -> None:
    forward, u, v = flow[edges] > 0, network.u[edges], network.v[edges]
    first, head, _ = adjacency(network.n, np.where(forward, u, v), np.where(forward, v, u))
    queue = sources.tolist()
    reached = set(queue)
    for tail in queue:
        fresh = set(head[first[tail] : first[tail + 1]]) - reached
        reached |= fresh
        queue.extend(fresh)
    if reached.isdisjoint(sinks.tolist()):
        raise CertificateError("the infinite flow does not lead from a source to a sink")


def _check_separates(
    network: Network, side: NDArray[np.bool_], sources: Indices, sinks: Indices
) -> None:
    for role, strays in ("source", sources[~side[sources]]), ("sink", sinks[side[sinks]]):
        if len(strays):
            raise CertificateError(
                f"the cut does not separate the terminals: {network.vertex(strays[0])} "
                f"is a {role} on the wrong side"
            )


def _total(*columns: NDArray[Any]) -> Any:
    """The sum of capacities, exactly."""
    if not all(fields.is_finite(column).all() for column in columns):
        return INFINITY
    terms = []
    for column in columns:
        if column.dtype == object:
            terms += [gmpy2.mpq(*x.as_integer_ratio()) for x in column]
        else:
            point = FixedPoint.holding(column)
            terms += [point.rational(sum(point.integers(column[at]))) for at in pieces(len(column))]
    return exact_sum(terms)
