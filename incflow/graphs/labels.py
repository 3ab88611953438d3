"""Vertex labels as arrays, and the ways in which text and numbers name one vertex."""

from __future__ import annotations

import itertools
import numbers
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX
from incflow._base.columns import to_list
from incflow._base.stopping import pieces
from incflow._core.io import Texts, gather
from incflow.errors import warn
from incflow.graphs.table import Ends

_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,99})([.,][0-9]{0,99})?([eE][-+]?[0-9]{1,2})?")
_NUMERAL = re.compile(r"\s*[-+]?([0-9]{1,100}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?\s*")


def types_of(labels: Any) -> set[type]:
    kinds: set[type] = set()
    for rows in pieces(len(labels)):
        kinds.update(map(type, labels[rows]))
    return kinds


def label_array(labels: Any) -> NDArray[Any]:
    """int64 if every label is such an integer, else the objects themselves."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "i":
        return labels.astype(np.int64, copy=False)
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        labels = to_list(labels)
    is_whole = all(type(x) is int or isinstance(x, np.integer) for x in labels[:1])
    is_whole = is_whole and all(x is int or issubclass(x, np.integer) for x in types_of(labels))
    if is_whole and max(map(abs, map(int, labels)), default=0) <= INT64_MAX:
        return np.array(labels, np.int64)
    return labels if isinstance(labels, np.ndarray) else np.fromiter(labels, object, len(labels))


def whole_labels(labels: NDArray[Any]) -> NDArray[Any]:
    """Labels such as 3.0 as the integers that they equal."""
    if (
        labels.dtype.kind == "f"
        and ((np.abs(labels) <= np.float64(2**53)) & (labels == np.floor(labels))).all()
    ):
        return labels.astype(np.int64)
    return labels


def whole_number(text: str) -> int | None:
    """The integer that `text` spells, as 10 or 1.0e+01 do, and 010 and +10 do not."""
    if not (found := _WHOLE.fullmatch(text)) or text == "-0":
        return None
    if found[3] is None:
        return None if (found[2] or "").strip(".,0") else int(text[: found.end(1)])
    numerator, denominator = Decimal(text.replace(",", ".")).as_integer_ratio()
    return numerator if denominator == 1 else None


def as_text(label: Any) -> str:
    """A label as a file would spell it."""
    is_whole = isinstance(label, float | np.floating) and float(label).is_integer()
    return str(int(label) if is_whole else label)


def strings_of(texts: Texts) -> list[str]:
    """All of them, which must be UTF-8 without a zero byte."""
    joined, strings, start = texts.joined(), [], 0
    while start < len(joined):  # in pieces, between which Ctrl-C takes effect
        end = joined.index(b"\0", min(start + 2**22, len(joined) - 1))
        strings += joined[start:end].decode().split("\0")
        start = end + 1
    return strings


def integers_as_text(integers: NDArray[np.int64], prefix: str = "") -> NDArray[Any]:
    """Equal integers share one string."""
    texts = Texts()
    places = texts.numerals(integers)
    return gather([prefix + x for x in strings_of(texts)], places)


def relabelled(labels: NDArray[Any], names: dict[Any, Any]) -> NDArray[Any]:
    return label_array([names[label] for label in to_list(labels)])


def table_labels(u: NDArray[Any], v: NDArray[Any]) -> Ends:
    """The ends of a table whose reader chose a type for each column, or even for each part of one.

    So the vertex 2 may be a number here and text there. Then the labels become what they are in
    the file: integers if all spell one, and else all text.
    """
    u, v = whole_labels(u), whole_labels(v)
    for one, other in (u, v), (v, u):
        if one.dtype.kind == "f" and other.dtype.kind in "iu" and (np.abs(one) > 2**53).any():
            warn(
                "one column of ends holds floats beyond 2**53, which are rounded and may not match "
                "the integers in the other. Read both as integers or as text"
            )
    u, v = label_array(u), label_array(v)
    kinds = {kind for end in (u, v) for kind in (types_of(end) if end.dtype == object else [int])}
    if not any(issubclass(x, str) for x in kinds) or not any(map(_is_number_type, kinds)):
        return u, v
    labels = dict.fromkeys(itertools.chain(to_list(u), to_list(v)))
    if not (names := _spellings(labels)):
        return u, v
    for label in labels:
        names.setdefault(label, as_text(label) if _is_number_type(type(label)) else label)
    wholes = {x: whole_number(name) if isinstance(name, str) else None for x, name in names.items()}
    final: dict[Any, Any] = names if None in wholes.values() else wholes
    return relabelled(u, final), relabelled(v, final)


def _is_number_type(kind: type) -> bool:
    return kind is not bool and issubclass(kind, numbers.Real | Decimal)


def _spellings(labels: dict[Any, None]) -> dict[Any, Any]:
    """For each number among the labels that some text among them spells, that text."""
    found: dict[Any, list[str]] = {}
    for text in labels:
        if isinstance(text, str) and _NUMERAL.fullmatch(text):
            number = int(text) if text.strip().lstrip("+-").isdigit() else float(text)
            if number in labels:
                found.setdefault(number, []).append(text)
    names, guess = {}, None
    for number, texts in found.items():
        usual = [x for x in texts if x == as_text(number)] or [x for x in texts if x == str(number)]
        names[number] = (usual or texts)[0]
        guess = guess or (None if usual else (number, texts[0]))
    if guess is not None:
        warn(
            f"the columns of ends differ in type, and the number {guess[0]!r} is taken to be the "
            f"vertex {guess[1]!r}. Read both columns as text to be sure"
        )
    return names


@dataclass(frozen=True)
class Numerals(Sequence[str]):
    """The integers of a range as text, in constant memory."""

    integers: range

    def __len__(self) -> int:
        return len(self.integers)

    def __getitem__(self, index: Any) -> Any:
        part = self.integers[index]
        return Numerals(part) if isinstance(part, range) else str(part)

    def __iter__(self) -> Iterator[str]:
        return map(str, self.integers)

    def __contains__(self, label: object) -> bool:
        number = whole_number(label) if isinstance(label, str) else None
        return number is not None and str(number) == label and number in self.integers


def edge_table(labels: Any, u: Any, v: Any, **columns: Any) -> dict[str, NDArray[Any]]:
    """The columns `u` and `v`, which are vertex numbers, as labels, and then `columns`.

    `labels` goes by vertex number. `pandas.DataFrame` accepts the result, and so does
    `polars.DataFrame` unless text is mixed with other labels.
    """
    names = label_array(labels)
    ends = [np.asarray(end, np.int64) for end in (u, v)]
    tails, heads = (gather(names.tolist(), x) if names.dtype == object else names[x] for x in ends)
    return {"u": tails, "v": heads} | {name: np.asarray(x) for name, x in columns.items()}
