"""The edges between the neighbouring cells of a raster."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.stopping import pieces
from incflow._core.labels import MAX_EDGES
from incflow.edges import EdgeList
from incflow.graphs.raster import KeptCells, Raster, describe

# From a cell to those of its neighbours that come later, by their number in all.
_STEPS = {
    4: ((0, 1), (1, 0)),
    8: ((0, 1), (1, -1), (1, 0), (1, 1)),
    6: ((0, 0, 1), (0, 1, 0), (1, 0, 0)),
}
_WITH_NEIGHBOUR = {-1: slice(1, None), 0: slice(None), 1: slice(-1)}


def raster_edges(raster: Raster) -> EdgeList:
    """Cell by cell, the edges to its later neighbours. The weights are conductances."""
    steps, kept = _STEPS[raster.neighbours], KeptCells(raster)
    is_kept = ~np.isnan(raster.values)
    is_joined = _joined(is_kept, steps)
    if (count := int(np.count_nonzero(is_joined))) > MAX_EDGES:
        raise ValueError(f"the raster has {count} edges, and the limit is {MAX_EDGES}")
    offsets = np.array(steps) @ [math.prod(raster.shape[i + 1 :]) for i in range(is_kept.ndim)]
    lengths = np.sqrt(np.abs(steps).sum(axis=1))

    names, cells, is_kept = np.empty(is_kept.size, object), iter(kept), is_kept.ravel()
    for part in pieces(len(names)):
        names[part][is_kept[part]] = np.fromiter(cells, object, np.count_nonzero(is_kept[part]))
    u, v, weight = np.empty(count, object), np.empty(count, object), np.empty(count)
    values, done = raster.values.ravel(), 0
    for part in pieces(len(names)):
        tails, ways = np.nonzero(is_joined[part])
        tails = tails + part.start
        heads, rows = tails + offsets[ways], slice(done, done := done + len(tails))
        u[rows], v[rows] = names[tails], names[heads]
        weight[rows] = _conductances(raster, values[tails], values[heads]) / lengths[ways]
    return EdgeList(
        u, v, weight, description=describe(raster), weight_name="conductance", declared=kept,
        two_way=True,
    )  # fmt: skip


def _joined(is_kept: NDArray[np.bool_], steps: tuple[tuple[int, ...], ...]) -> NDArray[np.bool_]:
    """For each cell in order and each step, whether that is an edge."""
    is_joined = np.zeros((*is_kept.shape, len(steps)), bool)
    for way, step in enumerate(steps):
        here, there = (tuple(_WITH_NEIGHBOUR[sign * x] for x in step) for sign in (1, -1))
        is_joined[..., way][here] = is_kept[here] & is_kept[there]
    return is_joined.reshape(-1, len(steps))


def _conductances(raster: Raster, first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """Between cells with these values, one cell's width apart."""
    with np.errstate(divide="ignore", over="ignore"):
        if raster.weights != raster.average:
            first, second = 1 / first, 1 / second
        mean: NDArray[Any] = (first + second) / 2
        if np.isinf(mean).any():  # the sum may have overflowed
            mean = np.where(np.isinf(mean), first / 2 + second / 2, mean)
        return 1 / mean if raster.average == "resistance" else mean
