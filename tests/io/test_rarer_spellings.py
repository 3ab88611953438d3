"""Less common spellings of what the other tests cover, each with its right value."""

import io
import json

import igraph
import networkx as nx
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from incflow import InputWarning, as_edges
from incflow.io import find_label, read_demand, stream_edges
from incflow.io.lines import Lines
from incflow.io.rows import RowReader
from tests.io.reading import Pipe, each_way, flow, read, resistance, rows, streamed
from tests.io.test_documents import GRAPHML, written


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize("name", ["X (p.u.)", "resistor", "Rohm", "Xpu", "R1", "r_dc", "X_L"])
def test_names_of_a_resistance(name):
    for graph in each_way(f"from,to,{name}\ns,a,10\na,t,30\n"):
        assert resistance(graph) == pytest.approx(40)


def test_a_resistance_stays_one():
    edges = read("# n1 n2 R\ns a 10\na t 30\n")
    view = nx.Graph([("s", "t", {"resistance": 40})]).edges(data="resistance")
    for graph in edges, pd.DataFrame(edges.table()), view:
        assert resistance(graph) == pytest.approx(40)
    table = frame("u,v,resistance\ns,t,40\n")
    columns = table.u, table.v, table.resistance
    with pytest.warns(InputWarning, match="weights='resistance'"):
        assert resistance(columns) == pytest.approx(1 / 40)
    assert resistance(columns, weights="resistance") == pytest.approx(40)


def test_a_rival_column_is_named():
    with pytest.warns(InputWarning, match="also capacity_mw"):
        assert flow(read("from,to,weight,capacity_mw\ns,t,1,40\n")) == 1
    with pytest.warns(InputWarning, match="also Capacity"):
        flow(nx.Graph([("s", "a", {"capacity": 4}), ("a", "t", {"Capacity": 2})]))
    assert resistance(read("from,to,capacity,x1,y1\ns,t,4,1,2\n")) == pytest.approx(1 / 4)


@pytest.mark.parametrize("name", ["capacity_ba", "return_capacity", "capacity_rev_mw"])
def test_names_of_the_way_back(name):
    text = f"from,to,capacity,{name}\nt,s,50,80\n"
    with pytest.warns(InputWarning, match=name):
        assert flow(read(text)) == 50
    assert flow(read(text, directed=True)) == flow(frame(text), directed=True) == 80


@pytest.mark.parametrize(
    ("name", "one", "both"),
    [("direction", "->", "<->"), ("mode", "directed", "undirected"), ("reversible", 0, 1)],
)
def test_words_for_a_direction(name, one, both):
    text = f"from,to,{name},weight\ns,t,{one},3\nt,s,{one},4\nt,s,{both},10\n"
    with pytest.warns(InputWarning, match=name):
        assert flow(read(text)) == 17
    assert flow(read(text, directed=True)) == flow(frame(text), directed=True) == 13


def test_directions_in_other_words():
    with pytest.warns(InputWarning, match="'direction'"):
        read("from,to,weight,direction\ns,t,3,north\n")
    assert flow(read("from,to,weight,direction\ns,t,3,north\n", directed=True)) == 3
    assert flow(read("from,to,weight,directed\ns,t,3,no\nt,s,4,no\n", directed=True)) == 7
    assert flow(read("from,to,duplex\ns,t,1\ns,t,100\n")) == 101
    with pytest.raises(ValueError, match="first end to the second"):
        read("from,to,weight,direction\nt,s,3,backward\n", directed=True)


def test_keys_in_a_frame():
    graph = nx.MultiGraph([("s", "t"), ("s", "t")])
    assert flow(nx.to_pandas_edgelist(graph, edge_key="edge_key")) == 2
    for table in pd.DataFrame(list(graph.edges)), nx.to_pandas_edgelist(graph, edge_key="k"):
        with pytest.warns(InputWarning, match="keys of a NetworkX multigraph"):
            assert flow(table) == 1


def test_an_index_in_any_table():
    table = frame("here,there,mw\ns,a,20\na,t,30\n")
    numbered = table[["here", "there"]].set_axis(pd.Index([7, 9], name="line"))
    for indexed, value in [
        (table.set_index(["here", "there"]), 20),
        (table.set_index("here"), 20),
        (numbered, 1),
    ]:
        stored = read(written(indexed.to_parquet))
        assert [flow(x) for x in (indexed, pa.Table.from_pandas(indexed), stored)] == [value] * 3
    sides = pd.DataFrame({"p": [1, 2], "q": [7, 8], "w": [5, 6]})
    assert rows(as_edges(pd.concat([sides[:1], sides[1:]], keys=[0, 1]))) == [(1, 7, 5), (2, 8, 6)]


