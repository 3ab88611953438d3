"""The options of each command, and which of them go together."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from incflow import __version__

# These go to the readers under the same names.
_READING: dict[str, dict[str, Any]] = {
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
        "help": "edges, dimacs, mtx, metis, tntp, graphml, gml, gexf, pajek, parquet, xlsx or json "
        "(default: by content)",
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

_PATHS = ("file", "demand", "trace", "flow", "cut", "plot", "certificate")

_EXAMPLE = """\
example:
  incflow maxflow payments.csv --source alice --sink zoe --certificate proof
  incflow verify proof

exit status: 0 done, 1 certificate rejected, 2 bad input"""


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The options. Exits with status 2 on bad usage, and raises ValueError on a contradiction."""
    parser = argparse.ArgumentParser(
        prog="incflow",
        description="Proven bounds on a network's flows, kept current while its edges come and go.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"incflow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for add_command in _add_maxflow, _add_resistance, _add_pnorm, _add_verify:
        add_command(commands)
    options = parser.parse_args(_attach_negative_numbers(arguments))
    for name in _PATHS:  # a shell leaves the ~ of --flow=~/f.csv alone
        if getattr(options, name, None) is not None:
            setattr(options, name, os.path.expanduser(getattr(options, name)))
    if options.command in ("resistance", "pnorm"):
        for name in "source", "sink":
            if len(getattr(options, name)) > 1:
                raise ValueError(f"{options.command} takes one --{name}, not a group")
        if options.directed:
            raise ValueError(
                f"{options.command} has no one-way edges: --arcs sum, max or min joins the two "
                "directions of each pair"
            )
    if options.command == "pnorm":
        _check_pnorm(options)
    elif options.command != "verify":
        _check_pair(options)
    return options


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `read_edges` and `stream_edges`."""
    given = {name: vars(options).get(name) for name in (*_READING, "directed", "until", "weights")}
    return given | {"problem": options.command}


def departure_option(options: argparse.Namespace) -> str | None:
    """The option by which edges leave, if one is given."""
    return next((f"--{x}" for x in ("window", "until") if vars(options).get(x) is not None), None)


def _attach_negative_numbers(arguments: Sequence[str] | None) -> list[str]:
    """Writes `--threshold -1e9` as one word, because argparse takes `-1e9` for an option."""
    words: list[str] = []
    for word in sys.argv[1:] if arguments is None else arguments:
        if words and words[-1] in ("--threshold", "--amount", "--window") and word.startswith("-"):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _add_maxflow(commands: Any) -> None:
    problem, results = _add_solver(commands, "maxflow", "maximum flow; weights are capacities")
    _add_terminals(problem, "; repeat it for a group")
    _add_eps(problem, "keep lower >= (1 - E) * upper; 0 is exact", "0")
    _add_threshold(problem, "X", _amount, "the maximum flow is at least")
    _add_departures(problem)
    _add_method(problem, "auto", "cut", "newton", "mwu")
    results.add_argument("--cut", metavar="OUT.csv", help="write the edges of the cut")


def _add_resistance(commands: Any) -> None:
    problem, _ = _add_solver(commands, "resistance", "effective resistance")
    _add_terminals(problem)
    _add_eps(problem, "keep upper <= (1 + E) * lower", "1e-9")
    _add_threshold(problem, "X", float, "the resistance is at most")
    _add_departures(problem)
    meanings = "conductance", "resistance"
    problem.add_argument(
        "--weights",
        choices=meanings,
        help="what the weights are (default conductance, unless their header names a resistance)",
    )
    # Short forms of --weights, which --weight and --window would make ambiguous.
    short = ("--weights"[:size] for size in range(3, 8))
    problem.add_argument(*short, dest="weights", choices=meanings, help=argparse.SUPPRESS)
    _add_method(problem, "auto", "newton", "mwu")


def _add_pnorm(commands: Any) -> None:
    problem, _ = _add_solver(commands, "pnorm", "the flow of least sum of |flow / weight|^P")
    problem.add_argument("--p", type=_number(float, 2), required=True, help="2 or more")
    _add_terminals(problem)
    problem.add_argument(
        "--amount", metavar="A", type=_number(float), help="what to send from S to T (default 1)"
    )
    problem.add_argument(
        "--demand", metavar="FILE", help="instead of terminals: rows of vertex, inflow - outflow"
    )
    _add_threshold(problem, "F", _energy, "the energy is at most")
    problem.add_argument(
        "--tol",
        metavar="X",
        type=_number(_energy, 0),
        help="with --threshold: how far above F still counts (default 1e-6 of F)",
    )
    problem.add_argument(
        "--rtol",
        metavar="R",
        type=_number(float, 0),
        help="the relative gap between the final bounds (default 1e-6)",
    )
    problem.add_argument(
        "--eps",
        metavar="E",
        type=_number(float),
        help="in a trace, plot or pipe: keep upper <= (1 + E)^P * lower "
        "(default 0.1, or with --threshold no limit)",
    )
    _add_method(problem, "auto", "newton", "mwu")


def _check_pair(options: argparse.Namespace) -> None:
    if options.command == "resistance" and options.weight in ("conductance", "resistance"):
        # --weight is also short for --weights.
        options.weights, options.weight = options.weights or options.weight, None
    option = "--directed" if options.directed else departure_option(options)
    if option is not None and options.method in ("newton", "mwu"):
        raise ValueError(
            f"--method {options.method} is for undirected networks that only grow: "
            f"{option} needs --method auto"
        )


def _check_pnorm(options: argparse.Namespace) -> None:
    if options.p == math.inf:
        raise ValueError(
            "--p must be finite. For p = inf, use `incflow maxflow`: the least congestion is the "
            "amount over the maximum flow"
        )
    if options.demand is not None and (
        options.source or options.sink or options.amount is not None
    ):
        raise ValueError("give either --demand, or --source, --sink and --amount")
    if options.file == options.demand == "-":
        raise ValueError("FILE and --demand cannot both be standard input")
    if options.threshold is None and options.tol is not None:
        raise ValueError("--tol needs --threshold; without one, --rtol sets the accuracy")
    if options.eps is not None and not 0 < options.eps < math.inf:
        raise ValueError(f"--eps is {options.eps}: it must be positive and finite")


def _add_verify(commands: Any) -> None:
    summary = "check a certificate in exact arithmetic"
    parser = commands.add_parser("verify", help=summary, description=summary)
    parser.add_argument("file", metavar="CERTIFICATE", help="a file written by --certificate")
    parser.add_argument("--json", action="store_true", help="print the proven bounds as JSON")


def _add_solver(commands: Any, name: str, summary: str) -> tuple[Any, Any]:
    """A command that reads a graph. Returns its groups of options for the problem and results."""
    parser = commands.add_parser(
        name, help=summary, description=summary, usage="%(prog)s FILE [options]"
    )
    parser.add_argument("file", metavar="FILE", help="the graph, or - for a live pipe")
    problem = parser.add_argument_group("the problem")
    one_way = "each row is one-way" if name == "maxflow" else argparse.SUPPRESS
    problem.add_argument("--directed", action="store_true", default=None, help=one_way)
    results = parser.add_argument_group("results")
    results.add_argument("--json", action="store_true", help="print the result as one JSON object")
    results.add_argument("--trace", metavar="OUT.csv", help="write the bounds after each edge")
    results.add_argument("--flow", metavar="OUT.csv", help="write the flow on each edge")
    results.add_argument("--plot", metavar="OUT.png", help="draw the bounds (PNG, SVG or PDF)")
    results.add_argument("--certificate", metavar="OUT", help="write the proof of the bounds")
    reading = parser.add_argument_group("reading FILE")
    for option, settings in _READING.items():
        reading.add_argument("--" + option.replace("_", "-"), default=None, **settings)
    return problem, results


def _add_terminals(group: Any, remark: str = "") -> None:
    for option, letter, role in ("--source", "S", "starts"), ("--sink", "T", "ends"):
        meaning = f"the vertex where flow {role} (default: a DIMACS file's own){remark}"
        group.add_argument(option, metavar=letter, action="append", default=[], help=meaning)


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
    group.add_argument("--threshold", metavar=letter, type=_number(convert), help=meaning)


def _add_eps(group: Any, meaning: str, tightest: str) -> None:
    meaning += f" (default {tightest}; 0.1 in a trace, plot or pipe, or with another --method)"
    group.add_argument("--eps", metavar="E", type=_number(float, 0), help=meaning)


def _add_method(group: Any, *methods: str) -> None:
    group.add_argument("--method", choices=methods, default="auto", help="auto is the fastest")
    group.add_argument(
        "--seed", metavar="N", type=int, default=0, help="the same seed gives the same result"
    )


def _energy(text: str) -> Any:
    """A number that may lie beyond the range of a float."""
    import gmpy2

    return gmpy2.mpfr(text)


def _amount(text: str) -> int | float | Decimal:
    """The number as it is written, so that 0.10 and 0.70 reach 0.80."""
    try:
        return int(text)
    except ValueError:
        return Decimal(text) if math.isfinite(float(text)) else float(text)


def _number(convert: Callable[[str], Any], least: float = -math.inf) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            number = convert(text)
        except ValueError:
            number = math.nan
        if number != number:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number")
        if number < least:
            raise argparse.ArgumentTypeError(f"{text} is below {least}")
        return number

    return checked
