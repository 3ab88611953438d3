"""What the commands print, against NetworkX, dense linear algebra and closed forms."""

import csv
import math
from fractions import Fraction
from pathlib import Path

import gmpy2
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from incflow.cli.report import printable
from tests.cli.conftest import PAYMENTS, strict_json

ENDS = "edges.csv --source s --sink t"
METHODS = ["auto", "newton", "mwu"]


def payment_graphs():
    """The day and the graph after each channel of the example."""
    graph = nx.empty_graph(["alice", "zoe"])
    for row in csv.DictReader(Path("payments.csv").read_text().splitlines()):
        before = graph.get_edge_data(row["payer"], row["payee"], {"capacity": 0})["capacity"]
        graph.add_edge(row["payer"], row["payee"], capacity=before + int(row["capacity"]))
        yield row["opened"], graph


def test_the_text_report(run):
    result = run(f"maxflow {PAYMENTS} --eps 0 --threshold 500")
    assert result.out.splitlines() == [
        "maximum flow  1220",
        "lower bound   1220",
        "upper bound   1220",
        "edges         24",
        "vertices      11",
        "as of         2024-11-04",
        "threshold     reached at edge 12 ('cafe' - 'garage'), time 2024-05-27",
    ]
    assert "payer" in result.err


@pytest.mark.parametrize("method", [*METHODS, "cut", "auto --trace t.csv"])
def test_maximum_flow_and_its_threshold(run, method):
    flows = [(day, nx.maximum_flow_value(g, "alice", "zoe")) for day, g in payment_graphs()]
    first = next(edge for edge, (_, flow) in enumerate(flows) if flow >= 700)
    result = run(f"maxflow {PAYMENTS} --threshold 700 --method {method} --seed 3 --json").json
    assert 0.9 * result["upper"] <= result["value"] == result["lower"]
    assert result["lower"] <= flows[-1][1] <= result["upper"]
    assert (result["reached_at"], result["reached_time"]) == (first, flows[first][0])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weights", ["conductance", "resistance"])
def test_resistance(run, method, weights):
    rows = "s,a,2\na,t,4\ns,t,8\n"
    exact = Fraction(24, 7) if weights == "resistance" else Fraction(3, 28)
    options = f"--weights {weights} --eps 1e-4 --method {method} --threshold 5 --json"
    result = run(f"resistance {ENDS} {options}", edges=rows).json
    assert result["lower"] <= exact <= result["upper"] == result["value"]
    assert result["upper"] <= result["lower"] * (1 + 1e-4)
    assert result["reached_at"] == (2 if weights == "resistance" else 1)


