"""Keeps the bounds of a stream of any length in bounded memory, for its trace and its picture."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import is_stream
from incflow._base.times import format_times
from incflow._plot import MAX_STEPS, Band, thinned
from incflow._streams.network import Steps, join_steps
from incflow._streams.rows import Rows
from incflow.cli.digits import printable
from incflow.cli.problems import Problem
from incflow.trace import fell_label, reached_label


class Spool:
    """The trace, in a nameless file beside `path`, since how dates print depends on them all."""

    def __init__(self, path: str) -> None:
        folder = None if is_stream(path) else os.path.dirname(os.path.realpath(path))
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 (see `close`)
        self._batches = 0
        self._date_type: np.dtype[Any] = np.dtype("M8[D]")

    def close(self) -> None:
        self._file.close()

    def add(self, rows: Rows, steps: Steps) -> None:
        if rows.time is not None and rows.time.dtype.kind == "M":
            self._date_type = np.promote_types(self._date_type, format_times(rows.time).dtype)
        pickle.dump((rows.time, *steps.at_arrivals()), self._file)
        self._batches += 1

    def blocks(self) -> Iterator[dict[str, NDArray[Any]]]:
        """The columns `edge`, `time` if known, `lower` and `upper`, batch by batch."""
        self._file.seek(0)
        first = 0
        for _ in range(self._batches):
            time, lower, upper = pickle.load(self._file)
            table = {"edge": np.arange(first, first := first + len(lower))}
            if time is not None:
                table["time"] = time.astype(self._date_type) if time.dtype.kind == "M" else time
            yield table | {"lower": _printable(lower, False), "upper": _printable(upper, True)}


def _printable(bounds: NDArray[Any], up: bool) -> NDArray[Any]:
    if bounds.dtype != object:
        return bounds
    return np.array([printable(x, up=up) for x in bounds], object)


class Sketch:
    """The bounds after each arrival and departure, merged outward beyond what a picture shows."""

    def __init__(self) -> None:
        self._parts: list[Steps] = []
        self._length = 0

    def add(self, steps: Steps) -> None:
        if len(steps.lower) or not self._parts:
            self._parts.append(steps)
        self._length += len(steps.lower)
        if self._length > 4 * MAX_STEPS or len(self._parts) > MAX_STEPS:
            clock, lower, upper, is_arrival = join_steps(self._parts)
            x = (clock.astype(np.int64) if clock.dtype.kind == "M" else clock).astype(np.float64)
            kept, lower, upper = thinned(x, lower, upper)
            self._parts = [Steps(clock[kept], lower, upper, is_arrival[kept])]
            self._length = len(kept)

    def band(self, problem: Problem) -> Band:
        clock, lower, upper, _ = join_steps(self._parts)
        reached, fell = problem.network.reached, problem.network.fell
        marks = [] if reached is None else [(reached.clock, reached_label(reached.edge))]
        marks += [] if fell is None else [(fell.clock, fell_label(fell.edge))]
        if clock.dtype == object:
            clock = np.array(clock.tolist())
        name = "edge number" if problem.edges.time is None else "time"
        quantity, threshold = problem.question.quantity, problem.options.threshold
        return Band(clock, name, lower, upper, quantity, threshold, marks)
