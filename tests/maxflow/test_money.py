"""Decimals and fractions are counted as they were given."""

import io
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import incflow
from incflow._base.amounts import Amounts
from incflow.errors import InputWarning
from tests.maxflow.reference import check_bounds, check_witnesses, optimum
from tests.maxflow.test_against_reference import METHODS, random_edges

PRIMES = [1_000_003, 1_000_033, 1_000_037, 1_000_039, 1_000_081]


@pytest.mark.parametrize("trace", [True, False])
@pytest.mark.parametrize("threshold", [0.8, Decimal("0.80"), Fraction(4, 5)])
@pytest.mark.parametrize(
    "capacities",
    [
        [Decimal("0.10"), Decimal("0.70")],
        [Fraction(1, 10), Fraction(7, 10)],
        [Fraction(1, 3), Fraction(7, 15)],
        Amounts(np.array([10, 70]), 100),
        Amounts(np.array([10**29, 7 * 10**29], object), 10**30),
    ],
)
def test_a_tie_is_reached(capacities, threshold, trace):
    net = incflow.IncrementalMaxFlow("s", "t", threshold=threshold)
    net.add_edges("s", "t", capacities, trace=trace)
    assert (net.reached_at, net.lower, net.upper) == (1, math.nextafter(0.8, 0), 0.8)
    certificate = net.certificate()
    assert sum(certificate.capacity) == sum(certificate.flow) == Fraction(4, 5)
    assert incflow.verify(certificate) == (net.lower, net.upper)
    assert net.table()["capacity"].tolist() == net.flow().tolist()


def test_a_tie_beside_a_huge_and_an_infinite_amount():
    numerators = np.array([10**22, 0, 10, 70], object)
    amounts = Amounts(numerators, 100, np.array([False, True, False, False]))
    net = incflow.IncrementalMaxFlow("s", "t", threshold=Decimal("0.8"))
    net.add_edges(["s", "a", "b", "b"], ["a", "b", "t", "t"], amounts)
    assert net.reached_at == 3
    assert net.table()["capacity"].tolist() == [1e20, math.inf, 0.1, 0.7]


@pytest.mark.parametrize("huge", ["1e20", "1e30", "1e300"])
def test_a_huge_number_for_no_limit_blurs_nothing(huge):
    edges = incflow.read_edges(io.StringIO(f"s,a,{huge}\na,t,5\n"))
    for capacities in edges.capacity, [Decimal(huge), 5], iter([Fraction(huge), 5]):
        net = incflow.IncrementalMaxFlow("s", "t", threshold=5)
        net.add_edges(edges.u, edges.v, capacities)
        assert (net.lower, net.upper, net.reached_at) == (5, 5, 1)
    net.set_capacity(1, Decimal(huge))
    assert net.lower <= Fraction(huge) <= net.upper
    assert incflow.verify(net.certificate())[1] <= net.upper


def test_whole_amounts_give_floats_as_their_text_did():
    net = incflow.IncrementalMaxFlow(0, 1)
    assert net.add_edges(0, 1, Amounts(np.array([5]), 1)).lower.dtype == np.float64
    assert type(pickle.loads(pickle.dumps(net)).value) is float


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", ["cents", "fractions"])
def test_every_value_on_the_way_as_a_threshold(kind, method):
    edges = random_edges(random.Random(kind), kind, 6, 30)
    values = [optimum(edges[: e + 1]) for e in range(len(edges))]
    for value in sorted(set(values))[1:]:
        for threshold in value, value + Fraction(1, 7**900):
            net = incflow.IncrementalMaxFlow(0, 1, eps=0.5, threshold=threshold, method=method)
            net.add_edges(*zip(*edges, strict=True), trace=method == "cut")
            assert net.reached_at == next((e for e, x in enumerate(values) if x >= threshold), None)


def test_a_fall_by_a_cent():
    net = incflow.IncrementalMaxFlow(0, 1, threshold=Decimal("0.80"))
    net.add_edges(0, 1, [Decimal("0.20"), Decimal("0.70")])
    net.set_capacities([0, 1], [Decimal("0.10"), Decimal("0.69")], trace=False)
    assert (net.reached_at, net.fell_at) == (1, 1)


def test_without_a_common_unit_the_bounds_and_the_certificate_still_hold():
    rng = random.Random(0)
    net, edges, before = incflow.IncrementalMaxFlow(0, 1, eps=0.01), [], 0
    for _ in range(25):
        capacity = Fraction(rng.randrange(1, 10**6), rng.choice(PRIMES))
        edges.append((rng.randrange(4), rng.randrange(4), capacity))
        net.add_edge(*edges[-1])
        check_bounds(net, optimum(edges), 0.01)
        check_witnesses(net, edges)
        assert net.value >= before
        before = net.value
    net = pickle.loads(pickle.dumps(net))
    net.tighten()
    check_bounds(net, optimum(edges), 1e-14)
    assert net.certificate().capacity.tolist() == [capacity for *_, capacity in edges]


@pytest.mark.parametrize(
    ("capacities", "threshold"),
    [
        ([Fraction(1, p) for p in PRIMES], sum(Fraction(1, p) for p in PRIMES)),
        (Amounts(np.array([10**29 + 1, 7 * 10**29 - 1], object), 10**30), 0.8),
        ([0.1, 0.7], Decimal("0.8")),
        ([Decimal("0.1"), 0.7], 0.8),
        ([Fraction(1, 2), Fraction(1, 3)], 5 / 6),
    ],
)
def test_a_warning_where_only_rounding_decides(capacities, threshold):
    net = incflow.IncrementalMaxFlow(0, 1, threshold=threshold)
    with pytest.warns(InputWarning, match=f"at edge {len(capacities) - 1}, only rounding"):
        net.add_edges(0, 1, capacities)
    pickle.loads(pickle.dumps(net)).add_edge(0, 1)  # once is enough
    incflow.IncrementalMaxFlow(0, 1, threshold=threshold).add_edges(0, 1, capacities[:-1])


def test_a_pickle_keeps_a_value_from_before_the_rounding():
    net = incflow.IncrementalMaxFlow(0, 1)
    net.add_edge(0, 1, 1)
    net.add_edge(0, 0, Decimal("1e-300"))
    assert pickle.loads(pickle.dumps(net)).value == net.value == 1


def test_floats_are_exact_and_need_no_warning():
    net = incflow.IncrementalMaxFlow(0, 1, threshold=0.8)
    assert net.add_edges(0, 1, [0.1, 0.7]).reached_at is None


@pytest.mark.parametrize("capacity", [Decimal("1e400"), Fraction(1, 10**400), Fraction(3, 10**324)])
def test_no_capacity_becomes_zero_or_infinite(capacity):
    net = incflow.IncrementalMaxFlow(0, 1)
    for call in lambda: net.add_edge(0, 1, capacity), lambda: net.add_edges(0, 1, [1, capacity]):
        with pytest.raises(ValueError, match="for a float"):
            call()
    assert net.num_edges == 0
