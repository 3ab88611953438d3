"""Graphs for single solves: two families of the first DIMACS challenge, and float capacities.

The families' edges are one-way. Other conventions are as in streams.py.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import incflow
from bench.streams import SINK, SOURCE, Stream, _block, _stream

MOST = 10**4  # The largest random capacity.


def _with_terminals(stream: Stream, source: int, sink: int) -> Stream:
    """The same graph, with those two vertices first and the others in their order."""
    others = np.delete(np.arange(stream.n), [source, sink])
    number = np.argsort(np.concatenate([[source, sink], others]))
    return stream._replace(u=number[stream.u], v=number[stream.v])


def _rmf(side: int, frames: int, seed: int) -> Stream:
    """Goldfarb and Grigoriadis: square grids of wide arcs, each matched at random with the next."""
    rng = np.random.default_rng(seed)
    ids = np.arange(frames * side * side).reshape(frames, side, side)
    blocks = []
    for a, b in (ids[:, :-1], ids[:, 1:]), (ids[:, :, :-1], ids[:, :, 1:]):
        blocks += [_block(a, b, MOST * side * side), _block(b, a, MOST * side * side)]
    flat = ids.reshape(frames, -1)
    matched = rng.permuted(flat[1:], axis=1)
    blocks.append(_block(flat[:-1], matched, rng.integers(1, MOST + 1, matched.shape)))
    rows = np.concatenate(blocks)
    return _with_terminals(_stream(rows[np.argsort(rows[:, 0], kind="stable")]), 0, ids.size - 1)


def rmf_long(m: int, seed: int = 0) -> Stream:
    """RMF with as many frames as a frame has vertices."""
    side = round((m / 5) ** 0.25)
    return _rmf(side, round(m / 5 / side**2), seed)


def rmf_wide(m: int, seed: int = 0) -> Stream:
    """RMF with as many frames as the square root of a frame's side."""
    frames = round((m / 5) ** 0.2)
    return _rmf(round((m / 5 / frames) ** 0.5), frames, seed)


def _random_level(width: int, depth: int, seed: int) -> Stream:
    """Each vertex has arcs to three different random vertices of the next level."""
    rng = np.random.default_rng(seed)
    ids = 2 + np.arange(depth * width).reshape(depth, width)
    picks = rng.integers([width, width - 1, width - 2], size=(depth - 1, width, 3))
    picks[..., 1] += picks[..., 1] >= picks[..., 0]
    for taken in picks[..., :2].min(axis=-1), picks[..., :2].max(axis=-1):
        picks[..., 2] += picks[..., 2] >= taken
    heads = ids[1:, :1, None] + picks
    return _stream(
        _block(SOURCE, ids[0], 3 * MOST),
        _block(ids[:-1, :, None], heads, rng.integers(1, MOST + 1, heads.shape)),
        _block(ids[-1], SINK, 3 * MOST),
    )


def level_long(m: int, seed: int = 0) -> Stream:
    """A random level graph with 64 vertices in each level."""
    return _random_level(64, m // 192, seed)


def level_wide(m: int, seed: int = 0) -> Stream:
    """A random level graph with 64 levels."""
    return _random_level(m // 192, 64, seed)


DIMACS_FAMILIES: dict[str, Callable[[int, int], Stream]] = {
    f.__name__: f for f in (rmf_long, rmf_wide, level_long, level_wide)
}


def from_dimacs(path: Path) -> Stream:
    """The arcs of a DIMACS file."""
    arcs = incflow.read_edges(path, directed=True)
    stream = _stream(_block(arcs.u - 1, arcs.v - 1, arcs.weight))
    return _with_terminals(stream, int(str(arcs.source)) - 1, int(str(arcs.sink)) - 1)


def gaussian_capacities(count: int, seed: int = 0) -> NDArray[np.float64]:
    """exp(-20 x^2) for normal x, like an image's weights. They span over 100 orders."""
    return np.exp(-20 * np.random.default_rng(seed).normal(size=count) ** 2)
