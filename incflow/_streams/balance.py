"""Cuts a stream into parts of about equal work. It reads no clock, so the cuts are repeatable."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from incflow._streams.questions import PairQuestion
from incflow._streams.rows import Rows

# In units of one arrival or departure between connected terminals. These cost about the same all
# along a stream: solves become dearer as the graph grows, and rarer as the value does.
_BEFORE_CONNECTION = 0.025
_LOADING_AN_EDGE = 0.05
_SCOUTING_STEPS = 256


def cut_by_work(
    question: PairQuestion, rows: Rows, leaving: NDArray[np.intp], parts: int
) -> list[int]:
    """Where each of `parts` parts begins, and where the last ends. None is empty.

    `leaving[i]` rows leave just before row i arrives. A part first loads the rows present.
    """
    count = len(rows)
    if parts == 1:
        return [0, count]
    work = 1.0 + leaving
    work[: _connection(question, rows)] *= _BEFORE_CONNECTION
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
    loose = replace(question, settings=question.settings | {"eps": 0.9, "threshold": None})
    tracker, step = loose.start(), max(len(rows) // _SCOUTING_STEPS, 16)
    for first in range(0, len(rows), step):
        loose.add(tracker, rows[first : first + step], trace=True)
        if loose.is_connected(tracker):
            return first
    return len(rows)
