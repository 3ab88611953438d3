"""Turns cells, and the text typed for a terminal, into vertex labels."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.columns import to_list
from incflow._core.io import Texts, gather
from incflow.edges import EdgeList
from incflow.graphs import has_vertex, unknown_label, vertices_near
from incflow.graphs.cells import TEXT, Cells, decoded
from incflow.graphs.faults import shown
from incflow.graphs.labels import (
    Numerals,
    as_text,
    integers_as_text,
    label_array,
    relabelled,
    strings_of,
    whole_number,
)
from incflow.graphs.numbers import is_number
from incflow.graphs.places import cell_named
from incflow.io.options import Options

# How a spreadsheet saves a number of 12 digits or more.
_ROUNDED = re.compile(r"[1-9][.,][0-9]{1,5}E\+(1[1-9]|[2-9][0-9])")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,]000")
_WIDE_DIGITS = re.compile("[0-9\uff10-\uff19]+")
# Among ASCII labels between zero bytes, only these can call for a change or a complaint. Each comes
# with a byte of it, which is much quicker to look for.
_NEEDS_CARE = (
    (b" ", b"\0 "),
    (b" ", b" \0"),
    (b"\t", b"\t"),
    (b"\n", b"\n"),
    (b"=", b'="'),
    (b"+", b"E+"),
)
_PARTLY_UTF8 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"


def _tidy(text: str) -> str:
    """Removes differences that nobody can see: padding, kinds of space, and how accents attach."""
    text = text.strip(_PADDING)
    if text.isascii():
        return text
    if _WIDE_DIGITS.fullmatch(text):
        return unicodedata.normalize("NFKC", text)
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def stream_label(text: str, *, labels: str | None = None) -> Hashable:
    """The label that `text` has in a live pipe, where each is judged on its own."""
    text = _tidy(text)
    number = None if labels == "text" else whole_number(text)
    return text if number is None else number


def find_label(edges: EdgeList, text: str, *, option: str) -> Hashable:
    """The vertex that `text` names. Raises ValueError, with near matches, if there is none."""
    if edges.raster is not None:
        return cell_named(edges.raster, text, option)
    number = whole_number(_tidy(text))
    for label in dict.fromkeys([number, _tidy(text), text, unicodedata.normalize("NFD", text)]):
        if label is not None and has_vertex(edges, label):
            return label
    if edges.aliases and text in edges.aliases:
        return edges.aliases[text]
    typed = number if number is not None and edges.u.dtype.kind == "i" else text
    raise unknown_label(typed, vertices_near(edges, typed), option)


def respelled(edges: EdgeList, options: Options, *, live: bool) -> EdgeList:
    """Applies `--labels text`, and a pipe's rule, to a format that has labels of its own."""
    is_numbered = edges.u.dtype.kind == edges.v.dtype.kind == "i"
    is_numbered &= isinstance(edges.declared, range) or not edges.declared
    if options.labels != "text" and (is_numbered or not live):
        return edges

    def spell(label: Any) -> Any:
        text = as_text(label) if options.labels == "text" else label
        return stream_label(text, labels=options.labels) if live and isinstance(text, str) else text

    source, sink = (None if x is None else spell(x) for x in (edges.source, edges.sink))
    if is_numbered:
        u, v = integers_as_text(edges.u), integers_as_text(edges.v)
    else:
        names = {x: spell(x) for x in dict.fromkeys(to_list(edges.u) + to_list(edges.v))}
        u, v = relabelled(edges.u, names), relabelled(edges.v, names)
    declared: Sequence[Any] = edges.declared
    if not isinstance(declared, range):
        declared = list(map(spell, declared))
    elif options.labels == "text":
        declared = Numerals(declared)
    aliases = edges.aliases and {name: spell(x) for name, x in edges.aliases.items()}
    return replace(edges, u=u, v=v, source=source, sink=sink, declared=declared, aliases=aliases)


