"""The p-norm flow problem under edge insertions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Literal, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_method, check_seed, real_number
from incflow._base.columns import number_column
from incflow._core import pnorm as core
from incflow._core.labels import Labels
from incflow._tracker import Tracker, locked, settled
from incflow.certificate import PNormCertificate
from incflow.errors import ToleranceError, warn
from incflow.pnorm import _state, _tolls
from incflow.pnorm._arguments import Demand, check_p, read_demand
from incflow.pnorm._columns import exact_numbers, outer_floats
from incflow.pnorm._energies import is_within, read_eps, threshold_and_goal, to_mpfr
from incflow.pnorm._free_edges import FreeEdges
from incflow.pnorm._views import flow_table, potentials_by_label, summarise, vertex_flow_table
from incflow.trace import Trace

R = TypeVar("R")

_NAMED = 5  # Vertices in a warning.


class IncrementalPNormFlow(Tracker["core._Core"]):
    """Bounds on the least energy of a flow that meets a demand, kept current while edges arrive.

    The energy of a flow f is `sum(g*f + (r*f)**2 + abs(w*f)**p)`. The bounds are always true. They
    are `gmpy2.mpfr`, and both are infinite while the demand cannot be routed.

    Parameters
    ----------
    demand
        Maps a vertex to its inflow minus outflow. The values must sum to 0: ints exactly, and
        floats up to rounding.
    p
        Any real number from 2 to 65536.
    eps
        Keeps `upper <= (1 + eps) * lower`, or `lower >= (1 + eps) * upper` for a negative energy.
        Where g cancels the rest, both bounds may instead be within 1e-9 of the terms' sizes from
        0. It is positive, and may be `inf` or an `mpfr`: `(1 + e)**p - 1` keeps the p-th root of
        the energy within e, which is cheaper. By default 0.1, unless there is a threshold: then
        the bounds are only as close as that takes.
    threshold
        While `reached_at` is None, `lower > threshold`; from then on, `upper <= threshold + tol`.
        A real number, which may be an `mpfr` beyond the range of a float.
    tol
        By default `1e-6 * abs(threshold)`.
    method
        "auto" and "newton" refine with Laplacian solves, "mwu" with the paper's min-ratio cycles.
    seed
        The same seed gives the same results.

    Examples
    --------
    >>> net = IncrementalPNormFlow({"s": -1, "t": 1}, p=4, eps=0.01)
    >>> trace = net.add_edges(["s"] * 4, ["t"] * 4)
    >>> bool((trace.upper <= 1.01 * trace.lower).all())
    True
    >>> net = IncrementalPNormFlow({"s": -1, "t": 1}, p=4, threshold=0.05)
    >>> _ = net.add_edges(["s"] * 4, ["t"] * 4)
    >>> net.reached_at  # k parallel edges cost k**-3
    2
    """

    _PICKLE_VERSION = 3
    _has_warned = False

    def __init__(
        self,
        demand: Mapping[Any, float],
        *,
        p: float,
        eps: Any = None,
        threshold: Any = None,
        tol: Any = None,
        method: str = "auto",
        seed: int = 0,
    ) -> None:
        by_label = read_demand(demand)
        amounts, rounded = Demand.of(list(by_label.values()))
        level, goal = threshold_and_goal(threshold, tol)
        settings: dict[str, Any] = {
            "demand": amounts,
            "rounded_demand": rounded,
            "p": check_p(p),
            "threshold": level,
            "goal": goal,
            "eps": read_eps(eps, threshold),
            "method": check_method(method, list(_state.CORES)),
            "seed": check_seed(seed),
        }
        self._free = FreeEdges()
        self._attach(_state.new_core(**settings), Labels(list(by_label)), settings)

    def add_edge(
        self, u: Hashable, v: Hashable, g: float = 0.0, r: float = 0.0, w: float = 1.0
    ) -> int:
        """Insert an edge and return its number. `r` and `w` are >= 0; `w=inf` admits no flow.

        Takes O(log n) amortised time unless the lower bound falls too far. Raises `ValueError` if
        the edge would make the problem unbounded, and `ToleranceError`, with the edge inserted, if
        double precision cannot reach `eps` or decide the threshold.
        """
        with self._lock:
            edge = None if self._busy else self._core.try_append(self._labels, u, v, g, r, w)
            if edge is None:
                return self._add_checked(u, v, g, r, w)
            if edge >= 0:
                return edge
            self._run(self._core.settle)
            self._warn_of_dust()
            return ~edge

    @settled
    def _add_checked(self, u: Hashable, v: Hashable, g: Any, r: Any, w: Any) -> int:
        g, r = real_number(g, "g", negative=True), real_number(r, "r")
        w = real_number(w, "w", infinite=True)
        self._insert_one(functools.partial(self._if_bounded, self._core.append), u, v, g, r, w)
        self._run(self._core.settle)
        self._warn_of_dust()
        return self._core.num_edges - 1

    @overload
    def add_edges(
        self,
        /,
        u: Any,
        v: Any,
        g: Any = ...,
        r: Any = ...,
        w: Any = ...,
        *,
        trace: Literal[True] = ...,
    ) -> Trace: ...
    @overload
    def add_edges(
        self, /, u: Any, v: Any, g: Any = ..., r: Any = ..., w: Any = ..., *, trace: bool
    ) -> Trace | None: ...
    def add_edges(
        self, u: Any, v: Any, g: Any = 0.0, r: Any = 0.0, w: Any = 1.0, *, trace: bool = True
    ) -> Trace | None:
        """Insert edges in order, from arrays or sequences; a single value serves every edge.

        Returns the bounds after each edge, as `add_edge` in a loop would give them. They are
        floats, or `mpfr` if one is beyond their range; with a threshold and no `eps`, such a bound
        is rounded outward. `trace=False` returns None, and is much faster. Bad input inserts
        nothing.
        """
        return self._add_batch(u, v, g, r, w, trace)

    @settled
    def _add_batch(self, u: Any, v: Any, g: Any, r: Any, w: Any, trace: bool) -> Trace | None:
        first = self._core.num_edges
        bounds = self._insert_checked(functools.partial(self._follow, trace), u, v, g, r, w)
        if not trace:
            return None
        to_numbers = outer_floats if self._settings["eps"] is None else exact_numbers
        lower, upper = to_numbers(*bounds).T.copy()
        threshold = self._settings["threshold"] and to_mpfr(self._settings["threshold"])
        return Trace(lower, upper, first, "energy", threshold, self._core.reached_at)

    def _follow(self, trace: bool, *edges: Any) -> tuple[NDArray[Any], NDArray[Any]]:
        """Inserts the edges. With `trace` it returns the parts of the bounds after each."""
        first, done = self._core.num_edges, 0
        shape = len(edges[0]) if trace else 0, 2
        mantissas, exponents = np.empty(shape), np.empty(shape, np.int64)
        while True:
            u, v, g, r, w = (column[done:] for column in edges)
            try:
                if trace:
                    self._core.insert(u, v, g, r, w, mantissas[done:], exponents[done:])
                else:
                    self._core.insert_quietly(u, v, g, r, w)
                return mantissas, exponents
            except core.Stalled:
                if not self._settle_without_g():
                    raise
            done = self._core.num_edges - first
            if trace:
                bounds = self._core.lower, self._core.upper
                mantissas[done - 1], exponents[done - 1] = zip(*bounds, strict=True)

    def _settle(self) -> None:
        try:
            self._core.settle()
        except core.Stalled:
            if not self._settle_without_g():
                raise

    def _settle_without_g(self) -> bool:
        """Tries to get past a stall, and tells whether it did."""
        stalled = self._core
        if not _tolls.may_settle(stalled):
            return False
        # Until this is done, the tracker holds a core with work pending, in case of Ctrl-C.
        waiting = stalled.copy()
        waiting.reopen()
        self._core = waiting
        self._core = _tolls.settled_core(stalled, self._settings) or stalled
        return self._core is not stalled

    def _insert_checked(self, work: Callable[..., R], u: Any, v: Any, g: Any, r: Any, w: Any) -> R:
        result = self._insert_many(
            functools.partial(self._if_bounded, work),
            u,
            v,
            g=number_column(g, "g", negative=True),
            r=number_column(r, "r"),
            w=number_column(w, "w", infinite=True),
        )
        self._warn_of_dust()
        return result

    def _warn_of_dust(self) -> None:
        if self._has_warned or not (dust := self._core.dust()):
            return
        self._has_warned = True
        vertices, sums = zip(*dust[:_NAMED], strict=True)
        places = zip(self._labels.names(np.array(vertices)), sums, strict=True)
        told = ", ".join(f"{total:.3g} around vertex {label!r}" for label, total in places)
        more = f" and {len(dust) - _NAMED} more" if len(dust) > _NAMED else ""
        warn(
            f"the demand cannot be routed only because of {told}{more}, which no edge can carry "
            "away. If that is rounding, give exactly 0 there, or give the demand in integers"
        )

    def _if_bounded(self, work: Callable[..., R], *edges: Any) -> R:
        """Run `work(u, v, g, r, w)` on one edge or on columns, unless they make a free cycle."""
        try:
            self._free.add_among(self._core.num_edges, *map(np.atleast_1d, edges))
            return work(*edges)
        finally:
            self._free.truncate(self._core.num_edges)

    def _run(self, work: Callable[..., R], *arguments: Any) -> R:
        try:
            run: Callable[..., Any] = self._settle if work == self._core.settle else work
            result: R = super()._run(run, *arguments)
            return result
        except core.Stalled:
            lower, upper = to_mpfr(self._core.lower), to_mpfr(self._core.upper)
            message = (
                f"refinement has stalled at {lower} <= energy <= {upper}, with "
                f"{self._core.num_edges} edges in: allow a wider tolerance"
            )
            raise ToleranceError(message, lower, upper) from None

    @property
    def value(self) -> Any:
        """The energy of the flow held, rounded up. It equals `upper`."""
        return self.upper

    @property
    @settled
    def lower(self) -> Any:
        """At most the least energy."""
        return to_mpfr(self._core.lower)

    @property
    @settled
    def upper(self) -> Any:
        """At least the least energy."""
        return to_mpfr(self._core.upper)

    @settled
    def tighten(self, rtol: float = 1e-6) -> None:
        """Narrow the bounds now, to `upper - lower <= rtol * abs(upper)`.

        Raises `ToleranceError` if double precision does not reach that far.
        """
        self._run(self._tighten, real_number(rtol, "rtol"))

    def _tighten(self, rtol: float) -> None:
        try:
            self._core.tighten(rtol)
        except core.Stalled:
            if not _tolls.has_fixed_toll(self._core):
                raise
            for state in _tolls.narrowing(self._core, self._settings, rtol / 2):
                self._core = _state.restore(state, self._settings)
                if is_within(to_mpfr(state["lower"]), to_mpfr(state["upper"]), rtol):
                    return
            raise

    @settled
    def flow(self) -> NDArray[np.float64]:
        """The flow held, by edge number, positive from u to v; 0 while there is none."""
        return self._core.flow()

    def potentials(self) -> dict[Any, Any]:
        """The potentials that prove `lower`, as `mpfr`. Flow tends from low to high."""
        return potentials_by_label(self.certificate())

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns u, v, g, r, w and flow, as pandas and Polars take them."""
        return flow_table(self.certificate())

    def vertex_table(self) -> dict[str, NDArray[Any]]:
        """The columns vertex, flow and potential, as for `PNormFlow.vertex_table`."""
        return vertex_flow_table(self.certificate())

    @settled
    def certificate(self) -> PNormCertificate:
        """The edges, the flow and the potentials, from which `incflow.verify` proves the bounds."""
        return _state.certificate(self._save(), self._settings, self.vertices())

    @locked
    def copy(self) -> Self:
        """An independent tracker, which goes on exactly as this one would."""
        twin = super().copy()
        twin._free = self._free.copy()
        return twin

    def _save(self) -> dict[str, Any]:
        return _state.save(self._core)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Format 1 held every demand as a float. Before format 3 there was a threshold alone.
        settings = {"rounded_demand": True, "eps": None, **state["settings"]}
        super().__setstate__({**state, "settings": settings})

    def _load(self, state: dict[str, Any]) -> core._Core:
        self._free = FreeEdges()
        self._free.add_among(0, *(state[key] for key in _state.EDGE_COLUMNS))
        return _state.restore(state, state["settings"])

    def _summary(self) -> str:
        return summarise(self._settings["p"], to_mpfr(self._core.lower), to_mpfr(self._core.upper))
