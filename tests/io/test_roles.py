"""Which column plays which part: the same answer by every way in."""

import io
import math
import warnings
from collections import namedtuple

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import incflow
from incflow import InputWarning, as_edges
from incflow.graphs import edges_for, find_vertex, remark_on_labels
from tests.io.reading import Pipe, each_way, flow, read, resistance, rows, streamed


@pytest.mark.parametrize(
    ("header", "cells", "ohms", "capacity"),
    [
        ("capacity,resistance", ["7,10", "7,30"], 40, 7),
        ("capacity_mw,Resistance (ohm)", ["7,10", "7,30"], 40, 7),
        ("capacity,X", ["7,10", "7,30"], 40, 7),
        ("weight,conductance", ["7,0.1", "7,0.1"], 20, 7),
        ("capacity", ["2", "2"], 1, 2),
        *(
            (name, ["10", "30"], 40, 10)
            for name in [
                *("resistance_ohm", "R", "X", "reactance", "Impedance", "r_pu", "br_x"),
                *("Z (\u03a9)", "lineResistance", "value (kOhm)", "r_ohm_per_km", "Widerstand"),
            ]
        ),
        *((name, ["2", "2"], 1, 2) for name in ["1/R", "inverse_resistance", "admittance", "rate"]),
    ],
)
def test_the_problem_chooses_the_column(header, cells, ohms, capacity):
    text = f"from,to,{header}\ns,a,{cells[0]}\na,t,{cells[1]}\n"
    for graph in each_way(text):
        assert resistance(graph) == pytest.approx(ohms)
        assert flow(graph) == capacity
    assert resistance(read(text, problem="resistance")) == pytest.approx(ohms)
    assert resistance(as_edges(pd.read_csv(io.StringIO(text)))) == pytest.approx(ohms)


def test_letters_in_a_row_mean_nothing():
    for header in "x,y,z", "p,q,r":
        assert resistance(read(f"{header}\ns,t,4\n")) == pytest.approx(0.25)


def test_a_column_for_one_problem_is_no_fault_in_another():
    for graph in each_way("from,to,capacity,resistance\ns,t,7,\n"):
        assert flow(graph) == 7
        with pytest.raises(ValueError, match=r"missing|no value"):
            resistance(graph)
    for graph in each_way("from,to,length,resistance\ns,t,7,3\n"):
        assert resistance(graph) == pytest.approx(3)
        with pytest.raises(ValueError, match="which columns hold the weight"):
            flow(graph)


def test_rival_columns_draw_a_warning():
    for graph in each_way("from,to,capacity,r,x\ns,t,4,1,2\n"):
        assert flow(graph) == 4
        with pytest.warns(InputWarning, match="also r, x"):
            assert resistance(graph) == pytest.approx(0.25)


def test_weight_and_weights():
    text = "from,to,capacity,resistance\ns,t,4,5\n"
    for graph in each_way(text):
        assert flow(graph, weight="resistance") == 5
        assert flow(graph, weight=False) == 1
        assert resistance(graph, weight="capacity") == pytest.approx(0.25)
        assert resistance(graph, weight="capacity", weights="resistance") == pytest.approx(4)
        assert resistance(graph, weights="conductance") == pytest.approx(0.25)
        with pytest.raises(ValueError, match="lanes"):
            flow(graph, weight="lanes")
    assert resistance((["s"], ["t"], [4]), weights="resistance") == pytest.approx(4)
    for bad in {"weights": "ohms"}, {"directed": True}, {"weight": True}:
        with pytest.raises(ValueError, match=next(iter(bad))):
            edges_for(read(text), "resistance", **bad)


@pytest.mark.parametrize(("rule", "expected"), [("max", 40), ("min", 50), ("sum", 20 / 3 + 15)])
def test_resistances_are_joined_as_conductances(rule, expected):
    arcs = [("s", "a", 10), ("a", "s", 20), ("a", "t", 30), ("t", "a", 30)]
    graph = nx.DiGraph([(u, v, {"resistance": ohms}) for u, v, ohms in arcs])
    text = "from,to,resistance\n" + "".join(f"{u},{v},{ohms}\n" for u, v, ohms in arcs)
    for edges in (
        as_edges(graph, arcs=rule),
        as_edges(graph, "conductance", arcs=rule),
        read(text, arcs=rule),
        read(text, arcs=rule, problem="resistance"),
        as_edges(read(text), arcs=rule),
    ):
        assert resistance(edges) == pytest.approx(expected)


