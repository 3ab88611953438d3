import math

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpfr
from hypothesis import given, settings
from hypothesis import strategies as st

from incflow import CertificateError, verify
from tests.verification.samples import ints, large_demand, pnorm

INF = math.inf
ANY = {"lower": -INF, "upper": INF}


@pytest.fixture(autouse=True, scope="module")
def _precise_references():
    with gmpy2.context(precision=400):
        yield


def parallel(count, p, g, r, w, flow, slope, **changes):
    """Equal parallel edges, each carrying `flow`, under a difference of potential `slope`."""
    exponent, mantissa = gmpy2.frexp(mpfr(slope))
    fields = {
        "labels": ["s", "t"],
        "u": [0] * count,
        "v": [1] * count,
        "p": p,
        "g": [g] * count,
        "r": [r] * count,
        "w": [w] * count,
        "flow": [flow] * count,
        "demand": [-flow * count, flow * count],
        "potentials": [0, float(mantissa)],
        "potential_exponent": exponent,
        "forest": [0],
    }
    return pnorm(**fields | ANY | changes)


def test_proves_the_mixed_optimum_to_full_precision():
    lower, upper = verify(pnorm())
    assert 52 - mpfr("1e-25") < lower <= 52 == upper


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lower": 52 * (1 + 1e-12)}, "lower bound"),
        ({"upper": 52 * (1 - 1e-12)}, "upper bound"),
        ({"lower": INF, "upper": INF}, "lower bound"),
        ({"lower": INF, "upper": INF, "flow": np.zeros(3)}, "not conserved"),
        ({"flow": np.zeros(3)}, "more than rounding"),
        ({"flow": np.array([1, 2, 3]) * (1 - 1e-9)}, "more than rounding"),
        ({"flow": np.array([1, 2, 3]) * (1 - 1e-12), "upper": 52 - 1e-11}, "upper bound"),
        ({"flow": np.array([2, 1, 3])}, "upper bound"),
        ({"demand": np.array([-4, 0, 4])}, "not conserved"),
        ({"demand": np.array([-3, 0, 3.001])}, "cannot be routed"),
        ({"potentials": np.zeros(3)}, "lower bound"),
        ({"potentials": -np.array([0, 4, 11])}, "lower bound"),
        ({"potential_exponent": 3}, "lower bound"),
        ({"potential_exponent": 2**30}, "lower bound"),
        ({"potential_exponent": -(2**30)}, "lower bound"),
        ({"potential_exponent": 10**18}, "not between"),
        ({"forest": ints(0, 1, 2)}, "close a cycle"),
        ({"p": 3.001}, "upper bound"),
        ({"p": 2.999}, "lower bound"),
        ({"p": 2**20}, "upper bound"),
        ({"p": 1e300}, "not between"),
        ({"p": 1.5}, "not between"),
        ({"g": np.array([5, 0, 0.999])}, "lower bound"),
        ({"r": np.array([2, 1, 0.001])}, "upper bound"),
        ({"r": np.array([-2, 1, 0])}, "negative"),
        ({"w": np.array([1, 1, 0.999])}, "lower bound"),
        ({"w": np.array([1, 1, 0])}, "lower bound"),
    ],
)
def test_rejects_forgeries(changes, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(pnorm(**changes))


@pytest.mark.parametrize("p", [2, 2.5, 1024, 4096, 2**20])
def test_one_unit_over_three_edges_needs_no_scaled_potentials(p):
    exact = mpfr(3) ** (1 - mpfr(p))
    lower, upper = verify(parallel(3, p, 0, 0, 1, flow=1 / 3, slope=1))
    assert exact * (1 - 1e-15) < lower <= exact <= upper < exact * (1 + 1e-15)


sizes = st.floats(-9, 9).map(lambda x: 10**x)


@settings(max_examples=300)
@given(
    p=st.sampled_from([2, 2.001, 3.7, 32, 200, 4096]),
    r=st.just(0) | sizes,
    w=st.just(0) | sizes,
    flow=sizes,
)
def test_the_conjugate_is_tight_at_the_marginal_cost(p, r, w, flow):
    x = mpfr(flow)
    square, power = (r * x) ** 2, (w * x) ** p
    lower, upper = verify(parallel(2, p, 0, r, w, flow, slope=(2 * square + p * power) / x))
    exact = 2 * (square + power)
    assert exact * (1 - mpfr("1e-18")) <= lower <= exact <= upper <= exact * (1 + mpfr("1e-30"))


wild = st.floats(-1e300, 1e300)


@settings(max_examples=300)
@given(st.floats(2, 2**20), wild, wild, wild, wild, wild, st.integers(-(2**30), 2**30) | st.just(0))
def test_no_potentials_prove_too_much(p, g, r, w, flow, slope, exponent):
    certificate = parallel(1, p, g, abs(r), abs(w), flow, 0, potentials=[0, slope])
    lower, upper = verify(pnorm(**vars(certificate) | {"potential_exponent": exponent}))
    x = mpfr(flow)
    assert lower <= g * x + (r * x) ** 2 + abs(w * x) ** p <= upper


def test_linear_edges_get_exact_potentials():
    linear = {"g": np.array([5, 0, 0.1]), "w": np.array([1, 1, 0]), "potentials": [0, 4, 4.025]}
    lower, upper = verify(pnorm(**linear, **ANY))
    assert 0 <= upper - lower < 1e-25
    assert upper == 22 + 3 * mpfr(0.1)


def test_a_cycle_of_linear_edges_is_bounded_only_if_it_is_free():
    assert verify(parallel(2, 2, 0.5, 0, 0, flow=1, slope=0)) == (1, 1)
    tilted = pnorm(**vars(parallel(2, 2, 0, 0, 0, flow=1, slope=0)) | {"g": [0, 5e-324]})
    assert verify(tilted)[0] == -INF


def test_a_loop_with_a_gradient_carries_flow():
    loop = parallel(1, 2, 4, 1, 1, flow=-1, slope=0, v=[0], demand=[0, 0], forest=[])
    lower, upper = verify(loop)
    assert -2 - mpfr("1e-25") < lower <= -2 == upper


def test_the_largest_demand_absorbs_rounding():
    fields = {"demand": [0.1, 0.2, -0.3], "flow": [-0.05, -0.05, -0.3], "g": [0, 0, -1]}
    certificate = pnorm(**fields, r=[0, 0, 0], w=[0, 0, 0], **ANY)
    assert verify(certificate) == (mpfr(0.1) + mpfr(0.2),) * 2
    with pytest.raises(CertificateError, match="lower bound"):
        verify(pnorm(**fields, lower=INF, upper=INF))


@pytest.mark.parametrize("kind", [np.float64, np.int64, object])
def test_integer_demands_have_no_rounding_to_excuse(kind):
    demand = np.array([-(10**13), 5, 10**13], kind)
    fields = {"demand": demand, "flow": [1e13 + 5, 0, 1e13], **ANY}
    with pytest.raises(CertificateError, match="cannot be routed"):
        verify(pnorm(**fields))
    assert verify(pnorm(demand=demand, flow=[0, 0, 0], lower=INF, upper=INF)) == (INF, INF)
    if kind is np.float64:
        assert verify(pnorm(**fields, rounded_demand=True))[1] < INF


def test_integer_demands_beyond_the_floats():
    assert verify(large_demand(g=[0, 0, 1], **ANY)) == (2**60 + 1,) * 2
    with pytest.raises(CertificateError, match="cannot be routed"):
        verify(large_demand(demand=[-(2**60), 0, 2**60 + 1]))
    # Format 1 held these as floats, which no longer balance.
    rounded = np.array([-(2**60 + 1), 1, 2**60], np.float64)
    assert verify(large_demand(demand=rounded, rounded_demand=False)) == (0, 0)


def test_a_potential_that_cancels_g_loses_no_digits():
    """The dangling edge's slope is the potential of t, 2**-150 of its g."""
    fields = {"u": [0, 1], "v": [1, 2], "g": [0, 1], "r": [2.0**-75] * 2, "w": [0, 0]}
    witness = {"flow": [1, 0], "potentials": [0, 2.0**-149, 1], "potential_exponent": 0}
    certificate = pnorm(**fields, **witness, demand=[-1, 1, 0], forest=[0, 1], **ANY)
    assert verify(certificate)[0] < 2.0**-200
    stiff = pnorm(**vars(certificate) | {"r": [2.0**-75, 2.0**-74]})
    assert verify(stiff) == (0.75 * 2.0**-150, 2.0**-150)


def test_a_demand_that_cannot_be_routed():
    apart = {"v": ints(1, 1, 0), "flow": np.zeros(3), "forest": ints(0)}
    assert verify(pnorm(**apart, lower=INF, upper=INF)) == (INF, INF)
    with pytest.raises(CertificateError, match="cannot be routed"):
        verify(pnorm(**apart, lower=0, upper=1e308))
    with pytest.raises(CertificateError, match=r"flow.* is not 0"):
        verify(pnorm(**apart | {"flow": [1, 0, 0]}, lower=INF, upper=INF))


def test_an_edge_of_infinite_w_is_absent():
    fields = {"w": [INF, 1, 1], "flow": [0, 3, 3], "potentials": [0, 8.25, 15.25], "forest": [1, 2]}
    lower, upper = verify(pnorm(**fields, **ANY))
    assert 66 - mpfr("1e-25") < lower <= 66 == upper
    assert verify(pnorm(w=[1, 1, INF], flow=[0, 0, 0], forest=[], **ANY)) == (INF, INF)
    for change in {"flow": [1, 2, 3]}, {"forest": [0, 2]}:
        with pytest.raises(CertificateError, match="infinite w"):
            verify(pnorm(**fields | change, **ANY))


def test_without_demand_the_optimum_is_zero_unless_a_cycle_gains():
    idle = {"demand": [0, 0, 0], "flow": [0, 0, 0], "lower": 0, "upper": 0}
    assert verify(pnorm(**idle, g=[0.1, 0.1, 0.2])) == (0, 0)
    with pytest.raises(CertificateError, match="lower bound"):
        verify(pnorm(**idle, g=[0.1, math.nextafter(0.1, 1), 0.2]))


def test_potentials_may_leave_out_a_g_that_costs_every_flow_the_same():
    fields = {"r": [0, 0, 0], "flow": [1.5, 1.5, 3], "potentials": [0, 6.75, 33.75], **ANY}
    lower, upper = verify(pnorm(**fields, g=[5, 5, -1]))
    assert 45.75 - mpfr("1e-25") < lower <= 45.75 == upper
    assert verify(pnorm(**fields, g=[5, math.nextafter(5, 6), -1]))[0] < 0


def test_the_callers_context_changes_nothing():
    expected, certificate = verify(pnorm()), pnorm()
    with gmpy2.context(precision=4, emax=8, round=gmpy2.RoundUp, trap_inexact=True):
        bounds = verify(certificate)
    assert bounds == expected
