"""Resistance after every change, in static solves of the whole graph by the approx-chol package."""

from __future__ import annotations

import functools

import numpy as np

import incflow
from bench.changes import KINDS
from bench.report import Settings, require, table, timed
from bench.resistance_peer import check_value, static_solve
from bench.streams import FAMILIES, SINK, SOURCE, Stream

EPS = 0.1
TARGET = 60


def _row(name: str, stream: Stream, kind: str, unit: float) -> list[object]:
    """Off the clock, the bounds are checked after each third of the changes."""
    start, edge, capacity = KINDS[kind](stream, 0)
    net = incflow.IncrementalResistance(SOURCE, SINK, eps=EPS)
    net.add_edges(start.u, start.v, start.capacity, trace=False)
    before, weight, seconds = net.stats, start.capacity.copy(), 0.0
    for part in np.array_split(np.arange(len(edge)), 3):
        change = functools.partial(net.set_conductances, edge[part], capacity[part])
        spent, trace = timed(change, repeats=1)
        seconds += spent
        require((trace.upper <= (1 + EPS) * trace.lower).all(), "the bounds are too far apart")
        weight[edge[part]] = capacity[part]
        check_value(net, static_solve(start._replace(capacity=weight), repeats=1)[1])
    work = {counter: count - before[counter] for counter, count in net.stats.items()}
    return [
        *(name, kind, len(edge), unit, seconds, seconds / unit, TARGET),
        *(work["laplacian_solves"], work["edge_visits"] / len(edge)),
    ]


def run(settings: Settings) -> str:
    rows = []
    for name in ("grid", "cube", "sparse"):
        stream = FAMILIES[name](4000 if settings.quick else 10**5, 0)
        unit = static_solve(stream)[0]
        rows += [_row(name, stream, kind, unit) for kind in KINDS]
    return table(
        [
            *("graph", "kind", "changes", "static solve, s", "changes at eps = 0.1, s"),
            *("in static solves", "target", "own solves", "edge visits per change"),
        ],
        rows,
    )
