from concurrent.futures import Future, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import incflow
from incflow import track_pairs

PAIRS = [(0, 1), (5, 2), (0, 1), (7, 39)]
TRACKERS = {"maxflow": "IncrementalMaxFlow", "resistance": "IncrementalResistance"}


@pytest.fixture(scope="module")
def graph():
    rng = np.random.default_rng(0)
    return *rng.integers(40, size=(2, 5000)), rng.integers(1, 100, size=5000)


def assert_as_if_alone(graph, problem, executor):
    traces = track_pairs(graph, iter(PAIRS), problem=problem, eps=0.2, executor=executor)
    for pair, trace in zip(PAIRS, traces, strict=True):
        alone = getattr(incflow, TRACKERS[problem])(*pair, eps=0.2).add_edges(*graph)
        np.testing.assert_array_equal(trace.lower, alone.lower, strict=True)
        np.testing.assert_array_equal(trace.upper, alone.upper, strict=True)
        assert trace.quantity == alone.quantity


@pytest.mark.parametrize("problem", TRACKERS)
def test_threads(graph, problem):
    assert_as_if_alone(graph, problem, None)


def test_labels_groups_and_a_networkx_graph():
    ladder = nx.relabel_nodes(nx.ladder_graph(3), dict(enumerate("abcxyz")))
    traces = track_pairs(ladder, [("b", "y"), ({"a", "x"}, {"c", "z"})], eps=0)
    assert [trace.lower[-1] for trace in traces] == [3, 2]


def test_times_are_passed_on():
    edges = incflow.EdgeList(*np.array([[0, 1], [1, 2], [5, 3]]), time=np.array([10, 20]))
    (trace,) = track_pairs(edges, np.array([[0, 2]]))
    assert (trace.time.tolist(), trace.lower.tolist()) == ([10, 20], [0, 3])


def test_directions_and_a_named_weight():
    roads = nx.DiGraph([("a", "b", {"lanes": 3, "weight": 9}), ("b", "a", {"lanes": 1})])
    there, back = track_pairs(roads, [("a", "b"), ("b", "a")], eps=0, weight="lanes")
    assert (there.lower[-1], back.lower[-1]) == (3, 1)
    rows = ["a", "b"], ["b", "a"], [3, 1]
    for directed, expected in (None, [3, 4]), (True, [0, 1]):
        (trace,) = track_pairs(rows, [("b", "a")], eps=0, directed=directed)
        assert trace.lower.tolist() == expected


def test_edges_leave_at_their_own_times():
    u, v, weight, time = np.array([[0, 0, 0], [1, 1, 1], [5, 3, 1], [10, 20, 30]])
    edges = incflow.EdgeList(u, v, weight, time, until=np.array([30, np.inf, np.inf]))
    assert track_pairs(edges, [(0, 1)], eps=0)[0].lower.tolist() == [5, 8, 4]


def test_no_pairs(graph):
    assert track_pairs(graph, []) == []


class Interrupt(BaseException):
    """Stands for KeyboardInterrupt, which would end the whole test run if it escaped."""


class Stalled:
    """An executor whose first task is hit by Ctrl-C, and whose others never start."""

    def __init__(self):
        self.futures = []

    def submit(self, task):
        self.futures.append(Future())
        if len(self.futures) == 1:
            self.futures[0].set_exception(Interrupt())
        return self.futures[-1]


@pytest.mark.parametrize("pair", [(3, 3), (1, 2, 3), "ab", 7, ([], 1), (0, "nowhere"), {1, 2}])
def test_a_bad_pair_is_named_before_any_work(graph, pair):
    executor = Stalled()
    with pytest.raises((TypeError, ValueError), match=r"pairs\[1\]"):
        track_pairs(graph, [(0, 1), pair], executor=executor)
    assert not executor.futures


def test_bad_settings_are_named(graph):
    with pytest.raises(ValueError, match=r"^problem is 'pnorm'"):
        track_pairs(graph, PAIRS, problem="pnorm")
    with pytest.raises(ValueError, match=r"^eps is -1"):
        track_pairs(graph, PAIRS, eps=-1)
    with pytest.raises(TypeError, match=r"^executor is 4"):
        track_pairs(graph, PAIRS, executor=4)


def test_a_bad_weight_is_named_by_its_place_in_the_whole_graph(graph):
    weight = np.where(np.arange(5000) == 4999, -1, graph[2])
    with pytest.raises(ValueError, match=r"\[4999\] is -1"):
        track_pairs((*graph[:2], weight), PAIRS)


def test_ctrl_c_cancels_the_pairs_not_yet_started(graph):
    executor = Stalled()
    with pytest.raises(Interrupt):
        track_pairs(graph, PAIRS, executor=executor)
    assert [future.cancelled() for future in executor.futures] == [False, True, True, True]


def test_the_executor_is_left_open(graph):
    with ThreadPoolExecutor(1) as threads:
        track_pairs(graph, PAIRS[:1], executor=threads)
        assert threads.submit(abs, -1).result() == 1


def test_capacities_on_vertices():
    bowtie = ["a", "a", "b", "m", "m", "y"], ["b", "m", "m", "y", "z", "z"]
    traces = track_pairs(bowtie, [("a", "z"), ("a", "m")], eps=0, vertex_capacity=1)
    assert [trace.lower[-1] for trace in traces] == [1, 2]
