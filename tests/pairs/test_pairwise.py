import dataclasses
import itertools
import math
import pickle
import signal
import threading
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import incflow
from bench import streams
from incflow import pairwise
from tests.maxflow.reference import exact, group, optimum, or_tools
from tests.pairs.samples import clustered, columns, graphs, jobs, running, stored_results

FIXTURE = Path(__file__).parents[1] / "fixtures" / "pairs-1.pickle"
PATH = ["a", "b"], ["b", "c"], [4, 2]
each_problem = pytest.mark.parametrize("problem", ["maxflow", "resistance"])


def entries(count):
    vertex = st.integers(0, count)  # No edge touches the last.
    return st.lists(vertex | st.sets(vertex, min_size=1, max_size=2), min_size=2, max_size=4)


@pytest.mark.parametrize("directed", [False, True])
@settings(max_examples=30)
@given(graphs(directed=True), st.sampled_from(["local", "main"]), st.data())
def test_every_flow_is_that_of_its_own_solve(directed, graph, solver, data):
    count, rows = graph
    listed = data.draw(entries(count))
    with running(2, solver):
        result = pairwise(columns(rows), listed, directed=directed)
    assert (result.vertices, result.directed) == (listed, directed)
    arcs = [(*row, 0) for row in rows] if directed else rows
    for (i, s), (j, t) in itertools.product(enumerate(listed), repeat=2):
        bounds = result.lower.item(i, j), result.upper.item(i, j)
        if group(s) & group(t):
            assert bounds == (math.inf, math.inf)
            continue
        alone = incflow.max_flow(columns(rows), s, t, directed=directed)
        assert bounds == (alone.lower, alone.upper)
        if "Fraction" not in repr(rows) and "e+308" not in repr(rows):
            assert exact(bounds[0]) <= optimum(arcs, s, t) <= exact(bounds[1])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_flows_against_or_tools(directed, seed):
    u, v, capacity = clustered(seed, 24)
    listed = list(range(0, 24, 1 if directed else 2))
    result = pairwise((u, v, capacity), listed, directed=directed)
    for (i, s), (j, t) in itertools.permutations(enumerate(listed), 2):
        number = np.argsort([s, t, *(set(range(24)) - {s, t})])
        best = or_tools(number[u], number[v], capacity, capacity * (not directed))
        assert result.lower[i, j] == result.upper[i, j] == best
    for cores, solver in (1, "main"), (5, "local"):
        with running(cores, solver):
            again = pairwise((u, v, capacity), listed, directed=directed)
        np.testing.assert_array_equal(again.lower, result.lower)


def test_pairs_share_their_solves():
    graph = streams.sparse(2000)[1:]
    with jobs() as made:
        pairwise(graph, range(2, 102))
        pairwise(graph, range(2, 102), directed=True)
    assert made[0].cuts == 99
    assert 2 * 99 <= made[1].cuts < 3 * 99


def test_equal_directions_take_a_cut_tree():
    u, v, capacity = clustered(0)
    with jobs() as made:
        result = pairwise(incflow.EdgeList(u, v, capacity, reverse=capacity), directed=True)
    assert made[0].cuts == len(result.vertices) - 1
    np.testing.assert_array_equal(result.lower, pairwise((u, v, capacity)).lower)


def test_an_infinite_flow_is_not_searched_to_its_end():
    u, v, _ = streams.grid(2000)[1:]
    arcs = np.r_[u, v], np.r_[v, u], np.full(2 * len(u), math.inf)
    with jobs() as made, running(1, "main"):
        result = pairwise(arcs, [2, 300], directed=True)
    assert (result.lower == math.inf).all()
    assert (made[0].cuts, made[0].work) == (2, 0)


def test_a_cut_that_holds_many_sources_is_found_once():
    u, v, capacity = streams.sparse(4000)[1:]
    # The widest vertex, -1, lies behind a narrow edge.
    graph = np.r_[u, -1, -2], np.r_[v, -2, 2], np.r_[capacity, 10**6, 1]
    edges = incflow.EdgeList(*graph, reverse=graph[2] + 1)
    with jobs() as made:
        result = pairwise(edges, [-1, *range(2, 202)])
    assert (result.lower[0, 1:] == 1).all()
    assert (result.lower[1:, 0] == 2).all()
    assert made[0].work < 100 * 2 * len(u)


