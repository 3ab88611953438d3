"""Streams that aim at the maximum-flow tracker's repair rules. Conventions as in streams.py."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay

import incflow
from bench.streams import SINK, SOURCE, Stream, _block, _stream, decoy, grid, sweep
from bench.wakings import swapped

WIDE = 10**9


def oriented(stream: Stream, seed: int = 1) -> Stream:
    """The stream with the ends of each edge in random order."""
    turn = np.random.default_rng(seed).random(len(stream.u)) < 0.5
    return stream._replace(
        u=np.where(turn, stream.v, stream.u), v=np.where(turn, stream.u, stream.v)
    )


def decoy_swapped(m: int, seed: int = 0) -> Stream:
    """`decoy` from the sink's end."""
    return swapped(decoy(m, seed))


def sweep_swapped(m: int, seed: int = 0) -> Stream:
    """`sweep`, widened from sink to source."""
    return swapped(sweep(m, seed))


def comb(m: int, seed: int = 0) -> Stream:
    """`decoy` with a long trunk on both sides, and teeth of 8 wide edges that join anywhere."""
    rng = np.random.default_rng(seed)
    k = m // 20
    left = np.concatenate([[SOURCE], 2 + np.arange(5 * k)])
    right = np.concatenate([[SINK], 2 + 5 * k + np.arange(5 * k)])
    teeth = 2 + 10 * k + np.arange(9 * k).reshape(k, 9)
    return _stream(
        _block(left[:-1], left[1:], WIDE),
        _block(right[:-1], right[1:], WIDE),
        _block(teeth[:, :-1], teeth[:, 1:], WIDE),
        _block(teeth[:, -1], rng.choice(right, k), rng.integers(1, 4, k)),
        _block(rng.choice(left, k), teeth[:, 0], WIDE),
    )


def dumbbell(m: int, seed: int = 0) -> Stream:
    """Two wide grids, and then unit edges between them: the bottleneck is in the middle."""
    rng = np.random.default_rng(seed)
    side = round((m / 6) ** 0.5)
    ids = 2 + np.arange(2 * side * side).reshape(2, side, side)
    bridges = rng.integers(side * side, size=(2, m // 3))
    return _stream(
        _block(SOURCE, ids[0, 0, 0], WIDE),
        _block(ids[1, -1, -1], SINK, WIDE),
        _block(ids[:, :-1], ids[:, 1:], m // 16),
        _block(ids[:, :, :-1], ids[:, :, 1:], m // 16),
        _block(ids[0].ravel()[bridges[0]], ids[1].ravel()[bridges[1]], 1),
    )


def growing(m: int, seed: int = 0) -> Stream:
    """A grid laid four times over, with capacities that grow from 1 to 10**12."""
    layers = [grid(m // 4, seed + i) for i in range(4)]
    u, v = (np.concatenate([layer[i] for layer in layers]) for i in (1, 2))
    return _stream(_block(u, v, np.logspace(0, 12, len(u))))


def roads(m: int, seed: int = 0) -> Stream:
    """A triangulation of random points, shortest edges first, between two opposite margins."""
    rng = np.random.default_rng(seed)
    points = rng.random((m // 3, 2))
    triangles = Delaunay(points).simplices
    pairs = np.sort(np.concatenate([triangles[:, [i, i - 1]] for i in range(3)]), axis=1)
    a, b = np.unique(pairs, axis=0).T
    order = np.argsort(np.linalg.norm(points[a] - points[b], axis=1))
    return _stream(
        _block(SOURCE, 2 + np.flatnonzero(points[:, 0] < 0.02), 1000),
        _block(2 + np.flatnonzero(points[:, 0] > 0.98), SINK, 1000),
        _block(2 + a[order], 2 + b[order], rng.integers(1, 101, len(a))),
    )


def strip(m: int, seed: int = 0) -> Stream:
    """A path of 1,000 links, widened at random: the minimum cut jumps from end to end."""
    rng = np.random.default_rng(seed)
    path = np.concatenate([[SOURCE], 2 + np.arange(999), [SINK]])
    link = rng.integers(1000, size=m)
    return _stream(_block(path[link], path[link + 1], rng.integers(1, 101, m)))


def fan(m: int, seed: int = 0) -> Stream:
    """A hub at the end of a wide path has unit edges to all of another, whose few exits lie far
    apart. The source comes last. `bench/search.py` found it."""
    rng = np.random.default_rng(seed)
    k = m // 3
    stem, rim = 2 + np.arange(2 * k).reshape(2, k)
    return _stream(
        _block(stem[:-1], stem[1:], WIDE),
        _block(rim[:-1], rim[1:], WIDE),
        _block(stem[0], rng.permutation(rim), 1),
        _block(rim[:: math.isqrt(4 * k)], SINK, WIDE),
        _block(SOURCE, stem[-1], k // 2),
    )


def adversary(m: int, seed: int = 0) -> Stream:
    """Half a `grid`, and then 200 rounds of edges across the cut that a tracker has just shown."""
    rng = np.random.default_rng(seed)
    start = grid(m // 2, seed)
    blocks = [_block(start.u, start.v, start.capacity)]
    net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=0.1)
    count = m // 400
    for _ in range(200):
        net.add_edges(*blocks[-1].T)
        inside = np.zeros(start.n, bool)
        inside[list(net.cut().source_side)] = True
        u, v = (rng.choice(np.flatnonzero(side), count) for side in (inside, ~inside))
        blocks.append(_block(u, v, rng.integers(1, 2 + int(net.upper) // 50, count)))
    return _stream(*blocks)


HARD_FAMILIES: dict[str, Callable[[int, int], Stream]] = {
    f.__name__: f
    for f in (decoy_swapped, sweep_swapped, comb, dumbbell, growing, roads, strip, fan, adversary)
}
