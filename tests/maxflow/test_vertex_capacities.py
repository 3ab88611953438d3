import copy
import dataclasses
import math
import pickle
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import incflow
from incflow import Cut, IncrementalMaxFlow
from tests.maxflow.reference import arcs, check_bounds, exact, group, optimum

INF = math.inf
FIXTURE = Path(__file__).parents[1] / "fixtures" / "maxflow-3.pickle"
AMOUNTS = {
    "int": [0, 1, 1, 2, 3, 7],
    "large": [0, 2**62 + 1, 2**63 - 1, 5],
    "float": [0.0, 0.1, 0.7, 2.5, 1e-20, 256.0],
    "money": [0, Decimal("0.10"), Decimal("0.70"), Fraction(1, 3), 2],
    "endless": [0, 1, 4, INF, INF, INF],
}


def best_flow(edges, limits, source=0, sink=1):
    """By NetworkX, with every vertex split."""
    vertices = {*group(source), *group(sink), *(x for edge in edges for x in edge[:2])}
    split = [((x, "in"), (x, "out"), limits.get(x, INF), 0) for x in vertices]
    split += [((u, "out"), (v, "in"), capacity, 0) for _, u, v, capacity in arcs(edges)]
    return optimum(split, {(x, "in") for x in group(source)}, {(x, "out") for x in group(sink)})


def check_witnesses(net, edges, limits, source, sink):
    lower, upper = incflow.verify(net.certificate())
    assert net.lower <= lower <= upper <= net.upper
    cut, table = net.cut(), net.table()
    assert group(source) <= cut.source_side
    assert not cut.source_side & (group(sink) | cut.vertices - group(source))
    leaving = {
        e: capacity
        for e, u, v, capacity in arcs(edges)
        if capacity and u in cut.source_side - cut.vertices
        if v not in cut.source_side | cut.vertices
    }
    assert cut.edges.tolist() == list(leaving)
    total = sum(leaving.values()) + sum(exact(limits[x]) for x in cut.vertices)
    assert total <= exact(cut.capacity) <= exact(net.upper)
    assert cut.capacity <= (total if isinstance(net.value, int) else total * (1 + 1e-15))

    assert list(zip(table["u"], table["v"], strict=True)) == [edge[:2] for edge in edges]
    for column, place in (table["capacity"], 2), (table.get("reverse", table["capacity"]), 3):
        assert [float(x) for x in column] == [float(edge[place]) for edge in edges]
    through, steps = Counter(), {(u, v) for _, u, v, capacity in arcs(edges) if capacity}
    for amount, path in net.paths():
        assert (path[0] in group(source), path[-1] in group(sink)) == (True, True)
        assert set(nx.utils.pairwise(path)) <= steps
        through.update(dict.fromkeys(path, amount))
    table = net.vertex_table()
    assert table["vertex"].tolist() == net.vertices()
    assert table["flow"].tolist() == pytest.approx([through[x] for x in net.vertices()], 1e-14, 0)
    assert (table["flow"] <= table["capacity"]).all()
    assert [float(x) for x in table["capacity"]] == [
        float(limits.get(x, INF)) for x in net.vertices()
    ]