def test_an_unknown_attribute_draws_a_warning():
    graph = nx.Graph([("s", "t", {"bandwidth": 40, "colour": "red"})])
    for form in graph, graph.edges(data=True), list(graph.edges(data=True)):
        with pytest.warns(InputWarning, match="weight='bandwidth'"):
            assert flow(form) == 1
        assert flow(form, weight="bandwidth") == 40
        assert flow(form, weight=False) == 1
    assert flow(nx.Graph([("s", "t", {"colour": "red", "year": 2001, "id": 3})])) == 1
    edges = as_edges(nx.Graph([("s", "t", {"resistance": 40})]))
    with pytest.warns(InputWarning, match="weight='resistance'"):
        assert flow(edges) == 1


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_attribute_dictionaries_read_as_their_graph(delimiter):
    graph = nx.Graph()
    graph.add_edge("s", "a", note="x, 'capacity': 1", capacity=np.float64(12.5), lanes=2)
    graph.add_edge("a", "t", inner={"capacity": 3}, lanes=4)
    text = "\n".join(nx.generate_edgelist(graph, delimiter))
    assert flow(read(text)) == flow(read(text, columns="1,2,3")) == flow(graph) == 12.5
    assert flow(read(text, weight="lanes")) == 2
    assert streamed(Pipe(text.splitlines(True))) == [("s", "a", 12.5), ("a", "t", math.inf)]
    with pytest.raises(ValueError, match="capacity"):
        resistance(read(text))


def test_attributes_that_are_unknown_or_late():
    with pytest.warns(InputWarning, match="--weight bandwidth"):
        assert flow(read("s a {'bandwidth': 12}\na t {'bandwidth': 15}\n")) == 1
    late = ["s a {}\n", "a t {'capacity': 2}\n"]
    with pytest.raises(ValueError, match="--weight capacity"):
        streamed(Pipe(late))
    assert streamed(Pipe(late), weight="capacity") == [("s", "a", math.inf), ("a", "t", 2)]
    assert streamed(Pipe(["s a {}\n", "a t {'weight': 2}\n"])) == [("s", "a", 1), ("a", "t", 2)]


def test_label_columns_of_different_types():
    text = "from,to,capacity\n1,2,5\n2,3a,4\n"
    frame = pd.read_csv(io.StringIO(text))
    array = np.array([*frame.to_numpy(), (7, "x", 1), (8, "x", 1)], object)
    for graph in *each_way(text), array, (frame["from"], frame["to"], frame["capacity"]):
        for source in 1, "1", {1}:
            assert incflow.max_flow(graph, source, "3a").value == 4
    assert rows(as_edges(pd.DataFrame({"u": [1, 2], "v": ["2", "3"]}))) == [(1, 2, 1), (2, 3, 1)]
    assert rows(as_edges(pd.DataFrame({"u": [1.5], "v": ["a"]}))) == [(1.5, "a", 1)]
    with pytest.warns(InputWarning, match="7 is taken to be the vertex '007'"):
        assert as_edges(pd.DataFrame({"u": [1, 7], "v": ["007", "x"]})).u[1] == "007"
    with pytest.raises(ValueError, match="Did you mean '1'"):
        find_vertex(as_edges(nx.Graph([("1", "2")])), 1, "source")


def test_labels_that_look_alike():
    with pytest.warns(InputWarning, match="'Ulm' and 'ULM' differ only in letter case"):
        assert flow(read("s,Ulm,3\nULM,t,4\n")) == 0
    assert flow(read("s,Ulm,3\nULM,t,4\ns,t,1\n")) == 1
    with pytest.warns(InputWarning, match="type"):
        remark_on_labels([2, "a", "2"])


