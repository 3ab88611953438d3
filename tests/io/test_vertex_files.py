"""Lists of vertices, and tables of their capacities."""

import io
import math
from fractions import Fraction

import pytest

from incflow import read_edges
from incflow.io.vertex_lists import read_vertices
from incflow.io.vertex_tables import read_vertex_capacities

TOWNS = read_edges(io.StringIO("from,to\nNew York,New\nNew,Zürich\nZürich,#1\n007,#1\n"))
NUMBERED = read_edges(io.StringIO("".join(f"{i} {i + 1}\n" for i in range(9))))


def listed(text, edges, **options):
    file = io.BytesIO(text if isinstance(text, bytes) else text.encode())
    return read_vertices(file, edges, **options).entries


@pytest.mark.parametrize(
    "text",
    [
        "7\n0\n3\n",
        "7.000000000000000000e+00\r\n0.000000000000000000e+00\r\n3.0\r\n\r\n",
        "7, 0, 3",
        "7 0 3\n",
        "# focal nodes, by hand\n7\n\n0\n3\n",
        "Export 2024\n\nbus_i\n7\n0\n3\n",
        ",0\n0,7\n1,0\n2,3\n",
        '"","x"\n"1",7\n"2",0\n"3",3\n',
        "sep=;\nrank;node\n1;7\n2;0\n3;3\n",
        "town,number\nUlm,7\nBonn,0\ntown,number\nKiel,3\n",
        "7,Ulm\n0,Bonn\n3,Kiel\n",
        ",,\n,7,\n,0,\n,3,\n",
        "7\n0\n3\n".encode("utf-16"),
    ],
)
def test_a_list_of_numbers(text):
    assert listed(text, NUMBERED) == [7, 0, 3]


@pytest.mark.parametrize(
    "text",
    [
        "New York\nZürich\n#1\n007\n",
        "Name\n New York \nZu\u0308rich\n#1\n'007\n",
        'New York;Zürich;#1;="007"\n'.encode("cp1252"),
        "town,people\nNew York,8\nZürich,1\n#1,0\n007,1\n",
    ],
)
def test_a_list_of_names(text):
    assert listed(text, TOWNS) == ["New York", "Zürich", "#1", "007"]


def test_a_column_by_name_or_position():
    text = "Pairs to watch\nfirst,second\n1,7\n2,0\n"
    assert listed(text, NUMBERED, column="Second") == listed(text, NUMBERED, column="2") == [7, 0]
    assert listed("town\nNew\n", TOWNS, column="town") == ["New"]


@pytest.mark.parametrize(
    ("text", "edges", "reason"),
    [
        ("", TOWNS, "no vertices"),
        ("vertex\n", TOWNS, "no vertices"),
        ("Zurich\nNew\n", TOWNS, "line 1.*Did you mean 'Zürich'.*--vertex-column"),
        ("vertex\nZurich\nNew\n", TOWNS, "line 2.*Did you mean 'Zürich'"),
        ("New Yrok\nZürich\n", TOWNS, "line 1.*'New York'"),
        ("New Yrok\nNew Yrok\n", TOWNS, "line 1.*'New York'"),
        ("77\n1\n", NUMBERED, "line 1.*77"),
        ("NA\n1\n", NUMBERED, "line 1"),
        ("1,2\n3,4\n", NUMBERED, "columns 1 and 2.*--vertex-column"),
        ("77,1\n78,1\n", NUMBERED, "line 1.*77"),
        ("node,weight\n77,1\n78,1\n", NUMBERED, "line 2.*77"),
        ("node,town\n1,Ulm\n,Bonn\n", NUMBERED, "line 3.*empty"),
        ("town,node\nUlm,1\nBonn,2\nTotal,3\n", NUMBERED, "line 4.*total"),
        ("ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n", NUMBERED, "no raster"),
    ],
)
def test_no_vertex_of_a_list_is_passed_over(text, edges, reason):
    with pytest.raises(ValueError, match=reason):
        listed(text, edges)


@pytest.mark.parametrize("edges", [NUMBERED, None])
@pytest.mark.parametrize(
    "text",
    [
        "7 0.1\n3 inf\n",
        "Limits of 2024\nbus;limit\n7.0;0,1\n3;inf\n",
        "capacity,node\n0.10,7\ninf,3\n",
        "vertex,flow,capacity\n7,0,0.1\n3,5,inf\n",
        ",Capacity (MW),bus,note\n0,0.1,7,\n1,inf,3,new\n",
    ],
)
def test_capacities(text, edges):
    assert read_vertex_capacities(io.StringIO(text), edges) == {7: Fraction(1, 10), 3: math.inf}


def test_integer_capacities_stay_integers_beside_no_limit():
    assert repr(read_vertex_capacities(io.StringIO("1 5\n2 inf\n"))) == "{1: 5, 2: inf}"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "no row of a vertex and its capacity"),
        ("7\n3\n", "line 1.*a vertex and its capacity"),
        ("7,much\n3,1\n", "line 1.*not a number"),
        ("7,1\n3,\n", "line 2.*empty"),
        ("7,1\n,2\n", "line 2.*vertex is missing"),
        ("7,1\n7.0,2\n", "line 2.*second time"),
        ("7,1\n77,2\n", "line 2.*not a vertex"),
        ("bus,p,q\n7,1,2\n", "line 1.*name two of them vertex and capacity"),
    ],
)
def test_faulty_capacities(text, reason):
    with pytest.raises(ValueError, match=reason):
        read_vertex_capacities(io.StringIO(text), NUMBERED)
