"""Opens a path, a file or standard input, and unpacks it."""

from __future__ import annotations

import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator
from typing import IO, Any, TypeAlias

from incflow.graphs.faults import naming
from incflow.io.lines import Lines
from incflow.io.options import Options
from incflow.io.unpack import Unpacker

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]


@contextlib.contextmanager
def open_lines(path: Source, options: Options, *, live: bool) -> Iterator[tuple[Lines, Unpacker]]:
    """The input's lines, which a binary format lacks. Any ValueError gets the input's name."""
    with contextlib.ExitStack() as resources:
        file: IO[Any]
        if isinstance(path, str) and path == "-":
            file = sys.stdin.buffer
        elif isinstance(path, str | os.PathLike):
            if re.match(r"(https?|ftp)://", str(path)):
                raise ValueError(f"{path} is an address: download the file first")
            file = resources.enter_context(open(os.path.expanduser(path), "rb"))
        elif hasattr(path, "read"):
            file = path
        else:
            raise TypeError(f"path is a {type(path).__name__}: it must be a path or an open file")
        name = getattr(file, "name", None)
        name = {"<stdin>": "standard input"}.get(name, name) if isinstance(name, str) else "input"
        with naming(name):
            unpacker = Unpacker(name, resources)
            encoding = "utf-8" if isinstance(file, io.TextIOBase) else options.encoding
            yield Lines(unpacker.chunks(file), encoding, live=live), unpacker
