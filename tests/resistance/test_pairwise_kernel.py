"""The compiled kernel of pairwise resistance, against exact rationals and sparse LU."""

import itertools
import math
import os
import threading

import numpy as np
import pytest

from bench import streams
from incflow._core import resistance as core
from tests.resistance.reference import exact_resistance, lu_resistance


def solve(n, u, v, weight, terminals, eps=1e-9, kind="conductance", progress=None):
    return core.pairwise(n, u, v, weight, kind == "resistance", terminals, eps, progress)


def single_solves(*arguments):
    """The bounds, and how many cells the shared solves left too wide."""
    totals = []
    bounds = solve(*arguments, progress=lambda done, total: totals.append(total))
    return *bounds, totals[-1] - totals[0]


@pytest.mark.parametrize("eps", [0.5, 1e-9, 1e-13, 1e-18])
@pytest.mark.parametrize("decades", [0, 3, 20, 80, 600])
def test_every_cell_is_true(decades, eps):
    for seed in range(12):
        rng = np.random.default_rng([seed, decades])
        n = int(rng.integers(2, 12))
        u, v = rng.integers(n, size=(2, rng.integers(3 * n)))
        weight = 10 ** (decades * rng.uniform(-0.5, 0.5, len(u)))
        if seed % 3 == 0:
            limits = rng.random(len(u)) < 0.25
            weight[limits] = rng.choice([0.0, -0.0, math.inf], limits.sum())
        kind = ["conductance", "resistance"][seed % 2]
        terminals = rng.integers(n, size=6).tolist()
        lower, upper = solve(n, u, v, weight, terminals, eps, kind)
        assert (lower == lower.T).all()
        assert (upper == upper.T).all()
        assert (upper <= (1 + max(eps, 1e-12)) * lower).all()
        edges = [(*ends, kind) for ends in zip(u.tolist(), v.tolist(), weight, strict=True)]
        for i, j in itertools.combinations_with_replacement(range(6), 2):
            value = exact_resistance(edges, terminals[i], terminals[j])
            assert float(lower[i, j]) <= value <= float(upper[i, j])


@pytest.mark.parametrize("weight", [1e-300, 1e300])
def test_weights_at_one_end_of_the_range_share_their_solves(weight):
    lower, upper, alone = single_solves(3, [0, 1, 2], [1, 2, 0], [weight] * 3, [0, 1, 2])
    assert alone == 0
    assert lower[0, 1] <= exact_resistance([(0, 1, weight), (1, 2, weight), (2, 0, weight)])
    assert upper[0, 1] == pytest.approx(2 / 3 / weight, rel=1e-12, abs=0)


def test_close_pairs_far_from_the_ground_share_their_solves():
    resistance = np.full(3000, 2.0**10)
    resistance[[0, -1]] = 2.0**-30, 2.0**-31
    path, ends = np.arange(3001), [0, 1, 2999, 3000]
    lower, upper, alone = single_solves(3001, path[:-1], path[1:], 1 / resistance, ends)
    assert alone == 0
    assert lower[0, 1] <= 2.0**-30 <= upper[0, 1] <= (1 + 1e-9) * lower[0, 1]


@pytest.mark.parametrize("family", ["grid", "sparse", "layers"])
@pytest.mark.parametrize("count", [40, 400])
def test_many_blocks_agree_with_sparse_lu(family, count):
    stream = streams.FAMILIES[family](2000, 0)
    terminals = [*np.random.default_rng(0).integers(stream.n, size=count), 0, 1]
    lower, upper, alone = single_solves(*stream, terminals)
    assert alone == 0
    assert (upper <= (1 + 1e-9) * lower).all()
    value = lu_resistance(stream)
    assert lower[-2, -1] * (1 - 1e-11) <= value <= upper[-2, -1] * (1 + 1e-11)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs Linux")
def test_one_core_gives_the_same_bits():
    stream = streams.grid(2000)
    expected = solve(*stream, range(50))
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert np.array_equal(solve(*stream, range(50)), expected)
    finally:
        os.sched_setaffinity(0, cores)


def test_progress_runs_on_the_calling_thread_and_may_solve_or_raise():
    stream, calls = streams.grid(2000), []

    def progress(done, total):
        calls.append((done, total, threading.get_ident()))
        solve(*stream, [0, 1])

    solve(*stream, range(30), progress=progress)
    assert calls == sorted(calls)
    assert calls[-1][0] == 29
    assert {call[1:] for call in calls} == {(29, threading.get_ident())}
    with pytest.raises(ZeroDivisionError):
        solve(*stream, range(30), progress=lambda done, total: 1 / (done == 0))


@pytest.mark.parametrize(
    "arguments",
    [
        (2, [0], [2], [1], [0]),
        (2, [0], [1], [1], [-1]),
        (2, [0], [1], [-1], [0]),
        (2, [0], [1], [math.nan], [0]),
        (2, [0], [1], [1], [0], 0),
    ],
)
def test_bad_input_is_refused(arguments):
    with pytest.raises(ValueError, match="out of range"):
        solve(*arguments)
