"""Reads a list of a graph's vertices: lines, one row, a column of a table, or a raster's regions.

One column has no shape to tell a delimiter or a header by, so the graph's vertices tell them.
"""

from __future__ import annotations

import itertools
import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from incflow._core.io import split_rows
from incflow.edges import EdgeList
from incflow.graphs.faults import LineError
from incflow.graphs.names import INDEX_NAMES, find_column, plain
from incflow.graphs.numbers import is_number
from incflow.io.labels import stream_label
from incflow.io.layout import decode_name
from incflow.io.lines import Lines
from incflow.io.opening import Source
from incflow.io.options import Options
from incflow.io.regions import regions_in
from incflow.io.signatures import read_banner
from incflow.io.vertex_cells import CellColumns, KnownVertices, names_vertices, open_table

_SAMPLE_ROWS = 200
_WHOLE_LINES = "\x1f"  # a delimiter that no list has
_OPTION = "--vertex-column"
_REMARK = re.compile(r"[#%]|//|sep=.?$", re.IGNORECASE)
_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
_WORD = re.compile(r"(?!(na|nan|null|none)$)[^\W\d]([^\W\d]|$)", re.IGNORECASE)


class Listed(NamedTuple):
    """`entries` are vertices, or sets of cells whose `names` are those of the regions."""

    names: list[Hashable]
    entries: list[Any]
    description: str


class _Row(NamedTuple):
    line: int
    texts: list[str]

    def cell(self, position: int) -> str:
        return self.texts[position] if position < len(self.texts) else ""


def read_vertices(
    path: Source, edges: EdgeList, *, column: str | None = None, **spelling: Any
) -> Listed:
    """The vertices of `edges` that a file lists, in its order. `column` is a name or a position."""
    options = Options(**spelling)
    with open_table(path, options, "a list of vertices") as lines:
        is_raster = read_banner(lines).is_raster
        if edges.raster is not None and not is_raster and (table := _cell_table(lines)):
            return table.read(b"".join(lines), KnownVertices(edges), column)
        if edges.raster is not None and (is_raster or (column is None and _has_points(lines))):
            regions = regions_in(lines, edges.raster, options)
            return Listed(list(regions), list(regions.values()), "focal regions")
        if is_raster:
            raise ValueError("it is a raster of regions, but the graph is no raster")
        labels, description = _List(b"".join(lines), KnownVertices(edges)).read(column)
        return Listed(labels, labels, description)


def _has_points(lines: Lines) -> bool:
    """Whether the rows are a region's number, x and y, rather than the two numbers of a cell."""
    lines.sample(b"#%")
    counts = Counter(len(re.findall(rb"\d[\d.eE+-]*", row)) for row in lines.head().split(b"\n"))
    return sum(count for numbers, count in counts.items() if numbers > 2) > counts[2]


class _CellTable(NamedTuple):
    """A table whose header names the two columns that make up a raster's cell."""

    header: _Row
    delimiter: str
    columns: CellColumns

    def read(self, text: bytes, known: KnownVertices, wanted: str | None) -> Listed:
        """Rows of one name are a region. Without a column of names, each row is a cell."""
        names, (first, second, _) = self.header.texts, self.columns
        region = self.columns.region(names)
        if wanted is not None:
            region = find_column(wanted, names, len(names), _OPTION)
        cells: list[Hashable] = []
        regions: dict[Hashable, set[Hashable]] = {}
        for row in _rows(text, self.delimiter, sys.maxsize):
            if row.line <= self.header.line or row.texts == names or not any(row.texts):
                continue
            place = self.columns.spell(row.cell(first), row.cell(second))
            if _REMARK.match(row.texts[0]) and known.get(place) is None:
                continue
            if len(row.texts) > len(names) and any(row.texts[len(names) :]):
                raise LineError(row.line, f"it has more fields than the header's {len(names)}")
            cells.append(known.find(place, row.line))
            if region is not None:
                if not (name := row.cell(region)):
                    raise LineError(row.line, f"column {region + 1} is empty, and so no name")
                regions.setdefault(stream_label(name), set()).add(cells[-1])
        description = f"cells by {names[first]} and {names[second]}"
        if region is None:
            return Listed(cells, cells, description)
        description += f", named by column {names[region] or region + 1}"
        return Listed(list(regions), list(regions.values()), description)


