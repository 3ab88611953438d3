"""The unit of the resistance suites: one static solve by the approx-chol package."""

from __future__ import annotations

import math
from typing import Any

import approx_chol
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

import incflow
from bench.report import require, timed
from bench.streams import SINK, SOURCE, Stream


def assemble(stream: Stream) -> tuple[NDArray[np.intp], Any]:
    """The vertices of the source's component, in order, and its Laplacian."""
    half = sp.coo_array((stream.capacity * 1.0, (stream.u, stream.v)), (stream.n, stream.n)).tocsr()
    adjacency = half + half.T
    adjacency.eliminate_zeros()
    component = connected_components(adjacency)[1]
    kept = np.flatnonzero(component == component[SOURCE])
    adjacency = adjacency[kept][:, kept]
    return kept, sp.csr_matrix(sp.diags_array(adjacency.sum(axis=1)) - adjacency)


def iterate(laplacian: Any, factor: Any, source: int, sink: int, residual: float) -> float:
    """The resistance between two of its rows."""
    demand = np.zeros(laplacian.shape[0])
    demand[[source, sink]] = 1, -1
    x, failed = cg(laplacian, demand, rtol=residual, M=factor, maxiter=500)
    require(not failed, "approx-chol did not converge")
    return float(x[source] - x[sink])


def static_solve(stream: Stream, repeats: int = 3) -> tuple[float, float]:
    """The time to factor the assembled Laplacian and iterate to a residual of 1e-6, and R."""
    kept, laplacian = assemble(stream)
    if SINK not in kept:
        return 0, math.inf

    def solve() -> float:
        return iterate(laplacian, approx_chol.factorize(laplacian), SOURCE, SINK, 1e-6)

    return timed(solve, repeats, budget=1)


def check_value(net: incflow.IncrementalResistance, value: float) -> None:
    require(net.lower * (1 - 1e-4) <= value <= net.upper * (1 + 1e-4), "approx-chol disagrees")
