"""Parses the command line, and checks which options go together."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

from incflow import __version__
from incflow.cli.options import READING, add_commands

_INPUTS = ("file", "demand", "vertex_capacity", "vertices", "regions")
_OUTPUTS = ("certificate", "flow", "vertex_flow", "potentials", "cut", "trace", "output", "plot")
PICTURE_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg", "webp", "tif", "tiff")

# Abbreviations that keep their meaning, though other options start the same way.
_SHORT_FORMS = {
    "maxflow": {"--a": "--arcs", "--n": "--no-header"},
    "resistance": {"--a": "--arcs", "--n": "--no-header", "--p": "--plot"}
    | {"--weights"[:size]: "--weights" for size in range(3, 8)},
    "pnorm": {"--n": "--no-header"},
}

_EXAMPLE = """\
example:
  incflow maxflow payments.csv --source alice --sink zoe --certificate proof
  incflow verify proof
  incflow pairs roads.csv --problem resistance --vertices towns.txt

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
    add_commands(parser.add_subparsers(dest="command", required=True, metavar="COMMAND"))
    words = _spelled_out(sys.argv[1:] if arguments is None else arguments)
    options, rest = parser.parse_known_args(words)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}{_hint(options, rest[0])}")
    for name, path in (input_paths(options) | output_paths(options)).items():
        setattr(options, name, os.path.expanduser(path))  # a shell leaves --flow=~/f.csv alone
    piped = [flag(name) for name, path in input_paths(options).items() if path == "-"]
    if len(piped) > 1:
        raise ValueError(f"{piped[0]} and {piped[1]} cannot both be standard input")
    if options.command != "verify":
        _check_problem(options)
    return options


def flag(name: str) -> str:
    """An option as it is typed."""
    return "FILE" if name == "file" else "--" + name.replace("_", "-")


def input_paths(options: argparse.Namespace) -> dict[str, str]:
    """The files to read, by the names of their options."""
    return {name: x for name in _INPUTS if isinstance(x := vars(options).get(name), str)}


def output_paths(options: argparse.Namespace) -> dict[str, str]:
    """The files to write, by the names of their options."""
    return {name: x for name in _OUTPUTS if (x := vars(options).get(name)) is not None}


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `read_edges` and `stream_edges`."""
    names = *READING, "directed", "until", "weights", "neighbours", "average", "problem"
    return {name: vars(options).get(name) for name in names}


def departure_option(options: argparse.Namespace) -> str | None:
    """The option by which edges leave, if one is given."""
    return next((f"--{x}" for x in ("window", "until") if vars(options).get(x) is not None), None)


def joins_late(options: argparse.Namespace) -> bool:
    """Whether the reader leaves the directions apart, because rows leave before they are joined."""
    return options.arcs is not None and departure_option(options) is not None


def ending(path: str) -> str:
    """Of a file's name, in lower case and without the dot."""
    return os.path.splitext(path)[1].lower().removeprefix(".")


def _hint(options: argparse.Namespace, word: str) -> str:
    """What a word that is left over may have meant."""
    if options.command == "pairs" and word.partition("=")[0] in ("--source", "--sink"):
        return ". Name the vertices of the matrix with --vertex or --vertices"
    if options.command == "verify" or word.startswith("-"):
        return ""
    return (
        ". An option takes one value: repeat it for more vertices, put a label with spaces in "
        "quotes, and write a raster's cell as ROW,COLUMN"
    )


def _spelled_out(arguments: Sequence[str]) -> list[str]:
    """Expands short forms, and joins `--threshold -1e9`: argparse takes `-1e9` for an option."""
    short = _SHORT_FORMS.get(arguments[0], {}) if arguments else {}
    words: list[str] = []
    for word in arguments:
        if words and words[-1] in ("--threshold", "--amount", "--window") and word.startswith("-"):
            words[-1] += f"={word}"
        else:
            option, sign, value = word.partition("=")
            words.append(short.get(option, option) + sign + value)
    return words


def _check_problem(options: argparse.Namespace) -> None:
    """Also sets `options.problem`, and whether that `is_assumed`."""
    if options.command != "pairs":
        options.problem = options.command
    options.is_assumed = not (options.problem or options.weights)
    options.problem = options.problem or ("resistance" if options.weights else "maxflow")
    if options.problem != "maxflow" and options.directed:
        raise ValueError(
            f"{options.problem} has no one-way edges: --arcs sum, max or min joins the two "
            "directions of each pair"
        )
    if options.problem == "resistance" and options.weight in ("conductance", "resistance"):
        # --weight is also short for --weights.
        options.weights, options.weight = options.weights or options.weight, None
    checks = {"pairs": _check_pairs, "pnorm": _check_pnorm}
    checks.get(options.command, _check_method)(options)


def _check_method(options: argparse.Namespace) -> None:
    if options.method not in ("newton", "mwu"):
        return
    option = "--directed" if options.directed else departure_option(options)
    if vars(options).get("vertex_capacity") is not None:
        option = "--vertex-capacity"
    if option is not None:
        raise ValueError(
            f"--method {options.method} is for undirected networks that only grow: "
            f"{option} needs --method auto"
        )


def _check_pairs(options: argparse.Namespace) -> None:
    if "," in (options.vertices or "") and not os.path.exists(options.vertices):
        options.vertex, options.vertices = options.vertex + options.vertices.split(","), None
    if options.plot is None and ending(options.output or "") in PICTURE_FORMATS:
        options.plot, options.output = options.output, None
    if options.vertex_column is not None and options.vertices is None:
        raise ValueError("--vertex-column needs --vertices FILE")
    if options.vertices is not None and (options.vertex or options.regions is not None):
        other = "--vertex" if options.vertex else "--regions"
        raise ValueError(f"give either --vertices or {other}")
    if options.bound is not None and options.json and not output_paths(options):
        raise ValueError("--bound is for the CSV and the picture; --json always has both bounds")
    if options.eps is None:
        return
    if options.problem == "maxflow" and options.eps >= 1:
        raise ValueError(f"--eps is {options.eps}: for a maximum flow it must be below 1")
    if options.problem == "resistance":
        _check_positive(options.eps)


def _check_pnorm(options: argparse.Namespace) -> None:
    for name in "source", "sink":
        if len(getattr(options, name)) > 1:
            raise ValueError(f"pnorm takes one --{name}, not a group: --demand takes several")
    if options.p == math.inf:
        raise ValueError(
            "--p must be finite. For p = inf, use `incflow maxflow`: the least congestion is the "
            "amount over the maximum flow"
        )
    if options.demand is not None and (
        options.source or options.sink or options.amount is not None
    ):
        raise ValueError("give either --demand, or --source, --sink and --amount")
    if options.threshold is None and options.tol is not None:
        raise ValueError("--tol needs --threshold; without one, --rtol sets the accuracy")
    if options.eps is not None:
        _check_positive(options.eps)


def _check_positive(eps: float) -> None:
    if not 0 < eps < math.inf:
        raise ValueError(f"--eps is {eps}: it must be positive and finite")
