"""Smoothed p-norm flow, by weak duality.

For any potentials x and any flow f that meets the demand d,
<d, x> - sum h*(x_v - x_u) <= optimum <= sum h(f).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow.certificate import PNormCertificate
from incflow.certificate.amounts import rounded_entries
from incflow.verification import fields
from incflow.verification.arithmetic import (
    DOWN,
    INFINITY,
    UP,
    ZERO,
    FixedPoint,
    piecewise,
    scaled,
    scaled_sum,
)
from incflow.verification.column_costs import ColumnCosts
from incflow.verification.costs import Costs, Integers, Slopes
from incflow.verification.fields import Network
from incflow.verification.routing import Forest, route_exactly

MAX_P = 2**20
MAX_EXPONENT = 2**30
# Demands with a float among them balance if they sum to at most 2**-BALANCE_BITS of their sizes.
BALANCE_BITS = 40
# With fewer edges, gmpy2 is as quick as whole columns.
_LEAST_COLUMN = 100


def verify_pnorm(certificate: PNormCertificate) -> tuple[Any, Any]:
    """The bounds from the potentials and the flow, once they are shown to prove the claims."""
    network = Network.read(certificate, "potentials")
    costs = _read_costs(certificate, network.m)
    flow = fields.floats(certificate.flow, "flow", network.m)
    stated_demand, is_rounded = _read_demand(certificate, network.n)
    potentials = fields.floats(certificate.potentials, "potentials", network.n)
    exponent = fields.integer(
        certificate.potential_exponent, "potential_exponent", -MAX_EXPONENT, MAX_EXPONENT
    )
    forest = fields.indices(certificate.forest, "forest", None, network.m)
    fields.require(costs.is_usable | (flow == 0), "flow", flow, "is on an edge with infinite w")
    fields.require(costs.is_usable[forest], "forest", forest, "is an edge with infinite w")

    point = FixedPoint.holding(flow, stated_demand)
    components = Forest.spanning(network, np.flatnonzero(costs.is_usable))
    demand = _balanced(components, point.integers(stated_demand), is_rounded)
    if demand is None:
        network.check_upper(INFINITY, "the demand cannot be routed, so the optimum is")
        fields.require(flow == 0, "flow", flow, "is not 0, yet the demand cannot be routed")
        return INFINITY, INFINITY
    routed = route_exactly(network, point, point.integers(flow), demand, forest)
    upper = _enough(costs, lambda costs: costs.energy(routed, point), network.upper, sign=1)
    network.check_upper(upper, "the flow's energy is")
    toll = _fixed_toll(network, components, costs, demand, point) if costs.g.any() else None

    def dual_bound(costs: Costs) -> Any:
        bound = _dual_bound(network, costs, demand, point, potentials, exponent)
        if toll is None:
            return bound
        curved = type(costs)(costs.p, np.zeros(network.m), costs.r, costs.w)
        rest = _dual_bound(network, curved, demand, point, potentials, exponent)
        return max(bound, DOWN.add(toll, rest))

    lower = _enough(costs, dual_bound, network.lower, sign=-1)
    network.check_lower(lower, "the potentials give")
    return lower, upper


def _enough(costs: Costs, bound: Callable[[Costs], Any], claim: Any, sign: int) -> Any:
    """An upper or, with `sign=-1`, a lower bound: from whole columns if that proves the claim.

    Otherwise it has gmpy2's full precision, as for a claim that is infinite and so asks for all.
    """
    if not isinstance(costs, ColumnCosts):
        return bound(costs)
    if claim != sign * INFINITY:
        quick = bound(costs)
        if quick <= claim if sign > 0 else quick >= claim:
            return quick
    return bound(Costs(costs.p, costs.g, costs.r, costs.w))


def _read_costs(certificate: PNormCertificate, m: int) -> Costs:
    p = float(fields.scalar(certificate.p, "p", 2, MAX_P))
    g, r = fields.floats(certificate.g, "g", m), fields.floats(certificate.r, "r", m)
    w = fields.floats(certificate.w, "w", m, finite=False)
    fields.require(r >= 0, "r", r, "is negative")
    fields.require(w >= 0, "w", w, "is negative")
    return (Costs if m < _LEAST_COLUMN else ColumnCosts)(p, g, r, w)


def _read_demand(certificate: PNormCertificate, n: int) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The demand, and which of its entries may carry rounding."""
    demand = fields.numbers(certificate.demand, "demand", n)
    fields.require(fields.is_finite(demand), "demand", demand, "is not finite")
    flag = fields.flag(certificate.rounded_demand, "rounded_demand")
    return demand, rounded_entries(demand, flag)


