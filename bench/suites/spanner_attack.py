"""DynamicSpanner against an adversary that always removes the busiest edge."""

from __future__ import annotations

import json
from typing import Any

from bench.native import run_program
from bench.report import Settings, require, table

FAMILIES = ("bundle", "core", "hubs", "sparse", "dense")
CAPS = ("default", "fixed")


def measure(family: str, edges: int, cap: str) -> dict[str, Any]:
    """The means per removal, and the largest size of H. The program audits the spanner."""
    result = json.loads(run_program("spanner_bench", family, edges, cap))
    require(result["updated"]["edges"] == edges - edges // 2, f"edges of {family} went astray")
    return {**result["attack"], "kept": result["peak"]["kept"]}


def proven_reroutings(edges: int) -> int:
    """The bound for the default cap, per removal: 3 m / 2 earnings, m first paths and 32 unpaid."""
    return 3 * edges.bit_length() + 2 + 32


def _row(family: str, edges: int) -> list[object]:
    results = [measure(family, edges, cap) for cap in CAPS]
    bound = proven_reroutings(edges)
    require(results[0]["rerouted"] <= bound, f"the spanner rerouted too much of {family}")
    cells = [
        f"{1e6 * r['seconds']:.0f} / {r['work']:.0f} / {r['rerouted']:.0f} / {r['kept']:,}"
        for r in results
    ]
    return [family, edges, bound, *cells]


def run(settings: Settings) -> str:
    sizes = (10**3, 4 * 10**3) if settings.quick else (10**3, 10**4, 10**5)
    rows = [_row(family, edges) for family in FAMILIES for edges in sizes]
    header = ["Graph", "Edges", "Bound on paths", "Default `max_load`", "The same value, given"]
    return (
        "Means per removal as µs / work / paths rerouted, then the largest size of H:\n\n"
        f"{table(header, rows)}"
    )