def laplacian_resistance(rows, count, s, t):
    """By a pseudoinverse, with each of the two groups as one vertex."""
    merged = {x: min(side) for side in (s, t) for x in side}
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(count + 1))
    graph.add_weighted_edges_from((merged.get(u, u), merged.get(v, v), c) for u, v, c in rows)
    if not nx.has_path(graph, min(s), min(t)):
        return math.inf
    demand = np.eye(count + 1)[min(s)] - np.eye(count + 1)[min(t)]
    return demand @ np.linalg.pinv(nx.laplacian_matrix(graph).toarray(), 1e-10) @ demand


@settings(max_examples=30)
@given(graphs(), st.sampled_from(["conductance", "resistance"]), st.data())
def test_resistances_against_a_pseudoinverse(graph, weights, data):
    count, rows = graph[0], [(u, v, 1 + (3 * u + v) % 5) for u, v, _ in graph[1]]
    listed = data.draw(entries(count))
    result = pairwise(columns(rows), listed, problem="resistance", weights=weights)
    assert (result.upper <= (1 + 1e-9) * result.lower).all()
    rows = [(u, v, 1 / x) for u, v, x in rows] if weights == "resistance" else rows
    for (i, s), (j, t) in itertools.product(enumerate(map(group, listed)), repeat=2):
        best = 0 if s & t else laplacian_resistance(rows, count, s, t)
        assert result.lower[i, j] * (1 - 1e-13) <= best <= result.upper[i, j] * (1 + 1e-13)


@pytest.mark.parametrize(("number", "weights"), [(1, "conductance"), (3, "resistance")])
def test_circuitscape_matrices(data, number, weights):
    theirs = np.loadtxt(data / f"sgNetworkVerify{number}_resistances.out")
    path = data / f"sgNetworkVerify{number}_graph_{weights}s.txt"
    result = pairwise(
        incflow.read_edges(path), theirs[0, 1:], problem="resistance", weights=weights
    )
    expected = np.where(theirs[1:, 1:] == -1, math.inf, theirs[1:, 1:])
    np.testing.assert_allclose(result.value, expected, rtol=1e-8)


def test_a_raster_with_named_regions():
    raster = incflow.Raster(np.arange(1.0, 13).reshape(3, 4))
    named = {"west": np.arange(12).reshape(3, 4) % 4 == 0, "pond": [1, 2], "east": {(0, 3), (2, 3)}}
    result = pairwise(raster, named, problem="resistance")
    assert result.vertices == ["west", "pond", "east"]
    for (i, s), (j, t) in itertools.permutations(enumerate(named.values()), 2):
        assert result.value[i, j] == pytest.approx(incflow.effective_resistance(raster, s, t).value)


def test_an_eps_out_of_reach_keeps_the_matrices():
    with pytest.raises(incflow.ToleranceError, match="between 'a' and 'b'") as caught:
        pairwise((*PATH[:2], [3, 7]), problem="resistance", eps=1e-17)
    assert caught.value.lower[0, 2] <= 10 / 21 <= caught.value.upper[0, 2]


def test_the_order_of_all_vertices():
    graph = nx.Graph([("z", "a")])
    graph.add_node(3)
    assert pairwise(graph).vertices == pairwise(graph, graph.nodes).vertices == ["z", "a", 3]
    assert pairwise(([10, 2], [2, 7])).vertices == [2, 7, 10]
    assert pairwise(([10, 2], [2, 7]), {10, 7, 2}).vertices == [2, 7, 10]
    assert pairwise((["q", "b"], ["b", "a"])).vertices == ["q", "b", "a"]


@each_problem
def test_no_pairs(problem):
    assert pairwise(PATH, [], problem=problem).lower.shape == (0, 0)
    assert pairwise(nx.Graph(), problem=problem).table()["lower"].tolist() == []
    assert pairwise(PATH, ["b"], problem=problem).upper.shape == (1, 1)


