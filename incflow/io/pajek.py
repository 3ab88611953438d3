"""Reads a Pajek network: `*Vertices N`, then sections of arcs, edges, lists or a matrix.

NetworkX's parser would misread ordinary files, as docs/formats.md explains.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from incflow.edges import EdgeList
from incflow.graphs.faults import LineError, shown
from incflow.io.documents import Document
from incflow.io.lines import Lines
from incflow.io.numbered import declared_count
from incflow.io.options import Options

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_OTHERS = ("*network", "*vertices", "*partition", "*vector", "*permutation", "*cluster")


def read_pajek(lines: Lines, options: Options) -> EdgeList:
    network, section, has_links = _Network(), "", False
    for line, words in _rows(lines):
        if words[0].startswith("*"):
            network.check_matrix(line)
            section = words[0].lower().partition(":")[0]
            if section not in (*_LINKS, *_OTHERS):
                raise LineError(line, f"{shown(words[0])} is no section of a Pajek network")
            if has_links and section == "*network":
                raise LineError(line, "a second Pajek network starts here: keep one in a file")
            if section == "*vertices" and has_links:  # those of a partition or a vector
                section = ""
            elif section == "*vertices":
                network.declare(line, words)
            has_links |= section in _LINKS
        elif section == "*vertices":
            network.name(line, words)
        elif section == "*matrix":
            network.add_entries(words)
        elif section in _LINKS:
            network.add(line, words, section)
    if not has_links:
        raise ValueError("the Pajek file has no *Arcs, *Edges or *Matrix")
    network.check_matrix(None)
    return network.edges(options)


def _rows(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(lines.text().split("\n"), lines.number):
        if (words := [x or y for x, y in _WORD.findall(text)]) and not words[0].startswith("%"):
            yield line, words


class _Network:
    def __init__(self) -> None:
        self._document = Document("Pajek")
        self._labels: dict[int, str] = {}
        self._count = self._first_mode = self._entries = 0

    def declare(self, line: int, words: list[str]) -> None:
        sizes = [declared_count(line, x.encode(), "vertices") for x in (words[1:3] or [""])]
        self._count, self._first_mode = sizes[0], sum(sizes[1:])

    def name(self, line: int, words: list[str]) -> None:
        number = self._vertex(line, words[0], least=0)
        self._labels[number] = words[1] if len(words) > 1 and words[1] else str(number)

    def _vertex(self, line: int, word: str, least: int = 1) -> int:
        number = int(word) if word.isdecimal() and len(word) < 20 else -1
        if not least <= number <= self._count and number not in self._labels:
            raise LineError(line, f"{shown(word)} is not one of the vertices 1 to {self._count}")
        return number

    def add(self, line: int, words: list[str], section: str) -> None:
        one_way, tail = section.startswith("*arcs"), self._vertex(line, words[0])
        if section.endswith("list"):
            for word in words[1:]:
                self._document.add(tail, self._vertex(line, word), {}, one_way=one_way)
            return
        if len(words) < 2:
            raise LineError(line, f"{shown(words[0])} has 1 field, and a Pajek edge needs 2")
        rest = words[2:]
        if len(rest) % 2 or (rest and not rest[0][:1].isalpha()):
            rest.insert(0, "weight")
        attributes = dict(zip(rest[::2], rest[1::2], strict=False))
        self._document.add(tail, self._vertex(line, words[1]), attributes, one_way=one_way)

    def _matrix_shape(self) -> tuple[int, int]:
        """That of two modes joins the first to the second."""
        return self._first_mode or self._count, self._count - self._first_mode

    def add_entries(self, words: list[str]) -> None:
        for word in words:
            row, column = divmod(self._entries, self._matrix_shape()[1] or 1)
            self._entries += 1
            if not re.fullmatch(r"-?0*\.?0*", word):
                u, v = row + 1, self._first_mode + column + 1
                self._document.add(u, v, {"weight": word}, one_way=not self._first_mode)

    def check_matrix(self, line: int | None) -> None:
        rows, columns = self._matrix_shape()
        if self._entries not in (0, rows * columns):
            where = "" if line is None else f" above line {line}"
            raise ValueError(
                f"the Pajek matrix{where} has {self._entries} entries, not {rows} by {columns}"
            )
        self._entries = 0

    def edges(self, options: Options) -> EdgeList:
        document, labels = self._document, self._labels
        is_named = any(label != str(number) for number, label in labels.items())
        if is_named and len(labels) < self._count:
            labels = {x: str(x) for x in document.ends} | labels
        names = document.distinct(labels) if is_named else None
        document.vertices = list(labels) if names or 0 in labels else range(1, self._count + 1)
        return document.edges(options, names)
