"""The bounds along a stream that is known in full, computed in parts side by side."""

from __future__ import annotations

import functools
import itertools
import numbers
from concurrent.futures import Executor
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._streams.balance import cut_by_work
from incflow._streams.lifetime import Lifetime
from incflow._streams.questions import pair_question
from incflow._streams.recording import Recording, play
from incflow._streams.workers import check_executor, core_count, run_tasks
from incflow.graphs import edges_for
from incflow.maxflow.vertex_capacities import vertex_capacities_for
from incflow.trace import Trace, join_traces

_LEAST_DEFAULT_PART = 2000


def replay(
    graph: Any,
    source: Any,
    sink: Any,
    *,
    problem: str = "maxflow",
    eps: float = 0.1,
    threshold: Any = None,
    window: float | timedelta | np.timedelta64 | str | None = None,
    directed: bool | None = None,
    weight: Any = None,
    weights: str | None = None,
    vertex_capacity: Any = None,
    parts: int | None = None,
    executor: Executor | None = None,
) -> Trace:
    """The bounds after each edge of `graph`, in order, computed on many cores.

    Parameters
    ----------
    graph, source, sink, directed, weight, weights, vertex_capacity
        As for `max_flow` and `effective_resistance`. Edges with an `until` leave at that time.
    problem
        "maxflow" or "resistance".
    eps, threshold
        As for the trackers. The trace has `reached_at`, and `fell_at` and `fell_time` if a
        departure later undid that.
    window
        An edge that arrives at time t leaves at t + window, before any that arrives then. It is a
        number in the times' own unit, a timedelta, or text such as "150d", "12h" or "30min". The
        last two take numeric times as Unix times. Without times, it counts edges.
    parts
        How many stretches of the stream run side by side, each as one task. By default one per
        core of this machine, and fewer for a short stream.
    executor
        Runs the tasks, and is left open. By default, a thread per core. For a Dask cluster, pass
        `client.get_executor()`. For the same `parts`, the result does not depend on it.

    Returns
    -------
    An entry per arrival, after the departures due by then. While no edge leaves, a flow's `lower`
    never falls and a resistance's `upper` never rises.

    Examples
    --------
    >>> arcs = ["s", "a", "s", "s"], ["a", "t", "t", "a"], [3, 2, 4, 1]
    >>> replay(arcs, "s", "t", eps=0, window=3).lower.tolist()
    [0, 2, 6, 5]
    """
    kind, lifetime = pair_question(problem), Lifetime(window)
    check_executor(executor)
    _check_parts(parts)
    edges = edges_for(
        graph, problem, weight=weight, directed=directed, weights=weights, can_leave=True
    )
    limits = vertex_capacities_for(graph, edges, vertex_capacity, problem)
    recording = Recording(edges, kind.about(edges, eps=eps, threshold=threshold), lifetime, limits)
    question, rows = recording.question(source, sink), recording.rows
    wanted = min(core_count(), len(rows) // _LEAST_DEFAULT_PART) if parts is None else int(parts)
    cuts = cut_by_work(question, rows, recording.leaving, max(min(wanted, len(rows)), 1))
    tasks = [
        functools.partial(play, question, recording.present_before(start), rows[start:end])
        for start, end in itertools.pairwise(cuts)
    ]
    trace = _joined(run_tasks(tasks, executor), edges.time)
    _mend_seams(trace, cuts[1:-1], recording.leaving, rises=question.rises)
    recording.remark_if_apart([trace])
    return trace


def _check_parts(parts: Any) -> None:
    if parts is not None and (isinstance(parts, bool) or not isinstance(parts, numbers.Integral)):
        raise TypeError(f"parts is {parts!r}: it must be an integer")
    if parts is not None and int(parts) < 1:
        raise ValueError(f"parts is {parts!r}: it must be at least 1")


def _joined(parts: list[Trace], time: NDArray[Any] | None) -> Trace:
    """Each part knows only its own crossings of the threshold."""
    reached = next((part for part in parts if part.reached_at is not None), parts[0])
    fell = next((part for part in parts if part.fell_at is not None), parts[0])
    return replace(
        join_traces(parts, time),
        reached_at=reached.reached_at,
        fell_at=fell.fell_at,
        fell_time=fell.fell_time,
    )


def _mend_seams(trace: Trace, seams: list[int], leaving: NDArray[np.intp], *, rises: bool) -> None:
    """The flow at the end of one part stays valid in the next, until an edge leaves."""
    bounds, better = (trace.lower, np.maximum) if rises else (trace.upper, np.minimum)
    departures = np.append(np.flatnonzero(leaving), len(trace))
    for seam, end in itertools.pairwise([*seams, len(trace)]):
        stretch = bounds[seam : min(end, departures[np.searchsorted(departures, seam)])]
        better(stretch, bounds[seam - 1 : seam], out=stretch)