def test_both_directions_in_a_frame():
    text = "from,to,capacity\ns,a,5\na,s,5\na,t,4\nt,a,4\n"
    for frame in pd.read_csv(io.StringIO(text)), pl.read_csv(io.StringIO(text)):
        with pytest.warns(InputWarning, match="both directions.*arcs="):
            assert flow(frame) == 8
        assert flow(as_edges(frame, arcs="max")) == flow(frame, directed=True) == 4
    assert flow(read(text)) == 8


def test_positions_are_not_taken_for_names():
    frame = pd.DataFrame([[0, 1, 5, 9]])
    for columns in "1,2,3", "0,1,2", [0, 1, 2]:
        assert rows(as_edges(frame, columns=columns)) == [(0, 1, 5)]
    assert rows(as_edges(frame.iloc[:, :3], columns="1,2,3")) == [(0, 1, 5)]
    assert rows(read("0,1,2\n4,5,6\n", header=True, columns="1,2,3")) == [(4, 5, 6)]
    with pytest.warns(InputWarning, match="names in the header"):
        read("3,2,1,0\n4,5,6,7\n", header=True, columns="1,2,3")
    assert rows(read("0,1,2,3\n4,5,6,7\n", header=True, columns="1,2,3")) == [(4, 5, 6)]
    assert as_edges(frame, columns="1,2", time=3).time.tolist() == [5]
    with pytest.warns(InputWarning, match="columns='1,2,3'"):
        assert rows(as_edges(frame, columns=[1, 2, 3])) == [(1, 5, 9)]


def test_keys_are_no_weights():
    graph = nx.MultiGraph([("s", "t", {"weight": 3}), ("s", "t", {"weight": 4})])
    assert flow(graph.edges) == flow(graph.edges(keys=True)) == flow(graph.edges()) == 2
    assert flow(graph.edges(data="weight")) == flow(graph.edges(keys=True, data=True)) == 7
    assert flow(graph.edges(keys=True, data="weight")) == 7
    assert flow(list(graph.edges(keys=True, data=True))) == 7
    with pytest.warns(InputWarning, match="keys of a NetworkX multigraph"):
        flow(list(graph.edges))


def test_an_index_is_an_end_only_if_it_says_so():
    frame = pd.DataFrame({"from": ["s", "a"], "to": ["a", "t"], "lanes": [2, 3], "km": [7, 9]})
    bare, lanes = [("s", "a", 1), ("a", "t", 1)], [("s", "a", 2), ("a", "t", 3)]
    ends, indexed = frame[["from", "to"]], frame.set_index(["from", "to"])
    for graph in (
        ends.to_records(),
        ends.itertuples(),
        ends.set_index("from"),
        ends.to_dict("records"),
    ):
        assert rows(as_edges(graph)) == bare
    with pytest.warns(InputWarning, match="lanes, km"):
        assert rows(as_edges(indexed)) == bare
    assert rows(as_edges(indexed, weight="lanes")) == rows(as_edges(indexed["lanes"])) == lanes
    assert rows(as_edges(indexed.rename_axis(["von", "nach"]), weight="lanes")) == lanes
    assert rows(as_edges(pd.concat({"x": frame.iloc[:, :3]}))) == lanes
    edge = namedtuple("Edge", "capacity u v")
    assert rows(as_edges([edge(2, "s", "a"), edge(3, "a", "t")])) == lanes


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (np.ma.masked_equal([[0, 1, 5], [1, 2, 999], [0, 2, 4], [2, 3, 20]], 999), "masked"),
        (np.ma.array(np.zeros(2, [("u", int), ("v", int)]), mask=[(0, 0), (0, 1)]), "'v' has no"),
        (pd.DataFrame({"u": ["s", None], "v": ["a", "t"]}), "'u' has no value in row 1"),
        (pd.DataFrame({"u": ["s", ""], "v": ["a", "t"]}), "no value in row 1"),
        (pl.DataFrame({"u": [1.0, math.nan], "v": [1, 2]}), "no value in row 1"),
        ((pl.Series(["s", None]), pl.Series(["a", "t"])), r"u\[1\] is None"),
        (pd.DataFrame({"u": [0], "v": [1], "capacity": ["many"]}), "row 0.*'many' is not a number"),
        (pd.DataFrame({"u": [0], "v": [1], "capacity": ["1e999"]}), "range of a float"),
        (pd.DataFrame({"u": [0], "v": [1], "x": ["2024-01-05"]}), "looks like times"),
    ],
)
def test_cells_without_a_value(graph, message):
    with pytest.raises(ValueError, match=message):
        as_edges(graph)


