"""The header of an ESRI ASCII raster: a key and a number on each line, in any order."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import TypeAlias

from incflow.graphs.cells import decoded
from incflow.graphs.faults import LineError, shown
from incflow.io.limits import MAX_VERTICES
from incflow.io.lines import Lines
from incflow.io.numbered import declared_count
from incflow.io.signatures import RASTER_TITLES

Extent: TypeAlias = tuple[float, float, float, float]

NODATA = "NODATA_value"
DEFAULT_NODATA = "-9999"
_CORNERS = "xllcorner", "xllcenter", "yllcorner", "yllcenter"
KEYS = "ncols", "nrows", *_CORNERS, "cellsize", "dx", "dy", NODATA
_SPELLINGS = {key.lower(): key for key in KEYS} | {
    "xllcentre": "xllcenter",
    "yllcentre": "yllcenter",
    "xdim": "dx",
    "ydim": "dy",
    "nodata": NODATA,
    "nodatavalue": NODATA,
}
_LINE = re.compile(r'"?([a-z_]+)([\s",;:=]*+)(.*)', re.IGNORECASE | re.DOTALL)
# How C, R, GRASS and old Windows programs print a cell without a value.
_NO_VALUE = re.compile(r"(?i)[-+]?(nan(\(\w*\))?|1\.#(qnan|snan|ind)0*)|na|null|none|\*")


@dataclass(frozen=True)
class Header:
    """`entries` has the text of each of the `KEYS` that is given, with a decimal point.

    `delimiter` is the comma or semicolon between keys and values, if there is one.
    """

    entries: dict[str, str]
    delimiter: str | None
    has_decimal_comma: bool

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.entries["nrows"]), int(self.entries["ncols"])

    @property
    def cell_size(self) -> tuple[float, float]:
        size = self.entries.get("cellsize", "1")
        return float(self.entries.get("dx", size)), float(self.entries.get("dy", size))

    @property
    def extent(self) -> Extent:
        """The west, east, south and north sides."""
        (rows, columns), (dx, dy) = self.shape, self.cell_size
        west, south = self._corner("x", dx), self._corner("y", dy)
        return west, west + columns * dx, south, south + rows * dy

    def _corner(self, axis: str, size: float) -> float:
        if (centre := self.entries.get(f"{axis}llcenter")) is not None:
            return float(centre) - size / 2
        return float(self.entries.get(f"{axis}llcorner", 0))


def read_header(lines: Lines) -> Header:
    """Moves `lines` on to the first row of cells."""
    entries: dict[str, str] = {}
    delimiter, has_decimal_comma, titles = None, False, 0
    while first := lines.first(b"#%"):
        line, text = first[0], decoded(first[1]).strip().rstrip(' \t,;"')
        found = _LINE.fullmatch(text)
        if found and (key := _SPELLINGS.get(found[1].lower())):
            delimiter = delimiter or next((mark for mark in ",;" if mark in found[2]), None)
            has_decimal_comma |= "," in found[3]
            _enter(entries, line, key, found[3].replace(",", ".").replace("\u2212", "-"))
        elif entries and text:
            word = found[1] if found and len(text.split()) == 2 else "0"
            if to_float(word) is None and word != entries.get(NODATA):
                raise LineError(line, f"{shown(word)} is no key of an ESRI raster's header")
            break
        elif (titles := titles + bool(text)) > RASTER_TITLES:
            break
        lines.skip_through(line)
    for key in "ncols", "nrows":
        if key not in entries:
            raise ValueError(f"it lacks the line '{key} NUMBER' of an ESRI raster's header")
    header = Header(entries, delimiter, has_decimal_comma)
    if (count := math.prod(header.shape)) > MAX_VERTICES:
        raise ValueError(f"the header claims {count} cells, and the limit is {MAX_VERTICES}")
    west, east, south, north = header.extent
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise ValueError("the header's corner and cell size give the map no size that floats hold")
    return header


def _enter(entries: dict[str, str], line: int, key: str, text: str) -> None:
    if key == "cellsize" and len(sizes := text.split()) == 2:
        for name, size in zip(("dx", "dy"), sizes, strict=True):
            _enter(entries, line, name, size)
        return
    for earlier in entries:
        if key.replace("center", "corner") == earlier.replace("center", "corner"):
            raise LineError(line, f"the header has given {earlier} already")
    number = to_float(text)
    if key in ("ncols", "nrows"):
        text = re.sub(r"\.0{1,2}$|\.0{4,}$", "", text)  # 1.000 may be a thousand
        if not declared_count(line, text.encode(), "rows" if key == "nrows" else "columns"):
            raise LineError(line, f"{key} is 0: the raster has no cells")
    elif key == NODATA:
        if len(text.split()) != 1:
            raise LineError(line, f"{key} is {shown(text)}: it must be one number")
    elif number is None or not (-math.inf if key in _CORNERS else 0) < number < math.inf:
        kind = "number" if key in _CORNERS else "positive number"
        raise LineError(line, f"{key} is {shown(text)}: it must be a {kind}")
    entries[key] = text


def to_float(text: str) -> float | None:
    """NaN for any spelling of no value, and None for other words."""
    try:
        return math.nan if _NO_VALUE.fullmatch(text) else float(text.replace("\u2212", "-"))
    except ValueError:
        return None
