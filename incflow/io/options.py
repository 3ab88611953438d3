"""The options of the readers, checked."""

from __future__ import annotations

import codecs
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from incflow.graphs.arcs import RULES
from incflow.graphs.headers import split_columns

FORMATS = ("edges", "dimacs", "mtx", "metis", "tntp")
_FORMAT_ALIASES = dict.fromkeys(("csv", "tsv", "edgelist", "snap", "konect"), "edges") | {
    "matrixmarket": "mtx",
    "matrix-market": "mtx",
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass
class Options:
    """As `read_edges` describes them. None leaves the matter to the content."""

    columns: str | Sequence[str | int] | None = None
    time: str | int | None = None
    arcs: str | None = None
    format: str | None = None
    header: bool | None = None
    skip: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    comments: str | None = None
    labels: str | None = None
    date_format: str | None = None
    encoding: str | None = None
    directed: bool | None = False
    weights: str | None = None
    problem: str | None = None

    def __post_init__(self) -> None:
        if self.columns is not None:
            self.columns = split_columns(self.columns, "--columns")
        self.format = _FORMAT_ALIASES.get(self.format or "", self.format)
        self.decimal = {".": "point", ",": "comma"}.get(self.decimal or "", self.decimal)
        self.delimiter = _DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)
        self.comments = "" if self.comments == "none" else self.comments
        self._check_choice("arcs", RULES)
        self._check_choice("format", FORMATS)
        self._check_choice("header", (True, False))
        self._check_choice("decimal", ("point", "comma"))
        self._check_choice("labels", ("text",))
        if self.skip is not None and not (isinstance(self.skip, int) and self.skip >= 0):
            raise ValueError(f"--skip is {self.skip!r}: it must be a number of lines")
        if self.delimiter is not None and not (
            len(self.delimiter) == 1 and _are_marks(self.delimiter)
        ):
            raise ValueError(
                f"--delimiter is {self.delimiter!r}: it must be 'tab', 'space' or one ASCII "
                "character other than a quote"
            )
        if self.comments is not None and not _are_marks(self.comments):
            raise ValueError(f"--comments is {self.comments!r}: it must be ASCII, without quotes")
        if self.date_format is not None and self.time is None:
            raise ValueError("--date-format needs --time")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise ValueError(f"--encoding {self.encoding!r} is no known encoding") from None
            self.encoding = codecs.lookup(self.encoding).name

    def _check_choice(self, name: str, known: Sequence[Any]) -> None:
        if (value := getattr(self, name)) is not None and value not in known:
            choices = " or ".join(map(repr, known))
            raise ValueError(f"--{name} is {value!r}: it must be {choices}")

    def refuse(self, kind: str, *names: str) -> None:
        """Raises ValueError if one of the options `names`, or one for tables alone, is given."""
        for name in (*names, "time", "header", "delimiter", "comments"):
            if getattr(self, name) is not None:
                raise ValueError(f"--{name} does not apply to a {kind} file")


def _are_marks(characters: str) -> bool:
    return characters.isascii() and not set(characters) & set('"\r\n\0')
