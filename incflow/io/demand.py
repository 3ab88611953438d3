"""Reads a demand: rows of a vertex and its inflow minus its outflow."""

from __future__ import annotations

import math
from collections.abc import Hashable

from incflow._core.io import split_rows
from incflow.edges import EdgeList
from incflow.graphs.cells import AS_LABEL, AS_VALUE
from incflow.graphs.faults import LineError, shown
from incflow.graphs.names import WEIGHT_WORDS, plain
from incflow.graphs.numbers import NumberReader
from incflow.io.labels import LabelReader, find_label, stream_label
from incflow.io.layout import FAULTY_NUMBER, Layout, decode_name, find_layout
from incflow.io.lines import Lines
from incflow.io.opening import Source, open_lines
from incflow.io.options import Options
from incflow.io.rows import RowReader, fields_count

_NAMES = {*WEIGHT_WORDS, "demand", "supply", "inflow", "net", "balance", "load", "b", "d"}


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
        known = set() if edges is None else {*edges.u.tolist(), *edges.v.tolist()}
        _check_top(lines, layout, known)
        lines.skip_through(line - 1)
        table = RowReader(
            lines,
            [(0, AS_LABEL), (1, AS_VALUE)],
            (2, 2),
            delimiter=layout.delimiter,
            comments=layout.comments,
            keep=lambda text: _starts_with_vertex(text, layout, known),
        )
        vertices, cells = table.read()
        for line, text in table.comments:
            raise _left_out(line, text)
        reader = LabelReader("text", layout.delimiter, (0,), strict=lines.is_strict)
        (texts,) = reader.read([vertices])
        amounts = NumberReader("demand", options.decimal, layout.delimiter).read(cells)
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


def _fields(text: bytes, layout: Layout) -> list[str]:
    rows = split_rows(text + b"\n", 1, layout.delimiter, "", 1)
    return [decode_name(field) for _, fields in rows for field in fields]


def _starts_with_vertex(text: bytes, layout: Layout, known: set[Hashable]) -> bool:
    return any(x in known or stream_label(x) in known for x in _fields(text, layout)[:1])


def _check_top(lines: Lines, layout: Layout, known: set[Hashable]) -> None:
    """A first row with a faulty amount must not pass for a header or a title."""
    above = lines.head().split(b"\n", layout.rows[0][0] - lines.number)[:-1]
    for line, text in enumerate(above, lines.number):
        fields = _fields(text, layout)
        amount = fields[1] if len(fields) > 1 else ""
        is_faulty = line == layout.header_line and FAULTY_NUMBER.match(amount)
        is_prose = layout.delimiter == " " and len(fields) > 2 and not FAULTY_NUMBER.match(amount)
        is_text = is_prose or plain(amount) in _NAMES
        if is_faulty or (not is_text and _starts_with_vertex(text, layout, known)):
            raise _left_out(line, text)


def _left_out(line: int, text: bytes) -> LineError:
    return LineError(
        line,
        f"{shown(text)} would be passed over, but looks like a vertex and its demand. Write the "
        "demand as a plain number such as -5, and a label that starts with # or % in quotes",
    )
