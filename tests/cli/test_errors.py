import dataclasses
from pathlib import Path

import pytest

import incflow
from incflow.cli import commands
from tests.cli.conftest import PAYMENTS

FILE = "payments.csv --columns 1,2,3"


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("", "COMMAND"),
        ("maxflow nothing.csv --source a --sink b", "nothing.csv"),
        ("maxflow . --source a --sink b", "directory"),
        (f"maxflow {FILE} --sink zoe", "--source is required"),
        (f"maxflow {FILE} --source alise --sink zoe", "'alice'"),
        (f"maxflow {FILE} --source zoe --sink zoe", "the same vertex"),
        ("maxflow payments.csv --source alice --sink zoe --columns payer,payed", "payed"),
        (f"maxflow {PAYMENTS} --eps 1", "below 1"),
        (f"maxflow {PAYMENTS} --eps -0.1", "below 0"),
        (f"maxflow {PAYMENTS} --eps nan", "not a number"),
        (f"maxflow {PAYMENTS} --threshold much", "not a number"),
        (f"maxflow {PAYMENTS} --method fast", "invalid choice"),
        (f"resistance {PAYMENTS} --eps 0", "positive"),
        (f"pnorm {PAYMENTS} --p 3 --source cafe", "not a group"),
        (f"resistance {PAYMENTS} --source zoe", "share the vertex, 'zoe'"),
        (f"maxflow {PAYMENTS} --vertex-capacity -1", "below 0"),
        (f"maxflow {PAYMENTS} --vertex-capacity nan", "not a number"),
        (f"maxflow {PAYMENTS} --vertex-capacity 1,5", "neither a number nor a file"),
        (f"maxflow {PAYMENTS} --vertex-capacity 1 --method mwu", "--method auto"),
        (f"maxflow {PAYMENTS} --vertex-capacity unbalanced.csv", "line 1: the capacity -1 is neg"),
        (f"maxflow {PAYMENTS} --vertex-capacity unbalanced.csv --cut unbalanced.csv", "overwrite"),
        ("maxflow - --source a --sink b --vertex-capacity -", "both be standard input"),
        (f"maxflow {PAYMENTS} --vertex-flow map.asc", "no raster"),
        (f"maxflow {PAYMENTS} --neighbours 4", "--neighbours"),
        (f"maxflow {PAYMENTS} --weights resistance", "--weights"),
        (f"resistance {PAYMENTS} --regions unbalanced.csv", "cells of a raster"),
        (f"pairs {FILE} --vertex alise", "'alice'"),
        (f"pairs {FILE} --vertices alice", "no such file"),
        (f"pairs {FILE} --vertices alice zoe", "takes one value"),
        (f"pairs {FILE} --source alice", "with --vertex"),
        (f"pairs {FILE} --vertices unbalanced.csv --vertex zoe", "either --vertices or --vertex"),
        (f"pairs {FILE} --vertices unbalanced.csv -o unbalanced.csv", "overwrite --vertices"),
        (f"pairs {FILE} --vertex-column 1", "needs --vertices"),
        (f"pairs {FILE} --problem resistance --directed", "--arcs sum"),
        (f"pairs {FILE} --problem resistance --eps 0", "positive"),
        (f"pairs {FILE} --eps 1", "below 1"),
        (f"pairs {FILE} --json --bound lower", "both bounds"),
        (f"pairs {FILE} --plot p.csv", "must end in"),
        (f"maxflow {PAYMENTS} --window 30", "add a unit"),
        (f"maxflow {PAYMENTS} --window -3d", "positive"),
        (f"maxflow {PAYMENTS} --window 1month", "30d"),
        (f"maxflow {FILE} --source alice --sink zoe --window 3d", "--time"),
        (f"maxflow {PAYMENTS} --until closed", "closed"),
        (f"maxflow {PAYMENTS} --directed --arcs max", "--arcs"),
        (f"maxflow {PAYMENTS} --directed --method mwu", "--method auto"),
        (f"resistance {PAYMENTS} --window 9d --method newton", "--method auto"),
        (f"resistance {PAYMENTS} --directed", "--arcs sum"),
        (f"pnorm {PAYMENTS} --p inf", "incflow maxflow"),
        (f"pnorm {PAYMENTS}", "--p"),
        (f"pnorm {PAYMENTS} --p 1", "below 2"),
        (f"pnorm {PAYMENTS} --p 1e30", "1e+30"),
        (f"pnorm {PAYMENTS} --p 3 --amount inf", "finite"),
        (f"pnorm {PAYMENTS} --p 3 --demand d.csv", "either --demand"),
        (f"pnorm {PAYMENTS} --p 3 --tol 1", "needs --threshold"),
        (f"pnorm {PAYMENTS} --p 3 --rtol 0", "<= energy <="),
        (f"pnorm {PAYMENTS} --p 3 --eps 0", "positive"),
        (f"pnorm {FILE} --p 3 --demand unbalanced.csv", "sum to zero"),
        (f"pnorm {FILE} --p 3 --demand unbalanced.csv --flow unbalanced.csv", "overwrite --demand"),
        ("maxflow - --source a --sink b", "no edges"),
        ("verify nothing", "nothing: No such file"),
    ],
)
def test_bad_input_has_status_2_and_names_the_cause(run, command, reason):
    Path("unbalanced.csv").write_text("alice,-1\nzoe,2\n")
    result = run(command, status=2)
    assert reason in result.err.splitlines()[-1]
    assert result.out == ""