@pytest.mark.parametrize("kind", AMOUNTS)
@pytest.mark.parametrize("seed", range(4))
def test_every_step_against_networkx(kind, seed):
    draw, amounts = random.Random(f"{kind} {seed}"), AMOUNTS[kind]
    source, sink = ({0, 2}, {1, 3}) if seed == 3 else (0, 1)
    eps, directed, threshold = [0, 0.5][seed % 2], seed == 2, amounts[1] + amounts[2]
    limits = {x: draw.choice(amounts) for x in range(7) if draw.random() < (0.3, 0.8)[x > 1]}
    settings = {"eps": eps, "threshold": threshold, "directed": directed, "vertex_capacity": limits}
    net, traced, bulk = (IncrementalMaxFlow(source, sink, **settings) for _ in range(3))
    edges, steps, bounds, reached, fell = [], [], [], None, None
    for step in range(26):
        capacity, reverse = draw.choice(amounts), draw.choice([None, draw.choice(amounts)])
        both = capacity, (0 if directed else capacity) if reverse is None else reverse
        if step < 14:
            ends = draw.randrange(7), draw.randrange(7)
            edge = net.add_edge(*ends, capacity, reverse=reverse)
            edges.append((*ends, *both))
        else:
            edge = draw.randrange(14)
            net.set_capacity(edge, capacity, reverse=reverse)
            edges[edge] = (*edges[edge][:2], *both)
        steps.append((edge, *edges[edge]))
        bounds.append((net.lower, net.upper))
        best = best_flow(edges, limits, source, sink)
        check_bounds(net, best, eps)
        if reached is None and best >= exact(threshold):
            reached = edge
        elif reached is not None and fell is None and best < exact(threshold):
            fell = edge
        assert (net.reached_at, net.fell_at, net.num_edges) == (reached, fell, len(edges))
        if step % 4 == 1:
            check_witnesses(net, edges, limits, source, sink)
            check_witnesses(pickle.loads(pickle.dumps(net)), edges, limits, source, sink)
            net = net.copy()

    numbers, u, v, capacity, reverse = map(list, zip(*steps, strict=True))
    for other in traced, bulk:
        trace = other is traced
        first = other.add_edges(u[:14], v[:14], capacity[:14], reverse=reverse[:14], trace=trace)
        last = other.set_capacities(numbers[14:], capacity[14:], reverse=reverse[14:], trace=trace)
        if trace and kind in ("int", "large", "float"):
            rows = (zip(x.lower.tolist(), x.upper.tolist(), strict=True) for x in (first, last))
            assert [row for part in rows for row in part] == bounds
        assert (other.reached_at, other.fell_at) == (reached, fell)
        check_bounds(other, best, eps)
        check_witnesses(other, edges, limits, source, sink)


@pytest.mark.parametrize("directed", [False, True])
def test_capacities_of_one_count_disjoint_paths(directed):
    for seed in range(8):
        graph = nx.gnp_random_graph(24, 0.2, seed, directed)
        graph.remove_edges_from([(0, 1), (1, 0)])
        net = incflow.max_flow(graph, 0, 1, vertex_capacity=1)
        cut, inner = net.cut(), [x for _, path in net.paths() for x in path[1:-1]]
        assert net.value == nx.node_connectivity(graph, 0, 1) == len(net.paths())
        assert len(inner) == len(set(inner))
        assert (len(cut.vertices), len(cut.edges), cut.capacity) == (net.value, 0, net.value)
        assert not nx.has_path(nx.restricted_view(graph, cut.vertices, []), 0, 1)


def test_against_a_linear_program():
    rng = np.random.default_rng(0)
    n, m = 30, 150
    (u, v), capacity, limits = rng.integers(n, size=(2, m)), rng.random(m), 2 * rng.random(n)
    limits[:2] = 50
    out_of, into = (np.arange(n)[:, None] == np.r_[a, b] for a, b in ((u, v), (v, u)))
    balance = into * 1.0 - out_of
    ranges = [(0, x) for x in np.r_[capacity, capacity]]
    best = -linprog(-balance[1], into * 1.0, limits, balance[2:], np.zeros(n - 2), ranges).fun
    net = incflow.max_flow((u, v, capacity), 0, 1, vertex_capacity=dict(enumerate(limits)))
    assert net.value == pytest.approx(best)
    assert net.value < incflow.max_flow((u, v, capacity), 0, 1).value


PATH = ["s", "a", "b"], ["a", "b", "t"], [9, 9, 9]


def test_a_terminal_is_limited_only_by_name():
    assert incflow.max_flow((["s"], ["t"], [9]), "s", "t", vertex_capacity=2).value == 9
    for terminal in "st":
        cut = incflow.max_flow(PATH, "s", "t", vertex_capacity={terminal: 2}).cut()
        assert (cut.capacity, cut.vertices, cut.edges.size) == (2, {terminal}, 0)


def test_a_tracker_without_edges():
    net = IncrementalMaxFlow("s", "t", threshold=0, vertex_capacity={"s": 0.5, "later": 0.25})
    for empty in net, pickle.loads(pickle.dumps(net)):
        assert (empty.reached_at, empty.vertices(), len(empty.add_edges([], []))) == (
            None,
            ["s", "t"],
            0,
        )
        assert len(empty.set_capacities([], [])) == 0
        check_witnesses(empty, [], {"s": 0.5}, "s", "t")
        assert empty.add_edges(["s", "later"], ["later", "t"]).lower.tolist() == [0, 0.25]
        assert empty.reached_at == 0


