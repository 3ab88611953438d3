"""The six streams with twice the edges, each one-way in a random direction."""

from __future__ import annotations

import functools

from bench.hard_streams import oriented
from bench.maxflow_peers import or_tools
from bench.maxflow_runs import track
from bench.report import Settings, require, table, timed
from bench.streams import FAMILIES


def run(settings: Settings) -> str:
    size = 6_000 if settings.quick else 200_000
    rows = []
    for name, family in FAMILIES.items():
        stream = oriented(family(size, 0))
        unit, value = timed(functools.partial(or_tools, stream, directed=True))
        seconds, trace = track(stream, 0.1, directed=True)
        require(trace.lower[-1] <= value <= trace.upper[-1], "OR-Tools disagrees")
        rows.append([name, value, unit, seconds / unit, 20 if name == "layers" else 10])
    columns = ["Maximum flow", "One OR-Tools solve, s", "eps = 0.1, in solves", "Target"]
    return table([f"Stream, {size:,} arcs", *columns], rows)
