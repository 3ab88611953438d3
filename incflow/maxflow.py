"""The maximum flow of an undirected network, kept current while edges arrive."""

from __future__ import annotations

from collections.abc import Hashable, Set
from typing import Any, Literal, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_label, check_method, check_seed, exact_number, real_number
from incflow._base.columns import number_column
from incflow._capacities import from_words, to_dyadic, to_word, to_words
from incflow._core import maxflow as core
from incflow._core.labels import Labels
from incflow._tracker import Tracker, settled
from incflow.certificate import MaxFlowCertificate
from incflow.graphs import as_edges, check_vertex, edge_table
from incflow.trace import Trace

Terminals: TypeAlias = Hashable | Set[Any]

_PIECE = 2**18

_CORES: dict[str, type[core._Core]] = {
    "auto": core.CutCore,
    "cut": core.CutCore,
    "newton": core.NewtonCore,
    "mwu": core.MwuCore,
}


class Cut(NamedTuple):
    """The vertices on the source's side, the numbers of the edges that leave it, and their sum."""

    source_side: set[Any]
    edges: NDArray[np.int32]
    capacity: int | float


class IncrementalMaxFlow(Tracker["core._Core"]):
    """Bounds on the maximum flow from `source` to `sink`, after every insertion.

    All arithmetic is exact. Results are ints while every finite capacity is one, and otherwise
    floats, with `lower` rounded down and `upper` up.

    Parameters
    ----------
    source, sink
        Vertex labels. A `set` is a group of terminals.
    eps
        Keeps `lower >= (1 - eps) * upper`. 0 keeps the exact value.
    threshold
        `reached_at` becomes the first edge with which the maximum flow is at least this.
    method
        "auto" and "cut" repair a stored cut. "newton" and "mwu" are the paper's reduction to
        p-norm flow, with Laplacian solves or with its own data structures.
    seed
        For "newton" and "mwu". The same seed gives the same results.

    Examples
    --------
    >>> net = IncrementalMaxFlow("s", "t", eps=0)
    >>> net.add_edges(["s", "a", "s"], ["a", "t", "t"], [3, 2, 4]).lower.tolist()
    [0, 2, 6]
    """

    def __init__(
        self,
        source: Terminals,
        sink: Terminals,
        *,
        eps: float = 0.1,
        threshold: float | None = None,
        method: str = "auto",
        seed: int = 0,
    ) -> None:
        sources, sinks = _group(source, "source"), _group(sink, "sink")
        for label in set(sources) & set(sinks):
            raise ValueError(f"{label!r} is both a source and a sink: they must differ")
        if threshold is not None:
            threshold = exact_number(threshold, "threshold", negative=True, infinite=True)
        settings: dict[str, Any] = {
            "sources": len(sources),
            "sinks": len(sinks),
            "eps": _check_eps(eps),
            "threshold": threshold,
            "method": check_method(method, list(_CORES)),
            "seed": check_seed(seed),
        }
        self._attach(_new_core(**settings), Labels(sources + sinks), settings)

    def add_edge(self, u: Hashable, v: Hashable, capacity: float = 1) -> int:
        """Insert an edge and return its number. `capacity` is an int, a float or inf, and >= 0.

        Takes O(1) amortised time unless the edge drives the bounds too far apart.
        """
        with self._lock:
            edge = None if self._busy else self._core.try_append(self._labels, u, v, capacity)
            if edge is None:
                return self._add_checked(u, v, capacity)
            if edge >= 0:
                return edge
            self._run(self._core.settle)
            return ~edge

    @settled
    def _add_checked(self, u: Hashable, v: Hashable, capacity: Any) -> int:
        word = to_word(exact_number(capacity, "capacity", infinite=True), "capacity")
        self._insert_one(self._core.append, u, v, word)
        self._run(self._core.settle)
        return self._core.num_edges - 1

    @overload
    def add_edges(
        self, u: Any, v: Any, capacity: Any = 1, *, trace: Literal[True] = True
    ) -> Trace: ...
    @overload
    def add_edges(self, u: Any, v: Any, capacity: Any = 1, *, trace: bool) -> Trace | None: ...
    def add_edges(self, u: Any, v: Any, capacity: Any = 1, *, trace: bool = True) -> Trace | None:
        """Insert edges in order, from arrays or sequences; a single value serves every edge.

        Returns the bounds after each edge, as `add_edge` in a loop would give them. With
        `trace=False` it solves only at the end, and wherever `reached_at` needs it. Bad input
        inserts nothing.
        """
        words = to_words(number_column(capacity, "capacity", exact=True, infinite=True))
        return self._add_words(u, v, words, trace)

    @settled
    def _add_words(self, u: Any, v: Any, words: NDArray[np.int64], trace: bool) -> Trace | None:
        if not trace:
            return self._insert_many(self._core.load, u, v, capacity=words)
        first = self._core.num_edges
        tails, heads, (words,) = self._broadcast(u, v, {"capacity": words})
        self._check_room(len(words))
        whole = self._core.is_whole and words.min(initial=0) >= 0
        insert = self._core.insert_whole if whole else self._core.insert_real
        lower, upper = (np.empty(len(words), np.int64 if whole else np.float64) for _ in range(2))
        beyond_int64 = []
        # No integer label is bad, so such a batch can be numbered in pieces, which saves memory.
        step = len(words) + 1 if list in (type(tails), type(heads)) else _PIECE
        for start in range(0, len(words), step):
            piece = (column[start : start + step] for column in (tails, heads, words, lower, upper))
            beyond_int64 += [
                (start + i, *bounds) for i, *bounds in self._insert_columns(insert, *piece)
            ]
        if beyond_int64:
            lower, upper = lower.astype(object), upper.astype(object)
            for i, low, high in beyond_int64:
                lower[i], upper[i] = low, high
        threshold = self._settings["threshold"]
        return Trace(lower, upper, first, "maximum flow", threshold, self._core.reached_at)

    @property
    def value(self) -> int | float:
        """The value of the flow held. It equals `lower`, and never falls."""
        return self.lower

    @property
    @settled
    def lower(self) -> int | float:
        """At most the maximum flow."""
        return self._core.lower

    @property
    @settled
    def upper(self) -> int | float:
        """At least the maximum flow."""
        return self._core.upper

    @settled
    def tighten(self, eps: float = 0) -> None:
        """Narrow the bounds now, to `lower >= (1 - eps) * upper`. Later edges keep the old eps."""
        self._run(self._core.tighten, _check_eps(eps))

    @settled
    def flow(self) -> NDArray[Any]:
        """The whole flow held, by edge number, positive from u to v. It has no cycles.

        Floats are rounded towards zero; `certificate()` holds the exact amounts. If the value is
        infinite, so is the flow along one path. Each call costs a few passes over the graph.
        """
        flow, edges, remainder = self._run(self._core.flow)
        if self._core.is_whole and flow.dtype != np.int64:
            flow = np.array([int(x) for x in flow], object)
            np.add.at(flow, edges, np.array([int(x) for x in remainder], object))
        return flow

    @settled
    def cut(self) -> Cut:
        """A cut of capacity at most `upper`.

        When the bounds meet, it is the minimum cut with the smallest source side.
        """
        on_source_side, edges, capacity = self._run(self._core.cut)
        return Cut(set(self._labels.names(np.flatnonzero(on_source_side))), edges, capacity)

    @settled
    def paths(self) -> list[tuple[int | float, list[Any]]]:
        """The flow held, as `(amount, vertices)` for at most one path per edge."""
        return self._run(self._core.paths, self._labels)

    @settled
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns `u`, `v`, `capacity` and `flow`, by edge, for a pandas or Polars frame."""
        u, v, words = self._core.edges()
        return edge_table(self._labels.all(), u, v, capacity=from_words(words), flow=self.flow())

    @settled
    def certificate(self) -> MaxFlowCertificate:
        """The edges, the flow and the cut, from which `incflow.verify` proves the bounds."""
        state = self._save()
        sources, sinks = self._settings["sources"], self._settings["sinks"]
        return MaxFlowCertificate(
            labels=self.vertices(),
            capacity=from_words(state["capacity_words"]),
            sources=np.arange(sources, dtype=np.int32),
            sinks=np.arange(sources, sources + sinks, dtype=np.int32),
            lower=self._core.lower,
            **{
                name: state[name]
                for name in ("u", "v", "flow", "remainder_edges", "remainder", "cut", "upper")
            },
        )

    def _save(self) -> dict[str, Any]:
        u, v, words = self._core.edges()
        flow, remainder_edges, remainder = self._run(self._core.flow)
        return {
            "u": u,
            "v": v,
            "capacity_words": words,
            "flow": flow,
            "remainder_edges": remainder_edges,
            "remainder": remainder,
            "cut": self._run(self._core.cut)[0],
            "upper": self._core.upper,
            "reached_at": self._core.reached_at,
            "stats": self._core.stats(),
        }

    def _load(self, state: dict[str, Any]) -> core._Core:
        restored = _new_core(**state["settings"])
        restored.restore(state)
        return restored

    def _summary(self) -> str:
        sources, sinks = self._settings["sources"], self._settings["sinks"]
        first_source, first_sink = self._labels.names(np.array([0, sources]))
        source = repr(first_source) if sources == 1 else f"{sources} sources"
        sink = repr(first_sink) if sinks == 1 else f"{sinks} sinks"
        return f"{source} to {sink}: {self._core.lower} <= flow <= {self._core.upper}"


def max_flow(
    graph: Any,
    source: Terminals,
    sink: Terminals,
    *,
    eps: float = 0,
    method: str = "auto",
    seed: int = 0,
) -> IncrementalMaxFlow:
    """Solve a whole graph, whose weights are capacities. The result takes further edges.

    `graph` is `(u, v)` or `(u, v, capacity)` arrays, the result of `read_edges`, a NetworkX or
    igraph graph, a SciPy sparse matrix or a data frame.
    """
    net = IncrementalMaxFlow(source, sink, eps=eps, method=method, seed=seed)
    edges = as_edges(graph, meaning="capacity")
    check_vertex(edges, source, "source")
    check_vertex(edges, sink, "sink")
    net.add_edges(edges.u, edges.v, edges.weight, trace=False)
    return net


def _new_core(
    sources: int, sinks: int, eps: float, threshold: float | None, method: str, seed: int
) -> core._Core:
    level = None if threshold is None else to_dyadic(threshold)
    return _CORES[method](sources, sinks, eps, level, seed)


def _check_eps(eps: Any) -> float:
    checked = real_number(eps, "eps")
    if checked >= 1:
        raise ValueError(f"eps is {eps!r}: it must be below 1")
    return checked


def _group(terminals: Any, name: str) -> list[Any]:
    """A frozenset is hashable, and so is a label like any other."""
    if isinstance(terminals, list | np.ndarray):
        raise TypeError(f"{name} is {terminals!r}: give one vertex label, or a set of them")
    is_group = isinstance(terminals, Set) and not isinstance(terminals, Hashable)
    # Sorted, because the order of a set of strings changes from one process to the next.
    labels = sorted(terminals, key=repr) if is_group else [terminals]
    if not labels:
        raise ValueError(f"{name} is an empty set: it must name a vertex")
    for label in labels:
        check_label(label, name)
    return labels
