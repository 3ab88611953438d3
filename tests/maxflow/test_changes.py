"""One-way edges, and capacities that change."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import incflow
from bench.changes import KINDS
from bench.streams import FAMILIES
from tests.maxflow.reference import (
    check_bounds,
    check_witnesses,
    optimum,
    or_tools,
    smallest_source_side,
)
from tests.maxflow.test_against_reference import CAPACITIES
from tests.maxflow.test_tracker import small_net, state

INF = math.inf


def random_step(rng, net, edges, draw, vertices):
    """Inserts, changes or removes, both in `net` and in `edges`. Returns the edge's number."""
    capacity, reverse = draw(rng), rng.choice([None, None, 0, draw(rng)])
    both = capacity, reverse if reverse is not None else 0 if net.directed else capacity
    kind = rng.random() if edges else 0
    if kind < 0.5:
        edges.append((rng.randrange(vertices), rng.randrange(vertices), *both))
        return net.add_edge(*edges[-1][:3], reverse=reverse)
    e = rng.randrange(len(edges))
    if kind < 0.8:
        net.set_capacity(e, capacity, reverse=reverse)
    else:
        e = rng.choice([e, int(np.argmax(np.abs(net.flow())))])
        net.remove_edge(e)
    edges[e] = (*edges[e][:2], *(both if kind < 0.8 else (0, 0)))
    return e


@pytest.mark.parametrize(("eps", "directed"), [(0, False), (0, True), (0.1, True), (0.7, False)])
@pytest.mark.parametrize("kind", CAPACITIES)
def test_every_step_in_every_number_type(kind, eps, directed):
    rng = random.Random(f"{kind} {eps} {directed}")
    source, sink = rng.choice([(0, 1), ({0, 2}, {1, 3})])
    net, edges = incflow.IncrementalMaxFlow(source, sink, eps=eps, directed=directed), []
    for step in range(50):
        random_step(rng, net, edges, CAPACITIES[kind], 6)
        best = optimum(edges, source, sink)
        check_bounds(net, best, eps)
        if step % 3 == 0:
            check_witnesses(net, edges, source, sink)
        if step % 7 == 0:
            net = pickle.loads(pickle.dumps(net)) if step % 2 else net.copy()
            if eps == 0 and best != INF:
                assert net.cut().source_side == smallest_source_side(edges, source, sink)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("eps", [0, 0.1])
def test_every_step_against_or_tools(eps, directed):
    rng = random.Random(f"{eps} {directed}")
    net = incflow.IncrementalMaxFlow(0, 1, eps=eps, directed=directed, threshold=60)
    edges, values, steps = [], [], []
    for _ in range(500):
        steps.append(random_step(rng, net, edges, lambda rng: rng.randrange(100), 20))
        values.append(or_tools(*zip(*edges, strict=True)))
        check_bounds(net, values[-1], eps)
        assert (net.lower >= 60) == (net.upper >= 60)
    met = np.array(values) >= 60
    reached = met.argmax()
    fell = reached + met[reached:].argmin()
    assert 0 < reached < fell
    assert (net.reached_at, net.fell_at) == (steps[reached], steps[fell])
    assert net._steps() == (500, reached, fell)


@pytest.mark.parametrize("eps", [0, 0.1])
@pytest.mark.parametrize("family", ["grid", "layers"])
def test_adversary_that_removes_the_busiest_edge(family, eps):
    _, u, v, capacity = FAMILIES[family](2000)
    net = incflow.max_flow((u, v, capacity), 0, 1, eps=eps)
    while net.upper:
        busiest = int(np.argmax(np.abs(net.flow())))
        net.remove_edge(busiest)
        capacity[busiest] = 0
        check_bounds(net, or_tools(u, v, capacity, capacity), eps)
    assert incflow.verify(net.certificate()) == (0, 0)
    assert net.cut().edges.size == len(net.paths()) == 0


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", ["grid", "sparse", "layers"])
def test_benchmark_changes(family, kind, one_way):
    (_, u, v, held), changed, capacities = KINDS[kind](FAMILIES[family](6000), 0)
    net = incflow.max_flow((u, v, held), 0, 1, eps=0.1, directed=one_way)
    before = np.r_[net.lower]
    trace = net.set_capacities(changed, capacities)
    assert np.array_equal(trace.table()["edge"], changed)
    assert (trace.lower >= 0.9 * trace.upper).all()
    held, rises = held.copy(), np.diff(np.r_[before, trace.lower]) >= 0
    for step, (e, capacity) in enumerate(zip(changed, capacities, strict=True)):
        assert rises[step] or capacity < held[e]
        held[e] = capacity
        if step % 600 == 0:
            assert (
                trace.lower[step] <= or_tools(u, v, held, held * (not one_way)) <= trace.upper[step]
            )
    assert incflow.verify(net.certificate())[0] == net.lower


