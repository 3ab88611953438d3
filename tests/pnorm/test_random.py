"""Seeded problems that no peer solves, judged by the exact checker."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import incflow
from bench.pnorm_problems import KINDS, small_problem
from bench.streams import FAMILIES
from tests.pnorm.instances import (
    Edges,
    check_promise,
    check_proof,
    random_demand,
    random_edges,
    solve,
)
from tests.pnorm.methods import every_method


@pytest.mark.parametrize("p", [2, 2.01, 3, 32, 200.5, 4096])
@pytest.mark.parametrize("terms", ["w", "r", "rw"])
def test_weights_of_sixteen_orders(p, terms):
    for seed in range(3):
        solve(random_edges(seed, 60, 180, terms, orders=16), random_demand(seed, 60), p)


@pytest.mark.parametrize("p", [64, 1024, 4096])
@pytest.mark.parametrize("amount", [1e-3, 1, 30])
def test_large_p_where_edges_lack_either_term(p, amount):
    for seed in range(4):
        solve(random_edges(seed, 40, 130, "rw", orders=4, zeros=0.3), {0: -amount, 39: amount}, p)


@every_method
@pytest.mark.parametrize(
    ("u", "v", "capacity", "r", "p"),
    [
        ("12345244400", "01214105135", [1000] * 11, "11010100110", 16),
        ("12345513", "00101021", [20, 10, 20, 50, 50, 20, 10, 50], "10011010", 1024),
    ],
)
def test_powers_that_are_tiny_beside_any_square(method, u, v, capacity, r, p):
    u, v, r = (np.array(list(digits), int) for digits in (u, v, r))
    w, demand = 1 / np.array(capacity), {0: -10, 5: 10}
    result = solve(Edges(u, v, 0, r, w), demand, p, method=method)
    without_squares = solve(Edges(u, v, 0, 0, np.where(r, np.inf, w)), demand, p)
    assert float(result.value / without_squares.value) == pytest.approx(1, rel=3e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_do_not_stall(kind):
    for seed in range(60):
        graph, demand, options = small_problem(kind, seed)
        check_proof(incflow.pnorm_flow(graph, demand, **options))


@every_method
@given(
    seed=st.integers(0, 10**6),
    terms=st.sampled_from(["w", "rw", "gr", "gw", "grw"]),
    zeros=st.sampled_from([0, 0.3]),
    p=st.sampled_from([2, 2.3, 5, 48]),
    margin=st.sampled_from([-0.05, 0.05, 3]),
)
def test_every_insertion_is_proven(method, seed, terms, zeros, p, margin):
    edges, demand = random_edges(seed, 6, 14, terms, zeros=zeros), random_demand(seed, 6)
    final = solve(edges, demand, p)
    threshold = final.upper + margin * abs(final.upper)
    net = incflow.IncrementalPNormFlow(demand, p=p, threshold=threshold, method=method, seed=seed)
    for row in zip(*edges, strict=True):
        net.add_edge(*row)
        check_promise(net, threshold)
    assert (net.reached_at is None) == (threshold < final.lower)


@pytest.mark.parametrize("family", FAMILIES)
def test_most_insertions_need_no_solve(family):
    _, u, v, capacity = FAMILIES[family](4000)
    final = incflow.pnorm_flow((u, v, capacity), {0: -1, 1: 1}, p=8)
    assert final.stats["laplacian_solves"] <= 20
    threshold = final.upper * 1.05
    net = incflow.IncrementalPNormFlow({0: -1, 1: 1}, p=8, threshold=threshold)
    trace = net.add_edges(u, v, w=1 / capacity)
    check_promise(net, threshold)
    assert net.reached_at == np.argmax(trace.lower <= float(threshold))
    assert 0 < net.stats["laplacian_solves"] <= 100
    assert 0 < net.stats["local_repairs"] <= len(u) / 2


@pytest.mark.parametrize("p", [2, 4, 16])
def test_tightening_while_free_edges_arrive(p):
    for seed in range(25):
        edges = random_edges(seed, 6, 24, "rw", orders=4, zeros=0.4)
        net = incflow.IncrementalPNormFlow(random_demand(seed, 6), p=p, threshold=-1)
        for first in range(0, 24, 3):
            net.add_edges(*edges.part(first, first + 3))
            net.tighten(1e-4)
            assert net.lower >= net.upper * (1 - 1e-4)
        check_proof(net)


def test_a_rounded_demand_does_not_pass_for_a_bound():
    amounts = 14.900601931235268, -72.45006782285074, 11.463812752294903, -0.9365927415641631
    demand = dict(enumerate([*amounts, 47.02224588088473]))
    u = [2, 2, 4, 3, 0, 1, 4, 3, 1, 3, 2, 3, 2]
    v = [0, 4, 1, 0, 3, 0, 1, 2, 2, 4, 1, 0, 3]
    r = [0.2259, 2.047, 4.508, 0.04172, 0.01126, 0, 0, 0.06185, 0, 0.04922, 0, 0, 0.1905]
    w = [0, 0.2387, 0.2945, 0, 32.78, 0, 5.051, 0, 0.05821, 0, 0, 0, 0]
    net = incflow.IncrementalPNormFlow(demand, p=16, threshold=-1)
    for e in range(13):
        net.add_edge(u[e], v[e], r=r[e], w=w[e])
        if e % 3 == 0:
            net.tighten(1e-3)
    assert net.lower >= 0.999 * net.upper
    check_proof(net)


def test_an_unreachable_tolerance_reports_true_bounds():
    edges, demand = random_edges(3, 20, 60), random_demand(3, 20)
    known = solve(edges, demand, 5, rtol=1e-11)
    with pytest.raises(incflow.ToleranceError, match="stalled at") as caught:
        solve(edges, demand, 5, rtol=0)
    assert caught.value.lower <= known.upper
    assert known.lower <= caught.value.upper <= caught.value.lower + 1e-11 * abs(known.upper)


def test_a_tie_without_tolerance_is_reported_and_the_tracker_goes_on():
    net = incflow.IncrementalPNormFlow({0: -3, 1: 3}, p=2, threshold=3, tol=0)
    with pytest.raises(incflow.ToleranceError) as caught:
        net.add_edges([0] * 5, 1)
    assert caught.value.lower <= 3 <= caught.value.upper
    assert (net.num_edges, net.reached_at) == (3, None)
    for tracker in net, pickle.loads(pickle.dumps(net)):
        check_proof(tracker)
        tracker.add_edge(0, 1)
        assert tracker.reached_at == 3
