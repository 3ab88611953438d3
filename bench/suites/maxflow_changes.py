"""Maximum flow after every change of a capacity, in static OR-Tools solves of the whole graph."""

from __future__ import annotations

import functools

import numpy as np

import incflow
from bench.changes import KINDS, Changes
from bench.maxflow_peers import or_tools
from bench.report import Settings, require, table, timed
from bench.streams import FAMILIES, SINK, SOURCE

EPS = 0.1
TARGET = 30


def run(settings: Settings) -> str:
    rows = []
    for name in ("grid", "cube", "sparse"):
        stream = FAMILIES[name](4000 if settings.quick else 10**5, 0)
        unit, _ = timed(functools.partial(or_tools, stream))
        rows.append([name, unit, *(_seconds(kind(stream, 0)) / unit for kind in KINDS.values())])
    kinds = [f"`{kind}`, in solves (target {TARGET})" for kind in KINDS]
    return table(["Graph", "One OR-Tools solve, s", *kinds], rows)


def _seconds(changes: Changes) -> float:
    """Includes the solve of the starting graph. OR-Tools checks the bounds at four places."""
    start, edges, capacities = changes

    def track() -> incflow.Trace:
        net = incflow.max_flow(start[1:], SOURCE, SINK, eps=EPS)
        return net.set_capacities(edges, capacities)

    seconds, trace = timed(track)
    require((trace.lower >= (1 - EPS) * trace.upper).all(), "the bounds are too far apart")
    held = start.capacity.copy()
    for part in np.array_split(np.arange(len(edges)), 4):
        held[edges[part]] = capacities[part]
        value = or_tools(start._replace(capacity=held))
        require(trace.lower[part[-1]] <= value <= trace.upper[part[-1]], "OR-Tools disagrees")
    return seconds
