"""Reads edge lists: CSV, TSV, SNAP, KONECT, and anything else with an edge in each row."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._core.io import split_rows
from incflow.edges import EdgeList
from incflow.graphs.arcs import RunningArcs, fold_arcs, in_time_order
from incflow.graphs.headers import (
    WEIGHT_WORDS,
    choose_columns,
    find_ends,
    names_a_time,
    plain,
)
from incflow.io.dates import TimeReader, is_clock, is_date
from incflow.io.doubts import Doubts, may_be_row
from incflow.io.faults import LineError, shown
from incflow.io.labels import LabelReader, integers_as_text
from incflow.io.layout import Layout, decode_name, find_layout, names_the_ends
from incflow.io.lines import Lines
from incflow.io.numbers import NumberReader, is_number
from incflow.io.options import Options
from incflow.io.table import AS_LABEL, AS_TEXT, AS_VALUE, TEXT, Cells, Table, filled_width

_KONECT = re.compile(rb"\s*% *(sym|asym|bip)\b")
_AFTER_CLOCK = re.compile(rb"[ap]\.?m\.?|[-+]\d\d:?\d\d", re.IGNORECASE)
_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "space"}


class EdgeTable:
    """The table at the front of `lines`. Either `read` it or `stream` it, once."""

    def __init__(self, lines: Lines, options: Options) -> None:
        lines.first(b"#%")
        konect = _KONECT.match(lines.head())
        self._kind = konect[1].decode() if konect else None
        self._options = options
        wanted = [*(options.columns or ()), options.time]
        layout = find_layout(lines, options, wanted)
        first_line = layout.rows[0][0]
        above = lines.head().split(b"\n", first_line - lines.number)[:-1]
        marks = tuple(mark.encode() for mark in layout.comments)
        numbered = enumerate(map(bytes.strip, above), lines.number)
        self._preamble = [(line, text) for line, text in numbered if text.startswith(marks)]
        if layout.names is None and options.header is None and self._preamble:
            layout = replace(layout, names=_commented_names(self._preamble[-1][1], layout, wanted))
        self._layout = layout
        lines.skip_through(first_line - 1)

        width = layout.width
        if options.columns is not None and layout.header_line is None:
            width = max(width, *(filled_width(fields) for _, fields in layout.rows))
        columns = options.columns or _default_columns(layout, options, bool(konect))
        choice = choose_columns(layout.names, width, columns, options.time)
        self._clock = None if options.date_format else _clock_column(layout, choice.time)
        if choice.guessed and choice.weight == self._clock:
            choice = replace(choice, weight=None, guessed=False)
        self._choice = choice
        self._doubts = Doubts(replace(layout, width=width), choice, options)
        self._doubts.check_sample()
        roles = [(choice.u, AS_LABEL), (choice.v, AS_LABEL)]
        if choice.weight is not None:
            roles.append((choice.weight, AS_VALUE))
        if self._clock is not None:
            roles.append((self._clock, AS_TEXT))
        if choice.time is not None:
            roles.append((choice.time, AS_TEXT if options.date_format else AS_VALUE))
        least = 1 + max(position for position, _ in roles)
        if layout.delimiter == " ":  # a missing field would shift those after it
            least = max(least, min(width, *(len(fields) for _, fields in layout.rows)))
        self._table = Table(
            lines,
            roles,
            (least, width),
            delimiter=layout.delimiter,
            comments=layout.comments,
            keep=may_be_row,
            advice=_width_advice(layout),
        )
        self._labels = LabelReader(options.labels, layout.delimiter, live=lines.live)
        advice = "; --columns chooses the weight, and with two columns every weight is 1"
        self._weights = NumberReader("weight", options.decimal, layout.delimiter, advice)
        self._times = TimeReader(options.date_format, options.decimal, layout.delimiter)
        self._clocks = TimeReader(None, options.decimal, layout.delimiter)

    def read(self) -> EdgeList:
        columns = self._without_headers(self._table.read())
        edges, is_mirrored = self._convert(columns), _is_mirrored(*columns[:2])
        del columns
        self._doubts.check_times(edges)
        self._doubts.check_header(edges)
        self._doubts.check_comments(self._preamble + self._table.comments, edges)
        notes = self._notes() + self._doubts.remarks(edges)
        edges = in_time_order(edges)
        if self._options.arcs is not None:
            edges = fold_arcs(edges, self._options.arcs)
        elif is_mirrored and self._kind != "bip":
            notes.append("each row is an edge, though all come in both directions (see --arcs max)")
        return replace(edges, description=", ".join(notes))

    def stream(self) -> Iterator[EdgeList]:
        """The rows as they arrive. All that precede a faulty one come before its error."""
        arcs = RunningArcs(self._options.arcs or "sum")
        latest, is_first = None, True
        for batch in self._table.batches():
            cells, fault = self._without_headers(batch), None
            while len(cells[0]):
                try:
                    edges = self._convert(cells)
                    _check_order(edges.time, latest, cells[0])
                    self._doubts.check_comments(self._preamble + self._table.comments, edges)
                except LineError as error:
                    earlier = cells[0].lines < error.line
                    if earlier.all():
                        self._preamble.clear()
                        self._table.comments.clear()
                    cells, fault = [column[earlier] for column in cells], error
                    continue
                if is_first:
                    self._doubts.check_times(edges)
                self._doubts.check_header(edges)
                self._preamble.clear()
                self._table.comments.clear()
                latest, is_first = None if edges.time is None else edges.time[-1], False
                yield replace(arcs.fold(edges), description=", ".join(self._notes()))
                break
            if fault is not None:
                raise fault

    def _without_headers(self, columns: list[Cells]) -> list[Cells]:
        """Files that were joined repeat their header."""
        names, (u, v) = self._layout.names, columns[:2]
        if names is None or not u.kinds.any():
            return columns
        repeats = (u.kinds == TEXT) & (v.kinds == TEXT)
        for cells, position in (u, self._choice.u), (v, self._choice.v):
            name = names[position].encode()
            found = (x for x in cells[repeats].used_texts() if cells.texts[x] == name)
            repeats &= cells.values == next(found, -1)
        for cells in columns[2:]:
            repeats &= cells.kinds == TEXT
        return [cells[~repeats] for cells in columns] if repeats.any() else columns

    def _convert(self, columns: list[Cells]) -> EdgeList:
        u, v = self._labels.read(columns[:2])
        if self._kind == "bip" and u.dtype.kind == v.dtype.kind == "i":
            u, v = integers_as_text(u, "L"), integers_as_text(v, "R")
        names, position = self._layout.names, self._choice.weight
        weight = (
            np.ones(len(u), np.int64) if position is None else self._weights.weights(columns[2])
        )
        time = None if self._choice.time is None else self._times.read(columns[-1])
        if time is not None and self._clock is not None:
            time = time + self._clocks.since_midnight(columns[-2])
        name = plain(names[position]) if names and position is not None else None
        return EdgeList(u, v, weight, time, weight_name=name)

    def _notes(self) -> list[str]:
        layout, choice = self._layout, self._choice
        delimiter = _DELIMITERS.get(layout.delimiter, repr(layout.delimiter))
        notes = ["KONECT edge list" if self._kind else f"{delimiter}-separated edge list"]
        if layout.titles:
            notes.append(f"{layout.titles} title row{'s' * (layout.titles > 1)} skipped")
        notes.append(f"header on line {layout.header_line}" if layout.header_line else "no header")
        notes.append(f"ends in columns {layout.name(choice.u)} and {layout.name(choice.v)}")
        if self._kind == "bip":
            notes.append("the two sides' vertices named L1, L2... and R1, R2...")
        if self._labels.remark:
            notes.append(self._labels.remark)
        weight = choice.weight
        notes.append("every weight 1" if weight is None else f"weight in {layout.name(weight)}")
        if self._weights.mark == "comma":
            notes.append("decimal commas")
        if choice.time is not None:
            clock = "" if self._clock is None else f" and {layout.name(self._clock)}"
            notes.append(f"in order of {layout.name(choice.time)}{clock}")
        elif self._kind and layout.width == 4:
            notes.append("in the file's order (see --time 4)")
        return notes


def _default_columns(layout: Layout, options: Options, is_konect: bool) -> list[int] | None:
    """The columns, where more than their names and their number tells them."""
    if is_konect and layout.width == 4 and str(options.time) != "3":
        return [1, 2, 3]
    if layout.names is None and options.time is None:
        rows = [fields for _, fields in layout.rows]
        used = [i + 1 for i in range(layout.width) if any(any(row[i : i + 1]) for row in rows)]
        if used[0] > 1 and len(used) in (2, 3):  # a sheet whose first columns are empty
            return used
    return None


def _clock_column(layout: Layout, time: int | None) -> int | None:
    """The column after `time`, if a space has split `2024-01-31 10:00` over the two."""
    if time is None or layout.delimiter != " " or layout.names is not None:
        return None
    line, fields = layout.rows[0]
    if len(fields) < time + 2 or not (is_date(fields[time]) and is_clock(fields[time + 1])):
        return None
    if any(map(_AFTER_CLOCK.fullmatch, fields[time + 2 : time + 3])):
        raise LineError(
            line,
            f"spaces split the time {shown(b' '.join(fields[time : time + 3]))} over three "
            "columns. Put it in quotes, or separate the columns with tabs or commas",
        )
    return time + 1


def _commented_names(comment: bytes, layout: Layout, wanted: list[Any]) -> list[str] | None:
    """The names in a comment such as SNAP's `# FromNodeId  ToNodeId`."""
    text = comment.lstrip(layout.comments.encode()) + b"\n"
    for delimiter in layout.delimiter, " ", ",":
        for _, fields in split_rows(text, 1, delimiter, "", 1):
            names = [decode_name(field) for field in fields]
            is_wanted = any(plain(x) in map(plain, names) for x in wanted if isinstance(x, str))
            fits = len(names) == layout.width and not any(map(is_number, fields))
            # Words such as "edges from to" must not move the ends.
            ends = find_ends(names) or ()
            others = [name for i, name in enumerate(names) if i not in ends]
            is_known = all(plain(x) in WEIGHT_WORDS or names_a_time(x) for x in others)
            if fits and (is_wanted or ends == (0, 1) or (ends and is_known)):
                return names
    return None


