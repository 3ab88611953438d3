"""The longest that Ctrl-C would wait in each long call."""

from __future__ import annotations

import math
import pickle
import signal
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import incflow
from bench.report import Settings, require, table
from bench.streams import SINK, SOURCE, grid, layers
from incflow import structures

_TARGET = 0.5
_PATIENCE = 3.0

Call = tuple[str, Callable[[], object]]


def run(settings: Settings) -> str:
    size = 20_000 if settings.quick else 1_000_000
    rows = []
    for name, call in _calls(size):
        seconds, wait = longest_wait(call)
        rows.append([name, seconds, wait, _TARGET])
    return table([f"Call, {size:,} edges", "Ran, s", "Longest wait, s", "Target, s"], rows)


def longest_wait(call: Callable[[], object]) -> tuple[float, float]:
    """The CPU time of `call`, and the longest part of it in which no signal handler could run.

    A call that takes too long is ended as by Ctrl-C, and the time that it takes to stop counts.
    """
    moments = [time.process_time()]

    def note(*_: object) -> None:
        moments.append(time.process_time())
        if moments[-2] <= moments[0] + _PATIENCE < moments[-1]:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, note)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    results = []  # Freeing the result is not part of the call.
    try:
        results.append(call())
    except KeyboardInterrupt:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    moments.append(time.process_time())
    return moments[-1] - moments[0], float(np.diff(moments).max())


def _calls(size: int) -> Iterator[Call]:
    stream = grid(size)
    u, v, weight = stream.u, stream.v, stream.capacity
    texts = u.astype(str), v.astype(str)
    yield "Numbering text labels", partial(incflow.IncrementalMaxFlow("s", "t").add_edges, *texts)
    makers: dict[str, Callable[..., Any]] = {
        "Maximum flow": partial(incflow.IncrementalMaxFlow, SOURCE, SINK),
        "Resistance": partial(incflow.IncrementalResistance, SOURCE, SINK),
        "p-norm flow": partial(
            incflow.IncrementalPNormFlow, {SOURCE: -1, SINK: 1}, p=4, threshold=1e-12
        ),
    }
    for problem, make in makers.items():
        columns = (u, v) if problem == "p-norm flow" else (u, v, weight)
        for method in "auto", "mwu":
            net = make(method=method)
            yield (
                f"{problem}, `{method}`: `add_edges`",
                partial(net.add_edges, *columns, trace=False),
            )
        net = make()
        net.add_edges(*columns, trace=False)
        yield f"{problem}: `tighten`", net.tighten
        yield f"{problem}: `table`", net.table
        yield f"{problem}: `vertex_table`", net.vertex_table
        yield f"{problem}: pickling and opening", partial(_round_trip, net)
        yield f"{problem}: `certificate` and `verify`", partial(_prove, net)
    deep = layers(size)
    solved = incflow.max_flow((deep.u, deep.v, deep.capacity), SOURCE, SINK)
    yield "Maximum flow: `paths`", solved.paths
    yield "Maximum flow: `cut`", solved.cut
    graph, listed = (u, v, weight), range(2, stream.n, stream.n // 21)[:20]
    yield "`cut_tree`", partial(incflow.cut_tree, graph)
    for problem in "maxflow", "resistance":
        yield f"`pairwise`, {problem}", partial(incflow.pairwise, graph, listed, problem=problem)
    cells = np.random.default_rng(0).uniform(1, 100, (math.isqrt(size // 4),) * 2)
    yield "`Raster` to a map of currents", partial(_current_map, cells)
    ends = list(zip(u.tolist(), v.tolist(), strict=True))
    yield "`LowStretchForest`", partial(structures.LowStretchForest, stream.n, ends)
    yield "`DynamicSpanner`", partial(structures.DynamicSpanner, stream.n, ends)


def _current_map(cells: Any) -> Any:
    raster, last = incflow.Raster(cells), len(cells) - 1
    return raster.currents(incflow.effective_resistance(raster, (0, 0), (last, last), eps=0.1))


def _round_trip(net: Any) -> Any:
    twin = pickle.loads(pickle.dumps(net))
    require(twin.num_edges == net.num_edges, "edges went missing")
    return twin


def _prove(net: Any) -> object:
    return incflow.verify(net.certificate())
