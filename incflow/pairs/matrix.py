"""The maximum flow or the effective resistance between every two of some vertices."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from incflow._base.columns import to_list
from incflow._streams.questions import pair_question
from incflow.edges import EdgeList
from incflow.errors import ToleranceError
from incflow.graphs import edges_for, remark_on_labels
from incflow.graphs.labels import label_array
from incflow.graphs.numbering import Numbering, number_ends
from incflow.maxflow import IncrementalMaxFlow
from incflow.pairs._flows import Flows
from incflow.pairs._numbering import Group, declared_vertices, number_all, number_entries
from incflow.pairs._resistances import Resistances
from incflow.pairs._stored import Stored
from incflow.resistance._checks import check_eps

MOST_VERTICES = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Pairwise(Stored):
    """`lower[i, j] <= optimum <= upper[i, j]`, from `vertices[i]` to `vertices[j]`.

    Attributes
    ----------
    vertices
        The entries as the graph spells them, or the keys of a mapping.
    lower, upper
        Read-only float64 matrices. They hold Python numbers if an integer flow passes 2**53.
    problem
        "maxflow" or "resistance".
    directed
        Whether the flows follow arcs. If not, the matrices are symmetric.
    is_whole
        Whether the finite cells are flows of integer capacities, and so exact integers.
    """

    vertices: list[Any]
    lower: NDArray[Any]
    upper: NDArray[Any]
    problem: str = "maxflow"
    directed: bool = False
    is_whole: bool = False

    def __repr__(self) -> str:
        count = len(self.vertices)
        return f"<Pairwise {pair_question(self.problem).quantity}, {count} by {count}>"

    @property
    def value(self) -> NDArray[Any]:
        """As for one pair: `lower` of a maximum flow, and `upper` of a resistance."""
        return self.lower if self.problem == "maxflow" else self.upper

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns `source`, `sink`, `lower` and `upper`, for a pandas or Polars frame.

        There is a row for each pair of entries, and if `directed`, for each way.
        """
        is_listed = ~(np.eye if self.directed else np.tri)(len(self.vertices), dtype=bool)
        names, (rows, columns) = label_array(self.vertices), np.nonzero(is_listed)
        lower, upper = self.lower[is_listed], self.upper[is_listed]
        if self.is_whole and upper.max(initial=0) < 2**63:
            lower, upper = lower.astype(np.int64), upper.astype(np.int64)
        return {"source": names[rows], "sink": names[columns], "lower": lower, "upper": upper}


