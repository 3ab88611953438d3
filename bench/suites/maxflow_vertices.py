"""Streams in which every vertex but the terminals has a capacity."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import NDArray

import incflow
from bench.maxflow_peers import or_tools
from bench.report import Settings, require, table, timed
from bench.streams import FAMILIES, SINK, SOURCE, Stream


def _split(stream: Stream, limits: NDArray[np.int64]) -> Stream:
    """One-way edges. Flow enters vertex x there, and leaves from n + x."""
    n, u, v, capacity = stream
    leave = np.arange(n) + n * (np.arange(n) > SINK)
    inner = np.arange(SINK + 1, n)
    tails, heads = np.r_[leave[u], leave[v], inner], np.r_[v, u, leave[inner]]
    return Stream(2 * n, tails, heads, np.r_[capacity, capacity, limits[inner]])


def _row(stream: Stream) -> list[object]:
    n, u, v, capacity = stream
    limits = np.bincount(np.r_[u, v], np.r_[capacity, capacity], n).astype(np.int64) // 4
    by_label = dict(enumerate(limits[SINK + 1 :].tolist(), SINK + 1))
    unit, value = timed(functools.partial(or_tools, _split(stream, limits), directed=True))
    graph = u, v, capacity
    once, net = timed(lambda: incflow.max_flow(graph, SOURCE, SINK, vertex_capacity=by_label))
    start = functools.partial(incflow.IncrementalMaxFlow, SOURCE, SINK, vertex_capacity=by_label)
    seconds, trace = timed(lambda: start().add_edges(*graph))
    require(trace.lower[-1] <= net.value == value <= trace.upper[-1], "OR-Tools disagrees")
    listing, loads = timed(net.vertex_table)
    require(loads["flow"][0] == value, "the source sends another amount")
    return [unit, once / unit, seconds / unit, listing]


def run(settings: Settings) -> str:
    size = 3_000 if settings.quick else 100_000
    rows = [[name, *_row(FAMILIES[name](size, 0))] for name in ("grid", "cube", "sparse")]
    columns = ["`max_flow`, in solves", "eps = 0.1, in solves", "`vertex_table()`, s"]
    return table([f"Stream, {size:,} edges", "One OR-Tools solve, s", *columns], rows)
