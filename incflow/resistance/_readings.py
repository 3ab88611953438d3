"""What can be read from a tracker of effective resistance."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.terminals import check_lookalikes, lookalikes, show_terminals
from incflow._core import resistance as core
from incflow._core.labels import Labels
from incflow._tracker import Tracker, settled
from incflow.certificate import ResistanceCertificate
from incflow.graphs import edge_table
from incflow.graphs.vertex_table import flow_through, vertex_table
from incflow.resistance._regions import RegionCore, nodes_of


class ResistanceReadings(Tracker["core._Core | RegionCore"]):
    """The bounds and their witnesses, by the user's labels."""

    def _attach(
        self, core: core._Core | RegionCore, labels: Labels, settings: dict[str, Any]
    ) -> None:
        super()._attach(core, labels, settings)
        self._sources, self._sinks = settings.get("regions", (1, 1))
        self._suspects = lookalikes(labels, self._sources, self._sinks)

    def _check_terminals(self) -> None:
        """Called where a caller is about to see the bounds."""
        if self._suspects and self._core.upper == math.inf:
            check_lookalikes(self._suspects, self._labels, self._core.edges, "a region")

    @property
    def value(self) -> float:
        """The energy of the unit current held, rounded up. It equals `upper`, and rises only when
        a conductance falls."""
        return self.upper

    @property
    @settled
    def lower(self) -> float:
        """At most the effective resistance."""
        self._check_terminals()
        return self._core.lower

    @property
    @settled
    def upper(self) -> float:
        """At least the effective resistance."""
        self._check_terminals()
        return self._core.upper

    @settled
    def flow(self) -> NDArray[np.float64]:
        """A unit current from source to sink, by edge number and positive from u to v.

        It is zero within a region, and everywhere while the terminals are disconnected. Takes
        linear time.
        """
        return self._core.flow()

    @settled
    def potentials(self) -> dict[Any, float]:
        """The voltages that prove `lower`, by label: 0 at the sink and `lower` at the source.

        As eps shrinks they approach those of a unit current. While the terminals are
        disconnected, they are 1 in the source's component and 0 elsewhere. Takes linear time.
        """
        return self._vertex_map(self._voltages())

    def _voltages(self) -> NDArray[np.float64]:
        values = self._core.potentials()
        values -= values[self._sources]
        if self._core.lower == 0:
            values[:] = 0
        elif self._core.lower < math.inf:
            values = values / values[0] * self._core.lower
        return values

    @settled
    def table(self) -> dict[str, NDArray[Any]]:
        """Columns u, v, conductance and flow, by edge number, ready for pandas or Polars."""
        u, v, weight, is_resistance = self._core.edges()
        with np.errstate(divide="ignore"):
            conductance = np.where(is_resistance, 1 / weight, weight)
        return edge_table(self._labels.all(), u, v, conductance=conductance, flow=self.flow())

    @settled
    def vertex_table(self) -> dict[str, NDArray[Any]]:
        """Columns vertex, flow and potential, in the order of `vertices()`.

        `flow` is the share of the unit current that passes through the vertex. A region is one
        node of the circuit, so each of its vertices has all of the region's current.
        """
        u, v, _, _ = self._core.edges()
        nodes = nodes_of(np.arange(len(self._labels)), self._sources, self._sinks)
        flow = flow_through(len(nodes), nodes[u], nodes[v], self.flow())[nodes]
        return vertex_table(self._labels.all(), flow, potential=self._voltages())

    @settled
    def certificate(self) -> ResistanceCertificate:
        """The edges, the current and the potentials, from which `verify` proves the bounds."""
        sources, sinks = self._sources, self._sinks
        return ResistanceCertificate(
            labels=self.vertices(),
            source=0,
            sink=sources,
            sources=np.arange(sources, dtype=np.int32) if sources > 1 else None,
            sinks=np.arange(sources, sources + sinks, dtype=np.int32) if sinks > 1 else None,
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

    def _summary(self) -> str:
        terminals = show_terminals(self._labels, self._sources, self._sinks)
        return f"{terminals}: {self._core.lower:.10g} <= resistance <= {self._core.upper:.10g}"
