import copy
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from incflow.structures import MinRatioCycle

VERTEX = st.integers(0, 6)
ROWS = st.lists(st.tuples(VERTEX, VERTEX, st.integers(-9, 9), st.integers(1, 9)), max_size=25)
TRIANGLE = [(0, 1, -4, 1), (1, 2, 0, 2, 3), (0, 2, 2, 1)]


def rows_of(cycles):
    return [cycles.edge(e) for e in range(cycles.num_edges)]


def exact_ratio(cycles):
    """The least gradient of a circulation whose length is at most 1."""
    u, v, gradient, length = np.array([row[:4] for row in rows_of(cycles)]).T
    vertices = np.arange(cycles.num_vertices)[:, None]
    incidence = 1.0 * (vertices == v) - (vertices == u)
    return linprog(
        np.concatenate([gradient, -gradient]),
        A_ub=[np.tile(length, 2)],
        b_ub=[1],
        A_eq=np.hstack([incidence, -incidence]),
        b_eq=np.zeros(len(vertices)),
    ).fun


def check_cycle(cycles, cycle):
    """The steps and paths make up the walk, which is a simple cycle with the stated sums."""
    walk = cycles.walk()
    arcs = [cycles.edge(e)[:2][::sign] for e, sign in walk]
    starts = [start for start, _ in arcs]
    assert [end for _, end in arcs] == starts[1:] + starts[:1]
    assert len(set(starts)) == len(dict(walk)) == len(walk)
    assert [step for step in walk if step in cycle.steps] == cycle.steps
    pieces = [cycles.edge(e)[:2][::sign] for e, sign in cycle.steps] + cycle.paths
    assert sorted(start for start, _ in pieces) == sorted(end for _, end in pieces)
    gradient = math.fsum(sign * cycles.edge(e).gradient for e, sign in walk)
    length = math.fsum(cycles.edge(e).length for e, _ in walk)
    assert cycle.ratio == pytest.approx(gradient / length, rel=1e-9, abs=0)
    assert cycle.length == pytest.approx(length, rel=1e-12, abs=0)
    assert cycle.gradient < 0
    return walk


def grid(side, rng):
    ids = np.arange(side * side).reshape(side, side)
    pairs = [*zip(ids[:-1].flat, ids[1:].flat, strict=True)]
    pairs += zip(ids[:, :-1].flat, ids[:, 1:].flat, strict=True)
    return [(u, v, rng.uniform(-1, 1), rng.uniform(1, 4)) for u, v in pairs]


@given(ROWS, ROWS, st.integers(0, 3), st.integers(1, 3))
def test_flows_follow_the_cycles(first, later, depth, chains):
    cycles = MinRatioCycle(7, first, depth=depth, chains=chains, shrink=2)
    flows = np.zeros(len(first) + len(later))
    for row in later:
        cycles.insert(*row)
        if cycle := cycles.find():
            walk = check_cycle(cycles, cycle)
            assert cycles.push(2) == []
            for e, sign in walk:
                flows[e] += 2 * sign
            cycles.increase_length(e, 3 * cycles.edge(e).length)
        cycles.check()
    assert cycles.flows().tolist() == flows.tolist()


@pytest.mark.parametrize("depth", range(4))
def test_stays_near_the_linear_program_while_its_cycles_are_lengthened(depth):
    cycles = MinRatioCycle(144, grid(12, np.random.default_rng(depth)), depth=depth, shrink=4)
    for turn in range(200):
        cycle = cycles.find()
        if turn % 10 == 0:
            assert 1 - 1e-6 <= exact_ratio(cycles) / cycle.ratio <= 4
        for e, _ in check_cycle(cycles, cycle)[:2]:
            cycles.increase_length(e, 2 * cycles.edge(e).length)
    assert (cycles.stats["vertex_splits"] > 0) == (depth > 0)


@pytest.mark.parametrize("depth", range(3))
def test_pushing_until_no_cycle_is_left_gives_a_circulation(depth):
    rows = [(*row, 1) for row in grid(12, np.random.default_rng(0))]
    cycles = MinRatioCycle(144, rows, depth=depth)
    settled, gain = np.zeros(len(rows)), 0
    while cycle := cycles.find(alpha=0.02):
        assert cycle.ratio < -0.02
        gain += cycle.gradient * cycle.least_budget
        for e in cycles.push(cycle.least_budget):
            state = cycles.edge(e)
            assert state.budget <= 2 * state.absolute * (1 + 1e-12)
            settled[e] += cycles.settle(e, 2 * state.budget).flow
            cycles.increase_length(e, 2 * state.length)
    assert all(row.absolute < row.budget for row in rows_of(cycles))
    flows = settled + cycles.flows()
    u, v, gradient = zip(*(row[:3] for row in rows), strict=True)
    assert np.bincount(u, flows, 144) == pytest.approx(np.bincount(v, flows, 144))
    assert flows @ gradient == pytest.approx(gain)
    assert exact_ratio(cycles) > -0.02 * 4


