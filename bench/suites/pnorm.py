"""p-norm flow: beside CVXPY, at scale, along a stream, and as the detector of maximum flow."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import gmpy2
import numpy as np

import incflow
from bench.pnorm_peer import least_norm
from bench.report import Settings, power, require, table, timed
from bench.streams import FAMILIES, SINK, SOURCE, Stream, beads
from incflow.pnorm import IncrementalPNormFlow, PNormFlow, pnorm_flow

Rows = Iterator[list[object]]

UNIT = {SOURCE: -1.0, SINK: 1.0}
_EPS = 0.1


def _solve(stream: Stream, p: float) -> PNormFlow:
    result = pnorm_flow(stream[1:], UNIT, p=p)
    require(result.upper - result.lower <= 1e-6 * result.upper, "the gap is too wide")
    return result


def _beside_cvxpy(m: int) -> Rows:
    for family, p in ("grid", 4), ("grid", 32), ("sparse", 4):
        stream = FAMILIES[family](m, 0)
        ours, result = timed(partial(_solve, stream, p), repeats=9)
        peer = partial(least_norm, stream.u, stream.v, 1 / stream.capacity, UNIT, p)
        theirs, norm = timed(peer, repeats=2)
        require(abs(gmpy2.root(result.value, p) / norm - 1) < 1e-3, "CVXPY disagrees")
        incflow.verify(result.certificate())
        yield [family, p, result.stats["laplacian_solves"], 1000 * ours, theirs, theirs / ours]


def _at_scale(m: int) -> Rows:
    for family, edges, p in ("grid", m // 10, 200), ("sparse", m // 10, 32), ("grid", m, 4):
        seconds, result = timed(partial(_solve, FAMILIES[family](edges, 0), p), repeats=1)
        checked, _ = timed(partial(incflow.verify, result.certificate()), repeats=1)
        yield [family, result.num_edges, p, result.stats["laplacian_solves"], seconds, checked]


def _follow(stream: Stream) -> tuple[float, list[object]]:
    """The time to keep the bounds within eps, and a row about that."""
    net = IncrementalPNormFlow(UNIT, p=4, eps=_EPS)
    insert = partial(net.add_edges, stream.u, stream.v, w=1 / stream.capacity)
    seconds, trace = timed(insert, repeats=1)
    static, final = timed(partial(_solve, stream, 4))
    require(bool((trace.upper <= (1 + _EPS) * trace.lower).all()), "the gap is too wide")
    require(net.lower <= final.upper and final.lower <= net.upper, "a bound is wrong")
    incflow.verify(net.certificate())
    gains = -np.diff(np.log(trace.upper[trace.upper < math.inf])) / math.log1p(_EPS)
    counts = [round(gains.clip(max=1).sum()), int(np.count_nonzero(gains))]
    return seconds, [*counts, net.stats["refinement_steps"], seconds, seconds / static]


def _within_eps(m: int) -> Rows:
    for family, make in {**FAMILIES, "beads": beads}.items():
        (before, small), (seconds, row) = _follow(make(m // 10, 0)), _follow(make(m, 0))
        yield [family, small[0], *row, power(seconds / before, 10), "1.3"]


def _streams(m: int) -> Rows:
    for family, make in FAMILIES.items():
        stream = make(m, 0)
        static, final = timed(partial(_solve, stream, 8), repeats=1)
        threshold = 1.01 * final.upper
        net = IncrementalPNormFlow(UNIT, p=8, threshold=threshold)
        insert = partial(net.add_edges, stream.u, stream.v, w=1 / stream.capacity)
        seconds, _ = timed(insert, repeats=1)
        require(final.lower <= net.upper <= threshold * (1 + 1e-6), "the threshold was missed")
        work = [net.stats[name] for name in ("local_repairs", "laplacian_solves")]
        yield [family, net.reached_at, *work, seconds, seconds / static]


def _maximum_flow(m: int, eps: float = 0.1) -> Rows:
    for family, make in FAMILIES.items():
        edges = make(m, 0)[1:]
        net = incflow.IncrementalMaxFlow(SOURCE, SINK, eps=eps, method="newton")
        seconds, _ = timed(partial(net.add_edges, *edges), repeats=1)
        exact = incflow.max_flow(edges, SOURCE, SINK).value
        require((1 - eps) * net.upper <= net.lower <= exact <= net.upper, "a bound is wrong")
        allowed = math.floor(3 + 2 * math.log(exact) / eps)
        require(net.stats["exact_solves"] <= allowed, "there were too many exact solves")
        yield [family, net.stats["exact_solves"], allowed, net.stats["laplacian_solves"], seconds]


def run(settings: Settings) -> str:
    m = 500 if settings.quick else 10_000
    followed = 5_000 if settings.quick else 40_000
    solves = "Laplacian solves"
    parts = [
        f"`pnorm_flow` on {m:,} edges at `rtol=1e-6`, beside CVXPY with Clarabel:",
        table(["Graph", "p", solves, "incflow, ms", "CVXPY, s", "Speed-up"], _beside_cvxpy(m)),
        "Larger graphs, and the exact check:",
        table(["Graph", "Edges", "p", solves, "Solve, s", "`verify`, s"], _at_scale(100 * m)),
        f"The bounds after each of {followed:,} edges, at p = 4 and `eps={_EPS}`. Falls are those "
        "of the energy by a factor `1 + eps`; an edge that brings more counts once. Growth is the "
        "time's exponent from a tenth the size:",
        table(
            [
                *("Stream", "Falls at a tenth", "Falls", "Solves", "Refinement steps", "Seconds"),
                *("In one-shot solves", "Growth", "Target"),
            ],
            _within_eps(followed),
        ),
        f"Streams of {10 * m:,} edges at p = 8, with the threshold 1% above the final optimum:",
        table(
            ["Stream", "Reached at", "Repairs", solves, "Seconds", "In one-shot solves"],
            _streams(10 * m),
        ),
        f'Maximum flow with `method="newton"` on {2 * m:,} edges at `eps=0.1`:',
        table(
            ["Stream", "Exact solves", "3 + 2 ln(value) / eps", solves, "Seconds"],
            _maximum_flow(2 * m),
        ),
    ]
    return "\n\n".join(parts)
