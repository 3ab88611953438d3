"""`--window` and `--until`, against a naive replay with NetworkX and dense linear algebra."""

import io
import math
import shlex
import sys
import tracemalloc
from fractions import Fraction
from pathlib import Path

import pytest

from incflow._streams import window as windows
from incflow.cli import commands, history, main
from tests.cli.conftest import ROOT, strict_json
from tests.cli.test_outputs import rows as table
from tests.streams import reference

ENDS = "--source s --sink t"
WAYS = {None: "", "directed": "--directed"} | {x: f"--arcs {x}" for x in ("sum", "max", "min")}


class Trickle(io.RawIOBase):
    """A pipe that gives one of `chunks` to each read."""

    def __init__(self, chunks):
        self.chunks = iter(chunks)

    def readable(self):
        return True

    def readinto(self, buffer):
        chunk = next(self.chunks, "").encode()
        buffer[: len(chunk)] = chunk
        return len(chunk)


def follow(monkeypatch, command, chunks):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Trickle(chunks), 2**20)))
    assert main(command.split()) == 0


def spelled(amount):
    return str(amount) if amount.denominator == 1 else str(float(amount))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("problem", "way"),
    [*(("maxflow", way) for way in WAYS), *(("resistance", way) for way in (None, "max", "min"))],
)
def test_files_and_pipes_agree_with_a_naive_replay(run, monkeypatch, capsys, problem, way, seed):
    for module in windows, commands:  # so that trackers take over from each other
        monkeypatch.setattr(module, "PIECE", 5)
    rows = reference.random_rows(seed, 50, Fraction(1, 20) if seed % 2 else 1)
    events = reference.events(rows, problem, 25, way)
    threshold = reference.a_threshold(events, problem)
    lines = ["u,v,weight,start,end\n"] + [
        f"{u},{v},{spelled(weight)},{time},{'' if until == math.inf else until}\n"
        for u, v, weight, time, until in rows
    ]
    options = (
        f"--source 0 --sink 1 --time start --until end --window 25 {WAYS[way]} --json "
        f"--threshold {float(threshold)} --flow f.csv --certificate proof"
    )

    def check(result):
        crossings = result["reached_at"], result["fell_at"], result["fell_time"]
        assert crossings == reference.crossings(events, problem, threshold)
        proved = run("verify proof --json").json
        for bounds in result, proved:
            lower, upper = [float(bounds["lower"])], [float(bounds["upper"])]
            reference.assert_bounds(lower, upper, events[-1:], problem, 0.1)
        name = "capacity" if problem == "maxflow" else "conductance"
        kept = [
            reference.Row(int(row["u"]), int(row["v"]), Fraction(row[name]), 0, 0)
            for row in table("f.csv")
        ]
        assert (result["edges"], result["present"]) == (len(rows), len(kept))
        value = reference.solve(kept, problem, way if way == "directed" else None)
        assert value == pytest.approx(events[-1].value)

    def check_trace():
        lower, upper = ([float(row[x]) for row in table("t.csv")] for x in ("lower", "upper"))
        reference.assert_bounds(lower, upper, events, problem, 0.1)

    check(run(f"{problem} edges.csv {options}", edges="".join(lines)).json)
    check(run(f"{problem} edges.csv {options} --trace t.csv").json)
    check_trace()
    follow(monkeypatch, f"{problem} - {options} --trace t.csv", lines)
    check(strict_json(capsys.readouterr().out.splitlines()[-1]))
    check_trace()


def test_the_report_tells_both_crossings(run):
    rows = "s,t,2,1700000000\ns,t,2,1700000060\nx,y,1,1700009999\n"
    command = f"maxflow edges.csv {ENDS} --time 4 --window 1h --threshold 3"
    result = run(command, edges=rows)
    assert result.out.splitlines()[3:] == [
        "edges         3",
        "present       1",
        "vertices      4",
        "as of         1700009999 (2023-11-15T00:59:59 UTC)",
        "threshold     reached at edge 1 ('s' - 't'), time 1700000060 (2023-11-14T22:14:20 UTC)",
        "fell below    as edge 0 ('s' - 't') left, time 1700003600 (2023-11-14T23:13:20 UTC)",
    ]
    assert "Unix times in seconds" in result.err
    assert run(command.replace("1h", "1d")).out.endswith("fell below    never\n")


