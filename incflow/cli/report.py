"""Prints results as text or JSON. No printed bound is tighter than the one that was proved."""

from __future__ import annotations

import json
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.times import format_times, unix_dates
from incflow._streams.network import Crossing, Steps
from incflow._streams.rows import Rows
from incflow.certificate import Certificate, MaxFlowCertificate, PNormCertificate, kind_of
from incflow.cli.digits import printable, shorter_neighbour
from incflow.cli.problems import QUANTITIES, Problem
from incflow.verification.fields import show_label

_MOST_NAMED = 10


def _bounds(lower: Any, upper: Any) -> dict[str, Any]:
    """The two bounds, ready to print."""
    return {"lower": printable(lower, up=False), "upper": printable(upper, up=True)}


def _show(fields: dict[str, Any], lines: dict[str, Any], *, as_json: bool) -> None:
    """Prints `fields` as one JSON object, or else `lines` as two columns."""
    width = max(map(len, lines)) + 2
    text = "\n".join(f"{name:{width}}{value}" for name, value in lines.items())
    print(json.dumps(fields, allow_nan=False, default=str) if as_json else text, flush=True)


def print_verdict(certificate: Certificate, lower: Any, upper: Any, *, as_json: bool) -> None:
    """Prints what `verify` has proved, and of which problem."""
    kind, proved = kind_of(certificate), _bounds(lower, upper)
    size = {"edges": len(certificate.u), "vertices": len(certificate.labels)}
    lines = {
        "verified": f"{QUANTITIES[kind]} {_subject(certificate)}",
        "lower bound": proved["lower"],
        "upper bound": proved["upper"],
    }
    if (
        kind == "maxflow"
        and lower != upper
        and (value := shorter_neighbour(lower, upper)) is not None
    ):
        lines["value"] = value
    _show({"problem": kind} | proved | size, lines | size, as_json=as_json)


def _subject(certificate: Any) -> str:
    if isinstance(certificate, PNormCertificate):
        return f"at p = {certificate.p:.17g}"
    if isinstance(certificate, MaxFlowCertificate):
        groups = list(certificate.sources), list(certificate.sinks)
    else:
        sources, sinks = certificate.sources, certificate.sinks
        groups = (
            [certificate.source] if sources is None else list(sources),
            [certificate.sink] if sinks is None else list(sinks),
        )
    source, sink = (
        show_label(certificate.labels[group[0]]) if len(group) == 1 else f"{len(group)} vertices"
        for group in groups
    )
    way = ", directed" if getattr(certificate, "reverse", None) is not None else ""
    has_limits = getattr(certificate, "vertex_capacity", None) is not None
    return f"from {source} to {sink}{way}" + ", with vertex capacities" * has_limits


def _plain(times: NDArray[Any]) -> list[Any]:
    """Times as numbers or text."""
    times = format_times(times)
    return list((times.astype(str) if times.dtype.kind == "M" else times).tolist())


def _times(rows: Rows, chosen: Any) -> list[Any]:
    """The times of some edges, or None for each if there are no times."""
    return [None] * len(chosen) if rows.time is None else _plain(rows.time[chosen])


def _with_date(time: Any) -> str:
    """A time as the input has it, and after a Unix time also its date."""
    dates = unix_dates(np.array([time]))
    return str(time) if dates is None else f"{time} ({dates.astype('M8[s]')[0]} UTC)"


def _named(crossing: Crossing) -> str:
    row = crossing.row
    link = "-" if row.reverse is None else "->"
    return f"edge {crossing.edge} ({row.u.item()!r} {link} {row.v.item()!r})"


def _some_of(labels: list[Hashable]) -> str:
    rest = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(show_label, labels[:_MOST_NAMED])) + rest if labels else "none"


def _moment(crossing: Crossing | None) -> Any:
    return None if crossing is None else _plain(crossing.clock)[0]


