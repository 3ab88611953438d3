"""The matrix of effective resistances between vertices and regions."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._core import resistance as core
from incflow._streams.workers import core_count, run_tasks
from incflow.edges import EdgeList
from incflow.graphs.numbering import Numbering
from incflow.pairs._numbering import Group
from incflow.resistance._checks import check_weights

Bounds: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64]]


class Resistances:
    """The effective resistances between the vertices of one graph, to within `eps`."""

    def __init__(self, edges: EdgeList, numbering: Numbering, eps: float) -> None:
        self._count, self._u, self._v = len(numbering.labels), numbering.u, numbering.v
        self._eps = eps
        self._is_resistance = edges.meaning == "resistance"
        if self._is_resistance:
            self._weight = check_weights(edges.weight, "resistance")
        else:
            self._weight = check_weights(edges.conductance, "conductance")

    def matrix(self, groups: Sequence[Group], report: Callable[[float], object]) -> Bounds:
        """A region is at one potential only in its own pairs, so each makes another network."""
        points = [i for i, group in enumerate(groups) if len(group) == 1]
        regions = [i for i, group in enumerate(groups) if len(group) > 1]
        pairs = list(itertools.combinations(regions, 2))
        total = max(1, len(points) * (1 + len(regions)) + 2 * len(pairs))

        def with_points(others: list[int], calls_before: int) -> Bounds:
            def progress(done: int, solves: int) -> None:
                report(len(points) * (calls_before + done / max(solves, 1)) / total)

            return self._solve([groups[i] for i in others + points], progress)

        if not regions:
            return with_points([], 0)
        bounds = np.zeros((2, len(groups), len(groups)))
        if points:
            bounds[np.ix_([0, 1], points, points)] = with_points([], 0)
            for calls, region in enumerate(regions, 1):
                rows = [matrix[0, 1:] for matrix in with_points([region], calls)]
                bounds[:, region, points] = bounds[:, points, region] = rows
        cores = core_count()
        for start in range(0, len(pairs), cores):
            report(1 - 2 * (len(pairs) - start) / total)
            batch = pairs[start : start + cores]
            tasks = [functools.partial(self._solve, [groups[i], groups[j]]) for i, j in batch]
            for (i, j), (lower, upper) in zip(batch, run_tasks(tasks, None), strict=True):
                bounds[:, i, j] = bounds[:, j, i] = lower[0, 1], upper[0, 1]
        return bounds[0], bounds[1]

    def _solve(
        self, groups: Sequence[Group], progress: Callable[[int, int], object] | None = None
    ) -> Bounds:
        """With every one of these groups shorted."""
        u, v, weight = self._u, self._v, self._weight
        if shorts := [(group[0], other) for group in groups for other in group[1:]]:
            tails, heads = np.array(shorts, np.int32).T
            u, v = np.concatenate([u, tails]), np.concatenate([v, heads])
            weight = np.append(weight, np.full(len(shorts), 0 if self._is_resistance else math.inf))
        terminals = np.array([group[0] for group in groups], np.int32)
        return core.pairwise(
            self._count, u, v, weight, self._is_resistance, terminals, self._eps, progress
        )
