"""The default method on chains of beads, where each late edge moves the minimum cut."""

from __future__ import annotations

import math

from bench.maxflow_runs import track
from bench.report import Settings, power, require, table
from bench.streams import beads
from bench.wakings import swapped

TARGET = 1.25


def run(settings: Settings) -> str:
    sizes = (2_000, 8_000) if settings.quick else (25_000, 200_000)
    rows = []
    for length in (2, 16, None):
        for end in ("source", "sink"):
            seconds = []
            for m in sizes:
                stream = beads(m, 0, length or math.isqrt(m))
                spent, trace = track(swapped(stream) if end == "sink" else stream, 0.1)
                require(trace.lower[-1] == trace.upper[-1] == 1, "the value must stay 1")
                seconds.append(spent)
            growth = power(seconds[1] / seconds[0], sizes[1] / sizes[0])
            rows.append([length or "sqrt(m)", end, *seconds, growth, TARGET])
    times = [f"{m:,} edges, s" for m in sizes]
    return table(["Vertices in a bead", "From the", *times, "Exponent", "Target"], rows)