@pytest.mark.parametrize("kind", ["small", "tenths", "cents", "infinite"])
def test_a_batch_of_changes_gives_what_a_loop_gives(kind):
    rng = random.Random(kind)
    draw, ends = CAPACITIES[kind], [[rng.randrange(7) for _ in range(25)] for _ in range(2)]
    changes = [(rng.randrange(25), draw(rng), draw(rng)) for _ in range(120)]
    edges, capacities, reverse = zip(*changes, strict=True)
    net = incflow.IncrementalMaxFlow(0, 1, eps=0.3, threshold=sorted(capacities)[90])
    net.add_edges(*ends, 0)
    traced, untraced = net.copy(), net.copy()
    trace = traced.set_capacities(edges, capacities, reverse=reverse)
    assert untraced.set_capacities(edges, capacities, reverse=reverse, trace=False) is None
    for i, (edge, capacity, back) in enumerate(changes):
        net.set_capacity(edge, capacity, reverse=back)
        assert (net.lower, net.upper) == (trace.lower[i], trace.upper[i])
    assert net._steps() == traced._steps() == untraced._steps()
    assert net.reached_at == trace.reached_at == untraced.reached_at is not None
    assert max(net.lower, untraced.lower) <= min(net.upper, untraced.upper)


def test_an_infinite_edge_leaves_and_returns():
    net = incflow.IncrementalMaxFlow("s", "t", eps=0, threshold=INF, directed=True)
    trace = net.add_edges(["s", "t", "a"], ["a", "a", "t"], [INF, INF, 2**60 + 1])
    assert (trace.lower[-1], net.reached_at) == (2**60 + 1, None)
    net.set_capacity(1, 0, reverse=INF)
    assert (net.value, net.reached_at, net.flow().tolist()) == (INF, 1, [INF, -INF, 0])
    net = pickle.loads(pickle.dumps(net))
    trace = net.set_capacities([2, 1, 0], [2**60 + 3, 0, 7])
    assert trace.lower.tolist() == trace.upper.tolist() == [INF, 2**60 + 3, 7]
    assert (type(net.value), net.reached_at, net.fell_at) == (int, 1, 1)
    assert net.set_capacities([0, 2], INF).lower.tolist() == [2**60 + 3, INF]


