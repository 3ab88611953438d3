"""Turns cells, and the text typed for a terminal, into vertex labels."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.edges import EdgeList
from incflow.graphs import has_vertex, unknown_label, vertices_near
from incflow.graphs.foreign import label_array
from incflow.io.faults import shown
from incflow.io.table import TEXT, Cells

_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,99})([.,][0-9]{0,99})?([eE][-+]?[0-9]{1,2})?")
# How a spreadsheet saves a number of 12 digits or more.
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+(1[1-9]|[2-9][0-9])")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,]000")
_WIDE_DIGITS = re.compile("[0-9\uff10-\uff19]+")
# Among ASCII labels between zero bytes, only these can call for a change or a complaint.
_NEEDS_CARE = (b"\0\0", b"\0 ", b" \0", b"\t", b"\n", b'="', b"E+")
_PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"


def _tidy(text: str) -> str:
    """Removes differences that nobody can see: padding, kinds of space, and how accents attach."""
    text = text.strip(_PADDING)
    if text.isascii():
        return text
    if _WIDE_DIGITS.fullmatch(text):
        return unicodedata.normalize("NFKC", text)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def whole_number(text: str) -> int | None:
    """The integer that `text` spells, as 10 or 1.0e+01 do, and 010 and +10 do not."""
    if not (found := _WHOLE.fullmatch(text)) or text == "-0":
        return None
    if found[3] is None:
        return None if (found[2] or "").strip(".,0") else int(text[: found.end(1)])
    numerator, denominator = Decimal(text.replace(",", ".")).as_integer_ratio()
    return numerator if denominator == 1 else None


def stream_label(text: str, *, labels: str | None = None) -> Hashable:
    """The label that `text` has in a live pipe, where each is judged on its own."""
    text = _tidy(text)
    number = None if labels == "text" else whole_number(text)
    return text if number is None else number


def find_label(edges: EdgeList, text: str, *, option: str) -> Hashable:
    """The vertex that `text` names. Raises ValueError, with near matches, if there is none."""
    number = whole_number(_tidy(text))
    for label in [_tidy(text)] if number is None else [number, _tidy(text)]:
        if has_vertex(edges, label):
            return label
    typed = number if number is not None and edges.u.dtype.kind == "i" else text
    raise unknown_label(typed, vertices_near(edges, typed), option)


class LabelReader:
    """Reads columns that share their texts.

    In a file, the labels are integers if all spell one, and otherwise all text. A `live` reader
    cannot wait to see all, and follows `stream_label`.
    """

    def __init__(self, labels: str | None, delimiter: str, *, live: bool = False) -> None:
        self._as_text, self._delimiter, self._live = labels == "text", delimiter, live
        self.remark: str | None = None

    def read(self, columns: Sequence[Cells]) -> list[NDArray[Any]]:
        if not self._as_text and not any(cells.kinds.any() for cells in columns):
            return [cells.values for cells in columns]
        used = sorted(set(itertools.chain(*(cells.used_texts() for cells in columns))))
        joined = b"\0".join([b"", *map(columns[0].texts.__getitem__, used), b""])
        if joined.isascii() and not any(mark in joined for mark in _NEEDS_CARE):
            texts = joined.decode().split("\0")[1:-1]
        else:
            texts = [self._text(columns, number) for number in used]
        labels: list[Any] = texts
        as_text = self._as_text
        if self._live and not as_text:
            labels = [stream_label(text) for text in texts]
        elif not as_text:
            numbers = self._as_numbers(texts, columns)
            labels, as_text = (texts, True) if numbers is None else (numbers, False)
        names = np.array(labels, object) if as_text else label_array(labels)
        is_dense = not used or used[-1] == len(used) - 1
        ends = []
        for cells in columns:
            is_text = cells.kinds == TEXT
            pooled = cells.values if is_text.all() else cells.values[is_text]
            named = names.take(pooled if is_dense else _places(used, pooled))
            if len(named) == len(cells):
                ends.append(named)
                continue
            end = np.empty(len(cells), names.dtype)
            integers = cells.values[~is_text]
            end[is_text], end[~is_text] = named, integers_as_text(integers) if as_text else integers
            ends.append(end)
        return ends

    def _as_numbers(self, texts: list[str], columns: Sequence[Cells]) -> list[int] | None:
        is_mixed = any(cells.kinds.any() and not cells.kinds.all() for cells in columns)
        numbers = []
        for text in texts:
            number = whole_number(text)
            # Beside a plain 999, 1.000 may be a thousand.
            if number is None or (is_mixed and _THOUSANDS.fullmatch(text)):
                if not all(cells.kinds.all() for cells in columns):
                    self.remark = f"labels are text because of {shown(text)}"
                return None
            numbers.append(number)
        return numbers

    def _text(self, columns: Sequence[Cells], number: int) -> str:
        raw = columns[0].texts[number]
        try:
            text = _tidy(raw.decode())
        except UnicodeDecodeError:
            problem = (
                f"the label {shown(raw)} is not UTF-8. Give the file's --encoding: with cp1252, "
                f"which is usual on Windows, it reads {shown(raw.decode('cp1252', 'replace'))}"
            )
        else:
            if text.startswith('="') and text.endswith('"'):  # keeps 007 whole in a spreadsheet
                text = text[2:-1]
            if not text:
                problem = "an end of the edge is missing"
            elif "\n" in text and self._delimiter in text:
                problem = f"a quote runs over several rows: {shown(text)}"
            elif "E+" in text and not self._as_text and _ROUNDED.fullmatch(text):
                problem = (
                    f"the label {text} looks rounded by a spreadsheet, which merges vertices. "
                    "Save the column as text, or give --labels text to take it as it is"
                )
            else:
                return text
        faults = [x.text_fault(number, problem) for x in columns if number in x.used_texts()]
        raise min(faults, key=lambda fault: fault.line)


def _places(used: list[int], numbers: NDArray[np.int64]) -> NDArray[np.intp]:
    """Where each of `numbers` stands in `used`, which ascends."""
    if used[-1] > 16 * len(numbers):
        return np.searchsorted(used, numbers)
    places = np.zeros(used[-1] + 1, np.intp)
    places[used] = np.arange(len(used))
    return places[numbers]


def integers_as_text(integers: NDArray[np.int64], prefix: str = "") -> NDArray[Any]:
    """Equal integers share one string."""
    distinct, places = np.unique(integers, return_inverse=True)
    return np.array([f"{prefix}{x}" for x in distinct.tolist()], object)[places]
