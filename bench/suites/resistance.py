"""Whole resistance streams, in static solves of the final graph by the approx-chol package."""

from __future__ import annotations

import incflow
from bench.report import Settings, require, table, timed
from bench.resistance_peer import check_value, static_solve
from bench.resistance_streams import HARD_FAMILIES
from bench.streams import FAMILIES, SINK, SOURCE, Stream

EPS = 0.1
TARGET = 8


def _track(stream: Stream, value: float, eps: float, method: str = "auto") -> tuple[float, int]:
    """The time for bounds after every edge, and the number of Laplacian solves in it."""

    def run() -> incflow.IncrementalResistance:
        net = incflow.IncrementalResistance(SOURCE, SINK, eps=eps, method=method)
        trace = net.add_edges(stream.u, stream.v, stream.capacity)
        require((trace.upper <= (1 + eps) * trace.lower).all(), "the bounds are too far apart")
        return net

    seconds, net = timed(run, budget=1)
    check_value(net, value)
    return seconds, net.stats["laplacian_solves"]


def _main_row(name: str, m: int) -> list[object]:
    stream = FAMILIES[name](m, 0)
    unit, value = static_solve(stream)
    seconds, solves = _track(stream, value, EPS)
    once, net = timed(lambda: incflow.effective_resistance(stream[1:], SOURCE, SINK), budget=1)
    check_value(net, value)
    return [name, len(stream.u), unit, seconds, seconds / unit, TARGET, solves, once / unit]


def _settings_row(name: str, m: int) -> list[object]:
    stream = FAMILIES[name](m, 0)
    unit, value = static_solve(stream)
    runs = [(EPS, "auto"), (0.01, "auto"), (0.001, "auto"), (EPS, "newton")]
    return [name, len(stream.u), *(_track(stream, value, *run)[0] / unit for run in runs)]


def _hard_row(name: str, m: int) -> list[object]:
    per_edge = []
    for size in (m // 10, m):
        stream = HARD_FAMILIES[name](size, 0)
        unit, value = static_solve(stream)
        seconds, solves = _track(stream, value, EPS)
        per_edge.append(seconds / len(stream.u))
    return [name, len(stream.u), seconds, seconds / unit, solves, per_edge[1] / per_edge[0]]


def run(settings: Settings) -> str:
    names = ["grid", "cube", "sparse", "layers"]
    small, large = (4000, 10_000) if settings.quick else (10**5, 10**6)
    main = table(
        [
            *("stream", "edges", "static solve, s", "stream at eps = 0.1, s", "in static solves"),
            *("target", "own solves", "one-shot at 1e-9, in static solves"),
        ],
        (_main_row(name, m) for m in (small, large) for name in names),
    )
    other = table(
        ["stream", "edges", "eps = 0.1", "eps = 0.01", "eps = 0.001", '"newton", eps = 0.1'],
        (_settings_row(name, small // 5) for name in names),
    )
    hard = table(
        [
            *("stream", "edges", "stream at eps = 0.1, s", "in static solves", "own solves"),
            "time per edge, against a tenth of the size",
        ],
        (_hard_row(name, small) for name in HARD_FAMILIES),
    )
    return (
        f"{main}\n\nOther settings, in static solves:\n\n{other}\n\n"
        f"Streams that aim at the repairs:\n\n{hard}"
    )
