"""One-way edges, times of departure and exact decimals, by every way in."""

import dataclasses
import io
import math
import pickle
import tracemalloc
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import incflow
from incflow import InputWarning, as_edges
from incflow.io import read_rows, stream_edges, stream_rows
from tests.io.reading import Pipe, each_way, flow, read, resistance, rows, streamed
from tests.io.test_formats import BANNER

FIXTURES = Path(__file__).parents[1] / "fixtures"
ARCS = [(1, 2, 5), (2, 1, 3)]


@pytest.mark.parametrize(
    "source",
    [
        "p max 2 2\na 1 2 5\na 2 1 3\n",
        "<NUMBER OF LINKS> 2\n1 2 5 ;\n2 1 3 ;\n",
        BANNER + "coordinate integer general\n2 2 2\n1 2 5\n2 1 3\n",
        "*Vertices 2\n*Arcs\n1 2 5\n2 1 3\n",
        nx.DiGraph([(u, v, {"capacity": x}) for u, v, x in ARCS]),
        igraph.Graph([(1, 2), (2, 1)], directed=True, edge_attrs={"capacity": [5, 3]}),
        sp.coo_array(([5, 3], ([1, 2], [2, 1]))),
    ],
    ids=range(7),
)
def test_unequal_arcs(source):
    convert = read if isinstance(source, str) else as_edges
    with pytest.raises(ValueError, match=r"directed=True.*arcs"):
        convert(source)
    for directed in True, None:
        edges = convert(source, directed=directed)
        assert (rows(edges), edges.reverse.tolist()) == (ARCS, [0, 0])
        net = incflow.max_flow(edges, 2, 1)
        assert (net.value, net.directed) == (3, True)
    with pytest.raises(ValueError, match="directed"):
        flow(edges, 1, 2, directed=False)
    with pytest.raises(ValueError, match="takes undirected edges"):
        incflow.effective_resistance(edges, 1, 2)
    assert rows(as_edges(edges, arcs="sum")) == rows(convert(source, arcs="sum")) == [(1, 2, 8)]


@pytest.mark.parametrize(
    "source",
    [
        "2 1 1\n2 5\n1 5\n",
        BANNER + "coordinate integer symmetric\n2 2 1\n1 2 5\n",
        BANNER + "coordinate integer general\n2 2 2\n1 2 5\n2 1 5\n",
        "% sym positive\n1 2 5\n",
        "*Vertices 2\n*Edges\n1 2 5\n",
        nx.Graph([(1, 2, {"capacity": 5})]),
        sp.coo_array(([5, 5], ([1, 2], [2, 1]))),
    ],
    ids=range(7),
)
def test_what_says_that_it_is_undirected_stays_so(source):
    convert = read if isinstance(source, str) else as_edges
    assert convert(source, directed=True).reverse.tolist() == [5]
    for edges in convert(source), convert(source, directed=True), convert(source, directed=None):
        net = incflow.max_flow(edges, 2, 1, directed=True)
        assert (net.value, net.directed) == (5, False)


def test_rows_are_one_way_only_when_asked():
    for graph in *each_way("from,to,capacity\nt,s,5\n"), [("t", "s", 5)]:
        assert (flow(graph), flow(graph, directed=True)) == (5, 0)
    equal = nx.DiGraph([("s", "t"), ("t", "s")])
    assert (len(as_edges(equal, directed=None)), len(as_edges(equal, directed=True))) == (1, 2)
    with pytest.warns(InputWarning, match="arcs of a directed graph"):
        assert flow(equal.edges) == 2
    with pytest.raises(ValueError, match="give one of the two"):
        read("1 2\n", directed=True, arcs="sum")


