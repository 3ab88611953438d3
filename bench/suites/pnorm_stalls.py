"""How often `pnorm_flow` gives up on small random problems with p up to 4096."""

from __future__ import annotations

import incflow
from bench.pnorm_problems import KINDS, small_problem
from bench.report import Settings, require, table

_VERIFY_EVERY = 50


def _row(kind: str, count: int) -> list[object]:
    stalls = steps = 0
    for seed in range(count):
        graph, demand, options = small_problem(kind, seed)
        try:
            result = incflow.pnorm_flow(graph, demand, **options)
        except incflow.ToleranceError:
            stalls += 1
            continue
        steps += result.stats["refinement_steps"]
        require(result.upper - result.lower <= 1e-6 * abs(result.upper), "the gap is too wide")
        if seed % _VERIFY_EVERY == 0:
            incflow.verify(result.certificate())
    rate = 10_000 * stalls / count
    return [KINDS[kind], count, steps / (count - stalls), stalls, rate, "under 1"]


def run(settings: Settings) -> str:
    count = 200 if settings.quick else 4_000
    header = ["Problems", "Count", "Mean steps", "`ToleranceError`", "In 10,000", "Target"]
    return table(header, (_row(kind, count) for kind in KINDS))
