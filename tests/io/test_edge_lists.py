import io
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import incflow
from incflow.io import find_label, read_demand
from tests.io.reading import in_pieces, read, rows, streamed

NAMED = [("a", "b", 5), ("b", "c", 2.5)]
NUMBERED = [(1, 2, 5), (2, 3, 2.5)]


@pytest.mark.parametrize(
    "text",
    [
        "a,b,5\nb,c,2.5",
        "a b 5\r\nb  c\t2.5\r\n",
        "a\tb\t5\rb\tc\t2.5\r",
        "a|b|5\nb|c|2.5\n\x1a",
        "a;b;5\nb;c;2,5\n",
        "a b 5\nb c 2,5\n",
        'a,b,"5"\n"b" , "c","2,5"\n',
        "\ufeffSource, TARGET, Weight\na, b, 5\nb, c, 2.5\n",
        "capacity (MW),To,From\n5,b,a\n2.5,c,b\n",
        "von,nach,Leistung\na,b,5\nb,c,2.5\n",
        "a,b,cap\na,b,5\nb,c,2.5\n",
        "from,to,\na,b,5\nb,c,2.5\n",
        "# edges from to\na b 5\nb c 2.5\n",
        "a,b,weight\na,b,5\nb,c,2.5\n",
        "sep=;\nu;v;w\na;b;5\nb;c;2,5\n",
        "Lines of the grid\n\nu,v,w\na,b,5\nb,c,2.5\n",
        "Lines of the grid,,\n,,\nExported:,2024-01-05,\nx,y,z\n\na,b,5\n,,\nb,c,2.5\n,,\n",
        "Lines, cables, links\nfrom,to,mw\na,b,5\nb,c,2.5\n",
        "Report 2024\nBy: Ann\nDraft\nPage 1\nx;y;z\na;b;5\nb;c;2,5\n",
        "The lines of my grid\na b 5\nb c 2.5\n",
        "My own grid\nfrom to weight\na b 5\nb c 2.5\n",
        ",,,\n,u,v,w\n,a,b,5\n,b,c,2.5\n",
        ",a,b,5\n,b,c,2.5\n",
        "u,v,w,,\na,b,5,,\nb,c,2.5,,\n",
        ",0,1,2\n0,a,b,5\n1,b,c,2.5\n",
        '"x" "y" "z"\n"1" "a" "b" 5\n"2" "b" "c" 2.5\n',
        "Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,5\nb,c,Undirected,1,,2.5\n",
        "u,v,w\na,b,5\n\ufeffu,v,w\nb,c,2.5\n",
        "# a comment, with commas, too\n#a,c,9\na,b,5\n% another\nb,c,2.5\n",
        "#weight,source,target\n5,a,b\n2.5,b,c\n",
        "```csv\n\x1b[32ma\x1b[0m,b,5\nb,c,2.5\n```\n",
        "a b 5 # first\nb c 2.5\n",
        "a b {'weight': 5, 'x': 1}\nb c {'x': 2, 'weight': np.float64(2.5)}\n",
        "a\xa0,b,$5\nb,\xa0c,$2.50\n",
        'u,v,weight,note\na,b,5,"one\n""two"""\nb,c,2.5,\n',
    ],
)
def test_spellings_of_one_table(text):
    assert rows(read(text)) == NAMED


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5\n2 3 2.5\n",
        "1 2\t5\n2 3\t2.5\n",
        "1 2 5,0\n2 3 2,5\n",
        "1.0e+00 2.0e+00 5.0e+00\n2.0e+00 3.0e+00 2.5e+00\n",
        "1,0;2,0;5,0\n2,0;3,0;2,5\n",
        "1,2.0,5\n2,3.0,2.5\n",
        "from,to,2024\n1,2,5\n2,3,2.5\n",
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\tWeight\n1\t2\t5\n2\t3\t2.5\n",
        "% sym posweighted\n% 2 3 3\n1 2 5 1225229529\n2 3\t2.5 1225229530\n",
        "Survey of 2024\nx y z\n1 2 5\n2 3 2.5\n",
    ],
)
def test_spellings_of_numbered_vertices(text):
    edges = read(text)
    assert rows(edges) == NUMBERED
    assert edges.u.dtype == edges.v.dtype == np.int64


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\nc,d\n", [("a", "b"), ("c", "d")]),
        ("a b\n", [("a", "b")]),
        ("u,v\nv,w\n", [("u", "v"), ("v", "w")]),
        ("u,v\na,b\n", [("a", "b")]),
        ("x,y\n1,2\n", [(1, 2)]),
        ("s 1\n1 2\n2 t\n", [("s", "1"), ("1", "2"), ("2", "t")]),
        ("node1,node2\nnode2,node3\n", [("node1", "node2"), ("node2", "node3")]),
        ("id,source,target\n7,1,2\n", [(1, 2)]),
        (
            "New York,Los Angeles\nSan Jose,New York",
            [("New York", "Los Angeles"), ("San Jose", "New York")],
        ),
        ("Doe, J;Roe, K\nRoe, K;Poe, E\n", [("Doe, J", "Roe, K"), ("Roe, K", "Poe, E")]),
        ("0,0 0,1\n0,1 1,1\n", [("0,0", "0,1"), ("0,1", "1,1")]),
        ("NAN,NA\nnull,None\n", [("NAN", "NA"), ("null", "None")]),
        ("007,7\n7,2_220kV\n", [("007", "7"), ("7", "2_220kV")]),
        ("007,7\n+7,1e1\n", [("007", "7"), ("+7", "1e1")]),
        ('="007",7\n', [("007", "7")]),
        ("1.1,1.10\n1.0,1\n", [("1.1", "1.10"), ("1.0", "1")]),
        ("1\t999\n1\t1,000\n", [("1", "999"), ("1", "1,000")]),
        ("\uff11,2\n", [(1, 2)]),
        ("a\xa0b,c\nc,a b\n", [("a b", "c"), ("c", "a b")]),
        ("1e+05,-3\n", [(100000, -3)]),
        (f"{10**18},{2**70}\n", [(10**18, 2**70)]),
        (f"{2**53 + 1}.0,1\n", [(2**53 + 1, 1)]),
        ("caf\xe9,x\ncafe\u0301,y\n", [("caf\xe9", "x"), ("caf\xe9", "y")]),
        ("% bip unweighted\n1 1\n1 2\n", [("L1", "R1"), ("L1", "R2")]),
        ("1 2\n2 1\n", [(1, 2), (2, 1)]),
        ("c d\nd e\n", [("c", "d"), ("d", "e")]),
    ],
)
def test_labels(text, expected):
    assert rows(read(text)) == [(*ends, 1) for ends in expected]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["9007199254740993", "0.5"], [2**53 + 1, 0.5]),
        (["9007199254740993", "inf"], [2**53 + 1, math.inf]),
        ([str(2**70), "1"], [2**70, 1]),
        (["Infinity", "\u221e", "+3", "1.5D+02", "5e-324"], [math.inf, math.inf, 3, 150, 5e-324]),
        (["1,500", "1,234,567"], [1500, 1234567]),
        (["1.500", "1.234,5"], [1500, 1234.5]),
        (["1,500", "0,25"], [1.5, 0.25]),
        (["1.500", "2.125"], [1.5, 2.125]),
        (["1.125", "2"], [1.125, 2]),
        (["1 500", "2\u202f000,5", "3'000"], [1500, 2000.5, 3000]),
        (["2147483647", "1000000007"], [2**31 - 1, 10**9 + 7]),
        (["12,34,567", "1.5"], [1234567, 1.5]),
        (["1000000000", "2000000000", "1073741824"], [10**9, 2 * 10**9, 2**30]),
    ],
)
def test_weights(cells, expected):
    assert read("".join(f"a\tb\t{cell}\n" for cell in cells)).weight.tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no edges"),
        ("u,v,w\n", "only a header"),
        ("a:b\nb:c\n", "line 1.*--delimiter"),
        ("1,2,3\n\n# c\n2,3,-4\n", "line 4: the weight -4 is negative"),
        ("1,2,3\n2,3,\u22124\n", "line 2: the weight -4 is negative"),
        ("1,2,3\n2,3,nan\n", "line 2: the weight 'nan' is not a number"),
        ("a,b,NA\nc,d,1\n", "line 1: the weight 'NA'"),
        ("a,b,5kg\nc,d,1\n", "line 1: the weight '5kg'"),
        ("a,b,oops\nb,c,1\n", "line 1: the weight 'oops'"),
        ("u,v,w\na,b,oops\nc,d,1\n", "line 2: the weight 'oops'"),
        ("1,2,oops\n3,4,1\n", "line 1: the weight 'oops'"),
        ("a,b,\nc,d,1\n", "line 1: column 3 is empty"),
        ("1,2,3\n2,3,10\xb3\n", "line 2.*not a number"),
        ("1,2,3\n2,3,1e999\n", "line 2.*range of a float"),
        ("1,2,3\n2,3,1e-999\n", "line 2.*range of a float"),
        ("1,2,$3\n2,3,\u20ac4\n", "line 2.*another currency"),
        ("1,2,3\n2,3\n", "line 2: '2,3' has 2 fields, not 3"),
        ("1 2\n2 3 4\n3 4\n", "line 2.*3 fields, not 2"),
        ("a b\nc d 4\ne f 5\n", "line 2.*3 fields, not 2"),
        ("3 2\n1 2 7\n2 3 8\n", "--skip 1"),
        ("Edge list\na b 1\nb c 2\n", "is a title, --skip 1"),
        ("a b 5\nb,c,6\nc,d,7\n", "line 1"),
        ("u,v,w\n1,2,0,5\n", "line 2.*4 fields, not 3"),
        ("u,v,w\n1,2,3\nTotal,,3\n", "line 3: an end of the edge is missing"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 2: a quote.*never closed"),
        ('a,b,1\n"b,c,2\nc",d,3\n', "line 2: a quote runs over"),
        ('a,b,1\n"b"x,c,2\n', "line 2: text follows a closing quote"),
        ('u,v,weight,x\na,b,1,"1\n2"\nb,c,-1,\n', "line 4"),
        ("a;b;1.500\n", "line 1.*1.500 is ambiguous.*--decimal"),
        ("a\tb\t750\nb\tc\t1.500\n", "line 2.*1.500 is ambiguous"),
        ('a,b,"1,500"\n', "line 1.*1,500 is ambiguous"),
        ("a;b;1,5\nb;c;2.5\n", "line 2: 2.5 needs a decimal point, but line 1 has 1,5"),
        ("1 2 1082040961\n", "looks like times.*--columns 1,2 --time 3"),
        ("1 2 1082040961123\n", "looks like times"),
        ("1 2 20240131\n", "looks like times"),
        ("1 2 1700000000\n2 3 1700000001\n1 3 1700000002\n", "looks like times"),
        ("1 2 1600000000\n2 3 1600000060\n", "looks like times"),
        ("".join(f"1 2 {year}\n" for year in range(2011, 2018)), "looks like times"),
        ("a,b,2024-01-31\n", "looks like times"),
        ("a,b,31/01/2024 10:00\n", "looks like times"),
        ("src,dst,timeStamp\n1,2,7\n", "--columns src,dst --time timeStamp"),
        ("line,from,to\n7,1,2\n", "cannot tell which columns hold the weight"),
        ("from,to,link_id\n1,2,7\n", "cannot tell which columns hold the weight"),
        ("u,v,t\n1,2,7\n", "--time t"),
        ("1082040961 1 2\n" * 20, "column 1 looks like times.*--columns 2,3 --time 1"),
        ("(1, 2)\n(2, 3)\n", r"line 1: the ends would be '\(1' and '2\)'"),
        ("1 -> 2\n2 -> 3\n", "line 1: the ends would be"),
        ("1,2;\n2,3;\n", "line 1: the ends would be"),
        ("source,sink\nsource,a\n", "line 1.*--header or --no-header"),
        ("1,2,3,4\n", "4 columns.*--columns"),
        ("u,v,x,y\n1,2,3,4\n", "the weight: the columns are u, v, x, y"),
        ("#tag,b,1\nb,c,2\n", "line 1.*comment or an edge.*--comments"),
        ("a,b,1\n#N/A,b,2\n", "line 2.*comment or an edge"),
        ("#a #b\n#b #c\n", "--comments none"),
        ("1.23457E+17,5\n", "line 1.*rounded by a spreadsheet"),
        (b"a,b\nK\x81ln,b\n", "line 2.*--encoding"),
        (b"a,b\n\0\1\2", "line 2.*not text"),
        ("<!DOCTYPE html>\n<p>a b", "web page"),
        ('<?xml version="1.0"?>\n<graphml>', "GraphML"),
        ("graph [\n node [\n", "GML"),
        ("*Vertices 3\n1 2\n", "Pajek"),
        ('{"nodes": [1, 2]}', "JSON"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_header_that_is_a_vertex_far_below():
    text = "x,y,z\n" + "a,b,1\n" * 300 + "x,a,1\n"
    with pytest.raises(ValueError, match=r"line 1.*--header or --no-header"):
        read(text)
    assert len(read(text, header=True)) == 301


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("A,B,Cap,x\n1,2,3,4\n", {"columns": "b, a, CAP"}, [(2, 1, 3)]),
        ("A,B,Cap,x\n1,2,3,4\n", {"columns": [1, 2, 4]}, [(1, 2, 4)]),
        ("Person,Friend\nann,bob\n", {"columns": "person,friend"}, [("ann", "bob", 1)]),
        ("1 2 x\n2 3\n", {"columns": "1,2"}, [(1, 2, 1), (2, 3, 1)]),
        ("1 2 1082040961\n", {"columns": "1,2,3"}, [(1, 2, 1082040961)]),
        ("0,1,2\n4,5,6\n", {"header": True}, [(4, 5, 6)]),
        ("source,target\n", {"header": False}, [("source", "target", 1)]),
        ("3 2\n1 2 7\n", {"skip": 1}, [(1, 2, 7)]),
        ("a:b c\n", {"delimiter": ":"}, [("a", "b c", 1)]),
        ("a;b;1.500\n", {"decimal": "comma"}, [("a", "b", 1500)]),
        ("a;b;1.500\n", {"decimal": "."}, [("a", "b", 1.5)]),
        ("#a #b\n", {"comments": "none"}, [("#a", "#b", 1)]),
        ("// x y\n1 2\n", {"comments": "/"}, [(1, 2, 1)]),
        ("1 1.0\n", {"labels": "text"}, [("1", "1.0", 1)]),
        ("K\xf6ln,b\n".encode("cp1252"), {"encoding": "cp1252"}, [("K\xf6ln", "b", 1)]),
        ("\u8868|b\n".encode("cp932"), {"encoding": "cp932"}, [("\u8868", "b", 1)]),
        (b"u,v,weight,note\n1,2,3,K\xf6ln\n", {}, [(1, 2, 3)]),
        ("1 2 3\n2 1 4\n2 3 1\n", {"arcs": "sum"}, [(1, 2, 7), (2, 3, 1)]),
        ("1 2 3\n2 1 4\n2 3 1\n", {"arcs": "max"}, [(1, 2, 4), (2, 3, 1)]),
        ("1 2 3\n2 1 4\n2 3 1\n", {"arcs": "min"}, [(1, 2, 3)]),
    ],
)
def test_options(text, options, expected):
    assert rows(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "u"}, "two ends"),
        ({"columns": "u,x"}, "no column is called 'x'; the columns are u, v, w"),
        ({"columns": "0,1"}, "from 1 to 3"),
        ({"columns": "u,1"}, "both ends"),
        ({"time": "4"}, "no column 4"),
        ({"arcs": "mean"}, "--arcs is 'mean'"),
        ({"format": "dot"}, "--format is 'dot'"),
        ({"encoding": "rot13"}, "no known encoding"),
        ({"delimiter": "::"}, "--delimiter"),
        ({"skip": -1}, "--skip"),
        ({"date_format": "%Y"}, "needs --time"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        read("u,v,w\n1,2,3\n", **options)


@pytest.mark.parametrize("mark", ["\ufeff", ""])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_encodings(encoding, mark):
    text = f"{mark}from\tto\r\n\u6771\u4eac\tK\xf6ln\r\n"
    assert rows(read(text.encode(encoding))) == [("\u6771\u4eac", "K\xf6ln", 1)]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S UTC",
        "%Y-%m-%d %H:%M:%S+0000",
        "%Y/%m/%d %H:%M",
        "%Y%m%dT%H%M%S",
        "%d.%m.%Y %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y at %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S +0000 %Y",
    ],
)
def test_date_spellings(pattern):
    times = pd.to_datetime(["2024-02-01 00:05", "2023-12-25 12:30", "2024-01-02 19:00"])
    edges = read("".join(f'{i},9,"{t:{pattern}}"\n' for i, t in enumerate(times)), time=3)
    assert edges.u.tolist() == [1, 2, 0]
    assert (edges.time == np.sort(times)).all()


