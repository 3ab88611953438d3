"""Whole graphs whose exact sums are long, which are solved in rounds of short integers."""

import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import incflow
from bench.static_graphs import gaussian_capacities
from bench.streams import FAMILIES
from tests.maxflow.reference import check_bounds, check_witnesses, optimum, smallest_source_side

DRAWS = {
    "uniform": lambda r: r.random(),
    "gaussian": lambda r: math.exp(-20 * r.gauss(0, 1) ** 2),
    "every order": lambda r: math.ldexp(r.random(), r.randrange(-1074, 1015)),
    "ties": lambda r: r.choice([0.1, 0.2, 0.3, 0.1 + 0.2, 0.0]),
    "ties far apart": lambda r: r.randrange(4) * r.choice([1e300, 1.0, 5e-324]),
    "last bits": lambda r: 1 + r.randrange(3) * 2.0 ** -r.choice([29, 30, 31, 52]),
    "infinite": lambda r: r.choice([math.inf, r.random(), r.random(), 1e-40]),
    "long integers": lambda r: 2**62 + r.randrange(3) * r.choice([1, 2**32, 2**60]),
    "fractions": lambda r: r.choice([Fraction(r.randrange(10**17), r.choice([3, 7, 10**9])), 0.1]),
}


def random_edges(rng, draw, *, directed, count=None):
    n = rng.randrange(4, 14)
    edges = []
    for _ in range(count or rng.randrange(n, 4 * n)):
        back = [rng.choice([0, draw(rng)])] if directed else []
        edges.append((rng.randrange(n), rng.randrange(n), draw(rng), *back))
    return edges


def load(net, edges):
    u, v, capacity, *back = map(list, zip(*edges, strict=True))
    net.add_edges(u, v, capacity, reverse=back[0] if back else None, trace=False)
    return net


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", DRAWS)
def test_value_cut_and_flow_are_exact(kind, directed):
    rng = random.Random(kind)
    for trial in range(12):
        edges = random_edges(rng, DRAWS[kind], directed=directed)
        ends = ({0, 2}, {1, 3}) if trial % 4 == 0 else (0, 1)
        net, best = load(incflow.IncrementalMaxFlow(*ends, eps=0), edges), optimum(edges, *ends)
        check_bounds(net, best, 0)
        if best < math.inf:
            assert net.cut().source_side == smallest_source_side(edges, *ends)
            check_witnesses(net, edges, *ends)


@pytest.mark.parametrize("eps", [0, 0.1, 0.6])
@pytest.mark.parametrize("kind", DRAWS)
def test_the_tracker_goes_on(kind, eps):
    rng, draw = random.Random(f"{kind} {eps}"), DRAWS[kind]
    for step in "add", "change", "load", "pickle", "tighten":
        edges = random_edges(rng, draw, directed=rng.random() < 0.5)
        net = load(incflow.IncrementalMaxFlow(0, 1, eps=eps), edges)
        check_bounds(net, optimum(edges), eps)
        before, asked = net.value, net.copy()
        asked.flow()
        more = random_edges(rng, draw, directed=False, count=2 * len(edges))
        if step == "change":
            edges[0] = (*edges[0][:2], more[0][2], more[0][2])
        edges += {"add": more[:1], "load": more}.get(step, [])
        if step == "pickle":
            net = pickle.loads(pickle.dumps(net))
        for each in net, asked:
            if step == "add":
                each.add_edge(*more[0])
            elif step == "change":
                each.set_capacity(0, more[0][2])
            elif step == "load":
                load(each, more)
            elif step == "tighten":
                each.tighten()
        assert (net.lower, net.upper) == (asked.lower, asked.upper)
        assert step == "change" or net.value >= before
        check_bounds(net, optimum(edges), 0 if step == "tighten" else eps)
        if net.value < math.inf:
            check_witnesses(net, edges)


def test_the_last_bit_of_the_smallest_float_picks_the_cut():
    tiny = 5e-324
    u, v = ["s", "s", "a", "a", "b", "b"], ["a", "a", "b", "b", "t", "t"]
    net = incflow.max_flow((u, v, [1e300, 2 * tiny, 1e300, tiny, 1e300, 3 * tiny]), "s", "t")
    assert net.cut().source_side == {"s", "a"}
    assert (net.lower, net.upper) == (1e300, math.nextafter(1e300, math.inf))


@pytest.mark.parametrize("name", ["grid", "sparse", "layers"])
def test_floats_take_about_the_work_of_integers(name):
    _, u, v, _ = FAMILIES[name](6000, 0)
    floats = gaussian_capacities(len(u))
    net = incflow.max_flow((u, v, floats), 0, 1)
    rounded = incflow.max_flow((u, v, np.rint(floats * 2**30).astype(np.int64)), 0, 1)
    assert net.stats["edge_visits"] <= 2 * rounded.stats["edge_visits"]
    assert incflow.verify(net.certificate()) == (net.lower, net.upper)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", ["gaussian", "every order", "ties far apart", "fractions"])
def test_a_flow_of_many_rounds_is_the_one_that_the_network_starts_from(kind, directed):
    rng = random.Random(kind)
    _, u, v, _ = FAMILIES["grid"](600, 0)
    draw = DRAWS[kind]
    pairs = zip(u.tolist(), v.tolist(), strict=True)
    edges = [(a, b, draw(rng), *[draw(rng)] * directed) for a, b in pairs]
    net = load(incflow.IncrementalMaxFlow(0, 1, eps=0), edges)
    check_witnesses(net, edges)
    flow, work = net.flow().tolist(), net.stats["edge_visits"]
    net.add_edge(0, 0, 0)
    assert net.flow().tolist() == [*flow, 0]
    assert net.stats["edge_visits"] == work
