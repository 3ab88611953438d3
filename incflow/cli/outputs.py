"""The files that a command writes: checked before the work starts, and written after it ends."""

from __future__ import annotations

import os
import signal
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write, is_stream
from incflow._plot import FIGURE, Band, draw, require_matplotlib
from incflow._streams.network import Steps
from incflow._streams.rows import Rows
from incflow.cli.history import Sketch, Spool
from incflow.cli.problems import Problem
from incflow.cli.tables import write_blocks, write_table
from incflow.trace import join_columns

_OPTIONS = ("certificate", "flow", "cut", "trace", "plot")
_PICTURE_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "webp", "tif", "tiff")


class Outputs:
    """The files asked for. Raises ValueError for a path that would fail or destroy an input."""

    def __init__(self, options: Namespace) -> None:
        given = vars(options)
        self._paths = {name: given[name] for name in _OPTIONS if given.get(name) is not None}

        source = "/dev/stdin" if options.file == "-" else options.file
        taken = {"the input": source, "--demand": given.get("demand")}
        for name, path in self._paths.items():
            _check_writable(f"--{name}", path, taken)
            taken[f"--{name}"] = path
        if "plot" in self._paths:
            _picture_format(self._paths["plot"])
            require_matplotlib()
        self._sketch = Sketch() if "plot" in self._paths else None
        self._spool = Spool(self._paths["trace"]) if "trace" in self._paths else None

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def record(self, rows: Rows, steps: Steps) -> None:
        """Keeps what the trace and the picture will need of the next edges."""
        if self._sketch is not None:
            self._sketch.add(steps)
        if self._spool is not None:
            self._spool.add(rows, steps)

    def write(self, problem: Problem) -> None:
        """Writes each file, atomically."""
        # SIGTERM's default action would leave a half-written temporary file behind.
        previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        try:
            self._write(problem)
        finally:
            signal.signal(signal.SIGTERM, previous)

    def _write(self, problem: Problem) -> None:
        paths, solver = self._paths, problem.solver
        if "certificate" in paths:
            solver.certificate().save(paths["certificate"])
        if "flow" in paths:
            rows, edges = problem.network.present()
            table = _edge_table(rows, problem.question.weight_name)
            write_table(paths["flow"], table | {"flow": solver.flow()[edges]})
        if "cut" in paths:
            write_table(paths["cut"], _cut_table(problem))
        if self._spool is not None:
            write_blocks(paths["trace"], self._spool.blocks())
        if self._sketch is not None:
            _write_picture(paths["plot"], self._sketch.band(problem))


def _edge_table(rows: Rows, weight_name: str) -> dict[str, NDArray[Any]]:
    table = {"edge": rows.number, "u": rows.u, "v": rows.v, "time": rows.time}
    columns = {name: column for name, column in table.items() if column is not None}
    for name, weights in (weight_name, rows.weight), ("reverse_capacity", rows.reverse):
        if weights is not None:
            columns[name] = _plain_numbers(np.asarray(weights))
    return columns


def _plain_numbers(column: NDArray[Any]) -> NDArray[Any]:
    """Fractions become the nearest floats."""
    if column.dtype != object:
        return column
    return np.array([x if isinstance(x, int) else float(x) for x in column], object)


def _cut_table(problem: Problem) -> dict[str, NDArray[Any]]:
    """An arc is listed in the direction in which it leaves the source's side."""
    cut = problem.solver.cut()
    rows, edges = problem.network.present()
    table = _edge_table(rows[np.isin(edges, cut.edges)], "capacity")
    if (reverse := table.pop("reverse_capacity", None)) is not None:
        u, v, forward = table["u"], table["v"], table["capacity"]
        leaves = np.array([label in cut.source_side for label in u.tolist()], bool)
        picks = np.arange(len(u)) + np.where(leaves, 0, len(u))
        for name, both in {"u": (u, v), "v": (v, u), "capacity": (forward, reverse)}.items():
            table[name] = join_columns(both)[picks]
    return table


def _check_writable(option: str, path: str, taken: dict[str, str | None]) -> None:
    if path in ("", "-"):
        raise ValueError(f"{option} needs the name of a file, not {path!r}")
    if os.path.isdir(path) or path.endswith(os.sep):
        raise ValueError(f"{option} {path} is a folder: give the name of a file")
    if is_stream(path):
        return
    for role, other in taken.items():
        if other is not None and _is_same_file(path, other):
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
    ending = Path(path).suffix.lower().removeprefix(".") or "png"
    if ending not in _PICTURE_FORMATS:
        raise ValueError(
            f"--plot {path}: the name must end in one of {', '.join(_PICTURE_FORMATS)}"
        )
    return ending


def _write_picture(path: str, band: Band) -> None:
    from matplotlib.figure import Figure

    figure = Figure(**FIGURE)
    draw(band, figure.add_subplot())
    with atomic_write(path) as stream:
        figure.savefig(stream, format=_picture_format(path), dpi=150)
