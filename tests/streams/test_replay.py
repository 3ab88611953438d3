import math
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import incflow
from incflow import replay
from incflow._streams import window as windows
from tests.streams import reference

PROBLEMS = ["maxflow", "resistance"]


def edge_list(rows):
    u, v, weight, time, until = map(np.array, zip(*rows, strict=True))
    return incflow.EdgeList(u, v, weight, time, until=until)


def random_graph(vertices, edges, seed=0):
    rng = np.random.default_rng(seed)
    return *rng.integers(vertices, size=(2, edges)), rng.integers(1, 100, edges)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("problem", "way"), [("maxflow", None), ("maxflow", "directed"), ("resistance", None)]
)
def test_windows_against_a_naive_replay(problem, way, seed, monkeypatch):
    monkeypatch.setattr(windows, "PIECE", 4)  # so that trackers take over from each other
    rows, window = reference.random_rows(seed), [None, 12, 25][seed % 3]
    history = reference.events(rows, problem, window or math.inf, way)
    threshold = reference.a_threshold(history, problem)
    settings = {"problem": problem, "threshold": threshold, "window": window, "eps": 0.3}
    for parts in 1, 3, 100:
        trace = replay(edge_list(rows), 0, 1, directed=bool(way), parts=parts, **settings)
        reference.assert_bounds(trace.lower, trace.upper, history, problem, 0.3)
        crossings = trace.reached_at, trace.fell_at, trace.fell_time
        assert crossings == reference.crossings(history, problem, threshold)
        assert trace.time.tolist() == [row.time for row in rows]
        if problem == "maxflow":
            met = [event.value >= threshold for event in history if event.is_arrival]
            assert (trace.lower >= threshold).tolist() == met


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_growing_stream_in_any_number_of_parts(problem):
    graph = random_graph(30, 600)
    make = incflow.IncrementalMaxFlow if problem == "maxflow" else incflow.IncrementalResistance
    tight = make(0, 1, eps=1e-9).add_edges(*graph)
    threshold = tight.upper[400].item() * (1 if problem == "maxflow" else 1.001)
    alone = make(0, 1, eps=0.5, threshold=threshold).add_edges(*graph)
    for parts in 1, 2, 37:
        trace = replay(graph, 0, 1, problem=problem, eps=0.5, threshold=threshold, parts=parts)
        assert (trace.lower <= tight.upper).all()
        assert (trace.upper >= tight.lower).all()
        assert (trace.reached_at, trace.fell_at, trace.first_edge) == (alone.reached_at, None, 0)
        held = trace.lower if problem == "maxflow" else -trace.upper
        assert (held[1:] >= held[:-1]).all()
        if parts == 1:
            np.testing.assert_array_equal(trace.lower, alone.lower, strict=True)


@pytest.mark.parametrize("parts", [1, 23])
def test_the_flow_falls_only_where_an_edge_leaves(parts, monkeypatch):
    monkeypatch.setattr(windows, "PIECE", 7)
    time = np.arange(1200) // 150
    edges = incflow.EdgeList(*random_graph(12, 1200), time)
    lower = replay(edges, 0, 1, eps=0.6, window=1, parts=parts).lower
    assert (np.diff(lower) < 0).tolist() == (np.diff(time) > 0).tolist()


def test_a_fall_counts_even_if_an_arrival_at_that_moment_undoes_it():
    trace = replay((["s"] * 4, ["t"] * 4), "s", "t", window=2, threshold=2, parts=2)
    assert trace.lower.tolist() == [1, 2, 2, 2]
    assert (trace.reached_at, trace.fell_at, trace.fell_time) == (1, 0, 2)


@pytest.mark.parametrize("parts", [1, 5])
@pytest.mark.parametrize("number", [Decimal, Fraction])
def test_decimal_amounts_decide_the_threshold(number, parts):
    amounts = [number(x) for x in ("0.10", "0.70", "0.10", "0.05", "0.75")]
    graph = ["s"] * 5, ["t"] * 5, amounts
    trace = replay(graph, "s", "t", window=3, threshold=number("0.80"), parts=parts)
    assert (trace.reached_at, trace.fell_at, trace.fell_time) == (1, 1, 4)


