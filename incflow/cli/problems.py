"""How each command turns its options and the rows of a file into calls of the library."""

from __future__ import annotations

import contextlib
import functools
import math
from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import gmpy2
import numpy as np

import incflow
from incflow._streams.lifetime import Lifetime
from incflow._streams.network import Network, Steps
from incflow._streams.questions import Flow, PairQuestion, Question, Resistance
from incflow._streams.rows import Rows
from incflow._streams.window import Window
from incflow.cli.arguments import departure_option
from incflow.cli.terminals import Terminals
from incflow.edges import EdgeList
from incflow.errors import ToleranceError
from incflow.graphs import remark_on_labels
from incflow.io import read_demand
from incflow.io.vertex_tables import read_vertex_capacities
from incflow.maxflow import Cut
from incflow.maxflow.vertex_capacities import check_vertex_capacities


class Problem(ABC):
    """One command's problem. `edges` is the whole graph or, if `live`, a pipe's first rows."""

    def __init__(
        self, options: Namespace, edges: EdgeList, lifetime: Lifetime, *, live: bool
    ) -> None:
        self.options, self.edges, self.live = options, edges, live
        self.draws_bounds = options.plot is not None and edges.raster is None
        self.shows_steps = live or options.trace is not None or self.draws_bounds
        self.has_departures = departure_option(options) is not None
        self.arrivals = 0
        self._lifetime = lifetime if self.has_departures else None
        self.terminals = Terminals(options, edges, live=live)
        self.question = self._ask()
        self.network = self._start()

    @abstractmethod
    def _ask(self) -> Question: ...

    def _start(self) -> Network:
        if not self.has_departures:
            has_table = any(vars(self.options).get(name) is not None for name in ("flow", "cut"))
            return Network(self.question, keeps_rows=has_table)
        assert isinstance(self.question, PairQuestion)
        if self.options.arcs is None or self.edges.two_way:
            return Window(self.question)
        if self.question.weight_name == "resistance":  # it is conductances that add up
            self.question = replace(self.question, weight_name="conductance")
        return Window(self.question, self.options.arcs)

    @property
    def solver(self) -> Any:
        return self.network.tracker

    @property
    def needs_steps(self) -> bool:
        """Whether the next edges must go one by one: to be shown, or to find the first fall."""
        is_watching = self.has_departures and self.options.threshold is not None
        return self.shows_steps or (is_watching and self.network.fell is None)

    def rows(self, edges: EdgeList) -> Rows:
        """The next edges, for `insert` and `load`."""
        return self.question.rows(edges, self.arrivals, self._lifetime)

    def insert(self, rows: Rows) -> Steps:
        """Adds the edges one by one."""
        steps = self.network.advance(rows)
        self.arrivals += len(rows)
        self.terminals.notice(rows)
        return steps

    def load(self, rows: Rows) -> None:
        """Adds the rest of a file at once, which is quicker, and has bounds only at the end."""
        self.network.load(rows)
        self.arrivals += len(rows)

    def finish(self) -> None:
        """Follows the last edge. Raises ValueError if a pipe has not named a terminal."""
        self.terminals.check_all_came(self.solver)
        self._narrow()
        if not self.question.is_connected(self.solver):
            remark_on_labels(self.solver.vertices())

    def size(self) -> dict[str, int]:
        """The edges that arrived, any that are still present, and the vertices."""
        if not self.has_departures:
            return {"edges": self.arrivals, "vertices": self.solver.num_vertices}
        rows, _ = self.network.present()
        present, vertices = len(rows), len(self.present_vertices(rows))
        return {"edges": self.arrivals, "present": present, "vertices": vertices}

    def present_vertices(self, rows: Rows) -> set[Hashable]:
        """Where edges leave: the terminals, and the ends of `rows`, which are those present."""
        return {*self.question.start().vertices(), *rows.u.tolist(), *rows.v.tolist()}

    def limiting_vertices(self) -> list[Hashable] | None:
        """Those in the final cut, if vertices have capacities."""
        return None

    @property
    def is_narrowed(self) -> bool:
        """Unless told otherwise, a result that stands alone is as tight as a one-shot solve's."""
        return self.options.eps is None and self.options.method == "auto" and not self.shows_steps

    def _narrow(self) -> None:
        if self.is_narrowed:
            with contextlib.suppress(ToleranceError):
                self.solver.tighten()

    def _read_by_vertex(self, read: Callable[..., Any], path: str) -> dict[Hashable, Any]:
        spelling = {name: vars(self.options)[name] for name in ("labels", "encoding", "decimal")}
        return dict(read(path, None if self.live else self.edges, **spelling))

    def _settings(self, *names: str) -> dict[str, Any]:
        given = {name: getattr(self.options, name) for name in (*names, "method", "seed")}
        return {name: value for name, value in given.items() if value is not None}


