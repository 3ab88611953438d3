"""Labels, bad input, batches, interrupts, threads, copies and pickles."""

import math
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import gmpy2
import networkx as nx
import numpy as np
import pytest

import incflow
from bench.streams import grid
from tests.pnorm.instances import check_promise, check_proof, random_demand, random_edges, solve
from tests.pnorm.methods import every_method

UNIT = {"s": -1, "t": 1}


def small_net(**options):
    net = incflow.IncrementalPNormFlow(UNIT, **{"p": 3, "threshold": 0.5, **options})
    net.add_edges(["s", "a"], ["a", "t"], g=[0.5, 0], w=[0, 1])
    return net


def snapshot(net):
    return net.lower, net.upper, net.reached_at, net.flow().tolist(), net.vertices(), net.stats


def half_way(method):
    """Edges, and the arguments of a tracker that reaches its threshold after half of them."""
    edges, demand = random_edges(2, 25, 160, zeros=0.2), random_demand(2, 25)
    threshold = solve(edges.part(0, 120), demand, 3.5).upper + 0.01
    return edges, {"demand": demand, "p": 3.5, "threshold": threshold, "method": method}


def test_before_any_edge():
    net = incflow.IncrementalPNormFlow(UNIT, p=4, threshold=1)
    assert snapshot(net)[:5] == (math.inf, math.inf, None, [], ["s", "t"])
    assert len(net.add_edges([], [])) == 0
    check_proof(net)
    empty = incflow.IncrementalPNormFlow({}, p=4, threshold=-1)
    assert empty.lower == empty.upper == 0
    check_proof(empty)


def test_results_go_by_label():
    graph = nx.Graph([("s", (1, 2), {"capacity": 2}), ((1, 2), "t", {"capacity": 1})])
    result = incflow.pnorm_flow(graph, UNIT, p=2)
    potentials = result.potentials()
    assert float(potentials["t"] - potentials["s"]) == pytest.approx(2.5)
    table = {name: column.tolist() for name, column in result.table().items()}
    assert (table["u"], table["w"], table["flow"]) == (["s", (1, 2)], [0.5, 1], [1, 1])
    assert repr(result) == "<PNormFlow p=2: 1.25 <= energy <= 1.25, 2 edges, 3 vertices>"
    assert isinstance(result.value, gmpy2.mpfr)
    assert small_net().table()["v"].tolist() == ["a", "t"]
    assert "<= energy <= 1.5, 2 edges, 3 vertices" in repr(small_net())


@pytest.mark.parametrize(("p", "kind"), [(2, float), (4096, object)])
def test_the_vertex_table(p, kind):
    graph = ["s", "s", "a", (1, 2), "x", "a"], ["a", (1, 2), "t", "t", "y", "a"]
    net = incflow.IncrementalPNormFlow(UNIT, p=p, eps=1e-6)
    assert net.vertex_table()["flow"].tolist() == [0, 0]
    net.add_edges(*graph)
    for solution in net, incflow.pnorm_flow(graph, UNIT, p=p):
        table = solution.vertex_table()
        assert list(table) == ["vertex", "flow", "potential"]
        assert table["vertex"].tolist() == net.vertices()
        assert table["flow"] == pytest.approx([1, 1, 0.5, 0.5, 0, 0], abs=1e-3)
        assert table["potential"].dtype == kind
        assert table["potential"].tolist() == list(solution.potentials().values())


def test_a_threshold_alone_rounds_a_trace_outward():
    for w, bounds in (1e200, (math.nextafter(math.inf, 0), math.inf)), (1e-200, (0, math.ulp(0))):
        threshold = gmpy2.mpfr(w) ** 4 * 0.9
        trace = incflow.IncrementalPNormFlow(UNIT, p=4, threshold=threshold).add_edges(
            "s", ["t"], w=w
        )
        assert (trace.lower[0], trace.upper[0]) == bounds


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"demand": {0: -1, 1: 1.001}}, ValueError, "must sum to zero"),
        ({"demand": {0: math.nan}}, ValueError, r"demand\[0\] is nan"),
        ({"demand": {0: 1e308, 1: -1e308}}, ValueError, "too large"),
        ({"demand": [1, -1]}, TypeError, "map vertices"),
        ({"p": 1.5}, ValueError, "p is 1.5"),
        ({"p": math.inf}, ValueError, "p is inf"),
        ({"p": "4"}, TypeError, "p is '4'"),
        ({"threshold": math.nan}, ValueError, "threshold is nan"),
        ({"threshold": None, "tol": 1}, ValueError, "there is no threshold"),
        ({"eps": 0}, ValueError, "eps is 0: it must be positive"),
        ({"eps": -0.1}, ValueError, "eps is -0.1"),
        ({"eps": math.nan}, ValueError, "eps is nan"),
        ({"eps": "0.1"}, TypeError, "eps is '0.1'"),
        ({"tol": -1}, ValueError, "tol is -1"),
        ({"method": "cut"}, ValueError, "method is 'cut'"),
    ],
)
def test_bad_settings(options, error, message):
    with pytest.raises(error, match=message):
        incflow.IncrementalPNormFlow(**{"demand": UNIT, "p": 4, "threshold": 1, **options})


def test_a_demand_at_an_unknown_vertex():
    with pytest.raises(ValueError, match="Berlin"):
        incflow.pnorm_flow((["Berlin"], ["Rome"]), {"Berlim": -1, "Rome": 1}, p=2)


