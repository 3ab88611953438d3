"""Finds a table's delimiter, its header and its first row, from a sample of its lines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from incflow._core.io import split_rows
from incflow.graphs.cells import decoded
from incflow.graphs.dates import is_date
from incflow.graphs.faults import LineError, shown
from incflow.graphs.names import WEIGHT_WORDS, find_ends, plain
from incflow.graphs.numbers import is_number
from incflow.io.dictionaries import is_dictionary
from incflow.io.lines import Lines
from incflow.io.options import Options
from incflow.io.rows import check_columns, filled_width

_SAMPLE_ROWS = 200
_JUDGED_COLUMNS = 40
_DECLARED_DELIMITER = re.compile(rb'"?sep=([ -!#-~\t])"?[,;\t]*\n', re.IGNORECASE)
_SPACED_NUMBERS = re.compile(rb"[-+.,\de]*\d(\s+[-+.,\de]*\d)+")
_SPACED_ROW = re.compile(rb"[^\s,]+\s+[^\s,]+\s+(\{.*|\d+,\d+(\s[^,]*)?)")
_IN_DICTIONARY = re.compile(rb"""[^{]+[\s,;|]\{['"]""")
# Such as (5), ~5 and #REF!, which are no names either.
FAULTY_NUMBER = re.compile(r"[^\w#]*\d|#(REF|VALUE|DIV/0|NUM|NAME|NULL)[!?]")
_OPEN_QUOTE = re.compile(rb'[,;\t|]"[^"]*\Z')
_NUMBERED_PAIR = re.compile(r"([^\W\d]{3,}[ _]?)1\n(?:\1)2")
_MISSING = {"", "na", "nan", "null", "none"}
# As likely to be two vertices as the names of two columns.
_WEAK_NAMES = {("a", "b"), ("i", "j"), ("f", "t"), ("start", "end")}

Fields = list[bytes]
Row = tuple[int, Fields]


@dataclass(frozen=True)
class Layout:
    """`rows` is a sample that starts with the first row of data. `titles` counts rows above it."""

    delimiter: str
    comments: str
    names: list[str] | None
    header_line: int | None
    rows: list[Row]
    width: int
    titles: int
    header_width: int = 0

    def name(self, position: int) -> str:
        """What an option can call the column."""
        return self.names[position] if self.names and self.names[position] else str(position + 1)

    def fields(self, text: bytes) -> list[str]:
        """Any one line, such as a comment, split as the rows are."""
        rows = split_rows(text + b"\n", 1, self.delimiter, "", 1)
        return [decode_name(field) for _, fields in rows for field in fields]

    def above(self, lines: Lines) -> list[tuple[int, bytes]]:
        """The number and text of each line that is still to be read before the first row."""
        texts = lines.head().split(b"\n", self.rows[0][0] - lines.number)[:-1]
        return list(enumerate(texts, lines.number))


def find_layout(lines: Lines, options: Options, wanted: Sequence[object]) -> Layout:
    """Reads ahead, on a live pipe no further than the first row of data.

    `wanted` are the columns that the options name. Raises ValueError if there is no data.
    """
    marks = "#%" if options.comments is None else options.comments
    delimiter = options.delimiter
    lines.first(b"")
    if declared := _DECLARED_DELIMITER.match(lines.head()):
        delimiter = delimiter or declared[1].decode()
        lines.skip(1)
    names = {plain(x) for x in wanted if isinstance(x, str) and not x.strip().isdigit()}
    lines.sample(marks.encode())
    while True:
        text, line = lines.head(), lines.number
        if lines.live and _ends_inside_a_quote(text) and lines.extend():
            continue
        chosen = delimiter or _find_delimiter(text, marks)
        comments = marks.replace(chosen, "")
        rows = split_rows(text, line, chosen, comments, _SAMPLE_ROWS)
        if layout := _lay_out(rows, chosen, comments, options.header, names):
            return layout
        if len(rows) == _SAMPLE_ROWS or not lines.extend():
            raise _no_table(rows, text, comments)


def _ends_inside_a_quote(text: bytes) -> bool:
    """Whether the first rows stop within a field of several lines, and so show no delimiter yet."""
    return text.count(b'"') % 2 == 1 and text.count(b"\n") < 5 and bool(_OPEN_QUOTE.search(text))


def _no_table(rows: list[Row], text: bytes, comments: str) -> ValueError:
    if rows and all(filled_width(fields) < 2 for _, fields in rows):
        line, (field, *_) = rows[0]
        if field.startswith(b'"'):
            return LineError(line, f"a quote in {shown(field)} is not closed where its field ends")
        return LineError(
            line,
            f"{shown(field)} is one field, and an edge needs two. If something other than a "
            "comma, semicolon, tab, bar or space separates them, give --delimiter",
        )
    if not rows and re.search(rb"(?m)^[#%][^\s#%]", text):
        return ValueError(
            f"it holds no edges: every line starts with one of {comments!r}. If those are labels, "
            "give --comments none"
        )
    return ValueError("it holds no edges" + ", only a header" * bool(rows))


def _find_delimiter(text: bytes, comments: str) -> str:
    """The mark that splits the most rows alike. Spaces count only where no mark does well."""
    best, most = " ", 0
    spaced = [len(fields) for _, fields in split_rows(text, 1, " ", comments, _SAMPLE_ROWS)]
    spaces_do = bool(spaced) and spaced[-1] > 1 and 2 * spaced.count(spaced[-1]) > len(spaced)
    for mark in "\t;,|":
        rows = [fields for _, fields in split_rows(text, 1, mark, comments, _SAMPLE_ROWS)]
        split = [fields for fields in rows if filled_width(fields) > 1]
        # Under many title rows, the table may be the smaller part of the sample.
        is_rare = 2 * len(split) < len(rows)
        if not split or (is_rare and (spaces_do or len(rows[-1]) < 2)):
            continue
        if 2 * sum(_is_inside_a_field(fields, mark) for fields in split) > len(split):
            continue
        alike = max(Counter(map(len, split)).values())
        if mark == "\t" and alike < len(rows) and len(set(spaced)) == 1:
            continue  # spaces and tabs are mixed
        if alike > most:
            best, most = mark, alike
    return best


def _is_inside_a_field(fields: Fields, mark: str) -> bool:
    """Whether the row is really split by something else, as `1 2 0,5` is."""
    first, second = fields[0][:200], fields[1][:200]
    if _SPACED_NUMBERS.fullmatch(first) or _SPACED_NUMBERS.fullmatch(second):
        return True
    if _IN_DICTIONARY.match(first):
        return True
    if mark == ",":
        return bool(_SPACED_ROW.fullmatch(b",".join(fields[:_JUDGED_COLUMNS])[:1000]))
    return mark != "\t" and first.count(b",") >= 2 and b", " not in first


def _lay_out(
    rows: list[Row], delimiter: str, comments: str, header: bool | None, wanted: set[str]
) -> Layout | None:
    """None if the sample has no row of data."""
    for line, fields in rows:
        check_columns(line, fields)
    remarks = 0
    while remarks < len(rows) and rows[remarks][1][0].split()[:1] == [b"//"]:
        remarks += 1
    rows = rows[remarks:]
    if all(filled_width(fields) < 2 for _, fields in rows):
        return None
    sample = _Sample([fields for _, fields in rows], delimiter, wanted)
    start = 0 if header is False else sample.count_titles()
    (line, first), below = rows[start], rows[start + 1 :]
    if filled_width(first) < 2:
        raise LineError(line, f"{shown(first[0])} is no edge. To pass over it, give --skip {line}")
    if not (sample.is_header(start) if header is None else header):
        width = filled_width(first)
        if delimiter != " ":  # the first row may end with empty cells
            width = max(width, *(min(filled_width(row), len(first)) for _, row in rows[start:]))
        return Layout(delimiter, comments, None, None, rows[start:], width, remarks + start)
    if not below:
        return None
    names = [decode_name(field) for field in first]
    numbered = enumerate(below, 1)
    if delimiter != "," and all(
        len(row) == len(first) + 1 and row[0] == b"%d" % i for i, (_, row) in numbered
    ):
        names.insert(0, "")  # R writes no name over its row numbers
    width = max(filled_width(names), *(min(filled_width(row), len(names)) for _, row in below))
    return Layout(
        delimiter, comments, names[:width], line, below, width, remarks + start, len(first)
    )


def decode_name(field: bytes) -> str:
    return decoded(field).strip()


def names_the_ends(names: Sequence[str]) -> bool:
    """Whether two of the names are such as `source` and `target`."""
    ends = find_ends(names)
    return ends is not None and tuple(plain(names[i]) for i in ends) not in _WEAK_NAMES


def _value_columns(fields: Fields) -> set[int]:
    judged = enumerate(fields[:_JUDGED_COLUMNS])
    return {i for i, x in judged if is_number(x) or is_date(x) or is_dictionary(x)}


class _Sample:
    """Judges the first rows by those further down, which are taken to be data."""

    def __init__(self, rows: list[Fields], delimiter: str, wanted: set[str]) -> None:
        self._rows, self._delimiter, self._wanted = rows, delimiter, wanted
        wide = [row for row in rows if filled_width(row) > 1]
        lower = wide[len(wide) // 2 :][-15:]
        valued = [(row, found) for row in lower if (found := _value_columns(row))]
        if 2 * len(valued) < len(lower) and not _value_columns(lower[-1]):
            valued = []
        counts = Counter(i for _, found in valued for i in found)
        # The columns that hold numbers or dates.
        self._numeric = {i for i, count in counts.items() if 2 * count > len(valued)}
        data = [row for row, _ in valued] or lower
        self._width = Counter(map(filled_width, reversed(data))).most_common(1)[0][0]

    def count_titles(self) -> int:
        """The rows above a header that is known by its names, else those that cannot be edges."""
        data = next((i for i, row in enumerate(self._rows) if self._fits(row)), 0)
        for i, row in enumerate(self._rows[: data + 1]):
            names = [decode_name(field) for field in row]
            if self._wanted <= set(map(plain, names)) if self._wanted else names_the_ends(names):
                return i if i < data or not self._numeric else self._count_odd_rows(data)
        return self._count_odd_rows(data)

    def _fits(self, row: Fields) -> bool:
        if not self._numeric:
            return filled_width(row) == self._width and all(row[1 : self._width])
        if len(row) < self._width or (self._delimiter == " " and len(row) > self._width):
            return False
        return 2 * len(self._numeric & _value_columns(row)) > len(self._numeric) and any(row[1:])

    def _count_odd_rows(self, data: int) -> int:
        return next((i for i in range(data) if not self._is_title(i, i + 1 == data)), data)

    def _is_title(self, index: int, is_last: bool) -> bool:
        """`is_last` says that a row of data or a header of words comes next."""
        row = self._rows[index]
        filled = [field for field in row if field]
        if is_number(filled[0]) or self._recurs(index):
            return False
        values = _value_columns(row)
        if len(filled) > 2 and values and values == self._numeric & set(range(filled_width(row))):
            return False  # a row of data whose last cells are empty
        if is_last and self._numeric and is_number(re.split(rb"[\s,;|]", filled[-1])[-1]):
            return False  # a row of data, with another delimiter or a field too few
        if len(filled) == 1 or (self._delimiter == " " and len(row) > self._width):
            return True
        if not is_last and 0 in self._numeric and not _value_columns(self._rows[index + 1]):
            return True
        return len(filled) < self._width and not (is_last and self._numeric)

    def _recurs(self, index: int) -> bool:
        """Whether one of the row's first two fields is a label further down."""
        row = self._rows[index]
        below = (x for x in self._rows[index + 1 :] if x != row and len(x) >= self._width)
        if self._numeric:
            below = (x for x in below if _value_columns(x[: max(self._numeric) + 1]))
        labels = set(filter(None, row[:2]))
        return any(x[:2] != row[:2] and not labels.isdisjoint(x[:2]) for x in below)

    def _is_numbered_pair(self, index: int, names: list[str]) -> bool | None:
        """Whether a row such as `gene1,gene2` is a header, as no label below is like `gene7`.

        None for any other row, or if there is nothing below to tell by.
        """
        found, below = _NUMBERED_PAIR.fullmatch("\n".join(names)), self._rows[index + 1 :]
        if not found or not below:
            return None
        alike = re.compile(re.escape(found[1].encode()) + rb"\d+")
        others = (row for row in below if row != self._rows[index])
        return not any(alike.fullmatch(label) for row in others for label in row[:2])

    def is_header(self, index: int) -> bool:
        row = self._rows[index]
        names = [decode_name(field) for field in row[: filled_width(row)]]
        if not self._wanted.isdisjoint(map(plain, names)):
            return True
        if names[:3] == ["", "0", "1"]:  # a pandas frame whose columns have no names
            return True
        is_named = names_the_ends(names)
        if _value_columns(row):  # as in from,to,2024
            return (
                is_named
                and self._numeric >= set(find_ends(names) or ())
                and not self._recurs(index)
            )
        if (is_header := self._is_numbered_pair(index, names)) is not None:
            return is_header
        if is_named:
            is_label_like = len(names[0]) == 1 or names[0][-1:].isdigit()
            return len(names) > 2 or not (is_label_like and self._recurs(index))
        third = decode_name(row[2]) if len(row) > 2 and (row[2] or self._width > 2) else "x"
        is_faulty = plain(third) in _MISSING or FAULTY_NUMBER.match(third)
        if third[:1].isdigit() or (is_faulty and 0 not in self._numeric):
            return False  # an edge with a faulty weight
        if self._recurs(index):
            return len(names) > 2 and plain(third) in WEIGHT_WORDS
        return bool(self._numeric) or (len(names) > 2 and index + 1 == len(self._rows))
