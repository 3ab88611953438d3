import itertools
import math
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import incflow
from bench import streams
from incflow import cut_tree
from tests.maxflow.reference import exact, optimum
from tests.pairs.samples import clustered, columns, graphs, jobs, running


def tree_rows(tree):
    return list(zip(*(column.tolist() for column in tree.table().values()), strict=True))


@settings(max_examples=36)
@given(graphs(most=6), st.sampled_from(["local", "main"]))
def test_every_pair_has_its_exact_value_and_a_minimum_cut(graph, solver):
    _, rows = graph
    with running(2, solver):
        tree = cut_tree(columns(rows))
    for s, t in itertools.combinations(tree.vertices, 2):
        alone = incflow.max_flow(columns(rows), s, t)
        value, cut = tree.value(t, s), tree.cut(s, t)
        assert (value, type(value)) == (alone.value, type(alone.value))
        assert (cut.capacity, type(cut.capacity)) == (alone.upper, type(alone.upper))
        assert {s, t} & cut.source_side == {s}
        side = cut.source_side
        crossing = [e for e, (u, v, _) in enumerate(rows) if (u in side) != (v in side)]
        assert cut.edges.tolist() == crossing
        amounts = [exact(rows[e][2]) for e in crossing]
        assert (math.inf if math.inf in amounts else sum(amounts)) == optimum(rows, s, t)


@pytest.mark.parametrize("seed", range(6))
def test_against_igraph_with_any_cores_and_either_solver(seed):
    u, v, capacity = clustered(seed)
    capacity = capacity if seed % 2 else np.ones_like(capacity)
    tree = cut_tree((u, v, capacity))
    peer = igraph.Graph(np.stack([u, v], 1).tolist())
    for s, t, value in tree_rows(tree):
        assert value == peer.maxflow_value(s, t, capacity.tolist())
    # With equal values at its edges, a tree is a cut tree if each split has that capacity.
    split = nx.Graph([(s, t) for s, t, _ in tree_rows(tree)])
    assert nx.is_tree(split)
    for s, t, value in tree_rows(tree):
        side = list(nx.node_connected_component(nx.restricted_view(split, [], [(s, t)]), s))
        assert capacity[np.isin(u, side) != np.isin(v, side)].sum() == value
    for cores, solver in (1, "main"), (3, "local"), (16, "local"):
        with running(cores, solver):
            assert tree_rows(cut_tree((u, v, capacity))) == tree_rows(tree)


def test_against_networkx_with_isolated_vertices():
    graph = nx.les_miserables_graph().subgraph(list(nx.les_miserables_graph())[:30]).copy()
    graph.add_nodes_from(["nobody", ("no", "one")])
    tree, theirs = cut_tree(graph), nx.gomory_hu_tree(graph, "weight")
    assert tree.vertices == list(graph)
    assert sorted(tree.table()["capacity"]) == sorted(x for *_, x in theirs.edges(data="weight"))
    for s, t, value in theirs.edges(data="weight"):
        assert tree.value(s, t) == value
    assert tree.cut("nobody", "Valjean").edges.tolist() == []


def test_lightning(data):
    edges = incflow.read_edges(data / "channels_ln.csv", columns="node1_id,node2_id,capacity")
    tree = cut_tree(edges)
    for s, t, value in tree_rows(tree)[::600]:
        assert value == incflow.max_flow(edges, s, t).value
        assert edges.weight[tree.cut(s, t).edges].sum() == value


def test_the_table_keeps_integers_exact():
    for capacity, kind in (7, np.int64), (2**60 + 1, np.int64), (2**63 - 1, object):
        table = cut_tree(([0, 0, 1], [1, 1, 2], [capacity, capacity, 3])).table()
        assert table["capacity"].tolist() == [2 * capacity, 3]
        assert table["capacity"].dtype == kind
    assert pd.DataFrame(table).columns.tolist() == ["u", "v", "capacity"]


