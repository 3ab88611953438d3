"""Checks the paths that a command is given before any work starts, and guards the writing."""

from __future__ import annotations

import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from incflow._base.files import atomic_write, is_stream
from incflow._plot import FIGURE, require_matplotlib
from incflow.cli.arguments import PICTURE_FORMATS, ending, flag, input_paths, output_paths
from incflow.cli.console import progress
from incflow.errors import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_CSV = (*PICTURE_FORMATS, "asc", "gz", "zip", "json", "xlsx", "xls", "parquet", "npy", "npz")
_IF_MISSING = {
    "vertex_capacity": "it is neither a number nor a file",
    "vertices": "there is no such file. To name vertices here, put commas between them",
}


def check_paths(options: Namespace) -> None:
    """Raises ValueError for a missing input, or an output that would fail or destroy a file."""
    taken = {}
    for name, path in input_paths(options).items():
        if path == "-" and sys.stdin is None:
            raise ValueError("standard input is closed")
        if name != "file" and path != "-" and not os.path.exists(path):
            raise ValueError(f"{flag(name)} {path}: {_IF_MISSING.get(name, 'No such file')}")
        taken["the input" if name == "file" else flag(name)] = "/dev/stdin" if path == "-" else path
    for name, path in output_paths(options).items():
        _check_writable(flag(name), path, taken)
        taken[flag(name)] = path
    if options.plot is not None:
        _picture_format(options.plot)
        require_matplotlib()


def check_table_name(name: str, path: str, advice: str = "") -> None:
    """Warns if the option `name` is to write CSV under the name of another format."""
    if ending(path) in _NO_CSV:
        warn(f"{flag(name)} writes {path} as plain CSV, whatever its name: end it in .csv{advice}")


@contextmanager
def writing() -> Iterator[None]:
    """While files are written. SIGTERM's default action would leave a temporary one behind."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with progress("writing"):
            yield
    finally:
        signal.signal(signal.SIGTERM, previous)
    # Where /dev/stdout is a file, the result is to follow a table that went there, not cover it.
    if sys.stdout is not None:
        with suppress(OSError):
            os.lseek(sys.stdout.fileno(), 0, os.SEEK_END)


@contextmanager
def picture(path: str) -> Iterator[Figure]:
    """An empty figure, which is saved atomically once it has been drawn on."""
    from matplotlib.figure import Figure

    yield (figure := Figure(**FIGURE))
    with atomic_write(path) as stream:
        figure.savefig(stream, format=_picture_format(path), dpi=150)


def _check_writable(option: str, path: str, taken: dict[str, str]) -> None:
    if path in ("", "-"):
        raise ValueError(f"{option} needs the name of a file, not {path!r}")
    if os.path.isdir(path) or path.endswith(os.sep):
        raise ValueError(f"{option} {path} is a folder: give the name of a file")
    if is_stream(path):
        return
    for role, other in taken.items():
        if _is_same_file(path, other):
            raise ValueError(f"{option} {path} would overwrite {role}")
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise ValueError(f"{option} {path}: the folder {Path(path).parent} does not exist")
    if not all(os.access(place, os.W_OK) for place in (target.parent, target) if place.exists()):
        raise ValueError(f"{option} {path}: no permission to write there")


def _is_same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _picture_format(path: str) -> str:
    kind = ending(path) or "png"
    if kind not in PICTURE_FORMATS:
        raise ValueError(f"--plot {path}: the name must end in one of {', '.join(PICTURE_FORMATS)}")
    return kind
