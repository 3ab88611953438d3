"""Closed forms, awkward networks and public data."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from gmpy2 import mpq

import incflow
from bench.resistance_streams import HARD_FAMILIES, contrast
from bench.streams import FAMILIES
from tests.resistance.reference import METHODS, check_bounds, exact_resistance

every_method = pytest.mark.parametrize("method", METHODS)


def solve(edges, source, sink, method):
    columns = tuple(map(list, zip(*edges, strict=True)))
    return incflow.effective_resistance(columns, source, sink, method=method)


CLOSED_FORMS = {
    "series": ([(0, 2, 2), (2, 3, 4), (3, 1, 8)], mpq(7, 8)),
    "parallel": ([(0, 1, 2), (1, 0, 3), (0, 1, 4)], mpq(1, 9)),
    "complete": (list(itertools.combinations(range(13), 2)), mpq(2, 13)),
    "cycle": ([(3 * i % 11, 3 * (i + 1) % 11) for i in range(11)], mpq(4 * 7, 11)),
    "cube's edge": ([(v, v | b) for v in range(8) for b in (1, 2, 4) if not v & b], mpq(7, 12)),
    "balanced bridge": ([(0, 2, 1), (2, 1, 2), (0, 3, 3), (3, 1, 6), (2, 3, 1e9)], mpq(3, 8)),
    "unrelated component": ([(0, 1, 2), (2, 3, 1)], mpq(1, 2)),
    "loops": ([(0, 0, 1), (0, 2, 1), (2, 2, math.inf), (2, 1, 1), (1, 1, 5)], 2),
    "disconnected": ([(0, 2), (3, 1)], math.inf),
    "open": ([(0, 2, 1), (2, 1, -0.0)], math.inf),
    "shorted": ([(0, 1, 1), (0, 2, math.inf), (2, 1, math.inf)], 0),
    "short in series": ([(0, 2, math.inf), (2, 3, 4), (3, 1, math.inf)], mpq(1, 4)),
    "whole range": ([(0, 2, 1e300), (2, 1, 1e-300)], 1 / mpq(1e300) + 1 / mpq(1e-300)),
}


@every_method
@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(method, name):
    edges, value = CLOSED_FORMS[name]
    check_bounds(solve(edges, 0, 1, method), value, 1e-9)


@every_method
def test_wide_resistances(method):
    net = incflow.IncrementalResistance(0, 2, eps=1e-12, method=method)
    net.add_edges([0, 1], [1, 2], resistance=[1e-8, 1e8])
    check_bounds(net, mpq(1e-8) + mpq(1e8), 1e-12)


@every_method
def test_calls_before_any_edge(method):
    net = incflow.IncrementalResistance("s", "t", method=method, threshold=1)
    net.tighten()
    assert len(net.add_edges([], []).lower) == len(net.flow()) == 0
    assert (net.potentials(), net.reached_at, net.num_vertices) == ({"s": 1, "t": 0}, None, 2)
    check_bounds(net, math.inf, 0.1)


@pytest.mark.parametrize(("method", "length"), [("auto", 10**6), ("newton", 10**5)])
def test_a_long_path(method, length):
    net = incflow.IncrementalResistance(0, length, eps=1e-9, method=method)
    order = np.random.default_rng(0).permutation(length)
    trace = net.add_edges(order, order + 1)
    assert trace.lower[-2] == math.inf
    assert net.lower <= length <= net.upper <= net.lower * (1 + 1e-9)
    assert (net.flow() == 1).all()


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_a_near_star(method):
    leaves = np.arange(1, 10**5 + 1)
    net = incflow.IncrementalResistance(7, 99_999, eps=1e-9, method=method)
    net.add_edge(-1, -2)
    net.add_edges(0, leaves)
    assert net.lower <= 2 <= net.upper <= net.lower * (1 + 1e-9)
    assert net.stats["laplacian_solves"] <= 3


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_sixteen_orders_of_magnitude(method):
    stream = contrast(200)
    net = incflow.IncrementalResistance(0, 1, method=method)
    net.add_edges(*stream[1:])
    net.tighten(1e-12)
    edges = zip(stream.u, stream.v, stream.capacity.astype(float), strict=True)
    check_bounds(net, exact_resistance(edges), 1e-12)


@pytest.mark.parametrize("family", sorted(FAMILIES | HARD_FAMILIES))
def test_solves_follow_the_fall_of_the_resistance(family):
    stream = (FAMILIES | HARD_FAMILIES)[family](10_000, 0)
    net = incflow.IncrementalResistance(0, 1)
    upper = net.add_edges(*stream[1:]).upper
    fall = math.log(upper[upper < math.inf][0] / upper[-1], 1.1)
    assert net.stats["laplacian_solves"] <= 40 + 1.5 * fall
    assert incflow.verify(net.certificate())[1] <= 1.1 * net.lower


@pytest.mark.parametrize("seed", range(8))
def test_the_whole_range_of_weights(seed):
    rng = np.random.default_rng(seed)
    u, v = rng.integers(7, size=(2, 20)).tolist()
    edges = list(zip(u, v, (10 ** rng.uniform(-300, 300, 20)).tolist(), strict=True))
    net = incflow.IncrementalResistance(0, 1, eps=1e-12)
    for i, edge in enumerate(edges):
        net.add_edge(*edge)
        check_bounds(net, exact_resistance(edges[: i + 1]), 1e-12)


def test_smoothing_keeps_up_with_a_zipper():
    net = incflow.IncrementalResistance(0, 1)
    net.add_edges(*HARD_FAMILIES["zipper"](40_000, 0)[1:])
    assert net.stats["laplacian_solves"] <= 25


def test_a_bulk_load_solves_once():
    net = incflow.effective_resistance(tuple(FAMILIES["cube"](20_000, 0)[1:]), 0, 1)
    assert net.stats["factorizations"] == 1
    assert net.upper <= (1 + 1e-9) * net.lower


def test_only_the_refinement_takes_refinement_steps():
    edges = tuple(FAMILIES["grid"](200, 0)[1:])
    for method in METHODS:
        stats = incflow.effective_resistance(edges, 0, 1, eps=1e-3, method=method).stats
        assert (stats["refinement_steps"] > 0) == (method != "auto")


def test_graphs_of_other_libraries():
    graph = nx.karate_club_graph()
    value = nx.resistance_distance(graph, 0, 33, weight="weight", invert_weight=False)
    matrix = sp.csr_array(nx.to_numpy_array(graph))
    for form in (graph, matrix, nx.to_pandas_edgelist(graph)):
        assert incflow.effective_resistance(form, 0, 33).value == pytest.approx(value, rel=2e-9)
    with pytest.raises(ValueError, match="sink"):
        incflow.effective_resistance(graph, 0, 34)


def test_the_caller_names_the_weights_and_their_meaning():
    graph = nx.Graph([("s", "a", {"x": 10, "y": 3}), ("a", "t", {"x": 30, "y": 3})])
    for options, value in [
        ({"weight": "x"}, mpq(2, 15)),
        ({"weight": "x", "weights": "resistance"}, 40),
        ({"weight": "y", "weights": "resistance"}, 6),
        ({"weight": False}, 2),
    ]:
        check_bounds(incflow.effective_resistance(graph, "s", "t", **options), value, 1e-9)


def test_a_solved_graph_takes_further_edges():
    net = incflow.effective_resistance((["s"], ["t"], [2]), "s", "t")
    assert net.add_edge("t", "s", resistance=0.5) == 1
    check_bounds(net, mpq(1, 4), 1e-9)


@every_method
@pytest.mark.parametrize(("number", "kind"), [(1, "conductance"), (3, "resistance")])
def test_circuitscape(data, method, number, kind):
    u, v, weight = np.loadtxt(data / f"sgNetworkVerify{number}_graph_{kind}s.txt").T
    matrix = np.loadtxt(data / f"sgNetworkVerify{number}_resistances.out")
    for i, j in itertools.combinations(range(1, len(matrix)), 2):
        net = incflow.IncrementalResistance(matrix[i, 0], matrix[0, j], eps=1e-8, method=method)
        net.add_edges(u, v, **{kind: weight}, trace=False)
        expected = math.inf if matrix[i, j] == -1 else matrix[i, j]
        assert net.value == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "options", "source", "sink", "value"),
    [
        ("CollegeMsg.txt.gz", {"columns": "1,2", "time": "3"}, 323, 9, 0.001803403494),
        ("out.munmun_digg_reply", {"columns": "1,2,3", "time": "4"}, 451, 72, 0.008370299449),
        ("channels_ln.csv", {"columns": "node1_id,node2_id,capacity"}, 2, 54, 3.289989702e-12),
        ("scigrid-lines.csv", {"columns": "bus0,bus1,s_nom"}, "81", "4", 0.001140935973),
        ("SiouxFalls_net.tntp", {}, 1, 20, 0.0001622733882),
        ("ChicagoRegional_net.tntp", {"arcs": "max"}, 10340, 10341, 0.000905961999),
        ("ak-4102.max", {"arcs": "sum"}, None, None, 0.0210876938),
        ("max_flow9.dat", {"arcs": "sum"}, None, None, 0.001163365193),
        ("494_bus.mtx", {}, 457, 310, 0.3722131047),
        ("lesmis.graph", {}, 12, 49, 0.04251134043),
    ],
)
def test_public_graphs(data, name, options, source, sink, value):
    edges = incflow.read_edges(data / name, **options)
    net = incflow.IncrementalResistance(source or edges.source, sink or edges.sink)
    net.add_edges(edges.u, edges.v, edges.weight)
    assert net.lower * (1 - 1e-8) <= value <= net.upper * (1 + 1e-8)
    net.tighten()
    check_bounds(net, value, 1e-9, slack=1e-8)
