"""Opens an input, tells its format by its content, and runs that format's reader."""

from __future__ import annotations

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import IO, Any, TypeAlias

import numpy as np

from incflow._core.labels import MAX_EDGES
from incflow.edges import EdgeList
from incflow.io.delimited import EdgeTable
from incflow.io.dimacs import read_dimacs
from incflow.io.faults import naming
from incflow.io.labels import integers_as_text
from incflow.io.lines import Lines
from incflow.io.matrix_market import read_matrix_market
from incflow.io.metis import read_if_metis, read_metis
from incflow.io.options import Options
from incflow.io.tntp import read_tntp
from incflow.io.unpack import Unpacker

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_READERS = {
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "tntp": read_tntp,
}
_BY_NETWORKX = "read it with NetworkX and pass the graph, or save an edge list"
_OTHER_FORMATS = (
    (rb"<!doctype html|<html", "a web page, not the data: download the raw file"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data: download the raw file"),
    (rb"<\?xml|<graphml|<gexf", f"XML, such as GraphML: {_BY_NETWORKX}"),
    (rb"(creator .*\s+(version .*\s+)?)?graph\s*\[\s", f"GML: {_BY_NETWORKX}"),
    (rb"\*(vertices|network)\b", f"a Pajek file: {_BY_NETWORKX}"),
    (rb"(strict\s+)?(di)?graph\b[^\n,]*\{\s", f"a Graphviz file: {_BY_NETWORKX}"),
    (rb'\{\s*"|\[\s*[\[{]', "JSON: load it and pass the edges, or save an edge list"),
)


def read_edges(
    path: Source,
    *,
    columns: str | Sequence[str | int] | None = None,
    time: str | int | None = None,
    arcs: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
    labels: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    directed: bool | None = False,
    weights: str | None = None,
    problem: str | None = None,
) -> EdgeList:
    """Reads an edge list, or a DIMACS, Matrix Market, METIS or TNTP file, plain or compressed.

    Whatever is not given is told from the content, and the result's `description` says how. A
    faulty or ambiguous input raises ValueError, which names the line and the option that helps;
    `--date-format` there is `date_format` here.

    Parameters
    ----------
    path
        A path, an open file, or "-" for standard input.
    columns
        The two ends and perhaps the weight, by header name or by position from 1: a sequence, or
        text such as "1,2,4". With two, every weight is 1.
    time
        A column of numbers or dates, in whose stable order the edges come.
    arcs
        "sum", "max" or "min": how the two directions of a pair become one edge.
    format
        "edges", "dimacs", "mtx", "metis" or "tntp".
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
        By default UTF-8, or what a byte-order mark says.
    """
    options = Options(
        columns, time, arcs, format, header, skip, delimiter, decimal, comments, labels,
        date_format, encoding, directed, weights, problem,
    )  # fmt: skip
    with open_lines(path, options, live=False) as (lines, unpacker):
        edges = _read_special(lines, options, unpacker.name)
        if edges is None:
            edges = EdgeTable(lines, options).read()
        if len(edges) > MAX_EDGES:
            raise ValueError(f"it has {len(edges)} edges, and the limit is {MAX_EDGES}")
        return _described(
            edges, f"{len(edges)} edge{'s' * (len(edges) != 1)}", lines, unpacker, options
        )


def stream_edges(path: Source, **options: Any) -> Iterator[EdgeList]:
    """As `read_edges`, but yields an edge list's rows in batches, each as soon as it has arrived.

    Each label is an integer if it spells one, and text otherwise. With `time`, the rows must come
    in order. The other formats come in one batch, at the end of the input.
    """
    checked = Options(**options)
    with open_lines(path, checked, live=True) as (lines, unpacker):
        whole = _read_special(lines, checked, unpacker.name)
        for edges in EdgeTable(lines, checked).stream() if whole is None else [whole]:
            yield _described(edges, "edges as they arrive", lines, unpacker, checked)


@contextlib.contextmanager
def open_lines(path: Source, options: Options, *, live: bool) -> Iterator[tuple[Lines, Unpacker]]:
    """The input's lines. A ValueError raised meanwhile gets the input's name."""
    with contextlib.ExitStack() as resources:
        file: IO[Any]
        if isinstance(path, str) and path == "-":
            file = sys.stdin.buffer
        elif isinstance(path, str | os.PathLike):
            if re.match(r"(https?|ftp)://", str(path)):
                raise ValueError(f"{path} is an address: download the file first")
            file = resources.enter_context(open(os.path.expanduser(path), "rb"))
        elif hasattr(path, "read"):
            file = path
        else:
            raise TypeError(f"path is a {type(path).__name__}: it must be a path or an open file")
        name = getattr(file, "name", None)
        name = {"<stdin>": "standard input"}.get(name, name) if isinstance(name, str) else "input"
        with naming(name):
            unpacker = Unpacker(name, resources)
            encoding = "utf-8" if isinstance(file, io.TextIOBase) else options.encoding
            lines = Lines(unpacker.chunks(file), encoding, live=live)
            lines.skip(options.skip or 0)
            yield lines, unpacker


def _read_special(lines: Lines, options: Options, name: str) -> EdgeList | None:
    """The graph, unless the input is an edge list."""
    kind = options.format or _detect(lines)
    edges = None
    if kind in _READERS:
        edges = _READERS[kind](lines, options)
    elif kind is None and _has_no_table_options(options):
        edges = read_if_metis(lines, options, name)
    if edges is None or options.labels != "text":
        return edges
    if edges.u.dtype.kind == "i":
        edges = replace(
            edges, u=integers_as_text(edges.u), v=integers_as_text(edges.v), declared=()
        )
    source, sink = (None if x is None else str(x) for x in (edges.source, edges.sink))
    return replace(edges, source=source, sink=sink)


def _has_no_table_options(options: Options) -> bool:
    given = options.columns, options.time, options.header, options.delimiter, options.comments
    return all(option is None for option in given)


def _detect(lines: Lines) -> str | None:
    """The format, if the first lines name it."""
    _, first = lines.first(b"") or (0, b"")
    if re.search(rb"(?im)^[ \t]*%+ ?matrixmarket\s", lines.head()[:4096]):
        return "mtx"
    if first.startswith(b"~"):
        _, first = lines.first(b"~") or (0, b"")
    if re.match(rb"(?i)<(number of|first thru|original header|total od|end of metadata)", first):
        return "tntp"
    for pattern, what in _OTHER_FORMATS:
        if re.match(pattern, lines.head().lstrip()[:1000], re.IGNORECASE):
            raise ValueError(f"it is {what}")
    # On a live pipe, `c d 5` is an edge that must not wait for a problem line.
    is_comment = re.fullmatch(rb"(?i)c(\s.*)?", first)
    if is_comment and not (lines.live and re.fullmatch(rb"c\s+\S+(\s+[\d.]+)?", first)):
        lines.first(b"cC", within=2**20)
    problem = rb"(?i)(?:[ \t]*(?:c.*)?\n)*+[ \t]*p[ \t]+[a-z]{2,4}[ \t]+\d+[ \t]+\d+[ \t]*\n"
    return "dimacs" if re.match(problem, lines.head()) else None


def _described(
    edges: EdgeList, amount: str, lines: Lines, unpacker: Unpacker, options: Options
) -> EdgeList:
    notes = [edges.description]
    if options.directed and edges.reverse is None and not re.match("METIS|.*symmetric$", notes[0]):
        edges = replace(edges, reverse=np.zeros(len(edges), np.int64))
    if options.weights is not None:
        edges = replace(edges, weight_name=options.weights)
    if options.arcs is not None:
        notes.append(f"arcs joined by {options.arcs}")
    if lines.encoding != "utf-8":
        notes.append(lines.encoding)
    if unpacker.layers:
        member = f" ({unpacker.name})" if {"zip", "tar"} & set(unpacker.layers) else ""
        notes.append(" in ".join(reversed(unpacker.layers)) + member)
    return replace(edges, description=f"{amount}: {', '.join(notes)}")