def test_the_table_and_the_cut_of_a_directed_network():
    net = incflow.IncrementalMaxFlow("s", "t", eps=0, directed=True)
    net.add_edges(["s", "t", "t"], ["t", "s", "s"], [3, 4, 5], reverse=[0, 0, 2])
    table = {name: column.tolist() for name, column in net.table().items()}
    assert list(table) == ["u", "v", "capacity", "reverse", "flow"]
    assert (table["reverse"], table["flow"]) == ([0, 0, 2], [3, 0, -2])
    assert (net.cut().edges.tolist(), net.cut().capacity) == ([0, 2], 5)
    net.set_capacity(2, 5)
    net.remove_edge(0)
    net.remove_edge(0)
    assert (net.upper, net.num_edges, net.cut().edges.tolist()) == (0, 3, [])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            lambda net: net.remove_edge(2),
            ValueError,
            "edge is 2: the edges are numbered from 0 to 1",
        ),
        (lambda net: net.remove_edge(-1), IndexError, "edge is -1"),
        (lambda net: net.remove_edge(("s", "a")), TypeError, "number that add_edge returned"),
        (lambda net: net.set_capacity(0.0, 1), TypeError, "edge is 0.0"),
        (lambda net: net.set_capacity(0, -1), ValueError, "capacity is -1"),
        (lambda net: net.set_capacity(0, 0.5, reverse=math.nan), ValueError, "reverse is nan"),
        (lambda net: net.set_capacity(0, 2**63), OverflowError, "below 2"),
        (lambda net: net.set_capacities([0, 5], 1), ValueError, r"edges\[1\] is 5"),
        (lambda net: net.set_capacities(np.array([True, False]), 1), TypeError, r"edges\[0\]"),
        (lambda net: net.set_capacities([0, 1], [0.5, -1]), ValueError, r"capacities\[1\] is -1"),
        (lambda net: net.set_capacities([0, 1], [1]), ValueError, "edges has 2, capacities has 1"),
        (lambda net: net.set_capacities([0, 1], 1, reverse=[1, "2"]), TypeError, r"reverse\[1\]"),
        (lambda net: net.add_edge("x", "y", 1, reverse=-1), ValueError, "reverse is -1"),
        (lambda net: net.add_edges(["x"], ["y"], reverse=[1, 2]), ValueError, "reverse has 2"),
    ],
)
def test_a_bad_change_changes_nothing(call, error, message):
    net = small_net()
    with pytest.raises(error, match=message):
        call(net)
    assert state(net) == state(small_net())
    assert type(net.value) is int


@pytest.mark.parametrize("method", ["newton", "mwu"])
@pytest.mark.parametrize(
    "call",
    [
        lambda net: net.remove_edge(0),
        lambda net: net.set_capacity(0, Fraction(29, 10)),
        lambda net: net.set_capacity(0, 4, reverse=5),
        lambda net: net.set_capacities([0, 1, 0], [9, 9, 8]),
        lambda net: net.add_edge("x", "y", 1, reverse=0),
        lambda net: net.add_edges(["x", "y"], "t", [1, 2], reverse=[1, 3], trace=False),
        lambda net: small_net(method=net._settings["method"], directed=True),
    ],
)
def test_the_papers_methods_refuse(call, method):
    net = small_net(method=method)
    with pytest.raises(ValueError, match=f"{method}.*'auto'"):
        call(net)
    assert state(net) == state(small_net(method=method))


@pytest.mark.parametrize("method", ["newton", "mwu"])
def test_the_papers_methods_take_increases(method):
    rng = random.Random(2)
    _, u, v, capacity = FAMILIES["grid"](120)
    capacity[::3] = 0
    net = incflow.IncrementalMaxFlow(0, 1, method=method)
    net.add_edges(u, v, capacity, reverse=capacity)
    for _ in range(200):
        e = rng.randrange(len(u))
        capacity[e] += rng.randrange(60)
        net.set_capacity(e, capacity[e], reverse=capacity[e])
        check_bounds(net, or_tools(u, v, capacity, capacity), 0.1)
    assert incflow.verify(net.certificate())[1] <= net.upper
    assert net.stats["exact_solves"] <= 3 + 2 * math.log(net.value) / 0.1


@pytest.mark.parametrize(
    ("name", "terminals", "options", "value"),
    [
        ("max_flow9.dat", None, {}, 640),
        ("ak-4102.max", None, {}, 8207),
        ("ChicagoRegional_net.tntp", (3000, 7000), {}, 1890),
        ("ChicagoRegional_net.tntp", (7000, 3000), {}, 1970),
        ("CollegeMsg.txt.gz", (323, 9), {"columns": "1,2", "time": "3"}, 198),
    ],
)
def test_public_directed_graphs(data, name, terminals, options, value):
    edges = incflow.read_edges(data / name, directed=True, **options)
    net = incflow.max_flow(edges, *(terminals or (edges.source, edges.sink)))
    assert net.directed
    assert incflow.verify(net.certificate()) == (net.lower, net.upper) == (value, value)