@pytest.mark.parametrize(
    ("insert", "message"),
    [
        (lambda net: net.add_edge("s", "x", w=-1), "w is -1"),
        (lambda net: net.add_edge("s", "x", g=math.inf), "g is inf"),
        (lambda net: net.add_edges("s", ["x", "y"], r=[1, math.nan]), r"r\[1\] is nan"),
        (lambda net: net.add_edges(["s"], ["x", "y"]), "differ in length"),
        (lambda net: net.add_edge("x", "x", g=1, w=0), "edge 2 makes the problem unbounded"),
        (lambda net: net.add_edge("s", "a", w=0), "unbounded"),
        (lambda net: net.add_edges(["s", "x"], ["x", "a"], w=0), "position 1 .* unbounded"),
    ],
)
def test_bad_edges_change_nothing(insert, message):
    net, twin = small_net(), small_net()
    with pytest.raises(ValueError, match=message):
        insert(net)
    for tracker in net, twin:
        tracker.add_edges(["s", "z", "z"], ["z", "a", "t"], g=[0.25, 0.25, 0], w=[0, 0, 1])
    assert snapshot(net) == snapshot(twin)
    check_promise(net, 0.5)


def test_a_demand_may_be_off_by_rounding():
    net = incflow.IncrementalPNormFlow({0: 0.1, 1: 0.2, 2: -0.3}, p=2, threshold=0.051)
    net.add_edges([0, 1], 2)
    assert net.reached_at == 1
    check_proof(net)


def test_thresholds_of_any_type_and_any_context():
    with gmpy2.context(precision=8):
        for threshold in Fraction(1, 2**1999), gmpy2.mpfr(2) ** -1999:
            net = incflow.IncrementalPNormFlow(UNIT, p=2000, threshold=threshold)
            trace = net.add_edges(["s"] * 3, "t")
            assert net.reached_at == 1
            assert (trace.lower[1], trace.upper[1]) == (0, math.ulp(0))
            check_proof(net)


@every_method
def test_a_batch_is_a_loop(method):
    edges, options = half_way(method)
    batch, loop, bulk = (incflow.IncrementalPNormFlow(**options) for _ in range(3))
    trace = batch.add_edges(*edges)
    for e, row in enumerate(zip(*(column.tolist() for column in edges), strict=True)):
        loop.add_edge(*row)
        assert (trace.lower[e], trace.upper[e]) == (loop.lower, loop.upper)
    assert snapshot(batch) == snapshot(loop)
    for part in edges.part(0, 90), edges.part(90):
        assert bulk.add_edges(*part, trace=False) is None
        check_promise(bulk, options["threshold"])
    assert 90 < bulk.reached_at == loop.reached_at < 120


@every_method
def test_copies_and_pickles_go_on(method):
    edges, options = half_way(method)
    net = incflow.IncrementalPNormFlow(**options)
    net.add_edges(*edges.part(0, 80))
    twin, revived = net.copy(), pickle.loads(pickle.dumps(net))
    assert snapshot(revived) == snapshot(net)
    check_proof(revived)
    for tracker in net, twin, revived:
        tracker.add_edges(*edges.part(80))
        check_promise(tracker, options["threshold"])
    assert snapshot(twin) == snapshot(net)
    assert revived.reached_at == net.reached_at


def test_the_first_pickle_format_still_loads():
    net, result = pickle.loads((Path(__file__).parents[1] / "fixtures/pnorm-1.pickle").read_bytes())
    assert (net.vertices(), net.num_edges, net.reached_at) == (["s", "t", "a"], 3, None)
    with pytest.raises(ValueError, match="unbounded"):
        net.add_edge("s", "a", w=0)
    net.add_edge("s", "t", w=0.5)
    assert net.reached_at == 3
    check_promise(net, 0.5)
    assert result.lower <= 0.25 <= result.upper
    check_proof(result)


@every_method
def test_tighten(method):
    net = small_net(method=method, threshold=10)
    net.add_edge("s", "t", w=2)
    net.tighten(1e-4)
    assert net.upper - net.lower <= 1e-4 * net.upper < 1.5e-4
    check_proof(net)


@pytest.mark.parametrize("trace", [True, False])
def test_ctrl_c_leaves_a_true_tracker(trace):
    _, u, v, capacity = grid(20_000)
    threshold = incflow.pnorm_flow((u, v, capacity), {0: -1, 1: 1}, p=8, rtol=0.01).upper * 1.02
    net = incflow.IncrementalPNormFlow({0: -1, 1: 1}, p=8, threshold=threshold)

    def press_ctrl_c_if_mid_call(*_):
        try:
            repr(net)
        except RuntimeError:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            raise KeyboardInterrupt from None

    previous = signal.signal(signal.SIGVTALRM, press_ctrl_c_if_mid_call)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.005, 0.001)
    try:
        with pytest.raises(KeyboardInterrupt):
            net.add_edges(u, v, w=1 / capacity, trace=trace)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    done = net.num_edges
    assert net.num_vertices == len({0, 1, *u[:done].tolist(), *v[:done].tolist()})
    check_promise(pickle.loads(pickle.dumps(net)), threshold)
    check_promise(net, threshold)
    net.add_edges(u[done:], v[done:], w=1 / capacity[done:])
    assert net.reached_at is not None
    check_promise(net, threshold)


def test_threads_take_turns():
    edges, options = half_way("auto")
    net = incflow.IncrementalPNormFlow(**options)

    def insert(first):
        net.add_edges(*edges.part(first + 1, first + 8))
        net.add_edge(*(column[first] for column in edges))
        incflow.verify(net.certificate())

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(insert, np.arange(0, 160, 8)))
    assert net.num_edges == 160
    assert net.reached_at is not None
