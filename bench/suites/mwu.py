"""The paper's whole stack: how its work grows with the edges, with 1 / eps and with the depth."""

from __future__ import annotations

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import incflow
from bench.maxflow_peers import or_tools
from bench.native import run_program
from bench.pnorm_peer import least_norm
from bench.report import Settings, cpu_timed, require, table, timed
from bench.streams import SINK, SOURCE, Stream, decoy, grid

UNIT = {SOURCE: -1.0, SINK: 1.0}
P, RTOL, EPS = 32, 1e-2, 0.2
ONE_SOLVE = f"`pnorm_flow`, grid, p = {P}"
GRID, DECOY = "Maximum flow, grid", "Maximum flow, decoy"
SIZES = {
    ONE_SOLVE: [10**3, 10**4, 4 * 10**4],
    GRID: [10**4, 10**5, 2 * 10**5],
    DECOY: [10**4, 10**5, 10**6],
}
QUICK_SIZES = [250, 500, 1000]
COLUMNS = ["Seconds", "Steps", "Cycles per edge", "Updates per edge"]


class Run(NamedTuple):
    seconds: float
    steps: int
    cycles: float
    updates: float


Line = tuple[Sequence[float], Sequence[Run]]


def _run(stream: Stream, seconds: float, stats: Mapping[str, int]) -> Run:
    require(stats["laplacian_solves"] == 0, "a Laplacian system was solved")
    updates = stats["length_updates"] + stats["forest_updates"] + stats["spanner_updates"]
    edges = len(stream.u)
    return Run(seconds, stats["refinement_steps"], stats["cycles"] / edges, updates / edges)


def _solve(stream: Stream) -> Run:
    solve = partial(incflow.pnorm_flow, stream[1:], UNIT, p=P, rtol=RTOL, method="mwu")
    seconds, found = cpu_timed(solve)
    lower, upper = incflow.verify(found.certificate())
    require(upper - lower <= RTOL * upper, "the bounds are too far apart")
    return _run(stream, seconds, found.stats)


def _track(stream: Stream, eps: float = EPS) -> Run:
    def follow() -> incflow.IncrementalMaxFlow:
        net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=eps, method="mwu")
        trace = net.add_edges(stream.u, stream.v, stream.capacity)
        require((trace.lower >= (1 - eps) * trace.upper).all(), "the bounds are too far apart")
        return net

    seconds, net = cpu_timed(follow)
    require(net.lower <= or_tools(stream) <= net.upper, "OR-Tools disagrees")
    require(net.stats["exact_solves"] <= 3 + 2 * math.log(net.value) / eps, "too many solves")
    return _run(stream, seconds, net.stats)


def _job(name: str, edges: int) -> Run:
    if name == ONE_SOLVE:
        return _solve(grid(edges, 0))
    return _track((grid if name == GRID else decoy)(edges, 0))


def _shapes(stream: Stream, shapes: Sequence[tuple[int, int]]) -> list[Run]:
    """One solve for each (depth, chains)."""
    exact = incflow.pnorm_flow(stream[1:], UNIT, p=P)
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        np.savetxt(path, np.stack(stream[1:], axis=1), fmt="%d")
        for shape in shapes:
            report = json.loads(run_program("mwu_bench", path, P, RTOL, *shape))
            agree = 2 ** report["lower"] <= exact.upper and exact.lower <= 2 ** report["upper"]
            require(agree, "the Newton solver disagrees")
            runs.append(_run(stream, report["seconds"], report))
    return runs


def _command(*words: object) -> Any:
    line = [sys.executable, "-m", "incflow", *map(str, words), "--json"]
    return json.loads(subprocess.run(line, capture_output=True, check=True, text=True).stdout)


def _messages(settings: Settings) -> str:
    """The command on a public stream, whose maximum flow is 1272."""
    file = settings.data / "CollegeMsg.txt.gz"
    if not file.exists():
        return f"{file.name} was not at hand."
    options = "--source 323 --sink 9 --columns 1,2 --time 3 --method mwu"
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        proof, trace = Path(folder) / "proof", Path(folder) / "trace.csv"
        for name, more in ("At the end", []), ("After every edge (`--trace`)", ["--trace", trace]):
            words = ["maxflow", file, *options.split(), "--certificate", proof, *more]
            seconds, found = timed(partial(_command, *words), repeats=1)
            proven = _command("verify", proof)
            require(found["lower"] <= proven["lower"] <= 1272, "the lower bound is wrong")
            require(found["upper"] >= proven["upper"] >= 1272, "the upper bound is wrong")
            rows.append([name, found["edges"], found["lower"], found["upper"], seconds])
    caption = f"`incflow maxflow {file.name} {options}`, with a certificate that `verify` accepts:"
    return f"{caption}\n\n" + table(["Bounds", "Edges", "Lower", "Upper", "Seconds"], rows)


