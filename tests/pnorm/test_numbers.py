"""Integer demands, rounding dust, and numbers at the ends of the float range."""

import math
import pickle
from contextlib import nullcontext
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import gmpy2
import networkx as nx
import pytest

import incflow
from tests.pnorm.instances import check_proof

PATHS = [0, 1, 3, 4], [1, 2, 4, 5]
UNIT = {0: -1, 1: 1}
DUST = {0: -1, 1: 1, 2: 0.1 + 0.2 - 0.3}


@pytest.mark.parametrize("large", [10**13, 2**53, 10**30 + 1, 3**200], ids=lambda x: f"{x:.0e}")
@pytest.mark.parametrize("others", [{}, {6: 1.0, 7: -1.0}, {6: 0.1, 7: -0.1}])
def test_integers_balance_exactly(large, others):
    demand = dict(enumerate([-large, large, 5, -large, large, -5])) | others
    net = incflow.IncrementalPNormFlow(demand, p=2, threshold=0)
    net.add_edges([*PATHS[0], 6], [*PATHS[1], 7])
    for tracker in net, pickle.loads(pickle.dumps(net)):
        assert tracker.lower == tracker.upper == math.inf
        check_proof(tracker)
        tracker.add_edge(2, 5)
        tracker.tighten()
        optimum = 2 * large**2 + 25 + sum(Fraction(x) ** 2 for x in others.values()) / 2
        assert tracker.lower <= optimum <= tracker.upper < math.inf
        assert tracker.certificate().demand[: len(demand)].tolist() == list(demand.values())
        check_proof(tracker)


def test_floats_keep_their_allowance():
    result = incflow.pnorm_flow(PATHS, dict(enumerate([-1e13, 1e13, 5.0, -1e13, 1e13, -5.0])), p=2)
    assert float(result.value) == pytest.approx(2e26)
    check_proof(result)


@pytest.mark.parametrize("excess", [-(2.0**-100), 0, 2.0**-100])
def test_the_solver_and_the_verifier_end_the_allowance_alike(excess):
    """Without `excess`, the first three demands sum to exactly 2**-40 of their sizes."""
    demand = {0: 2.0**40 + 1, 1: 1 - 2.0**40, 2: excess, 3: -1e13 - 2.5, 4: 1e13 + 0.5}
    result = incflow.IncrementalPNormFlow(demand, p=2, threshold=0)
    with pytest.warns(incflow.InputWarning) if excess > 0 else nullcontext():
        result.add_edges([0, 1, 3], [2, 2, 4])
    assert (result.upper == math.inf) == (excess > 0)
    check_proof(result)


def test_a_long_integer_is_routed_to_its_last_unit():
    demand = {0: -(2**60) - 1, 1: 2**60, 2: 1}
    result = incflow.pnorm_flow(([0, 2], [1, 1]), demand, p=2, w=[0, 1])
    assert result.lower <= 1 <= result.upper
    check_proof(result)
    with pytest.raises(ValueError, match="sums to -1:"):
        incflow.pnorm_flow(([0], [1]), {0: -(2**60) - 1, 1: 2**60}, p=2)


def test_dust_that_blocks_the_demand_is_named():
    with pytest.warns(incflow.InputWarning, match=r"5\.55e-17 around vertex 2,"):
        result = incflow.pnorm_flow(([0, 2], [1, 3]), DUST, p=2)
    assert result.lower == math.inf
    check_proof(result)


def test_a_tracker_warns_once_when_only_dust_is_left():
    net = incflow.IncrementalPNormFlow(DUST, p=2, threshold=2)
    net.add_edge(2, 3)
    with pytest.warns(incflow.InputWarning, match="vertex 2"):
        assert net.add_edge(0, 1) == 1
    net.add_edge(3, 4)
    net.add_edge(4, 1)
    assert net.reached_at == 3


@pytest.mark.parametrize("number", [Decimal("1e400"), Fraction(1, 10**400), 10**400], ids=type)
def test_no_number_becomes_zero_or_infinite(number):
    net = incflow.IncrementalPNormFlow(UNIT, p=2, threshold=number)
    for name in "grw":
        for insert, value in (net.add_edge, number), (net.add_edges, [number]):
            with pytest.raises(ValueError, match=r"too (large|small) for a float"):
                insert(0, 1, **{name: value})
    net.add_edge(0, 1)
    assert net.reached_at == (0 if number > 1 else None)
    with pytest.raises(ValueError, match=r"too (large|small)"):
        incflow.IncrementalPNormFlow({0: -number, 1: number}, p=2, threshold=0)


def test_a_weight_without_a_reciprocal():
    with pytest.raises(ValueError, match=r"weight\[1\] is 1e-320: its reciprocal"):
        incflow.pnorm_flow(([0, 0], [1, 1], [0, 1e-320]), UNIT, p=2)


def test_decimal_thresholds_of_any_size():
    net = incflow.IncrementalPNormFlow(UNIT, p=2, threshold=Decimal("1e-99999999"))
    assert 0 < net.add_edges([0], [1]).threshold < gmpy2.exp10(-9999999)
    for text in "1e999999999", "-1e-999999999":
        with pytest.raises(ValueError, match="threshold is out of range"):
            incflow.IncrementalPNormFlow(UNIT, p=2, threshold=Decimal(text))


@pytest.mark.parametrize("p", [math.inf, 1.5])
def test_an_exponent_out_of_range_points_on(p):
    with pytest.raises(ValueError, match=r"from 2 to 65536.* use max_flow"):
        incflow.pnorm_flow(([0], [1]), UNIT, p=p)


def test_weight_names_the_capacity():
    graph = nx.Graph([(0, 1, {"bandwidth": 4})])
    assert float(incflow.pnorm_flow(graph, UNIT, p=2, weight="bandwidth").value) == pytest.approx(
        1 / 16
    )
    assert float(incflow.pnorm_flow(graph, UNIT, p=2, w=3).value) == pytest.approx(9)
    with pytest.raises(ValueError, match="give only one"):
        incflow.pnorm_flow(graph, UNIT, p=2, w=3, weight="bandwidth")


def test_the_second_pickle_format_still_loads():
    net = pickle.loads((Path(__file__).parents[1] / "fixtures/pnorm-2.pickle").read_bytes())
    assert net.certificate().demand.tolist() == [-(2**60) - 1, 2**60, 1]
    assert (net.num_edges, net.lower) == (1, math.inf)
    net.add_edge(1, 2)
    assert net.reached_at == 1
    check_proof(net)
