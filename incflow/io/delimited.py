"""Reads edge lists: CSV, TSV, SNAP, KONECT, and anything else with an edge in each row."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from incflow.edges import EdgeList
from incflow.graphs.arcs import is_mirrored
from incflow.graphs.assembly import Assembler
from incflow.graphs.cells import AS_AMOUNT, AS_LABEL, AS_TEXT, AS_VALUE, TEXT, Cells
from incflow.graphs.dates import TimeReader, is_clock
from incflow.graphs.directions import Rows
from incflow.graphs.faults import LineError, shown
from incflow.graphs.labels import integers_as_text
from incflow.graphs.table import Column, Ends, Heading, Kind, Table, Values
from incflow.graphs.weighing import Weighing
from incflow.io.dictionaries import Dictionaries
from incflow.io.doubts import Doubts
from incflow.io.labels import LabelReader
from incflow.io.lines import Lines
from incflow.io.options import Options
from incflow.io.rows import RowReader
from incflow.io.shape import Shape
from incflow.io.signatures import Banner

_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space"}

Batch = dict[int, Cells]


class EdgeTable:
    """The table at the front of `lines`. Either `read` it or `stream` it, once."""

    def __init__(self, lines: Lines, options: Options, banner: Banner, title: str = "") -> None:
        self._shape = shape = Shape(lines, options, banner)
        self._options, self._banner, self._live = shape.options, banner, lines.live
        self._title = title
        self._attributes = [x for x in shape.options.wanted if shape.is_attribute(x)] * lines.live
        layout = shape.layout
        self._assembler = Assembler(
            self._heading(None),
            self._options if shape.dictionaries is None else shape.without_attributes(),
            live=lines.live,
            delimiter=layout.delimiter,
        )
        self._has_attributes = False
        self._ends = self._assembler.roles.u, self._assembler.roles.v
        self._doubts = Doubts(layout, self._assembler.roles, options, banner)
        self._doubts.check_sample()
        needed, optional = self._columns()
        self._positions = [*needed, *optional]
        self._rows = RowReader(
            lines,
            [*needed.items(), *optional.items()],
            shape.width_range(max(needed), self._assembler.roles.until),
            delimiter=layout.delimiter,
            comments=layout.comments,
            keep=self._doubts.may_be_row,
            **shape.model(),
        )
        self._rows.comments += shape.preamble
        labels = None if banner.konect == "bip" else options.labels
        self._labels = LabelReader(
            labels, layout.delimiter, self._ends, layout.width, live=lines.live,
            strict=lines.is_strict, weight=self._assembler.roles.weighing.position,
        )  # fmt: skip
        self._dates, self._clocks = (TimeReader(None, None, " ") for _ in range(2))

    def _columns(self) -> tuple[dict[int, int], dict[int, int]]:
        """How to read each column that a row must have, and each that it may leave empty."""
        shape, roles = self._shape, self._assembler.roles
        amount = AS_AMOUNT if self._options.may_follow_arcs else AS_VALUE
        moment = AS_TEXT if self._options.date_format else AS_VALUE
        electrical = roles.electrical.position if isinstance(roles.electrical, Weighing) else None
        needed = [
            *((end, AS_LABEL) for end in self._ends),
            (roles.weighing.position, amount),
            (roles.time, moment),
            (shape.clock, AS_TEXT),
            (shape.dictionaries, AS_TEXT),
        ]
        optional = [
            (roles.until, moment),
            (roles.reverse, amount),
            (roles.direction, AS_TEXT),
            (electrical, AS_VALUE),
            *((i, amount) for i in range(shape.layout.width) if shape.dictionaries is not None),
        ]
        chosen: tuple[dict[int, int], dict[int, int]] = {}, {}
        for columns, wanted in zip(chosen, (needed, optional), strict=True):
            for position, role in wanted:
                if position is not None and position not in chosen[0]:
                    columns.setdefault(position, role)
        return chosen

    def read(self) -> EdgeList:
        rows = self._convert(self._without_headers(self._rows.read()))
        self._doubts.check_times(rows.edges)
        self._doubts.check_header(rows.edges)
        self._doubts.check_comments(self._rows.comments, rows.edges)
        remarks = self._doubts.remarks(rows.edges)
        edges = self._assembler.finish(rows)
        return replace(edges, description=", ".join([edges.description, *remarks]))

    def stream(self) -> Iterator[EdgeList]:
        """The rows as they arrive. All that precede a faulty one come before its error."""
        comments, last = self._rows.comments, None
        for columns in self._rows.batches():
            batch, fault = self._without_headers(columns), None
            while len(lines := batch[self._ends[0]].lines):
                try:
                    rows = self._convert(batch)
                    self._doubts.check_comments(comments, rows.edges)
                except LineError as error:
                    earlier, fault = lines < error.line, error
                    comments[:] = [comment for comment in comments if comment[0] < error.line]
                    batch = {position: cells[earlier] for position, cells in batch.items()}
                    continue
                if last is None:
                    self._doubts.check_times(rows.edges)
                self._doubts.check_header(last := rows.edges)
                comments.clear()
                yield self._assembler.finish(rows)
                break
            if fault is not None:
                raise fault
            if last is not None:
                self._doubts.check_comments(comments, last)
                comments.clear()

    def _without_headers(self, columns: list[Cells]) -> Batch:
        """Files that were joined repeat their header."""
        batch, names = dict(zip(self._positions, columns, strict=True)), self._shape.layout.names
        if names is None:
            return batch
        numbers = [columns[0].texts.find(names[end].encode()) for end in self._ends]
        if None in numbers:
            return batch
        repeats = columns[0].holding(numbers[0]) & columns[1].holding(numbers[1])
        for cells in columns[2:]:
            repeats &= cells.kinds == TEXT
        return {i: cells[~repeats] for i, cells in batch.items()} if repeats.any() else batch

    def _heading(self, found: Dictionaries | None) -> Heading:
        """With attributes, there is a further column for each that has been met."""
        heading = self._shape.heading
        if found is None:
            return heading
        self._attributes += [key for key in found.keys if key not in self._attributes]
        names, width = [*(heading.names or ()), *self._attributes], heading.width

        def peek(position: int) -> list[Any]:
            return heading.peek(position) if position < width else found.peek(names[position])

        return replace(heading, names=names, width=len(names), peek=peek)

    def _convert(self, batch: Batch) -> Rows:
        shape = self._shape
        found = None if shape.dictionaries is None else Dictionaries(batch[shape.dictionaries])
        heading, lines = self._heading(found), batch[self._ends[0]].lines
        if found is not None and self._has_attributes:
            self._assembler.widen(heading)
        elif found is not None:
            self._assembler = Assembler(heading, self._options, live=self._live)
            self._has_attributes = True

        def column(position: int) -> Column:
            if found is not None and position not in batch:
                return found.column(heading.name(position))
            if shape.clock is not None and position == shape.clock - 1:
                return self._with_clock(batch[position], batch[shape.clock])
            return batch[position]

        keys = batch[self._ends[0]].values, batch[self._ends[1]].values
        table = Table(
            heading,
            column,
            self._kind(keys),
            self._read_labels,
            lambda row: f"line {lines[row]}",
            lines,
            could_mirror=self._banner.konect != "bip",
            keys=keys,
        )
        rows = self._assembler.read(table)
        rows.edges = replace(rows.edges, description=", ".join(self._notes()))
        return rows

    def _kind(self, keys: Ends) -> Kind:
        """A comment counts for less than --arcs, or than rows that all come in both directions."""
        if (kind := self._banner.kind) is Kind.EDGES and self._banner.konect is None:
            kind = Kind.ROWS if not self._live and is_mirrored(*keys) else kind
        return Kind.ROWS if self._options.arcs else kind

    def _read_labels(self, tails: Cells, heads: Cells) -> Ends:
        u, v = self._labels.read([tails, heads])
        if self._banner.konect != "bip":
            return u, v
        if u.dtype.kind == v.dtype.kind == "i":
            left, right = "LR" if self._ends[0] < self._ends[1] else "RL"
            return integers_as_text(u, left), integers_as_text(v, right)
        if self._options.labels == "text":
            u, v = LabelReader("text").read([tails, heads])
        return u, v

    def _with_clock(self, dates: Cells, clocks: Cells) -> Values:
        for number in clocks.used_texts():
            if not is_clock(raw := clocks.texts[number]):
                raise clocks.text_fault(number, f"{shown(raw)} is no time of day")
        since_midnight = self._clocks.read(clocks).view(np.dtype("m8[us]"))
        return Values.whole(self._dates.read(dates) + since_midnight)

    def _notes(self) -> list[str]:
        layout, konect = self._shape.layout, self._banner.konect
        delimiter = _DELIMITERS.get(layout.delimiter, repr(layout.delimiter))
        notes = [self._title or ("KONECT" if konect else f"{delimiter}-separated") + " edge list"]
        if layout.titles:
            notes.append(f"{layout.titles} title row{'s' * (layout.titles > 1)} skipped")
        notes.append(f"header on line {layout.header_line}" if layout.header_line else "no header")
        notes.append("ends in columns " + " and ".join(map(layout.name, self._ends)))
        if konect == "bip":
            notes.append("the two sides' vertices named L1, L2... and R1, R2...")
        if self._labels.remark:
            notes.append(self._labels.remark)
        if self._shape.clock is not None:
            notes.append(f"times of day in {layout.name(self._shape.clock)}")
        if konect and layout.width == 4 and self._options.time is None:
            notes.append("in the file's order (see --time 4)")
        return notes
