"""What the files that list a graph's vertices share: the column of them, and what a cell names."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from incflow._base.columns import distinct
from incflow.edges import EdgeList
from incflow.graphs.faults import LineError
from incflow.graphs.names import plain
from incflow.io.labels import find_label, stream_label
from incflow.io.lines import Lines
from incflow.io.opening import Source, open_lines
from incflow.io.options import Options

_SURE_NAME = re.compile(r"(focal)?(vertex|vertexes|vertices|nodes?)(ids?|names?|labels?|number)?")
_LIKELY_NAME = re.compile(
    r"(bus|buse|station|site|terminal|junction|point|place|cell)?s?(id|name|label|number)?s?"
)
_EASTWARD = ("x", "lon", "long", "longitude", "east", "easting", "pointx", "xcoord")
_NORTHWARD = ("y", "lat", "latitude", "north", "northing", "pointy", "ycoord")
_ROWS, _COLUMNS = ("row", "rows"), ("column", "columns", "col", "cols")
_REGION_NAMES = ("id", "region", "node", "number", "name", "site", "patch", "label")


class CellColumns(NamedTuple):
    """Where a table about a raster has x and y, or else the row and the column."""

    first: int
    second: int
    are_coordinates: bool

    @classmethod
    def among(cls, names: Sequence[str]) -> CellColumns | None:
        """Coordinates go first, since other programs may count cells from 1."""
        for known in (_EASTWARD, _NORTHWARD), (_ROWS, _COLUMNS):
            first, second = (_position(names, words) for words in known)
            if first is not None and second is not None:
                return cls(first, second, known[0] is _EASTWARD)
        return None

    def spell(self, first: str, second: str) -> str:
        """The cell, as a terminal is typed."""
        if self.are_coordinates:
            return f"x={first},y={second}"
        return f"{stream_label(first)},{stream_label(second)}"  # 2.0 is 2

    def region(self, names: Sequence[str]) -> int | None:
        """The column that names each row's region. Beside coordinates, any third one does."""
        if self.are_coordinates and len(names) == 3:
            return 3 - self.first - self.second
        return _position(names, _REGION_NAMES)


def _position(names: Sequence[str], words: Sequence[str]) -> int | None:
    keys = [plain(name) for name in names]
    return next((keys.index(word) for word in words if word in keys), None)


def names_vertices(name: str, *, surely: bool = False) -> bool:
    """Whether a column of this name holds vertices, or may well do."""
    key = plain(name)
    is_likely = not surely and len(key) > 1 and _LIKELY_NAME.fullmatch(key)
    return bool(is_likely or _SURE_NAME.fullmatch(key))


class KnownVertices:
    """Finds many vertices by their text. Without `edges`, any text is one, as on a live pipe."""

    def __init__(self, edges: EdgeList | None, labels: str | None = None) -> None:
        self._edges, self._labels = edges, labels
        self.are_cells = edges is not None and edges.raster is not None
        self._known: set[Hashable] = set()
        if edges is not None and edges.raster is None:
            for end in edges.u, edges.v:
                self._known.update((end if end.dtype == object else distinct(end)).tolist())
            if isinstance(edges.declared, list | tuple):
                self._known.update(edges.declared)

    def have_spaces(self) -> bool:
        return any(isinstance(label, str) and " " in label for label in self._known)

    def get(self, text: str) -> Hashable | None:
        """Also if a spreadsheet's mark for text stands before it. None unless the graph has it."""
        for spelling in dict.fromkeys([text, re.sub(r"""^'|^="(.*)"$""", r"\1", text)]):
            if (label := self._get(spelling)) is not None:
                return label
        return None

    def _get(self, text: str) -> Hashable | None:
        if self._edges is None:
            return None
        if self._edges.raster is not None:
            with contextlib.suppress(ValueError):
                return find_label(self._edges, text, option="")
            return None
        label, tidy = stream_label(text), stream_label(text, labels="text")
        for spelling in text, label, tidy, unicodedata.normalize("NFD", text):
            if spelling in self._known:
                return spelling
        if isinstance(declared := self._edges.declared, range):
            return label if isinstance(label, int) and label in declared else None
        return (self._edges.aliases or {}).get(text)

    def find(self, text: str, line: int, advice: str = "") -> Hashable:
        """Raises ValueError, with near matches, if the graph lacks it."""
        if self._edges is None:
            return stream_label(text, labels=self._labels)
        if (label := self.get(text)) is not None:
            return label
        try:
            return find_label(self._edges, text, option="the vertex")
        except ValueError as error:
            message = str(error)
        raise LineError(line, message + "." * (advice != "" and message[-1] != "?") + advice)


@contextlib.contextmanager
def open_table(path: Source, options: Options, what: str) -> Iterator[Lines]:
    """As `open_lines`, for a file that must be text."""
    with open_lines(path, options, live=False) as (lines, unpacker):
        if unpacker.binary:
            raise ValueError(f"{what} must be a table of text: save it as CSV")
        yield lines
