"""The worst streams that a seeded search finds for each method."""

from __future__ import annotations

from bench.report import Settings, table
from bench.search import EFFORT, count_work, exponent, search

CLIMBS = {"auto": 8, "cut": 4, "newton": 4, "mwu": 2}


def run(settings: Settings) -> str:
    rows = []
    for method, climbs in CLIMBS.items():
        effort = (100, 5) if settings.quick else EFFORT[method]
        found = search(method, 1 if settings.quick else climbs, 0, effort)
        # Where a size needs next to no work, the step to the next says nothing of growth.
        recipe, *works = max(found, key=lambda x: (x[1].visits >= x[1].edges, exponent(*x[1:])))
        works += [count_work(recipe(factor * effort[0]), method) for factor in (64, 256)]
        cells = (f"{work.visits / work.edges:,.0f} at {work.edges:,}" for work in works)
        rows.append([f'`"{method}"`', *cells, exponent(works[0], works[-1])])
    columns = ["Visits per edge, at so many edges", "4 times", "16 times", "64 times", "Exponent"]
    return table(["Method", *columns], rows)