def _exponents(xs: Sequence[float], runs: Sequence[Run]) -> list[float]:
    """For each column, the slope of a straight line through the logarithms."""
    return [float(slope) for slope in np.polyfit(np.log(xs), np.log(runs), 1)[0]]


def _targets(sizes: Mapping[str, Sequence[int]], scaling: Mapping[str, Sequence[Run]]) -> str:
    edges = sizes[ONE_SOLVE][1]
    stream = grid(edges, 0)
    clarabel, _ = cpu_timed(lambda: least_norm(stream.u, stream.v, 1 / stream.capacity, UNIT, P))
    ratio = scaling[ONE_SOLVE][1].seconds / clarabel
    goals = [(f"{ONE_SOLVE}, {edges:,} edges: time over Clarabel's", ratio, 10.0)]
    edges = sizes[GRID][1]
    static = min(cpu_timed(partial(or_tools, grid(edges, 0)))[0] for _ in range(3))
    ratio = scaling[GRID][1].seconds / static
    goals.append((f"{GRID}, {edges:,} edges: time in OR-Tools solves", ratio, 250.0))
    for name, runs in scaling.items():
        span = f"{sizes[name][0]:,} to {sizes[name][-1]:,} edges"
        goals.append((f"{name}, {span}: exponent of time", _exponents(sizes[name], runs)[0], 1.35))
    rows = [[*goal, "yes" if goal[1] <= goal[2] else "no"] for goal in goals]
    return table(["Target", "Measured", "At most", "Met"], rows)


def _plot(rows: Mapping[str, Mapping[str, Line]], path: Path) -> None:
    """One row of panels for each variable, with the fitted exponents in the legends."""
    figure = Figure(figsize=(11, 3 * len(rows)), layout="constrained")
    for panels, (variable, lines) in zip(figure.subplots(len(rows), 3), rows.items(), strict=True):
        for panel, column in zip(panels, (0, 2, 3), strict=True):
            for name, (xs, runs) in lines.items():
                fit = f" (exponent {_exponents(xs, runs)[column]:.2f})" if xs[0] > 0 else ""
                label = name.replace("`", "") + fit
                panel.plot(xs, [each[column] for each in runs], "o-", label=label)
            ticks = sorted({x for xs, _ in lines.values() for x in xs})
            scale = "log" if ticks[0] > 0 else "linear"
            panel.set(xlabel=variable, ylabel=COLUMNS[column], xscale=scale, yscale=scale)
            if len(ticks) <= 4:
                panel.set_xticks([], minor=True)
                panel.set_xticks(ticks, [f"{x:,g}" for x in ticks])
            panel.legend(fontsize=7, loc="lower right")
    figure.savefig(path, dpi=100)


def run(settings: Settings) -> str:
    _solve(grid(100, 0))  # The first calls import modules.
    _track(grid(100, 0))
    sizes = dict.fromkeys(SIZES, QUICK_SIZES) if settings.quick else SIZES
    with ProcessPoolExecutor(2) as pool:  # The largest runs take minutes.
        largest = list(pool.map(_job, sizes, [edges[-1] for edges in sizes.values()]))
    scaling = {
        name: [*(_job(name, m) for m in edges[:-1]), last]
        for (name, edges), last in zip(sizes.items(), largest, strict=True)
    }

    small = 3 * sizes[ONE_SOLVE][0]
    stream = grid(small, 0)
    inverses = [2.5, 5, 10, 20]
    by_eps = [_track(stream, 1 / inverse) for inverse in inverses]
    depths, counts = [0, 1, 2, 3], [1, 2, 4]
    by_shape = {count: _shapes(stream, [(depth, count) for depth in depths]) for count in counts}

    panels: dict[str, Mapping[str, Line]] = {
        "edges": {name: (sizes[name], runs) for name, runs in scaling.items()},
        "1 / eps": {GRID: (inverses, by_eps)},
        "depth": {f"chains = {count}": (depths, runs) for count, runs in by_shape.items()},
    }
    _plot(panels, settings.folder / "mwu_scaling.png")
    size_rows = [
        [name, size, *each]
        for name, runs in scaling.items()
        for size, each in zip(sizes[name], runs, strict=True)
    ]
    eps_rows = [[1 / inverse, *each] for inverse, each in zip(inverses, by_eps, strict=True)]
    shape_rows = [[depth, count, *by_shape[count][depth]] for depth in depths for count in counts]
    parts = [
        _targets(sizes, scaling),
        _messages(settings),
        f"By size, at rtol = {RTOL} and eps = {EPS}:",
        table(["Work", "Edges", *COLUMNS], size_rows),
        f"By eps, for maximum flow on a grid of {small:,} edges:",
        table(["eps", *COLUMNS], eps_rows),
        f"By the shape of the chains, for one solve at p = {P} on that grid:",
        table(["Depth", "Chains", *COLUMNS], shape_rows),
    ]
    return "\n\n".join(parts)
