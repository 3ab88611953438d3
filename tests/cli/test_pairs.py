"""`incflow pairs`, against NetworkX and dense linear algebra."""

import csv
import itertools
import math
import random
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from incflow.cli.digits import fewest_digits


def matrix(text):
    header, *rows = csv.reader(text.splitlines())
    assert header == ["vertex", *(row[0] for row in rows)]
    return header[1:], np.array([row[1:] for row in rows], float)


def random_edges(seed):
    """Vertices 0 to 7, which a path connects, and apart from them 8 and 9."""
    pick = random.Random(seed)
    ends = [*itertools.pairwise(range(8)), *(pick.sample(range(8), 2) for _ in range(12)), (8, 9)]
    edges = [(u, v, pick.randint(1, 9)) for u, v in ends]
    Path("edges.csv").write_text("".join(f"{u},{v},{w}\n" for u, v, w in edges))
    return edges


def summed(edges, kind):
    graph = kind()
    for u, v, weight in edges:
        before = graph.get_edge_data(u, v, {"capacity": 0})["capacity"]
        graph.add_edge(u, v, capacity=before + weight)
    return graph


@pytest.mark.parametrize("options", ["", "--directed"])
def test_every_flow(run, options):
    graph = summed(random_edges(1), nx.DiGraph if options else nx.Graph)
    result = run(f"pairs edges.csv {options}")
    names, cells = matrix(result.out)
    assert names == list("0123456789")
    for s, t in itertools.product(range(10), repeat=2):
        assert cells[s, t] == (math.inf if s == t else nx.maximum_flow_value(graph, s, t))
    assert "." not in result.out
    assert "10 by 10: exact" in result.err


@pytest.mark.parametrize("eps", [1e-9, 0.01])
def test_resistances_lie_between_their_bounds(run, eps):
    graph = summed(random_edges(2), nx.Graph).subgraph(range(8))
    command = f"pairs edges.csv --problem resistance --eps {eps} "
    command += "--vertex 7 --vertex 0 --vertex 3 --vertex 0 --vertex 9"
    result = run(f"{command} --json -o r.csv").json
    assert (result["problem"], result["vertices"]) == ("resistance", [7, 0, 3, 0, 9])
    lower, value, upper = (np.array(result[x], float) for x in ("lower", "value", "upper"))
    assert np.array_equal(matrix(Path("r.csv").read_text())[1], value)
    assert np.array_equal(matrix(run(f"{command} --bound lower").out)[1], lower)
    assert np.array_equal(matrix(run(f"{command} --bound upper").out)[1], upper)
    assert ((lower <= value) & (value <= upper) & (upper <= (1 + eps) * lower)).all()
    assert value[4].tolist() == [math.inf] * 4 + [0]
    for (i, s), (j, t) in itertools.product(enumerate([7, 0, 3, 0]), repeat=2):
        true = nx.resistance_distance(graph, s, t, weight="capacity", invert_weight=False)
        assert lower[i, j] * (1 - 1e-13) <= true <= upper[i, j] * (1 + 1e-13)


@pytest.mark.parametrize(
    ("edges", "options", "cell"),
    [
        ("s,t,0.10\ns,t,0.70\n", "", "0.8"),
        ("s,t,0.10\ns,t,0.70\n", "--bound lower", "0.7999999999999999"),
        (f"s,t,{2**62}\ns,t,1\n", "", str(2**62 + 1)),
        ("s,t,inf\n", "", "inf"),
        ("s,a,0.1\na,t,0.2\n", "--weights resistance", "0.3"),
    ],
)
def test_how_a_cell_is_printed(run, edges, options, cell):
    result = run(f"pairs - --vertex s --vertex t {options}", pipe=edges)
    assert result.out.splitlines()[1].split(",")[2] == cell


