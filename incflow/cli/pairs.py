"""`incflow pairs`, from the options to the matrix."""

from __future__ import annotations

import time
from argparse import Namespace
from dataclasses import replace

import numpy as np

import incflow
from incflow._plot import draw_matrix
from incflow._streams.lifetime import Lifetime
from incflow.cli.arguments import departure_option, joins_late, reading_options
from incflow.cli.console import log, progress, share_done
from incflow.cli.files import check_paths, check_table_name, picture, writing
from incflow.cli.matrix import Matrix
from incflow.cli.terminals import Terminals
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs.convert import convert
from incflow.graphs.raster import MEANINGS
from incflow.graphs.request import Request
from incflow.io import read_edges, read_rows
from incflow.io.vertex_lists import Listed, read_vertices


def tabulate(options: Namespace) -> None:
    lifetime = Lifetime(options.window, "--window")
    check_paths(options)
    check_table_name("output", options.output or "")
    started = time.perf_counter()
    with progress("reading"):
        reader = read_rows if joins_late(options) else read_edges
        edges = reader(options.file, **reading_options(options))
        log(edges.description)
        _tell_assumptions(options, edges)
        listed, size = _listed(options, edges), {"edges": len(edges)}
        if departure_option(options) is not None:
            edges = _present(options, edges, lifetime, listed)
            size["present"] = len(edges)
            log(f"{len(edges)} edges are present at the last arrival")
    read = time.perf_counter()
    with share_done("solving") as show:
        pairs = incflow.pairwise(
            edges,
            None if listed is None else listed.entries,
            problem=options.problem,
            eps=options.eps,
            progress=show,
        )
    if not pairs.vertices:
        raise ValueError("the graph has no vertices to make a matrix of")
    log(f"read in {read - started:.2f} s, solved in {time.perf_counter() - read:.2f} s")
    matrix = Matrix(pairs, pairs.vertices if listed is None else listed.names, options.bound)
    log(matrix.summary())
    # The files come first, so that they are there even if nobody reads the result.
    with writing():
        if options.output is not None:
            matrix.save(options.output)
        if options.plot is not None:
            with picture(options.plot) as figure:
                draw_matrix(figure, matrix.values, list(map(str, matrix.names)), matrix.quantity)
    if options.json:
        matrix.print_json(size)
    elif options.output is None:
        matrix.print_csv()


def _tell_assumptions(options: Namespace, edges: EdgeList) -> None:
    is_electrical = edges.meaning in MEANINGS
    if options.is_assumed and is_electrical:
        warn(
            f"the matrix holds maximum flows, with the {edges.meaning}s as capacities. Give "
            "--problem resistance for effective resistances, or --problem maxflow to confirm"
        )
    elif options.is_assumed:
        log("the weights are capacities; --problem resistance gives effective resistances")
    elif options.problem == "resistance" and not is_electrical:
        log("the weights are conductances; --weights resistance takes them as resistances")


def _present(
    options: Namespace, edges: EdgeList, lifetime: Lifetime, listed: Listed | None
) -> EdgeList:
    """The edges that have not left by the last arrival. What is listed stays a vertex."""
    clock = np.arange(len(edges)) if edges.time is None else edges.time
    due = lifetime.due(clock, edges.until, is_time=edges.time is not None)
    if remark := lifetime.remark(edges.time):
        log(remark)
    if due is not None:
        edges = edges.take(~np.asarray(due <= clock[-1:], bool))
    edges = replace(edges, time=None, until=None)
    if listed is not None and isinstance(edges.declared, list | tuple):
        edges = replace(edges, declared=[*edges.declared, *listed.entries])
    if not joins_late(options):
        return edges
    return convert(edges, Request(problem=options.problem, arcs=options.arcs))


def _listed(options: Namespace, edges: EdgeList) -> Listed | None:
    """None stands for every vertex."""
    if options.vertices is not None:
        listed = read_vertices(
            options.vertices,
            edges,
            column=options.vertex_column,
            encoding=options.encoding,
            decimal=options.decimal,
        )
        log(f"{options.vertices}: {listed.description}")
        return listed
    terminals = Terminals(options, edges)
    found = [terminals.find(text, "--vertex") for text in options.vertex]
    found = found or list(terminals.regions.items())
    return Listed([x for x, _ in found], [x for _, x in found], "") if found else None