def test_fractions_without_a_common_unit_have_true_bounds():
    parts = [Fraction(1, 2**61 - 1), Fraction(1, 10**18 + 9), Fraction(2, 3**39)]
    tree = cut_tree(([0] * 3, [1] * 3, parts))
    assert tree.value(0, 1) < sum(parts) < tree.cut(0, 1).capacity < tree.value(0, 1) * (1 + 1e-14)


def test_trivial_graphs():
    assert cut_tree(nx.Graph()).vertices == []
    assert tree_rows(cut_tree(nx.Graph())) == tree_rows(cut_tree(([4], [4], [1]))) == []
    assert cut_tree(nx.empty_graph(3)).value(0, 2) == 0


def test_terminals_are_found_as_max_flow_finds_them():
    tree = cut_tree(pd.DataFrame({"u": [1, 2], "v": [2, 3], "capacity": [5, 4]}))
    assert (tree.value("1", 2.0), tree.value("2", 2)) == (5, math.inf)
    with pytest.raises(ValueError, match=r"^sink is 9, which is not a vertex"):
        tree.value(1, 9)
    with pytest.raises(ValueError, match="both the source and the sink"):
        tree.cut("2", 2)
    with pytest.raises(TypeError, match=r"^source is a set"):
        tree.value({1, 2}, 3)
    with pytest.raises(TypeError, match="hashable"):
        tree.cut(1, [2])
    bare = cut_tree(([1, 2], [2, 3]))  # where any integer is a vertex
    assert bare.value(1, 9) == 0
    assert (bare.cut(9, 1).source_side, bare.cut(1, 9).source_side) == ({9}, {1, 2, 3})


def test_a_cell_is_named_as_its_raster_takes_it():
    raster = incflow.Raster(np.arange(1.0, 5).reshape(2, 2))
    source, sink = [0, 0], np.array([1, 1])
    assert cut_tree(raster).value(source, sink) == incflow.max_flow(raster, source, sink).value


def test_directions_are_refused_unless_they_are_equal():
    with pytest.raises(ValueError, match=r"only an undirected one has a cut tree.*pairwise"):
        cut_tree(nx.DiGraph([(0, 1), (1, 2), (2, 0)]))
    assert cut_tree(nx.cycle_graph(4).to_directed()).value(0, 2) == 2
    both = incflow.EdgeList(*np.array([[0], [1], [5]]), reverse=np.array([5]))
    assert cut_tree(both).value(0, 1) == 5


def test_a_header_cannot_claim_the_memory(tmp_path):
    (tmp_path / "huge.max").write_text("p max 700000000 2\na 1 2 1\na 2 1 1\n")
    edges = incflow.read_edges(tmp_path / "huge.max")
    with pytest.raises(ValueError, match="declares 700,000,000 vertices"):
        cut_tree(edges)
    with pytest.raises(ValueError, match="more than 10,000 vertices"):
        incflow.pairwise(edges)
    assert incflow.pairwise(edges, [1, 2, 699_999_999]).lower[0].tolist() == [math.inf, 1, 0]


def _shapes(size):
    steps, rng = np.arange(size), np.random.default_rng(0)
    widths = rng.integers(1, 10**6, size)
    yield streams.grid(size)[1:]
    yield streams.sparse(size)[1:]
    yield steps, steps + 1, steps + 1
    yield steps, (steps + 1) % size, widths
    yield steps + 1, rng.integers(steps + 1), widths
    yield np.r_[steps, steps], np.r_[(steps + 1) % size, np.full(size, size)], np.r_[widths, widths]


def test_work_grows_far_slower_than_a_pass_for_each_vertex():
    with jobs() as made:
        for graph in *_shapes(500), *_shapes(4000):
            cut_tree(graph)
    for small, large in zip(made[:6], made[6:], strict=True):
        assert 0 < large.work < 8**1.6 * small.work
