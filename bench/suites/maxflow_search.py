"""The worst streams that a seeded search finds for each method."""

from __future__ import annotations

from bench.report import Settings, table
from bench.search import exponent, search

CLIMBS = {"auto": 8, "cut": 4, "newton": 4, "mwu": 2}


def run(settings: Settings) -> str:
    rows = []
    for method, climbs in CLIMBS.items():
        found = search(method, 1, 0, (100, 5)) if settings.quick else search(method, climbs, 0)
        _, small, large = max(found, key=lambda winner: exponent(*winner[1:]))
        visits = (work.visits / work.edges for work in (small, large))
        rows.append([f'`"{method}"`', small.edges, large.edges, *visits, exponent(small, large)])
    columns = ["Edges", "Scaled up", "Visits per edge", "Scaled up", "Exponent"]
    return table(["Method", *columns], rows)
