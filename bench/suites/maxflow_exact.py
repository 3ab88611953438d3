"""The six streams beside PyMaxflow, which is exact after every edge."""

from __future__ import annotations

from bench.maxflow_runs import PYMAXFLOW_COLUMNS, beside_pymaxflow
from bench.report import Settings, table
from bench.streams import FAMILIES


def run(settings: Settings) -> str:
    size = 3_000 if settings.quick else 10**5
    rows = [[name, *beside_pymaxflow(family(size, 0), 10)] for name, family in FAMILIES.items()]
    return table([f"Stream, {size:,} edges", *PYMAXFLOW_COLUMNS], rows)
