"""Whole maximum-flow streams, in static OR-Tools solves of their final graphs."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from bench.maxflow_runs import in_static_solves
from bench.report import Settings, table
from bench.streams import FAMILIES

EPSILONS = 0.1, 0.01
TARGET = 3  # At the first eps.
LAYERS_TARGET = 6


def run(settings: Settings) -> str:
    sizes = [3_000, 10_000] if settings.quick else [10**4, 10**5, 10**6]
    results = {
        name: [
            in_static_solves(family(size, 0), *EPSILONS[: 1 if size == sizes[-1] else 2])
            for size in sizes
        ]
        for name, family in FAMILIES.items()
    }
    _plot(sizes, results, settings.folder / "maxflow_scaling.png")
    rows = [
        [
            name,
            size,
            unit,
            first,
            LAYERS_TARGET if name == "layers" else TARGET,
            rest[0] if rest else "",
        ]
        for name, runs in results.items()
        for size, (unit, (first, *rest)) in zip(sizes[-2:], runs[-2:], strict=True)
    ]
    goals = ["eps = 0.1, in solves", "Target", "eps = 0.01, in solves"]
    return table(["Stream", "Edges", "One OR-Tools solve, s", *goals], rows)


def _plot(
    sizes: list[int], results: dict[str, list[tuple[float, list[float]]]], path: Path
) -> None:
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    per_edge, *panels = figure.subplots(1, 3, sharex=True)
    for name, runs in results.items():
        seconds = [unit * ratios[0] for unit, ratios in runs]
        per_edge.loglog(sizes, [1e6 * s / m for s, m in zip(seconds, sizes, strict=True)], "o-")
        for i, panel in enumerate(panels):
            solves = [ratios[i] for _, ratios in runs if i < len(ratios)]
            panel.plot(sizes[: len(solves)], solves, "o-", label=name)
    per_edge.set(title="Time per edge, eps = 0.1", xlabel="edges", ylabel="microseconds")
    panels[0].axhline(TARGET, color="gray", linestyle="--", label="target")
    panels[0].axhline(LAYERS_TARGET, color="gray", linestyle=":", label="target for layers")
    for panel, eps in zip(panels, EPSILONS, strict=True):
        panel.set(title=f"Whole stream, eps = {eps}", xlabel="edges", ylabel="OR-Tools solves")
        panel.set_ylim(bottom=0)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=100)
