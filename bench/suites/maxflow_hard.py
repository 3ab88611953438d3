"""Streams that aim at the repair rules. A quadratic one would show an exponent of 2."""

from __future__ import annotations

import incflow
from bench.hard_streams import HARD_FAMILIES
from bench.maxflow_runs import track
from bench.report import Settings, power, require, table

TARGETS = dict.fromkeys(["dumbbell", "growing", "adversary"], 1.4)


def run(settings: Settings) -> str:
    small, large = (2_000, 6_000) if settings.quick else (40_000, 400_000)
    rows = []
    for name, family in HARD_FAMILIES.items():
        streams = family(small, 0), family(large, 0)
        row: list[object] = [name, " ".join((family.__doc__ or "").split())]
        (before, _), (after, trace) = (track(stream, 0.1) for stream in streams)
        value, _ = incflow.verify(incflow.max_flow(streams[1][1:], 0, 1).certificate())
        require(trace.lower[-1] <= value <= trace.upper[-1], "the proven optimum disagrees")
        row += [after, power(after / before, large / small), TARGETS.get(name, "")]
        rows.append([*row, track(streams[0], 0.01)[0] / before])
    columns = [
        f"eps = 0.1, {large:,} edges, s",
        "Exponent",
        "Target",
        f"eps = 0.01 over 0.1, {small:,} edges",
    ]
    return table(["Stream", "What it is", *columns], rows)
