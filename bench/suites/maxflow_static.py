"""One exact solve, from arrays, beside the fastest other libraries; and with float capacities."""

from __future__ import annotations

import math
import multiprocessing
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import incflow
from bench import maxflow_peers as peers
from bench.hard_streams import oriented, roads
from bench.report import MissingDataError, Settings, require, table, timed
from bench.static_graphs import DIMACS_FAMILIES, from_dimacs, gaussian_capacities
from bench.streams import FAMILIES, SINK, SOURCE, Stream, image

FORK_SECONDS = 0.2
OTHERS = {
    "OR-Tools": peers.or_tools,
    "igraph": peers.igraph_flow,
    "SciPy": peers.scipy_flow,
    "PyMaxflow": peers.pymaxflow,
}


def run(settings: Settings) -> str:
    ak = settings.data / "ak-4102.max"
    if not ak.exists():
        raise MissingDataError(f"{ak.name} is not in {settings.data}; see --data")
    small, large = (3_000, 10_000) if settings.quick else (10**5, 10**6)
    directed = {f"`{name}`": partial(family, large, 0) for name, family in DIMACS_FAMILIES.items()}
    for name in "cube", "sparse", "layers":
        directed[f"`{name}`, one-way at random"] = partial(_one_way, name, large)
    directed[f"`{ak.name}`"] = partial(from_dimacs, ak)
    tables = _undirected(large), _directed(directed), _others(small), _floats(small, large)
    return "\n\n".join(tables)


def _one_way(name: str, size: int) -> Stream:
    return oriented(FAMILIES[name](size, 0))


def _solve(stream: Stream, capacity: Any = None, *, directed: bool = False) -> Any:
    graph = stream.u, stream.v, stream.capacity if capacity is None else capacity
    return incflow.max_flow(graph, SOURCE, SINK, directed=directed)


def _time(job: Callable[[], Any]) -> tuple[float, Any]:
    return timed(job, repeats=5, budget=1)


def _ours(stream: Stream, *, directed: bool = False) -> tuple[float, Any]:
    return _time(lambda: _solve(stream, directed=directed).value)


def _theirs(solve: Callable[[], int], value: int) -> float:
    seconds, found = _time(solve)
    require(found == value, f"a peer finds {found}, and incflow {value}")
    return seconds


def _theirs_within(patience: float, solve: Callable[[], int], value: int) -> float:
    """Infinite if a first try, in a process that can be stopped, takes over `patience` seconds."""
    child = multiprocessing.get_context("fork").Process(target=solve)
    child.start()
    child.join(patience + FORK_SECONDS)
    is_done = child.exitcode is not None
    child.kill()
    child.join()
    return _theirs(solve, value) if is_done else math.inf


def _shown(seconds: float, patience: float) -> object:
    return f"over {patience:.2g}" if math.isinf(seconds) else seconds


def _undirected(size: int) -> str:
    rows = []
    for name, family in (FAMILIES | {"roads": roads, "image": image}).items():
        stream = family(size, 0)
        ours, value = _ours(stream)
        solves: dict[str, Callable[[], int]] = {"thinhpf": partial(peers.hpf, stream)}
        if name == "image":
            solves["PyMaxflow's grid interface"] = peers.pymaxflow_grid(stream)
        for peer, solve in solves.items():
            theirs = _theirs(solve, value)
            rows.append([f"`{name}`", peer, ours, theirs, ours / theirs])
    columns = ["Peer", "incflow, s", "Peer, s", "Ratio (target at most 1)"]
    return table([f"Undirected, {size:,} edges", *columns], rows)


def _directed(graphs: dict[str, partial[Stream]]) -> str:
    rows = []
    for name, make in graphs.items():
        stream = make()
        ours, value = _ours(stream, directed=True)
        hpf = _theirs(partial(peers.hpf, stream, directed=True), value)
        google = _theirs_within(1.5 * hpf, partial(peers.or_tools, stream, directed=True), value)
        times = [ours, hpf, _shown(google, 1.5 * hpf)]
        rows.append([name, len(stream.u), *times, ours / min(hpf, google)])
    columns = ["incflow, s", "thinhpf, s", "OR-Tools, s", "Ratio to the faster (target at most 1)"]
    return table(["Directed", "Arcs", *columns], rows)


def _others(size: int) -> str:
    rows, patience = [], 0.5
    for name, family in FAMILIES.items():
        stream = family(size, 0)
        ours, value = _ours(stream)
        times = [_theirs_within(patience, partial(peer, stream), value) for peer in OTHERS.values()]
        rows.append([f"`{name}`", ours, *(_shown(seconds, patience) for seconds in times)])
    return table([f"Undirected, {size:,} edges", "incflow, s", *(f"{x}, s" for x in OTHERS)], rows)


def _floats(small: int, large: int) -> str:
    rows = []
    for size in small, large:
        for name in "grid", "sparse", "layers":
            stream = FAMILIES[name](size, 0)
            floats = gaussian_capacities(len(stream.u))
            integers = np.rint(floats * (2**30 - 1)).astype(np.int64)
            plain, rounded = _time(partial(_solve, stream, integers))
            exact, net = _time(partial(_solve, stream, floats))
            error = abs(net.value * (2**30 - 1) - rounded.value)
            require(error <= len(floats) / 2, "the two values are too far apart")
            require(net.upper <= math.nextafter(net.lower, math.inf), "the value is not exact")
            flow: object = "not run"
            if size == small:
                flow = timed(net.flow, repeats=1)[0] / plain
                lower, upper = incflow.verify(net.certificate())
                require(net.lower <= lower <= upper <= net.upper, "the certificate disagrees")
            rows.append([f"`{name}`", size, plain, exact, exact / plain, flow])
    columns = [
        "30-bit integers, s",
        "Floats, s",
        "Ratio (target 2)",
        "Then `flow()`, in such solves",
    ]
    return table(["Capacities exp(-20 x^2)", "Edges", *columns], rows)
