"""Rasters as FILE, against a circuit that is solved here by dense linear algebra."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from tests.cli.test_outputs import rows
from tests.cli.test_pairs import matrix

HEADER = "ncols 4\nnrows 3\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -9999\n"
CELLS = np.array([[1, 2, 5, 1], [3, -9999, 2, 4], [1, 7, 1, 2]])
NUMBERS = np.array([[1, 0, 0, 7], [1, 0, 0, 7], [0, 2, 0, 0]])
REGIONS = {1: [(0, 0), (1, 0)], 2: [(2, 1)], 7: [(0, 3), (1, 3)]}
LAND = "land.asc --weights resistance"


@pytest.fixture(autouse=True)
def maps(folder):
    for name, cells in ("land.asc", CELLS), ("regions.asc", NUMBERS):
        np.savetxt(name, cells, "%d", header=HEADER.strip(), comments="")


def potentials(source, sink, reach=1.5, mean=lambda a, b: (1 / a + 1 / b) / 2):
    """Of a unit current, with the sink at 0."""
    laplacian, ends = np.zeros((12, 12)), np.zeros(12)
    for (i, a), (j, b) in itertools.permutations(enumerate(np.ndindex(3, 4)), 2):
        distance = np.hypot(*np.subtract(a, b))
        if distance < reach and min(CELLS[a], CELLS[b]) > 0:
            laplacian[i, [i, j]] += np.array([1, -1]) * mean(CELLS[a], CELLS[b]) / distance
    ends[[4 * row + column for row, column in source]] = 1
    free = [i for i, x in enumerate(np.ndindex(3, 4)) if x not in source + sink and CELLS[x] > 0]
    ends[free] = np.linalg.solve(laplacian[np.ix_(free, free)], -laplacian[free] @ ends)
    return ends.reshape(3, 4) / (ends @ laplacian @ ends)


def read_map(path):
    assert Path(path).read_text().split()[:12] == HEADER.split()
    return np.loadtxt(path, skiprows=6)


@pytest.mark.parametrize("file", ["land.asc", "-"])
def test_cells_by_index_and_by_coordinates(run, file):
    options = "--weights resistance --neighbors 4 --average resistance --json"
    command = f"resistance {file} {options} --source 0,0 --sink x=135,y=205"
    expected = potentials([(0, 0)], [(2, 3)], 1.1, lambda a, b: 2 / (a + b))[0, 0]
    result = run(command, pipe=Path("land.asc").read_text()).json
    assert result["value"] == pytest.approx(expected, rel=2e-9)


def test_maps_between_two_regions(run):
    outputs = "--flow i.asc --potentials v.asc --vertex-flow i.csv --plot i.svg --certificate proof"
    command = f"resistance {LAND} --regions regions.asc --source 1 --sink 7 --sink 2,3"
    result = run(f"{command} {outputs} --json").json
    expected = potentials(REGIONS[1], [*REGIONS[7], (2, 3)])
    assert [result["lower"], result["upper"]] == pytest.approx([expected[0, 0]] * 2, rel=2e-9)
    assert read_map("v.asc") == pytest.approx(np.where(CELLS > 0, expected, -9999), abs=1e-4)
    current = read_map("i.asc")
    assert current[0, 1] + current[2, 1] == pytest.approx(1)  # the two ways round the gap
    table = {(int(x["row"]), int(x["column"])): float(x["flow"]) for x in rows("i.csv")}
    assert table == {cell: current[cell] for cell in np.ndindex(3, 4) if cell != (1, 1)}
    assert all(word in Path("i.svg").read_text() for word in ("<image", "current", "source"))
    assert "from 2 vertices to 3 vertices" in run("verify proof").out


def test_the_narrowest_passage(run):
    command = "maxflow land.asc --weights conductance --neighbours 4 --regions regions.asc"
    result = run(f"{command} --source 1 --sink 7 --cut side.asc --flow f.csv --json").json
    assert result["value"] == (1 + 2) / 2 + (3 + 1) / 2
    assert np.argwhere(read_map("side.asc") == 1).tolist() == [[0, 0], [1, 0]]
    assert rows("f.csv")[0]["u"] == "'(0, 0)"


def test_a_demand_on_cells(run):
    Path("demand.csv").write_text('"0,0",-2\n"2,3",2\n')
    run("pnorm land.asc --weights conductance --p 3 --demand demand.csv --flow f.asc --plot f.svg")
    assert read_map("f.asc")[2, 3] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(
    "options", ["--regions regions.asc", "--vertices regions.asc", "--vertices points.txt"]
)
def test_every_pair_of_regions(run, options):
    Path("points.txt").write_text("1 105 225\n7 135 225\n2 115 205\n1 105 215\n7 135 215\n")
    names, cells = matrix(run(f"pairs {LAND} {options}").out)
    assert names == ["1", "2", "7"]
    for (i, source), (j, sink) in itertools.permutations(enumerate(REGIONS.values()), 2):
        assert cells[i, j] == pytest.approx(potentials(source, sink)[source[0]], rel=2e-9)


def test_a_list_of_cells(run):
    result = run(f"pairs {LAND} --vertices - --json", pipe="row,column\n0,0\n2,3\n").json
    assert result["vertices"] == [[0, 0], [2, 3]]
    assert result["value"][0][1] == pytest.approx(potentials([(0, 0)], [(2, 3)])[0, 0], rel=2e-9)


def test_a_cell_in_the_first_column_is_no_region(run):
    result = run(f"pairs {LAND} --regions regions.asc --vertex 2,0 --vertex 2 --json").json
    assert result["vertices"] == [[2, 0], 2]
    assert result["value"][0][1] == pytest.approx(potentials([(2, 0)], REGIONS[2])[2, 0], rel=2e-9)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--sink 0,0", "--source is required: a cell"),
        ("--source 1,1 --sink 0,0", "no data"),
        ("--source 1 --sink 2", "--regions"),
        ("--regions regions.asc --source 1 --sink 3", "the regions are 1, 2, 7"),
        ("--regions regions.asc --source 7 --sink 1,3", "share the vertex, (1, 3)"),
        ("--regions regions.asc --source 1 --sink 2 --flow regions.asc", "overwrite --regions"),
    ],
)
def test_bad_terminals(run, options, reason):
    assert reason in run(f"resistance {LAND} {options}", status=2).err.splitlines()[-1]


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("col,row\n1,0\n3,2\n", [[0, 1], [2, 3]]),
        ("row column flow\n0 1 0.5\n# far\n2 3 0.1\n", [[0, 1], [2, 3]]),
        ("Sites\n# col row\n1.0e+00 0.0e+00\n3.0 2.0\n", [[0, 1], [2, 3]]),
        ("# not x and y but cells\n0 1\n2 3\n", [[0, 1], [2, 3]]),
        ("lat\tlon\n225\t115\n205\t135\n", [[0, 1], [2, 3]]),
        ('"site";"X";"Y"\r\n"Oak wood";115,5;225\r\n#2;135;205\r\n', ["Oak wood", "#2"]),
        ("x,y,row,col,id\n115,225,1,2,5\n135,205,3,4,0\n", [5, 0]),
    ],
)
def test_a_header_says_which_columns_make_a_cell(run, table, names):
    result = run(f"pairs {LAND} --vertices - --json", pipe=table).json
    assert result["vertices"] == names
    assert result["value"][0][1] == pytest.approx(potentials([(0, 1)], [(2, 3)])[0, 1], rel=2e-9)


@pytest.mark.parametrize(
    "table",
    [
        "row,column,capacity\n0,1,0.5\n2,1,0.25\n",
        "col;row;most\n1;0;0,5\n1;2;0,25\n",
        "name x y limit\nA 115.5 225 0.5\nB 115 205 0.25\n",
    ],
)
def test_capacities_of_cells(run, table):
    command = f"maxflow {LAND} --neighbours 4 --source 0,0 --sink 2,3 --json --vertex-capacity -"
    command = command.replace("resistance", "conductance")
    assert run(command, pipe=table).json["value"] == 0.75


def test_no_other_format_passes_for_a_map(run):
    command = f"maxflow {LAND} --source 0,0 --sink 2,3"
    assert "or in .asc for a map" in run(f"{command} --flow f.tif").err
    assert "row,column,capacity" in run(f"{command} --vertex-capacity land.asc", status=2).err
