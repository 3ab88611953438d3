import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import incflow
from bench.hard_streams import HARD_FAMILIES
from bench.streams import FAMILIES
from tests.maxflow.reference import check_bounds, check_witnesses, optimum, smallest_source_side

METHODS = ["cut", "newton", "mwu"]

# Between them, these reach every number type of the core, and every move from one to another.
CAPACITIES = {
    "unit": lambda rng: 1,
    "small": lambda rng: rng.randrange(10),
    "spread": lambda rng: rng.randrange(2 ** rng.randrange(1, 64)),
    "tenths": lambda rng: rng.choice([0.1, 0.2, 0.3]),
    "wide": lambda rng: 10 ** rng.uniform(-20, 20),
    "extreme": lambda rng: rng.choice([5e-324, 1e-300, 1.0, 1e300]) * rng.randrange(1, 9),
    "infinite": lambda rng: math.inf if rng.random() < 0.2 else rng.randrange(2**62),
    "mixed": lambda rng: rng.choice([3, 7, 2**53 + 1, 0.5, rng.random(), 0.0, math.inf]),
    "cents": lambda rng: Decimal(rng.randrange(500)) / 100,
    "fractions": lambda rng: Fraction(rng.randrange(40), rng.randrange(1, 20)),
    "all": lambda rng: rng.choice([2**62, Fraction(2, 3), Decimal("0.1"), 0.1, 1e300, math.inf]),
}


def random_edges(rng, kind, vertices, count):
    draw = CAPACITIES[kind]
    return [(rng.randrange(vertices), rng.randrange(vertices), draw(rng)) for _ in range(count)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("eps", [0, 0.1, 0.7])
@pytest.mark.parametrize("kind", CAPACITIES)
def test_every_insertion(kind, eps, method):
    rng = random.Random(f"{kind} {eps}")
    for vertices in (4, 12) if method == "cut" else (9,):
        edges = random_edges(rng, kind, vertices, 4 * vertices)
        net = incflow.IncrementalMaxFlow(0, 1, eps=eps, method=method)
        before = 0
        for e, edge in enumerate(edges):
            assert net.add_edge(*edge) == e
            check_bounds(net, optimum(edges[: e + 1]), eps)
            check_witnesses(net, edges[: e + 1])
            assert net.value >= (
                before if type(net.value) is type(before) else before * (1 - 1e-15)
            )
            before = net.value


@given(st.randoms(use_true_random=True), st.sampled_from(list(CAPACITIES)), st.floats(0, 0.99))
def test_any_mix_of_calls(rng, kind, eps):
    source, sink = rng.choice([(0, 1), ({0, 2}, 1), ({0, 2}, {1, 3, 4})])
    eps = eps if eps > 1e-6 else 0
    net = incflow.IncrementalMaxFlow(source, sink, eps=eps)
    edges = []
    for _ in range(6):
        batch = random_edges(rng, kind, 14, rng.randrange(1, 15))
        edges += batch
        net.add_edges(*zip(*batch, strict=True), trace=rng.random() < 0.5)
        net = rng.choice([net, net.copy(), pickle.loads(pickle.dumps(net))])
        best = optimum(edges, source, sink)
        check_bounds(net, best, eps)
        check_witnesses(net, edges, source, sink)
        if rng.random() < 0.3:
            net.tighten()
            check_bounds(net, best, 0)
            if best != math.inf:
                assert net.cut().source_side == smallest_source_side(edges, source, sink)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("trace", [True, False])
@pytest.mark.parametrize("kind", ["small", "tenths", "spread"])
def test_threshold_is_placed_exactly(kind, trace, method):
    edges = random_edges(random.Random(kind), kind, 8, 50)
    values = [optimum(edges[: e + 1]) for e in range(len(edges))]
    near = {t for v in values[::6] for t in (float(v), math.nextafter(float(v), math.inf))}
    for threshold in sorted({-1, 0, math.inf, *near}):
        net = incflow.IncrementalMaxFlow(0, 1, eps=0.5, threshold=threshold, method=method)
        net.add_edges(*zip(*edges, strict=True), trace=trace)
        assert net.reached_at == next((e for e, v in enumerate(values) if v >= threshold), None)
        check_bounds(net, values[-1], 0.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("eps", [0, 0.2])
def test_adversary_that_reads_the_cut(eps, method):
    rng = random.Random(1)
    net = incflow.IncrementalMaxFlow(0, 1, eps=eps, method=method)
    graph = igraph.Graph(40)
    for _ in range(250):
        side = net.cut().source_side
        u, v = rng.choice(sorted(side)), rng.choice(sorted(set(range(40)) - side))
        capacity = rng.choice([1, 2, net.upper - net.lower + 1, net.upper // 20 + 1])
        net.add_edge(u, v, capacity)
        graph.add_edge(u, v, capacity=capacity)
        check_bounds(net, int(graph.maxflow_value(0, 1, "capacity")), eps)
    assert net.value > 100


def prefix_value(stream, count):
    graph = igraph.Graph(stream.n, np.stack([stream.u[:count], stream.v[:count]], axis=1))
    return graph.maxflow_value(0, 1, stream.capacity[:count].tolist())


@pytest.mark.parametrize("eps", [0, 0.01, 0.1])
@pytest.mark.parametrize("family", FAMILIES | HARD_FAMILIES)
def test_benchmark_streams(family, eps):
    stream = FAMILIES[family](10_000, 1) if family in FAMILIES else HARD_FAMILIES[family](4000, 1)
    net = incflow.IncrementalMaxFlow(0, 1, eps=eps)
    trace = net.add_edges(stream.u, stream.v, stream.capacity)
    assert (np.diff(trace.lower) >= 0).all()
    assert (trace.lower >= (1 - eps) * trace.upper).all()
    for count in np.linspace(1, len(trace), 12).astype(int):
        assert trace.lower[count - 1] <= prefix_value(stream, count) <= trace.upper[count - 1]
    assert incflow.verify(net.certificate()) == (net.lower, net.cut().capacity)
    assert incflow.max_flow(stream[1:], 0, 1).value == prefix_value(stream, len(trace))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_batch_gives_what_a_loop_gives(scale, method):
    stream = FAMILIES["grid"](6000 if method == "cut" else 300, 2)
    columns = stream.u, stream.v, stream.capacity * scale
    trace = incflow.IncrementalMaxFlow(0, 1, method=method).add_edges(*columns)
    net = incflow.IncrementalMaxFlow(0, 1, method=method)
    for e, edge in enumerate(zip(*columns, strict=True)):
        net.add_edge(*edge)
        assert (net.lower, net.upper) == (trace.lower[e], trace.upper[e])
