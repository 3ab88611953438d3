"""The effective resistance of a network of resistors, kept current while edges arrive."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_label, check_method, check_seed, real_number
from incflow._base.columns import number_column
from incflow._core import resistance as core
from incflow._core.labels import Labels
from incflow._tracker import Tracker, settled
from incflow.certificate import ResistanceCertificate
from incflow.graphs import as_edges, check_vertex, edge_table
from incflow.trace import Trace

_CORES: dict[str, type[core._Core]] = {
    "auto": core.RepairCore,
    "newton": core.NewtonCore,
    "mwu": core.MwuCore,
}

_SOURCE, _SINK = 0, 1


class IncrementalResistance(Tracker["core._Core"]):
    """Bounds on the effective resistance between `source` and `sink`, after every insertion.

    Both bounds are infinite while the terminals are disconnected, and 0 once they are shorted.

    Parameters
    ----------
    source, sink
        Vertex labels.
    eps
        Keeps `upper <= (1 + eps) * lower`. It must be positive; below about 1e-13 rounding can
        put it out of reach, which raises `ToleranceError`.
    threshold
        `reached_at` becomes an edge with which the resistance is at most `threshold * (1 + 1e-9)`
        and before which it was above `threshold`, whatever `eps` is.
    method
        "auto" repairs its proofs locally, and solves a Laplacian system when that fails. "newton"
        and "mwu" are the paper's refinement, with Laplacian solves or with its own data structures.
    seed
        The same seed gives the same results. The bounds are true for every seed.

    Examples
    --------
    >>> net = IncrementalResistance("s", "t", eps=1e-9)
    >>> trace = net.add_edges(["s", "a", "s"], ["a", "t", "t"], resistance=[1, 2, 6])
    >>> trace.upper.round(6).tolist()
    [inf, 3.0, 2.0]
    """

    def __init__(
        self,
        source: Hashable,
        sink: Hashable,
        *,
        eps: float = 0.1,
        threshold: float | None = None,
        method: str = "auto",
        seed: int = 0,
    ) -> None:
        check_label(source, "source")
        check_label(sink, "sink")
        if len({source, sink}) == 1:
            raise ValueError(f"{source!r} is both the source and the sink: they must differ")
        settings: dict[str, Any] = {
            "eps": _check_eps(eps),
            "threshold": None if threshold is None else real_number(threshold, "threshold"),
            "method": check_method(method, list(_CORES)),
            "seed": check_seed(seed),
        }
        self._attach(_new_core(**settings), Labels([source, sink]), settings)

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
            weight = _given(conductance, resistance)[1]
        with self._lock:
            edge = (
                None
                if self._busy
                else self._core.try_append(self._labels, u, v, weight, resistance is not None)
            )
            if edge is None:
                return self._add_checked(u, v, *_given(conductance, resistance))
            if edge >= 0:
                return edge
            self._run(self._core.settle)
            return ~edge

    @settled
    def _add_checked(self, u: Hashable, v: Hashable, name: str, weight: Any) -> int:
        checked = real_number(weight, name, infinite=True)
        _check_range(np.array(checked), name)
        self._insert_one(self._core.append, u, v, checked, name == "resistance")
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
        return self._add_many(u, v, *_given(conductance, resistance), trace)

    @settled
    def _add_many(self, u: Any, v: Any, name: str, given: Any, trace: bool) -> Trace | None:
        weights = {name: number_column(given, name, infinite=True)}
        _check_range(weights[name], name)
        if not trace:
            load = functools.partial(self._core.load, name == "resistance")
            return self._insert_many(load, u, v, **weights)
        first = self._core.num_edges
        insert = functools.partial(self._core.insert, name == "resistance")
        lower, upper = self._insert_many(insert, u, v, **weights)
        threshold = self._settings["threshold"]
        return Trace(lower, upper, first, "effective resistance", threshold, self._core.reached_at)

    @property
    def value(self) -> float:
        """The energy of the unit current held, rounded up. It equals `upper`, and never rises."""
        return self.upper

    @property
    @settled
    def lower(self) -> float:
        """At most the effective resistance."""
        return self._core.lower

    @property
    @settled
    def upper(self) -> float:
        """At least the effective resistance."""
        return self._core.upper

    @settled
    def tighten(self, eps: float = 1e-9) -> None:
        """Narrow the bounds now, to `upper <= (1 + eps) * lower`. Later edges keep the old eps."""
        self._run(self._core.tighten, _check_eps(eps))

    @settled
    def flow(self) -> NDArray[np.float64]:
        """A unit current from source to sink, by edge number and positive from u to v.

        It is all zero while the terminals are disconnected. Takes linear time.
        """
        return self._core.flow()

    @settled
    def potentials(self) -> dict[Any, float]:
        """The voltages that prove `lower`, by label: 0 at the sink and `lower` at the source.

        As eps shrinks they approach those of a unit current. While the terminals are
        disconnected, they are 1 in the source's component and 0 elsewhere. Takes linear time.
        """
        values = self._core.potentials()
        values -= values[_SINK]
        if self._core.lower == 0:
            values[:] = 0
        elif self._core.lower < math.inf:
            values = values / values[_SOURCE] * self._core.lower
        return dict(zip(self.vertices(), values.tolist(), strict=True))

    @settled
    def table(self) -> dict[str, NDArray[Any]]:
        """Columns u, v, conductance and flow, by edge number, ready for pandas or Polars."""
        u, v, weight, is_resistance = self._core.edges()
        with np.errstate(divide="ignore"):
            conductance = np.where(is_resistance, 1 / weight, weight)
        return edge_table(self._labels.all(), u, v, conductance=conductance, flow=self.flow())

    @settled
    def certificate(self) -> ResistanceCertificate:
        """The edges, the current and the potentials, from which `verify` proves the bounds."""
        return ResistanceCertificate(
            labels=self.vertices(),
            source=_SOURCE,
            sink=_SINK,
            **self._proof(),
        )

    def _proof(self) -> dict[str, Any]:
        return {
            **dict(zip(("u", "v", "weight", "is_resistance"), self._core.edges(), strict=True)),
            "flow": self._core.flow(),
            "potentials": self._core.potentials(),
            "forest": self._core.forest(),
            "lower": self._core.lower,
            "upper": self._core.upper,
        }

    def _save(self) -> dict[str, Any]:
        return {
            **self._proof(),
            "figures": self._core.figures(),
            "reached_at": self._core.reached_at,
            "stats": self._core.stats(),
        }

    def _load(self, state: dict[str, Any]) -> core._Core:
        ends = np.concatenate([[_SOURCE, _SINK], state["u"], state["v"]])
        lengths = {len(state[name]) for name in ("u", "v", "weight", "is_resistance", "flow")}
        counts = {ends.max() + 1, len(state["potentials"]), len(state["labels"])}
        if len(lengths) > 1 or len(counts) > 1 or ends.min() < 0:
            raise ValueError("this pickle is damaged: its arrays do not fit together")
        finite = all(np.isfinite(state[name]).all() for name in ("flow", "potentials"))
        if not (finite and (state["weight"] >= 0).all()):
            raise ValueError("this pickle is damaged: it holds numbers that no tracker would")
        restored = _new_core(**state["settings"])
        restored.restore(state)
        return restored

    def _summary(self) -> str:
        source, sink = self._labels.names(np.array([_SOURCE, _SINK]))
        lower, upper = self._core.lower, self._core.upper
        return f"{source!r} to {sink!r}: {lower:.10g} <= resistance <= {upper:.10g}"


def effective_resistance(
    graph: Any,
    source: Hashable,
    sink: Hashable,
    *,
    eps: float = 1e-9,
    method: str = "auto",
    seed: int = 0,
) -> IncrementalResistance:
    """Solve a whole graph, whose weights are conductances. The result takes further edges.

    `graph` is `(u, v)` or `(u, v, conductance)` arrays, the result of `read_edges`, a NetworkX or
    igraph graph, a SciPy sparse matrix or a data frame.
    """
    net = IncrementalResistance(source, sink, eps=eps, method=method, seed=seed)
    edges = as_edges(graph, meaning="conductance")
    check_vertex(edges, source, "source")
    check_vertex(edges, sink, "sink")
    net.add_edges(edges.u, edges.v, edges.weight, trace=False)
    return net


def _new_core(eps: float, threshold: float | None, method: str, seed: int) -> core._Core:
    return _CORES[method](eps, threshold, seed)


def _check_eps(eps: Any) -> float:
    checked = real_number(eps, "eps")
    if checked == 0:
        raise ValueError(f"eps is {eps!r}: it must be positive, as a resistance is rarely a float")
    return checked


def _given(conductance: Any, resistance: Any) -> tuple[str, Any]:
    """The name and the value of the one that was given."""
    if resistance is None:
        return "conductance", 1.0 if conductance is None else conductance
    if conductance is not None:
        raise ValueError("both conductance and resistance are given: give one of them")
    return "resistance", resistance


def _check_range(weights: NDArray[np.float64], name: str) -> None:
    small = (weights > 0) & (weights < core.LEAST_WEIGHT)
    large = (weights > core.GREATEST_WEIGHT) & (weights < math.inf)
    for i in np.flatnonzero(small | large)[:1]:
        place = f"{name}[{i}]" if weights.ndim else name
        raise ValueError(
            f"{place} is {float(weights.flat[i])!r}: it must be 0, inf, or between "
            f"{core.LEAST_WEIGHT} and {core.GREATEST_WEIGHT}"
        )
