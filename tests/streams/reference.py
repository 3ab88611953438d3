"""Windows played naively: after each event, NetworkX or a dense inverse solves what is present."""

import math
import random
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import numpy as np


class Row(NamedTuple):
    u: int
    v: int
    weight: int | Fraction
    time: int
    until: int | float


class Event(NamedTuple):
    edge: int
    time: int
    is_arrival: bool
    value: int | Fraction | float


def random_rows(seed, count=40, unit=1):
    """On the vertices 0 to 4, with bursts of equal times, and some rows that are due at once."""
    rng, time, rows = random.Random(seed), 0, []
    for index in range(count):
        time += rng.choice([0, 0, 1, 1, 2, 6])
        u, v = (index, 3) if index < 2 else rng.choices(range(5), k=2)
        stay = rng.choice([0, 1, 3, 9, 20, 30, math.inf])
        rows.append(Row(u, v, rng.randint(1, 9) * unit, time, time + stay))
    return rows


def _totals(rows, way):
    """`way` is "directed", a rule of --arcs, or None."""
    arcs = defaultdict(int)
    for row in rows:
        if row.u != row.v:
            arcs[row.u, row.v] += row.weight
    if way == "directed":
        return arcs
    join = {"max": max, "min": min}.get(way, sum)
    pairs = {*arcs, *((v, u) for u, v in arcs)}
    return {(u, v): join([arcs[u, v], arcs[v, u]]) for u, v in pairs}


def solve(rows, problem, way=None):
    """From vertex 0 to vertex 1."""
    graph = nx.empty_graph(2, nx.DiGraph)
    graph.add_weighted_edges_from((*ends, w) for ends, w in _totals(rows, way).items() if w)
    if problem == "maxflow":
        return nx.maximum_flow_value(graph, 0, 1, capacity="weight")
    if not nx.has_path(graph, 0, 1):
        return math.inf
    others = sorted(nx.descendants(graph, 0) - {1})
    weights = nx.to_numpy_array(graph, [0, *others, 1], dtype=float)
    return np.linalg.inv((np.diag(weights.sum(1)) - weights)[:-1, :-1])[0, 0]


def events(rows, problem, window=math.inf, way=None):
    present, history = {}, []
    for number, row in enumerate(rows):
        leaving = sorted((min(x.time + window, x.until), i) for i, x in present.items())
        for time, edge in leaving:
            if time <= row.time:
                del present[edge]
                history.append(Event(edge, time, False, solve(present.values(), problem, way)))
        if row.until > row.time:
            present[number] = row
        history.append(Event(number, row.time, True, solve(present.values(), problem, way)))
    return history


def a_threshold(history, problem):
    """One that the stream is likely to cross. A flow meets it in a tie."""
    values = sorted(x.value for x in history if 0 < x.value < math.inf) or [1]
    middle = values[len(values) // 2]
    return middle if problem == "maxflow" else float(middle) * 1.0001


def crossings(history, problem, threshold):
    """The edge that first met the threshold, and the edge and time at which that first ended."""
    sign = 1 if problem == "maxflow" else -1
    met = [sign * event.value >= sign * threshold for event in history]
    if True not in met:
        return None, None, None
    reached = met.index(True)
    if False not in met[reached:]:
        return history[reached].edge, None, None
    fell = history[met.index(False, reached)]
    return history[reached].edge, fell.edge, fell.time


def assert_bounds(lower, upper, history, problem, eps):
    values = [event.value for event in history if event.is_arrival]
    for low, value, high in zip(lower, values, upper, strict=True):
        if problem == "maxflow":
            assert (1 - eps) * high * (1 - 1e-15) <= low <= value <= high
        else:
            assert low * (1 - 1e-12) <= value <= high * (1 + 1e-12)
            assert high <= (1 + eps) * low
