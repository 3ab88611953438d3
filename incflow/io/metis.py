"""Reads the METIS graph format: `N M [FMT [NCON]]`, then a line of neighbours for each vertex.

FMT has up to three binary digits: vertex sizes, vertex weights (NCON each) and edge weights. The
tenth DIMACS challenge also writes 100 for a multigraph, where M counts all the lists' entries.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from incflow._base.columns import distinct
from incflow.edges import EdgeList, weights_of, with_weights
from incflow.graphs.arcs import DirectedError, fold_arcs
from incflow.graphs.assembly import edges_of
from incflow.graphs.cells import AS_AMOUNT
from incflow.graphs.faults import LineError, shown
from incflow.graphs.table import Kind, fixed_table
from incflow.graphs.weights import constant
from incflow.io.limits import MAX_ROWS
from incflow.io.lines import Lines
from incflow.io.numbered import (
    NOT_FOR_NUMBERED,
    check_complete,
    declared_count,
    number_reader,
    vertex_numbers,
)
from incflow.io.options import Options
from incflow.io.rows import RowReader

_SAMPLE_LINES = 200
_NAME = re.compile(r"\.(graph|metis)(\.\w+)?$", re.IGNORECASE)
_NUMBER = re.compile(rb"[-+.\deE]+")
_HEADER = re.compile(rb"(\d+)\s+(\d+)(?:\s+0*([01]{1,3})(?:\s+(\d{1,6}))?)?")


def read_metis(lines: Lines, options: Options) -> EdgeList:
    options.refuse("METIS", "columns", *NOT_FOR_NUMBERED)
    line, text = lines.first(b"%") or (lines.number, b"")
    if not (header := _HEADER.fullmatch(text)):
        raise LineError(
            line, f"{shown(text)} is not the METIS header 'VERTICES EDGES [FMT [NCON]]'"
        )
    count = declared_count(line, header[1], "vertices")
    size = declared_count(line, header[2], "edges")
    leading, step = _line_shape(header)
    has_weights = step == 2
    lines.skip_through(line)

    table = RowReader(lines, [(0, AS_AMOUNT)], None, comments="%")
    most = min(2 * size * step + leading * count, 2 * MAX_ROWS)
    (cells,) = table.read(most, f"the lists hold more than the {size} edges of the METIS header")
    # An empty line is a vertex without neighbours, and a comment is no vertex.
    comments = np.concatenate([np.empty(0, np.uint32), *table.comment_lines])
    starts = np.flatnonzero(np.diff(cells.lines, prepend=np.uint32(0)))
    lengths, places = np.diff(starts, append=len(cells)), cells.lines[starts]
    owners = places.astype(np.int64) - line - np.searchsorted(comments, places)
    for row in np.flatnonzero(owners > count)[:1]:
        raise LineError(places[row], f"the METIS header declares only {count} vertices")
    is_multigraph = header[3] == b"100" and len(cells) == size != 2 * size + count
    leading = 0 if is_multigraph else leading
    for row in np.flatnonzero((lengths < leading) | ((lengths - leading) % step != 0))[:1]:
        raise LineError(
            places[row],
            f"by the METIS header a line has {leading} numbers for its vertex and {step} for each "
            f"neighbour, but this one has {lengths[row]}",
        )
    if leading:
        cells = cells[np.arange(len(cells)) - np.repeat(starts, lengths) >= leading]
    neighbours = cells[::step]
    u, v = np.repeat(owners, (lengths - leading) // step), vertex_numbers(neighbours, count)
    weights = constant(1, len(u))
    if has_weights:
        weights = number_reader("weight", options).weights(cells[1::2])
    if not is_multigraph:
        check_complete((len(u) + int((u == v).sum())) // 2, size, "edges in METIS format")
    description = "METIS" if has_weights else "METIS, every weight 1"
    kind, arcs = Kind.EDGES, with_weights(EdgeList(u, v, weights.values), weights)
    try:
        # Each edge is listed at both ends by definition, so a sum would count it twice.
        arcs = fold_arcs(arcs, None)
    except DirectedError as error:
        if options.arcs is None:
            raise LineError(
                neighbours.lines[error.row],
                f"METIS lists each edge at both ends, but {error}. "
                "--arcs sum, max or min joins them",
            ) from None
        kind = Kind.ARCS
    facts = {"kind": kind, "description": description, "declared": range(1, count + 1)}
    return edges_of(fixed_table(arcs.u, arcs.v, weights_of(arcs), **facts), options)


def read_if_metis(lines: Lines, options: Options, name: str) -> EdgeList | None:
    """METIS has no signature, so what could be an edge list must keep all its rules to be one.

    Gives None, with nothing read, for an edge list. `name` only decides whose error is shown.
    """
    line, text = lines.first(b"%") or (0, b"")
    if len(text) > 100 or not (header := _HEADER.fullmatch(text)):
        return None
    lines.sample(b"%")
    first = line + 1 - lines.number
    sample = lines.head().split(b"\n", first + _SAMPLE_LINES)[first:-1]
    rows = [x[:1000].split() for x in sample if not x.lstrip().startswith(b"%")]
    widths = {len(row) for row in rows if row}
    if not widths or not all(_NUMBER.fullmatch(word) for row in rows for word in row):
        return None
    is_ragged = widths == {1} or (len(widths) > 1 and not widths <= {2, 3})
    is_sure = is_ragged or _NAME.search(name) is not None
    is_table = widths == {len(text.split())} and not is_sure
    if (lines.live and not is_ragged) or (
        is_table and all(rows) and not _could_be_regular(header, *widths)
    ):
        return None
    with lines.rewinding() as rewind:
        try:
            edges = read_metis(lines, options if is_sure else replace(options, arcs=None))
            if not is_table or _is_simple(edges):
                return edges
        except ValueError as error:
            if is_sure:
                error.args = (f"{error} (if it is no METIS file, give --format edges)",)
                raise
        rewind()
        return None


def _could_be_regular(header: re.Match[bytes], width: int) -> bool:
    leading, step = _line_shape(header)
    return int(header[1]) * (width - leading) == 2 * int(header[2]) * step


def _line_shape(header: re.Match[bytes]) -> tuple[int, int]:
    """How many numbers a line has for its vertex, and how many for each neighbour."""
    has_sizes, has_loads, has_weights = (x == "1" for x in (header[3] or b"").decode().zfill(3))
    return has_sizes + has_loads * max(int(header[4] or 1), 1), 1 + has_weights


def _is_simple(edges: EdgeList) -> bool:
    pairs = edges.u << 32 | edges.v
    return 0 < len(edges) == len(distinct(pairs)) and not (edges.u == edges.v).any()
