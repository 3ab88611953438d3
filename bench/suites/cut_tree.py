"""Cut trees beside igraph's, and matrices of maximum flows beside a solve for each pair."""

from __future__ import annotations

import math
import multiprocessing
from functools import partial
from typing import Any

import igraph
import numpy as np

import incflow
from bench.report import MissingDataError, Settings, require, table, timed
from bench.streams import Stream, grid
from bench.suites.maxflow_real import FILES

PATIENCE = 20
SAMPLE = 20


def run(settings: Settings) -> str:
    scale = 10 if settings.quick else 1
    lightning, tails = _lightning(settings, scale), _heavy_tailed(20_000 // scale)
    trees = [
        ["Lightning", *_tree_row(lightning), 10],
        ["heavy-tailed", *_tree_row(tails), 10],
        ["grid", *_tree_row(grid(10**4 // scale)), 3],
    ]
    graphs = {"Lightning": lightning, "heavy-tailed": tails, "grid": grid(10**5 // scale**2)}
    matrices = [
        [f"{name}, one-way" if directed else name, *_matrix_row(graph, directed)]
        for name, graph in graphs.items()
        for directed in (False, True)[: 1 if name == "grid" else 2]
    ]
    return "\n\n".join(
        [
            table(
                ["Graph", "Edges", "`cut_tree`, s", "igraph, s", "Times faster", "Target"], trees
            ),
            table(["Graph", "Edges", "`pairwise`, s", "Each pair, s", "Times faster"], matrices),
        ]
    )


def _lightning(settings: Settings, scale: int) -> Stream:
    file, _, _, options = FILES["Lightning"]
    if not (settings.data / file).exists():
        raise MissingDataError(f"{file} is not in {settings.data}; see --data")
    edges = incflow.read_edges(settings.data / file, **options)
    edges = edges.take(slice(len(edges) // scale))
    labels, ends = np.unique(np.concatenate([edges.u, edges.v]), return_inverse=True)
    return Stream(len(labels), ends[: len(edges)], ends[len(edges) :], edges.weight)


def _heavy_tailed(m: int) -> Stream:
    rng = np.random.default_rng(0)
    shares = np.arange(1, m // 4 + 1) ** -0.8
    drawn = rng.choice(len(shares), 2 * m, p=shares / shares.sum())
    labels, ends = np.unique(drawn, return_inverse=True)
    return Stream(len(labels), ends[:m], ends[m:], rng.integers(1, 101, m))


def _peer_graph(graph: Stream) -> Any:
    return igraph.Graph(graph.n, np.stack([graph.u, graph.v], axis=1).tolist())


def _peer_tree(graph: Stream) -> tuple[float, list[float]]:
    job = partial(_peer_graph(graph).gomory_hu_tree, graph.capacity.tolist())
    seconds, tree = timed(job, repeats=1)
    return seconds, sorted(tree.es["flow"], reverse=True)


def _tree_row(graph: Stream) -> list[object]:
    ours, tree = timed(partial(incflow.cut_tree, graph[1:]), repeats=5)
    rows = list(zip(*(column.tolist() for column in tree.table().values()), strict=True))
    peer, capacities = _peer_graph(graph), graph.capacity.tolist()
    for s, t, value in rows[:: len(rows) // SAMPLE]:
        require(value == peer.maxflow_value(s, t, capacities), "igraph finds another flow")
        require(value == graph.capacity[tree.cut(s, t).edges].sum(), "a split is no minimum cut")
    with multiprocessing.get_context("fork").Pool(1) as pool:  # so that it can be stopped
        try:
            theirs, values = pool.apply_async(_peer_tree, (graph,)).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return [len(graph.u), ours, f"over {PATIENCE}", f"over {math.floor(PATIENCE / ours)}"]
    require(values == [value for _, _, value in rows], "igraph's tree has other values")
    return [len(graph.u), ours, theirs, theirs / ours]


def _matrix_row(graph: Stream, directed: bool) -> list[object]:
    listed = np.random.default_rng(0).permutation(graph.n)[:100].tolist()
    ours, matrix = timed(partial(incflow.pairwise, graph[1:], listed, directed=directed))
    alone = 0.0
    for i in range(SAMPLE):
        job = partial(incflow.max_flow, graph[1:], listed[i], listed[-1 - i], directed=directed)
        seconds, net = timed(job, repeats=1)
        require(net.value == matrix.lower[i, -1 - i], "max_flow disagrees")
        alone += seconds * len(listed) * (len(listed) - 1) / (1 if directed else 2) / SAMPLE
    return [len(graph.u), ours, alone, alone / ours]
