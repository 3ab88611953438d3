"""Public files as they were published, against answers from other solvers."""

import csv
import shlex
from pathlib import Path

import numpy as np
import pytest

FILES = [
    "CollegeMsg.txt.gz",
    "out.munmun_digg_reply",
    "channels_ln.csv",
    "scigrid-lines.csv",
    "SiouxFalls_net.tntp",
    "ChicagoRegional_net.tntp",
    "ak-4102.max",
    "max_flow9.dat",
    "494_bus.mtx",
    "lesmis.graph",
]
PROBLEMS = {"maxflow": ("max_flow", 0), "resistance": ("resistance", 1e-9)}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_answer_is_right_and_proven(run, data, name, problem):
    table = csv.DictReader((data / "answers.tsv").read_text().splitlines(), delimiter="\t")
    (row,) = (row for row in table if row["file"] == name)
    column, eps = PROBLEMS[problem]
    file = shlex.quote(str(data / name))
    result = run(f"{problem} {file} {row['options']} --eps {eps} --json --certificate proof").json
    proved = run("verify proof --json").json
    assert result["lower"] <= proved["lower"] <= proved["upper"] <= result["upper"]
    is_whole = row[column].isdigit()
    expected = int(row[column]) if is_whole else pytest.approx(float(row[column]), rel=2e-9, abs=0)
    assert (result["lower"], result["upper"]) == (expected, expected)


@pytest.mark.parametrize("index", range(7))
def test_along_arcs_and_within_a_window(run, data, index):
    lines = (data / "directed-and-windows.tsv").read_text().splitlines()
    row = list(csv.DictReader(lines, delimiter="\t"))[index]
    file = shlex.quote(str(data / row["file"]))
    result = run(f"maxflow {file} {row['options']} --json --certificate proof").json
    proved = run("verify proof --json").json
    bounds = {bounds[name] for bounds in (result, proved) for name in ("lower", "upper")}
    assert bounds == {int(row["max_flow"])}


@pytest.mark.parametrize(("number", "weights"), [(1, "conductance"), (3, "resistance")])
def test_circuitscapes_own_matrices(run, data, number, weights):
    expected = np.loadtxt(data / f"sgNetworkVerify{number}_resistances.out")
    np.savetxt("focal.txt", expected[0, 1:])  # as floats, like Circuitscape's own lists
    file = shlex.quote(str(data / f"sgNetworkVerify{number}_graph_{weights}s.txt"))
    run(f"pairs {file} --problem resistance --weights {weights} --vertices focal.txt -o r.csv")
    found = np.loadtxt(Path("r.csv").read_text().replace("vertex", "0").split(), delimiter=",")
    assert found == pytest.approx(np.where(expected == -1, np.inf, expected), rel=2e-9, abs=0)
