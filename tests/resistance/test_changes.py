"""Edges that change and leave, against exact elimination and a sparse LU."""

import math
import pickle
import random

import numpy as np
import pytest
from gmpy2 import mpq

import incflow
from bench.changes import KINDS
from bench.streams import FAMILIES, Stream
from tests.resistance.reference import (
    METHODS,
    check_bounds,
    conductance_of,
    exact_resistance,
    lu_resistance,
)

WEIGHTS = {
    "whole": lambda rng: rng.randint(1, 100),
    "wide": lambda rng: 10 ** rng.uniform(-8, 8),
    "shorts and opens": lambda rng: rng.choice([0, math.inf, 0.1, 1, 2, 3, 7]),
    "whole range": lambda rng: 10 ** rng.uniform(-300, 300),
    "limits": lambda rng: rng.choice([1e-300, 1, 1e300, math.inf]),
}


def loaded(stream, **options):
    net = incflow.IncrementalResistance(0, 1, **options)
    net.add_edges(*stream[1:], trace=False)
    return net


@pytest.mark.parametrize("eps", [2, 0.1, 1e-9])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_every_step_of_a_mix(weights, eps):
    for seed in range(3):
        rng = random.Random(seed)
        n, edges = (3, 6, 10)[seed], []
        net = incflow.IncrementalResistance(0, 1, eps=eps, seed=seed)
        for step in range(8 * n):
            weight, kind = WEIGHTS[weights](rng), rng.choice(["conductance", "resistance"])
            move = rng.choice(["add", "set", "set", "set", "remove", "attack"])
            before, old = net.value, 0
            if step < 2 * n or move == "add":
                e = len(edges)
                edges.append((rng.randrange(n), rng.randrange(n), weight, kind))
                assert net.add_edge(*edges[e][:2], **{kind: weight}) == e
            else:
                e = (
                    int(np.abs(net.flow()).argmax())
                    if move == "attack"
                    else rng.randrange(len(edges))
                )
                old = conductance_of(*edges[e][2:])
                if move == "set":
                    net.set_conductance(e, **{kind: weight})
                else:
                    weight, kind = 0, "conductance"
                    net.remove_edge(e)
                edges[e] = (*edges[e][:2], weight, kind)
            assert net.value <= before or conductance_of(weight, kind) < old
            check_bounds(net, exact_resistance(edges), eps)


@pytest.mark.parametrize("family", ["grid", "sparse", "sweep"])
def test_an_adversary_who_removes_the_most_current(family):
    stream, rng = FAMILIES[family](500, 0), random.Random(0)
    weight, gone, partings = stream.capacity.astype(float), [], 0
    net = loaded(stream)
    for step in range(120):
        if net.value == math.inf or (gone and rng.random() < 0.2):
            partings += net.value == math.inf
            e = gone.pop(rng.randrange(len(gone)))
            weight[e] = rng.randint(1, 100)
        else:
            e = int(np.abs(net.flow()).argmax())
            weight[e] = 0
            gone.append(e)
        net.set_conductance(e, weight[e])
        value = lu_resistance(stream._replace(capacity=weight))
        assert net.lower * (1 - 1e-8) <= value <= net.upper * (1 + 1e-8)
        assert net.upper <= 1.1 * net.lower
        if step % 10 == 0:
            check_bounds(net, value, 0.1, slack=1e-8)
    assert partings > 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_benchmark_changes_against_sparse_lu(family, kind):
    start, edge, capacity = KINDS[kind](FAMILIES[family](1500, 1), 0)
    net, weight = loaded(start), start.capacity.copy()
    for part in np.array_split(np.arange(len(edge)), 4):
        trace = net.set_conductances(edge[part], capacity[part])
        assert (trace.upper <= 1.1 * trace.lower).all()
        assert np.array_equal(trace.table()["edge"], edge[part])
        weight[edge[part]] = capacity[part]
        value = lu_resistance(start._replace(capacity=weight))
        assert trace.lower[-1] * (1 - 1e-4) <= value <= trace.upper[-1] * (1 + 1e-4)
    check_bounds(net, value, 0.1, slack=1e-4)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", ["grid", "cube", "sparse"])
