"""The tracker that keeps its bounds within eps, with or without a threshold."""

import math
import pickle
from pathlib import Path

import gmpy2
import numpy as np
import pytest

import incflow
from bench.streams import FAMILIES, beads
from tests.pnorm.instances import check_promise, check_proof, random_demand, random_edges, solve
from tests.pnorm.methods import every_method

UNIT = {"s": -1, "t": 1}


def check_gap(lower, upper, eps):
    assert lower == upper or 0 < upper - lower <= eps * min(abs(lower), abs(upper))


def rows(edges):
    return zip(*(column.tolist() for column in edges), strict=True)


@every_method
@pytest.mark.parametrize(("terms", "p", "eps"), [("w", 8, 0.1), ("rw", 2, 1e-3), ("grw", 3.5, 0.1)])
def test_every_insertion_leaves_true_bounds_within_eps(method, terms, p, eps):
    edges, demand = random_edges(3, 10, 45, terms, zeros=0.15), random_demand(3, 10)
    demand = {vertex: amount / 4 for vertex, amount in demand.items()}
    batch, loop, bulk = (
        incflow.IncrementalPNormFlow(demand, p=p, eps=eps, method=method) for _ in range(3)
    )
    trace = batch.add_edges(*edges)
    assert (trace.lower.dtype, trace.threshold, trace.reached_at) == (float, None, None)
    for e, row in enumerate(rows(edges)):
        loop.add_edge(*row)
        assert (trace.lower[e], trace.upper[e]) == (loop.lower, loop.upper)
        check_gap(loop.lower, loop.upper, eps)
        check_proof(loop)
    assert (trace.upper[-1] < 0) == ("g" in terms)
    best = solve(edges, demand, p)
    for part in edges.part(0, 41), edges.part(41):
        assert bulk.add_edges(*part, trace=False) is None
        check_gap(bulk.lower, bulk.upper, eps)
    assert max(bulk.lower, loop.lower) <= best.upper
    assert min(bulk.upper, loop.upper) >= best.lower


def test_eps_is_a_tenth_unless_there_is_a_threshold():
    gaps = []
    for options in {}, {"eps": 0.1}, {"threshold": 1e-9}, {"eps": math.inf}:
        trace = incflow.IncrementalPNormFlow(UNIT, p=2, **options).add_edges(["s"] * 99, "t")
        assert (trace.lower <= 1 / np.arange(1, 100)).all()
        gaps.append(max(1 - trace.lower / trace.upper))
    assert 0.05 < gaps[0] == gaps[1] <= 1 - 1 / 1.1
    assert min(gaps[2:]) > 0.5


@pytest.mark.parametrize("trace", [True, False])
def test_eps_and_a_threshold_both_hold(trace):
    net = incflow.IncrementalPNormFlow(UNIT, p=2, eps=0.2, threshold=1 / 49.5)
    for count in 30, 2, 30, 100:
        net.add_edges(["s"] * count, "t", trace=trace)
        check_gap(net.lower, net.upper, 0.2)
        check_promise(net, 1 / 49.5)
    assert net.reached_at == 49


@pytest.mark.parametrize("eps", [0.1, gmpy2.mpfr(1.3) ** 4096])
def test_a_trace_keeps_bounds_beyond_the_floats(eps):
    trace = incflow.IncrementalPNormFlow(UNIT, p=4096, eps=eps).add_edges(["s"] * 5, "t")
    for k, (lower, upper) in enumerate(zip(trace.lower, trace.upper, strict=True), 1):
        assert lower <= gmpy2.mpq(1, k**4095) <= upper <= (1 + eps) * lower


@every_method
def test_an_energy_that_passes_through_zero(method):
    net = incflow.IncrementalPNormFlow(UNIT, p=4, eps=0.01, method=method)
    trace = net.add_edges(["s"] * 4, "t", g=-0.5, r=1, w=0)  # k edges cost 1 / k - 1 / 2
    assert -1e-9 <= trace.lower[1] <= 0 <= trace.upper[1] <= 1e-9
    for k in 1, 3, 4:
        assert trace.lower[k - 1] <= gmpy2.mpq(2 - k, 2 * k) <= trace.upper[k - 1]
        check_gap(trace.lower[k - 1], trace.upper[k - 1], 0.01)


def test_a_flow_that_costs_nothing():
    net = incflow.IncrementalPNormFlow(UNIT, p=3)
    trace = net.add_edges(["s", "s"], "t", w=[1, 0])
    assert trace.lower[1] == trace.upper[1] == 0

    # Without a demand, g drives nothing until it has a cycle.
    net = incflow.IncrementalPNormFlow({}, p=3)
    trace = net.add_edges(range(300), range(1, 301), g=np.linspace(0.1, 0.7, 300))
    assert (trace.upper == 0).all()
    assert (trace.lower > -1e-12).all()
    assert net.stats["refinement_steps"] < 600
    net.add_edge(0, 300)
    assert net.upper < -1
    check_gap(net.lower, net.upper, 0.1)
    check_proof(net)