@dataclass
class Report:
    """Watches the edges go in, and prints the result."""

    problem: Problem
    as_json: bool
    _last_bounds: tuple[Any, Any] | None = None
    _last_time: Any = None

    def record(self, rows: Rows) -> None:
        """Takes note of the edges that have just gone in."""
        if len(rows):
            (self._last_time,) = _times(rows, [-1])

    def print_changes(self, rows: Rows, steps: Steps) -> None:
        """Prints a line for each of these edges that moved a bound or follows a first crossing."""
        if not len(rows):
            return
        lower, upper = steps.at_arrivals()
        is_news = np.append(
            (lower[0], upper[0]) != self._last_bounds,
            (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]),
        )
        self._last_bounds = lower[-1], upper[-1]
        numbers = rows.number
        for crossing in self.problem.network.reached, self.problem.network.fell:
            if crossing is not None:
                is_news |= numbers == crossing.entry
        news = np.flatnonzero(is_news)
        columns = numbers[news].tolist(), _times(rows, news), lower[news], upper[news]
        if len(news):
            print(*map(self._change, *columns), sep="\n", flush=True)

    def _change(self, edge: int, when: Any, lower: Any, upper: Any) -> str:
        fields = self._estimate(lower, upper)
        reached, fell = self._crossings(edge)
        if self.as_json:
            fields |= {"edges": edge + 1, "reached_at": None if reached is None else reached.edge}
            fields |= {} if when is None else {"time": when}
            return json.dumps(fields | self._fall_fields(fell), allow_nan=False)
        moment = "" if when is None else f" at {when}"
        remark = "  threshold reached" if reached is not None and reached.entry == edge else ""
        line = f"edge {edge}{moment}: [{fields['lower']}, {fields['upper']}]{remark}"
        if fell is None or fell.entry != edge:
            return line
        moment = "" if when is None else f" at {_moment(fell)}"
        return f"edge {fell.edge} left{moment}: {self._fall_name} the threshold\n{line}"

    def _crossings(self, edge: int) -> list[Crossing | None]:
        """When the threshold was reached and lost, as far as that is known at this edge."""
        both = self.problem.network.reached, self.problem.network.fell
        return [None if x is None or x.entry > edge else x for x in both]

    @property
    def _fall_name(self) -> str:
        return "fell below" if self.problem.question.rises else "rose above"

    def _fall_fields(self, fell: Crossing | None) -> dict[str, Any]:
        if not self.problem.has_departures:
            return {}
        return {"fell_at": None if fell is None else fell.edge, "fell_time": _moment(fell)}

    def _estimate(self, lower: Any, upper: Any) -> dict[str, Any]:
        fields = _bounds(lower, upper)
        return {"value": fields["lower" if self.problem.question.rises else "upper"], **fields}

    def print_result(self) -> None:
        """Prints the final bounds, the size of the graph, and when the threshold was crossed."""
        problem, size = self.problem, self.problem.size()
        lower, upper = problem.solver.lower, problem.solver.upper
        reached, fell = problem.network.reached, problem.network.fell
        fields = self._estimate(lower, upper) | size
        fields["reached_at"] = None if reached is None else reached.edge
        shortest = shorter_neighbour(lower, upper) if problem.question.rises else None
        lines = {
            problem.question.quantity: shortest or fields["value"],
            "lower bound": fields["lower"],
            "upper bound": fields["upper"],
            **size,
        }
        if (limiting := problem.limiting_vertices()) is not None:
            fields["cut_vertices"], lines["cut vertices"] = limiting, _some_of(limiting)
        if self._last_time is not None:
            fields |= {"time": self._last_time, "reached_time": _moment(reached)}
            lines["as of"] = _with_date(self._last_time)
        if problem.options.threshold is not None:
            lines["threshold"] = self._reaching(reached)
        if problem.has_departures and reached is not None:
            lines[self._fall_name] = self._falling(fell)
        _show(fields | self._fall_fields(fell), lines, as_json=self.as_json)

    def _reaching(self, reached: Crossing | None) -> str:
        if reached is None:
            return "not reached"
        moment = "" if reached.row.time is None else f", time {_with_date(_moment(reached))}"
        return f"reached at {_named(reached)}{moment}"

    def _falling(self, fell: Crossing | None) -> str:
        if fell is None:
            return "never"
        if fell.row.time is None:
            return f"as {_named(fell)} left, before edge {fell.entry}"
        return f"as {_named(fell)} left, time {_with_date(_moment(fell))}"
