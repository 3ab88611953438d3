"""The size of a certificate, and the time to load and verify it beside the time to solve."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import incflow
from bench.report import Settings, require, table, timed
from bench.streams import SINK, SOURCE, grid

_DEMAND = {SOURCE: -1, SINK: 1}
_TARGETS = {"p = 7.5, with g and r": "at most 5"}
_SOLVERS: dict[str, Callable[[Any], Any]] = {
    "maximum flow": lambda graph: incflow.max_flow(graph, SOURCE, SINK),
    "resistance": lambda graph: incflow.effective_resistance(graph, SOURCE, SINK),
    "p = 4": lambda graph: incflow.pnorm_flow(graph, _DEMAND, p=4),
    "p = 200": lambda graph: incflow.pnorm_flow(graph, _DEMAND, p=200, rtol=1e-3),
    "p = 7.5, with g and r": lambda graph: incflow.pnorm_flow(
        graph, {SOURCE: -1e4, SINK: 1e4}, p=7.5, g=0.01, r=0.02
    ),
}


def _row(name: str, edges: int, path: Path) -> list[object]:
    _, *graph = grid(edges)
    solving, result = timed(functools.partial(_SOLVERS[name], tuple(graph)))
    result.certificate().save(path)
    checking, (lower, upper) = timed(lambda: incflow.verify(incflow.Certificate.load(path)))
    require(result.lower <= lower <= upper <= result.upper, f"{name}: the bounds do not nest")
    size = path.stat().st_size / result.num_edges
    return [
        name,
        result.num_edges,
        size,
        solving,
        checking,
        checking / solving,
        _TARGETS.get(name, ""),
    ]


def run(settings: Settings) -> str:
    """Each problem on `grid`; the first two also at ten times the size."""
    edges = 1000 if settings.quick else 100_000
    cases = [(name, edges) for name in _SOLVERS] + [(x, 10 * edges) for x in list(_SOLVERS)[:2]]
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(*case, Path(folder, "proof")) for case in cases]
    header = ["Problem", "Edges", "Bytes per edge", "Solve (s)", "Load and verify (s)", "Ratio"]
    return table([*header, "Target"], rows)