def test_series_attributes_and_other_spellings():
    pandas, igraph = map(pytest.importorskip, ["pandas", "igraph"])
    graph = nx.path_graph("sabt")
    graph.nodes["b"]["room"] = Fraction(1, 2)
    given = [pandas.Series({"b": 0.5, "a": INF}), dict(graph.nodes(data="room")), "room"]
    for limits in given:
        assert incflow.max_flow(graph, "s", "t", vertex_capacity=limits).cut().vertices == {"b"}
    other = igraph.Graph.from_networkx(graph)
    assert incflow.max_flow(other, "s", "t", vertex_capacity="room").value == 0.5
    for one in graph, other:
        with pytest.raises(ValueError, match=r"no vertex has that attribute: theirs are .*'room'"):
            incflow.max_flow(one, "s", "t", vertex_capacity="rom")
    with pytest.raises(ValueError, match="names 'a' twice"):
        IncrementalMaxFlow(0, 1, vertex_capacity=pandas.Series([1, 2], ["a", "a"]))
    frame = pandas.DataFrame({"u": [1, 2], "v": [2, 3], "capacity": 5})
    assert incflow.max_flow(frame, 1, 3, vertex_capacity={"2": 4}).value == 4
    for endless in INF, Decimal("inf"), np.float32("inf"):
        net = incflow.max_flow(PATH, "s", "t", vertex_capacity={"a": 3, "b": endless})
        assert type(net.value) is int


def test_an_array_in_the_shape_of_a_raster():
    raster, ends = incflow.Raster([[9, 9, 9], [9, 9, 0]], neighbours=4), ((0, 0), (0, 2))
    rooms = np.array([[INF, 3, INF], [1, 1, math.nan]])
    exact_rooms = [[None, Fraction(3), INF], [1, 1, "left out"]]
    masked = np.ma.masked_equal([[0, 3, 0], [1, 1, -9999]], 0)
    for given in rooms, rooms.astype(np.float32), exact_rooms, masked:
        net = incflow.max_flow(raster, *ends, vertex_capacity=given)
        assert (incflow.verify(net.certificate()), net.cut().vertices) == ((3, 3), {(0, 1)})
    assert incflow.replay(raster, *ends, eps=0, vertex_capacity=rooms).lower[-1] == 3
    assert incflow.max_flow(raster, *ends, vertex_capacity=np.full((2, 3), INF)).value == 9
    assert incflow.max_flow(raster, *ends, vertex_capacity=np.eye(2, 3, dtype=int) + 1).value == 1
    for given, message in [
        (rooms.T, r"has shape \(3, 2\), and the raster \(2, 3\)"),
        (rooms[::-1], r"vertex_capacity\[\(0, 2\)\] is nan: .* or inf for no limit"),
        (rooms - 2, r"vertex_capacity\[\(1, 0\)\] is -1"),
    ]:
        with pytest.raises(ValueError, match=message):
            incflow.max_flow(raster, *ends, vertex_capacity=given)


@pytest.mark.parametrize(("key", "label"), [("7", 7), (7, "7")])
def test_keys_of_another_type_than_the_labels(key, label):
    for add in lambda net: net.add_edge("s", label), lambda net: net.add_edges(["s"], [label]):
        net = IncrementalMaxFlow("s", "t", vertex_capacity={"s": 5, key: 1})
        with pytest.warns(incflow.InputWarning, match=f"the key {key!r}, but an edge names"):
            add(net)
        assert net.vertex_table()["capacity"].tolist() == [5, INF, INF]
    both = ["s", key, label], [key, label, "t"], [9, 9, 9]
    assert incflow.max_flow(both, "s", "t", vertex_capacity={key: 1}).value == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"vertex_capacity": -1}, ValueError, "vertex_capacity is -1"),
        ({"vertex_capacity": 2**63}, OverflowError, "vertex_capacity is 9223"),
        ({"vertex_capacity": False}, TypeError, "vertex_capacity is False"),
        ({"vertex_capacity": [1, 2]}, TypeError, "is of type list: give one number, or a mapping"),
        ({"vertex_capacity": "room"}, TypeError, "only a NetworkX or igraph graph"),
        ({"vertex_capacity": {"a": 1, "b": math.nan}}, ValueError, r"capacity\['b'\] is nan"),
        ({"vertex_capacity": {"a": "1"}}, TypeError, r"capacity\['a'\] is '1'"),
        ({"vertex_capacity": {math.nan: 1}}, ValueError, "a key of vertex_capacity is nan"),
        ({"vertex_capacity": {"A": 1}}, ValueError, "^a key of .* is 'A'.*Did you mean 'a'"),
        ({"vertex_capacity": 1, "method": "newton"}, ValueError, "vertex_capacity.*'auto'"),
        ({"vertex_capacity": {}, "method": "mwu"}, ValueError, "vertex_capacity.*'auto'"),
    ],
)
def test_bad_vertex_capacities(arguments, error, message):
    with pytest.raises(error, match=message):
        incflow.max_flow(PATH, "s", "t", **arguments)


