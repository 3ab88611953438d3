"""The state that a structure's pickle holds: a version, named columns and their checksum.

A column is a little-endian type and bytes, so it opens on any machine and with any NumPy. Each
structure's binding names its columns, and checks what they mean.
"""

from __future__ import annotations

import zlib
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_version
from incflow._base.stopping import pieces

Columns: TypeAlias = dict[str, NDArray[Any]]

VERSION = 1
_TYPES = ("<i4", "<i8", "<f8")


def _checksum(stored: dict[str, tuple[str, bytes]]) -> int:
    total = 0
    for name, (kind, data) in sorted(stored.items()):
        total = zlib.crc32(f"{name} {kind} {len(data)} ".encode(), total)
        for part in pieces(len(data)):
            total = zlib.crc32(data[part], total)
    return total


def pack(columns: Columns) -> dict[str, Any]:
    """The state for these columns."""
    stored = {}
    for name, column in columns.items():
        kind = column.dtype.newbyteorder("<")
        stored[name] = (kind.str, column.astype(kind, copy=False).tobytes())
    return {"version": VERSION, "columns": stored, "checksum": _checksum(stored)}


def require_known_version(state: Any) -> None:
    """Refuses a state from a later release, before anything else in it is judged."""
    version = state.get("version") if isinstance(state, dict) else None
    if isinstance(version, int):
        check_version(version, VERSION)


def unpack(state: Any) -> Columns:
    """The columns again. Raises `ValueError`, with the reason, if the state is damaged."""
    match state:
        case {"version": int(version), "columns": dict(stored), "checksum": int(checksum)}:
            if version != VERSION:
                raise ValueError(f"there is no format {version}")
        case _:
            raise ValueError("it lacks its version, its columns or their checksum")
    columns = {}
    for name, column in stored.items():
        match name, column:
            case str(), (str(kind), bytes(data)) if kind in _TYPES:
                columns[name] = np.frombuffer(data, kind).astype(kind[1:])
            case _:
                raise ValueError(f"{name!r} is no column")
    if _checksum(stored) != checksum:
        raise ValueError("its checksum does not match")
    return columns
