"""`replay` beside `add_edges`: on two cores, and part by part for more workers."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

import incflow
from bench.maxflow_runs import track
from bench.report import Settings, require, table, timed
from bench.streams import FAMILIES, SINK, SOURCE, Stream

EPS, TARGET = 0.1, 0.65
WORKERS = (2, 4, 8, 16)
_LONG = 10  # A stream that takes more seconds runs once.


class _Metered(ThreadPoolExecutor):
    """Two threads, which note the CPU time of each task."""

    def __init__(self) -> None:
        super().__init__(2)
        self.seconds: list[float] = []

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        def measured() -> Any:
            start = time.thread_time()
            result = task(*args, **kwargs)
            self.seconds.append(time.thread_time() - start)
            return result

        return super().submit(measured)


def _replay(stream: Stream, parts: int, alone: incflow.Trace) -> tuple[float, float]:
    """The wall time on two threads, and the CPU time of the caller plus the longest part."""
    graph, start = (stream.u, stream.v, stream.capacity), time.thread_time()
    with _Metered() as threads:
        wall, trace = timed(
            lambda: incflow.replay(graph, SOURCE, SINK, eps=EPS, parts=parts, executor=threads),
            repeats=1,
        )
    caller = time.thread_time() - start
    require(np.all((trace.lower <= alone.upper) & (alone.lower <= trace.upper)), "they disagree")
    require((trace.lower >= (1 - EPS) * trace.upper).all(), "the bounds are too far apart")
    require((np.diff(trace.lower) >= 0).all(), "the flow falls")
    return wall, caller + max(threads.seconds)


def run(settings: Settings) -> str:
    incflow.replay(([SOURCE], [SINK]), SOURCE, SINK)  # so that no run pays for imports
    rows = []
    for name in "grid", "cube", "layers":
        stream = FAMILIES[name](10_000 if settings.quick else 300_000, 0)
        (seconds, alone), on_two = track(stream, EPS), []
        # The two sides of the target take turns, and each counts with its least time.
        for _ in range(2 if seconds < _LONG else 0):
            on_two.append(_replay(stream, 2, alone))
            seconds = min(seconds, track(stream, EPS)[0])
        runs = [_replay(stream, parts, alone) for parts in WORKERS]
        runs[0] = min([runs[0], *on_two])
        shares = [runs[0][0], *(longest for _, longest in runs)]
        rows.append([name, seconds, *(f"{share / seconds:.0%}" for share in shares)])
    header = ["Stream", "`add_edges`, s", f"Two cores, wall time (target {TARGET:.0%})"]
    return table([*header, *(f"{count} parts" for count in WORKERS)], rows)
