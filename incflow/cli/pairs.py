"""`incflow pairs`, from the options to the matrix."""

from __future__ import annotations

import time
from argparse import Namespace

import incflow
from incflow._plot import draw_matrix
from incflow.cli.arguments import reading_options
from incflow.cli.console import log, progress, share_done
from incflow.cli.files import check_paths, picture, writing
from incflow.cli.matrix import Matrix
from incflow.cli.terminals import Terminals
from incflow.edges import EdgeList
from incflow.io import read_edges
from incflow.io.vertex_lists import Listed, read_vertices


def tabulate(options: Namespace) -> None:
    check_paths(options)
    started = time.perf_counter()
    with progress("reading"):
        edges = read_edges(options.file, **reading_options(options))
        log(edges.description)
        listed = _listed(options, edges)
    read = time.perf_counter()
    with share_done("solving") as show:
        pairs = incflow.pairwise(
            edges,
            None if listed is None else listed.entries,
            problem=options.problem,
            eps=options.eps,
            progress=show,
        )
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
        matrix.print_json(len(edges))
    elif options.output is None:
        matrix.print_csv()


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
