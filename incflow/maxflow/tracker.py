"""The maximum-flow tracker: how it is made, and how edges arrive and change."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import Any, Literal, overload

import numpy as np

from incflow._base.checks import check_method, check_seed, rational_number, real_number
from incflow._base.columns import broadcast_numbers
from incflow._base.edge_numbers import edge_number, edge_numbers
from incflow._base.terminals import Terminals, check_lookalikes, groups, lookalikes
from incflow._core.labels import Labels
from incflow._core.maxflow import Core
from incflow._tracker import settled
from incflow.errors import warn
from incflow.maxflow import _state
from incflow.maxflow._bounds import BoundColumns
from incflow.maxflow._capacities import Column, Words, to_threshold
from incflow.maxflow._growth import PAPER_METHODS, check_no_vertex_capacities
from incflow.maxflow._intake import Intake, check_columns
from incflow.maxflow._readings import FlowReadings
from incflow.maxflow._split import SplitCore
from incflow.maxflow.cut import Cut
from incflow.maxflow.vertex_capacities import check_vertex_capacities
from incflow.trace import Trace

__all__ = ["Cut", "IncrementalMaxFlow"]  # Pickles name both here.

_PIECE = 2**18
_FEW_EDGES = 2**14  # For more, the order of the labels is a hint on how to store the vertices.


class IncrementalMaxFlow(FlowReadings):
    """Bounds on the maximum flow from `source` to `sink`, after every insertion and change.

    All arithmetic is exact. Results are ints while every finite capacity given has been one, and
    otherwise floats, with `lower` rounded down and `upper` up.

    Parameters
    ----------
    source, sink
        Vertex labels. A `set` is a group of terminals.
    eps
        Keeps `lower >= (1 - eps) * upper`. 0 keeps the exact value.
    threshold
        `reached_at` becomes the first edge with which the maximum flow is at least this, and the
        bounds always tell whether it still is.
    method
        "auto" and "cut" repair a stored cut; "auto" hands a phase that drags on to the paper's
        reduction to p-norm flow. "newton" and "mwu" are that reduction alone, with Laplacian solves
        or with its own data structures, for undirected networks that only grow.
    seed
        For "newton" and "mwu". The same seed gives the same results.
    directed
        Makes an edge one-way, unless it is given a `reverse` capacity.
    vertex_capacity
        The most that may pass through a vertex: one number for every vertex but the terminals, or
        a mapping or a pandas Series by label. A vertex that it leaves out has no limit, and an
        entry for a terminal limits what that sends or takes.

    Examples
    --------
    >>> net = IncrementalMaxFlow("s", "t", eps=0)
    >>> net.add_edges(["s", "a", "s"], ["a", "t", "t"], [3, 2, 4]).lower.tolist()
    [0, 2, 6]
    >>> net.remove_edge(1)
    >>> net.value
    4
    """

    _PICKLE_VERSION = 3

    def __init__(
        self,
        source: Terminals,
        sink: Terminals,
        *,
        eps: float = 0.1,
        threshold: Any = None,
        method: str = "auto",
        seed: int = 0,
        directed: bool = False,
        vertex_capacity: Any = None,
    ) -> None:
        sources, sinks = groups(source, sink)
        if threshold is not None:
            threshold = rational_number(threshold, "threshold", negative=True, infinite=True)
        if not isinstance(directed, bool | np.bool_):
            raise TypeError(f"directed is {directed!r}: it must be True or False")
        settings: dict[str, Any] = {
            "sources": len(sources),
            "sinks": len(sinks),
            "threshold": threshold,
            **check_solver(eps, method, seed, vertex_capacity),
            "directed": bool(directed),
        }
        if (limits := check_vertex_capacities(vertex_capacity)) is not None:
            settings |= {"vertex_capacity": tuple(limits), "unrounded": limits.unrounded}
        self._attach(_new_core(settings), Labels(sources + sinks), settings)
        if isinstance(self._core, SplitCore):
            self._core.begin()

    def _attach(self, core: Core | SplitCore, labels: Labels, settings: dict[str, Any]) -> None:
        """The settings also carry the unrounded amounts, and whether a tie has been warned of."""
        settings = {"directed": False, "has_warned": False} | settings
        settings["unrounded"] = list(settings.get("unrounded", ()))
        super()._attach(core, labels, settings)
        self._suspects = lookalikes(labels, settings["sources"], settings["sinks"])
        self._intake = Intake(core, settings)
        if isinstance(core, SplitCore):
            core.labels = labels

    def add_edge(self, u: Hashable, v: Hashable, capacity: Any = 1, *, reverse: Any = None) -> int:
        """Insert an edge and return its number.

        It carries up to `capacity` from u to v, and up to `reverse` back: by default as much, or
        nothing if the tracker is `directed`. Each is an int, a float, a `Decimal`, a `Fraction` or
        inf, and >= 0. Takes O(1) amortised time unless the edge drives the bounds too far apart.
        """
        with self._lock:
            if self._busy or self._suspects:
                return self._add_checked(u, v, capacity, reverse)
            edge = self._core.try_append(self._labels, u, v, capacity, reverse)
            if edge is None:
                return self._add_checked(u, v, capacity, reverse)
            if edge >= 0:
                return edge
            self._run(self._core.settle)
            self._remark()
            return ~edge

    @settled
    def _add_checked(self, u: Hashable, v: Hashable, capacity: Any, reverse: Any) -> int:
        self._insert_one(self._core.add_one, u, v, *self._intake.one(capacity, reverse))
        if self._suspects:  # A terminal that an edge touches is no slip.
            ends = self._labels.find(u), self._labels.find(v)
            self._suspects = [vertex for vertex in self._suspects if vertex not in ends]
        self._remark()
        return self._core.num_edges - 1

    @overload
    def add_edges(
        self, u: Any, v: Any, capacity: Any = 1, *, reverse: Any = None, trace: Literal[True] = True
    ) -> Trace: ...
    @overload
    def add_edges(
        self, u: Any, v: Any, capacity: Any = 1, *, reverse: Any = None, trace: bool
    ) -> Trace | None: ...
    def add_edges(
        self, u: Any, v: Any, capacity: Any = 1, *, reverse: Any = None, trace: bool = True
    ) -> Trace | None:
        """Insert edges in order, from arrays or sequences; a single value serves every edge.

        Returns the bounds after each edge, as `add_edge` in a loop would give them. With
        `trace=False` it solves only at the end, and wherever `reached_at` needs it. Bad input
        inserts nothing.
        """
        return self._add_columns(u, v, check_columns("capacity", capacity, reverse), trace)

    @settled
    def _add_columns(self, u: Any, v: Any, given: dict[str, Any], trace: bool) -> Trace | None:
        encoded = self._intake.encode(given)
        tails, heads, spread = self._broadcast(u, v, {x: c.words for x, c in encoded.items()})
        count, first = len(tails), self._core.num_edges
        self._check_room(count)
        columns = self._intake.for_core(spread, encoded)
        if not trace:
            is_large = count > _FEW_EDGES and not isinstance(self._core, SplitCore)
            hint = (self._labels,) if is_large else ()
            self._insert_columns(self._core.add_many, tails, heads, columns, *hint)
            self._remark()
            return None
        # Beside an infinite edge, floats may stand for integers unless they must place a threshold.
        bounds = self._intake.bounds(
            columns, keep_integers=(self._settings["threshold"] or 0) > 2**53
        )
        # No integer label is bad, so such a batch can be numbered in pieces, which saves memory.
        step = count + 1 if list in (type(tails), type(heads)) else _PIECE
        for start in range(0, count, step):
            rows = slice(start, start + step)
            piece = tails[rows], heads[rows], [x[rows] for x in columns], bounds.part(rows)
            bounds.amend(start, self._insert_columns(self._core.add_traced, *piece))
        if bounds.is_packed and count > first and not isinstance(self._core, SplitCore):
            self._core.release_scratch()
        self._remark()
        return self._trace(bounds, first)

    @settled
    def set_capacity(self, edge: int, capacity: Any, *, reverse: Any = None) -> None:
        """Give an edge the capacities that `add_edge` would, in both directions.

        `edge` is the number that `add_edge` returned. Takes O(1) amortised time unless the change
        drives the bounds too far apart.
        """
        edge = edge_number(edge, self._core.num_edges)
        numbers = self._intake.one(capacity, reverse)
        if self._settings["method"] in PAPER_METHODS:
            self._intake.check_growth([edge], Column(*np.array(numbers[:2]).reshape(2, 1)))
        self._run(self._core.change_one, edge, *numbers)
        self._remark()

    def remove_edge(self, edge: int) -> None:
        """Set an edge's capacities to 0. It keeps its number, and a later change brings it back."""
        self.set_capacity(edge, 0)

    @overload
    def set_capacities(
        self, edges: Any, capacities: Any, *, reverse: Any = None, trace: Literal[True] = True
    ) -> Trace: ...
    @overload
    def set_capacities(
        self, edges: Any, capacities: Any, *, reverse: Any = None, trace: bool
    ) -> Trace | None: ...
    def set_capacities(
        self, edges: Any, capacities: Any, *, reverse: Any = None, trace: bool = True
    ) -> Trace | None:
        """Change edges in order, from arrays or sequences; a single value serves every change.

        Returns the bounds after each change, as `set_capacity` in a loop would give them. With
        `trace=False` it solves only at the end, and wherever `reached_at` or `fell_at` needs it.
        Bad input changes nothing.
        """
        return self._change_columns(edges, check_columns("capacities", capacities, reverse), trace)

    @settled
    def _change_columns(self, edges: Any, given: dict[str, Any], trace: bool) -> Trace | None:
        numbers, encoded = edge_numbers(edges, self._core.num_edges), self._intake.encode(given)
        words = {name: column.words for name, column in encoded.items()}
        numbers, *spread = broadcast_numbers({"edges": numbers} | words)
        columns = self._intake.for_core(spread, encoded)
        if self._settings["method"] in PAPER_METHODS:
            self._intake.check_growth(numbers.tolist(), Column(*columns[:2]))
        if not trace:
            self._run(self._core.change_many, numbers, columns, None)
            self._remark()
            return None
        bounds = self._intake.bounds(columns, keep_integers=True)
        beyond = self._run(self._core.change_many, numbers, columns, bounds.part(slice(None)))
        bounds.amend(0, beyond)
        self._remark()
        return self._trace(bounds, 0, numbers.copy())

    def _trace(self, bounds: BoundColumns, first: int, changed: Words | None = None) -> Trace:
        threshold, reached_at = self._settings["threshold"], self._core.reached_at
        shown = float(threshold) if isinstance(threshold, Fraction) else threshold
        return Trace(*bounds.finish(), first, "maximum flow", shown, reached_at, changed=changed)

    def _remark(self) -> None:
        """Warns of what the latest steps have brought to light."""
        if self._suspects:
            sources, sinks = self._settings["sources"], self._settings["sinks"]
            if sources == sinks == 1 and self._core.lower > 0:  # Edges touch both.
                self._suspects.clear()
            check_lookalikes(self._suspects, self._labels, self._core.edges, "a group of terminals")
        if self._core.near_tie_at is not None and not self._settings["has_warned"]:
            self._settings["has_warned"] = True
            warn(
                f"at edge {self._core.near_tie_at}, only rounding separates the flow from the "
                "threshold, so it may have been judged on the wrong side. To decide it exactly, "
                "give the capacities and the threshold as integers, or as decimals or fractions "
                "with a common denominator of at most 10**18"
            )

    @settled
    def tighten(self, eps: float = 0) -> None:
        """Narrow the bounds now, to `lower >= (1 - eps) * upper`. Later steps keep the old eps."""
        self._run(self._core.tighten, _check_eps(eps))

    def _save(self) -> dict[str, Any]:
        return self._run(_state.save, self._core)

    def _load(self, state: dict[str, Any]) -> Core | SplitCore:
        core = _new_core(state["settings"])
        core.restore(_state.from_format_1(state) if state["version"] == 1 else state)
        return core


def _new_core(settings: dict[str, Any]) -> Core | SplitCore:
    is_split = "vertex_capacity" in settings
    core = Core(
        settings["sources"],
        settings["sinks"],
        settings["eps"],
        to_threshold(settings["threshold"]),
        settings["method"],
        settings["seed"],
        is_split or settings.get("directed", False),
    )
    return SplitCore(core, settings) if is_split else core


def check_solver(eps: Any, method: Any, seed: Any, vertex_capacity: Any) -> dict[str, Any]:
    """The first three as settings. The method must suit the last."""
    settings = {
        "eps": _check_eps(eps),
        "method": check_method(method, ["auto", "cut", *PAPER_METHODS]),
        "seed": check_seed(seed),
    }
    if vertex_capacity is not None:
        check_no_vertex_capacities(method)
    return settings


def _check_eps(eps: Any) -> float:
    checked = real_number(eps, "eps")
    if checked >= 1:
        raise ValueError(f"eps is {eps!r}: it must be below 1")
    return checked
