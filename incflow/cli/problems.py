"""How each command turns its options and the rows of a file into calls of the library."""

from __future__ import annotations

import contextlib
import functools
import math
from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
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
from incflow.cli.spreadsheets import as_text
from incflow.edges import EdgeList
from incflow.errors import ToleranceError
from incflow.graphs import remark_on_labels
from incflow.io import find_label, read_demand, stream_label, unknown_label
from incflow.trace import Trace


class Problem(ABC):
    """One command's problem. `edges` is the whole graph or, if `live`, a pipe's first rows."""

    def __init__(
        self, options: Namespace, edges: EdgeList, lifetime: Lifetime, *, live: bool
    ) -> None:
        self.options, self.edges, self.live = options, edges, live
        self.shows_steps = live or options.trace is not None or options.plot is not None
        self.has_departures = departure_option(options) is not None
        self.arrivals = 0
        self._lifetime = lifetime if self.has_departures else None
        # The vertices that a pipe has yet to name, each with its option and its text as typed.
        self._awaited: dict[Hashable, tuple[str, str]] = {}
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
        if self._awaited:
            for label in rows.u.tolist() + rows.v.tolist():
                self._awaited.pop(label, None)
        return steps

    def load(self, rows: Rows) -> None:
        """Adds the rest of a file at once, which is quicker, and has bounds only at the end."""
        self.network.load(rows)
        self.arrivals += len(rows)

    def finish(self) -> None:
        """Follows the last edge. Raises ValueError if a pipe has not named a terminal."""
        for option, text in self._awaited.values():
            seen = [label for label in self.solver.vertices() if label not in self._awaited]
            raise unknown_label(text, seen, option)
        self._narrow()
        if not self.question.is_connected(self.solver):
            remark_on_labels(self.solver.vertices())

    def size(self) -> dict[str, int]:
        """The edges that arrived, any that are still present, and the vertices."""
        if not self.has_departures:
            return {"edges": self.arrivals, "vertices": self.solver.num_vertices}
        rows, _ = self.network.present()
        vertices = {*self.question.start().vertices(), *rows.u.tolist(), *rows.v.tolist()}
        return {"edges": self.arrivals, "present": len(rows), "vertices": len(vertices)}

    @property
    def is_narrowed(self) -> bool:
        """Unless told otherwise, a result that stands alone is as tight as a one-shot solve's."""
        return self.options.eps is None and self.options.method == "auto" and not self.shows_steps

    def _narrow(self) -> None:
        if self.is_narrowed:
            with contextlib.suppress(ToleranceError):
                self.solver.tighten()

    def _settings(self, *names: str) -> dict[str, Any]:
        given = {name: getattr(self.options, name) for name in (*names, "method", "seed")}
        return {name: value for name, value in given.items() if value is not None}

    def _terminals(self) -> tuple[list[Hashable], list[Hashable]]:
        sources, sinks = self._terminal("source"), self._terminal("sink")
        if both := [label for label in sources if label in sinks]:
            raise ValueError(f"--source and --sink are the same vertex, {both[0]!r}")
        return sources, sinks

    def _terminal(self, role: str) -> list[Hashable]:
        option, texts, own = f"--{role}", getattr(self.options, role), getattr(self.edges, role)
        if not texts and own is None:
            raise ValueError(f"{option} is required, because the input names no {role} of its own")
        if not texts:
            return [own]
        if not self.live:
            return [self._find(text, option) for text in texts]
        aliases = self.edges.aliases or {}
        labels = [aliases.get(x, stream_label(x, labels=self.options.labels)) for x in texts]
        self._await(option, labels, texts)
        return labels

    def _find(self, text: str, option: str) -> Hashable:
        try:
            return find_label(self.edges, text, option=option)
        except ValueError:
            with contextlib.suppress(ValueError):  # the file may be one of our own tables
                return find_label(self.edges, as_text(text), option=option)
            raise

    def _await(self, option: str, labels: Iterable[Hashable], texts: Iterable[str]) -> None:
        self._awaited |= {label: (option, text) for label, text in zip(labels, texts, strict=True)}


class MaxFlow(Problem):
    def _ask(self) -> Question:
        source, sink = (group[0] if len(group) == 1 else set(group) for group in self._terminals())
        settings = self._settings("eps", "threshold")
        return Flow.about(self.edges, source=source, sink=sink, **settings)


class EffectiveResistance(Problem):
    def _ask(self) -> Question:
        (source,), (sink,) = self._terminals()
        settings = self._settings("eps", "threshold")
        return Resistance.about(self.edges, source=source, sink=sink, **settings)


@dataclass(frozen=True)
class Energy(Question):
    """Without a threshold the tracker solves only when told to. A trace tells it by `eps`."""

    eps: float | None = None

    quantity = "energy"

    def start(self) -> Any:
        return incflow.IncrementalPNormFlow(**{"threshold": -math.inf} | self.settings)

    def add(self, tracker: Any, rows: Rows, *, trace: bool) -> Trace | None:
        """A trace goes edge by edge, since a batch would round the bounds to floats."""
        with np.errstate(divide="ignore", over="ignore"):
            weights = 1 / np.abs(np.asarray(rows.weight).astype(np.float64))
        if not trace:
            tracker.add_edges(rows.u, rows.v, w=weights, trace=False)
            return None
        factor = gmpy2.mpfr(1 + (self.eps or 0.1)) ** self.settings["p"]
        rtol = float(1 - 1 / factor) / 8  # well inside the gap, so that many edges fit in the rest
        keeps_gap = "threshold" not in self.settings or self.eps is not None
        lower, upper = np.empty((2, len(rows)), object)
        edges = zip(rows.u.tolist(), rows.v.tolist(), weights, strict=True)
        for row, (u, v, w) in enumerate(edges):
            tracker.add_edge(u, v, w=w)
            if keeps_gap and tracker.upper > factor * tracker.lower:
                tracker.tighten(rtol)
            lower[row], upper[row] = tracker.lower, tracker.upper
        return Trace(lower, upper)


class PNorm(Problem):
    _is_one_shot = False

    def _ask(self) -> Question:
        settings = self._settings("p", "threshold", "tol") | {"demand": self._demand}
        return Energy(settings, eps=self.options.eps)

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
            (source,), (sink,) = self._terminals()
            amount = 1.0 if options.amount is None else options.amount
            return {source: -amount, sink: amount}
        demand = read_demand(
            options.demand,
            None if self.live else self.edges,
            labels=options.labels,
            encoding=options.encoding,
            decimal=options.decimal,
        )
        if self.live:
            self._await("--demand", demand, map(str, demand))
        return demand


PROBLEMS: dict[str, type[Problem]] = {
    "maxflow": MaxFlow,
    "resistance": EffectiveResistance,
    "pnorm": PNorm,
}
QUANTITIES = {"maxflow": Flow.quantity, "resistance": Resistance.quantity, "pnorm": Energy.quantity}
