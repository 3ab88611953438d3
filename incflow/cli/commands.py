"""What the commands do, from the options to the printed result."""

from __future__ import annotations

import contextlib
import itertools
import math
import sys
import time
from argparse import Namespace
from collections.abc import Iterator

from incflow._streams.lifetime import Lifetime
from incflow._streams.network import Steps
from incflow._streams.rows import Rows
from incflow._streams.window import PIECE
from incflow.certificate import Certificate
from incflow.cli.arguments import joins_late, reading_options
from incflow.cli.console import log, progress
from incflow.cli.files import check_paths, writing
from incflow.cli.outputs import Outputs
from incflow.cli.problems import PROBLEMS, Problem
from incflow.cli.report import Report, print_verdict
from incflow.edges import EdgeList
from incflow.io import read_edges, read_rows, stream_edges, stream_rows
from incflow.verification import verify

_SLICE_SECONDS = 0.2
_FIRST_SLICE, _LARGEST_SLICE = 64, 2**18


def solve(options: Namespace) -> None:
    """`incflow maxflow`, `incflow resistance` and `incflow pnorm`."""
    lifetime = Lifetime(vars(options).get("window"), "--window")
    check_paths(options)
    with contextlib.closing(Outputs(options)) as outputs:
        run = _follow_pipe if options.file == "-" else _solve_file
        report = run(options, lifetime, outputs)
        # The files come first, so that they are there even if nobody reads the result.
        with writing():
            outputs.write(report.problem)
    report.print_result()
    solver = report.problem.solver
    # An exact sum of floats may lie between two floats, which then are its bounds.
    is_default = options.command == "maxflow" and options.eps is None
    is_loose = is_default and not report.problem.is_narrowed
    if is_loose and solver.lower < solver.upper != math.nextafter(solver.lower, math.inf):
        log("--eps 0 gives the exact value")


def check(options: Namespace) -> None:
    """`incflow verify`."""
    started = time.perf_counter()
    with progress("verifying"):
        certificate = Certificate.load("/dev/stdin" if options.file == "-" else options.file)
        lower, upper = verify(certificate)
    log(f"checked in {time.perf_counter() - started:.2f} s")
    print_verdict(certificate, lower, upper, as_json=options.json)


def _solve_file(options: Namespace, lifetime: Lifetime, outputs: Outputs) -> Report:
    started = time.perf_counter()
    with progress("reading"):
        reader = read_rows if joins_late(options) else read_edges
        edges = reader(options.file, **reading_options(options))
    return _solve_whole(options, edges, lifetime, outputs, started)


def _solve_whole(
    options: Namespace, edges: EdgeList, lifetime: Lifetime, outputs: Outputs, started: float
) -> Report:
    """The reading of `edges` has `started` at that time."""
    read = time.perf_counter()
    problem, rows = _begin(options, edges, lifetime, outputs, live=False)
    report, is_stepping = Report(problem, options.json), problem.needs_steps
    with progress("solving", len(rows) if is_stepping else None) as advance:
        for part in _slices(rows, problem):
            if not problem.needs_steps:
                break
            _insert(part, problem, outputs)
            advance(len(part))
        if not is_stepping or problem.arrivals < len(rows):
            problem.load(rows[problem.arrivals :])
        problem.finish()
    report.record(rows)
    log(f"read in {read - started:.2f} s, solved in {time.perf_counter() - read:.2f} s")
    return report


def _follow_pipe(options: Namespace, lifetime: Lifetime, outputs: Outputs) -> Report:
    if sys.stdin.isatty():
        log("reading edges from the keyboard; Ctrl-D ends")
    started = time.perf_counter()
    reader = stream_rows if joins_late(options) else stream_edges
    batches: Iterator[EdgeList] = reader(sys.stdin.buffer, **reading_options(options))
    first = next(batches, None)
    if first is None:
        raise ValueError("standard input holds no edges")
    if first.raster is not None:  # it comes whole, and its edges have no order of their own
        return _solve_whole(options, first, lifetime, outputs, started)
    problem, first_rows = _begin(options, first, lifetime, outputs, live=True)
    report, seconds = Report(problem, options.json), 0.0
    with progress("solving", live=True) as advance:
        for rows in itertools.chain([first_rows], map(problem.rows, batches)):
            started = time.perf_counter()
            for part in _slices(rows, problem):
                report.print_changes(part, _insert(part, problem, outputs))
                advance(len(part))
            report.record(rows)
            seconds += time.perf_counter() - started
    problem.finish()
    log(f"solved in {seconds:.2f} s")
    return report


def _begin(
    options: Namespace, edges: EdgeList, lifetime: Lifetime, outputs: Outputs, *, live: bool
) -> tuple[Problem, Rows]:
    log(edges.description)
    outputs.suit(edges)
    problem = PROBLEMS[options.command](options, edges, lifetime, live=live)
    rows = problem.rows(edges)
    if remark := lifetime.remark(edges.time):
        log(remark)
    return problem, rows


def _insert(rows: Rows, problem: Problem, outputs: Outputs) -> Steps:
    steps = problem.insert(rows)
    outputs.record(rows, steps)
    return steps


def _slices(rows: Rows, problem: Problem) -> Iterator[Rows]:
    """The edges in at least one run, each sized to keep the consumer busy for a moment.

    A window's bounds depend on its runs, so those must not depend on the machine's speed.
    """
    least, most = (PIECE, PIECE) if problem.has_departures else (1, _LARGEST_SLICE)
    first, size = 0, max(_FIRST_SLICE, least)
    while first < max(len(rows), 1):
        started = time.perf_counter()
        yield rows[first : first + size]
        first += size
        is_quick = time.perf_counter() - started < _SLICE_SECONDS
        size = min(2 * size, most) if is_quick else max(size // 2, least)
