"""The columns of an edge list, as its first rows, the comments above and the options show them."""

from __future__ import annotations

import contextlib
import re
from dataclasses import replace
from typing import Any

from incflow._core.io import split_rows
from incflow.graphs.dates import is_clock, is_date
from incflow.graphs.faults import LineError, shown
from incflow.graphs.names import (
    WEIGHT_WORDS,
    find_column,
    find_ends,
    meaning_of,
    names_a_time,
    plain,
)
from incflow.graphs.numbers import is_number
from incflow.graphs.roles import names_a_weight
from incflow.graphs.table import Heading
from incflow.io.dictionaries import is_dictionary
from incflow.io.layout import Layout, decode_name, find_layout, names_the_ends
from incflow.io.limits import MAX_COLUMNS
from incflow.io.lines import Lines
from incflow.io.options import Options
from incflow.io.rows import filled_width
from incflow.io.signatures import Banner

_AFTER_CLOCK = re.compile(rb"[ap]\.?m\.?|[-+]\d\d:?\d\d", re.IGNORECASE)
# How many of the last comments above the data could be its header.
_HEADER_COMMENTS = 10


class Shape:
    """Moves `lines` on to the first row of data.

    Attributes
    ----------
    options
        Those given, with the columns that the format implies.
    preamble
        The comments above the data, each with its line.
    clock, dictionaries
        The column of times of day that a space has split from their dates; and that of attributes.
    """

    def __init__(self, lines: Lines, options: Options, banner: Banner) -> None:
        self.preamble: list[tuple[int, bytes]] = []
        self._is_bare = False
        layout = self._find_layout(lines, options)
        lines.skip_through(layout.rows[0][0] - 1)
        width = _width(layout, options)
        names = layout.names and layout.names + [""] * (width - len(layout.names))
        self.layout = layout = replace(layout, width=width, names=names)
        if options.columns is None and (implied := _implied_columns(layout, options, banner)):
            options = replace(options, columns=implied[: 3 if options.weight is None else 2])
        self.options = options
        self.clock = _clock_column(layout, options, options.time)
        if _clock_column(layout, options, options.until) is not None:
            raise ValueError(
                "spaces split the times of --until over two columns. Put them in quotes, or "
                "separate the columns with tabs or commas"
            )
        aside = () if self.clock is None else (self.clock,)
        self.heading = Heading(layout.names, layout.width, self._peek, aside=aside)
        self.dictionaries = _dictionary_column(layout)
        if self.dictionaries is not None:
            self._expect_attributes(self.dictionaries)

    def _find_layout(self, lines: Lines, options: Options) -> Layout:
        wanted = options.wanted
        if options.header:  # it may be the comment above the first row
            with contextlib.suppress(ValueError):
                layout = find_layout(lines, replace(options, header=None), wanted)
                if (names := self._commented(lines, layout, [])) and self._is_bare:
                    return replace(layout, names=names)
        layout = find_layout(lines, options, wanted)
        names = self._commented(lines, layout, wanted)
        return replace(layout, names=names) if names and options.header is None else layout

    def _commented(self, lines: Lines, layout: Layout, wanted: list[Any]) -> list[str] | None:
        marks = tuple(mark.encode() for mark in layout.comments)
        numbered = ((line, text.strip()) for line, text in layout.above(lines))
        self.preamble = [(line, text) for line, text in numbered if text.startswith(marks)]
        if layout.names is not None or not self.preamble:
            return None
        for line, text in self.preamble[: -_HEADER_COMMENTS - 1 : -1]:
            names = _commented_names(text, layout, wanted)
            is_last = line == self.preamble[-1][0]
            if names and (is_last or (_is_bare_header(text, layout) and names_the_ends(names))):
                self._is_bare = _is_bare_header(text, layout)
                if len(names) > 2 and not names[0]:  # and so it is no row either
                    self.preamble.remove((line, text))
                return _with_row_numbers(names, layout, wanted)
        return None

    def _peek(self, position: int) -> list[Any]:
        fields = (row[position] for _, row in self.layout.rows if position < len(row))
        return [decode_name(field) for field in fields if field]

    def _expect_attributes(self, position: int) -> None:
        """The weight is then an attribute, also if the options name the column of them all."""
        layout, options = self.layout, self.options
        ends = find_ends(layout.names or ()) or (0, 1)
        if options.columns:
            u, v = (
                find_column(x, layout.names, layout.width, "--columns") for x in options.columns[:2]
            )
            ends, third = (u, v), options.columns[2:]
            third = [x for x in third if not self.is_attribute(x)]
            if third and find_column(third[0], layout.names, layout.width, "--columns") == position:
                self.options = replace(options, columns=None)
        names = layout.names or ["source", "target", *map(layout.name, range(2, layout.width))]
        aside = (*self.heading.aside, position)
        self.heading = replace(self.heading, names=names, ends=ends, attributes=True, aside=aside)

    def is_attribute(self, wanted: Any) -> bool:
        """Whether an option names something that only the dictionaries could hold."""
        is_column = str(wanted).strip().isdigit() or plain(wanted) in map(
            plain, self.heading.names or ()
        )
        return self.dictionaries is not None and not is_column

    def without_attributes(self) -> Options:
        """The options, as far as they concern the ends."""
        return replace(
            self.options, columns=None, weight=False, time=None, until=None, date_format=None
        )

    def width_range(self, last_needed: int, until: int | None) -> tuple[int, int]:
        """The fewest and the most fields that a row may fill."""
        layout, least = self.layout, last_needed + 1
        if layout.delimiter == " ":  # a missing field would shift those after it
            full = layout.width - (until == layout.width - 1)
            least = max(least, min(full, *(len(fields) for _, fields in layout.rows)))
        return least, layout.width

    def model(self) -> dict[str, Any]:
        """What the message about a row of another width compares it with."""
        layout = self.layout
        first, fields = layout.rows[0]
        line, widest = next((x for x in layout.rows if len(x[1]) >= layout.width), (first, fields))
        usual = len(widest)
        if layout.header_line is not None and layout.header_width >= layout.width:
            line, usual = layout.header_line, layout.header_width
        advice = f" as on line {line}"
        if layout.names is None and all(len(row) != layout.width for _, row in layout.rows[1:]):
            advice += f". If that line is no edge, --skip {first} passes over it"
        elif (
            layout.header_line
            and layout.delimiter == " "
            and not names_the_ends(layout.names or ())
        ):
            advice += f". If that line is a title, --skip {layout.header_line} passes over it"
        return {"usual": usual, "advice": advice}