def test_time_order_is_stable_and_heeds_zones():
    assert read("1 2 5\n3 4 -1\n5 6 5\n7 8 2.5\n", time=3).u.tolist() == [3, 7, 1, 5]
    text = "1,2,2024-01-01T00:30Z\n3,4,2024-01-01T01:00+01:00\n5,6,1 Jan 2024 0:00 -0015\n"
    assert read(text, time=3).u.tolist() == [3, 5, 1]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("01/02/2024", "02/01/2024", "line 1.*ambiguous.*--date-format '%d/%m/%Y'"),
        ("13/02/2024", "02/13/2024", "line 2.*another order"),
        ("2024-01-01", "2024-02-30", "line 2.*no known date"),
        ("2024-01-01", "17", "line 2.*number among dates"),
        ("17", "2024-01-01", "line 2.*is a date"),
        ("2024-01-01 10:00", "2024-01-01 10:00Z", "line 2.*time zone"),
        ("2024-01-01 10:00 PST", "2024-01-01", "line 1.*--date-format"),
        ("1", "inf", "line 2.*infinite"),
    ],
)
def test_bad_times(first, second, message):
    with pytest.raises(ValueError, match=message):
        read(f"1,2,{first}\n3,4,{second}\n", time=3)


def test_date_format():
    text = "1,2,01/02/2024\n3,4,02/01/2024\n"
    assert read(text, time=3, date_format="%d/%m/%Y").u.tolist() == [3, 1]
    assert read(text, time=3, date_format="%m/%d/%Y").u.tolist() == [1, 3]


