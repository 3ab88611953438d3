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
from incflow._plot import FIGURE, require_matplotlib
from incflow.cli.problems import Problem
from incflow.cli.report import printable
from incflow.cli.tables import write_table
from incflow.edges import EdgeList
from incflow.trace import Trace, join_columns, join_traces

_OPTIONS = ("certificate", "flow", "cut", "trace", "plot")
_PICTURE_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "webp", "tif", "tiff")


class Outputs:
    """The files asked for. Raises ValueError for a path that would fail or destroy an input."""

    def __init__(self, options: Namespace) -> None:
        given = vars(options)
        self._paths = {name: given[name] for name in _OPTIONS if given.get(name) is not None}
        self._wants_trace = "trace" in self._paths or "plot" in self._paths
        self._edges: list[EdgeList] = []
        self._traces: list[Trace] = []

        source = "/dev/stdin" if options.file == "-" else options.file
        taken = {"the input": source, "--demand": given.get("demand")}
        for name, path in self._paths.items():
            _check_writable(f"--{name}", path, taken)
            taken[f"--{name}"] = path
        if "plot" in self._paths:
            _picture_format(self._paths["plot"])
            require_matplotlib()

    def record(self, edges: EdgeList, trace: Trace | None = None) -> None:
        """Keeps what the files will need of the next edges and their trace."""
        if self._paths.keys() - {"certificate"}:
            self._edges.append(edges)
        if self._wants_trace and trace is not None:
            self._traces.append(trace)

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
            write_table(paths["flow"], self._edge_table(problem) | {"flow": solver.flow()})
        if "cut" in paths:
            rows, table = solver.cut().edges, self._edge_table(problem)
            write_table(paths["cut"], {name: column[rows] for name, column in table.items()})
        if self._wants_trace:
            trace = join_traces(self._traces, self._times())
            if "trace" in paths:
                write_table(paths["trace"], _trace_table(trace))
            if "plot" in paths:
                _write_picture(paths["plot"], trace)

    def _times(self) -> NDArray[Any] | None:
        times = [edges.time for edges in self._edges if edges.time is not None]
        return join_columns(times) if times else None

    def _edge_table(self, problem: Problem) -> dict[str, NDArray[Any]]:
        u, v, weight = (
            join_columns([getattr(edges, name) for edges in self._edges])
            for name in ("u", "v", "weight")
        )
        table = {"edge": np.arange(len(u)), "u": u, "v": v, "time": self._times()}
        table[problem.weight_name] = weight
        return {name: column for name, column in table.items() if column is not None}


def _trace_table(trace: Trace) -> dict[str, NDArray[Any]]:
    table = trace.table()
    for name, up in ("lower", False), ("upper", True):
        if table[name].dtype == object:
            table[name] = np.array([printable(x, up=up) for x in table[name]], object)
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


def _write_picture(path: str, trace: Trace) -> None:
    from matplotlib.figure import Figure

    figure = Figure(**FIGURE)
    trace.plot(figure.add_subplot())
    with atomic_write(path) as stream:
        figure.savefig(stream, format=_picture_format(path), dpi=150)