def _cell_table(lines: Lines) -> _CellTable | None:
    """Its header may follow titles, or be a comment, but has a row of numbers below it."""
    lines.sample(b"#%")
    top = b"\n".join(lines.head().split(b"\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]) + b"\n"
    bare = re.sub(rb"(?m)^[#%]+ *", b"", top)
    for delimiter in "\t;,| ":
        rows = _rows(bare, delimiter, _SAMPLE_ROWS)
        for header, below in itertools.pairwise(row for row in rows if any(row.texts)):
            columns = CellColumns.among(header.texts)
            is_prose = delimiter == " " and len(header.texts) > len(below.texts)
            if columns and not is_prose and is_number(below.cell(columns.first).encode()):
                return _CellTable(header, delimiter, columns)
    return None


def _rows(text: bytes, delimiter: str, most: int) -> Iterator[_Row]:
    for line, fields in split_rows(text, 1, delimiter, "", most):
        yield _Row(line, list(map(decode_name, fields)))


class _List:
    def __init__(self, text: bytes, known: KnownVertices) -> None:
        self._text, self._known = text, known
        self._rows = self._split(self._delimiter(), sys.maxsize)

    def read(self, wanted: str | None) -> tuple[list[Hashable], str]:
        """The vertices, and where they were found."""
        rows = self._rows
        if not rows:
            raise ValueError("it lists no vertices")
        if len(rows) == 1 and wanted is None and not names_vertices(rows[0].texts[0]):
            ((line, texts),) = rows
            return [self._known.find(text, line) for text in texts if text], "one row"
        position, start = self._find_column() if wanted is None else self._named_column(wanted)
        header = rows[start - 1] if start else None
        advice = "" if header else f" If that is a header, name its column with {_OPTION}"
        labels: list[Hashable] = []
        for row in rows[start:]:
            if not (text := row.cell(position)):
                raise LineError(row.line, f"column {position + 1} is empty, and so no vertex")
            # Files that were joined repeat their header.
            if header is None or row.texts != header.texts or self._is_vertex(text):
                labels.append(self._known.find(text, row.line, "" if labels else advice))
        if not labels:
            raise ValueError("it lists no vertices, only a header")
        if any(plain(text) in _TOTALS and not self._is_vertex(text) for text in rows[-1].texts):
            raise LineError(
                rows[-1].line, "the last row looks like a total, not a vertex: remove it"
            )
        name = (header and header.cell(position)) or position + 1
        return labels, f"column {name}, " + (
            f"header on line {header.line}" if header else "no header"
        )

    def _is_vertex(self, text: str) -> bool:
        return self._known.get(text) is not None

    def _split(self, delimiter: str, most: int) -> list[_Row]:
        """The first rows. What looks like a comment is one, unless it names a vertex."""
        return [
            row
            for row in _rows(self._text, delimiter, most)
            if any(row.texts)
            and (not _REMARK.match(first := row.texts[0]) or self._is_vertex(first))
        ]

    def _counts(self, rows: list[_Row]) -> Counter[int]:
        """How many vertices each column holds."""
        return Counter(i for x in rows for i, text in enumerate(x.texts) if self._is_vertex(text))

    def _delimiter(self) -> str:
        """That which brings out the most vertices. Spaces may lie within labels, so come last."""

        def found(delimiter: str) -> int:
            counts = self._counts(rows := self._split(delimiter, _SAMPLE_ROWS))
            return counts.total() if len(rows) == 1 else max(counts.values(), default=0)

        marks = [mark for mark in "\t;,|" if mark.encode() in self._text]
        best = max([_WHOLE_LINES, *marks], key=found)
        if found(best):
            return best
        return " " if not self._known.have_spaces() and found(" ") else [*marks, _WHOLE_LINES][0]

    def _named_column(self, wanted: str) -> tuple[int, int]:
        """As `_find_column`, for the column that the caller has named or numbered."""
        sample = self._rows[:_SAMPLE_ROWS]
        width = max(len(row.texts) for row in sample)
        if wanted.strip().isdigit():
            position = find_column(wanted, None, width, _OPTION)
            return position, self._start(position)
        index = next((i for i, x in enumerate(sample) if plain(wanted) in map(plain, x.texts)), 0)
        return find_column(wanted, sample[index].texts, width, _OPTION), index + 1

    def _find_column(self) -> tuple[int, int]:
        """The position of the vertices, and the index of their first row."""
        sample = self._rows[:_SAMPLE_ROWS]
        counts = self._counts(sample)
        found = sorted(i for i, count in counts.items() if 2 * count > max(counts.values()))
        first = min(i for row in sample for i, text in enumerate(row.texts) if text)
        if start := max(map(self._start, found or [first])):
            names = sample[start - 1].texts
            sure = [i for i, name in enumerate(names) if names_vertices(name, surely=True)]
            named = [i for i in found if plain(sample[start - 1].cell(i)) not in INDEX_NAMES]
            found = sure if len(sure) == 1 else named or found
        elif len(found) == 1:  # without a header, a later column may match by chance
            found = [first]
        if len(found) > 1:
            places = " and ".join(str(i + 1) for i in found[:5])
            raise ValueError(f"columns {places} hold vertices: choose one with {_OPTION}")
        return (found or [first])[0], start

    def _start(self, position: int) -> int:
        """The index of the row below the header. A misspelt first vertex must not pass for one."""
        sample = self._rows[:_SAMPLE_ROWS]
        if sample[0].texts == ["", "0"]:  # as pandas writes a column without a name
            return 1
        below = (i for i, row in enumerate(sample) if self._is_vertex(row.cell(position)))
        data = next(below, len(sample))
        for index in reversed(range(data)):
            if names_vertices(sample[index].cell(position)):
                return index + 1
        data = min(data, len(sample) - 1)
        numeric = [i for i, text in enumerate(sample[data].texts) if is_number(text.encode())]
        is_numbered = position in numeric and all(
            is_number(row.cell(position).encode()) for row in sample[data:][:10]
        )
        for index in reversed(range(data)):
            cells = [sample[index].cell(i) for i in numeric if i != position or is_numbered]
            if any(cells) and all(map(_WORD.match, filter(None, cells))):
                return index + 1
        return 0