def test_files_that_other_libraries_write(tmp_path):
    graph = nx.karate_club_graph()
    expected, frame = list(graph.edges(data="weight")), nx.to_pandas_edgelist(graph)
    for write in (
        lambda path: nx.write_edgelist(graph, path),
        lambda path: nx.write_weighted_edgelist(graph, path),
        lambda path: np.savetxt(path, expected, header="u v w"),
        lambda path: frame.to_csv(path),
        lambda path: frame.astype(float).to_csv(path, sep=";", decimal=",", encoding="utf-16"),
        lambda path: frame.to_string(path, index=False),
    ):
        write(tmp_path / "graph")
        assert rows(incflow.read_edges(tmp_path / "graph")) == expected


def test_description_and_sources(tmp_path):
    edges = incflow.read_edges(io.StringIO("Title\nu;v;Resistance (ohm)\n1;2;0,5\n2;1;0,5\n"))
    for fact in "2 edges", "semicolon", "1 title row", "decimal commas", "--arcs max":
        assert fact in edges.description
    assert edges.weight_name == "resistance"
    assert incflow.effective_resistance(edges, 1, 2).value == pytest.approx(0.25)
    (tmp_path / "bad.csv").write_text("1,2,-3\n")
    with pytest.raises(ValueError, match=r"bad\.csv, line 1"):
        incflow.read_edges(str(tmp_path / "bad.csv"))