def test_bad_edges_change_nothing():
    net = IncrementalMaxFlow("s", "t", vertex_capacity={"a": 1, "b": 2})
    with pytest.raises(TypeError):
        net.add_edges(["s", "a"], ["a", []], 5)
    net.add_edges(["s", "b"], ["b", "t"], 5)
    assert (net.value, net.vertices()) == (2, ["s", "t", "b"])


def test_fractions_without_a_common_unit():
    limits = {"a": Fraction(10**9, 2**59 - 55), "b": Fraction(10**9, 2**59 - 99)}
    net = IncrementalMaxFlow("s", "t", eps=0, vertex_capacity=limits)
    net.add_edges(["s", "s", "a", "b"], ["a", "b", "t", "t"], Decimal("0.7"))
    assert net.lower <= sum(limits.values()) <= net.cut().capacity <= net.upper
    assert net.upper < net.lower * (1 + 1e-14)
    assert net.certificate().vertex_capacity[2:].tolist() == list(limits.values())
    incflow.verify(net.certificate())


class Interrupted:
    """An inner core that meets Ctrl-C after so many of its own steps."""

    def __init__(self, core, steps):
        self.core, self.steps = core, steps

    def __getattr__(self, name):
        return getattr(self.core, name)

    def add_many(self, u, v, columns):
        self.core.add_many(u[: self.steps], v[: self.steps], [x[: self.steps] for x in columns])
        raise KeyboardInterrupt

    def change_many(self, edges, columns, bounds):
        self.core.change_many(edges[: self.steps], [x[: self.steps] for x in columns], bounds)
        raise KeyboardInterrupt