def _width_advice(layout: Layout) -> str:
    model = f" as on line {layout.header_line or layout.rows[0][0]}"
    if layout.names is None and all(len(row) != layout.width for _, row in layout.rows[1:]):
        return f"{model}. If that line is no edge, --skip {layout.rows[0][0]} passes over it"
    if layout.header_line and layout.delimiter == " " and not names_the_ends(layout.names or ()):
        return f"{model}. If that line is a title, --skip {layout.header_line} passes over it"
    return model


def _check_order(times: NDArray[Any] | None, latest: Any, cells: Cells) -> None:
    if times is None:
        return
    early = np.r_[latest is not None and times[0] < latest, times[1:] < times[:-1]]
    if early.any():
        raise cells.fault(
            np.argmax(early),
            "this row is earlier than the one before it. A live pipe cannot be sorted by --time: "
            "sort it first, or give a file",
        )


def _is_mirrored(tails: Cells, heads: Cells) -> bool:
    """Whether the rows, reversed, seem to be the same rows. Only a remark depends on it."""
    u, v = tails.values, heads.values
    if u.sum() != v.sum() or (u == v).all():
        return False
    return bool(_scrambled(_scrambled(u) + v).sum() == _scrambled(_scrambled(v) + u).sum())


def _scrambled(values: NDArray[np.int64]) -> NDArray[np.int64]:
    odd = 0x2545F4914F6CDD1D
    spread = (values + 1) * odd
    return (spread ^ spread >> 29) * odd
