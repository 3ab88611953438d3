"""ESRI ASCII rasters in their many spellings, their regions, and maps written and drawn."""

import gzip
import io
import math

import numpy as np
import pytest

import incflow
from incflow import InputWarning, Raster
from incflow._plot import FIGURE, draw_map, draw_matrix
from incflow.io import find_label, read_regions, stream_edges, write_raster
from tests.io.reading import Pipe, in_pieces, read

NAN = math.nan
PLACE = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\n"
HEADER = PLACE + "NODATA_value -9999\n"
BODY = "1.5 -9999 3\n4 5 6\n"
TEXT = HEADER + BODY
CELLS = [[1.5, NAN, 3], [4, 5, 6]]


def raster_of(text, **options):
    return read(text, **{"weights": "resistance"} | options).raster


def with_code(code, cell):
    return f"{PLACE}NODATA_value {code}\n" + BODY.replace("-9999", cell)


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.upper().replace(" ", "\t"),
        TEXT.replace("\n", " \r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode()),
        TEXT.replace("\n", "\n\n  "),
        TEXT.rstrip(),
        "# a remark\n" + TEXT,
        "".join(reversed(HEADER.splitlines(True))) + BODY,
        TEXT.replace("corner 10", "center 11").replace("corner 20", "center 2.1e1"),
        TEXT.replace("cellsize 2", "dx 2\ndy 2.0"),
        TEXT.replace("cellsize 2", "cellsize 2 2").replace("ncols 3", "ncols = 3.0"),
        PLACE + BODY,
        HEADER + "1.5 -9999\n3\n4 5\n6\n",
        HEADER + "1.5 -9999 3 4\n5 6\n",
        HEADER + "1.500 -9999.000 3 4 5 6\n",
        HEADER + BODY.replace(".", ","),
        TEXT.replace("size 2", "size 2,0").replace("1.5", "1,500"),
        HEADER + BODY.replace(" ", ","),
        HEADER + BODY.replace(" ", ", "),
        HEADER.replace(" ", ";").replace("\n", ";\n") + "1,5;-9999;3\n4;5;6\n;;\n",
        HEADER.replace(" ", ",") + '"1,5",-9999,3\n4,5,6\n',
        with_code("nan", "-nan"),
        with_code("-9999", "NA"),
        with_code("0", "0"),
        with_code("x", "x"),
        with_code("-inf", "-inf"),
        with_code("-1.#QNAN", "-1.#IND00"),
        with_code("-3.4e+38", "-3.3999999521443642e+38"),
        with_code("-3.40282e+038", "-340282346638528859811704183484516925440"),
        with_code("3.4028235e38", "3.402823e+38"),
        with_code("-1.797693134862316e+308", "-1.797693134862316e+308"),
        with_code("-1.797693134862316e+308", "-1.79769e+308"),
    ],
    ids=range(33),
)
def test_spellings(text):
    (streamed,) = stream_edges(in_pieces(text, 16), weights="resistance")
    for raster in raster_of(text), streamed.raster:
        np.testing.assert_array_equal(raster.values, CELLS)
        assert raster.extent == (10, 16, 20, 24)


def test_titles_above_the_header():
    text = "The valley\n\nIn spring\n" + TEXT
    (streamed,) = stream_edges(Pipe(text.splitlines(True)), weights="resistance", skip=3)
    for raster in raster_of(text), streamed.raster:
        np.testing.assert_array_equal(raster.values, CELLS)


def test_the_cells_are_never_guessed_in_silence():
    text = "ncols 2\nnrows 1\n4 4\n"
    for problem, guess, conductance in (None, "resistances", 0.25), ("maxflow", "capacities", 4):
        with pytest.warns(InputWarning, match=f"taken as {guess}.*--weights"):
            assert read(text, problem=problem).weight.tolist() == [conductance]
    assert read(text, problem="maxflow", weights="resistance").weight.tolist() == [0.25]
    edges = read(TEXT, weights="conductance", neighbours=4, average="resistance")
    assert edges.description == (
        "4 edges: ESRI ASCII raster of 2 by 3 conductances (1 left out), 4 neighbours, "
        "mean of resistances"
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEADER + "1 2 3\n", {}, "declares 6 cells.*only 3"),
        (HEADER, {}, "only 0"),
        (TEXT + "7 8 9\n", {}, "line 9: the header declares only 6"),
        (HEADER + "1 2\n4 5 6\n", {}, "line 7: the row has 2 cells, but ncols is 3"),
        (TEXT.replace("nrows 2", "nrows 3") + "1 2\n3\n4\n", {}, "line 11"),
        (HEADER.replace("nrows 2", "nrows 3") + "1 2 3\n4 5\n6 7 8 9\n", {}, "line 8: the row"),
        (TEXT.replace("5 6", "five 6"), {}, "line 8: the cell 'five' is not a number"),
        (TEXT.replace("5 6", "-1 6"), {}, "line 8: the cell -1 is negative.*is -9999"),
        (TEXT.replace("5 6", "1e999 6"), {}, "line 8.*beyond the range"),
        (TEXT.replace("1.5", "1,500"), {}, "line 7.*--decimal"),
        (TEXT.replace("ncols 3\n", ""), {}, "ncols"),
        (TEXT.replace("ncols 3", "ncols 2.5"), {}, "line 1.*whole number"),
        (TEXT.replace("nrows 2", "nrows 0"), {}, "line 2.*no cells"),
        (TEXT.replace("size 2", "size -2"), {}, "line 5.*positive"),
        (TEXT.replace("cellsize", "xllcenter"), {}, "line 5.*xllcorner already"),
        (TEXT.replace("cellsize", "cellsise"), {}, "line 5.*no key"),
        ("ncols 30000\nnrows 30000\n1\n", {}, "claims 900000000 cells"),
        ("ncols 20000\nnrows 30000\n1\n", {}, "only 1 follow|the row has 1"),
        (TEXT, {"columns": "1,2"}, "ESRI"),
        (TEXT, {"skip": 2}, "ESRI"),
        (TEXT, {"format": "edges"}, "ESRI"),
        (TEXT, {"time": 1}, "--time does not apply"),
        (TEXT, {"neighbours": 6}, "--neighbours is 6"),
        ("a b 1\n", {"format": "asc"}, "ncols"),
        ("a b 1\n", {"neighbours": 4}, "only to a raster"),
        ("a b 1\n", {"problem": "maxflow"}, "--weights applies only"),
    ],
    ids=range(26),
)
def test_faults(text, options, message):
    with pytest.raises(ValueError, match=message):
        raster_of(text, **options)


