"""Text that looks like something else: rows like comments, and other formats like edge lists."""

import numpy as np
import pytest

from incflow import InputWarning
from tests.io.reading import Pipe, flow, read, rows, streamed
from tests.io.test_formats import BANNER, DIMACS


@pytest.mark.parametrize(
    "text",
    [
        "name,from,to,capacity\n#1 line,s,a,3\nline 2,a,t,4\nline 3,s,t,5\n",
        "name,from,to,capacity,note\nline 2,a,t,4,x\nline 3,s,t,5,\n%1,s,a,3,\n",
        "from,to,capacity\ns,t,5\n#1,s,3\n#1,t,4\n",
    ],
)
def test_a_row_is_not_taken_for_a_comment(text):
    for reader in read, lambda x: streamed(Pipe(x.splitlines(True))):
        with pytest.raises(ValueError, match="--comments none"):
            reader(text)
    assert flow(read(text, comments="none")) == 8


def test_a_row_that_is_commented_out():
    with pytest.warns(InputWarning, match="line 2 is skipped.*--comments"):
        assert flow(read("name,from,to,capacity\n# 1 line,s,t,3\nline 2,s,t,4\n")) == 4
    assert flow(read("from,to,capacity\n# s,t,3\n#s,t,3\ns,t,4\n")) == 4


@pytest.mark.parametrize("header", [None, True])
@pytest.mark.parametrize("top", ["#,from,to", "#;Von;Nach", "#\tfrom\tto", "#id,source,target"])
def test_a_header_that_starts_like_a_comment(top, header):
    mark = next(x for x in ",;\t" if x in top)
    text = f"{top}\n1{mark}s{mark}a\n2{mark}a{mark}t\n"
    assert rows(read(text, header=header)) == [("s", "a", 1), ("a", "t", 1)]


@pytest.mark.parametrize("label", ["Gate 1,\nNorth, East", "Gate 1, A\nNorth, East", "a\nb,c"])
def test_a_quoted_label_with_a_line_break(label):
    text = f's,"{label}",3\n"{label}",t,4\n'
    expected = [("s", label, 3), (label, "t", 4)]
    assert rows(read(text)) == streamed(Pipe(text.splitlines(True))) == expected


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("north: 2\nsouth: 0\neast: 2\nwest: 0\nrows: 1\ncols: 2\n1 2\n", "GRASS"),
        (
            "function mpc = case2\n%CASE2\nmpc.version = '2';\nmpc.branch = [\n1 2 3;\n];",
            "MATPOWER",
        ),
        ("% case\nmpc.baseMVA = 100;\n1 2 3\n", "MATPOWER"),
        ("; a net\n\n[JUNCTIONS]\n;ID Elev\n1 2\n[PIPES]\n1 2 3\n", "EPANET"),
        ("?SNDlib native format; type: network; version: 1.0\nNODES (\n", "SNDlib"),
        ("# network\nLINKS (\n L1 ( a b ) 1 2\n)\n", "SNDlib"),
    ],
)
def test_formats_that_are_never_edge_lists(text, name):
    for options in {}, {"columns": "1,2"}, {"skip": 2}, {"format": "edges"}:
        with pytest.raises(ValueError, match=name):
            read(text, **options)
    with pytest.raises(ValueError, match=name):
        streamed(Pipe(text.splitlines(True)))


def test_the_size_of_a_matrix_is_no_edge():
    rest = " coordinate real symmetric\n2 2 1\n2 1 3\n"
    for banner in "%%MatrixMarkt matrix", "%% Matrix Market matrix", "%%MatrixMarket matirx":
        with pytest.raises(ValueError, match="Matrix Market"):
            read(banner + rest)
    for options in {"skip": 1}, {"format": "edges"}:
        with pytest.raises(ValueError, match="--skip 2"):
            read(BANNER + rest, **options)
    assert rows(read(BANNER + rest, skip=2)) == [(2, 1, 3)]