def test_the_work_per_change_is_bounded(family, kind):
    start, edge, capacity = KINDS[kind](FAMILIES[family](5000, 0), 0)
    net = loaded(start)
    net.set_conductances(edge, capacity)
    assert net.stats["laplacian_solves"] <= 200
    assert len(edge) <= net.stats["edge_visits"] <= 700 * len(edge)


def test_detours_pass_through_the_terminals():
    middle = np.arange(2, 5002)
    net = incflow.IncrementalResistance(0, 1)
    net.add_edges([0] * 5000 + [1] * 5000, np.tile(middle, 2), trace=False)
    net.set_conductances(range(2500), 0)
    check_bounds(net, mpq(2, 2500), 0.1)
    assert net.stats["laplacian_solves"] <= 40


def test_work_follows_the_edges_that_are_left():
    stream = FAMILIES["grid"](20_000, 0)
    net = loaded(stream)
    net.set_conductances(np.arange(len(stream.u)), 0, trace=False)
    e, before = net.add_edge(0, 1), net.stats["edge_visits"]
    net.set_conductances(e, [0, 1, 100] * 100)
    assert net.stats["edge_visits"] - before <= 30 * 300


def test_a_large_island_changes_sides_for_little():
    net = incflow.IncrementalResistance(0, 1)
    net.add_edges(np.arange(2, 20_000), np.arange(3, 20_001))
    a, b = net.add_edge(0, 2, 0), net.add_edge(1, 20_000, 0)
    trace = net.set_conductances([a, a, b, b] * 100, [1, 0, 1, 0] * 100)
    assert (trace.lower == math.inf).all()
    assert net.stats["edge_visits"] <= 50 * 400
    net.set_conductances([a, b], 1)
    check_bounds(net, 20_000, 0.1)


def test_parting_and_joining():
    net = incflow.IncrementalResistance("s", "t", eps=1e-9)
    net.add_edges(["s", "a", "s", "a"], ["a", "t", "t", "b"], [1, 1, math.inf, 1])
    trace = net.set_conductances([2, 1, 1, 1, 0], [0, 0, 0, math.inf, math.inf])
    assert trace.lower == pytest.approx([2, math.inf, math.inf, 1, 0])
    assert trace.edge.tolist() == [2, 1, 1, 1, 0]
    net.remove_edge(1)
    assert net.potentials() == {"s": 1, "t": 0, "a": 1, "b": 1}
    assert net.table()["conductance"].tolist() == [math.inf, 0, 0, 1]
    assert not net.flow().any()
    assert (net.num_edges, net.add_edge("b", "t", resistance=4)) == (4, 4)
    check_bounds(net, 5, 1e-9)


