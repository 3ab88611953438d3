import copy
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from incflow.structures import DynamicSpanner


def assert_embeds(spanner, model):
    """`model` maps each edge to [u, v, length]."""
    spanner.check()
    kept = set(spanner.subgraph())
    assert (spanner.num_edges, spanner.subgraph_size) == (len(model), len(kept))
    limits = spanner.limits
    loads = Counter()
    for edge, (u, v, length) in model.items():
        path = spanner.path(edge)
        walk = [u]
        for hop, sign in path:
            start, end = model[hop][:2][::sign]
            assert hop in kept
            assert start == walk[-1]
            walk.append(end)
            loads[hop] += hop != edge
        assert walk[-1] == v
        assert len(set(walk)) == len(walk) <= limits.max_hops + 1
        assert sum(model[hop][2] for hop, _ in path) <= limits.max_stretch * length * (1 + 1e-14)
    for edge, row in model.items():
        assert spanner.edge(edge) == (*row, edge in kept, loads[edge])
        assert loads[edge] <= limits.max_load


def random_rows(vertices, edges, octaves=2):
    rng = random.Random(vertices)
    ends = range(vertices)
    return [[*rng.choices(ends, k=2), 2 ** rng.uniform(0, octaves)] for _ in range(edges)]


@given(st.data(), st.sampled_from([{}, {"max_hops": 2}, {"max_load": 1}, {"max_stretch": 1.5}]))
def test_updates_keep_every_edge_embedded(data, options):
    lengths = st.sampled_from([5e-324, 1.0, 1.5, 4.0, 1e300])
    vertices = st.integers(0, 4)
    rows = data.draw(st.lists(st.tuples(vertices, vertices, lengths), max_size=15))
    spanner = DynamicSpanner(5, rows, **options)
    model = dict(enumerate(map(list, rows)))
    kept = set(spanner.changes.joined)
    for action in data.draw(st.lists(st.sampled_from("+-^/"), max_size=12)):
        edge = data.draw(st.sampled_from(list(model))) if model else None
        if action == "+" or edge is None:
            row = [data.draw(vertices), data.draw(vertices), data.draw(lengths)]
            model[spanner.insert(*row)] = row
        elif action == "-":
            spanner.remove(edge)
            del model[edge]
        elif action == "^":
            model[edge][2] *= 3
            spanner.increase_length(edge, model[edge][2])
        else:
            vertex = model[edge][0]
            ends = [(e, i) for e in model for i in (0, 1) if model[e][i] == vertex]
            moved = data.draw(st.sets(st.sampled_from(ends)))
            bridge = data.draw(st.none() | lengths)
            fresh = spanner.split(vertex, moved, bridge=bridge)
            for e, i in moved:
                model[e][i] = fresh
            if bridge:
                model[spanner.changes.joined[-1]] = [vertex, fresh, bridge]
        kept = kept.union(spanner.changes.joined).difference(spanner.changes.left)
        assert sorted(kept) == spanner.subgraph()
        assert_embeds(spanner, model)


@pytest.mark.parametrize("octaves", [0, 600])
def test_a_dense_graph_becomes_sparse_and_keeps_its_distances(octaves):
    rows = random_rows(200, 4000, octaves)
    spanner = DynamicSpanner(200, rows, max_stretch=10)
    assert_embeds(spanner, dict(enumerate(rows)))
    assert spanner.subgraph_size < 3 * 200

    def distances(edges):
        graph = nx.MultiGraph()
        graph.add_weighted_edges_from(rows[edge] for edge in edges)
        return nx.single_source_dijkstra_path_length(graph, 0)

    true, sparse = distances(range(len(rows))), distances(spanner.subgraph())
    assert all(sparse[v] <= 10 * true[v] for v in true)


def test_a_bundle_keeps_its_shortest_edge_and_no_loop():
    spanner = DynamicSpanner(2, [(0, 1, 900), (1, 0, 1), (0, 0), (1, 0, 1e9)])
    assert spanner.changes == ([1], [], [0, 2, 3], [])
    assert [spanner.path(edge) for edge in range(4)] == [[(1, -1)], [(1, 1)], [], [(1, 1)]]
    spanner.remove(1)
    assert spanner.changes == ([0], [1], [3], [])
    assert spanner.path(3) == [(0, -1)]
    assert spanner.insert(0, 1, 1000) == 4
    assert spanner.changes == ([], [], [4], [0])


def test_a_split_opens_a_loop_or_moves_it_whole():
    spanner = DynamicSpanner(1, [(0, 0), (0, 0), (0, 0)])
    assert spanner.split(0, [(0, 0), 1], bridge=1) == 1
    assert [spanner.edge(edge)[:2] for edge in range(4)] == [(1, 0), (1, 1), (0, 0), (0, 1)]
    assert spanner.changes == ([3], [], [0], [])
    assert spanner.path(0) == [(3, -1)]


