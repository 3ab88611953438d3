"""Timed and checked runs of the maximum-flow tracker, alone and beside its peers."""

from __future__ import annotations

import numpy as np

import incflow
from bench.maxflow_peers import or_tools, pymaxflow_incremental
from bench.report import require, timed
from bench.streams import SINK, SOURCE, Stream


def track(stream: Stream, eps: float, *, directed: bool = False) -> tuple[float, incflow.Trace]:
    """The time for bounds after every edge, and those bounds."""

    def run() -> incflow.Trace:
        net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=eps, directed=directed)
        return net.add_edges(stream.u, stream.v, stream.capacity)

    seconds, trace = timed(run)
    require((trace.lower >= (1 - eps) * trace.upper).all(), "the bounds are too far apart")
    return seconds, trace


def in_static_solves(stream: Stream, *epsilons: float) -> tuple[float, list[float]]:
    """The time of one OR-Tools solve, and that of the whole stream at each eps in such solves."""
    unit, value = timed(lambda: or_tools(stream))
    ratios = []
    for eps in epsilons:
        seconds, trace = track(stream, eps)
        require(trace.lower[-1] <= value <= trace.upper[-1], "OR-Tools disagrees")
        ratios.append(seconds / unit)
    return unit, ratios


def beside_pymaxflow(stream: Stream, patience: float) -> list[object]:
    """PyMaxflow's time and that of its calls alone, then at eps = 0 and at 0.1 our time and the
    speed-up over its time without those calls. They are timed with every capacity at 0.

    If PyMaxflow is not done after `patience` seconds, its time and the speed-ups are lower bounds.
    """
    theirs, values = timed(lambda: pymaxflow_incremental(stream, patience))
    mark = "" if len(values) == len(stream.u) else "over "
    done = len(values)
    idle = Stream(stream.n, stream.u[:done], stream.v[:done], np.zeros(done, np.int64))
    calls, _ = timed(lambda: pymaxflow_incremental(idle, patience))
    row: list[object] = [f"{mark}{theirs:.3g}", calls]
    for eps in (0, 0.1):
        ours, trace = track(stream, eps)
        lower, upper = trace.lower[:done], trace.upper[:done]
        require(np.all((lower <= values) & (values <= upper)), "PyMaxflow disagrees")
        row += [ours, f"{mark}{max(theirs - calls, 0) / ours:.1f}"]
    return row


PYMAXFLOW_COLUMNS = [
    "PyMaxflow, s",
    "Its calls alone, s",
    "eps = 0, s",
    "times faster, without its calls",
    "eps = 0.1, s",
    "times faster, without its calls",
]
