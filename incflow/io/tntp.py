"""Reads a TNTP network: `<TAG> value` metadata, `~` comments, and a link on each line."""

from __future__ import annotations

import re

import numpy as np

from incflow.edges import EdgeList
from incflow.graphs.headers import choose_columns, plain
from incflow.io.faults import LineError, shown
from incflow.io.labels import LabelReader
from incflow.io.layout import decode_name
from incflow.io.limits import MAX_COLUMNS
from incflow.io.lines import Lines
from incflow.io.numbered import check_complete, declared_count, excess, undirected
from incflow.io.numbers import NumberReader, is_number
from incflow.io.options import Options
from incflow.io.table import AS_LABEL, AS_VALUE, Table

_TAG = re.compile(rb"\s*<([^>]*)>\s*(\S*)")
_STANDARD = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(lines: Lines, options: Options) -> EdgeList:
    options.refuse("TNTP")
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

    width = len(first.replace(b";", b" ").split(None, MAX_COLUMNS)) or 3
    if width < 3 and options.columns is None:
        raise LineError(line, f"{shown(first)} is not 'FROM TO CAPACITY ... ;'")
    names = _names(heading, width)
    keys = [plain(name) for name in names]
    capacity = next((i for i, key in enumerate(keys) if key.startswith("capacity")), 2)
    choice = choose_columns(names, width, options.columns or [1, 2, capacity + 1], None)
    roles = [(choice.u, AS_LABEL), (choice.v, AS_LABEL)]
    roles += [] if choice.weight is None else [(choice.weight, AS_VALUE)]
    table = Table(lines, roles, (width, width), comments="~", advice=f" as on line {line}")
    columns = table.read(size, excess(size, "links"), lambda block: block.replace(b";", b" "))
    check_complete(len(columns[0]), size, "links")

    u, v = LabelReader(None, " ").read(columns[:2])
    weight, name = np.ones(size, np.int64), None
    if choice.weight is not None:
        name = keys[choice.weight]
        weight = NumberReader("weight", options.decimal or "point").weights(columns[2])
    notes = [
        "TNTP",
        "every weight 1" if choice.weight is None else f"weight in {names[choice.weight]}",
    ]
    if tags.get(b"FIRST THRU NODE", (0, b"1"))[1] not in (b"0", b"1"):
        notes.append("flow may pass through zones")
    is_numbered = u.dtype.kind == "i" and max(u.max(initial=0), v.max(initial=0)) <= count
    declared = range(1, count + 1) if is_numbered else ()
    arcs = EdgeList(u, v, weight, description=", ".join(notes), weight_name=name, declared=declared)
    return undirected(arcs, columns[0].lines, options)


def _names(heading: bytes, width: int) -> list[str]:
    """The names in the last comment above the links, if there is one for each column."""
    for delimiter in b"\t", None:
        fields = heading.strip(b"~; \t").split(delimiter, MAX_COLUMNS)
        names = [decode_name(field) for field in fields if field.strip()]
        if len(names) == width:
            return names
    return (_STANDARD.split() + [""] * width)[:width]
