"""Cuts a stream into parts of about equal work. It reads no clock, so the cuts are repeatable."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._streams.questions import PairQuestion
from incflow._streams.rows import Rows

# The cost of an arrival between connected terminals falls only a little along a stream: solves
# become rarer as the value grows, but dearer as the graph does. These are fitted to the benchmark.
_FIRST_ARRIVAL, _LAST_ARRIVAL, _DEPARTURE = 1.15, 0.85, 1.3
_SHARE_BEFORE_CONNECTION = 0.025
_LOADING_AN_EDGE = 0.065
_SCOUTING_STEPS = 64


def cut_by_work(
    question: PairQuestion, rows: Rows, leaving: NDArray[np.intp], parts: int
) -> list[int]:
    """Where each of `parts` parts begins, and where the last ends. None is empty.

    `leaving[i]` rows leave just before row i arrives. A part first loads the rows present.
    """
    count = len(rows)
    if parts == 1:
        return [0, count]
    work = np.linspace(_FIRST_ARRIVAL, _LAST_ARRIVAL, count) + _DEPARTURE * leaving
    work[: _connection(question, rows)] *= _SHARE_BEFORE_CONNECTION
    done = np.concatenate([[0], np.cumsum(work)])
    loading = _LOADING_AN_EDGE * np.concatenate([[0], np.cumsum(1 - leaving)])

    def cuts(budget: float) -> list[int]:
        ends = [0]
        for later in reversed(range(parts)):
            start = ends[-1]
            end = int(np.searchsorted(done, done[start] + budget - loading[start], "right")) - 1
            ends.append(min(max(end, start + 1), count - later))
        return ends

    too_little, enough = 0.0, float(done[-1] + loading.max()) + 1
    for _ in range(24):
        budget = (too_little + enough) / 2
        too_little, enough = (too_little, budget) if cuts(budget)[-1] == count else (budget, enough)
    return cuts(enough)


def _connection(question: PairQuestion, rows: Rows) -> int:
    """About how many rows it takes to connect the terminals. Until then a tracker hardly works."""
    step = -(-len(rows) // _SCOUTING_STEPS)
    loose = replace(question, settings=question.settings | {"eps": 0.9, "threshold": None})
    start = _touching(question, rows, step)
    if rows.reverse is not None and start < len(rows):  # along arcs, it comes later
        tracker = loose.start()
        loose.add(tracker, rows[:start], trace=False)
        for first in range(start, len(rows), step):
            loose.add(tracker, rows[first : first + step], trace=True)
            if loose.is_connected(tracker):
                break
        start = first
    return min(start + step // 2, len(rows))


def _touching(question: PairQuestion, rows: Rows, step: int) -> int:
    """The first `step` rows that put a source and a sink in one component. Vertices are numbers.

    This is union-find on whole batches, several times as quick as a tracker.
    """
    sources, sinks = (
        np.array(list(x) if isinstance(x := question.settings[role], set) else [x])
        for role in ("source", "sink")
    )
    parent = np.arange(1 + max(column.max() for column in (rows.u, rows.v, sources, sinks)))
    for first in range(0, len(rows), step):
        ends = np.stack([rows.u[first : first + step], rows.v[first : first + step]])
        while ends.size:
            ends = _roots(parent, ends)
            ends = ends.compress(ends[0] != ends[1], axis=1)
            np.minimum.at(parent, np.maximum(*ends), np.minimum(*ends))
        if np.isin(_roots(parent, sources), _roots(parent, sinks)).any():
            return first
    return len(rows)


def _roots(parent: NDArray[np.intp], vertices: NDArray[Any]) -> NDArray[np.intp]:
    """Points each vertex at its root. Chains among the vertices themselves halve in each round."""
    above: NDArray[np.intp] = parent[vertices]
    while not np.array_equal(higher := parent[above], above):
        parent[vertices] = above = higher
    return above