def _width(layout: Layout, options: Options) -> int:
    """Without a header, the first row need not have the columns that are optional or unused."""
    width = max(layout.width, len(layout.names or ()))
    if layout.header_line is None and (options.columns is not None or options.until is not None):
        width = max(width, *(filled_width(fields) for _, fields in layout.rows))
        if layout.names is None and str(options.until) == str(width + 1):
            width = min(width + 1, MAX_COLUMNS)
    return width


def _implied_columns(layout: Layout, options: Options, banner: Banner) -> list[int] | None:
    """The columns, where more than their names and their number tells them."""
    if banner.konect and layout.width == 4 and "3" not in (str(options.time), str(options.until)):
        return [1, 2, 3]
    if layout.names is None and not options.wanted:
        rows = [fields for _, fields in layout.rows]
        used = [i + 1 for i in range(layout.width) if any(any(row[i : i + 1]) for row in rows)]
        if used[0] > 1 and len(used) in (2, 3):  # a sheet whose first columns are empty
            return used
    return None


def _dictionary_column(layout: Layout) -> int | None:
    if any(map(names_a_weight, layout.names or ())):
        return None
    return next((i for i, x in enumerate(layout.rows[0][1]) if i > 1 and is_dictionary(x)), None)


def _clock_column(layout: Layout, options: Options, wanted: Any) -> int | None:
    """The column after that `wanted`, if a space has split `2024-01-31 10:00` over the two."""
    if options.date_format or layout.delimiter != " " or layout.names is not None:
        return None
    if not re.fullmatch(r"[1-9][0-9]{0,5}", str(wanted).strip()):
        return None
    (line, fields), time = layout.rows[0], int(wanted) - 1
    if len(fields) < time + 2 or not (is_date(fields[time]) and is_clock(fields[time + 1])):
        return None
    if b":" in fields[time]:
        return None
    if any(map(_AFTER_CLOCK.fullmatch, fields[time + 2 : time + 3])):
        raise LineError(
            line,
            f"spaces split the time {shown(b' '.join(fields[time : time + 3]))} over three "
            "columns. Put it in quotes, or separate the columns with tabs or commas",
        )
    return time + 1