def test_numbers_and_dates_held_as_text():
    frame = pd.DataFrame({"u": [0, 1], "v": [1, 2], "capacity": ["500", " 1,250.5 "]})
    assert as_edges(frame).weight.tolist() == [500, 1250.5]
    assert flow(nx.Graph([("s", "t", {"capacity": "500"})])) == flow([("s", "t", "500")]) == 500
    frame["when"] = ["25/01/2024", "02/01/2024"]
    assert as_edges(frame, time="when").u.tolist() == [1, 0]


def test_tuples_that_could_be_rows():
    with pytest.warns(InputWarning, match="could be rows"):
        assert rows(as_edges(((0, 1, 5), (1, 2, 4), (0, 2, 1))))[2] == (5, 4, 1)
    assert len(as_edges(([0, 1, 5], [1, 2, 4], [0, 2, 1]))) == 3
    assert len(as_edges((("s", "a", "b"), ("a", "b", "t")))) == 3
    with pytest.raises(ValueError, match="list of tuples"):
        as_edges((("s", "a", 5), ("a", "t", 4), ("s", "t", 1)))


LABELS = st.sampled_from(["s", "t", "7", "12", "3a", "New York"])
AMOUNTS = st.sampled_from(["1", "2", "40", "0.5", "2.25"])
HEADERS = ["capacity", "weight", "conductance", "capacity,resistance", "X,Capacity (MW)"]


@given(st.lists(st.tuples(LABELS, LABELS, AMOUNTS, AMOUNTS), max_size=6), st.sampled_from(HEADERS))
@settings(max_examples=20)
def test_one_table_gives_one_answer(table, header):
    names = ["from", "to", *header.split(",")]
    table = [row[: len(names)] for row in [("s", "7", "2", "40"), *table, ("7", "t", "1", "2")]]
    lines = [",".join(row) + "\n" for row in [names, *table]]
    pandas = pd.read_csv(io.StringIO("".join(lines)))
    graph = nx.MultiGraph()
    graph.add_edges_from(
        (u, v, dict(zip(names[2:], map(float, rest), strict=True))) for u, v, *rest in table
    )

    capacities = [float(row[-1 if "MW" in header else 2]) for row in table]
    position = {"capacity,resistance": 3, "X,Capacity (MW)": 2}.get(header)
    conductances = [1 / float(row[position]) for row in table] if position else capacities
    simple = nx.Graph()
    for (u, v, *_), c, g in zip(table, capacities, conductances, strict=True):
        old = simple.get_edge_data(u, v, {"c": 0, "g": 0, "c2": 0})
        simple.add_edge(u, v, c=old["c"] + c, g=old["g"] + g, c2=old["c2"] + c * c)
    ends = np.array([(x == "s") - (x == "t") for x in simple])
    ohms, energy = (
        ends @ np.linalg.pinv(nx.laplacian_matrix(simple, weight=x).toarray(), 1e-11) @ ends
        for x in ("g", "c2")
    )

    (piped,) = incflow.io.stream_edges(Pipe(["".join(lines)]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "each row is an edge", InputWarning)
        for form in *each_way("".join(lines)), piped, graph, as_edges(pandas):
            assert flow(form) == nx.maximum_flow_value(simple, "s", "t", capacity="c")
            assert resistance(form) == pytest.approx(ohms)
            value = incflow.pnorm_flow(form, {"s": -1, "t": 1}, p=2).value
            assert float(value) == pytest.approx(energy, 1e-5)