@pytest.mark.parametrize("depth", range(3))
def test_values_across_the_whole_range(depth):
    rng = np.random.default_rng(1)
    rows = [
        (u, v, sign * 10 ** rng.uniform(-150, 150), 10 ** rng.uniform(-150, 150))
        for u, v, sign, _ in grid(8, rng)
    ]
    cycles = MinRatioCycle(64, rows, depth=depth, shrink=3)
    for _ in range(60):
        for e, _ in check_cycle(cycles, cycles.find()):
            cycles.increase_length(e, min(1e150, 1e40 * cycles.edge(e).length))
        cycles.check()


def test_graphs_without_a_useful_cycle():
    assert MinRatioCycle().find() is None
    cycles = MinRatioCycle(3, [(0, 1, 5, 1), (1, 2, -2, 1)])
    assert cycles.find() is None
    cycles.insert(0, 2, gradient=3)
    assert cycles.find() is None
    vertex = cycles.add_vertex()
    loop = cycles.insert(vertex, vertex, gradient=3, length=2)
    assert cycles.find() == (-3, 2, math.inf, [(loop, -1)], [])


def test_a_cycle_outlives_updates():
    cycles = MinRatioCycle(3, TRIANGLE)
    cycles.find()
    cycles.increase_length(0, 100)
    cycles.insert(0, cycles.add_vertex())
    cycles.settle(0, budget=1)
    assert cycles.push(1) == [0]
    assert cycles.flows().tolist() == [1, 1, -1, 0]


def test_copies_are_independent_and_continue_alike():
    cycles = MinRatioCycle(100, grid(10, np.random.default_rng(2)), seed=5)
    cycles.find()
    histories = []
    for twin in (copy.copy(cycles), copy.deepcopy(cycles), cycles):
        history = []
        for _ in range(80):
            twin.push(1)
            edge = twin.walk()[0][0]
            twin.increase_length(edge, 4 * twin.edge(edge).length)
            history.append(twin.find())
        histories.append((history, twin.flows().tolist(), twin.stats))
    assert histories[0] == histories[1] == histories[2]


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("increase_length", (1, 1.5), ValueError, "edge 1 cannot fall from 2.0 to 1.5"),
        ("increase_length", (3, 5), ValueError, "edge 3 does not exist"),
        ("increase_length", (0, math.inf), ValueError, "finite"),
        ("increase_length", (0, 1e200), ValueError, "length is 1e"),
        ("insert", (0, 3), ValueError, "vertex 3 does not exist"),
        ("insert", (-1, 0), ValueError, "vertex -1 does not exist"),
        ("insert", (0, 2**32), ValueError, "does not exist"),
        ("insert", (0.5, 1), TypeError, "integer"),
        ("insert", (0, 1, math.nan), ValueError, "gradient is nan"),
        ("insert", (0, 1, 1, 0), ValueError, "length is 0"),
        ("insert", (0, 1, 1, 1, 0), ValueError, "budget is 0"),
        ("find", (-1,), ValueError, "alpha"),
        ("push", (-1,), ValueError, "amount"),
        ("push", ("1",), TypeError, "amount"),
        ("settle", (0, -1), ValueError, "budget"),
        ("settle", (7,), ValueError, "edge 7 does not exist"),
        ("edge", (-1,), ValueError, "edge -1 does not exist"),
    ],
)
def test_misuse_changes_nothing(method, arguments, error, message):
    cycles = MinRatioCycle(3, TRIANGLE)
    cycles.find()
    cycles.push(1)
    before = rows_of(cycles), cycles.walk(), cycles.stats
    with pytest.raises(error, match=message):
        getattr(cycles, method)(*arguments)
    assert (rows_of(cycles), cycles.walk(), cycles.stats) == before
    cycles.check()


def test_push_needs_a_cycle():
    cycles = MinRatioCycle(3, TRIANGLE)
    with pytest.raises(ValueError, match="no cycle"):
        cycles.push(1)
    assert cycles.find()
    assert cycles.find(alpha=2) is None
    with pytest.raises(ValueError, match="no cycle"):
        cycles.walk()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"num_vertices": -1}, ValueError, "-1 vertices"),
        ({"num_vertices": 10**12}, ValueError, "vertices"),
        ({"edges": [(0, 0, 1, 1)]}, ValueError, "vertex 0 does not exist"),
        ({"edges": [(0, 0, 1)]}, TypeError, "row of edge 0"),
        ({"edges": [(0, 0, 1, -1)]}, ValueError, "length of edge 0"),
        ({"depth": -1}, ValueError, "depth"),
        ({"chains": 0}, ValueError, "chains"),
        ({"shrink": 1}, ValueError, "shrink"),
        ({"seed": 0.5}, TypeError, "seed"),
    ],
)
def test_bad_construction(arguments, error, message):
    with pytest.raises(error, match=message):
        MinRatioCycle(**arguments)