def test_a_pipe_tells_the_fall_at_once(run):
    command, rows = f"maxflow - {ENDS} --window 2 --threshold 5 --eps 0", "s t 3\ns t 4\ns t 1\n"
    out = run(command, pipe=rows).out.splitlines()
    assert out[:4] == [
        "edge 0: [3, 3]",
        "edge 1: [7, 7]  threshold reached",
        "edge 0 left: fell below the threshold",
        "edge 2: [5, 5]",
    ]
    assert out[-1] == "fell below    as edge 0 ('s' - 't') left, before edge 2"
    lines = map(strict_json, run(f"{command} --json", pipe=rows).out.splitlines())
    assert [line["fell_at"] for line in lines] == [None, None, 0, 0]


def test_dates_leave_at_their_own_times(run):
    rows = "u,v,resistance,built,closed\ns,t,6,2024-01-01,\ns,t,3,2024-02-01,2024-03-15\n"
    rows += "s,a,1,2024-04-01,\n"
    command = f"resistance edges.csv {ENDS} --time built --until closed --threshold 2.5"
    out = run(command, edges=rows).out
    assert out.endswith("as edge 1 ('s' - 't') left, time 2024-03-15\n")
    assert "rose above" in out
    assert run(f"{command} --json").json["value"] == pytest.approx(6)


@pytest.mark.parametrize("rule", ["max", "min"])
def test_joined_arcs_keep_nothing_of_what_has_left(run, rule):
    rows = "s,t,inf\nt,s,1e12\ns,t,0.1\nt,s,0.1\n"
    result = run(f"maxflow edges.csv {ENDS} --window 2 --arcs {rule} --trace t.csv", edges=rows)
    assert "maximum flow  0.1\n" in result.out
    assert float(table("t.csv")[0]["lower"]) == (math.inf if rule == "max" else 0)


@pytest.mark.parametrize("options", ["", "--arcs max"])
def test_each_row_of_a_pipe_may_have_its_own_kind_of_number(monkeypatch, options):
    amounts = ["3", "0.25", "1e300", "1e20", "inf", "0.001", "7", "2"]
    lines = [f"s,t,{amount}\n" for amount in amounts]
    follow(monkeypatch, f"maxflow - {ENDS} --window 2 --eps 0 --trace t.csv {options}", lines)
    expected = [3, 3.25, 1e300, 1e300, math.inf, math.inf, 7.001, 9]
    assert [float(row["lower"]) for row in table("t.csv")] == pytest.approx(expected, rel=1e-14)


def test_the_cut_and_the_picture_of_a_window(run):
    file = ROOT / "examples" / "leases.csv"
    ends = "--source alice --sink zoe --weight amount --time day --directed"
    command = f"maxflow {shlex.quote(str(file))} {ends} --window 30d --threshold 250 --eps 0 --json"
    result = run(f"{command} --cut c.csv --plot p.svg").json
    assert 0 < result["lower"] <= sum(Fraction(x["capacity"]) for x in table("c.csv"))
    assert sum(Fraction(x["capacity"]) for x in table("c.csv")) <= result["upper"]
    assert f"lost as edge {result['fell_at']} left ({result['fell_time']})" in (
        Path("p.svg").read_text()
    )


def test_the_dates_of_a_trace_share_one_spelling(monkeypatch):
    lines = ["s,t,1,2024-01-01T00:00\n", "s,t,1,2024-01-02T10:30\n"]
    follow(monkeypatch, f"maxflow - {ENDS} --time 4 --window 1d --trace t.csv", lines)
    assert [row["time"] for row in table("t.csv")] == ["2024-01-01T00:00:00", "2024-01-02T10:30:00"]


@pytest.mark.parametrize("options", ["--flow f.csv --trace t.csv --plot p.png", "--arcs max"])
def test_memory_follows_the_window_on_an_endless_pipe(monkeypatch, options):
    monkeypatch.setattr(windows, "PIECE", 256)
    monkeypatch.setattr(history, "MAX_STEPS", 100)
    monkeypatch.setattr("incflow.cli.outputs._write_picture", lambda path, band: None)
    peaks = []

    def feed():
        yield "s,t,1\n"
        tracemalloc.start()
        for first in range(0, 9000, 500):
            yield "".join(f"node{i},node{i + 1},1\n" for i in range(first, first + 500))
            if first % 3000 == 2500:
                peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()

    follow(monkeypatch, f"maxflow - {ENDS} --window 200 {options}", feed())
    assert peaks[-1] < 1.2 * peaks[0]
