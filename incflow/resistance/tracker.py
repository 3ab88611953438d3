"""The tracker of effective resistance: how it is made, and how edges arrive and change."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_method, check_seed, real_number
from incflow._base.columns import broadcast_numbers
from incflow._base.edge_numbers import edge_number, edge_numbers
from incflow._base.terminals import Terminals, groups
from incflow._core import resistance as core
from incflow._core.labels import Labels
from incflow._tracker import settled
from incflow.resistance._checks import (
    check_eps,
    check_saved,
    check_weight,
    check_weights,
    given_weight,
)
from incflow.resistance._readings import ResistanceReadings
from incflow.resistance._regions import RegionCore
from incflow.trace import Trace

_CORES: dict[str, type[core._Core]] = {
    "auto": core.RepairCore,
    "newton": core.NewtonCore,
    "mwu": core.MwuCore,
}

_Bounds: TypeAlias = tuple[NDArray[np.float64], NDArray[np.float64]]


class IncrementalResistance(ResistanceReadings):
    """Bounds on the effective resistance between `source` and `sink`, after every insertion
    and every change.

    Both bounds are infinite while the terminals are disconnected, and 0 while they are shorted.

    Parameters
    ----------
    source, sink
        Vertex labels. A `set` is a region, whose vertices are held at one potential.
    eps
        Keeps `upper <= (1 + eps) * lower`. It must be positive; below about 1e-13 rounding can
        put it out of reach, which raises `ToleranceError`.
    threshold
        After every step, `upper <= threshold * (1 + 1e-9)` or `lower > threshold`, whatever `eps`
        is. `reached_at` is the edge whose insertion or change first brought about the former.
    method
        "auto" repairs its proofs locally, and solves a Laplacian system when that fails. "newton"
        and "mwu" are the paper's refinement, with Laplacian solves or with its own data structures.
        They refuse to lower a conductance.
    seed
        The same seed gives the same results. The bounds are true for every seed.

    Examples
    --------
    >>> net = IncrementalResistance("s", "t", eps=1e-9)
    >>> trace = net.add_edges(["s", "a", "s"], ["a", "t", "t"], resistance=[1, 2, 6])
    >>> trace.upper.round(6).tolist()
    [inf, 3.0, 2.0]
    >>> net.remove_edge(0)
    >>> round(net.value, 6)
    6.0
    """

    _PICKLE_VERSION = 3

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
        sources, sinks = groups(source, sink, "the")
        settings: dict[str, Any] = {
            "eps": check_eps(eps),
            "threshold": None if threshold is None else real_number(threshold, "threshold"),
            "method": check_method(method, list(_CORES)),
            "seed": check_seed(seed),
        }
        if len(sources) + len(sinks) > 2:
            settings["regions"] = len(sources), len(sinks)
        self._attach(_new_core(**settings), Labels(sources + sinks), settings)

    def add_edge(
        self,
        u: Hashable,
        v: Hashable,
        conductance: float | None = None,
        *,
        resistance: float | None = None,
    ) -> int:
        """Insert an edge and return its number. Give its conductance or its resistance, or
        neither for a unit resistor.

        Either lies between 1e-300 and 1e300, or is 0 or inf for an open circuit or a short. Takes
        O(1) amortised time unless the edge is worth a repair or a solve.
        """
        weight = conductance
        if conductance is None or resistance is not None:
            weight = given_weight(conductance, resistance, 1.0)[1]
        with self._lock:
            edge = (
                None
                if self._busy
                else self._core.try_append(self._labels, u, v, weight, resistance is not None)
            )
            if edge is None:
                return self._add_checked(u, v, *given_weight(conductance, resistance, 1.0))
            if edge >= 0:
                return edge
            self._run(self._core.settle)
            return ~edge

    @settled
    def _add_checked(self, u: Hashable, v: Hashable, name: str, weight: Any) -> int:
        self._insert_one(self._core.append, u, v, check_weight(weight, name), name == "resistance")
        self._run(self._core.settle)
        return self._core.num_edges - 1

    @overload
    def add_edges(
        self,
        u: Any,
        v: Any,
        conductance: Any = None,
        *,
        resistance: Any = None,
        trace: Literal[True] = True,
    ) -> Trace: ...
    @overload
    def add_edges(
        self, u: Any, v: Any, conductance: Any = None, *, resistance: Any = None, trace: bool
    ) -> Trace | None: ...
    def add_edges(
        self, u: Any, v: Any, conductance: Any = None, *, resistance: Any = None, trace: bool = True
    ) -> Trace | None:
        """Insert edges in order, from arrays or sequences; a single value serves every edge.

        Returns the bounds after each edge, as `add_edge` in a loop would give them. With
        `trace=False` it solves only at the end, and wherever `reached_at` needs it. Bad input
        inserts nothing.
        """
        return self._add_many(u, v, *given_weight(conductance, resistance, 1.0), trace)

    @settled
    def _add_many(self, u: Any, v: Any, name: str, given: Any, trace: bool) -> Trace | None:
        weights = {name: check_weights(given, name)}
        first = self._core.num_edges
        insert = functools.partial(self._core.insert, bool(trace), name == "resistance")
        return self._trace(self._insert_many(insert, u, v, **weights), first_edge=first)

    def set_conductance(
        self, edge: int, conductance: float | None = None, *, resistance: float | None = None
    ) -> None:
        """Give the edge with this number a new conductance, or a new resistance.

        The values are those of `add_edge`. Conductance 0 takes the edge out, and a later change
        brings it back. The first change takes linear time; later ones cost about as much as an
        insertion, plus the search for a way around an edge that leaves.
        """
        name, weight = given_weight(conductance, resistance)
        with self._lock:
            if self._busy or not self._core.try_change(edge, weight, name == "resistance"):
                self._change_checked(edge, name, weight)
            elif self._core.pending:
                self._run(self._core.settle)

    def remove_edge(self, edge: int) -> None:
        """Set the edge's conductance to 0. It keeps its number; removing it again is harmless."""
        self.set_conductance(edge, 0)

    @settled
    def _change_checked(self, edge: int, name: str, weight: Any) -> None:
        edges = np.array([edge_number(edge, self._core.num_edges)], np.int64)
        self._change(edges, name, np.array([check_weight(weight, name)]), trace=True)

    @overload
    def set_conductances(
        self,
        edges: Any,
        conductances: Any = None,
        *,
        resistance: Any = None,
        trace: Literal[True] = True,
    ) -> Trace: ...
    @overload
    def set_conductances(
        self, edges: Any, conductances: Any = None, *, resistance: Any = None, trace: bool
    ) -> Trace | None: ...
    def set_conductances(
        self, edges: Any, conductances: Any = None, *, resistance: Any = None, trace: bool = True
    ) -> Trace | None:
        """Change edges in order; a single value serves every edge, and an edge may come twice.

        Returns the bounds after each change, as `set_conductance` in a loop would give them. With
        `trace=False` it solves only at the end, and wherever `reached_at` needs it. Bad input
        changes nothing. After Ctrl-C some of the first changes are made, and the same call again
        ends in the same network.
        """
        name, given = given_weight(conductances, resistance, name="conductances")
        return self._change_many(edges, name, given, trace)

    @settled
    def _change_many(self, edges: Any, name: str, given: Any, trace: bool) -> Trace | None:
        changed, weights = broadcast_numbers(
            {"edges": edge_numbers(edges, self._core.num_edges), name: check_weights(given, name)}
        )
        return self._trace(self._change(changed, name, weights, trace), changed=np.array(changed))

    def _change(
        self, edges: NDArray[np.int64], name: str, weights: NDArray[np.float64], trace: bool
    ) -> _Bounds | None:
        refused = self._core.first_refused(name == "resistance", edges, weights)
        if refused is not None:
            raise ValueError(
                f"this would lower the conductance of edge {edges[refused]}, and method "
                f'"{self._settings["method"]}" is for networks that only grow: use method="auto"'
            )
        change: Callable[..., _Bounds | None] = self._core.change
        return self._run(change, bool(trace), name == "resistance", edges, weights)

    def _trace(self, bounds: _Bounds | None, **steps: Any) -> Trace | None:
        self._check_terminals()
        if bounds is None:
            return None
        return Trace(
            *bounds,
            quantity="effective resistance",
            threshold=self._settings["threshold"],
            reached_at=self._core.reached_at,
            **steps,
        )

    @settled
    def tighten(self, eps: float = 1e-9) -> None:
        """Narrow the bounds now, to `upper <= (1 + eps) * lower`. Later edges keep the old eps."""
        self._run(self._core.tighten, check_eps(eps))

    def _save(self) -> dict[str, Any]:
        """Format 3 differs from 2 only in the setting "regions"."""
        return {
            "version": 3 if "regions" in self._settings else 2,
            **self._proof(),
            "figures": self._core.figures(),
            "slots": self._core.slots(),
            "reached_at": self._core.reached_at,
            "stats": self._core.stats(),
        }

    def _load(self, state: dict[str, Any]) -> core._Core | RegionCore:
        if state["version"] == 1:  # no edge could change
            state = state | {"slots": None}
        check_saved(state)
        restored = _new_core(**state["settings"])
        restored.restore(state)
        return restored


def _new_core(
    eps: float,
    threshold: float | None,
    method: str,
    seed: int,
    regions: tuple[int, int] | None = None,
) -> core._Core | RegionCore:
    inner = _CORES[method](eps, threshold, seed)
    return inner if regions is None else RegionCore(inner, *regions)
