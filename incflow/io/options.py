"""The options of the readers, checked."""

from __future__ import annotations

import codecs
from dataclasses import dataclass
from typing import ClassVar

from incflow.graphs.raster import MEANINGS
from incflow.graphs.request import Request

FORMATS = (
    *("edges", "dimacs", "mtx", "metis", "tntp", "asc"),
    *("graphml", "gml", "gexf", "pajek", "json", "parquet", "xlsx"),
)
_FORMAT_ALIASES = dict.fromkeys(("csv", "tsv", "edgelist", "snap", "konect"), "edges") | {
    "matrixmarket": "mtx",
    "matrix-market": "mtx",
    "jsonl": "json",
    "ndjson": "json",
    "excel": "xlsx",
    "net": "pajek",
    "esri": "asc",
    "raster": "asc",
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
FOR_TEXT_TABLES = ("header", "delimiter", "comments")
FOR_TIMED_EDGES = ("time", "until")


@dataclass(kw_only=True)
class Options(Request):
    """A request, and how the file is spelled."""

    is_file: ClassVar[bool] = True

    format: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    skip: int | None = None
    delimiter: str | None = None
    comments: str | None = None
    labels: str | None = None
    encoding: str | None = None
    neighbours: int | None = None
    average: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.format = _FORMAT_ALIASES.get(self.format or "", self.format)
        self.delimiter = _DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)
        self.comments = "" if self.comments == "none" else self.comments
        self.check_choice("format", FORMATS)
        self.check_choice("header", (True, False))
        self.check_choice("labels", ("text",))
        self.check_choice("neighbours", (4, 8))
        self.check_choice("average", MEANINGS)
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
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, UnicodeError):
                raise ValueError(f"--encoding {self.encoding!r} is no known encoding") from None
            self.encoding = codecs.lookup(self.encoding).name

    def refuse_for_edges(self) -> None:
        """Raises ValueError for the options that only a raster takes."""
        self.check_weights()
        for name in "neighbours", "average":
            if getattr(self, name) is not None:
                raise ValueError(f"--{name} applies only to a raster")

    def refuse(self, kind: str, *names: str) -> None:
        """Raises ValueError if one of the options `names` is given."""
        for name in names:
            if getattr(self, name) is not None:
                raise ValueError(f"--{name} does not apply to a {kind} file")


def _are_marks(characters: str) -> bool:
    return characters.isascii() and not set(characters) & set('"\r\n\0')
