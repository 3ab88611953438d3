"""Reads a TNTP network: `<TAG> value` metadata, `~` comments, and a link on each line."""

from __future__ import annotations

import functools
import re
from dataclasses import replace

from incflow.edges import EdgeList
from incflow.graphs.assembly import Assembler
from incflow.graphs.cells import AS_AMOUNT, AS_LABEL, Cells
from incflow.graphs.faults import LineError, shown
from incflow.graphs.names import plain
from incflow.graphs.numbers import is_number
from incflow.graphs.table import Ends, Heading, Kind, Table
from incflow.io.labels import LabelReader
from incflow.io.layout import decode_name
from incflow.io.limits import MAX_COLUMNS
from incflow.io.lines import Lines
from incflow.io.numbered import NOT_FOR_NUMBERED, check_complete, declared_count, excess
from incflow.io.options import Options
from incflow.io.rows import RowReader

_TAG = re.compile(rb"\s*<([^>]*)>\s*(\S*)")
_STANDARD = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)


def read_tntp(lines: Lines, options: Options) -> EdgeList:
    options.refuse("TNTP", *NOT_FOR_NUMBERED)
    line, first = lines.first(b"<~") or (lines.number, b"")
    tags, heading = {}, b""
    for number, text in enumerate(
        lines.head().split(b"\n", line - lines.number)[:-1], lines.number
    ):
        if tag := _TAG.match(text):
            tags[tag[1].strip().upper()] = number, tag[2]
        elif text.strip():
            heading = text
    if b"NUMBER OF LINKS" not in tags:
        raise ValueError("it has no <NUMBER OF LINKS>: of a TNTP data set, give the _net.tntp file")
    size = declared_count(*tags[b"NUMBER OF LINKS"], "links")
    count = declared_count(*tags.get(b"NUMBER OF NODES", (0, b"0")), "vertices")
    if first and not is_number(first.split(None, 1)[0]):  # names without their tilde
        lines.skip_through(line)
        heading, (line, first) = first, lines.first(b"~") or (line, b"")
    lines.skip_through(line - 1)

    raw = lines.head().partition(b"\n")[0]
    width = len(first.replace(b";", b" ").split(None, MAX_COLUMNS)) or 3
    if b"\t" in raw and width < len(_cells(raw)) == len(_cells(heading) if heading else _STANDARD):
        width = len(_cells(raw))
    if width < 3 and options.columns is None:
        raise LineError(line, f"{shown(first)} is not 'FROM TO CAPACITY ... ;'")
    names = _names(heading, width)
    capacity = next((i for i, x in enumerate(names) if plain(x).startswith("capacity")), 2)
    others = [i for i in range(2, width) if i != capacity]
    columns = Heading(names, width, ends=(0, 1), weight=capacity, aside=others)
    assembler = Assembler(columns, replace(options, decimal=options.decimal or "point"))
    roles = assembler.roles
    wanted = {roles.u: AS_LABEL, roles.v: AS_LABEL}
    if roles.weighing.position is not None:
        wanted.setdefault(roles.weighing.position, AS_AMOUNT)
    reader = RowReader(
        lines, list(wanted.items()), (width, width), comments="~", advice=f" as on line {line}"
    )
    cells = reader.read(size, excess(size, "links"), functools.partial(_with_gaps_marked, width))
    check_complete(len(cells[0]), size, "links")

    has_zones = tags.get(b"FIRST THRU NODE", (0, b"1"))[1] not in (b"0", b"1")
    table = Table(
        columns,
        dict(zip(wanted, cells, strict=True)).__getitem__,
        Kind.ARCS,
        _labels,
        lines=cells[0].lines,
        description="TNTP" + ", flow may pass through zones" * has_zones,
    )
    rows = assembler.read(table)
    u, v = rows.edges.u, rows.edges.v
    if u.dtype.kind == "i" and max(u.max(initial=0), v.max(initial=0)) <= count:
        rows.edges = replace(rows.edges, declared=range(1, count + 1))
    return assembler.finish(rows)


def _labels(tails: Cells, heads: Cells) -> Ends:
    u, v = LabelReader(None).read([tails, heads])
    return u, v


def _cells(row: bytes) -> list[bytes]:
    """Split at each tab, or else each space. One may start the row, and precede its semicolon."""
    mark = b"\t" if b"\t" in row else b" "
    body = row.strip(b" ").removeprefix(b"~").removeprefix(mark).partition(b";")[0]
    body = body.rstrip(b" ") if mark == b"\t" else body
    return [cell.strip() for cell in body.removesuffix(mark).split(mark)]


def _with_gaps_marked(width: int, block: bytes) -> bytes:
    """Drops the semicolons. A run of blanks is one separator, unless the row would lack a cell."""
    rows = block.split(b"\n")
    for i, row in enumerate(rows):
        rows[i] = row.replace(b";", b" ")
        is_short = 0 < len(rows[i].split(None, width)) < width and b"~" not in row
        if is_short and len(cells := _cells(row)) == width:
            # The tokenizer does not count empty cells at the end.
            rows[i] = b" ".join([*(cell or b'""' for cell in cells[:-1]), cells[-1] or b"-"])
    return b"\n".join(rows)


def _names(heading: bytes, width: int) -> list[str]:
    """The names in the last comment above the links, if there is one for each column."""
    for delimiter in b"\t", None:
        fields = heading.strip(b"~; \t").split(delimiter, MAX_COLUMNS)
        names = [decode_name(field) for field in fields if field.strip()]
        if len(names) == width:
            return names
    return [*_STANDARD, *[""] * width][:width]
