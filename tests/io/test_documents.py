"""The formats that other programs write: graphs with attributes, JSON, Parquet and workbooks."""

import datetime
import gzip
import io
import json
import math
import sys
import zipfile
from decimal import Decimal

import igraph
import networkx as nx
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from incflow import InputWarning, as_edges
from incflow.io import stream_edges
from tests.io.reading import Pipe, flow, in_pieces, read, resistance, rows, streamed
from tests.io.test_packed import zipped

ROWS = [("s", "K\xf6ln", 5), ("K\xf6ln", "t", 2.5), ("K\xf6ln", "t", 1e-05)]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "capacity"])
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}</graphml>'


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(*arguments, file, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    return written(book.save)


def node_link(graph, file):
    links = [{"source": u, "target": v} | data for u, v, data in graph.edges(data=True)]
    data = {"directed": graph.is_directed(), "nodes": [{"id": x} for x in graph], "links": links}
    file.write(json.dumps(data, indent=1).encode())


@pytest.mark.parametrize(
    "write", [nx.write_graphml, nx.write_gml, nx.write_gexf, nx.write_pajek, node_link]
)
def test_graphs_that_networkx_writes(write):
    graph = nx.MultiGraph([(u, v, {"weight": x}) for u, v, x in ROWS])
    graph.add_node("alone")
    data = written(write, graph)
    for content in data, gzip.compress(data):
        edges = read(content)
        assert (rows(edges), edges.two_way) == (ROWS, True)
        assert flow(edges, "s", "alone") == 0
    assert streamed(in_pieces(data, 7)) == ROWS
    assert rows(read(data, weight=False))[0][2] == 1
    arcs = written(write, nx.DiGraph([(1, 2, {"weight": 3})]))
    with pytest.raises(ValueError, match="directed=True"):
        read(arcs)
    assert (flow(read(arcs, directed=None), 1, 2), flow(read(arcs, directed=None), "2", 1)) == (
        3,
        0,
    )
    assert rows(read(arcs, arcs="sum", labels="text")) == [("1", "2", 3)]


@pytest.mark.parametrize("kind", ["graphml", "gml", "pajek"])
def test_graphs_that_igraph_writes(kind, tmp_path):
    graph = igraph.Graph([(0, 1), (0, 1), (1, 2)], edge_attrs={"weight": [1e-05, 2, 1e20]})
    graph.write(str(tmp_path / "graph"), kind)
    assert read((tmp_path / "graph").read_bytes()).weight.tolist() == [1e-05, 2, 1e20]


def test_graphml_defaults_nesting_and_mixed_directions():
    text = GRAPHML.format(
        '<key id="c" for="edge" attr.name="capacity" attr.type="double"><default>4</default></key>'
        '<key id="r" for="edge" attr.name="resistance"/><key id="y" for="node"/>'
        '<graph edgedefault="directed"><node id="s"><graph edgedefault="undirected">'
        '<edge source="t" target="s"><data key="r">2</data></edge></graph></node>'
        '<edge id="e" source="s" target="t"><data key="c">1</data><data key="r">2</data></edge>'
        '<edge id="e" source="t" target="s"><data key="r">2</data></edge></graph>'
    )
    assert flow(read(text, directed=None)) == 5
    assert resistance(read(text, arcs="max")) == pytest.approx(1)
    latin = '<?xml version="1.0" encoding="ISO-8859-1"?>' + text.replace('"t"', '"\xe9"')
    assert "\xe9" in read(latin.encode("latin-1"), directed=None).u
    assert "\xe9" in read(latin.encode("utf-16"), directed=None).u


def test_gexf_times_and_defaults():
    text = (
        '<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="edge">'
        '<attribute id="0" title="lanes" type="integer"><default>2</default></attribute>'
        '</attributes><edges><edge source="a" target="t" start="5"/>'
        '<edge source="s" target="a" start="1" end="9"/></edges></graph></gexf>'
    )
    edges = read(text, weight="lanes", time="start", until="end")
    assert (rows(edges), edges.until.tolist()) == ([("s", "a", 2), ("a", "t", 2)], [9, math.inf])


def test_pajek_sections():
    text = (
        '% c\n*Vertices 4\n1 "s" 0.1 0.2\n2 "a b"\n4 "t"\n*Arcs\n1 2 3 c Red\n*Edgeslist\n4 2 3\n'
    )
    edges = read(text, directed=None)
    assert rows(edges) == [("s", "a b", 3), ("t", "a b", 1), ("t", "3", 1)]
    assert edges.reverse.tolist() == [0, 1, 1]
    assert rows(read('*Vertices 2\n1 "x"\n2 "x"\n*Matrix\n0 2.5\n2.5 0\n')) == [(1, 2, 2.5)]


@pytest.mark.parametrize(
    "data",
    [
        *(
            FRAME.to_json(orient=x)
            for x in ("records", "columns", "index", "split", "table", "values")
        ),
        FRAME.to_json(orient="records", lines=True),
        json.dumps(FRAME.to_dict("list")),
        json.dumps({"edges": FRAME.astype(str).to_dict("records")}, indent=2),
        "".join(json.dumps(row, indent=2) for row in FRAME.to_dict("records")),
        json.dumps({"elements": {"edges": [{"data": x} for x in FRAME.to_dict("records")]}}),
        written(FRAME.to_parquet),
        written(FRAME.set_index(["source", "target"]).to_parquet, row_group_size=2),
        written(FRAME.iloc[[0, 1, 2]].astype({"source": "category"}).to_parquet, index=True),
        written(FRAME.to_excel),
        workbook(Sheet=[["Lines"], [], ["From", "To", "MW"], *ROWS], Empty=[], Notes=[["Read me"]]),
        "// exported\n" + FRAME.to_json(orient="records"),
    ],
    ids=range(17),
)
def test_one_table_in_each_format(data):
    assert rows(read(data)) == streamed(in_pieces(data, 50)) == ROWS


def test_node_link_spellings():
    graph = nx.grid_2d_graph(1, 2)
    data = {"nodes": [{"id": x} for x in graph], "edges": [{"source": (0, 0), "target": (0, 1)}]}
    assert rows(read(json.dumps(data))) == [((0, 0), (0, 1), 1)]
    data = {
        "nodes": [{"name": "s"}, {"name": "t"}],
        "links": [{"source": 0, "target": 1, "value": 4}],
    }
    with pytest.warns(InputWarning, match="--weight value"):
        assert rows(read(json.dumps(data))) == [("s", "t", 1)]


def test_json_lines_arrive_one_by_one():
    lines = ['{"u": "s", "v": "7", "t": 1}\n', '{"u": 7, "v": "x", "t": 2, "end": 5}\n{"u": 1}\n']
    pipe = Pipe(lines)
    batches = stream_edges(pipe, time="t", until="end")
    assert (rows(next(batches)), pipe.taken) == ([("s", 7, 1)], 1)
    assert next(batches).until.tolist() == [5]
    with pytest.raises(ValueError, match=r"line 3.*'v' has no value"):
        next(batches)


def test_lightning_nodes():
    a, b, c, d = ("02" + x * 64 for x in "abcd")
    channels = [(a, b, 500), (a, b, 700), (b, c, 2000)]
    lnd = {
        "nodes": [{"pub_key": x, "alias": "x", "addresses": []} for x in (a, b, c, d)],
        "edges": [
            {"channel_id": str(i), "last_update": 9 - i, "node1_pub": u, "node2_pub": v}
            | {"capacity": str(x), "node1_policy": None, "node2_policy": {"disabled": True}}
            for i, (u, v, x) in enumerate(channels)
        ],
    }
    edges = read(json.dumps(lnd))
    assert (rows(edges), flow(edges, a, d), flow(edges, c, a, directed=True)) == (channels, 0, 1200)
    assert rows(read(json.dumps(lnd), time="last_update")) == channels[::-1]
    for spell in int, "{}msat".format:
        halves = [
            {"source": u, "destination": v, "short_channel_id": f"1x{i}x0", "direction": side}
            | {"amount_msat": spell(1000 * x), "active": True, "delay": 6}
            for i, (*ends, x) in enumerate(channels)
            for side, (u, v) in enumerate([ends, ends[::-1]])
        ]
        text = json.dumps({"channels": halves[:-1]})
        assert rows(read(text)) == channels
        assert flow(read(text, weight="amount_msat"), a, c) == 1_200_000
        assert [flow(read(text, directed=True), *x) for x in [(a, c), (c, a)]] == [1200, 0]


def test_parquet_and_arrow_columns():
    table = pa.table(
        {
            "from": ["s", "s"],
            "to": ["t", "t"],
            "capacity": [Decimal("0.10"), Decimal("0.70")],
            "opened": [datetime.date(2024, 2, 1), datetime.date(2024, 1, 1)],
            "closed": [None, datetime.date(2024, 3, 1)],
        }
    )
    options = {"time": "opened", "until": "closed"}
    for edges in read(written(pq.write_table, table), **options), as_edges(table, **options):
        assert edges.capacity.tolist() == [Decimal("0.7"), Decimal("0.1")]
        assert edges.until.tolist() == [datetime.date(2024, 3, 1), None]


def test_sheets():
    timed = [["a", "b", "w", "day"], ["s", "007", "2,5", datetime.datetime(2024, 2, 1)]]
    timed.append([7, "t", 1.25, datetime.datetime(2024, 1, 1, 12)])
    data = workbook(Notes=[["By", "Ann"]], Grid=timed)
    with pytest.raises(ValueError, match=r"several sheets \(Notes, Grid\).*--sheet"):
        read(data)
    for sheet in "Grid", "grid", 2, "2":
        edges = read(data, sheet=sheet, time="day", decimal="comma")
        assert rows(edges) == [("7", "t", 1.25), ("s", "007", 2.5)]
        assert "sheet 'Grid'" in edges.description
    with pytest.raises(ValueError, match="the sheets are Notes, Grid"):
        read(data, sheet=0)


def with_entity(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return zipped(members | {"xl/sharedStrings.xml": b'<!DOCTYPE x [<!ENTITY a "b">]><sst/>'})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('<!DOCTYPE graphml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;', "entity 'a'"),
        ('<?xml version="1.0"?><!DOCTYPE gexf [<!ENTITY x SYSTEM "x.txt">]><gexf/>', "entity"),
        (with_entity(workbook(Sheet=[[1, 2]])), "entity"),
        (GRAPHML.format("<graph/><graph/>"), "2 graphs"),
        (GRAPHML.format("<graph><hyperedge/></graph>"), "hyperedges"),
        (GRAPHML.format('<graph><edge source="a"/></graph>'), "lacks an end"),
        (GRAPHML.format("<graph>\n<edge")[:-10], "line 2.*XML"),
        ('<?xml version="1.0"?><osm/>', "root <osm>"),
        ("graph [ edge [ source 1 target 2 ] ]", "not valid GML"),
        ("graph [ " + "a [ " * 5000, "limit"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3.*vertices 1 to 2"),
        ("*Vertices 2\n*Edges\n1 2 heavy\n", "'heavy' is not a number"),
        ("*Vertices 1000000000000\n*Edges\n1 2\n", "the limit is"),
        ("[" * 100_000, "limit"),
        ('[{"u": 1, "v": 2},\n{"u": 1', "line 2.*JSON"),
        ('[{"u": 1, "v": 2, "w": {}}]', "real number"),
        ('[{"u": 1, "v": 2, "w": 1e999}]', "range of a float"),
        ("[[1, 2], [2, 3, 4], [3, 4]]", "row 1 has 3 fields, not 2"),
        ('{"type": "FeatureCollection", "features": []}', "no list of edges"),
        (written(FRAME.to_parquet)[:-9], "Parquet data is damaged"),
    ],
    ids=range(20),
)
def test_refusals(data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


@pytest.mark.parametrize(
    ("module", "data"),
    [
        ("networkx", GRAPHML.format("<graph/>")),
        ("networkx", "graph [ ]"),
        ("pyarrow", written(FRAME.to_parquet)),
        ("openpyxl", workbook(Sheet=ROWS)),
    ],
    ids=range(4),
)
def test_a_missing_library_is_named(module, data, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module}"):
        read(data)
