"""The resistance between many pairs, against one approx-chol factorisation and a solve for each."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import approx_chol
import numpy as np
from numpy.typing import NDArray

from bench.native import ROOT
from bench.report import Settings, require, table, timed
from bench.resistance_peer import assemble, iterate
from bench.streams import FAMILIES, Stream

EPS = 1e-9
TIMED_SOLVES = 4
TIME_TARGET, MEMORY_TARGET = 1, 400


def _ours(stream: Stream, vertices: NDArray[np.int64]) -> tuple[float, float, NDArray[np.float64]]:
    """Seconds, bytes, and the two matrices."""
    with tempfile.TemporaryDirectory() as folder:
        given, bounds = Path(folder, "input.npz"), Path(folder, "bounds.npy")
        np.savez(given, graph=stream[1:], vertices=vertices)
        command = [sys.executable, "-m", "bench.resistance_pairs_run", str(given), str(bounds)]
        seconds, peak = map(float, subprocess.check_output(command, cwd=ROOT).split())
        return seconds, peak, np.load(bounds)


def _row(name: str, m: int, count: int, *, has_target: bool = False) -> list[object]:
    stream = FAMILIES[name](m, 0)
    kept, laplacian = assemble(stream)
    places = np.random.default_rng(0).permutation(len(kept))[:count]
    seconds, peak, (lower, upper) = _ours(stream, kept[places])
    require((upper <= (1 + EPS) * lower).all(), "the bounds are too far apart")

    factoring, factor = timed(lambda: approx_chol.factorize(laplacian), budget=1)
    others = range(1, TIMED_SOLVES + 1)
    solving, values = timed(
        lambda: [iterate(laplacian, factor, places[0], places[i], EPS) for i in others], budget=1
    )
    require(np.allclose(values, upper[0, others], rtol=10 * EPS, atol=0), "approx-chol disagrees")
    peer = factoring + solving / TIMED_SOLVES * (len(places) - 1)
    row = [name, len(stream.u), len(places), seconds, peer, seconds / peer]
    per_edge = peak / len(stream.u)
    return [*row, TIME_TARGET, per_edge, MEMORY_TARGET] if has_target else [*row, "", per_edge, ""]


def run(settings: Settings) -> str:
    large, small = (10**4, 1000) if settings.quick else (10**6, 10**4)
    return table(
        [
            *("graph", "edges", "vertices listed", "incflow, s", "approx-chol, s"),
            *("ratio", "target", "bytes per edge", "target"),
        ],
        [
            _row("grid", large, 100, has_target=True),
            _row("grid", small, small // 2),
            _row("sparse", 5 * small // 2, small // 2),
        ],
    )