class LabelReader:
    """Reads columns that share their texts, and stand at `positions` in rows of some `width`.

    `weight` is the position of the rows' weights, if they have any.

    In a file, the labels are integers if all spell one, and otherwise all text. A `live` reader
    cannot wait to see all, and follows `stream_label`. Unless it is `strict`, it reads a label that
    is not UTF-8 as cp1252.
    """

    def __init__(
        self,
        labels: str | None,
        delimiter: str = " ",
        positions: Sequence[int] = (0, 1),
        width: int = 2,
        *,
        weight: int | None = None,
        live: bool = False,
        strict: bool = False,
    ) -> None:
        self._as_text, self._live, self._strict = labels == "text", live, strict
        self._delimiter, self._positions, self._width = delimiter, positions, width
        self._weight = weight
        self._legacy: set[int] = set()
        self._encodings: set[str] = set()
        self.remark: str | None = None

    def read(self, columns: Sequence[Cells]) -> list[NDArray[Any]]:
        if not self._as_text and not any(cells.kinds.any() for cells in columns):
            return [cells.values for cells in columns]
        texts = self._texts(columns)
        labels: list[Any] = texts
        is_text = self._as_text
        if self._live and not is_text:
            labels = [stream_label(text) for text in texts]
        elif not is_text:
            numbers = self._as_numbers(texts, columns)
            labels, is_text = (texts, True) if numbers is None else (numbers, False)
        if not is_text and (wholes := label_array(labels)).dtype.kind == "i":
            return [_with_integers(cells, wholes) for cells in columns]

        numerals, places = Texts(), []
        for cells in columns:
            places.append(cells.values)
            if not cells.kinds.all():
                is_integer, places[-1] = cells.kinds != TEXT, cells.values.copy()
                places[-1][is_integer] = len(labels) + numerals.numerals(cells.values[is_integer])
        labels += map(str if is_text else int, strings_of(numerals))
        return [gather(labels, numbers) for numbers in places]

    def _texts(self, columns: Sequence[Cells]) -> list[str]:
        """By number. One that no cell holds is "0"."""
        pool = columns[0].texts
        used: Sequence[int] = range(len(pool))
        if any(cells.is_part for cells in columns):
            used = sorted(set(itertools.chain(*(cells.used_texts() for cells in columns))))
        joined = b"\0" + pool.joined()
        needs_care = any(byte in joined and mark in joined for byte, mark in _NEEDS_CARE)
        if (
            len(used) == len(pool)
            and joined.isascii()
            and not needs_care
            and pool.find(b"") is None
        ):
            return strings_of(pool)
        texts = ["0"] * len(pool)
        self._legacy.clear()
        for number in used:
            try:
                texts[number] = self._text(pool[number], number)
            except ValueError as error:
                raise columns[0].fault(_first_row(columns, number), str(error)) from None
        if self._legacy:
            self._check_distinct(columns, texts, used)
        return texts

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

    def _text(self, raw: bytes, number: int) -> str:
        text = _tidy(raw.decode() if raw.isascii() else self._decode(raw, number))
        if text.startswith('="') and text.endswith('"'):  # keeps 007 whole in a spreadsheet
            text = text[2:-1]
        if not text:
            raise ValueError("an end of the edge is missing")
        if "\n" in text and self._holds_rows(text):
            raise ValueError(f"a quote runs over several rows: {shown(text)}")
        if "E+" in text and not self._as_text and _ROUNDED.fullmatch(text):
            raise ValueError(
                f"the label {text} looks rounded by a spreadsheet, which merges vertices. "
                "Save the column as text, or give --labels text to take it as it is"
            )
        return text

    def _decode(self, raw: bytes, number: int) -> str:
        try:
            text, encoding = raw.decode(), "utf-8"
        except UnicodeDecodeError:
            text, encoding = decoded(raw), "cp1252"
            if self._strict or "\ufffd" in text or _PARTLY_UTF8.search(raw):
                raise ValueError(
                    f"the label {shown(raw)} is not UTF-8{'' if self._strict else ', nor cp1252'}. "
                    f"Give the file's --encoding: with cp1252 it reads {shown(text)}"
                ) from None
            self._legacy.add(number)
        # A pipe forgets its labels, and so could not tell whether two encodings give the same.
        if self._live and self._encodings - {encoding}:
            raise ValueError(
                f"the label {shown(text)} is in {encoding}, unlike earlier ones, so that two "
                "labels could merge. Convert the input to one encoding, or give its --encoding"
            )
        self._encodings.add(encoding)
        return text

    def _check_distinct(self, columns: Sequence[Cells], texts: list[str], used: Any) -> None:
        pool = columns[0].texts
        first: dict[str, int] = {}
        for number in used:
            other = first.setdefault(texts[number], number)
            if self._legacy & {number, other} and pool[number].strip() != pool[other].strip():
                rows = [_first_row(columns, x) for x in (other, number)]
                raise columns[0].fault(
                    max(rows),
                    f"the file is not UTF-8, and as cp1252 the labels {pool[other][:60]!r} and "
                    f"{pool[number][:60]!r} would merge into {shown(texts[number])}. Convert it to "
                    "one encoding, or give its --encoding",
                )

    def _holds_rows(self, text: str) -> bool:
        """Whether a label of several lines is rather what stands between two stray quotes."""
        delimiter = None if self._delimiter == " " else self._delimiter
        first, *middle, last = (line.split(delimiter) for line in text.split("\n"))

        def is_data(fields: list[str], count: int) -> bool:
            is_prose = len(fields) > 1 and all(x.startswith(" ") for x in fields[1:])
            is_full = len(fields) == count and all(map(str.strip, fields))
            if is_full and self._weight is not None and self._weight >= self._width - count:
                is_full = is_number(fields[self._weight - self._width].strip().encode())
            return is_full and (not is_prose or is_number(fields[-1].strip().encode()))

        def are_stray(position: int) -> bool:
            """Whether the quotes could open and close at that position of two rows."""
            is_prose = len(first) == 1 and last[-1].startswith(" ")
            fits = is_data(first, self._width - position) and len(last) == position + 1
            return fits and not is_prose

        return any(is_data(x, self._width) for x in middle) or any(map(are_stray, self._positions))


def _with_integers(cells: Cells, labels: NDArray[np.int64]) -> NDArray[np.int64]:
    end, is_text = cells.values.copy(), cells.kinds == TEXT
    end[is_text] = labels[cells.values[is_text]]
    return end


def _first_row(columns: Sequence[Cells], number: int) -> int:
    return int(np.argmax(np.logical_or.reduce([cells.holding(number) for cells in columns])))