@pytest.mark.parametrize("steps", range(9))
def test_ctrl_c_between_the_arcs_of_one_edge(steps):
    def interrupt(call):
        inner = net._core.inner
        net._core.inner = Interrupted(inner, steps)
        with pytest.raises(KeyboardInterrupt):
            call()
        net._core.inner = inner

    edges, limits = [(2, 0, 9, 9), (3, 2, 9, 9), (1, 3, 9, 9)], {2: 5, 3: 4}
    u, v, *_ = zip(*edges, strict=True)
    net = IncrementalMaxFlow(0, 1, eps=0, vertex_capacity=limits)
    interrupt(lambda: net.add_edges(u, v, 9, trace=False))
    count = net.num_edges
    assert (count, net.num_vertices) == (-(-steps // 3), min(2 + count, 4))
    check_witnesses(net.copy(), edges[:count], limits, 0, 1)
    net.add_edges(u[count:], v[count:], 9)
    assert net.value == 4
    interrupt(lambda: net.set_capacities([0, 1, 2], [3, 2, 1], trace=False))
    assert net.value == 4 - min(-(-steps // 2), 3)
    assert "reverse" not in net.table()


def test_a_cut_is_still_a_triple():
    cut = incflow.max_flow(PATH, "s", "t", vertex_capacity={"b": 1}).cut()
    side, edges, capacity = cut
    assert (side, capacity, cut._fields) == ({"s", "a"}, 1, ("source_side", "edges", "capacity"))
    assert repr(cut).endswith("capacity=1, vertices={'b'})")
    for twin in copy.copy(cut), pickle.loads(pickle.dumps(cut)), cut._replace(capacity=2):
        assert (type(twin), twin.vertices) == (Cut, {"b"})
    for plain in Cut(*cut), Cut._make(cut), Cut(source_side=side, edges=edges, capacity=1):
        assert (plain.vertices, plain.capacity) == (set(), 1)


def test_the_flow_through_vertices_without_capacities():
    amounts = [Decimal("0.1"), Decimal("0.2"), 5, 2, 1]
    net = incflow.max_flow((list("rsaaa"), list("aatax"), amounts), {"r", "s"}, "t")
    table = {name: column.tolist() for name, column in net.vertex_table().items()}
    assert table == {"vertex": list("rstax"), "flow": [0.1, 0.2, 0.3, 0.3, 0]}
    large = incflow.max_flow((["s"] * 3, ["t"] * 3, [2**62] * 3), "s", "t")
    assert large.vertex_table()["flow"].tolist() == [3 * 2**62] * 2
    for amounts in [0.1, 0.2], [1e308, 1e308]:  # whose sums round up
        net = incflow.max_flow((["s"] * 2, ["t"] * 2, amounts), "s", "t")
        assert net.vertex_table()["flow"].tolist() == [net.value] * 2


@pytest.mark.parametrize("window", [None, 12])
def test_replay(window):
    draw = random.Random(3)
    edges = [(*draw.sample("stabcd", 2), draw.randint(1, 4)) for _ in range(40)]
    limits = {"a": 2, "b": 3, "c": 1}
    edges = [edge for edge in edges if set(edge[:2]) != {"s", "t"}]
    present = [edges[max(i + 1 - (window or 99), 0) : i + 1] for i in range(len(edges))]
    best = [best_flow(part, limits, "s", "t") for part in present]
    options = {"eps": 0, "threshold": 5, "window": window, "vertex_capacity": limits, "parts": 2}
    trace = incflow.replay(edges, "s", "t", **options)
    assert trace.lower.tolist() == best
    reached = next(i for i, x in enumerate(best) if x >= 5)
    assert trace.reached_at == reached
    if window:
        falls = (i for i in range(reached, 99) if best_flow(present[i][1:], limits, "s", "t") < 5)
        assert trace.fell_at == next(i for i in falls if i >= window - 1) + 1 - window
    with pytest.raises(ValueError, match="is for problem='maxflow'"):
        incflow.replay(edges, "s", "t", problem="resistance", vertex_capacity=1)


def test_one_number_spares_the_terminals_of_each_pair():
    traces = incflow.track_pairs(PATH, [("s", "t"), ("a", "b")], eps=0, vertex_capacity=2)
    assert [trace.lower.tolist() for trace in traces] == [[0, 0, 2], [0, 9, 9]]


def stored():
    limits = {"a": Decimal("1.5"), "s": 7, "later": 1}
    net = IncrementalMaxFlow("s", "t", eps=0, threshold=3, vertex_capacity=limits)
    net.add_edges(["s", "a", "s", "b"], ["a", "t", "b", "t"], [3, 2, 4, 9])
    net.remove_edge(2)
    return net


def test_format_3_stays_readable():
    for net in pickle.loads(FIXTURE.read_bytes()), stored():
        assert (net.value, net.reached_at, net.fell_at, net.cut().vertices) == (1.5, 3, 2, {"a"})
        net.add_edges(["s", "later"], ["later", "t"], 5)
        net.set_capacity(2, 9)
        assert incflow.verify(net.certificate()) == (7, 7)
    assert IncrementalMaxFlow(0, 1).__getstate__()["version"] == 2


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"vertex_capacity": [INF, INF, 1, INF]}, "through vertex 'a' exceeds its capacity 1 by 1"),
        ({"vertex_capacity": [math.nextafter(2, 0), INF, 2, INF]}, "through vertex 's' exceeds"),
        ({"vertex_capacity": [INF, Fraction(5, 3), 2, INF]}, "through vertex 't' exceeds"),
        ({"vertex_capacity": [INF, INF, 3, INF]}, "the cut's capacity is 3"),
        ({"vertex_capacity": [INF, INF, 2, -1]}, "negative"),
        ({"vertex_capacity": None}, "there is no vertex_capacity"),
        ({"cut_vertices": None}, "the cut's capacity is inf"),
        ({"cut_vertices": [3]}, "the cut's capacity is inf"),
        ({"cut_vertices": [4]}, "not in range"),
        ({"flow": [INF] * 3, "lower": INF, "upper": INF}, "exceeds the capacity of vertex 'a'"),
    ],
)
def test_forged_certificates(changes, reason):
    true = incflow.max_flow((*PATH[:2], [INF] * 3), "s", "t", vertex_capacity={"a": 2})
    assert incflow.verify(true.certificate()) == (2, 2)
    with pytest.raises(incflow.CertificateError, match=reason):
        incflow.verify(dataclasses.replace(true.certificate(), **changes))
