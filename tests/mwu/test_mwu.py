"""What is particular to method="mwu". The trackers' own suites check its answers."""

import math
import signal

import numpy as np
import pytest

import incflow
from bench.native import run_program
from bench.streams import FAMILIES

UNIT = {0: -1, 1: 1}


def max_flow_tracker(seed=0):
    return incflow.IncrementalMaxFlow(0, 1, eps=0.1, method="mwu", seed=seed)


def resistance_tracker(seed=0):
    return incflow.IncrementalResistance(0, 1, eps=0.1, method="mwu", seed=seed)


def follow(net, stream):
    return net.add_edges(stream.u, stream.v, stream.capacity)


def check_whole_stack(stats):
    for counter in ("cycles", "forest_updates", "spanner_updates", "vertex_splits"):
        assert stats[counter] > 0, counter
    for counter in ("laplacian_solves", "factorizations", "cg_iterations"):
        assert stats[counter] == 0, counter


@pytest.mark.native
def test_the_lemmas_of_algorithm_2():
    run_program("mwu_test")


@pytest.mark.parametrize("tracker", [max_flow_tracker, resistance_tracker])
@pytest.mark.parametrize("family", ["grid", "sparse"])
def test_a_stream_runs_through_the_whole_stack(tracker, family):
    net = tracker()
    follow(net, FAMILIES[family](400, 0))
    check_whole_stack(net.stats)
    incflow.verify(net.certificate())


@pytest.mark.parametrize("edges", [100, 1000])
def test_one_solve_runs_through_the_whole_stack(edges):
    graph = FAMILIES["grid"](edges, 0)[1:]
    found = incflow.pnorm_flow(graph, UNIT, p=8, method="mwu")
    check_whole_stack(found.stats)
    incflow.verify(found.certificate())
    reference = incflow.pnorm_flow(graph, UNIT, p=8, rtol=1e-9, method="newton")
    assert found.lower <= reference.upper
    assert reference.lower <= found.upper <= found.lower * (1 + 1.1e-6)


@pytest.mark.parametrize("p", [2, 3])
def test_new_edges_go_into_the_waiting_structure(p):
    """On some streams no step happens to wait, so three are counted together."""
    assert sum(live_insertions(p, seed) for seed in range(3)) >= 15


def live_insertions(p, seed):
    _, u, v, capacity = FAMILIES["grid"](600, seed)
    optimum = incflow.pnorm_flow((u, v, capacity), UNIT, p=p).upper
    net = incflow.IncrementalPNormFlow(UNIT, p=p, threshold=1.05 * optimum, method="mwu")
    net.add_edges(u[:500], v[:500], w=1 / capacity[:500])
    waiting_since = None
    for e in range(500, len(u)):
        before, flow = net.stats, net.flow()
        net.add_edge(u[e], v[e], w=1 / capacity[e])
        steps = net.stats["refinement_steps"] - before["refinement_steps"]
        entered = net.stats["live_insertions"] - before["live_insertions"]
        if steps == 0:
            assert entered == 0
            continue
        if waiting_since is not None:
            assert entered == e - waiting_since
        rested = steps == 1 and np.allclose(net.flow()[:-1], flow, rtol=1e-12, atol=1e-12)
        waiting_since = e if rested else None
    assert net.reached_at is not None
    return net.stats["live_insertions"]


def test_a_step_that_has_handed_over_takes_no_more_edges():
    net = incflow.IncrementalResistance(0, 1, eps=0.1, method="mwu")
    for conductance in 4.0 ** np.arange(8):
        net.add_edge(0, 1, conductance)
    assert net.stats["cycles"] > 0
    assert net.stats["live_insertions"] < 7


def test_the_flow_rests_while_potentials_prove_the_threshold_unreached():
    net = incflow.IncrementalPNormFlow(UNIT, p=2, threshold=0.1, method="mwu")
    net.add_edge(0, 2, w=0.05)
    net.add_edge(0, 2, w=0.05)
    net.add_edge(2, 1, w=1)
    assert net.stats["cycles"] > 0
    assert net.lower > 0.1
    assert sorted(net.flow()) == [0, 1, 1]


