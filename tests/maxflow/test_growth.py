"""The default method's counted work stays near-linear on streams that aim at it."""

import random

import numpy as np
import pytest

import incflow
from bench.changes import KINDS
from bench.hard_streams import HARD_FAMILIES
from bench.recipes import End, Join, Part, Recipe, mutated, random_recipe
from bench.search import count_work, exponent, search
from bench.streams import Stream, beads, grid
from bench.wakings import swapped
from tests.maxflow.reference import or_tools


@pytest.mark.parametrize("threshold", [None, 2])
@pytest.mark.parametrize("turn", [swapped, lambda stream: stream])
@pytest.mark.parametrize("size", [2, 12, 170])
def test_repairs_alone_thread_beads(size, turn, threshold):
    stream = turn(beads(30_000, 0, size))
    net = incflow.IncrementalMaxFlow(0, 1, threshold=threshold)
    assert net.add_edges(*stream[1:]).upper.max() == 1
    assert net.stats["edge_visits"] < 20 * net.num_edges
    assert net.stats["exact_solves"] < 5
    assert net.stats["hand_overs"] == 0


@pytest.mark.parametrize("turn", [swapped, lambda stream: stream])
@pytest.mark.parametrize("name", ["comb", "dumbbell", "fan"])
def test_work_per_edge_hardly_grows(name, turn):
    small, large = (count_work(turn(HARD_FAMILIES[name](m, 0)), "auto") for m in (12_000, 96_000))
    assert exponent(small, large) < 1.25


def wheel(m, seed):
    """A strong rim through both terminals, and unit spokes."""
    rng = np.random.default_rng(seed)
    hub = m // 2
    rim = np.roll(np.r_[0, 2 : hub // 4, 1, hub // 4 : hub], hub // 3)
    capacity = np.r_[rng.integers(10**6, 10**7, hub), np.ones(hub, int)]
    return Stream(hub + 1, np.r_[rim, rim], np.r_[np.roll(rim, 1), np.full(hub, hub)], capacity)


def dead_ends(m, _seed):
    """Many small sets are stuck beside long paths that span many tiers. The search found it."""
    joins = [
        ((-1, "next", "first"), (0, "next", "next"), 1, "rising", "up", False),
        ((0, "last", "next"), (1, "next", "first"), 1, "rising", "up", True),
        ((2, "next", "last"), (0, "last", "first"), 1, "1 to 100", "random", False),
        ((2, "last", "first"), (-2, "last", "each"), 1, "wide", "down", True),
        ((1, "each", "each"), (2, "last", "any"), 0.5, "spread", "random", False),
        ((0, "each", "next"), (0, "each", "next"), 0.5, "1 to 100", "random", False),
        ((1, "last", "any"), (1, "next", "first"), 0.5, "1", "down", False),
    ]
    parts = Part("star", 0.5, "wide"), Part("path", 0.5, "falling"), Part("path", 1, "1")
    return Recipe(parts, tuple(Join(End(*a), End(*b), *rest) for a, b, *rest in joins))(m)


@pytest.mark.parametrize(
    ("family", "size", "most"),
    [
        (HARD_FAMILIES["comb"], 40_000, 60),
        (HARD_FAMILIES["dumbbell"], 64_000, 60),
        (HARD_FAMILIES["fan"], 40_000, 40),
        (wheel, 16_000, 40),
        (dead_ends, 64_000, 160),
    ],
)
def test_one_solve_takes_few_passes(family, size, most):
    net = incflow.max_flow(family(size, 0)[1:], 0, 1)
    assert net.stats["edge_visits"] < most * net.num_edges
    assert incflow.verify(net.certificate()) == (net.lower, net.lower)


@pytest.mark.parametrize("kind", ["churn", "outages"])
def test_detours_spare_most_solves(kind):
    start, edges, capacities = KINDS[kind](grid(10_000), 0)
    net = incflow.max_flow(start[1:], 0, 1, eps=0.1)
    net.set_capacities(edges, capacities)
    assert net.stats["exact_solves"] < len(edges) / 50


def test_the_search_is_seeded_and_finds_work():
    found, again = (list(search("auto", 1, 3, (300, 25))) for _ in range(2))
    assert found == again
    recipe = found[0][0]
    others = [random_recipe(random.Random(i))(300) for i in range(9)]
    assert count_work(recipe(300), "auto").score > np.median(
        [count_work(stream, "auto").score for stream in others]
    )


def test_generated_streams_against_or_tools():
    rng = random.Random(0)
    for _ in range(40):
        _, u, v, capacity = mutated(random_recipe(rng), rng)(1500)
        net = incflow.IncrementalMaxFlow(0, 1)
        trace = net.add_edges(u, v, capacity)
        for count in rng.randrange(1, len(u)), len(u):
            best = or_tools(u[:count], v[:count], capacity[:count], capacity[:count])
            assert trace.lower[count - 1] <= best <= trace.upper[count - 1]
