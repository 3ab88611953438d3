"""Tracks many pairs of terminals over one stream of edges, in parallel."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Set, Sized
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, cast

from incflow._streams.lifetime import Lifetime
from incflow._streams.questions import PairQuestion, pair_question
from incflow._streams.recording import Recording, play
from incflow._streams.workers import check_executor, run_tasks
from incflow.graphs import edges_for
from incflow.maxflow.vertex_capacities import vertex_capacities_for
from incflow.trace import Trace


def track_pairs(
    graph: Any,
    pairs: Iterable[Any],
    *,
    problem: str = "maxflow",
    eps: float = 0.1,
    directed: bool | None = None,
    weight: Any = None,
    weights: str | None = None,
    executor: Executor | None = None,
    vertex_capacity: Any = None,
) -> list[Trace]:
    """The bounds after each edge of `graph`, for each `(source, sink)` in `pairs`, in that order.

    Parameters
    ----------
    graph, directed, weight, weights, vertex_capacity
        As for `max_flow` and `effective_resistance`. The edges are inserted in order, and those
        with an `until` leave at that time.
    problem
        "maxflow" or "resistance".
    executor
        Runs one task per pair, and is left open. By default, a thread per core. For a Dask
        cluster, pass `client.get_executor()`. The traces do not depend on the executor.

    Every pair is checked before any is started. An error or Ctrl-C cancels those not yet started,
    and stops those that run on threads.
    """
    kind = pair_question(problem)
    check_executor(executor)
    edges = edges_for(
        graph, problem, weight=weight, directed=directed, weights=weights, can_leave=True
    )
    model = kind.about(edges, source=0, sink=1, eps=eps)
    model.start()  # a bad eps is no pair's fault
    limits = vertex_capacities_for(graph, edges, vertex_capacity, problem)
    recording = Recording(edges, model, Lifetime(None), limits)
    questions = [_question(recording, index, pair) for index, pair in enumerate(pairs)]
    rows = recording.rows
    tasks = [functools.partial(play, question, rows[:0], rows) for question in questions]
    traces = run_tasks(tasks, executor)
    recording.remark_if_apart(traces)
    return [replace(trace, time=edges.time) for trace in traces]


def _question(recording: Recording, index: int, pair: Any) -> PairQuestion:
    try:
        if isinstance(pair, str | bytes | Set) or not isinstance(pair, Sized) or len(pair) != 2:
            raise ValueError("it must be a source and a sink")
        return recording.question(*cast("Any", pair))
    except (TypeError, ValueError) as error:
        raise type(error)(f"pairs[{index}] is {pair!r}: {error}") from None
