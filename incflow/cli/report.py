"""Prints results as text or JSON. No printed bound is tighter than the one that was proved."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from incflow._base.times import format_times, unix_dates
from incflow.certificate import Certificate, MaxFlowCertificate, PNormCertificate
from incflow.cli.problems import PROBLEMS, Problem
from incflow.edges import EdgeList
from incflow.trace import Trace
from incflow.verification.arithmetic import DOWN, UP
from incflow.verification.fields import show_label
from incflow.verification.storage import kind_of


def printable(number: Any, *, up: bool) -> int | float | str:
    """An int or a finite float. What neither can hold becomes text, rounded up or else down."""
    if isinstance(number, int | np.integer):
        return int(number)
    if isinstance(number, Fraction):
        number = (UP if up else DOWN).div(number.numerator, number.denominator)
    nearest = float(number)
    if nearest == number:
        return nearest if math.isfinite(nearest) else str(nearest)
    if not sys.float_info.min < abs(nearest) < sys.float_info.max:
        return format(gmpy2.mpfr(number, 1), ".16Ue" if up else ".16De")
    if (nearest > number) == up:
        return nearest
    return math.nextafter(nearest, math.inf if up else -math.inf)


def _bounds(lower: Any, upper: Any) -> dict[str, Any]:
    """The two bounds, ready to print."""
    return {"lower": printable(lower, up=False), "upper": printable(upper, up=True)}


def _show(fields: dict[str, Any], lines: dict[str, Any], *, as_json: bool) -> None:
    """Prints `fields` as one JSON object, or else `lines` as two columns."""
    width = max(map(len, lines)) + 2
    text = "\n".join(f"{name:{width}}{value}" for name, value in lines.items())
    print(json.dumps(fields, allow_nan=False) if as_json else text, flush=True)


def print_verdict(certificate: Certificate, lower: Any, upper: Any, *, as_json: bool) -> None:
    """Prints what `verify` has proved, and of which problem."""
    kind, proved = kind_of(certificate), _bounds(lower, upper)
    size = {"edges": len(certificate.u), "vertices": len(certificate.labels)}
    lines = {
        "verified": f"{PROBLEMS[kind].quantity} {_subject(certificate)}",
        "lower bound": proved["lower"],
        "upper bound": proved["upper"],
    }
    _show({"problem": kind} | proved | size, lines | size, as_json=as_json)


def _subject(certificate: Any) -> str:
    if isinstance(certificate, PNormCertificate):
        return f"at p = {certificate.p:.17g}"
    if isinstance(certificate, MaxFlowCertificate):
        groups = list(certificate.sources), list(certificate.sinks)
    else:
        groups = [certificate.source], [certificate.sink]
    source, sink = (
        show_label(certificate.labels[group[0]]) if len(group) == 1 else f"{len(group)} vertices"
        for group in groups
    )
    return f"from {source} to {sink}"


def _times(edges: EdgeList, rows: Any) -> list[Any]:
    """The times of some edges as numbers or text, or None for each if there are no times."""
    if edges.time is None:
        return [None] * len(rows)
    times = format_times(edges.time[rows])
    return list((times.astype(str) if times.dtype.kind == "M" else times).tolist())


def _with_date(time: Any) -> str:
    """A time as the input has it, and after a Unix time also its date."""
    dates = unix_dates(np.array([time]))
    return str(time) if dates is None else f"{time} ({dates.astype('M8[s]')[0]} UTC)"


@dataclass
class Report:
    """Watches the edges go in, and prints the result."""

    problem: Problem
    as_json: bool
    _last_bounds: tuple[Any, Any] | None = None
    _last_time: Any = None
    _reached_at: int | None = None
    _reached_time: Any = None
    _reached_ends: str = ""

    def record(self, edges: EdgeList) -> None:
        """Takes note of the edges that have just gone in."""
        if len(edges):
            (self._last_time,) = _times(edges, [-1])
        solver = self.problem.solver
        is_waiting = self.problem.options.threshold is not None and self._reached_at is None
        if is_waiting and solver.reached_at is not None:
            self._reached_at = solver.reached_at
            row = [solver.reached_at - (solver.num_edges - len(edges))]
            (self._reached_time,) = _times(edges, row)
            self._reached_ends = f"{edges.u[row].item()!r} - {edges.v[row].item()!r}"

    def print_changes(self, edges: EdgeList, trace: Trace) -> None:
        """Prints a line for each of these edges that moved a bound or met the threshold."""
        if not len(trace):
            return
        lower, upper = trace.lower, trace.upper
        is_news = np.append(
            (lower[0], upper[0]) != self._last_bounds,
            (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]),
        )
        self._last_bounds = lower[-1], upper[-1]
        numbers = trace.table()["edge"]
        rows = np.flatnonzero(is_news | (numbers == self._reached_at))
        columns = numbers[rows].tolist(), _times(edges, rows), lower[rows], upper[rows]
        if len(rows):
            print(*map(self._change, *columns), sep="\n", flush=True)

    def _change(self, edge: int, when: Any, lower: Any, upper: Any) -> str:
        fields = self._estimate(lower, upper)
        if self.as_json:
            is_reached = self._reached_at is not None and self._reached_at <= edge
            fields |= {"edges": edge + 1, "reached_at": self._reached_at if is_reached else None}
            return json.dumps(fields if when is None else fields | {"time": when}, allow_nan=False)
        moment = "" if when is None else f" at {when}"
        remark = "  threshold reached" if edge == self._reached_at else ""
        return f"edge {edge}{moment}: [{fields['lower']}, {fields['upper']}]{remark}"

    def _estimate(self, lower: Any, upper: Any) -> dict[str, Any]:
        fields = _bounds(lower, upper)
        return {"value": fields["lower" if self.problem.value_is_lower else "upper"], **fields}

    def print_result(self) -> None:
        """Prints the final bounds, the size of the graph, and when the threshold was met."""
        solver = self.problem.solver
        size = {"edges": solver.num_edges, "vertices": solver.num_vertices}
        fields = self._estimate(solver.lower, solver.upper) | size
        fields["reached_at"] = self._reached_at
        lines = {
            self.problem.quantity: fields["value"],
            "lower bound": fields["lower"],
            "upper bound": fields["upper"],
            **size,
        }
        if self._last_time is not None:
            fields |= {"time": self._last_time, "reached_time": self._reached_time}
            lines["as of"] = _with_date(self._last_time)
        if self.problem.options.threshold is not None:
            lines["threshold"] = self._crossing()
        _show(fields, lines, as_json=self.as_json)

    def _crossing(self) -> str:
        if self._reached_at is None:
            return "not reached"
        moment = "" if self._reached_time is None else f", time {_with_date(self._reached_time)}"
        return f"reached at edge {self._reached_at} ({self._reached_ends}){moment}"