def test_what_pandas_makes_of_a_file():
    assert flow(frame("from,to,\ns,t,\n")) == 1
    assert flow(frame("u,v,w\n1,2.5,4\n"), "1", "2.5") == 4
    with pytest.warns(InputWarning, match="look like an edge"):
        assert flow(frame("s,t,4\ns,t,5\n")) == 5
    with pytest.warns(InputWarning, match="only in padding"):
        assert flow(frame("u,v,w\ns,a ,5\na,t,4\ns,t,1\n")) == 1
    with pytest.raises(ValueError, match="index_col=0"):
        as_edges(frame(",p,q,r\np,0,3,0\nq,3,0,4\nr,0,4,0\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,capacity\ns,# a,3\n# a,t,4\n", "--comments none"),
        ("name,from,to,capacity,note\n#1,s,a,3\nl2,a,t,4,x\n", "--comments none"),
        ("p,q,(5)\ns,t,3\n", "not a number"),
        ("p,q,#REF!\ns,t,3\n", "not a number"),
        ("1 2\n2 {}\n3 {}\n2 0\n", "adjacency list"),
        ("1 s\n2 t\n#\n1 2\n", "Trivial Graph Format"),
        ("north: 2\nsouth: 0\n1 2\n3 4\n", "raster"),
        ("[EMITTERS]\n1 2\n", "EPANET"),
        ("nodedef>name VARCHAR,label VARCHAR\n1,a\n", "GDF"),
        ("DL N=2\nDATA:\n0 1\n1 0\n", "UCINET"),
        ("% x\n%%MatrixMarkt matrix coordinate real general\n2 2 1\n1 2 3\n", "Matrix Market"),
        ("*Vertices 2\n*Arcz\n1 2 3\n*Edges\n1 2 1\n", "no section"),
    ],
)
def test_stops(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "#No,Source,Target\n1,s,t\n",
        "#,a,b\n1,s,t\n",
        "#,from,to\n# a remark\n1,s,t\n",
        "# the matrix coordinate list of it\ns t\n",
        "s t {'name': 'a|b'}\n",
    ],
)
def test_one_edge(text):
    assert rows(read(text)) == [("s", "t", 1)]


def test_lines_in_a_label_that_hold_no_weight():
    assert rows(read('s,"A,B\nC,D",3\n')) == [("s", "A,B\nC,D", 3)]


@pytest.mark.parametrize("text", ["s,(5)\nt,5\n", "s,abc\nt,5\n", "s,\nt,5\n", "s,-5\n#x,5\n"])
def test_no_row_of_a_demand_is_passed_over(text):
    edges = read("s t\nt #x\n")
    with pytest.raises(ValueError, match="would be passed over"):
        read_demand(io.StringIO(text), edges)
    assert read_demand(io.StringIO('t,demand\ns,-5\n"#x",5\n'), edges) == {"s": -5, "#x": 5}


def test_a_pipe_has_no_last_line():
    lines = Lines(iter([b"1 2\n", b"#c\n3 4\n5\n"]), None, live=True)
    lines.number = 2**32 - 1
    reader = RowReader(lines, [(0, 0)], (2, 2), comments="#", keep=bool)
    batches = reader.batches()
    assert [next(batches)[0].lines.tolist() for _ in range(2)] == [[2**32 - 1], [2**32 + 1]]
    assert reader.comments == [(2**32, b"#c")]
    with pytest.raises(ValueError, match=f"line {2**32 + 2}"):
        next(batches)


def test_a_caption_names_a_terminal(tmp_path):
    graph = igraph.Graph.TupleList([("s", "t", 3)], weights=True)
    graph.write_graphml(str(tmp_path / "graph"))
    data = (tmp_path / "graph").read_bytes()
    edges = read(data)
    assert (flow(edges), flow(edges, "n0", "t"), find_label(edges, "t", option="")) == (3, 3, "n1")
    gexf = (
        '<gexf><graph><nodes><node id="0" label="{}"/><node id="1" label="t"/></nodes><edges>'
        '<edge source="0" target="1" weight="1.500"/><edge source="0" target="1" weight="2"/>'
        "</edges></graph></gexf>"
    )
    assert flow(read(gexf.format("s"))) == flow(next(stream_edges(Pipe([gexf.format("s")])))) == 3.5
    with pytest.raises(ValueError, match="not a vertex"):  # labels and identifiers would mix
        flow(read(gexf.format("1")), 0, "t")


def test_attributes_in_documents():
    text = GRAPHML.format(
        '<key id="c" for="edge" attr.name="capacity"><default>4</default></key>'
        '<graph><edge source="s" target="t"><data key="c"/></edge></graph>'
    )
    assert flow(read(text)) == 4
    text = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 1 target 0 directed 1 ] ]"
    with pytest.warns(InputWarning, match="undirected"):
        assert flow(read(text, directed=None), 0, 1) == 1
    table = pa.table({"from": [b"s"], "to": [b"t"]})
    assert rows(read(written(pq.write_table, table))) == [("s", "t", 1)]


EDGE = {"source": "s", "target": "t"}


@pytest.mark.parametrize(
    "data",
    [
        nx.cytoscape_data(nx.Graph([("s", "t", {"capacity": 4})], name="net")),
        {"graph": {"nodes": {"s": {}, "t": {}}, "edges": [EDGE | {"metadata": {"weight": 4}}]}},
        {"nodes": [], "links": [], "edges": [["s", "t", {"capacity": 4}]], "directed": "false"},
        {"jsonrpc": "2.0", "id": 1, "result": {"edges": [EDGE | {"capacity": 4}]}},
        {"count": 1, "page": 1, "results": [EDGE | {"capacity": 4}]},
        EDGE | {"data": {"capacity": 4}},
    ],
)
def test_json_in_wrappers(data):
    text = json.dumps(data) + "\n"
    assert rows(read(text)) == streamed(Pipe([text])) == [("s", "t", 4)]


def test_short_and_negative_spans():
    edges = read("a,b,1s 500ms\nb,c,P-1DT23H59M55S\n", time=3)
    assert edges.time.astype("M8[ms]").astype(int).tolist() == [-5000, 1500]
