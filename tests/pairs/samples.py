"""Small graphs with every kind of capacity, and the ways in which a job can be run."""

import math
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

import numpy as np
from hypothesis import strategies as st

import incflow
from incflow.pairs import _flows

KINDS = [
    [1],
    [0, 1, 2, 3, 5, 8, 13, 40],
    [1, 2, 7, math.inf],
    [1, 2**53 + 1, 2**62, 2**63 - 1],
    [0.0, 0.1, 0.3, 1.5, 2, math.inf],
    [1e-20, 0.1, 3.0, 1e20],
    [1e-100, 0.1, 3.0, 1e100, math.inf],
    [5e-324, 1e-300, 1.0, 1.7e308],
    [Decimal("0.1"), Decimal("0.25"), Fraction(1, 3), 1],
]


@st.composite
def graphs(draw, *, directed=False, most=7):
    """The count of vertices, and `(u, v, capacity)` rows with loops and parallel edges."""
    count, kind = draw(st.integers(2, most)), draw(st.sampled_from(KINDS))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = rng.integers(1, count * (4 if directed else 3))
    rows = rng.integers([count, count, len(kind)], size=(size, 3)).tolist()
    return count, [(u, v, kind[i]) for u, v, i in rows]


def columns(rows):
    return tuple(list(column) for column in zip(*rows, strict=True))


def clustered(seed, count=60):
    """Nested cuts: edges join near numbers, and capacities span three orders of magnitude."""
    rng = np.random.default_rng(seed)
    u = rng.integers(count, size=3 * count)
    v = (u + rng.geometric(0.3, len(u))) % count
    return u, v, (10 ** rng.uniform(0, 3, len(u))).astype(int)


@contextmanager
def running(cores, solver="local"):
    """Every cut counts as costly, and "main" leaves each to the main solver."""
    steps = {"local": 10**9, "main": 0}[solver]
    with patch.multiple(_flows, core_count=lambda: cores, _QUICK_STEPS=-1, _STEPS_PER_EDGE=steps):
        yield


@contextmanager
def jobs():
    """The core's jobs that run within the block, for their counters."""
    made, make = [], _flows.Job

    def record(*arguments):
        made.append(make(*arguments))
        return made[-1]

    with patch.object(_flows, "Job", record):
        yield made


def stored_results():
    """What tests/fixtures/pairs-1.pickle holds."""
    graph = ["a", "b", "c", "c"], ["b", "c", "a", "d"], [3, 2, 4, 1]
    return incflow.cut_tree(graph), incflow.pairwise(graph, ["a", {"b", "c"}, "d"], directed=True)
