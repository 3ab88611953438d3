"""Reads the DIMACS maximum-flow format: `p max N M`, `n ID s`, `n ID t`, and M of `a U V CAP`.

The shortest-path files (`p sp`) have the same arcs and no terminals.
"""

from __future__ import annotations

from dataclasses import replace

from incflow.edges import EdgeList
from incflow.graphs.assembly import edges_of
from incflow.graphs.cells import AS_AMOUNT, AS_TEXT, AS_VALUE
from incflow.graphs.faults import LineError, shown
from incflow.graphs.table import Kind, fixed_table
from incflow.io.lines import Lines
from incflow.io.numbered import (
    NOT_FOR_NUMBERED,
    check_complete,
    declared_count,
    excess,
    number_reader,
    vertex_numbers,
)
from incflow.io.options import Options
from incflow.io.rows import RowReader


def read_dimacs(lines: Lines, options: Options) -> EdgeList:
    options.refuse("DIMACS", "columns", *NOT_FOR_NUMBERED)
    line, problem = lines.first(b"cC") or (lines.number, b"")
    words = problem.lower().split(None, 4)
    if len(words) != 4 or words[0] != b"p" or words[1] not in (b"max", b"sp"):
        raise LineError(line, f"{shown(problem)} is not the problem line 'p max VERTICES ARCS'")
    count = declared_count(line, words[2], "vertices")
    size = declared_count(line, words[3], "arcs")
    lines.skip_through(line)

    table = RowReader(
        lines,
        [(0, AS_TEXT), (1, AS_VALUE), (2, AS_VALUE), (3, AS_AMOUNT)],
        (4, 4),
        comments="cCnN",
        keep=lambda text: text[:1] in b"nN",
        advice=" as in 'a FROM TO CAPACITY'",
    )
    tags, tails, heads, capacities = table.read(size, excess(size, "arcs"))
    for number in range(len(tags.texts)):
        if (tag := tags.texts[number]).lower() != b"a":
            raise tags.text_fault(number, f"a line starts with {shown(tag)}, not with a, n or c")
    check_complete(len(tags), size, "arcs")
    terminals = _terminals(table.comments, count)
    weights = number_reader("capacity", options).weights(capacities)
    arcs = fixed_table(
        vertex_numbers(tails, count),
        vertex_numbers(heads, count),
        replace(weights, name="capacity" if words[1] == b"max" else "length"),
        kind=Kind.ARCS,
        lines=tags.lines,
        source=terminals.get(b"s"),
        sink=terminals.get(b"t"),
        description="DIMACS" if words[1] == b"max" else "DIMACS, with arc lengths as weights",
        declared=range(1, count + 1),
    )
    return edges_of(arcs, options)


def _terminals(descriptors: list[tuple[int, bytes]], count: int) -> dict[bytes, int]:
    terminals: dict[bytes, int] = {}
    for line, text in descriptors:
        words = text.lower().split(None, 3)
        if len(words) != 3 or words[0] != b"n" or words[2] not in (b"s", b"t"):
            raise LineError(line, f"{shown(text)} is neither 'n VERTEX s' nor 'n VERTEX t'")
        vertex = int(words[1]) if words[1].isdigit() and len(words[1]) < 30 else 0
        if not 1 <= vertex <= count:
            raise LineError(line, f"{shown(words[1])} is not one of the vertices 1 to {count}")
        if terminals.setdefault(words[2], vertex) != vertex:
            raise LineError(line, f"this is a second {'source' if words[2] == b's' else 'sink'}")
    return terminals