def pairwise(
    graph: Any,
    vertices: Iterable[Any] | None = None,
    *,
    problem: str = "maxflow",
    eps: float | None = None,
    directed: bool | None = None,
    weight: Any = None,
    weights: Literal["conductance", "resistance"] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Pairwise:
    """What `max_flow` or `effective_resistance` gives for every two of `vertices`, on all cores.

    Entries that are not connected have flow 0 and resistance inf. Those that share a vertex have
    flow inf and resistance 0.

    Parameters
    ----------
    graph, directed, weight, weights
        As for `max_flow` and `effective_resistance`.
    vertices
        Up to 10,000 entries, or a mapping from names to entries; by default all vertices. An entry
        is a vertex, or a `set` that counts as one terminal in its own pairs.
    problem
        "maxflow" or "resistance".
    eps
        Keeps `upper <= (1 + eps) * lower` for a resistance; 1e-9 by default. If that is out of
        reach, the `ToleranceError` holds the two matrices. Maximum flows are always exact.
    progress
        Called as `progress(done, total)` on this thread. `total` is the number of pairs, and
        `done` an estimate that rises to it. An exception from it stops the work.

    Examples
    --------
    >>> pairwise((["a", "b"], ["b", "c"], [3, 2]), ["a", "b", "c"]).lower.tolist()
    [[inf, 3.0, 2.0], [3.0, inf, 2.0], [2.0, 2.0, inf]]
    """
    is_flow = pair_question(problem).rises
    if is_flow:
        IncrementalMaxFlow(0, 1, eps=0 if eps is None else eps)  # checks it
    tolerance = 0 if is_flow else check_eps(1e-9 if eps is None else eps)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress is {progress!r}: it must be a function of done and total")
    keys, entries = (None, None) if vertices is None else _entries(vertices)
    edges = edges_for(graph, problem, weight=weight, directed=directed, weights=weights)
    numbering, names, groups = _number(edges, entries)
    names = names if keys is None else keys

    places: dict[Group, int] = {}
    spread = [places.setdefault(group, len(places)) for group in groups]
    meter = _Meter(progress, len(groups) * (len(groups) - 1) // (1 if edges.directed else 2))
    solver = Flows(edges, numbering) if is_flow else Resistances(edges, numbering, tolerance)
    lower, upper, is_whole = np.empty((0, 0)), np.empty((0, 0)), False
    if groups and isinstance(solver, Flows):
        lower, upper, is_whole = solver.matrix(list(places), meter.report)
    elif groups and isinstance(solver, Resistances):
        lower, upper = solver.matrix(list(places), meter.report)
    if len(places) < len(groups):
        lower, upper = lower[np.ix_(spread, spread)], upper[np.ix_(spread, spread)]
    meter.finish()

    if not is_flow:
        _check_tolerance(lower, upper, tolerance, names)
    if (upper == 0 if is_flow else lower == math.inf).any():
        remark_on_labels(numbering.labels.all())
    return Pairwise(names, lower, upper, problem, edges.directed, is_whole)


def _entries(vertices: Any) -> tuple[list[Any] | None, dict[str, Any]]:
    """A mapping's keys, and each entry under the name that a message gives it."""
    if isinstance(vertices, str | bytes) or not np.iterable(vertices):
        raise TypeError(f"vertices is {vertices!r}: give a list of vertices, or None for all")
    if hasattr(type(vertices), "columns"):  # a pandas frame would yield its columns' names
        raise TypeError("vertices is a table: give the one column that holds them")
    if isinstance(vertices, np.ndarray) and vertices.ndim == 1:
        vertices = to_list(vertices[: MOST_VERTICES + 1])
    listed = list(itertools.islice(vertices, MOST_VERTICES + 1))
    _check_size(len(listed), "vertices has")
    if isinstance(vertices, Mapping) and not isinstance(vertices, Set):  # NetworkX's nodes are both
        entries = {f"vertices[{key!r}]": vertices[key] for key in listed}
        if len(entries) < len(listed):
            entries = {f"vertices[{i}]": vertices[key] for i, key in enumerate(listed)}
        return listed, entries
    if isinstance(vertices, set | frozenset):  # whose own order may change between processes
        listed.sort(key=repr)
        with suppress(TypeError):
            listed = sorted(listed)
    return None, {f"vertices[{i}]": entry for i, entry in enumerate(listed)}


def _number(
    edges: EdgeList, entries: dict[str, Any] | None
) -> tuple[Numbering, list[Any], list[Group]]:
    if entries is not None:
        numbering = number_ends(edges)
        return numbering, *number_entries(edges, numbering.labels, entries)
    _check_size(len(declared_vertices(edges)), "the graph has")
    numbering = number_all(edges)
    count = len(numbering.labels)
    _check_size(count, "the graph has")
    return numbering, numbering.labels.names(np.arange(count)), [(i,) for i in range(count)]


def _check_size(count: int, subject: str) -> None:
    if count > MOST_VERTICES:
        raise ValueError(
            f"{subject} more than {MOST_VERTICES:,} vertices, which is the limit of a matrix: list "
            "fewer (for the command, with --vertex or --vertices), or for the maximum flows of an "
            "undirected graph, use cut_tree"
        )


def _check_tolerance(
    lower: NDArray[Any], upper: NDArray[Any], eps: float, names: list[Any]
) -> None:
    for i, (low, high) in enumerate(zip(lower, upper, strict=True)):
        with np.errstate(over="ignore"):
            wide = np.flatnonzero(high > (1 + eps) * low)
        for j in wide[:1]:
            raise ToleranceError(
                f"eps={eps!r} is out of reach in double precision: the resistance between "
                f"{names[i]!r} and {names[j]!r} lies in [{low[j]}, {high[j]}]",
                lower,
                upper,
            )


class _Meter:
    """Turns shares of the work into calls of `progress`, whose `done` never falls."""

    def __init__(self, progress: Callable[[int, int], object] | None, total: int) -> None:
        self._progress, self._total, self._done = progress, total, 0

    def report(self, share: float) -> None:
        self._done = max(self._done, min(int(share * self._total), self._total - 1))
        if self._progress is not None:
            self._progress(self._done, self._total)

    def finish(self) -> None:
        if self._progress is not None:
            self._progress(self._total, self._total)
