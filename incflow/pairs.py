"""Tracks many pairs of terminals over one stream of edges, in parallel."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Callable, Iterable, Set, Sized
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from typing import Any, cast

from incflow._base.columns import number_column
from incflow.edges import EdgeList
from incflow.graphs import as_edges, check_vertex
from incflow.maxflow import IncrementalMaxFlow
from incflow.resistance import IncrementalResistance
from incflow.trace import Trace, join_traces

_PROBLEMS = {
    "maxflow": (IncrementalMaxFlow, "capacity"),
    "resistance": (IncrementalResistance, "conductance"),
}
# Ctrl-C reaches only the main thread, so the others look for it after each batch of this size.
_BATCH = 4096


def track_pairs(
    graph: Any,
    pairs: Iterable[Any],
    *,
    problem: str = "maxflow",
    eps: float = 0.1,
    executor: Executor | None = None,
) -> list[Trace]:
    """The bounds after each edge of `graph`, for each `(source, sink)` in `pairs`, in that order.

    Parameters
    ----------
    graph
        Anything that `max_flow` takes. Its edges are inserted in order.
    problem
        "maxflow", where weights are capacities, or "resistance", where they are conductances.
    executor
        Runs one task per pair, and is left open. By default, a thread per core. For a Dask
        cluster, pass `client.get_executor()`. The traces do not depend on the executor.

    Every pair is checked before any is started. An error or Ctrl-C cancels those not yet started.
    """
    if not isinstance(problem, str) or problem not in _PROBLEMS:
        raise ValueError(f"problem is {problem!r}: it must be 'maxflow' or 'resistance'")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor is {executor!r}: it must be a concurrent.futures.Executor")
    tracker, meaning = _PROBLEMS[problem]
    make = functools.partial(tracker, eps=eps)
    make(0, 1)  # a bad eps is no pair's fault
    edges = as_edges(graph, meaning)
    number_column(edges.weight, meaning, exact=True, infinite=True)
    starts = _starters(make, pairs, edges)
    if executor is not None:
        return _gather(executor, [functools.partial(_track, start, edges) for start in starts])
    stop = threading.Event()
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        try:
            return _gather(threads, [functools.partial(_track, s, edges, stop) for s in starts])
        finally:
            stop.set()


def _starters(
    make: Callable[..., Any], pairs: Iterable[Any], edges: EdgeList
) -> list[Callable[[], Any]]:
    """For each pair, a picklable function that makes its tracker."""
    named = {*edges.u.tolist(), *edges.v.tolist()}
    starts: list[Callable[[], Any]] = []
    for index, pair in enumerate(pairs):
        try:
            if isinstance(pair, str | bytes | Set) or not isinstance(pair, Sized) or len(pair) != 2:
                raise ValueError("it must be a source and a sink")
            starts.append(functools.partial(make, *cast("Any", pair)))
            for label in starts[-1]().vertices():
                if label not in named:  # it may still be a vertex without edges
                    check_vertex(edges, label, "a terminal")
        except (TypeError, ValueError) as error:
            raise type(error)(f"pairs[{index}] is {pair!r}: {error}") from None
    return starts


def _gather(executor: Executor, tasks: list[functools.partial[Trace]]) -> list[Trace]:
    futures = []
    try:
        for task in tasks:
            futures.append(executor.submit(task))
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise


def _track(start: Callable[[], Any], edges: EdgeList, stop: threading.Event | None = None) -> Trace:
    tracker, parts = start(), []
    for first in range(0, max(len(edges), 1), _BATCH):
        if stop is not None and stop.is_set():
            raise CancelledError
        rows = slice(first, first + _BATCH)
        parts.append(tracker.add_edges(edges.u[rows], edges.v[rows], edges.weight[rows]))
    return join_traces(parts, edges.time)
