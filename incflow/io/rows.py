"""Runs the compiled tokenizer over lines."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._core.io import Tokenizer, split_rows
from incflow.graphs.cells import AS_LABEL, Cells, take_cells
from incflow.graphs.faults import LineError, shown
from incflow.io.limits import MAX_COLUMNS, MAX_LINE_BYTES, MAX_LINES, MAX_ROWS
from incflow.io.lines import Lines

# Of the enumeration in cpp/incflow/io/row_splitter.hpp.
_OPEN_QUOTE, _BAD_QUOTE = 2, 3

_MOST_COMMENTS = 10_000


class RowReader:
    """Reads the `columns`, each a position and a role, from the rest of `lines`.

    A row has from `width[0]` to `width[1]` fields. Without a width, each field counts as a row.
    Columns in the role AS_LABEL share their texts. `comments` collects the first comment lines that
    `keep` accepts. The message about a row of another width compares it with a row of `usual`
    fields, and ends with `advice`.
    """

    def __init__(
        self,
        lines: Lines,
        columns: Sequence[tuple[int, int]],
        width: tuple[int, int] | None,
        *,
        delimiter: str = " ",
        comments: str = "",
        keep: Callable[[bytes], bool] | None = None,
        usual: int | None = None,
        advice: str = "",
    ) -> None:
        self._lines, self._width, self._usual, self._advice = lines, width, usual, advice
        self._delimiter, self._keep = delimiter, keep
        first_label = next((i for i, (_, role) in enumerate(columns) if role == AS_LABEL), 0)
        wanted = [(*x, first_label if x[1] == AS_LABEL else i) for i, x in enumerate(columns)]
        self._tokenizer = Tokenizer(delimiter, comments, wanted, width)
        self.comments: list[tuple[int, bytes]] = []
        self.comment_lines: list[NDArray[np.uint32]] = []

    def batches(self) -> Iterator[list[Cells]]:
        """The rows of each block, of which nothing is kept. A faulty row's error comes last."""
        for passed in self._blocks(None, is_endless=True):
            columns = take_cells(self._tokenizer)
            lines = columns[0].lines.astype(np.int64) + passed
            yield [replace(cells, lines=lines) for cells in columns]

    def read(
        self, most: int = MAX_ROWS, excess: str = "", edit: Callable[[bytes], bytes] | None = None
    ) -> list[Cells]:
        """All rows, after `edit`. More than `most` are an error, with the message `excess`."""
        for _ in self._blocks(edit):
            if len(self._tokenizer) > most:
                message = excess or f"this passes the limit of {most} rows"
                raise take_cells(self._tokenizer)[0].fault(most, message)
        return take_cells(self._tokenizer)

    def _blocks(
        self, edit: Callable[[bytes], bytes] | None, *, is_endless: bool = False
    ) -> Iterator[int]:
        """For each block, what to add to the tokenizer's line numbers, which have only 32 bits."""
        unread = b""
        for block in self._lines:
            passed = self._lines.number * is_endless
            if self._lines.number - passed > MAX_LINES:
                raise ValueError(f"it has more than the limit of {MAX_LINES} lines")
            text = unread + (edit(block) if edit else block)
            comments, offsets, consumed, line, status = self._tokenizer.read(
                text, self._lines.number - passed
            )
            self._lines.number, unread = passed + line, text[consumed:]
            self._note_comments(text, comments, offsets, passed)
            yield passed
            if unread and (status != _OPEN_QUOTE or len(unread) > MAX_LINE_BYTES):
                raise self._fault(unread, status)
        if unread:
            raise self._fault(unread, _OPEN_QUOTE)

    def _note_comments(
        self, text: bytes, lines: NDArray[Any], offsets: NDArray[Any], passed: int
    ) -> None:
        if self._width is None:
            self.comment_lines.append(lines)
        if self._keep is not None:
            places = zip((lines.astype(np.int64) + passed).tolist(), offsets.tolist(), strict=True)
            found = ((line, text[at : text.index(b"\n", at)].strip()) for line, at in places)
            kept = (comment for comment in found if self._keep(comment[1]))
            self.comments += itertools.islice(kept, _MOST_COMMENTS - len(self.comments))

    def _fault(self, text: bytes, status: int) -> LineError:
        line, row = self._lines.number, shown(text[: text.index(b"\n")])
        if status == _OPEN_QUOTE and len(text) > MAX_LINE_BYTES:
            limit = f"the limit of {MAX_LINE_BYTES >> 20} MiB"
            return LineError(line, f"a quote in {row} is not closed within {limit}")
        if status == _OPEN_QUOTE:
            return LineError(line, f"a quote in {row} is never closed")
        if status == _BAD_QUOTE or self._width is None:
            return LineError(
                line, f'text follows a closing quote in {row}; inside quotes, write ""'
            )
        ((_, fields),) = split_rows(text, 1, self._delimiter, "", 1)
        check_columns(line, fields)
        (least, most), count, filled = self._width, len(fields), filled_width(fields)
        if filled < least <= count:
            return LineError(line, f"column {least} is empty in {row}")
        if count == (usual := self._usual or most):
            return LineError(line, f"{row} fills {filled} fields, not {most}{self._advice}")
        return LineError(line, f"{row} has {fields_count(count)}, not {usual}{self._advice}")


def fields_count(count: int) -> str:
    return f"{count} field{'s' * (count != 1)}"


def check_columns(line: int, fields: list[bytes]) -> None:
    if len(fields) > MAX_COLUMNS:
        raise LineError(line, f"it has more than the limit of {MAX_COLUMNS} columns")


def filled_width(fields: Sequence[Any]) -> int:
    """The number of fields, without the empty ones at the end."""
    return next((i for i in range(len(fields), 0, -1) if fields[i - 1]), 0)