@pytest.mark.parametrize(
    ("text", "undirected", "directed", "joined"),
    [
        ("source,target,capacity,reverse_capacity\nt,s,50,80\n", 50, 80, 80),
        ("source,target,cost,cost_rev\nt,s,50,80\nt,s,1,\n", 51, 80, 80),
        ("Source,Target,Type,Weight\ns,t,Directed,3\nt,s,Directed,4\n", 7, 3, 4),
        ("Source,Target,Type,Weight\nt,s,Undirected,3\nt,s,Directed,4\n", 7, 3, 7),
        ("Source,Target,Type\nt,s,Undirected\nt,s,Directed\n", 2, 1, 2),
        ("from,to,oneway,capacity\nt,s,False,3\nt,s,True,4\n", 7, 3, 7),
    ],
)
def test_columns_about_direction(text, undirected, directed, joined):
    frames = [library.read_csv(io.StringIO(text)) for library in (pd, pl)]
    for graph in frames:
        with pytest.warns(InputWarning, match="directed=True"):
            assert flow(graph) == undirected
    with pytest.warns(InputWarning, match="--directed"):
        edges = read(text)
    with pytest.warns(InputWarning, match="--directed"):
        streamed(Pipe(text.splitlines(True)))
    assert flow(edges) == undirected
    (piped,) = stream_edges(Pipe([text]), directed=True)
    for graph in *frames, edges, piped, read(text, directed=True):
        assert flow(graph, directed=True) == directed
    assert flow(read(text, arcs="max")) == flow(as_edges(frames[0], arcs="max")) == joined


def test_columns_that_say_undirected_draw_no_warning():
    for extra, cell in ("Type", "Undirected"), ("reverse_capacity", "3"), ("type", "cable"):
        for graph in each_way(f"from,to,capacity,{extra}\ns,t,3,{cell}\n"):
            assert flow(graph) == 3
            assert resistance(graph) == pytest.approx(1 / 3)
            assert flow(as_edges(graph, arcs="sum")) == (6 if "reverse" in extra else 3)
    assert flow(nx.Graph([("s", "t", {"Type": "Undirected"})]).to_directed()) == 1


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("u,v,t,end\na,b,2,\nb,c,1,5\n", {"time": "t", "until": "end"}, [5, math.inf]),
        ("a,b,1,\nb,c,2,\nc,d,3,7\nd,e,4,8\ne,f,5,9\n", {}, [math.inf, math.inf, 7, 8, 9]),
        ("a b 1\nb c 2 5.5\n", {}, [math.inf, 5.5]),
        (f"a,b,1,{2**60 + 1}\nb,c,2,never\n", {}, [2**60 + 1, math.inf]),
        ("a,b,2024-01-01,\nb,c,2024-01-02,2024-03-01\n", {}, ["NaT", "2024-03-01"]),
        ("a,b,25/01/2024,01/02/2024\n", {}, ["2024-02-01"]),
    ],
)
def test_until(text, options, expected):
    options = options or {"time": 3, "until": 4}
    until = read(text, **options).until
    np.testing.assert_array_equal(until, np.array(expected, until.dtype))
    if options["time"] == 3:
        parts = [x.until for x in stream_edges(Pipe(text.splitlines(True)), **options)]
        assert [x for part in parts for x in part.tolist()] == until.tolist()


def test_until_in_frames_and_its_faults():
    text = "u,v,opened,closed\na,b,2024-01-02,\nb,c,2024-01-01,2024-03-01\n"
    for frame in (
        pd.read_csv(io.StringIO(text)),
        pd.read_csv(io.StringIO(text), parse_dates=["opened", "closed"]),
        pl.read_csv(io.StringIO(text), try_parse_dates=True),
    ):
        until = as_edges(frame, time="opened", until="closed").until
        np.testing.assert_array_equal(until, np.array(["2024-03-01", "NaT"], "M8[D]"))
    with pytest.raises(ValueError, match=r"line 2.*before it arrives"):
        read("a,b,1,2\na,b,5,4\n", time=3, until=4)
    with pytest.raises(ValueError, match="no times"):
        read(text, columns="u,v", until="closed")
    with pytest.raises(ValueError, match="no one time to leave"):
        read(text, time="opened", until="closed", arcs="max")


def test_rows_before_they_are_joined():
    text = "from,to,resistance\na,b,2\nb,a,4\n"
    options = {"arcs": "max", "problem": "resistance"}
    for edges in read_rows(io.StringIO(text), **options), *stream_rows(Pipe([text]), **options):
        assert (rows(edges), edges.two_way) == ([("a", "b", 0.5), ("b", "a", 0.25)], False)
    assert read_rows(io.StringIO("2 1\n2\n1\n"), arcs="sum").two_way