class MaxFlow(Problem):
    def _ask(self) -> Question:
        settings = self._settings("eps", "threshold") | self.terminals.ends
        if self.options.vertex_capacity is not None:
            settings["vertex_capacity"] = check_vertex_capacities(self._vertex_capacity())
        return Flow.about(self.edges, **settings)

    def _vertex_capacity(self) -> Any:
        given = self.options.vertex_capacity
        if not isinstance(given, str):
            return given
        capacities = self._read_by_vertex(read_vertex_capacities, given)
        self.terminals.expect("--vertex-capacity", capacities, is_needed=False)
        return capacities

    @functools.cached_property
    def cut(self) -> Cut:
        """Only for when the last edge is in."""
        cut: Cut = self.solver.cut()
        return cut

    def limiting_vertices(self) -> list[Hashable] | None:
        if self.options.vertex_capacity is None:
            return None
        return [label for label in self.solver.vertices() if label in self.cut.vertices]


class EffectiveResistance(Problem):
    def _ask(self) -> Question:
        settings = self._settings("eps", "threshold") | self.terminals.ends
        return Resistance.about(self.edges, **settings)


class Energy(Question):
    quantity = "energy"

    def start(self) -> Any:
        return incflow.IncrementalPNormFlow(**self.settings)

    def add(self, tracker: Any, rows: Rows, *, trace: bool) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            weights = 1 / np.abs(np.asarray(rows.weight).astype(np.float64))
        return tracker.add_edges(rows.u, rows.v, w=weights, trace=trace)


class PNorm(Problem):
    _is_one_shot = False

    def _ask(self) -> Question:
        settings = self._settings("p", "threshold", "tol")
        return Energy(settings | {"demand": self._demand, "eps": self._energy_gap()})

    def _energy_gap(self) -> Any:
        """--eps is on the norm, and the tracker's on the energy, which is its power."""
        options = self.options
        if not self.shows_steps or (options.threshold is not None and options.eps is None):
            return math.inf
        return gmpy2.expm1(options.p * gmpy2.log1p(options.eps or 0.1))

    def load(self, rows: Rows) -> None:
        if self.options.threshold is not None:
            super().load(rows)
            return
        settings = self._settings("p", "rtol")
        self.network.tracker = incflow.pnorm_flow(self.edges, self._demand, **settings)
        self.network.record(rows)
        self.arrivals, self._is_one_shot = len(rows), True

    def finish(self) -> None:
        if not self._is_one_shot:
            super().finish()

    def _narrow(self) -> None:
        if self.options.threshold is None or self.options.rtol is not None:
            self.solver.tighten(1e-6 if self.options.rtol is None else self.options.rtol)
        else:
            super()._narrow()

    @functools.cached_property
    def _demand(self) -> dict[Hashable, float]:
        options = self.options
        if options.demand is None:
            ends = self.terminals.ends
            amount = 1.0 if options.amount is None else options.amount
            return {ends["source"]: -amount, ends["sink"]: amount}
        demand = self._read_by_vertex(read_demand, options.demand)
        self.terminals.expect("--demand", demand)
        return demand


PROBLEMS: dict[str, type[Problem]] = {
    "maxflow": MaxFlow,
    "resistance": EffectiveResistance,
    "pnorm": PNorm,
}
QUANTITIES = {"maxflow": Flow.quantity, "resistance": Resistance.quantity, "pnorm": Energy.quantity}