def _balanced(forest: Forest, demand: Integers, is_rounded: NDArray[np.bool_]) -> Integers | None:
    """The demand with each component's rounding error taken off its largest entry, if routable."""
    components: dict[int, list[int]] = {}
    for vertex in np.flatnonzero(demand).tolist():
        components.setdefault(forest.root[vertex], []).append(vertex)
    balanced = demand.copy()
    for members in components.values():
        error, sizes = sum(demand[members]), np.abs(demand[members])
        if abs(error) << BALANCE_BITS > (sum(sizes) if is_rounded[members].any() else 0):
            return None
        balanced[members[np.argmax(sizes)]] -= error
    return balanced


def _dual_bound(
    network: Network,
    costs: Costs,
    demand: Integers,
    demand_point: FixedPoint,
    potentials: NDArray[np.float64],
    exponent: int,
) -> Any:
    """A lower bound on the optimum.

    An edge with r = w = 0 has a finite conjugate only where x_v - x_u = g. So each vertex takes the
    stated potential of its root in a forest of such edges, plus the sum of g on the way from there.
    These two parts stay apart as exact integers, since their exponents may be far from each other.
    """
    is_linear = (costs.r == 0) & (costs.w == 0)
    forest = Forest.spanning(network, np.flatnonzero(is_linear))
    g, x_point = costs.g_integers, FixedPoint.holding(potentials)
    stated, offset = x_point.integers(potentials[forest.root]), _offsets(network, forest, g)
    stated_drop = piecewise(lambda u, v: stated[v] - stated[u], network.u, network.v)
    offset_drop = _mismatch(network, offset, g)
    if offset_drop[is_linear].any():
        return -INFINITY  # a cycle of linear edges lowers the cost without end

    slopes = Slopes(stated_drop, exponent - x_point.bits, offset_drop, -costs.g_bits)
    is_taut = piecewise(lambda a, b: (a != 0) | (b != 0), stated_drop, offset_drop)
    edges = np.flatnonzero(is_taut & costs.is_usable)
    penalty = costs.conjugate(edges, slopes[edges])
    work = scaled_sum(
        _pairing(demand, stated),
        slopes.stated_exponent - demand_point.bits,
        _pairing(demand, offset),
        slopes.offset_exponent - demand_point.bits,
        DOWN,
    )
    bound = DOWN.sub(work, penalty)
    return bound if costs.g.any() else max(ZERO, bound, _rescaled(costs, work, penalty))


def _fixed_toll(
    network: Network, forest: Forest, costs: Costs, demand: Integers, point: FixedPoint
) -> Any:
    """The sum of g f, rounded down, if it is the same for every flow; else None.

    It is if g sums to zero around every cycle. The rest of the energy is then a problem without g.
    """
    offset = _offsets(network, forest, costs.g_integers)
    if _mismatch(network, offset, costs.g_integers)[costs.is_usable].any():
        return None
    return scaled(_pairing(demand, offset), -point.bits - costs.g_bits, DOWN)


def _pairing(demand: Integers, values: Integers) -> int:
    return int(sum(demand[vertex] * values[vertex] for vertex in np.flatnonzero(demand).tolist()))


def _mismatch(network: Network, offset: Integers, g: Integers) -> Integers:
    """By edge, how far the offsets rise beyond g."""
    return piecewise(lambda u, v, g: offset[v] - offset[u] - g, network.u, network.v, g)


def _offsets(network: Network, forest: Forest, g: Integers) -> Integers:
    """The signed sum of g from each vertex's root down to it."""
    offset = np.zeros(network.n, object)
    for vertex, parent, edge in forest.links:
        offset[vertex] = offset[parent] + (g[edge] if network.v[edge] == vertex else -g[edge])
    return offset


def _rescaled(costs: Costs, work: Any, penalty: Any) -> Any:
    """With g = 0, the bound from the best multiple of the potentials, where it has a closed form.

    A factor s turns `work - penalty` into `s * work - s**q * penalty` if the cost is one power.
    """
    if not (work > 0 and penalty > 0) or (costs.r.any() and costs.w.any()):
        return ZERO
    p = gmpy2.mpfr(costs.p if costs.w.any() else 2)
    factor = (work * (p - 1) / (p * penalty)) ** (p - 1)
    if not gmpy2.is_regular(factor):
        return ZERO
    growth = costs.power_q(factor) if costs.w.any() else UP.square(factor)
    return DOWN.sub(DOWN.mul(factor, work), UP.mul(growth, penalty))
