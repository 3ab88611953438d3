"""Reads a column of attribute dictionaries, as `networkx.write_edgelist` writes them."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from incflow._core.io import gather
from incflow.graphs.cells import Cells, decoded
from incflow.graphs.faults import shown
from incflow.graphs.frames import keys_of, peek_at
from incflow.graphs.table import Values

_STRING = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_TOKEN = re.compile(rf"""{_STRING}|[^'"{{}}()\[\],:]++|.""", re.DOTALL)
_WRAPPED = re.compile(r"(?:np\.\w+|numpy\.\w+|Decimal|Timestamp)\((.*)\)")
_FRACTION = re.compile(r"Fraction\((\d{1,400}), *([1-9]\d{0,400})\)")


def is_dictionary(field: bytes) -> bool:
    return re.fullmatch(rb"""\{ *(['"].*:.*)?\}""", field, re.DOTALL) is not None


def _entries(text: str) -> dict[str, Any]:
    """The values stay text. Nothing is evaluated."""
    entries, depth, key, parts = {}, 0, None, []
    for token in _TOKEN.findall(text[1:-1] + ","):
        depth += (token in "{[(") - (token in "}])")
        if depth or token not in ":," or (token == ":" and key is not None):
            parts.append(token)
            continue
        word, parts = "".join(parts).strip(), []
        if token == ":":
            key = _unquoted(word)
        elif key is not None:
            entries[key], key = _value(word), None
        elif word:
            raise ValueError(text)
    if depth:
        raise ValueError(text)
    return entries


def _unquoted(word: str) -> str:
    return word[1:-1] if word[:1] in ("'", '"') else word


def _value(word: str) -> Any:
    if fraction := _FRACTION.fullmatch(word):
        return Fraction(int(fraction[1]), int(fraction[2]))
    wrapped = _WRAPPED.fullmatch(word)
    return None if word in ("None", "null") else _unquoted(wrapped[1] if wrapped else word)


class Dictionaries:
    """The attributes in a column of text. Equal cells are taken apart once."""

    def __init__(self, cells: Cells) -> None:
        self._numbers = cells.values
        self._records: list[dict[str, Any]] = [{}] * len(cells.texts)
        for number in cells.used_texts():
            raw = cells.texts[number]
            try:
                if not is_dictionary(raw):
                    raise ValueError(raw)
                self._records[number] = _entries(decoded(raw))
            except ValueError:
                message = f"{shown(raw)} is no dictionary of attributes, as the first row has"
                raise cells.text_fault(number, message) from None
        self.keys = keys_of(self._records)

    def peek(self, key: str) -> list[Any]:
        return peek_at(self._records, key)

    def column(self, key: str) -> Values:
        distinct = Values.of([record.get(key) for record in self._records])
        entries = gather(distinct.entries.tolist(), self._numbers)
        return Values(entries, distinct.missing[self._numbers])
