import math
import random
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from incflow.structures import LowStretchForest

VERTEX = st.integers(0, 11)
LENGTH = st.floats(1e-150, 1e150) | st.integers(1, 3)


def grid(side):
    return list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges)


def compare(forest, edges, bounds, components):
    graph = nx.empty_graph(forest.num_vertices)
    for e in forest.forest_edges():
        graph.add_edge(*edges[e][:2], weight=edges[e][2])
    assert nx.is_forest(graph)
    assert [forest.component(v) for v in graph] == components
    parts = list(nx.connected_components(graph))
    assert len(parts) == len(set(components)) == forest.num_components
    for part in parts:
        [(root, _)] = {(forest.root(v), forest.component(v)) for v in part}
        assert root in part
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert forest.num_edges == len(edges)
    for e, (u, v, length) in edges.items():
        route = distance[u].get(v, distance[u][forest.root(u)] + distance[v][forest.root(v)])
        assert forest.edge(e) == (u, v, length, e in forest.forest_edges(), bounds[e])
        assert 1 + route / length <= bounds[e] * (1 + 1e-12)
    forest.check()


def update(forest, edges, bounds, rng):
    u, v = (rng.randrange(forest.num_vertices) for _ in range(2))
    kind = rng.choice(["insert", "root", "vertex", "split"] + ["remove", "longer"] * bool(edges))
    if kind == "insert":
        e = forest.insert(u, v, 2)
        edges[e], bounds[e] = [u, v, 2], 1
    elif kind == "root":
        forest.add_root(v)
        assert forest.root(v) == v
    elif kind == "vertex":
        forest.add_vertex()
    elif kind == "split":
        ends = [(e, i) for e in edges for i in (0, 1) if edges[e][i] == v and rng.random() < 0.5]
        twin = forest.split(v, ends)
        for e, i in ends:
            edges[e][i] = twin
    elif kind == "remove":
        forest.remove(e := rng.choice(list(edges)))
        del edges[e]
    else:
        e = rng.choice(list(edges))
        edges[e][2], bounds[e] = 2 * edges[e][2], 1
        forest.increase_length(e, edges[e][2])


@given(st.lists(st.tuples(VERTEX, VERTEX, LENGTH), max_size=30), st.floats(1, 40), st.integers())
def test_against_networkx(rows, shrink, seed):
    forest, rng = LowStretchForest(12, rows, shrink=shrink, seed=seed), random.Random(seed)
    edges = dict(enumerate(map(list, rows)))
    bounds = {e: forest.edge(e).stretch for e in edges}
    components = [forest.component(v) for v in range(12)]
    kept, tree = set(forest.forest_edges()), forest.tree()
    assert kept <= {link.edge for link in tree}
    for _ in range(6):
        compare(forest, edges, bounds, components)
        update(forest, edges, bounds, rng)
        for cut in forest.changes:
            kept.remove(cut.edge)
            assert 2 * len(cut.moved) <= components.count(cut.old_component)
            for v in cut.moved:
                components[v] = cut.new_component
        components += [forest.num_components - 1] * (forest.num_vertices - len(components))
        assert (forest.forest_edges(), forest.tree()) == (sorted(kept), tree)


def test_widely_spread_lengths_give_the_minimum_spanning_tree():
    edges = grid(12)
    powers = random.Random(0).sample(range(-500, 500, 3), len(edges))
    rows = [(u, v, 8.0 ** (power / 3)) for (u, v), power in zip(edges, powers, strict=True)]
    graph = nx.Graph((u, v, {"weight": length}) for u, v, length in rows)
    tree = LowStretchForest(144, rows).tree()
    expected = nx.minimum_spanning_tree(graph).edges
    assert {frozenset(link[:2]) for link in tree} == set(map(frozenset, expected))


@pytest.mark.parametrize("lengths", [[5e-324], [sys.float_info.max], [5e-324, sys.float_info.max]])
def test_extreme_lengths_get_finite_overestimates(lengths):
    rng = random.Random(0)
    rows = [(u, v, rng.choice(lengths)) for u, v in grid(8)]
    for forest in LowStretchForest.collection(64, rows, count=3):
        forest.check()
        assert len(forest.tree()) == 63
        assert all(1 <= forest.edge(e).stretch < math.inf for e in range(len(rows)))


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_heavy_edges_enter_the_tree(scale):
    edges = grid(20)
    heavy = {edges.index((v, v + 1)) for v in range(0, 400, 42)}
    weights = [scale * (e in heavy) for e in range(len(edges))]
    assert heavy <= {link.edge for link in LowStretchForest(400, edges, weights=weights).tree()}


def test_collection_spares_every_edge_of_a_cycle():
    cycle = [(v, (v + 1) % 200) for v in range(200)]
    forests = LowStretchForest.collection(200, cycle, count=20, shrink=200)
    stretches = np.array([[forest.edge(e).stretch for e in range(200)] for forest in forests])
    assert stretches.max(axis=1).min() >= 100
    assert stretches.mean(axis=0).max() < 30


def test_the_seed_decides_the_tree():
    first, again, other = (LowStretchForest(100, grid(10), seed=s).tree() for s in (1, 1, 2))
    assert first == again != other


def test_empty_graph_can_grow():
    forest = LowStretchForest()
    assert forest.insert(forest.add_vertex(), forest.add_vertex()) == 0
    assert repr(forest) == "<LowStretchForest: 2 vertices in 2 components, 1 edges>"


@pytest.fixture
def forest():
    forest = LowStretchForest(25, grid(5), shrink=100)
    forest.remove(39)
    return forest


def state(forest):
    roots = [forest.root(v) for v in range(forest.num_vertices)]
    return repr(forest), roots, forest.changes, [forest.edge(e) for e in range(39)]


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("insert", (0, 25), ValueError, "vertex 25 does not exist"),
        ("insert", (0, 1, 0), ValueError, "must be positive"),
        ("insert", (0, 1, math.inf), ValueError, "must be finite"),
        ("insert", (0, 1.0), TypeError, "must be an integer"),
        ("remove", (39,), ValueError, "edge 39 was removed"),
        ("remove", (2**32,), ValueError, "does not exist"),
        ("edge", (-1,), ValueError, "does not exist"),
        ("increase_length", (0, 0.5), ValueError, "cannot fall from 1.0 to 0.5"),
        ("increase_length", (0, math.nan), ValueError, "nan"),
        ("increase_length", (39, 2), ValueError, "was removed"),
        ("add_root", (-1,), ValueError, "does not exist"),
        ("root", (2**70,), ValueError, "out of range"),
        ("split", (0, [0, 20]), ValueError, "edge 20 is not at vertex 0"),
        ("split", (0, [0, (0, 0)]), ValueError, "moved twice"),
    ],
)
def test_misuse_changes_nothing(forest, method, arguments, error, message):
    before = state(forest)
    with pytest.raises(error, match=message):
        getattr(forest, method)(*arguments)
    assert state(forest) == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"num_vertices": -1}, "cannot have -1 vertices"),
        ({"num_vertices": 10**12}, "cannot have"),
        ({"edges": [(0, 2)]}, "vertex 2 does not exist"),
        ({"edges": [(0, 1, -1)]}, "length of edge 0"),
        ({"weights": [1, 2]}, "there are 1 edges"),
        ({"weights": [-1]}, r"weights\[0\]"),
        ({"shrink": 0.5}, "at least 1"),
        ({"count": 0}, "count is 0"),
    ],
)
def test_bad_graphs_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        LowStretchForest.collection(**{"num_vertices": 2, "edges": [(0, 1)], "count": 1} | change)
