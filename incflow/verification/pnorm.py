"""Smoothed p-norm flow, by weak duality.

For any potentials x and any flow f that meets the demand d,
<d, x> - sum h*(x_v - x_u) <= optimum <= sum h(f).
"""

from __future__ import annotations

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
from incflow.verification.costs import Costs
from incflow.verification.fields import Network
from incflow.verification.routing import Forest, route_exactly

MAX_P = 2**20
MAX_EXPONENT = 2**30
# Demands with a float among them balance if they sum to at most 2**-BALANCE_BITS of their sizes.
BALANCE_BITS = 40

Integers = NDArray[np.object_]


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
    demand = _balanced(network, costs, point.integers(stated_demand), is_rounded)
    if demand is None:
        network.check_upper(INFINITY, "the demand cannot be routed, so the optimum is")
        fields.require(flow == 0, "flow", flow, "is not 0, yet the demand cannot be routed")
        return INFINITY, INFINITY
    upper = costs.energy(route_exactly(network, point, point.integers(flow), demand, forest), point)
    network.check_upper(upper, "the flow's energy is")
    lower = _dual_bound(network, costs, demand, point, potentials, exponent)
    toll = _fixed_toll(network, costs, demand, point) if costs.g.any() else None
    if toll is not None:
        curved = Costs(costs.p, np.zeros(network.m), costs.r, costs.w)
        rest = _dual_bound(network, curved, demand, point, potentials, exponent)
        lower = max(lower, DOWN.add(toll, rest))
    network.check_lower(lower, "the potentials give")
    return lower, upper


def _read_costs(certificate: PNormCertificate, m: int) -> Costs:
    p = float(fields.scalar(certificate.p, "p", 2, MAX_P))
    g, r = fields.floats(certificate.g, "g", m), fields.floats(certificate.r, "r", m)
    w = fields.floats(certificate.w, "w", m, finite=False)
    fields.require(r >= 0, "r", r, "is negative")
    fields.require(w >= 0, "w", w, "is negative")
    return Costs(p, g, r, w)


def _read_demand(certificate: PNormCertificate, n: int) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The demand, and which of its entries may carry rounding."""
    demand = fields.numbers(certificate.demand, "demand", n)
    fields.require(fields.is_finite(demand), "demand", demand, "is not finite")
    flag = fields.flag(certificate.rounded_demand, "rounded_demand")
    return demand, rounded_entries(demand, flag)


def _balanced(
    network: Network, costs: Costs, demand: Integers, is_rounded: NDArray[np.bool_]
) -> Integers | None:
    """The demand with each component's rounding error taken off its largest entry, if routable."""
    root = Forest.spanning(network, np.flatnonzero(costs.is_usable)).root
    components: dict[int, list[int]] = {}
    for vertex in np.flatnonzero(demand).tolist():
        components.setdefault(root[vertex], []).append(vertex)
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
    g_point, x_point = FixedPoint.holding(costs.g), FixedPoint.holding(potentials)
    g = g_point.integers(costs.g)
    stated, offset = x_point.integers(potentials[forest.root]), _offsets(network, forest, g)
    stated_drop = piecewise(lambda u, v: stated[v] - stated[u], network.u, network.v)
    offset_drop = _mismatch(network, offset, g)
    if offset_drop[is_linear].any():
        return -INFINITY  # a cycle of linear edges lowers the cost without end

    def join(stated_part: int, offset_part: int, bits: int, rounding: Any) -> Any:
        stated_exponent = exponent - x_point.bits - bits
        return scaled_sum(stated_part, stated_exponent, offset_part, -g_point.bits - bits, rounding)

    def slope(stated_part: int, offset_part: int) -> Any:
        if not offset_part:
            return join(abs(stated_part), 0, 0, UP)
        return max(join(stated_part, offset_part, 0, UP), join(-stated_part, -offset_part, 0, UP))

    is_taut = piecewise(lambda a, b: (a != 0) | (b != 0), stated_drop, offset_drop)
    edges = np.flatnonzero(is_taut & costs.is_usable)
    slopes = list(map(slope, stated_drop[edges], offset_drop[edges]))
    work = join(_pairing(demand, stated), _pairing(demand, offset), demand_point.bits, DOWN)
    penalty = INFINITY if any(y == INFINITY for y in slopes) else costs.conjugate(edges, slopes)
    bound = DOWN.sub(work, penalty)
    return bound if costs.g.any() else max(ZERO, bound, _rescaled(costs, work, penalty))


def _fixed_toll(network: Network, costs: Costs, demand: Integers, point: FixedPoint) -> Any:
    """The sum of g f, rounded down, if it is the same for every flow; else None.

    It is if g sums to zero around every cycle. The rest of the energy is then a problem without g.
    """
    forest = Forest.spanning(network, np.flatnonzero(costs.is_usable))
    g_point = FixedPoint.holding(costs.g)
    g = g_point.integers(costs.g)
    offset = _offsets(network, forest, g)
    if _mismatch(network, offset, g)[costs.is_usable].any():
        return None
    return scaled(_pairing(demand, offset), -point.bits - g_point.bits, DOWN)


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
