"""Regions as terminals, capacities at vertices, and the flow through each."""

from pathlib import Path

import networkx as nx
import pytest

from tests.cli.conftest import strict_json
from tests.cli.test_outputs import rows

ENDS = "--source s --sink t"
# Two ways from s to t, which the edge from a to b joins.
DIAMOND = "s,a,5\na,t,5\ns,b,0.5\nb,t,4\na,b,9\n"


def last(result):
    return strict_json(result.out.splitlines()[-1])


@pytest.mark.parametrize("file", ["edges.csv", "-"])
@pytest.mark.parametrize(
    ("window", "expected"), [("", 1 / 8 + 1 / 6), ("--window 5", 1 / 3 + 1 / 6)]
)
def test_a_region_is_at_one_potential(run, file, window, expected):
    edges = "r,m,5\nr,s,7\ns,m,1\nm,r,2\nm,t,4\nm,z,2\n"
    options = f"--source r --source s --sink t --sink z --eps 1e-9 {window} --json"
    outputs = "--trace t.csv --certificate proof --potentials p.csv"
    result = last(run(f"resistance {file} {options} {outputs}", edges=edges, pipe=edges))
    assert result["value"] == pytest.approx(expected)
    assert float(rows("t.csv")[4]["upper"]) == pytest.approx(1 / 8 + 1 / 4)
    potential = {row["vertex"]: float(row["potential"]) for row in rows("p.csv")}
    assert (potential["r"], potential["t"]) == (potential["s"], potential["z"])
    assert potential["r"] - potential["t"] == pytest.approx(expected)
    assert "from 2 vertices to 2 vertices" in run("verify proof").out
    assert run("verify proof --json").json["upper"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("command", "columns", "through"),
    [
        ("maxflow", [], [4, 3, 1, 4]),
        ("resistance", ["potential"], [1, 3 / 4, 1 / 4, 1]),
        ("pnorm --p 2", ["potential"], [1, 9 / 10, 1 / 10, 1]),
        ("pnorm --p 2 --trace t.csv", ["potential"], [1, 9 / 10, 1 / 10, 1]),
    ],
)
def test_the_flow_through_each_vertex(run, command, columns, through):
    run(f"{command} edges.csv {ENDS} --vertex-flow v.csv", edges="s,a,3\nt,a,3\ns,=b,1\n=b,t,1\n")
    table = {row["vertex"]: row for row in rows("v.csv")}
    assert list(table["s"]) == ["vertex", "flow", *columns]
    flows = [float(table[x]["flow"]) for x in ("s", "a", "'=b", "t")]
    assert flows == pytest.approx(through, rel=2e-3)


def test_vertices_that_have_left_have_no_row(run):
    run(f"maxflow - {ENDS} --window 2 --vertex-table v.csv", pipe="s,a,1\ns,b,2\nb,t,2\n")
    assert Path("v.csv").read_text() == "vertex,flow\ns,2\nt,2\nb,2\n"


@pytest.mark.parametrize("file", ["edges.csv", "-"])
@pytest.mark.parametrize("options", ["", "--directed", "--window 9"])
def test_the_limiting_vertices_are_named_everywhere(run, file, options):
    Path("limits.csv").write_text("vertex;capacity\na;0,3\nb;inf\n")
    command = (
        f"maxflow {file} {ENDS} --vertex-capacity limits.csv --eps 0 --threshold 0.8 {options}"
    )
    outputs = "--json --cut c.csv --flow f.csv --vertex-flow v.csv --certificate proof"
    result = last(run(f"{command} {outputs}", edges=DIAMOND, pipe=DIAMOND))
    assert (result["upper"], result["cut_vertices"], result["reached_at"]) == (0.8, ["a"], 3)
    assert (result["edges"], result["vertices"]) == (5, 4)
    assert Path("c.csv").read_text() == "edge,u,v,capacity,vertex\n2,s,b,0.5,\n,,,0.3,a\n"
    assert [float(row["flow"]) for row in rows("f.csv")][::2][:2] == pytest.approx([0.3, 0.5])
    assert {row["vertex"]: row["capacity"] for row in rows("v.csv")}["a"] == "0.3"
    assert "cut vertices  'a'\n" in run(command, pipe=DIAMOND).out
    verdict = run("verify proof").out
    assert "with vertex capacities" in verdict
    assert ("directed" in verdict) == (options == "--directed")
    assert "value        0.8\n" in verdict


def test_capacity_1_counts_disjoint_paths(run):
    graph = nx.gnm_random_graph(40, 500, seed=3)
    graph.remove_edges_from([(0, 1)])
    edges = "".join(f"{u} {v} 5\n" for u, v in graph.edges)
    command = "maxflow edges.csv --source 0 --sink 1 --vertex-capacity 1"
    result = run(f"{command} --json", edges=edges).json
    assert result["value"] == len(result["cut_vertices"]) == nx.node_connectivity(graph, 0, 1)
    assert f" and {result['value'] - 10} more\n" in run(command).out
    graph.remove_nodes_from(result["cut_vertices"])
    assert not nx.has_path(graph, 0, 1)


def test_a_capacity_for_no_vertex(run):
    Path("limits.csv").write_text("b 1\naa 1\n")
    options = f"{ENDS} --vertex-capacity limits.csv"
    assert "line 2" in run(f"maxflow edges.csv {options}", edges=DIAMOND, status=2).err
    assert "warning: a vertex of --vertex-capacity is 'aa'" in (
        run(f"maxflow - {options}", pipe=DIAMOND).err
    )
