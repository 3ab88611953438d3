"""No stream makes "newton" or "mwu" pass over the graph for each of many edges."""

import math

import numpy as np
import pytest

import incflow
from bench.streams import beads
from bench.wakings import WAKING_FAMILIES, swapped

METHODS = ["newton", "mwu"]


def follow_flow(stream, method, **options):
    net = incflow.IncrementalMaxFlow(0, 1, eps=0.2, method=method, **options)
    trace = net.add_edges(*stream[1:])
    assert (trace.lower >= 0.8 * trace.upper).all()
    assert net.lower <= incflow.max_flow(stream[1:], 0, 1).value <= net.upper
    assert net.stats["exact_solves"] <= 3 + 2 * math.log(net.value) / 0.2
    incflow.verify(net.certificate())
    return net.stats


def follow_resistance(stream, method):
    net = incflow.IncrementalResistance(0, 1, eps=0.2, method=method)
    net.add_edges(*stream[1:])
    exact = incflow.effective_resistance(stream[1:], 0, 1)
    assert net.lower <= exact.upper
    assert exact.lower <= net.upper
    incflow.verify(net.certificate())
    return net.stats


def check_growth(small, large):
    """Four times the edges would take four times the passes, were there one for each late edge."""
    assert large["full_passes"] <= 2 * small["full_passes"] + 10
    assert large["edge_visits"] <= 8 * small["edge_visits"] + 10**5


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("turn", [lambda stream: stream, swapped], ids=["forward", "swapped"])
@pytest.mark.parametrize("family", WAKING_FAMILIES)
def test_maximum_flow(family, turn, method):
    small, large = (follow_flow(turn(WAKING_FAMILIES[family](m, 1)), method) for m in (1500, 6000))
    check_growth(small, large)
    assert large["full_passes"] < 100


@pytest.mark.parametrize("family", ["beads", "cliques", "jumps"])
@pytest.mark.parametrize("method", METHODS)
def test_resistance(family, method):
    streams = (WAKING_FAMILIES[family](m, 1) for m in (2000, 8000))
    check_growth(*(follow_resistance(stream, method) for stream in streams))


@pytest.mark.parametrize("method", METHODS)
def test_every_level_set_is_kept(method):
    """The minimum cut jumps from end to end of a path, further than any local repair looks."""
    links = 3000
    path = np.concatenate([[0], 2 + np.arange(links - 1), [1]])
    middle = links // 2
    order = np.stack([middle - 1 - np.arange(middle), middle + np.arange(middle)], axis=1).ravel()
    net = incflow.IncrementalMaxFlow(0, 1, eps=0.2, method=method)
    net.add_edges(path[:-1], path[1:], 1)
    for part in order[:-1], order[-1:]:
        assert (net.value, net.upper, net.stats["exact_solves"]) == (1, 1, 1)
        net.add_edges(path[part], path[part + 1], 1)
    assert net.value == 2
    assert net.stats["edge_visits"] < 500 * links


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_just_above_the_value_adds_no_solves(method):
    stream = beads(3000, size=5)
    follow_flow(stream._replace(capacity=100 * stream.capacity), method, threshold=101)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [2, 3, 8])
def test_patches_keep_a_threshold_true(method, p):
    _, u, v, capacity = WAKING_FAMILIES["jumps"](3000, 2)
    rng = np.random.default_rng(p)
    terms = {"g": 1e-9 * rng.normal(size=len(u)), "r": 0.1 / capacity, "w": 300 / capacity}
    optimum = incflow.pnorm_flow((u, v), {0: -1, 1: 1}, p=p, **terms)
    net = incflow.IncrementalPNormFlow(
        {0: -1, 1: 1}, p=p, threshold=optimum.lower / 2, method=method
    )
    net.add_edges(u, v, **terms)
    assert net.reached_at is None
    assert optimum.lower / 2 < net.lower <= optimum.upper
    incflow.verify(net.certificate())