def test_tables_keep_integers_exact():
    frame = pd.DataFrame(pairwise(PATH).table())
    assert frame.to_numpy().tolist() == [["a", "b", 4, 4], ["a", "c", 2, 2], ["b", "c", 2, 2]]
    assert frame["lower"].dtype == np.int64
    result = pairwise(([0, 0], [1, 1], [2**63 - 1, 2**63 - 2]), directed=True)
    assert result.lower.tolist() == [[math.inf, 2**64 - 3], [0, math.inf]]
    assert result.table()["upper"].tolist() == [2**64 - 3, 0]


def test_entries_are_found_as_max_flow_finds_them():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "capacity": [5, 4]})
    assert pairwise(frame, ["1", {"2", 3}, "3"]).vertices == [1, {2, 3}, 3]
    with pytest.raises(ValueError, match=r"^vertices\[2\] is '8', which is not a vertex"):
        pairwise(frame, ["1", "2", "8", "3", 9])
    with pytest.warns(incflow.InputWarning, match="letter case"):
        pairwise((["s", "ULM"], ["Ulm", "t"]), ["s", "t"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vertices": "abc"}, "give a list"),
        ({"vertices": 3}, "give a list"),
        ({"vertices": pd.DataFrame({"a": ["b", "c"]})}, "is a table"),
        ({"vertices": ["a", ["b"]]}, r"vertices\[1\] is \['b'\]"),
        ({"vertices": ["a", set()]}, r"vertices\[1\] is an empty set"),
        ({"vertices": {"x": math.nan}}, r"vertices\['x'\] is nan"),
        ({"vertices": itertools.repeat("a")}, "more than 10,000 vertices"),
        ({"problem": "pnorm"}, "problem is 'pnorm'"),
        ({"eps": 1}, "eps is 1"),
        ({"eps": 0, "problem": "resistance"}, "eps is 0"),
        ({"progress": True}, "progress is True"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        pairwise(PATH, **arguments)


@pytest.mark.parametrize("settings", [{}, {"directed": True}, {"problem": "resistance"}])
@pytest.mark.parametrize("regions", [[], [{20, 21}, {30, 31}]])
def test_progress_rises_to_its_total_on_the_calling_thread(settings, regions):
    calls, listed = [], [*range(12), *regions]

    def progress(done, total):
        calls.append((done, total, threading.get_ident()))

    with running(2):
        pairwise(clustered(0), listed, progress=progress, **settings)
    total = math.comb(len(listed), 2) * (1 + settings.get("directed", False))
    assert calls == sorted(calls)
    assert {call[1:] for call in calls} == {(total, threading.get_ident())}
    assert calls[0][0] < calls[-1][0] == total


def test_ctrl_c_stops_the_threads():
    graph, threads = streams.grid(50_000)[1:], set(threading.enumerate())

    def press(*_):
        raise KeyboardInterrupt

    def start_timer(done, total):
        if done and not signal.getitimer(signal.ITIMER_REAL)[0]:
            signal.setitimer(signal.ITIMER_REAL, 0.002)

    before = signal.signal(signal.SIGALRM, press)
    try:
        with running(2), jobs() as made, pytest.raises(KeyboardInterrupt):
            pairwise(graph, range(3000), progress=start_timer)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert not made[0].is_finished
    # One that was hit as it started may still run, or never will.
    for thread in filter(threading.Thread.is_alive, set(threading.enumerate()) - threads):
        thread.join(5)
        assert not thread.is_alive()


@pytest.mark.parametrize("is_stored", [True, False])
def test_results_are_immutable_and_open_from_pickles(is_stored):
    tree, matrix = pickle.loads(
        FIXTURE.read_bytes() if is_stored else pickle.dumps(stored_results())
    )
    assert (tree.value("a", "c"), tree.cut("b", "a")[::2]) == (6, ({"b"}, 5))
    assert matrix.vertices == ["a", {"b", "c"}, "d"]
    assert matrix.table()["lower"].tolist() == [3, 1, 4, 1, 0, 0]
    with pytest.raises(ValueError, match="read-only"):
        matrix.lower[0, 1] = 0
    for result in tree, matrix:
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.vertices = []
        with pytest.raises(ValueError, match="format 2"):
            result.__setstate__(result.__getstate__() | {"version": 2})
