"""Runs the core's jobs of many minimum cuts, on all cores and with the main solver behind them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from incflow._base.stopping import checkpoint
from incflow._core.maxflow import Core
from incflow._core.pairs import Job, row_of
from incflow._streams.workers import core_count, run_tasks
from incflow.edges import EdgeList
from incflow.graphs.numbering import Ids, Numbering
from incflow.maxflow._capacities import ABSENT, Column, Encoder, check_capacities
from incflow.pairs._numbering import Group

# A local search of more steps than this, about a millisecond's worth, deserves a thread.
_QUICK_STEPS = 2**18
# With this many more for each edge, it has cost about as much as a whole solve.
_STEPS_PER_EDGE = 64


class Values(NamedTuple):
    """Bounds on some maximum flows: float64, or objects if an integer is too large for that."""

    lower: NDArray[Any]
    upper: NDArray[Any]
    is_whole: bool

    def take(self, numbers: NDArray[Any]) -> Values:
        lower = self.lower[numbers]
        is_exact = np.array_equal(self.lower, self.upper)
        return Values(lower, lower if is_exact else self.upper[numbers], self.is_whole)


class Flows:
    """The maximum flows between the vertices of one graph."""

    def __init__(self, edges: EdgeList, numbering: Numbering) -> None:
        self._count, self._u, self._v = len(numbering.labels), numbering.u, numbering.v
        encoder = Encoder(1, [])
        self._forth = encoder.column(check_capacities(edges.capacity, "capacity"), "capacity")
        self._back = Column(ABSENT)
        if (reverse := edges.reverse_capacity) is not None:
            self._back = encoder.column(check_capacities(reverse, "reverse"), "reverse")
            if all(map(np.array_equal, self._forth, self._back)):  # then a cut tree serves
                self._back = Column(ABSENT)

    def tree(self, terminals: Ids, report: Callable[[float], object]) -> tuple[Ids, Values]:
        """The edges of their cut tree from the widest down: rows of two positions, and values."""
        ends, values = self._finish(self._job(terminals, ABSENT), report)
        return ends.reshape(-1, 2), values

    def matrix(self, groups: Sequence[Group], report: Callable[[float], object]) -> Values:
        """From each of these different groups to each."""
        members = np.array([vertex for group in groups for vertex in group], np.int32)
        if len(members) > len(groups) or len(self._back.words):
            job = self._job(members, np.cumsum([len(group) for group in groups]))
            cells, values = self._finish(job, report)
            return values.take(cells.reshape(len(groups), -1))
        ends, (lower, upper, is_whole) = self.tree(members, report)
        values = Values(np.append(lower, math.inf), np.append(upper, math.inf), is_whole)
        return values.take(_narrowest_edges(ends))

    def _job(self, members: Ids, group_ends: NDArray[np.int64]) -> Job:
        forth, back = _rows(self._forth), _rows(self._back)
        return Job(self._count, self._u, self._v, forth, back, members, group_ends)

    def _finish(self, job: Job, report: Callable[[float], object]) -> tuple[Ids, Values]:
        cores = core_count()
        with ThreadPoolExecutor(cores, "incflow") as threads:
            while not job.is_finished:
                checkpoint()
                report(job.progress)
                waiting = job.advance(cores, _QUICK_STEPS)
                if waiting == 1:
                    self._fill(job, 0)
                else:
                    tasks = [functools.partial(self._fill, job, slot) for slot in range(waiting)]
                    run_tasks(tasks, threads)
        numbers, lower, upper, words = job.take_result()
        if job.is_whole and upper.max(initial=0, where=lower < math.inf) > 2**53:
            low, high = words[::2].astype(np.uint64).astype(object), words[1::2].astype(object)
            exact = high << 64 | low
            exact[lower == math.inf] = math.inf
            return numbers, Values(exact, exact, True)
        return numbers, Values(lower, upper, job.is_whole)

    def _fill(self, job: Job, slot: int) -> None:
        if not job.search(slot, _QUICK_STEPS + _STEPS_PER_EDGE * len(self._u)):
            job.supply(slot, self._solve(*job.question(slot)))

    def _solve(self, sources: Ids, sinks: Ids, is_reversed: bool) -> NDArray[np.bool_]:
        """The main solver's smallest source side, as a mask. Is empty if the flow is infinite."""
        terminals = np.concatenate([sources, sinks])
        number = np.empty(self._count, np.int32)
        order = np.concatenate([terminals, np.delete(np.arange(self._count), terminals)])
        number[order] = np.arange(self._count)
        u, v = (self._v, self._u) if is_reversed else (self._u, self._v)
        core = Core(len(sources), len(sinks), 0, None, "auto", 0, False)
        core.add_many(number[u], number[v], [*self._forth, *self._back])
        if core.lower == math.inf:
            return np.empty(0, np.bool_)
        side = core.cut()[0]
        return np.pad(side, (0, self._count - len(side)))[number]


def _rows(column: Column) -> NDArray[np.int64]:
    words, tags = column
    return np.stack([words, tags if len(tags) else np.zeros_like(words)], axis=1)


def _narrowest_edges(ends: Ids) -> Ids:
    """For each two vertices of a cut tree, the narrowest edge between them; -1 on the diagonal."""
    place, gaps = row_of(ends)
    edges = np.empty((len(place), len(place)), np.int32)
    for vertex, here in enumerate(place.tolist()):
        checkpoint()
        before = np.maximum.accumulate(gaps[:here][::-1])[::-1]
        edges[vertex] = np.concatenate([before, [-1], np.maximum.accumulate(gaps[here:])])[place]
    return edges
