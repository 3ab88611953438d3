"""Reads a demand: rows of a vertex and its inflow minus its outflow."""

from __future__ import annotations

import math
from collections.abc import Hashable

from incflow.edges import EdgeList
from incflow.graphs.cells import AS_VALUE
from incflow.graphs.names import WEIGHT_WORDS
from incflow.io.opening import Source
from incflow.io.options import Options
from incflow.io.vertex_cells import KnownVertices, open_table
from incflow.io.vertex_tables import Quantity, VertexTable

_WORDS = {*WEIGHT_WORDS, "supply", "inflow", "net", "balance", "load", "b", "d"}
_DEMAND = Quantity("demand", "demand", _WORDS, "-5")


def read_demand(
    path: Source,
    edges: EdgeList | None = None,
    *,
    labels: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[Hashable, int | float]:
    """The demand by vertex. Each must be listed once, and be in `edges` if that is given."""
    options = Options(labels=labels, encoding=encoding, decimal=decimal)
    with open_table(path, options, "a demand") as lines:
        table = VertexTable(lines, options, KnownVertices(edges, labels), _DEMAND)
        vertices, cells, reader = table.read(AS_VALUE)
        amounts = reader.read(cells).tolist()
        for row, amount in enumerate(amounts):
            if abs(amount) == math.inf:
                raise cells.fault(row, "the demand is infinite")
        return dict(zip(vertices, amounts, strict=True))