def test_an_endless_pipe_is_read_in_bounded_memory():
    def pieces():
        for batch in range(40):
            yield "".join(f"n{batch}_{i},m{batch}_{i},${batch}{i}\n" for i in range(100))

    sizes = []
    tracemalloc.start()
    try:
        for _ in stream_edges(Pipe(pieces())):
            sizes.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert sizes[-1] < sizes[9] + 100_000


def exact(edges):
    return list(map(Fraction, edges.capacity.tolist()))


DECIMALS = st.builds(
    lambda n, e: Decimal(n).scaleb(-e), st.integers(0, 10**25), st.integers(-3, 90)
)
DECIMALS |= st.decimals(0, 1000, places=2)


@given(st.lists(DECIMALS, min_size=1, max_size=5), st.sampled_from(["{}", "{:f}", "${:,f}"]))
def test_decimals_arrive_exactly(values, spelling):
    expected, cells = list(map(Fraction, values)), [spelling.format(x) for x in values]
    text = "".join(f"s\tt\t{cell}\n" for cell in cells)
    options = {"columns": "1,2,3", "decimal": "point"}
    edges = read(text, **options)
    assert exact(edges) == expected
    assert [float(x) for x in edges.weight] == [float(x) for x in values]
    assert exact(edges.take(slice(1, None))) == expected[1:]
    for column in values, expected, cells:
        assert exact(as_edges(("s", "t", column), decimal="point")) == expected
    assert exact(read(text, arcs="sum", **options)) == [sum(expected)]
    pipe = Pipe(text.splitlines(True))
    batches = stream_edges(pipe, arcs="max", **options)
    assert sum(x for batch in batches for x in exact(batch)) == sum(expected)


@pytest.mark.parametrize(
    "text",
    [
        "s;t;0,10\ns;t;0,70\nx;y;inf\n",
        "p max 2 2\na 1 2 0.10\na 1 2 0.70\n",
        "3 2 1\n2 0.1 3 0.7\n1 0.1\n1 0.7\n",
        BANNER + "coordinate real symmetric\n3 3 5\n2 1 -.1\n3 1 -.7\n1 1 .8\n2 2 .1\n3 3 .7\n",
        "s t {'capacity': 0.1}\ns t {'capacity': Decimal('0.7')}\n",
        '[{"u": 1, "v": 2, "capacity": 0.1}, {"u": 1, "v": 2, "capacity": 0.70}]',
    ],
)
def test_money_adds_up(text):
    edges = read(text, directed=None).take(slice(2))
    net = incflow.IncrementalMaxFlow("s", "t", threshold=Decimal("0.8"))
    net.add_edges("s", "t", edges.capacity)
    assert (net.reached_at, edges.weight.dtype) == (1, np.float64)


@pytest.mark.parametrize("number", [Decimal("1e400"), Decimal("1e-400"), Fraction(1, 10**400)])
def test_no_number_becomes_zero_or_infinite(number):
    for graph in [(0, 1, number)], nx.Graph([(0, 1, {"capacity": number})]):
        with pytest.raises(ValueError, match="float"):
            as_edges(graph)
    with pytest.raises(ValueError, match="float"):
        read("a b 1e308\na b 1e308\n", arcs="sum")


def test_a_huge_decimal_is_a_capacity():
    assert flow(read("s,a,1e300\na,t,0.5\n")) == pytest.approx(0.5)


def test_weights_that_the_user_changes_count():
    edges = read("from,to,capacity,resistance\ns,t,0.5,8\n")
    doubled = dataclasses.replace(edges, weight=edges.weight * 2)
    assert (flow(doubled), resistance(doubled)) == (1, pytest.approx(1))
    edges.weight[0] = 0.25
    assert flow(edges) == 0.25


def test_stored_edge_lists_open():
    old, new = (pickle.loads((FIXTURES / f"edges-{n}.pickle").read_bytes()) for n in (1, 2))
    assert (resistance(old), old.reverse, old.directed) == (pytest.approx(40), None, False)
    assert len(old.take(slice(1))) == 1
    assert (exact(new), new.reverse.tolist()) == ([Fraction(1, 10)], [0.7])
    assert (new.until.tolist(), new.spare.electrical.values.tolist()) == ([9], [4])
    state = new.__getstate__() | {"version": 3}
    with pytest.raises(ValueError, match="upgrade incflow"):
        object.__new__(incflow.EdgeList).__setstate__(state)
