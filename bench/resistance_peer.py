"""The unit of the resistance suites: one static solve by the approx-chol package."""

from __future__ import annotations

import math

import approx_chol
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

import incflow
from bench.report import require, timed
from bench.streams import SINK, SOURCE, Stream


def static_solve(stream: Stream, repeats: int = 3) -> tuple[float, float]:
    """The time to factor the assembled Laplacian and iterate to a residual of 1e-6, and R."""
    half = sp.coo_array((stream.capacity * 1.0, (stream.u, stream.v)), (stream.n, stream.n)).tocsr()
    adjacency = half + half.T
    adjacency.eliminate_zeros()
    component = connected_components(adjacency)[1]
    if component[SOURCE] != component[SINK]:
        return 0, math.inf
    kept = np.flatnonzero(component == component[SOURCE])
    adjacency = adjacency[kept][:, kept]
    laplacian = sp.csr_matrix(sp.diags_array(adjacency.sum(axis=1)) - adjacency)
    demand = np.zeros(len(kept))
    demand[[SOURCE, SINK]] = 1, -1

    def solve() -> float:
        factor = approx_chol.factorize(laplacian)
        x, failed = cg(laplacian, demand, rtol=1e-6, M=factor, maxiter=500)
        require(not failed, "approx-chol did not converge")
        return float(x[SOURCE] - x[SINK])

    return timed(solve, repeats, budget=1)


def check_value(net: incflow.IncrementalResistance, value: float) -> None:
    require(net.lower * (1 - 1e-4) <= value <= net.upper * (1 + 1e-4), "approx-chol disagrees")
