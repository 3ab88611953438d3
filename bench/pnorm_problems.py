"""Small random p-norm problems in which about half the edges have r = 0."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

EXPONENTS = (2, 3, 4, 8, 16, 32, 64, 200.5, 256, 1024, 4096)
KINDS = {
    "equal": "r is 0 or 1, every capacity 1000, and 10 units flow",
    "round": "r is 0 or 1, and capacities are 10, 20 or 50",
    "spread": "r and w span 2 orders, a quarter of w is 0, and every vertex has a demand",
    "costs": "as spread, with g from -1 to 1",
    "tolls": "as round, with g = 1 on a fifth of the edges",
}


class Problem(NamedTuple):
    graph: tuple[NDArray[np.int64], NDArray[np.int64]]
    demand: dict[int, float]
    options: dict[str, Any]  # Those of `pnorm_flow`.


def small_problem(kind: str, seed: int) -> Problem:
    """A connected multigraph of 3 to 10 vertices."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    n = int(rng.integers(3, 11))
    m = n - 1 + int(rng.integers(2 * n))
    u, v = rng.integers(n, size=(2, m))
    u[: n - 1] = np.arange(1, n)
    v[: n - 1] = rng.integers(u[: n - 1])
    demand = {0: -10.0, n - 1: 10.0}
    g, r, w = np.zeros(m), rng.integers(2, size=m).astype(float), np.full(m, 1e-3)
    if kind in ("round", "tolls"):
        w = 1 / rng.choice([10, 20, 50], m)
        g += (rng.random(m) < 0.2) * (kind == "tolls")
    elif kind != "equal":
        amounts = rng.normal(size=n) * 10 ** rng.uniform(-2, 2)
        demand = dict(enumerate((amounts - amounts.mean()).tolist()))
        r *= 10 ** rng.uniform(-1, 1, m)
        w = 10 ** (rng.uniform(-1, 1, m) + rng.uniform(-1.5, 1.5)) * (rng.random(m) > 0.25)
    if kind == "costs":
        g = rng.uniform(-1, 1, m)
        w[(r == 0) & (w == 0)] = 1
    return Problem((u, v), demand, {"p": float(rng.choice(EXPONENTS)), "g": g, "r": r, "w": w})