def _is_bare_header(comment: bytes, layout: Layout) -> bool:
    return layout.delimiter != " " and layout.delimiter.encode() in comment


def _with_row_numbers(names: list[str], layout: Layout, wanted: list[Any]) -> list[str]:
    """In `#No,from,to`, a first column that counts the rows is no weight."""
    is_spare = find_ends(names) in ((1, 2), (2, 1)) and len(names) == 3 and not wanted
    is_weight = plain(names[0]) in WEIGHT_WORDS or meaning_of(names[0])[0]
    return ["", *names[1:]] if is_spare and not is_weight and _counts_rows(layout) else names


def _commented_names(comment: bytes, layout: Layout, wanted: list[Any]) -> list[str] | None:
    """The names in a comment such as SNAP's `# FromNodeId  ToNodeId`, or in `#,from,to`."""
    text = comment.lstrip(layout.comments.encode()) + b"\n"
    for delimiter in layout.delimiter, " ", ",":
        for _, fields in split_rows(text, 1, delimiter, "", 1):
            names = [decode_name(field) for field in fields]
            is_own = delimiter == layout.delimiter
            if is_own and delimiter == " " and _numbers_text_rows(layout, len(names)):
                names.insert(0, "")
            widths = layout.width, len(layout.rows[0][1]) * is_own
            if len(names) not in widths or any(map(is_number, fields)):
                continue
            names = names[: max(filled_width(names), layout.width)]
            if _are_names(names, wanted) or (is_own and _is_header(text, names, layout)):
                return names
    return None


def _are_names(names: list[str], wanted: list[Any]) -> bool:
    """Words such as "edges from to" are none, and must not move the ends."""
    if any(plain(x) in map(plain, names) for x in wanted if isinstance(x, str)):
        return True
    ends = find_ends(names) or ()
    others = [name for i, name in enumerate(names) if i not in ends]
    is_known = all(plain(x) in WEIGHT_WORDS or names_a_time(x) or meaning_of(x)[0] for x in others)
    if len(names) == 3 and names[0][:-1] == names[1][:-1] and meaning_of(names[2])[0]:
        return True  # as in n1 n2 resistance
    return ends == (0, 1) or (bool(ends) and is_known)


def _is_header(text: bytes, names: list[str], layout: Layout) -> bool:
    """Whether a comment that splits as the rows do is rather their header."""
    if layout.delimiter in " \t":
        return not names[0] and find_ends(names) is not None and _counts_rows(layout)
    first = layout.rows[0][1]
    could_be_prose = text[:1].isspace() and len(names) <= 3 and all(map(is_number, first[2:3]))
    return not names[0] or (names_the_ends(names) and not could_be_prose)


def _counts_rows(layout: Layout) -> bool:
    firsts = [fields[0] for _, fields in layout.rows]
    return any(firsts == [b"%d" % (i + start) for i in range(len(firsts))] for start in (0, 1))


def _numbers_text_rows(layout: Layout, named: int) -> bool:
    """Whether the comment's mark is the name of a first column that numbers rows of text."""
    first = layout.rows[0][1]
    is_text = len(first) > 2 and not is_number(first[2]) and not is_dictionary(first[2])
    return named + 1 == layout.width and is_text and not is_date(first[2]) and _counts_rows(layout)
