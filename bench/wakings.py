"""Streams on which the value hardly moves, but nearly every late edge spoils the upper bound.

They aim at the p-norm detector of "newton" and "mwu". Conventions as in streams.py.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bench.streams import SINK, SOURCE, Stream, _block, _stream, beads

WIDE = 10**6


def swapped(stream: Stream) -> Stream:
    """The stream with its source and its sink exchanged."""
    u, v = (np.where(ends < 2, 1 - ends, ends) for ends in (stream.u, stream.v))
    return stream._replace(u=u, v=v)


def long_beads(m: int, seed: int = 0) -> Stream:
    """`beads` of sqrt(m) vertices."""
    return beads(m, seed, math.isqrt(m))


def _meshes(first: int, count: int, side: int) -> NDArray[np.int64]:
    return first + np.arange(count * side * side).reshape(count, side, side)


def _mesh_edges(ids: NDArray[np.int64], capacity: int) -> NDArray[np.int64]:
    return np.concatenate(
        [_block(ids[:, :-1], ids[:, 1:], capacity), _block(ids[:, :, :-1], ids[:, :, 1:], capacity)]
    )


def necklaces(m: int, seed: int = 0) -> Stream:
    """Eight chains side by side, of small meshes of unequal width joined by unit edges. All links
    but one in each chain are widened, in random order: no one level set cuts all chains well."""
    rng = np.random.default_rng(seed)
    count = max(2, m // (8 * 14))
    blocks, links = [], []
    for chain in range(8):
        ids = _meshes(2 + 9 * count * chain, count, 3)
        blocks.append(_mesh_edges(ids, 2 + chain))
        link = _block(np.append(SOURCE, ids[:, -1, -1]), np.append(ids[:, 0, 0], SINK), 1)
        blocks.append(link)
        links.append(rng.permutation(link)[1:] * [1, 1, 100])
    return _stream(*blocks, rng.permutation(np.concatenate(links)))


def cliques(m: int, seed: int = 0) -> Stream:
    """Cliques of about sqrt(m) unit edges hang from a unit mesh at the sink, each by one more. A
    wide edge from the source then pulls each across the cut, which no width sets apart."""
    rng = np.random.default_rng(seed)
    size = max(4, round((4 * m) ** 0.25))
    count = max(1, m // (size * size))
    mesh = _meshes(2, 1, math.isqrt(m // 4))
    ids = 2 + mesh.size + np.arange(count * size).reshape(count, size)
    a, b = np.triu_indices(size, 1)
    return _stream(
        _block(SOURCE, SINK, 4 * count),
        _mesh_edges(mesh, 1),
        _block(mesh[0, ::3, ::3], SINK, 1),
        _block(ids[:, a], ids[:, b], 1),
        _block(ids[:, 0], rng.choice(mesh.ravel(), count), 1),
        _block(SOURCE, ids[:, 0], WIDE),
    )


def jumps(m: int, seed: int = 0) -> Stream:
    """A long path, whose links are widened in random order. Between these edges, wide rings that
    hang between its two ends change sides, and so cross every one of its cuts."""
    rng = np.random.default_rng(seed)
    count, size = max(2, m // 44), 40
    path = np.concatenate([[SOURCE], 2 + np.arange(count), [SINK]])
    rings = 2 + count + np.arange(count * size).reshape(count, size)
    link = rng.permutation(count + 1)[1:]
    late = [_block(path[link], path[link + 1], WIDE), _block(SOURCE, rings[:, 0], WIDE)]
    return _stream(
        _block(path[:-1], path[1:], 10 * count),
        _block(rings, np.roll(rings, 1, axis=1), WIDE),
        _block(rings[:, size // 2], SINK, 1),
        np.stack(late, axis=1).reshape(-1, 3),
    )


WAKING_FAMILIES: dict[str, Callable[[int, int], Stream]] = {
    f.__name__: f for f in (beads, long_beads, necklaces, cliques, jumps)
}