@pytest.mark.parametrize("eps", [0.05, 0.2, 0.6])
@pytest.mark.parametrize("family", FAMILIES)
def test_exact_solves_are_logarithmic_in_the_value(family, eps):
    stream = FAMILIES[family](500, 3)
    net = incflow.IncrementalMaxFlow(0, 1, eps=eps, method="mwu")
    for part in np.array_split(np.stack(stream[1:]), 10, axis=1):
        trace = net.add_edges(*part)
        assert (trace.lower >= (1 - eps) * trace.upper).all()
        assert net.stats["exact_solves"] <= 3 + 2 * math.log(max(net.value, 1)) / eps
    assert net.lower <= incflow.max_flow(stream[1:], 0, 1).value <= net.upper


def test_edges_that_gain_nothing_cause_no_exact_solve():
    """Each late edge crosses the smallest minimum cut, and a bottleneck further on remains."""
    net = max_flow_tracker()
    length = 200
    path = [0, *range(2, length), 1]
    net.add_edges(path[:-1], path[1:], 1)
    solves = net.stats["exact_solves"]
    net.add_edges(path[:-2], path[1:-1], 1000)
    assert (net.value, net.stats["exact_solves"]) == (1, solves)


@pytest.mark.parametrize("decades", [0, 8, 16])
def test_default_tolerances_on_badly_scaled_weights(decades):
    _, u, v, _ = FAMILIES["grid"](300, 0)
    weight = 10 ** (decades * (np.random.default_rng(decades).random(len(u)) - 0.5))
    exact = incflow.effective_resistance((u, v, weight), 0, 1, eps=1e-11)
    net = resistance_tracker()
    net.add_edges(u, v, weight, trace=False)
    net.tighten(1e-9)
    assert net.lower <= exact.upper
    assert exact.lower <= net.upper <= net.lower * (1 + 1e-9)
    for p in (3, 64):
        found = incflow.pnorm_flow((u, v, weight), UNIT, p=p, method="mwu")
        lower, upper = incflow.verify(found.certificate())
        assert upper - lower <= 1e-6 * upper


@pytest.mark.parametrize("p", [2, 32, 4096])
def test_small_graphs_whose_costs_span_32_decades(p):
    rng = np.random.default_rng(p)
    for _ in range(60):
        u, v = np.append([range(7), range(1, 8)], rng.integers(8, size=(2, 16)), axis=1)
        r, w = 10 ** rng.uniform(-8, 8, (2, len(u)))
        found = incflow.pnorm_flow((u, v), UNIT, p=p, r=r, w=w * rng.integers(2), method="mwu")
        assert found.upper - found.lower <= 1e-6 * found.upper


@pytest.mark.parametrize("tracker", [max_flow_tracker, resistance_tracker])
def test_the_seed_decides_everything_and_a_copy_goes_on_alike(tracker):
    stream = FAMILIES["grid"](400, 1)
    first, second = np.array_split(np.stack(stream[1:]), [330], axis=1)
    net, twin, other = tracker(5), tracker(5), tracker(6)
    for each in (net, twin, other):
        each.add_edges(*first)
    copy = net.copy()
    for each in (net, twin, other, copy):
        each.add_edges(*second)
    for same in (twin, copy):
        assert (same.lower, same.upper, same.stats) == (net.lower, net.upper, net.stats)
        assert np.array_equal(same.flow(), net.flow())
    assert other.stats != net.stats


@pytest.mark.parametrize("tracker", [max_flow_tracker, resistance_tracker])
def test_interrupts_leave_the_bounds_true(tracker):
    def interrupt(*_):
        raise KeyboardInterrupt

    stream = FAMILIES["grid"](2000, 0)
    net = tracker()
    previous = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            follow(net, stream)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert net.num_edges < len(stream.u)
    incflow.verify(net.certificate())
    net.add_edges(*(column[net.num_edges :] for column in stream[1:]), trace=False)
    assert net.num_edges == len(stream.u)
    assert net.lower >= 0.9 * net.upper
    incflow.verify(net.certificate())
