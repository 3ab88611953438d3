"""Tells an input's format by its content, and runs that format's reader."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from typing import IO, Any

from incflow._core.labels import MAX_EDGES
from incflow.edges import EdgeList
from incflow.io.delimited import EdgeTable
from incflow.io.dimacs import read_dimacs
from incflow.io.esri import read_esri
from incflow.io.gml import read_gml
from incflow.io.json_graphs import is_json_lines, read_json, stream_json_lines
from incflow.io.labels import respelled
from incflow.io.lines import Lines
from incflow.io.matrix_market import read_matrix_market
from incflow.io.metis import read_if_metis, read_metis
from incflow.io.opening import Source, open_lines
from incflow.io.options import FOR_TEXT_TABLES, FOR_TIMED_EDGES, Options
from incflow.io.pajek import read_pajek
from incflow.io.parquet import read_parquet
from incflow.io.signatures import Banner, document_format, line_format, read_banner
from incflow.io.tntp import read_tntp
from incflow.io.unpack import Unpacker
from incflow.io.workbook import sheet_lines
from incflow.io.xml_graphs import read_xml

_READERS: dict[str | None, Callable[[Lines, Options], EdgeList]] = {
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "tntp": read_tntp,
    "graphml": read_xml,
    "gexf": read_xml,
    "gml": read_gml,
    "pajek": read_pajek,
    "json": read_json,
}


def read_edges(
    path: Source,
    *,
    columns: str | Sequence[str | int] | None = None,
    weight: str | int | bool | None = None,
    weights: str | None = None,
    time: str | int | None = None,
    until: str | int | None = None,
    arcs: str | None = None,
    directed: bool | None = False,
    problem: str | None = None,
    format: str | None = None,
    sheet: str | int | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    labels: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    neighbours: int | None = None,
    average: str | None = None,
) -> EdgeList:
    """Reads a graph from a file in any of the known formats, plain or compressed.

    Whatever is not given is told from the content, and the result's `description` says how. A
    faulty or ambiguous input raises ValueError, which names the line and the option that helps;
    `--date-format` there is `date_format` here. A format whose library is not installed raises
    ImportError.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input.
    columns
        The two ends and perhaps the weight, by header name or by position from 1: a sequence, or
        text such as "1,2,4". With two and no `weight`, every weight is 1.
    weight
        The column or attribute that holds the weights, or False to make every weight 1.
    weights
        "conductance" or "resistance": what the weights of an effective resistance are, whatever
        their name. For a raster, what its cells are, whatever the problem.
    time
        A column of numbers or dates, in whose stable order the edges come.
    until
        A column of the times when the edges leave. An empty cell means never.
    arcs
        "sum", "max" or "min": how the two directions of a pair become one edge.
    directed
        True makes each row or arc one-way, and the result's `reverse` the way back. Otherwise each
        row is an edge, and a format of arcs must have both directions equal; with None, a file
        that has not is one-way.
    problem
        "maxflow", "resistance" or "pnorm", to read only what that needs. By default the weights
        are capacities, and the result still serves any problem.
    format
        One of `incflow.io.FORMATS`.
    sheet
        The sheet of a workbook, by name or by number from 1.
    header
        Whether the first row names the columns.
    skip
        How many lines to ignore at the top.
    delimiter
        A character, "tab", or "space" for any run of spaces and tabs.
    decimal
        "point" or "comma". The other mark may then separate thousands.
    comments
        The characters that start a comment line, or "none". By default "#%".
    labels
        "text" keeps labels as strings even if all are numbers.
    date_format
        A pattern for `datetime.strptime`.
    encoding
        By default what a byte-order mark says, else UTF-8, else cp1252.
    neighbours, average
        For a raster, as in `Raster`. The result's `raster` holds its cells.
    """
    options = Options(
        columns=columns, weight=weight, weights=weights, time=time, until=until, arcs=arcs,
        directed=directed, problem=problem, format=format, sheet=sheet, header=header, skip=skip,
        delimiter=delimiter, decimal=decimal, comments=comments, labels=labels,
        date_format=date_format, encoding=encoding, neighbours=neighbours, average=average,
    )  # fmt: skip
    return _whole(path, options)


def stream_edges(path: Source, **options: Any) -> Iterator[EdgeList]:
    """As `read_edges`, but yields the rows in batches, each as soon as it has arrived.

    Each label is an integer if it spells one, and text otherwise. With `time`, the rows must come
    in order. Formats other than edge lists and JSON Lines come in one batch, at the input's end.
    """
    return _batches(path, Options(**options), live=True)


def read_rows(path: Source, **options: Any) -> EdgeList:
    """As `read_edges`, but the caller is to apply `arcs`: each row is an arc, unless `two_way`."""
    return _whole(path, Options(**options, joins=False))


def stream_rows(path: Source, **options: Any) -> Iterator[EdgeList]:
    """As `stream_edges`, with rows as `read_rows` gives them."""
    return _batches(path, Options(**options, joins=False), live=True)


def _whole(path: Source, options: Options) -> EdgeList:
    with contextlib.closing(_batches(path, options, live=False)) as batches:
        return next(batches)


def _batches(path: Source, options: Options, *, live: bool) -> Generator[EdgeList, None, None]:
    with open_lines(path, options, live=live) as (lines, unpacker):
        if unpacker.binary:
            batches = _read_binary(*unpacker.binary, options, live=live)
        else:
            batches = _read_text(lines, unpacker.name, options)
        for edges in batches:
            if (count := len(edges)) > MAX_EDGES:
                raise ValueError(f"it has {count} edges, and the limit is {MAX_EDGES}")
            amount = "edges as they arrive" if live else f"{count} edge{'s' * (count != 1)}"
            notes = ", ".join([edges.description, *_notes(lines, unpacker, options)])
            yield replace(edges, description=f"{amount}: {notes}", loose_labels=True)


def _read_binary(kind: str, file: IO[bytes], options: Options, *, live: bool) -> Iterator[EdgeList]:
    if options.format not in (None, kind):
        raise ValueError(f"--format is {options.format}, but it is a file of the format {kind}")
    options.refuse_for_edges()
    if kind == "parquet":
        yield respelled(read_parquet(file, options), options, live=live)
        return
    options.refuse("workbook", "delimiter", "encoding")
    with sheet_lines(file, options) as (name, pieces):
        rows = Lines(pieces, "utf-8", live=False)
        banner = read_banner(rows)
        if banner.is_raster:
            raise ValueError(f"sheet {name!r} holds an ESRI ASCII raster: save it as text or CSV")
        rows.skip(options.skip or 0)
        title = f"sheet {name!r} of an xlsx workbook"
        edges = EdgeTable(rows, replace(options, delimiter=","), banner, title).read()
        yield respelled(edges, options, live=live)


def _read_text(lines: Lines, name: str, options: Options) -> Iterator[EdgeList]:
    if options.format in ("parquet", "xlsx"):
        raise ValueError(f"--format is {options.format}, but it does not start as such a file does")
    if options.sheet is not None:
        raise ValueError("--sheet applies only to an xlsx workbook")
    kind, banner = options.format, Banner()
    if kind is None and not options.skip:
        kind = document_format(lines.start())
    if kind not in ("graphml", "gexf", "json") or options.skip:
        banner = read_banner(lines)
        lines.skip(options.skip or 0)
        kind = kind or ("asc" if banner.is_raster else line_format(lines))
    if kind == "asc":
        yield read_esri(lines, options)
        return
    if banner.is_raster:
        raise ValueError(f"--format is {kind}, but it is an ESRI ASCII raster")

    options.refuse_for_edges()
    if kind == "json" and lines.live and is_json_lines(lines.start()):
        yield from (respelled(x, options, live=True) for x in stream_json_lines(lines, options))
        return
    edges = _READERS[kind](lines, options) if kind in _READERS else None
    if kind is None and _has_no_table_options(options):
        edges = read_if_metis(lines, options, name)
    if edges is not None:
        yield respelled(edges, options, live=lines.live)
    elif lines.live:
        yield from EdgeTable(lines, options, banner).stream()
    else:
        yield EdgeTable(lines, options, banner).read()


def _has_no_table_options(options: Options) -> bool:
    names = *FOR_TEXT_TABLES, *FOR_TIMED_EDGES
    return not options.wanted and all(getattr(options, name) is None for name in names)


def _notes(lines: Lines, unpacker: Unpacker, options: Options) -> Iterator[str]:
    if options.arcs is not None:
        yield f"arcs joined by {options.arcs}"
    if lines.encoding != "utf-8":
        yield lines.encoding
    elif lines.is_legacy:
        yield "not UTF-8, so read as cp1252"
    if unpacker.layers:
        member = f" ({unpacker.name})" if {"zip", "tar"} & set(unpacker.layers) else ""
        yield " in ".join(reversed(unpacker.layers)) + member
