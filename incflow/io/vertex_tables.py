"""Reads tables that give vertices a number each."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any

from incflow.edges import EdgeList
from incflow.graphs.cells import AS_AMOUNT, AS_LABEL, Cells
from incflow.graphs.faults import LineError, shown
from incflow.graphs.names import INDEX_NAMES, WEIGHT_WORDS, meaning_of, plain
from incflow.graphs.numbers import NumberReader
from incflow.io.labels import LabelReader
from incflow.io.layout import FAULTY_NUMBER, Layout, decode_name, find_layout
from incflow.io.lines import Lines
from incflow.io.opening import Source
from incflow.io.options import Options
from incflow.io.rows import RowReader, fields_count
from incflow.io.signatures import read_banner
from incflow.io.vertex_cells import CellColumns, KnownVertices, names_vertices, open_table


@dataclass(frozen=True)
class Quantity:
    """What a table gives each vertex.

    `pattern` is for the names that tell its column among many, and `words` are others for it.
    """

    name: str
    pattern: str
    words: Collection[str]
    example: str

    def is_called(self, name: str) -> bool:
        return meaning_of(name)[0] == self.name or bool(re.fullmatch(self.pattern, plain(name)))


_CAPACITY = Quantity(
    "capacity", r"(vertex|node|max)?(cap|capacity|limit|throughput)", WEIGHT_WORDS, "5 or inf"
)


class VertexTable:
    """The table at the front of `lines`: a vertex and a number in each row, and perhaps more."""

    def __init__(
        self, lines: Lines, options: Options, known: KnownVertices, quantity: Quantity
    ) -> None:
        self._lines, self._options, self._known, self._quantity = lines, options, known, quantity
        self._layout = self._find_layout()
        self._cell = CellColumns.among(self._layout.names or ()) if known.are_cells else None
        self._vertex, self._value = self._find_columns()

    def read(self, role: int) -> tuple[list[Hashable], Cells, NumberReader]:
        """The vertices, which are distinct, the cells of their numbers, and a reader for those."""
        lines, layout = self._lines, self._layout
        self._check_top()
        lines.skip_through(layout.rows[0][0] - 1)
        parts = [self._vertex] if self._cell is None else [self._cell.first, self._cell.second]
        table = RowReader(
            lines,
            [*((position, AS_LABEL) for position in parts), (self._value, role)],
            (max(*parts, self._value) + 1, layout.width),
            delimiter=layout.delimiter,
            comments=layout.comments,
            keep=lambda text: self._known.get(self._fields(text)[0]) is not None,
        )
        *vertices, cells = table.read()
        for line, text in table.comments:
            raise self._left_out(line, text)
        for part in vertices:
            if (is_empty := part.holding(part.texts.find(b""))).any():
                raise part.fault(is_empty.argmax(), "the vertex is missing")
        reader = LabelReader("text", layout.delimiter, parts, layout.width, strict=lines.is_strict)
        columns = reader.read(vertices)
        texts = columns[0] if self._cell is None else map(self._cell.spell, *columns)
        labels: dict[Hashable, None] = {}
        for text, line in zip(texts, cells.lines.tolist(), strict=True):
            if (label := self._known.find(text, line)) in labels:
                raise LineError(line, f"the vertex {label!r} is listed a second time")
            labels[label] = None
        name, decimal = self._quantity.name, self._options.decimal
        return list(labels), cells, NumberReader(name, decimal, layout.delimiter, exact=True)

    def _find_layout(self) -> Layout:
        """Its complaints are about edges, and are put in this table's terms."""
        self._lines.sample(b"#%")  # a fault of the text itself keeps its message
        if self._known.are_cells and read_banner(self._lines).is_raster:
            raise ValueError(f"it is a raster: {self._cell_advice}")
        try:
            return find_layout(self._lines, self._options, ())
        except LineError as error:
            message = f"the row is not {self._row_name}, with a comma, tab or space between"
            raise LineError(error.line, message) from None
        except ValueError as error:
            raise ValueError(str(error).replace("edges", f"row of {self._row_name}")) from None

    @property
    def _row_name(self) -> str:
        return f"a vertex and its {self._quantity.name}"

    @property
    def _cell_advice(self) -> str:
        name = self._quantity.name
        return f"give a table with the header row,column,{name} or x,y,{name}"

    def _find_columns(self) -> tuple[int, int]:
        """Among more than two, the header must tell them."""
        layout, names = self._layout, self._layout.names or []
        values = [i for i, name in enumerate(names) if self._quantity.is_called(name)]
        others = [i for i, x in enumerate(names) if i not in values and plain(x) not in INDEX_NAMES]
        sure = [i for i in others if names_vertices(names[i], surely=True)]
        if self._cell is not None:
            values = values or [i for i in others if i not in (self._cell.first, self._cell.second)]
        if self._cell is not None and len(values) == 1:
            return self._cell.first, values[0]
        if len(values) == 1:
            found = sure or [i for i in others if self._holds_vertices(i)]
            found = found or [i for i in others if names_vertices(names[i])]
            if len(found) == 1:
                return found[0], values[0]
        if layout.width == 2 and self._cell is None:
            return (1, 0) if sure == [1] else (0, 1)
        line, fields = layout.rows[0]
        line, count = layout.header_line or line, layout.header_width or len(fields)
        advice = f"A header can name two of them vertex and {self._quantity.name}"
        if self._known.are_cells:
            advice = f"For a raster, {self._cell_advice}"
        raise LineError(
            line,
            f"{shown(' '.join(names) if names else b' '.join(fields))} has {fields_count(count)}, "
            f"not {self._row_name}. {advice}",
        )

    def _holds_vertices(self, position: int) -> bool:
        texts = [decode_name(b"".join(x[position : position + 1])) for _, x in self._layout.rows]
        return 2 * sum(self._known.get(text) is not None for text in texts) > len(texts)

    def _fields(self, text: bytes) -> list[str]:
        """The vertex's and the number's, and then one for each further field of the row."""
        fields = self._layout.fields(text)
        vertex, value = ("".join(fields[i : i + 1]) for i in (self._vertex, self._value))
        if (cell := self._cell) is not None:
            vertex = cell.spell(vertex, "".join(fields[cell.second : cell.second + 1]))
        return [vertex, value, *fields[self._layout.width :]]

    def _check_top(self) -> None:
        """A first row with a faulty number must not pass for a header or a title."""
        layout = self._layout
        for line, text in layout.above(self._lines):
            vertex, value, *more = self._fields(text)
            is_faulty = FAULTY_NUMBER.match(value)
            is_prose = layout.delimiter == " " and more and not is_faulty
            is_name = plain(value) in self._quantity.words or self._quantity.is_called(value)
            is_row = not (is_prose or is_name) and self._known.get(vertex) is not None
            if is_row or (is_faulty and line == layout.header_line):
                raise self._left_out(line, text)

    def _left_out(self, line: int, text: bytes) -> LineError:
        return LineError(
            line,
            f"{shown(text)} would be passed over, but looks like {self._row_name}. Write the "
            f"{self._quantity.name} as a plain number such as {self._quantity.example}, and a "
            "label that starts with # or % in quotes",
        )


def read_vertex_capacities(
    path: Source, edges: EdgeList | None = None, **spelling: Any
) -> dict[Hashable, Any]:
    """As `read_demand`, for capacities. Decimals stay exact, and `inf` is no limit."""
    options = Options(**spelling)
    with open_table(path, options, "a file of capacities") as lines:
        table = VertexTable(lines, options, KnownVertices(edges, options.labels), _CAPACITY)
        labels, cells, reader = table.read(AS_AMOUNT)
        amounts = reader.weights(cells).amounts().tolist()
    # Integers stay so beside `inf`.
    exact = (int(x) if isinstance(x, float) and x.is_integer() else x for x in amounts)
    return dict(zip(labels, exact, strict=True))
