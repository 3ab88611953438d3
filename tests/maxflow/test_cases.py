"""Small inputs on which flow libraries are known to go wrong."""

import itertools
import math
import random
import sys

import numpy as np
import pytest

import incflow
from incflow.errors import InputWarning
from tests.maxflow.reference import check_witnesses

INF = math.inf


def solve(edges, source, sink):
    net = incflow.IncrementalMaxFlow(source, sink, eps=0)
    for edge in edges:
        net.add_edge(*edge)
    check_witnesses(net, edges, source, sink)
    assert incflow.max_flow(list(edges), source, sink).value == net.value
    return net


@pytest.mark.parametrize(
    ("edges", "sink", "value"),
    [
        pytest.param([(0, 1, 2**32 + 5), (1, 2, 2**32 + 5)], 2, 2**32 + 5, id="32-bit wrap"),
        pytest.param([(0, 1, 2**31 - 1)] * 3 + [(2, 1, 2**31 - 1)] * 2, 2, 2**32 - 2, id="31 bits"),
        pytest.param([(0, 1, 2**62)] * 4, 1, 2**64, id="sum overflow"),
        pytest.param([(0, 1, 2**53 + 1)], 1, 2**53 + 1, id="integer through a float"),
        pytest.param([(0, 1, 2.5), (1, 2, 0.9)], 2, 0.9, id="truncated floats"),
        pytest.param([(0, 1, 3), (1, 2, 2), (1, 2, 0.5)], 2, 2.5, id="integers, then a float"),
        pytest.param([(0, 1, 1e12), (1, 2, 1)], 2, 1.0, id="large beside small"),
        pytest.param([(i, i + 1, 1e-15) for i in range(5)], 5, 1e-15, id="all tiny"),
        pytest.param([(0, 1, 2), (0, 1, 3), (1, 2, 9)], 2, 5, id="parallel edges"),
        pytest.param([(0, 0, 1), (0, 1, 2), (1, 1, 1), (1, 2, 3)], 2, 2, id="loops"),
        pytest.param([(0, 1, INF), (1, 2, INF), (0, 2, 1)], 2, INF, id="infinite path"),
        pytest.param([(0, 1, INF), (1, 2, 2**53 + 1)], 2, 2**53 + 1, id="integer behind inf"),
    ],
)
def test_value(edges, sink, value):
    net = solve(edges, 0, sink)
    assert net.lower == net.upper == value
    assert type(net.value) is type(value)


def test_a_trace_and_a_flow_beyond_int64_are_exact():
    net = incflow.IncrementalMaxFlow(0, 2, eps=0)
    net.add_edge(1, 2, INF)
    trace = net.add_edges(0, 1, np.array([2**62, 2**62, 2**62, 2**62 + 1]))
    assert trace.lower.tolist() == trace.upper.tolist() == [2**62, 2**63, 3 * 2**62, 2**64 + 1]
    assert net.flow()[0] == 2**64 + 1
    assert incflow.verify(net.certificate()) == (2**64 + 1, 2**64 + 1)


def test_a_sum_beyond_the_floats_is_still_bounded():
    net = incflow.max_flow(([0, 0], [1, 1], [1e308, 1e308]), 0, 1)
    assert (net.lower, net.upper) == (sys.float_info.max, INF)
    assert incflow.verify(net.certificate())[0] >= net.lower


def test_tenths_saturate_their_cut():
    rng = random.Random(0)
    edges = [(rng.randrange(9), rng.randrange(9), rng.choice([0.1, 0.2, 0.3])) for _ in range(60)]
    net = solve(edges, 0, 1)
    assert 0 < net.value <= net.cut().capacity <= math.nextafter(net.value, INF)


def test_infinite_edges_carry_a_finite_flow():
    assert solve([(0, 1, INF), (1, 2, 3), (2, 3, INF)], 0, 3).flow().tolist() == [3, 3, 3]


def test_tied_cuts_give_the_smallest_source_side():
    assert solve([(0, 1, 2), (1, 2, 1), (2, 3, 1)], 0, 3).cut().source_side == {0, 1}


def test_an_unrelated_component_is_not_on_the_source_side():
    assert solve([(0, 1, 2), (2, 3, 1)], 0, 1).cut().source_side == {0}


def test_every_insertion_order_gives_one_value():
    edges = [(0, 2, 2), (2, 3, 2), (3, 1, 2), (0, 3, 3), (2, 1, 3), (3, 2, 1)]
    for order in itertools.permutations(edges):
        net = incflow.IncrementalMaxFlow(0, 1, eps=0)
        assert net.add_edges(*zip(*order, strict=True)).lower[-1] == 5


@pytest.mark.parametrize("trace", [True, False])
def test_a_path_of_a_million_edges(trace):
    ends = np.arange(10**6 + 1)
    net = incflow.IncrementalMaxFlow(0, 10**6, eps=0)
    net.add_edges(ends[:-1], ends[1:], trace=trace)
    assert net.value == 1
    assert (net.flow() == 1).all()
    assert net.cut().source_side == {0}
    assert net.paths() == [(1, ends.tolist())]


def test_queries_before_any_edge():
    net = incflow.IncrementalMaxFlow("s", "t")
    assert (net.value, net.upper, net.num_edges, net.num_vertices) == (0, 0, 0, 2)
    assert net.flow().shape == (0,)
    assert net.paths() == []
    assert len(net.add_edges([], [])) == 0
    check_witnesses(net, [], "s", "t")


def test_labels_that_look_like_missing_values():
    with pytest.warns(InputWarning, match="None names a new vertex"):
        net = solve([("NAN", "NA", 2), ("NA", None, 3), (None, "null", 4)], "NAN", "null")
    assert net.value == 2
