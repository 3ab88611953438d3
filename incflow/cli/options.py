"""The options of each command."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from incflow.cli.conversions import amount, capacity_or_path, energy, number

# These go to the readers under the same names.
READING: dict[str, dict[str, Any]] = {
    "columns": {
        "metavar": "U,V[,WEIGHT]",
        "help": "header names or 1-based positions; with two, every weight is 1",
    },
    "weight": {"metavar": "COLUMN", "help": "the column or attribute that holds the weights"},
    "time": {"metavar": "COLUMN", "help": "insert in the order of these numbers or dates"},
    "arcs": {
        "choices": ("sum", "max", "min"),
        "help": "how the two directions of a directed file become one edge",
    },
    "format": {
        "metavar": "NAME",
        "help": "edges, dimacs, mtx, metis, tntp, graphml, gml, gexf, pajek, parquet, xlsx, json "
        "or asc (default: by content)",
    },
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, by name or number from 1"},
    "header": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether the first row names the columns",
    },
    "skip": {"metavar": "N", "type": int, "help": "lines to ignore at the top"},
    "delimiter": {"metavar": "C", "help": "a character, 'tab' or 'space'"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, point or comma"},
    "comments": {"metavar": "CHARS", "help": "what starts a comment line, or 'none' (default #%%)"},
    "labels": {"choices": ("text",), "help": "never read labels as numbers"},
    "date_format": {"metavar": "PATTERN", "help": "how dates are spelled, such as %%d/%%m/%%Y"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp1252"},
}

_MEANINGS = ("conductance", "resistance")


def add_commands(commands: Any) -> None:
    for add_command in _add_maxflow, _add_resistance, _add_pnorm, _add_pairs, _add_verify:
        add_command(commands)


def _add_maxflow(commands: Any) -> None:
    problem, results = _add_solver(commands, "maxflow", "maximum flow; weights are capacities")
    _add_terminals(problem, "; repeat it for a group")
    _add_regions(problem)
    _add_eps(problem, "keep lower >= (1 - E) * upper; 0 is exact", "0")
    _add_threshold(problem, "X", amount, "the maximum flow is at least")
    problem.add_argument(
        "--vertex-capacity",
        metavar="X|FILE",
        type=capacity_or_path,
        help="the most that passes each vertex but the terminals, or rows of vertex, capacity",
    )
    _add_departures(problem)
    _add_method(problem, "auto", "cut", "newton", "mwu")
    results.add_argument(
        "--cut", metavar="OUT.csv", help="write the edges and vertices that limit the flow"
    )


def _add_resistance(commands: Any) -> None:
    problem, results = _add_solver(commands, "resistance", "effective resistance")
    _add_terminals(problem, "; repeat it for a region at one potential")
    _add_regions(problem)
    _add_eps(problem, "keep upper <= (1 + E) * lower", "1e-9")
    _add_threshold(problem, "X", float, "the resistance is at most")
    _add_departures(problem)
    _add_method(problem, "auto", "newton", "mwu")
    _add_potentials(results)


def _add_pnorm(commands: Any) -> None:
    problem, results = _add_solver(commands, "pnorm", "the flow of least sum of |flow / weight|^P")
    problem.add_argument("--p", type=number(float, 2), required=True, help="2 or more")
    _add_terminals(problem)
    problem.add_argument(
        "--amount", metavar="A", type=number(float), help="what to send from S to T (default 1)"
    )
    problem.add_argument(
        "--demand", metavar="FILE", help="instead of terminals: rows of vertex, inflow - outflow"
    )
    _add_threshold(problem, "F", energy, "the energy is at most")
    problem.add_argument(
        "--tol",
        metavar="X",
        type=number(energy, 0),
        help="with --threshold: how far above F still counts (default 1e-6 of F)",
    )
    problem.add_argument(
        "--rtol",
        metavar="R",
        type=number(float, 0),
        help="the relative gap between the final bounds (default 1e-6)",
    )
    problem.add_argument(
        "--eps",
        metavar="E",
        type=number(float),
        help="in a trace, plot or pipe: keep upper <= (1 + E)^P * lower "
        "(default 0.1, or with --threshold no limit)",
    )
    _add_method(problem, "auto", "newton", "mwu")
    _add_potentials(results)


def _add_pairs(commands: Any) -> None:
    summary = "a matrix of the maximum flow or resistance between every two vertices"
    problem, results = _add_graph_command(commands, "pairs", summary)
    problem.add_argument(
        "--problem",
        choices=("maxflow", "resistance"),
        help="what the cells hold (default maxflow; resistance if --weights is given)",
    )
    problem.add_argument(
        "--vertex",
        metavar="V",
        action="append",
        default=[],
        help="a row and column of the matrix; repeat it (default: every vertex)",
    )
    problem.add_argument(
        "--vertices",
        metavar="FILE|A,B,...",
        help="a list or table of vertices, or a raster's focal regions",
    )
    problem.add_argument(
        "--vertex-column", metavar="COLUMN", help="the column of --vertices, by name or position"
    )
    _add_regions(problem)
    problem.add_argument(
        "--eps",
        metavar="E",
        type=number(float, 0),
        help="for a resistance: keep upper <= (1 + E) * lower (default 1e-9); flows are exact",
    )
    _add_departures(problem)
    results.add_argument(
        "-o",
        "--output",
        metavar="OUT.csv",
        help="write the matrix here, not to standard output; OUT.png is as --plot",
    )
    results.add_argument(
        "--bound", choices=("lower", "upper"), help="fill the matrix with this bound, in full"
    )
    results.add_argument("--plot", metavar="OUT.png", help="draw a heat map (PNG, SVG or PDF)")


def _add_verify(commands: Any) -> None:
    summary = "check a certificate in exact arithmetic"
    parser = commands.add_parser("verify", help=summary, description=summary)
    parser.add_argument("file", metavar="CERTIFICATE", help="a file written by --certificate")
    parser.add_argument("--json", action="store_true", help="print the proven bounds as JSON")


def _add_graph_command(commands: Any, name: str, summary: str) -> tuple[Any, Any]:
    """A command that reads a graph. Returns its groups of options for the problem and results."""
    parser = commands.add_parser(
        name, help=summary, description=summary, usage="%(prog)s FILE [options]"
    )
    pipe = "standard input" if name == "pairs" else "a live pipe"
    parser.add_argument("file", metavar="FILE", help=f"the graph or raster, or - for {pipe}")
    problem = parser.add_argument_group("the problem")
    one_way = "each row is one-way" if name in ("maxflow", "pairs") else argparse.SUPPRESS
    problem.add_argument("--directed", action="store_true", default=None, help=one_way)
    results = parser.add_argument_group("results")
    results.add_argument("--json", action="store_true", help="print the result as one JSON object")
    reading = parser.add_argument_group("reading FILE")
    for option, settings in READING.items():
        reading.add_argument("--" + option.replace("_", "-"), default=None, **settings)
    raster = parser.add_argument_group("reading a raster")
    if name in ("resistance", "pairs"):
        group, meaning = problem, "what the weights or a raster's cells are (for a resistance, "
        meaning += "weights default to conductance unless their header says otherwise, and cells "
        meaning += "to resistance)"
    else:
        group, meaning = raster, "what the cells are; a capacity is a conductance (the default)"
    group.add_argument("--weights", choices=_MEANINGS, help=meaning)
    raster.add_argument(
        "--neighbours",
        "--neighbors",
        type=int,
        choices=(4, 8),
        help="how many cells each is joined to (default 8)",
    )
    raster.add_argument(
        "--average", choices=_MEANINGS, help="which mean joins two cells (default conductance)"
    )
    return problem, results


def _add_solver(commands: Any, name: str, summary: str) -> tuple[Any, Any]:
    """As `_add_graph_command`, for one problem whose edges arrive."""
    problem, results = _add_graph_command(commands, name, summary)
    as_map = "; OUT.asc is a raster's map"
    results.add_argument("--trace", metavar="OUT.csv", help="write the bounds after each edge")
    results.add_argument("--flow", metavar="OUT.csv", help=f"write the flow on each edge{as_map}")
    results.add_argument(
        "--vertex-flow",
        "--vertex-table",
        metavar="OUT.csv",
        help=f"write the flow through each vertex{as_map}",
    )
    results.add_argument(
        "--plot", metavar="OUT.png", help="draw the bounds, or a raster's current (PNG, SVG or PDF)"
    )
    results.add_argument("--certificate", metavar="OUT", help="write the proof of the bounds")
    return problem, results


def _add_terminals(group: Any, remark: str = "") -> None:
    for option, letter, role in ("--source", "S", "starts"), ("--sink", "T", "ends"):
        meaning = f"the vertex or cell ROW,COLUMN where flow {role} (default: a DIMACS file's own)"
        group.add_argument(
            option, metavar=letter, action="append", default=[], help=meaning + remark
        )


def _add_regions(group: Any) -> None:
    meaning = "a raster's focal regions, as a raster or rows of ID X Y; a number then names one"
    group.add_argument("--regions", metavar="FILE", help=meaning)


def _add_potentials(group: Any) -> None:
    meaning = "write the potential of each vertex; OUT.asc is a raster's map"
    group.add_argument("--potentials", metavar="OUT.csv", help=meaning)


def _add_departures(group: Any) -> None:
    group.add_argument(
        "--window",
        metavar="W",
        help="each edge leaves W after it arrives: a number in the unit of --time, or a time such "
        "as 150d, 12h or 30min; without --time, a number of edges",
    )
    group.add_argument(
        "--until", metavar="COLUMN", help="when each edge leaves; an empty cell means never"
    )


def _add_threshold(group: Any, letter: str, convert: Callable[[str], Any], goal: str) -> None:
    meaning = f"find the first edge with which {goal} {letter}"
    group.add_argument("--threshold", metavar=letter, type=number(convert), help=meaning)


def _add_eps(group: Any, meaning: str, tightest: str) -> None:
    meaning += f" (default {tightest}; 0.1 in a trace, plot or pipe, or with another --method)"
    group.add_argument("--eps", metavar="E", type=number(float, 0), help=meaning)


def _add_method(group: Any, *methods: str) -> None:
    group.add_argument("--method", choices=methods, default="auto", help="auto is the fastest")
    group.add_argument(
        "--seed", metavar="N", type=int, default=0, help="the same seed gives the same result"
    )