def test_a_pipe_that_never_names_a_terminal(run):
    result = run("maxflow - --source alice --sink zoey", pipe="alice,zoe,1\n", status=2)
    assert "'zoe'" in result.err.splitlines()[-1]


def test_a_bad_row_in_a_pipe_is_named_by_its_line(run):
    result = run("maxflow - --source s --sink t", pipe="s,t,1\ns,t,2\ns,t,-3\n", status=2)
    assert "line 3" in result.err


def test_false_damaged_and_foreign_certificates_have_status_1(run):
    run(f"maxflow {PAYMENTS} --certificate proof")
    dataclasses.replace(incflow.Certificate.load("proof"), upper=1219).save("false")
    Path("short").write_bytes(Path("proof").read_bytes()[:-1])
    reasons = {"false": "1219 is not proved", "short": "damaged", "payments.csv": "not an incflow"}
    for name, reason in reasons.items():
        result = run(f"verify {name}", status=1)
        assert reason in result.err
        assert result.out == ""


def test_a_fault_is_not_mistaken_for_a_rejection(run, monkeypatch):
    monkeypatch.setattr(commands, "check", lambda options: {}["key"])
    assert "internal error: KeyError" in run("verify proof", status=3).err


def test_running_out_of_memory_is_explained(run, monkeypatch):
    monkeypatch.setattr(commands, "read_edges", lambda *path, **options: bytes(2**62))
    assert "error: out of memory" in run(f"maxflow {PAYMENTS}", status=2).err


@pytest.mark.parametrize("file", ["edges.csv", "-"])
@pytest.mark.parametrize("command", ["maxflow", "resistance"])
def test_a_warning_is_one_plain_line(run, command, file):
    rows = "s,Ulm,3\nULM,t,4\n"
    result = run(f"{command} {file} --source s --sink t", edges=rows, pipe=rows)
    (line,) = (line for line in result.err.splitlines() if "ULM" in line)
    assert line.startswith("incflow: warning: ")
    assert ".py" not in result.err


@pytest.mark.parametrize("command", ["maxflow", "resistance", "pnorm", "pairs", "verify"])
def test_every_option_is_in_the_manual(run, command):
    words = run(f"{command} --help").out.split()
    manual = (Path(__file__).parents[2] / "docs" / "cli.md").read_text()
    options = {word.rstrip(",:)") for word in words if word.startswith("--")}
    assert "--json" in options
    assert [option for option in options if f"`{option}" not in manual] == []


def test_abbreviations_outlive_newer_options(run):
    command = "resistance edges.csv --so s --si t --n --a sum --we=resistance --p p.svg --json"
    assert run(command, edges="s t 4\nt s 4\n").json["value"] == pytest.approx(2)
    assert Path("p.svg").exists()
