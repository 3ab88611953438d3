"""Reads a demand: rows of a vertex and its inflow minus its outflow."""

from __future__ import annotations

import math
from collections.abc import Hashable

from incflow.edges import EdgeList
from incflow.graphs.cells import AS_LABEL, AS_VALUE
from incflow.graphs.faults import LineError, shown
from incflow.graphs.numbers import NumberReader
from incflow.io.labels import LabelReader, find_label, stream_label
from incflow.io.layout import find_layout
from incflow.io.opening import Source, open_lines
from incflow.io.options import Options
from incflow.io.rows import RowReader, fields_count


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
    with open_lines(path, options, live=False) as (lines, unpacker):
        if unpacker.binary:
            raise ValueError("a demand must be a table of text: save it as CSV")
        layout = find_layout(lines, options, ())
        line, fields = layout.rows[0]
        if layout.width != 2:
            line, count = layout.header_line or line, layout.header_width or len(fields)
            shape = shown(" ".join(layout.names) if layout.names else b" ".join(fields))
            raise LineError(line, f"{shape} has {fields_count(count)}, not a vertex and its demand")
        lines.skip_through(line - 1)
        table = RowReader(
            lines,
            [(0, AS_LABEL), (1, AS_VALUE)],
            (2, 2),
            delimiter=layout.delimiter,
            comments=layout.comments,
        )
        vertices, cells = table.read()
        reader = LabelReader("text", layout.delimiter, (0,), strict=lines.is_strict)
        (texts,) = reader.read([vertices])
        amounts = NumberReader("demand", options.decimal, layout.delimiter).read(cells)
        known = set() if edges is None else {*edges.u.tolist(), *edges.v.tolist()}
        demand: dict[Hashable, int | float] = {}
        for row, (text, amount) in enumerate(zip(texts, amounts.tolist(), strict=True)):
            label = text if text in known else stream_label(text, labels=labels)
            if edges is not None and label not in known:
                try:
                    label = find_label(edges, text, option="the vertex")
                except ValueError as error:
                    raise cells.fault(row, str(error)) from None
            if label in demand:
                raise cells.fault(row, f"the vertex {label!r} is listed a second time")
            if abs(amount) == math.inf:
                raise cells.fault(row, "the demand is infinite")
            demand[label] = amount
        return demand