@pytest.mark.parametrize("trace", [True, False])
def test_a_vast_toll_on_an_idle_edge(trace):
    net = incflow.IncrementalPNormFlow(UNIT, p=4, eps=0.01)
    net.add_edges(["s", "x", "s", "s"], ["t", "s", "t", "t"], g=[0, 1e30, 0, 0], trace=trace)
    assert net.lower <= gmpy2.mpq(1, 27) <= net.upper <= 1.01 * net.lower
    check_proof(net)


@pytest.mark.parametrize(("seed", "p"), [(102, 4096), (327, 65536)])
def test_costs_at_a_very_large_p(seed, p):
    edges = random_edges(seed, 7, 18, orders=1 + 2 * (seed % 2), zeros=0.2)
    net = incflow.IncrementalPNormFlow(random_demand(seed, 7), p=p)
    net.add_edges(*edges)
    check_gap(net.lower, net.upper, 0.1)
    check_proof(net)


def test_an_eps_out_of_reach_is_an_error():
    net = incflow.IncrementalPNormFlow(UNIT, p=4, eps=1e-17)
    with pytest.raises(incflow.ToleranceError):
        net.add_edges(["s"] * 3, "t")
    assert net.num_edges == 1
    check_proof(net)


def test_copies_pickles_and_tighten_keep_eps():
    edges = random_edges(5, 12, 60, "rw")
    net = incflow.IncrementalPNormFlow(random_demand(5, 12), p=5, eps=0.03)
    net.add_edges(*edges.part(0, 40))
    twin, revived = net.copy(), pickle.loads(pickle.dumps(net))
    assert (revived.lower, revived.upper) == (net.lower, net.upper)
    tight = net.copy()
    tight.tighten(1e-9)
    check_gap(tight.lower, tight.upper, 2e-9)
    traces = [tracker.add_edges(*edges.part(40)) for tracker in (net, twin, revived, tight)]
    assert traces[0].lower.tolist() == traces[1].lower.tolist()
    assert all((trace.upper <= 1.03 * trace.lower).all() for trace in traces)


def test_the_third_pickle_format_still_loads():
    plain, both = pickle.loads((Path(__file__).parents[1] / "fixtures/pnorm-3.pickle").read_bytes())
    for net, eps, reached_at in (plain, 0.01, None), (both, 0.5, 4):
        trace = net.add_edges(["s"] * 20, "t")
        assert (trace.upper <= (1 + eps) * trace.lower).all()
        assert (net.num_edges, net.reached_at) == (22, reached_at)
        check_proof(net)


@pytest.mark.parametrize("family", [FAMILIES["decoy"], FAMILIES["sweep"], beads])
def test_solves_follow_the_energy_and_not_the_edges(family):
    _, u, v, capacity = family(4000)
    net = incflow.IncrementalPNormFlow({0: -1, 1: 1}, p=3, eps=0.5)
    trace = net.add_edges(u, v, w=1 / capacity)
    upper, lower = (column[np.isfinite(trace.upper)] for column in (trace.upper, trace.lower))
    assert (upper <= 1.5 * lower).all()
    assert net.stats["refinement_steps"] <= 20 + 4 * math.log(upper[0] / upper[-1], 1.5)


@pytest.mark.parametrize("family", ["layers", "grid", "sparse"])
def test_a_fall_of_the_energy_takes_about_one_step(family):
    _, u, v, capacity = FAMILIES[family](6000)
    net = incflow.IncrementalPNormFlow({0: -1, 1: 1}, p=4, eps=0.1)
    upper = net.add_edges(u, v, w=1 / capacity).upper
    gains = -np.diff(np.log(upper[np.isfinite(upper)])) / math.log(1.1)
    falls = gains.clip(max=1).sum()
    assert np.count_nonzero((gains > 0) & (gains < 0.15)) <= 3
    assert net.stats["refinement_steps"] <= 1.8 * falls
    assert net.stats["full_passes"] <= 2 * falls
    check_proof(net)


def test_a_long_fall_leaves_the_potentials_their_digits():
    edges = random_edges(2, 150, 900, "w", orders=14)
    net = incflow.IncrementalPNormFlow({0: -1, 1: 1}, p=6, eps=0.02)
    trace = net.add_edges(*edges)
    assert (trace.upper <= 1.02 * trace.lower).all()
    assert trace.upper[np.isfinite(trace.upper)][0] > 1e20 * trace.upper[-1]
    check_proof(net)
