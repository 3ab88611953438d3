"""The paper's two methods on streams that spoil the bound with nearly every edge."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import incflow
from bench.maxflow_peers import or_tools
from bench.report import Settings, cpu_timed, power, require, table
from bench.streams import SINK, SOURCE, Stream, beads
from bench.wakings import WAKING_FAMILIES, swapped

EPS = 0.2
GROWTH = 4

# By method: the edges of the larger stream, and the greatest exponent allowed.
TARGETS = {"newton": (200_000, 1.25), "mwu": (60_000, 1.4)}
RESISTANCE_EDGES = 20_000

Family = Callable[[int, int], Stream]
FAMILIES: dict[str, Family] = {
    "beads of 2": beads,
    "beads of 30": partial(beads, size=30),
    "beads of sqrt(m)": WAKING_FAMILIES["long_beads"],
    **{name: WAKING_FAMILIES[name] for name in ("necklaces", "cliques", "jumps")},
}


class Run(NamedTuple):
    seconds: float
    passes: int
    visits: int


def _follow(net: incflow.IncrementalMaxFlow | incflow.IncrementalResistance, stream: Stream) -> Run:
    seconds, _ = cpu_timed(lambda: net.add_edges(stream.u, stream.v, stream.capacity))
    return Run(seconds, net.stats["full_passes"], net.stats["edge_visits"])


def _flow(method: str, stream: Stream) -> Run:
    net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=EPS, method=method)
    result = _follow(net, stream)
    require((1 - EPS) * net.upper <= net.lower, "the bounds are too far apart")
    require(net.lower <= or_tools(stream) <= net.upper, "OR-Tools disagrees")
    return result


def _resistance(method: str, stream: Stream) -> Run:
    net = incflow.IncrementalResistance(SOURCE, SINK, eps=EPS, method=method)
    result = _follow(net, stream)
    lower, upper = incflow.verify(net.certificate())
    require(upper <= (1 + EPS) * lower, "the bounds are too far apart")
    return result


def _growth(track: Callable[[Stream], Run], family: Family, edges: int) -> list[float]:
    """The larger run's seconds and passes, and the exponents of its visits and of its time."""
    small, large = (family(m, 0) for m in (edges // GROWTH, edges))
    scale = len(large.u) / len(small.u)
    rows = []
    for a, b in (track(small), track(large)), (track(swapped(small)), track(swapped(large))):
        visits, seconds = b.visits / max(a.visits, 1), b.seconds / a.seconds
        rows.append([b.seconds, b.passes, power(visits, scale), power(seconds, scale)])
    return [max(column) for column in zip(*rows, strict=True)]


def run(settings: Settings) -> str:
    shrink = 25 if settings.quick else 1
    _flow("mwu", beads(100))  # The first call imports modules.
    flows, resistances = [], []
    for method, (most_edges, target) in TARGETS.items():
        edges = most_edges // shrink
        for name, family in FAMILIES.items():
            row = _growth(partial(_flow, method), family, edges)
            flows.append([method, name, edges, *row, target, "yes" if row[-1] <= target else "no"])
        edges = RESISTANCE_EDGES // shrink
        for name in "beads of 2", "cliques", "jumps":
            row = _growth(partial(_resistance, method), FAMILIES[name], edges)
            resistances.append([method, name, edges, *row])
    header = ["Method", "Stream", "Edges", "Seconds", "Full passes"]
    header += ["Exponent of visits", "Exponent of time"]
    parts = [
        f"Maximum flow. Exponents are over a growth by {GROWTH} up to the edges shown:",
        table([*header, "At most", "Met"], flows),
        "Resistance:",
        table(header, resistances),
    ]
    return "\n\n".join(parts)
