"""Tells a format by how its text starts. On a live pipe, no edge waits for a later line."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass

from incflow.graphs.table import Kind
from incflow.io.lines import Lines

_LOOK_AHEAD = 2**20
_AS_TABLE = "as a table of from, to and weight"
_NO_GRAPHS = (
    (rb"<!doctype html|<html", "a web page, not the data: download the raw file"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data: download the raw file"),
)
_DOCUMENTS = (
    (rb"<\?xml|<!--|<!doctype|<(graphml|gexf|network)[\s>]", "graphml"),
    (rb'\{\s*"|\[\s*[\[{]|\[ *("[^"\n]*"|-?\d[\d.]*) *,[^\]\n]*\] *(\r?\n|$)', "json"),
)
SNDLIB = f"an SNDlib network, which is not read here: save its links {_AS_TABLE}"
_ESRI_LINE = (
    rb'[ \t"]*+(ncols|nrows|[xy]ll(corner|center|centre)|cellsize|nodata_value)'
    rb"[^\w\n]++\d[-+.,\de]*+[^\w\n]*+\n[\s,;]*+"
)
# How many lines of text may stand above a raster's header.
RASTER_TITLES = 10
_ESRI = re.compile(rb"(?i)(.*\n[\s,;]*+){0,%d}?" % RASTER_TITLES + _ESRI_LINE * 2)
_EPANET_SECTIONS = (
    rb"title|junctions|reservoirs|tanks|pipes|pumps|valves|options|times|patterns|curves|tags"
    rb"|coordinates|demands|report|energy|status|vertices|labels|backdrop|emitters|sources|quality"
    rb"|controls|rules|reactions|mixing"
)
# Each pattern is for the first line that is no comment.
_NOT_READ = (
    (
        rb"function[ \t]+(\w+|\[[\w, \t]*\])[ \t]*=[ \t]*\w|mpc\.\w+[ \t]*=",
        "a MATPOWER case, which is not read here: load it with a package such as pandapower or "
        "matpowercaseframes, and pass its branches as a table of fbus, tbus, and rateA or x",
    ),
    (
        rb"(;.*\n\s*)*+\[(%s)\][ \t]*(;.*)?\n" % _EPANET_SECTIONS,
        "an EPANET or SWMM model, which is not read here: load it with a package such as WNTR and "
        f"pass its graph, or save its [PIPES] {_AS_TABLE}",
    ),
    (rb"\?sndlib|(meta|nodes|links)[ \t]*\([ \t]*\n", SNDLIB),
    (
        rb"north:[ \t]*\S+\s+south:|dsaa[ \t]*\n",
        "a GRASS or Surfer raster: convert it with gdal_translate -of AAIGrid",
    ),
    (rb"nodedef>", f"a GDF file, which is not read here: save its edges {_AS_TABLE}"),
    (
        rb"dl[\s,]+n\s*=(?![\s\S]*(edgelist1|el1))",
        f"a UCINET DL file, which is not read here: save its edges {_AS_TABLE}",
    ),
    (
        rb"[01] [^\d\s].*\n(\d+( .*)?\n)*+#\n\d+ \d+\s",
        "in the Trivial Graph Format, which is not read here: save it as GraphML",
    ),
    (
        rb"(strict\s+)?(di)?graph\b[^\n,]*\{\s",
        "a Graphviz file: read it with NetworkX and pass the graph, or save an edge list",
    ),
)
# What people write above JSON, which itself has no comments.
REMARKS = r"\A(?:\s*(?://|#).*)+"
_GML_PROLOGUE = rb"((creator|version)[ \t]+[\"\d].*\s+)*"
_KONECT = re.compile(rb"% *(sym|asym|bip)\b")
_KONECT_KINDS = {"sym": Kind.EDGES, "asym": Kind.DIRECTED_ROWS, "bip": Kind.ROWS}
_SNAP = re.compile(rb"(?i)# *(un)?directed graph\b")


@dataclass(frozen=True)
class Banner:
    """What the top of a file says, which holds whatever the options are.

    `konect` is that format's word for the kind of network. `size_line` is a Matrix Market file's.
    """

    konect: str | None = None
    kind: Kind = Kind.ROWS
    size_line: int | None = None
    is_raster: bool = False


def document_format(start: bytes) -> str | None:
    """The format, if it does not go by lines. "graphml" stands for any XML."""
    _refuse(_NO_GRAPHS, start)
    return next((name for mark, name in _DOCUMENTS if re.match(mark, start, re.IGNORECASE)), None)


def _refuse(formats: tuple[tuple[bytes, str], ...], start: bytes) -> None:
    for pattern, what in formats:
        if re.match(pattern, start, re.IGNORECASE):
            raise ValueError(f"it is {what}")


def _content(lines: Lines, unfinished: bytes) -> bytes:
    """The text from the first line that is no comment, read on while it is all `unfinished`."""
    line, _ = lines.first(b"#%", _LOOK_AHEAD) or (lines.number, b"")
    while True:
        text = lines.head().split(b"\n", line - lines.number)[-1][:_LOOK_AHEAD].lstrip()
        is_open = text and len(text) < _LOOK_AHEAD and re.fullmatch(unfinished, text, re.IGNORECASE)
        if not is_open or not lines.extend():
            return text


def read_banner(lines: Lines) -> Banner:
    """Raises ValueError for a format that must not be taken for an edge list."""
    content = _content(lines, rb"(;[^;\n]*\n\s*)++|north:[ \t]*\S+\s+|" + _ESRI_LINE)
    _refuse(_NOT_READ, content)
    if _ESRI.match(content):
        return Banner(is_raster=True)
    top = lines.head()[:4096].lstrip()
    if konect := _KONECT.match(top):
        word = konect[1].decode()
        return Banner(word, _KONECT_KINDS[word])
    if snap := _SNAP.match(top):
        return Banner(kind=Kind.EDGES if snap[1] else Kind.DIRECTED_ROWS)
    if _is_matrix_market(top):
        return Banner(size_line=(lines.first(b"%") or (None,))[0])
    return Banner()


def _is_matrix_market(top: bytes) -> bool:
    """Also if its banner is misspelt, so that its size is not taken for an edge."""
    if re.search(rb"(?im)^[ \t]*%+ ?matrixmarket\s", top):
        return True
    fields = rb"(real|double|integer|complex|pattern)"
    mark = rb"(?im)^[%#]*[ \t]*(\S+[ \t]+){0,2}matrix[ \t]+(coordinate|array)[ \t]+" + fields
    if re.search(mark, top):
        return True
    first = top.partition(b"\n")[0].lower()
    word = re.match(rb"%%(matrix[ _-]?\w*|\w+)", first)
    return bool(word and difflib.SequenceMatcher(None, word[1], b"matrixmarket").ratio() > 0.85)


def line_format(lines: Lines) -> str | None:
    """The format, if the first lines name it."""
    _, first = lines.first(b"") or (0, b"")
    if _is_matrix_market(lines.head()[:4096].lstrip()):
        return "mtx"
    if _ESRI.match(_content(lines, _ESRI_LINE)):  # below lines that were skipped
        return "asc"
    if first.startswith(b"~"):
        _, first = lines.first(b"~") or (0, b"")
    if re.match(rb"(?i)<(number of|first thru|original header|total od|end of metadata)", first):
        return "tntp"
    below = re.sub(REMARKS.encode(), b"", _content(lines, rb"(//.*\n\s*)++"))
    if document := document_format(below.lstrip()):
        return document
    content = _content(lines, _GML_PROLOGUE + rb"(graph\s*)?")
    if re.match(_GML_PROLOGUE + rb"graph\s*\[(\s|\w+\s)", content, re.IGNORECASE):
        return "gml"
    if re.match(rb"(?i)\*(vertices|network)\b", content):
        return "pajek"
    # On a live pipe, `c d 5` is an edge that must not wait for a problem line.
    is_comment = re.fullmatch(rb"(?i)c(\s.*)?", first)
    if is_comment and not (lines.live and re.fullmatch(rb"c\s+\S+(\s+[\d.]+)?", first)):
        lines.first(b"cC", within=_LOOK_AHEAD)
    problem = rb"(?i)(?:[ \t]*(?:c.*)?\n)*+[ \t]*p[ \t]+[a-z]{2,4}[ \t]+\d+[ \t]+\d+[ \t]*\n"
    return "dimacs" if re.match(problem, lines.head()) else None