def test_lengths_near_overflow_keep_the_stretch_bound():
    spanner = DynamicSpanner(4, [(0, 1, 1e308), (1, 2, 1e308), (2, 3, 1e308)], max_stretch=2)
    assert spanner.edge(spanner.insert(0, 3, 1e308)).in_subgraph


def test_arrays_and_unbounded_limits():
    rows = np.array([[0, 1, 7], [1, 2, 7], [0, 2, 1]])
    spanner = DynamicSpanner(3, rows, max_stretch=math.inf, max_hops=10**12, search_work=10**12)
    assert spanner.split(0, np.array([0, 2])) == 3
    assert spanner.split(3, np.array([[0, 0], [2, 0]])) == 4
    assert_embeds(spanner, {0: [4, 1, 7], 1: [1, 2, 7], 2: [4, 2, 1]})


@pytest.mark.parametrize("clone", [DynamicSpanner.copy, copy.copy, copy.deepcopy])
def test_a_copy_is_independent_and_behaves_alike(clone):
    spanner = DynamicSpanner(30, random_rows(30, 300))
    twin = clone(spanner)
    for edge in spanner.subgraph():
        spanner.remove(edge)
        assert twin.num_edges == spanner.num_edges + 1
        twin.remove(edge)
        assert twin.changes == spanner.changes


@pytest.mark.parametrize(
    ("misuse", "error", "message"),
    [
        (lambda s: s.insert(0, 3), ValueError, "vertex 3 does not exist"),
        (lambda s: s.insert(-1, 0), ValueError, "vertex -1 does not exist"),
        (lambda s: s.insert(0, 2**70), ValueError, "out of range"),
        (lambda s: s.insert(0, 1.0), TypeError, "must be an integer"),
        (lambda s: s.insert(0, 1, 0), ValueError, "must be positive"),
        (lambda s: s.insert(0, 1, -1), ValueError, "must not be negative"),
        (lambda s: s.insert(0, 1, math.nan), ValueError, "nan"),
        (lambda s: s.insert(0, 1, math.inf), ValueError, "must be finite"),
        (lambda s: s.remove(3), ValueError, "edge 3 was removed"),
        (lambda s: s.remove(2**32), ValueError, "does not exist"),
        (lambda s: s.path(3), ValueError, "edge 3 was removed"),
        (lambda s: s.edge(-1), ValueError, "does not exist"),
        (lambda s: s.increase_length(0, 0.5), ValueError, "cannot fall from 1.0 to 0.5"),
        (lambda s: s.split(3, []), ValueError, "vertex 3 does not exist"),
        (lambda s: s.split(0, [0, 1]), ValueError, "edge 1 is not at vertex 0"),
        (lambda s: s.split(0, [(0, 1)]), ValueError, "end 1 of edge 0 is not at vertex 0"),
        (lambda s: s.split(0, [0, 2, (0, 0)], bridge=1), ValueError, "edge 0 is moved twice"),
        (lambda s: s.split(0, [0, 3]), ValueError, "edge 3 was removed"),
        (lambda s: s.split(0, [(0, 2)]), ValueError, r"must be \(edge, 0\)"),
        (lambda s: s.split(0, [0], bridge=0), ValueError, "bridge is 0"),
    ],
)
def test_misuse_changes_nothing(misuse, error, message):
    spanner = DynamicSpanner(3, [(0, 1), (1, 2), (0, 2), (0, 1)])
    spanner.remove(3)

    def state():
        edges = [(spanner.edge(edge), spanner.path(edge)) for edge in range(3)]
        return repr(spanner), spanner.changes, edges

    before = state()
    with pytest.raises(error, match=message):
        misuse(spanner)
    assert state() == before
    assert spanner.insert(0, 1) == 4
    spanner.check()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"num_vertices": -1}, ValueError, "cannot have -1 vertices"),
        ({"num_vertices": 10**12}, ValueError, "cannot have 1000000000000 vertices"),
        ({"edges": [(0, 2)]}, ValueError, "vertex 2 does not exist"),
        ({"edges": [(0, 1), (0,)]}, TypeError, r"edge 1 is \(0,\)"),
        ({"edges": [7]}, TypeError, "edge 0 is 7"),
        ({"edges": [(0, 1, 0)]}, ValueError, "the length of edge 0 is 0"),
        ({"max_hops": 0}, ValueError, "max_hops is 0"),
        ({"max_load": 1.5}, TypeError, "max_load is 1.5"),
        ({"max_stretch": 0.5}, ValueError, "max_stretch is 0.5"),
    ],
)
def test_bad_construction(arguments, error, message):
    with pytest.raises(error, match=message):
        DynamicSpanner(**{"num_vertices": 2, **arguments})
