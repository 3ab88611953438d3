"""The files that `maxflow`, `resistance` and `pnorm` write once the work has ended."""

from __future__ import annotations

import functools
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._plot import Band, draw, draw_map
from incflow._streams.network import Steps
from incflow._streams.rows import Rows
from incflow.cli.arguments import flag, output_paths
from incflow.cli.files import check_table_name, picture
from incflow.cli.history import Sketch, Spool
from incflow.cli.problems import MaxFlow, Problem
from incflow.cli.results import cut_tables, flow_table, vertex_table
from incflow.cli.tables import Table, write_blocks, write_table
from incflow.edges import EdgeList
from incflow.io import write_raster

_TABLES: dict[str, Callable[[Problem], list[Table]]] = {
    "flow": lambda problem: [flow_table(problem)],
    "vertex_flow": lambda problem: [vertex_table(problem)],
    "potentials": lambda problem: [vertex_table(problem, "potential")],
    "cut": cut_tables,
}


class Outputs:
    """The files asked for, whose paths have been checked."""

    def __init__(self, options: Namespace) -> None:
        self._paths = output_paths(options)
        self._sketch = Sketch() if "plot" in self._paths else None
        self._spool = Spool(self._paths["trace"]) if "trace" in self._paths else None

    def close(self) -> None:
        if self._spool is not None:
            self._spool.close()

    def suit(self, edges: EdgeList) -> None:
        """A raster's picture is a map. Raises ValueError if any other input is to give one."""
        if edges.raster is not None:
            self._sketch = None
        for name, path in self._paths.items():
            if name in _TABLES and edges.raster is not None:
                if not _names_a_map(path):
                    check_table_name(name, path, ", or in .asc for a map")
            elif name in ("vertex_flow", "potentials") and _names_a_map(path):
                raise ValueError(f"{flag(name)} {path} would be a map, but the input is no raster")
            elif name in (*_TABLES, "trace"):
                check_table_name(name, path)

    def record(self, rows: Rows, steps: Steps) -> None:
        """Keeps what the trace and the picture will need of the next edges."""
        if self._sketch is not None:
            self._sketch.add(steps)
        if self._spool is not None:
            self._spool.add(rows, steps)

    def write(self, problem: Problem) -> None:
        """Writes each file, atomically."""
        maps = None if problem.edges.raster is None else _Maps(problem)
        for name, path in self._paths.items():
            if name == "certificate":
                problem.solver.certificate().save(path)
            elif name in _TABLES and maps is not None and _names_a_map(path):
                maps.write(name, path)
            elif name in _TABLES:
                write_table(path, *_TABLES[name](problem))
        if self._spool is not None:
            write_blocks(self._paths["trace"], self._spool.blocks())
        if self._sketch is not None:
            _write_picture(self._paths["plot"], self._sketch.band(problem))
        elif maps is not None and "plot" in self._paths:
            maps.draw(self._paths["plot"])


def _write_picture(path: str, band: Band) -> None:
    with picture(path) as figure:
        draw(band, figure.add_subplot())


def _names_a_map(path: str) -> bool:
    return path.lower().endswith((".asc", ".asc.gz"))


class _Maps:
    """The results for a raster, in its shape."""

    def __init__(self, problem: Problem) -> None:
        assert problem.edges.raster is not None
        self._problem, self._raster = problem, problem.edges.raster

    @functools.cached_property
    def _currents(self) -> NDArray[Any]:
        return np.asarray(self._raster.currents(self._problem.solver))

    def write(self, option: str, path: str) -> None:
        raster, solver = self._raster, self._problem.solver
        if option == "cut":
            assert isinstance(self._problem, MaxFlow)
            values = raster.to_array(self._problem.cut)
        elif option == "potentials":
            values = raster.to_array(solver.potentials())
        else:
            values = self._currents
        write_raster(path, values, raster)

    def draw(self, path: str) -> None:
        options = self._problem.options
        quantity = "current" if options.problem == "resistance" else "flow"
        marks: Any = None if vars(options).get("demand") else self._problem.terminals.members
        with picture(path) as figure:
            draw_map(figure, self._currents, quantity, extent=self._raster.extent, marks=marks)