def test_remarks():
    assert "--skip" in read("4 3\n1 2\n2 3\n1 4\n").description
    assert "--time" in read("".join(f"1 2 {i}\n" for i in range(30))).description
    assert "text because of 'n/a'" in read("1,2\nn/a,3\n").description
    assert "see --" not in read("0 1 5\n2 1 4\n").description


def test_find_label():
    assert find_label(read("1.0e+01 2\n"), "10", option="--sink") == 10
    assert find_label(read("10 2\n"), "1.0e+01", option="--sink") == 10
    assert find_label(read("007 7\n"), "7", option="--sink") == "7"
    with pytest.raises(ValueError, match=r"--sink is '007'.*Did you mean 7"):
        find_label(read("7 80\n"), "007", option="--sink")


def test_demand():
    edges = read("a 7\n7 b\n")
    assert read_demand(io.StringIO("vertex;demand\na;-1,5\n7;1,5\n"), edges) == {
        "a": -1.5,
        "7": 1.5,
    }
    assert read_demand(io.StringIO("a -1\n7 1\n")) == {"a": -1, 7: 1}
    for text, message in [
        ("a 1\nx -1\n", "line 2.*'x', which is not a vertex"),
        ("a 1\na -1\n", "line 2.*second time"),
        ("a 1 2\n", "line 1.*a vertex and its demand"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_demand(io.StringIO(text), edges)


@pytest.mark.parametrize(
    "weights",
    [[1_500_000_000], [1_200_000_000, 1_700_000_000], [10**9 + 7, 10**9 + 9], [1950, 2000, 1999]],
)
def test_round_capacities_are_no_times(weights):
    assert read("".join(f"1 2 {x}\n" for x in weights)).weight.tolist() == weights


@pytest.mark.parametrize("top", ["// my graph\n", "// one\n//\n// and two more\nu v w\n"])
def test_slashed_remarks_are_no_header(top):
    assert rows(read(top + "1 2 5\n2 3 2.5\n")) == NUMBERED


@pytest.mark.parametrize("top", ["gene1,gene2", "City 1,City 2", "payer,payee", "node1,node2"])
def test_a_header_above_text_labels_is_no_edge(top):
    assert rows(read(f"{top}\na,b\nb,c\n")) == [("a", "b", 1), ("b", "c", 1)]


@pytest.mark.parametrize("stem", ["node", "gene"])
def test_numbered_labels_are_no_header(stem):
    assert read(f"{stem}1 {stem}2\n{stem}3 {stem}4\n").u.tolist() == [f"{stem}1", f"{stem}3"]


def test_a_pipe_stops_when_its_header_turns_out_to_name_a_vertex():
    with pytest.raises(ValueError, match=r"line 1.*--header or --no-header"):
        streamed(in_pieces("s a\n" + "1 2\n" * 300 + "s 1\n", 2000))


@pytest.mark.parametrize("columns", [None, "1,2"])
def test_the_time_of_day_after_a_spaced_date_counts(columns):
    edges = read("1 2 2020-01-02 09:00:00\n2 3 2020-01-02 08:30\n", columns=columns, time=3)
    assert rows(edges) == [(2, 3, 1), (1, 2, 1)]
    assert edges.time[0] == np.datetime64("2020-01-02T08:30")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1 2 2020-01-02 9:00 PM\n", "line 1.*three columns"),
        ("1 2 2020-01-02 9:00\n1 2 2020-01-02 2020-01-03\n", "line 2.*no time of day"),
    ],
)
def test_other_spaced_times_are_refused(text, reason):
    with pytest.raises(ValueError, match=reason):
        read(text, columns="1,2", time=3)


def test_vertices_may_be_numbered_like_years():
    assert len(read("".join(f"{i} {i + 1} 3\n" for i in range(2001, 2031)))) == 30