@pytest.mark.parametrize("heavy", [1e12, 1e17, 1e40, 1e300])
def test_a_vast_term_comes_and_goes(heavy):
    stream = FAMILIES["grid"](600, 0)
    net, value = loaded(stream), lu_resistance(stream)
    across = net.add_edge(0, 1, 0)
    for _ in range(3):
        net.set_conductance(across, heavy)
        check_bounds(net, 1 / (heavy + 1 / value), 0.1, slack=1e-9)
        net.remove_edge(across)
        check_bounds(net, value, 0.1, slack=1e-9)
        e = int(np.abs(net.flow()).argmax())
        net.set_conductances(e, [1 / heavy, stream.capacity[e]])
        check_bounds(net, value, 0.1, slack=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_thresholds_are_decided_after_every_change(seed):
    rng = random.Random(seed)
    edges = [(rng.randrange(5), rng.randrange(5), 0) for _ in range(12)]
    start = Stream(5, *map(np.array, zip(*edges, strict=True)))
    changes = [(rng.randrange(12), rng.randint(0, 1) * rng.randint(1, 9)) for _ in range(60)]
    values = []
    for e, weight in changes:
        edges[e] = (*edges[e][:2], weight)
        values.append(exact_resistance(edges))
    for value in sorted({x for x in values if x < math.inf})[::4]:
        for threshold in (float(value) * (1 + 1e-15), float(value) * (1 - 1e-8)):
            met = [x <= threshold for x in values]
            traced, bulk = (loaded(start, eps=1, threshold=threshold) for _ in range(2))
            trace = traced.set_conductances(*zip(*changes, strict=True))
            bulk.set_conductances(*zip(*changes, strict=True), trace=False)
            assert (trace.upper <= threshold * (1 + 1e-9))[met].all()
            assert (trace.lower > threshold).tolist() == [not x for x in met]
            assert (bulk.lower > threshold) != met[-1]
            first = changes[met.index(True)][0] if any(met) else None
            assert traced.reached_at == trace.reached_at == bulk.reached_at == first


@pytest.mark.parametrize("kind", ["window", "churn", "decay"])
def test_loops_batches_copies_and_pickles_go_on_alike(kind):
    start, edge, capacity = KINDS[kind](FAMILIES["grid"](1200, 3), 0)
    if kind == "decay":  # and back, so that the terminals part and join
        edge, capacity = np.tile(edge, 2), np.append(capacity, start.capacity[edge])
    batched = loaded(start, seed=7)
    looped, resumed = batched.copy(), batched.copy()
    trace = batched.set_conductances(edge, capacity)
    bounds = []
    for e, conductance in zip(edge.tolist(), capacity.tolist(), strict=True):
        looped.set_conductance(e, conductance)
        bounds.append((looped.lower, looped.upper))
    assert list(zip(trace.lower, trace.upper, strict=True)) == bounds
    assert looped.stats == batched.stats
    for i, part in enumerate(np.array_split(np.arange(len(edge)), 30)):
        resumed = pickle.loads(pickle.dumps(resumed)) if i % 3 else resumed.copy()
        piece = resumed.set_conductances(edge[part], capacity[part])
        assert np.array_equal(piece.lower, trace.lower[part])
        assert np.array_equal(piece.upper, trace.upper[part])
    assert np.array_equal(resumed.flow(), batched.flow())
    assert resumed.potentials() == batched.potentials()


def test_a_bulk_change_solves_once():
    start, edge, capacity = KINDS["window"](FAMILIES["cube"](5000, 0), 0)
    net = loaded(start)
    before = net.stats["factorizations"]
    assert net.set_conductances(edge, capacity, trace=False) is None
    assert net.stats["factorizations"] == before + 1
    weight = start.capacity.copy()
    weight[edge] = capacity
    check_bounds(net, lu_resistance(start._replace(capacity=weight)), 0.1, slack=1e-9)


def test_a_trace_keeps_its_own_edge_numbers():
    net, edges = loaded(FAMILIES["grid"](50, 0)), np.array([3, 1])
    trace = net.set_conductances(edges, resistance=[2, math.inf])
    edges[:] = 0
    assert trace.edge.tolist() == [3, 1]
    assert len(net.set_conductances([], [])) == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("trace", [True, False])
def test_every_method_takes_an_increase(method, trace):
    for seed in range(4):
        rng = random.Random(seed)
        edges = [(rng.randrange(6), rng.randrange(6), rng.choice([0, 0, 1])) for _ in range(12)]
        net = incflow.IncrementalResistance(0, 1, eps=1e-6, method=method)
        net.add_edges(*zip(*edges, strict=True))
        for step in range(12):
            before, changed = net.value, rng.sample(range(len(edges)), 2)
            for e in changed:
                edges[e] = (*edges[e][:2], edges[e][2] + rng.choice([0, 1, 1, 2, 1e4, math.inf]))
            net.set_conductances(changed, [edges[e][2] for e in changed], trace=trace)
            assert net.value <= before
            if step % 4 == 0:
                edges.append((rng.randrange(7), rng.randrange(7), 1))
                net.add_edge(*edges[-1])
            check_bounds(net, exact_resistance(edges), 1e-6)


@pytest.mark.parametrize("method", ["newton", "mwu"])
def test_the_methods_of_the_paper_refuse_a_decrease(method):
    net = incflow.IncrementalResistance(0, 1, method=method)
    net.add_edges([0, 2, 0], [2, 1, 1], [1, 1, 0])
    for call in (
        lambda: net.remove_edge(0),
        lambda: net.set_conductance(0, resistance=2),
        lambda: net.set_conductances([1, 0, 0], [5, 3, 2]),
        lambda: net.set_conductances([1, 0], [5, 0.5], trace=False),
    ):
        with pytest.raises(ValueError, match=r'edge 0.*"auto"'):
            call()
    net.remove_edge(2)
    assert net.table()["conductance"].tolist() == [1, 1, 0]
    check_bounds(net, 2, 0.1)