def test_doubtful_headers():
    with pytest.warns(InputWarning, match="swapped"):
        raster_of(HEADER + "1 2\n3 4\n5 6\n")
    with pytest.warns(InputWarning, match="2 wide and 3 high"):
        raster_of(TEXT.replace("cellsize 2", "dx 2\ndy 3"))


def test_an_edge_list_on_a_pipe_does_not_wait_for_a_raster():
    pipe = Pipe(["a b 1\n", "ncols 2 1\n"])
    assert (len(next(stream_edges(pipe))), pipe.taken) == (1, 1)


def test_cells_by_name():
    edges = read(TEXT, weights="resistance")
    for text in "1,2", "(1, 2)", "1 2", "x=15,y=21", "Y = 20; X = 16", "x=14,5,y=21,5":
        assert find_label(edges, text, option="--sink") == (1, 2)
    for text, message in [
        ("0,1", "left out"),
        ("2,0", "outside the raster"),
        ("x=9,y=21", "x runs from 10 to 16"),
        ("15.0,21.0", "x=EAST"),
        ("x=11,x=21", "ROW,COLUMN"),
    ]:
        with pytest.raises(ValueError, match=f"--sink.*{message}"):
            find_label(edges, text, option="--sink")


def test_regions_from_a_raster_or_from_points():
    raster = raster_of(TEXT)
    for text in (
        HEADER + "4 4 -9999\n0 2.0 4\n",
        "4 11 23\n4 15 21\n2 13 21\n",
        "site;id;x;y;note\nA;4;11,0;23;old\nB;4;15;21;\nC;2;13;21;\n",
        "lat,id,lon\n23,4,11\n21,4,15\n21,2,13\n",
    ):
        assert read_regions(io.StringIO(text), raster) == {2: {(1, 1)}, 4: {(0, 0), (1, 2)}}
    for text, message in [
        (HEADER.replace("nrows 2", "nrows 1") + "1 2 3\n", "1 by 3 cells"),
        (HEADER.replace("10", "12") + "1 0 0\n0 0 2\n", "same ground"),
        (TEXT, "line 7.*whole"),
        (HEADER + "0 0 0\n0 0 0\n", "no region"),
        ("1 11 23\n2 11.5 23\n", "line 2.*share the cell"),
        ("1 11 23\n2 1 2\n", "line 2.*outside the map"),
        ("0 11 23\n", "line 1.*positive"),
        ("id,row,col\n1,0,0\n", "map coordinates"),
        ("1 2\n", "2 fields"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_regions(io.StringIO(text), raster)


def test_a_map_is_written_with_the_same_header(tmp_path):
    path = tmp_path / "map.asc"
    raster = raster_of(with_code("0", "0").replace("xllcorner", "XLLCENTER"))
    write_raster(path, np.array([[False, True, True], [True, False, True]]), raster)
    expected = TEXT.replace("xllcorner", "xllcenter").replace(BODY, "0 -9999 1\n1 0 1\n")
    assert path.read_text().split() == expected.split()

    path, values = tmp_path / "map.asc.gz", np.array([[1 / 3, 1e-300, NAN]])
    write_raster(path, values, Raster([[1, 1, 1]]))
    assert gzip.decompress(path.read_bytes()).startswith(b"ncols")
    back = incflow.read_edges(path, weights="conductance").raster
    np.testing.assert_array_equal(back.values, values)
    with pytest.raises(ValueError, match="must agree"):
        write_raster(path, values, raster)


@pytest.fixture
def figure():
    from matplotlib.figure import Figure

    return Figure(**FIGURE)


def test_a_map_keeps_narrow_passages_and_marks_its_terminals(figure):
    values = np.zeros((100, 1500))
    values[:, 1001], values[0, 0], values[99, 1498:] = 1, NAN, 50
    marks = {"source": {(0, 0)}, "sink": {(99, 1499), (99, 1498)}}
    draw_map(figure, values, "current", extent=(0, 1500, 0, 100), marks=marks)
    ax = figure.axes[0]
    assert ax.images[0].get_array()[0].max() == ax.images[0].norm.vmax == 1
    assert ax.lines[0].get_xydata().tolist() == [pytest.approx([0.5, 99.5])]
    assert np.argwhere(~ax.images[2].get_array().mask).tolist() == [[99, 699]]


@pytest.mark.parametrize("others", [0, 1e-9, math.inf])
def test_a_matrix_shows_infinite_pairs(figure, others):
    values = np.array([[0, others, math.inf], [others, 0, others and 2], [math.inf, 2, 0]])
    draw_matrix(figure, values, ["$a_$", "b" * 99, "c"], "effective resistance")
    ax = figure.axes[0]
    assert [text.get_text() for text in ax.texts].count("∞") == np.isinf(values).sum()
    assert [len(label.get_text()) for label in ax.get_yticklabels()] == [6, 24, 1]
    figure.savefig(io.BytesIO(), dpi=20)
