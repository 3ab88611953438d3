import math
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.native import run_program
from incflow.structures.link_cut import LinkCutForest

VERTEX = st.integers(0, 7)


@pytest.mark.native
def test_against_parent_pointers():
    assert run_program("link_cut_test") == "ok\n"


def compare_path(forest, model, u, v, amount):
    steps = [(model.edges[a, b], a) for a, b in pairwise(nx.shortest_path(model, u, v))]
    steps = [(edge, 1 if edge["u"] == start else -1) for edge, start in steps]
    lengths = {edge["number"]: edge["length"] for edge, _ in steps}
    gradient = sum(sign * edge["gradient"] for edge, sign in steps)
    assert forest.path_sums(u, v) == (gradient, sum(lengths.values()))
    assert lengths.get(forest.path_minimum(u, v)) == min(lengths.values(), default=None)
    due = []
    for edge, sign in steps:
        edge["flow"] += sign * amount
        edge["absolute"] += abs(amount)
        if edge["absolute"] >= edge["budget"]:
            edge["budget"] = math.inf
            due.append(edge["number"])
    assert forest.add_flow(u, v, amount) == sorted(due)


@given(st.lists(st.tuples(VERTEX, VERTEX, st.integers(-5, 5), st.integers(1, 9)), min_size=20))
def test_against_networkx(operations):
    forest, model = LinkCutForest(8), nx.empty_graph(8)
    for u, v, signed, size in operations:
        assert forest.connected(u, v) == nx.has_path(model, u, v)
        if not forest.connected(u, v):
            values = {"u": u, "v": v, "gradient": signed, "length": size, "budget": size}
            model.add_edges_from([(u, v, {**values, "flow": 0, "absolute": 0})])
            model.edges[u, v]["number"] = forest.link(**values)
        elif model.has_edge(u, v) and signed < 0:
            edge = model.edges[u, v]
            assert forest.cut(edge["number"]) == (edge["flow"], edge["absolute"])
            model.remove_edge(u, v)
        else:
            compare_path(forest, model, u, v, signed)
        forest.check()
    assert forest.num_edges == model.number_of_edges()
    for *_, edge in model.edges(data=True):
        assert {**forest.edge(edge["number"])._asdict(), "number": edge["number"]} == edge


@pytest.fixture
def forest():
    """The path 0-1-2, the cut edge 2, and the isolated vertex 3."""
    forest = LinkCutForest(4)
    forest.link(0, 1, 1, 2, budget=5)
    forest.link(1, 2, 3, 4)
    forest.cut(forest.link(3, 2))
    forest.add_flow(0, 2, 1)
    return forest


def snapshot(forest):
    roots = [forest.find_root(v) for v in range(forest.num_vertices)]
    return forest.num_edges, roots, forest.edge(0), forest.edge(1)


@pytest.mark.parametrize(
    ("method", "arguments", "error", "message"),
    [
        ("link", (0, 2), ValueError, "closes a cycle"),
        ("link", (3, 3), ValueError, "closes a cycle"),
        ("link", (0, 4), ValueError, "vertex 4 does not exist"),
        ("link", (0, 3, math.nan), ValueError, "gradient is nan"),
        ("link", (0, 3, 0, -1), ValueError, "length is -1"),
        ("link", (0, 3, 0, 1, 0), ValueError, "budget is 0"),
        ("link", (0.5, 3), TypeError, "u is 0.5"),
        ("cut", (2,), ValueError, "edge 2 was cut"),
        ("cut", (-1,), ValueError, "edge -1 does not exist"),
        ("cut", (2**32,), ValueError, "does not exist"),
        ("edge", (2**70,), ValueError, "out of range"),
        ("settle", (0, -1), ValueError, "budget is -1"),
        ("set_length", (0, math.inf), ValueError, "length is inf"),
        ("reroot", (-1,), ValueError, "vertex -1"),
        ("path_sums", (0, 3), ValueError, "not connected"),
        ("path_minimum", (0, 3), ValueError, "not connected"),
        ("add_flow", (0, 3, 1), ValueError, "not connected"),
        ("add_flow", (0, 2, 1, -1), ValueError, "absolute is -1"),
    ],
)
def test_misuse_changes_nothing(forest, method, arguments, error, message):
    before = snapshot(forest)
    with pytest.raises(error, match=message):
        getattr(forest, method)(*arguments)
    assert snapshot(forest) == before
    assert forest.link(0, 3) == 3
    forest.check()


@pytest.mark.parametrize("count", [-1, 10**12])
def test_impossible_sizes(count):
    with pytest.raises(ValueError, match=str(count)):
        LinkCutForest(count)


def test_roots_move_only_on_request(forest):
    forest.reroot(0)
    forest.path_sums(2, 1)
    assert forest.find_root(2) == 0
    forest.cut(0)
    assert [forest.find_root(v) for v in range(4)] == [0, 1, 1, 3]
    forest.link(2, forest.add_vertex())
    assert forest.find_root(1) == 4


def test_settling_opens_a_new_account(forest):
    assert forest.add_flow(1, 0, 0, absolute=4) == [0]
    assert forest.add_flow(1, 0, 3) == []
    assert forest.settle(0, budget=2) == (-2, 8)
    assert forest.add_flow(0, 2, 2) == [0]