def test_options_leave_a_format_its_rules():
    text = "% bip unweighted\n1 1\n2 1\n"
    for options in {"labels": "text"}, {"skip": 1}, {"format": "edges"}:
        assert rows(read(text, **options)) == [("L1", "R1", 1), ("L2", "R1", 1)]
    assert rows(read(text, columns="2,1"))[1] == ("R1", "L2", 1)
    assert flow(read(DIMACS, labels="text"), "1", "4") == 0


def test_a_code_page():
    edges = read("from;to;capacity\nK\xf6ln;Z\xfcrich;4\n".encode("cp1252"))
    assert (rows(edges), "cp1252" in edges.description) == ([("K\xf6ln", "Z\xfcrich", 4)], True)
    mixed = [b"s,K\xf6ln\n", "K\xf6ln,t\n".encode()]
    for reader in lambda: read(b"".join(mixed)), lambda: streamed(Pipe(mixed)):
        with pytest.raises(ValueError, match=r"line 2.*merge.*--encoding"):
            reader()
    with pytest.raises(ValueError, match="not UTF-8"):
        read(mixed[0], encoding="utf-8")
    with pytest.raises(ValueError, match="nor cp1252"):
        read(b"s,K\xc3\xb6ln S\xfcd\n")


@pytest.mark.parametrize(
    "times",
    [
        ("1 days 01:02:00", "0 days 00:01:30"),
        ("25:02:00", "00:01:30"),
        ('"1 day, 1:02:00"', "0:01:30"),
        ("P1DT1H2M0S", "PT90S"),
        ("1d 1h 2m", "1m 30s"),
    ],
)
def test_elapsed_times(times):
    edges = read("a,b,{}\nb,c,{}\n".format(*times), time=3)
    assert (edges.time - np.datetime64(0, "s")).astype("m8[s]").astype(int).tolist() == [90, 90120]


def test_a_year_of_two_digits():
    text = "a,b,21-12-30\nb,c,22-01-15\nc,d,22-02-01\n"
    with pytest.warns(InputWarning, match="--date-format '%y-%m-%d'"):
        assert read(text, time=3).u.tolist() == ["c", "b", "a"]
    assert read(text, time=3, date_format="%y-%m-%d").u.tolist() == ["a", "b", "c"]
    assert len(read(text + "d,e,22-02-98\n", time=3)) == 4


@pytest.mark.parametrize("gaps", [("", "7"), ("7", ""), ("", "")])
def test_an_empty_cell_of_a_tntp_file(gaps):
    top = "<NUMBER OF LINKS> 2\n~\tinit_node\tterm_node\tcapacity\tfree_flow_time\tspeed\t;\n"
    text = top + "\t1\t2\t5\t{}\t9\t;\n\t2\t1\t5\t{}\t9\t;\n".format(*gaps)
    assert (rows(read(text)), rows(read(text, weight="speed"))) == ([(1, 2, 5)], [(1, 2, 9)])
    with pytest.raises(ValueError, match="is missing"):
        read(text, weight="free_flow_time")


def test_a_hermitian_matrix():
    text = BANNER + "coordinate complex hermitian\n2 2 1\n2 1 3 4\n"
    assert rows(read(text, columns="1,2,3")) == [(2, 1, 3)]
    with pytest.raises(ValueError, match="opposite weights"):
        read(text, columns="1,2,4")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u,v,weight,a,b\n1,2,3,4,5\n1,2\n", "has 2 fields, not 5 as on line 1"),
        ("u,v,w\n1,2,3\n1,2,3,4,,\n", "has 6 fields, not 3 as on line 1"),
        ("u,v,w,,\n" + "1,2,3,,\n" * 200 + "1,2,3,4,\n", "fills 4 fields, not 3"),
        ("u,v,w\n1,2,3\n1,\n", "has 2 fields, not 3"),
    ],
)
def test_counts_of_fields_are_true(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