def test_a_column_called_resistance_holds_resistances(run):
    result = run(f"resistance {ENDS} --eps 1e-9 --json", edges="u,v,resistance\ns,a,2\na,t,4\n")
    assert result.json["value"] == pytest.approx(6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("demand", ["--source s --sink t --amount -6", "--demand demand.csv"])
def test_pnorm(run, method, demand):
    Path("demand.csv").write_text("vertex,demand\ns,6\nt,-6\n")
    command = f"pnorm edges.csv --p 3 {demand} --method {method} --rtol 1e-4 --json"
    result = run(command, edges="s,t,2\ns,t,2\n").json
    assert result["lower"] <= 2 * 1.5**3 <= result["upper"] <= result["lower"] * 1.001
    assert (result["edges"], result["vertices"], result["reached_at"]) == (2, 2, None)


@pytest.mark.parametrize(("threshold", "edge"), [("1e-1500", 2), ("1e-3000", None), ("-1e9", None)])
def test_energies_and_thresholds_beyond_a_float(run, threshold, edge):
    command = f"pnorm {ENDS} --p 4096 --threshold {threshold} --json"
    result = run(command, edges="s,t,1\n" * 3).json
    assert Fraction(result["lower"]) <= Fraction(1, 3**4095) <= Fraction(result["upper"])
    assert result["reached_at"] == edge


@pytest.mark.parametrize(
    ("command", "rows", "value"),
    [
        ("maxflow", "s,t,inf\n", "inf"),
        ("maxflow", f"s,t,{2**53 + 1}\n", 2**53 + 1),
        ("maxflow", f"s,t,{2**62}\n" * 4, 2**64),
        ("maxflow", "s,a,2.5\na,t,0.75\n", 0.75),
        ("maxflow", "s,a,1\nb,t,1\n", 0),
        ("resistance", "s,a,1\nb,t,1\n", "inf"),
        ("pnorm --p 3", "s,a,1\nb,t,1\n", "inf"),
        ("pnorm --p 3 --threshold 1", "s,t,0\n", "inf"),
    ],
)
def test_json_holds_every_value_and_verify_agrees(run, command, rows, value):
    options = "--columns 1,2,3 --json --certificate proof --flow flow.csv"
    result = run(f"{command} {ENDS} {options}", edges=rows).json
    assert list(result) == ["value", "lower", "upper", "edges", "vertices", "reached_at"]
    assert (result["lower"], result["upper"]) == (value, value)
    proved = run("verify proof --json").json
    assert (proved["problem"], proved["lower"], proved["upper"]) == (
        command.split()[0],
        value,
        value,
    )


@given(st.integers(-(2**80), 2**80), st.integers(-1300, 1300), st.booleans())
def test_a_printed_bound_is_never_tighter(mantissa, exponent, as_fraction):
    exact = mantissa * Fraction(2) ** exponent
    number = exact if as_fraction else gmpy2.mpfr(gmpy2.mpq(exact), 100)
    lower, upper = (Fraction(printable(number, up=up)) for up in (False, True))
    assert lower <= exact <= upper
    assert upper - lower <= abs(exact) / 10**15


@pytest.mark.parametrize("options", ["", "--threshold 0.01"])
@pytest.mark.parametrize(
    ("command", "gap"), [("maxflow", 0), ("resistance", 1e-9), ("pnorm --p 4", 1e-6)]
)
def test_a_result_without_a_trace_is_tight_by_default(run, command, gap, options):
    result = run(f"{command} {PAYMENTS} {options} --json").json
    assert result["lower"] == pytest.approx(result["upper"], rel=gap, abs=0)


def test_groups_of_terminals(run):
    command = f"maxflow {ENDS} --source r --sink u --eps 0 --certificate proof --json"
    assert run(command, edges="s,t,1\nr,u,2\nr,s,50\ns,u,4\n").json["value"] == 7
    assert "from 2 vertices to 2 vertices" in run("verify proof").out


def test_a_dimacs_file_names_its_terminals(run):
    text = "p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n"
    assert run("maxflow edges.csv --arcs sum --eps 0 --json", edges=text).json["value"] == 4
    assert run("maxflow edges.csv --arcs sum --eps 0 --json --sink 2").json["value"] == 5
    assert run("maxflow edges.csv --json").json["value"] == 4
    assert run("maxflow edges.csv --json --source 3 --sink 1").json["value"] == 0
    assert strict_json(run("maxflow - --json", pipe=text).out.splitlines()[-1])["value"] == 4


def test_rows_go_in_by_time(run):
    command = f"maxflow {ENDS} --columns 1,2,3 --time 4 --threshold 2 --json"
    result = run(command, edges="s,t,1,30\ns,t,1,10\ns,t,1,20.5\n").json
    assert (result["reached_at"], result["reached_time"], result["time"]) == (1, 20.5, 30)


def test_a_threshold_met_late_in_a_long_trace(run):
    rows = "".join(f"s,t,1,{-day}\n" for day in range(300))
    command = f"maxflow {ENDS} --columns 1,2,3 --time 4 --threshold 250 --trace t.csv --json"
    result = run(command, edges=rows).json
    assert (result["reached_at"], result["reached_time"]) == (249, -50)
    assert len(Path("t.csv").read_text().splitlines()) == 301


def test_verify_says_what_it_proved(run):
    run(f"maxflow {PAYMENTS} --eps 0 --certificate proof")
    assert run("verify proof").out.splitlines()[:3] == [
        "verified     maximum flow from 'alice' to 'zoe'",
        "lower bound  1220",
        "upper bound  1220",
    ]


def test_a_pipe_prints_each_change_once(run):
    command = "maxflow - --source s --sink t --eps 0 --threshold 5"
    rows = "s,a,3\ns,b,1\na,t,2\nx,y,9\ns,t,4\n"
    assert run(command, pipe=rows).out.splitlines()[:4] == [
        "edge 0: [0, 0]",
        "edge 2: [2, 2]",
        "edge 4: [6, 6]  threshold reached",
        "maximum flow  6",
    ]
    lines = map(strict_json, run(command + " --json", pipe=rows).out.splitlines())
    assert [(x["edges"], x["value"], x["reached_at"]) for x in lines] == [
        (1, 0, None),
        (3, 2, None),
        (5, 6, 4),
        (5, 6, 4),
    ]


@pytest.mark.parametrize(
    ("command", "exact"),
    [("resistance", 0.25), ("pnorm --p 2", 0.125), ("pnorm --p 2 --threshold 0.2", 0.125)],
)
def test_the_other_problems_read_pipes(run, command, exact):
    out = run(f"{command} - --source 1 --sink 2 --json", pipe="1 2 2\n2 1 2\n").out
    result = strict_json(out.splitlines()[-1])
    assert result["lower"] <= exact <= result["upper"] < math.inf


def test_an_exact_sum_of_floats_gets_no_advice_on_eps(run):
    result = run("maxflow edges.csv --source s --sink t --json", edges="s,t,0.1\ns,t,0.2\n")
    assert (result.json["lower"], result.json["upper"]) == (0.3, 0.1 + 0.2)
    assert "--eps" not in result.err


@pytest.mark.parametrize("file", ["edges.csv", "-", "edges.csv --trace t.csv", "- --window 5"])
@pytest.mark.parametrize(("threshold", "edge"), [("0.80", 1), ("0.80000000000000000001", None)])
def test_money_adds_up(run, file, threshold, edge):
    rows = "s,t,0.10\ns,t,0.70\n"
    command = f"maxflow {file} --source s --sink t --eps 0 --threshold {threshold}"
    out = run(f"{command} --json --certificate proof", edges=rows, pipe=rows).out
    result = strict_json(out.splitlines()[-1])
    assert result["lower"] <= Fraction("0.8") <= result["upper"]
    assert result["reached_at"] == edge
    assert "maximum flow  0.8\n" in run(command, pipe=rows).out
    assert "value        0.8\n" in run("verify proof").out


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("", 40),
        ("--weights conductance --weight capacity", 2 / 7),
        ("--weight resistance", 40),
        ("--w conductance --weight capacity", 2 / 7),
    ],
)
def test_the_problem_chooses_the_column(run, options, value):
    rows = "from,to,capacity,resistance\ns,a,7,10\na,t,7,30\n"
    result = run(f"resistance {ENDS} {options} --json", edges=rows).json
    assert result["value"] == pytest.approx(value)


def test_unix_times_are_printed_with_their_dates(run):
    command = "maxflow edges.csv --source s --sink t --time 3 --threshold 1"
    out = run(command, edges="s,t,1085641979\ns,t,1098777142\n").out
    assert "time 1085641979 (2004-05-27T07:12:59 UTC)" in out
    assert "1098777142 (2004-10-26T07:52:22 UTC)" in out
    assert run(f"{command} --json").json["reached_time"] == 1085641979


def test_captions_name_the_terminals_of_a_piped_document(run):
    gexf = (
        '<gexf><graph><nodes><node id="0" label="s"/><node id="1" label="t"/></nodes>'
        '<edges><edge source="0" target="1" weight="7"/></edges></graph></gexf>'
    )
    out = run("maxflow - --source s --sink t --json", pipe=gexf).out
    assert strict_json(out.splitlines()[-1])["value"] == 7