@given(st.floats(1e-300, 1e300), st.floats(1e-14, 2))
def test_no_shorter_number_lies_between_the_bounds(lower, gap):
    upper = lower * (1 + gap)
    (chosen,) = fewest_digits(np.array([lower]), np.array([upper])).tolist()
    assert lower <= chosen <= upper
    shortest = Decimal(repr(chosen)).normalize().as_tuple()
    step = Decimal(10) ** (shortest.exponent + 1)
    assert math.ceil(Decimal(lower) / step) * step > Decimal(upper)


def test_labels_stay_text_and_the_heat_map_shows_them(run):
    edges = 'from,to,capacity\n=A1,"a,b",2\n"a,b",Zürich,3\n'
    assert run("pairs edges.csv --output m.csv --plot m.svg", edges=edges).out == ""
    text = Path("m.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeffvertex,'=A1,\"a,b\",Zürich\n'=A1,inf,2,2\n")
    assert all(word in Path("m.svg").read_text("utf-8") for word in ("Zürich", "maximum flow"))


def test_too_many_vertices_are_refused_and_the_old_file_stays(run):
    Path("m.csv").write_text("old")
    path = "".join(f"{i} {i + 1}\n" for i in range(10_000))
    message = run("pairs edges.csv -o m.csv", edges=path, status=2).err.splitlines()[-1]
    assert all(part in message for part in ("10,000", "--vertices"))
    assert Path("m.csv").read_text() == "old"


def test_the_list_may_be_piped_in(run):
    command = "pairs payments.csv --columns 1,2,3 --vertices - --vertex-column who --json"
    assert run(command, pipe="who\nzoe\nalice\n").json["value"] == [["inf", 1220], [1220, "inf"]]


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("maxflow", "--until until"),
        ("maxflow", "--window 9 --directed"),
        ("maxflow", "--time time --window 12 --until until --arcs min"),
        ("resistance", "--time time --window 12 --arcs sum --weights resistance"),
        ("resistance", "--time time --until until --arcs max"),
    ],
)
def test_edges_leave_as_for_one_pair(run, problem, options):
    pick, lines = random.Random(5), ["source,target,weight,time,until", "gone,0,1,0,1"]
    for time in range(1, 40):
        u, v = pick.sample(range(3), 2)
        until = pick.choice(["", time, 39, time + 20])
        lines.append(f"{u},{v},{pick.randint(1, 99) / 10},{time},{until}")
    command = f"pairs edges.csv --problem {problem} --vertices 0,1,gone {options} --json"
    result = run(command, edges="\n".join(lines)).json
    for column, sink in (1, "1"), (2, "gone"):
        one = run(f"{problem} edges.csv --source 0 --sink {sink} {options} --json").json
        assert float(result["value"][0][column]) == pytest.approx(float(one["value"]), rel=3e-9)
    assert 0 < result["present"] < result["edges"] == 40


def test_dates_leave_too_and_an_unused_column_is_named(run):
    edges = "from,to,capacity,day,expires\na,b,1,2024-01-01,2024-02-01\na,b,2,2024-02-01,\n"
    result = run("pairs edges.csv --time day", edges=edges)
    assert "a,inf,3" in result.out
    assert "none leaves without --until expires" in result.err
    assert "a,inf,2" in run("pairs edges.csv --time day --until expires").out


def test_what_is_assumed_of_the_weights_is_said(run):
    result = run("pairs edges.csv", edges="from,to,resistance\na,b,2\n")
    assert "warning: the matrix holds maximum flows" in result.err
    assert "warning" not in run("pairs edges.csv --problem maxflow").err
    assert "--problem resistance" in run("pairs edges.csv", edges="a,b,2\n").err
    assert "--weights resistance" in run("pairs edges.csv --problem resistance").err


def test_a_file_is_what_its_name_says_or_draws_a_warning(run):
    run("pairs edges.csv -o m.svg", edges="a,b,2\n")
    assert "<svg" in Path("m.svg").read_text()
    assert "writes m.xlsx as plain CSV" in run("pairs edges.csv -o m.xlsx").err