def test_dates_from_a_frame():
    days = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-31", "2024-02-09"])
    frame = pd.DataFrame({"from": "s", "to": "t", "capacity": [8, 4, 2, 1], "day": days})
    trace = replay(incflow.as_edges(frame, time="day"), "s", "t", eps=0, window="30d", threshold=5)
    assert trace.lower.tolist() == [8, 12, 6, 3]
    assert (trace.fell_at, trace.fell_time) == (0, np.datetime64("2024-01-31"))


def test_labels_groups_directions_and_weights():
    roads = nx.DiGraph()
    roads.add_edges_from([((0, 0), "t"), ("b", "t"), ("t", "b")], lanes=2, resistance=4)
    roads.add_node("island")
    sources = {(0, 0), "b", "island"}
    assert replay(roads, sources, "t", eps=0, weight="lanes", parts=2).lower[-1] == 4
    assert replay(roads, "t", sources, eps=0, weight="lanes", parts=2).lower[-1] == 2
    ohms = ["s", "s", "s"], ["t", "t", "t"], [6, 3, 0]
    trace = replay(ohms, "s", "t", problem="resistance", weights="resistance", window=2, eps=1e-9)
    assert trace.upper.tolist() == pytest.approx([6, 2, 0])


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([1, math.inf, 2, 0.5], [1, math.inf, math.inf, 2.5]),
        ([2**62] * 3 + [1], [2**62, 2**63, 2**63, 2**62 + 1]),
    ],
)
def test_extreme_weights_leave_no_mark(weights, expected):
    trace = replay(([0] * 4, [1] * 4, weights), 0, 1, eps=0, window=2, parts=2)
    assert trace.lower.tolist() == trace.upper.tolist() == expected


@pytest.mark.parametrize("window", [None, 3])
def test_no_edges(window):
    assert len(replay(nx.empty_graph(2), 0, 1, window=window, parts=4)) == 0


def test_what_looks_like_a_slip_is_remarked_on():
    with pytest.warns(incflow.InputWarning, match="ULM"):
        replay((["s", "ULM"], ["Ulm", "t"]), "s", "t")
    with pytest.warns(incflow.InputWarning, match="ULM"):
        incflow.track_pairs((["s", "ULM"], ["Ulm", "t"]), [("s", "Ulm"), ("s", "t")])
    with pytest.warns(incflow.InputWarning, match="None"):
        replay((["s", None], [None, "t"]), "s", "t")


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"parts": 0}, "^parts is 0"),
        ({"parts": 1.5}, "^parts is 1.5"),
        ({"eps": 1}, "^eps is 1"),
        ({"threshold": "high"}, "^threshold is"),
        ({"problem": "pnorm"}, "^problem is"),
        ({"executor": 2}, "^executor is"),
        ({"window": "1h"}, "no times"),
        ({"problem": "resistance", "directed": True}, "directed"),
        ({"sink": "tt"}, "Did you mean 't'"),
        ({"sink": "s"}, "'s' is both"),
    ],
)
def test_bad_arguments_are_named(settings, reason):
    with pytest.raises((TypeError, ValueError), match=reason):
        replay((["s"], ["t"]), **{"source": "s", "sink": "t"} | settings)


def test_times_out_of_order_are_refused():
    edges = incflow.EdgeList(*random_graph(2, 3), np.array([1, 3, 2]))
    with pytest.raises(ValueError, match="ascending"):
        replay(edges, 0, 1, window=1)


@pytest.mark.parametrize("solve", [incflow.max_flow, incflow.effective_resistance])
def test_one_solve_says_that_no_edge_leaves(solve):
    edges = edge_list([(0, 1, 1, 0, 1), (1, 2, 1, 5, 9)])
    with pytest.warns(incflow.InputWarning, match="counts every edge"):
        assert solve(edges, 0, 1).value == pytest.approx(1)
