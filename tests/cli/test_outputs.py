import csv
import math
import os
import signal
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from matplotlib.image import imread

from incflow.cli import tables
from tests.cli.conftest import PAYMENTS


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("file", ["payments.csv", "-"])
def test_flow_cut_and_trace_agree_with_the_result(run, file):
    command = f"maxflow {PAYMENTS} --eps 0 --flow f.csv --cut c.csv --trace t.csv"
    run(command.replace("payments.csv", file), pipe=Path("payments.csv").read_text())
    inflow = Counter()
    for row in rows("f.csv"):
        assert abs(int(row["flow"])) <= int(row["capacity"])
        inflow.update({row["u"]: -int(row["flow"]), row["v"]: int(row["flow"])})
    assert {name: x for name, x in inflow.items() if x} == {"alice": -1220, "zoe": 1220}
    assert sum(int(row["capacity"]) for row in rows("c.csv")) == 1220
    assert list(rows("c.csv")[0]) == ["edge", "u", "v", "time", "capacity"]
    trace = rows("t.csv")
    assert [row["time"] for row in trace] == [row["opened"] for row in rows("payments.csv")]
    assert trace[3] == {"edge": "3", "time": "2024-02-05", "lower": "120", "upper": "120"}


@pytest.mark.parametrize("command", ["maxflow", "resistance", "pnorm --p 3 --threshold 1e-7"])
def test_every_problem_draws_a_picture(run, command):
    run(f"{command} {PAYMENTS} --plot p.png --trace t.csv")
    red, _, blue, _ = imread("p.png").transpose(2, 0, 1)
    assert (blue > red + 0.3).sum() > 500
    assert len(rows("t.csv")) == 24


@pytest.mark.parametrize("options", ["", "--threshold 0.01 --rtol 1e-6"])
def test_a_pnorm_trace_keeps_its_gap(run, options):
    command = f"pnorm edges.csv --source s --sink t --p 4 --eps 0.05 {options} --trace t.csv --json"
    result = run(command, edges="a,s,1\n" + "s,t,1\n" * 50).json
    assert result["value"] == pytest.approx(50**-3, rel=1e-6)
    unroutable, *trace = ((float(row["lower"]), float(row["upper"])) for row in rows("t.csv"))
    assert unroutable == (math.inf, math.inf)
    for count, (lower, upper) in enumerate(trace, 1):
        assert lower <= count**-3 <= upper <= 1.05**4 * lower


def test_a_trace_keeps_energies_beyond_a_float(run):
    run("pnorm edges.csv --source s --sink t --p 4096 --trace t.csv", edges="s,t,1\n" * 2)
    lower, upper = (Fraction(rows("t.csv")[1][name]) for name in ("lower", "upper"))
    assert 0 < lower <= Fraction(1, 2**4095) <= upper


def test_the_name_chooses_the_pictures_format(run):
    run(f"maxflow {PAYMENTS} --plot p.SVG")
    assert "<svg" in Path("p.SVG").read_text()


RISKY = ["=1+1", "+A1", "-A1", "@SUM(A1)", "007", "1e5", "3/4", "1-2", "12:30", "MARCH1", "TRUE"]
RISKY += ["1234567890123456789", "50%", "'quoted", "1,5"]
RISKY += ["Jan 1, 2024", "1 January 2024", "Mon, 1st Jan 2024 10:00", "3. Mai", "2024年1月1日"]
RISKY += ["2024-01-31T10:00:00Z", "9 am", "10:30 PM", "1 1/2", "(5)", "5-", "\u22125", "1.5E+3"]
RISKY += ["#N/A", "#DIV/0!", "#NAME?", "#REF!", "¥5", "5 ₹", "R$ 5", "CHF 5", "\uff1d1+1", "WAHR"]
SAFE = ["s", "NAN", "2_220kV", "12", "-3", 'say "a,b"', "a;=1", "two\nlines", "Zürich", "%s"]
SAFE += ["a1", "e5", "p3", "R1", "3a", "gen1", "May", "bus 7", "800000x1x0", "#1 line", "$", "e"]


def test_labels_stay_text_in_a_spreadsheet(run):
    with open("edges.csv", "w", encoding="utf-8", newline="") as stream:
        table = [("u", "v"), *((label, "t") for label in SAFE + RISKY)]
        csv.writer(stream, quoting=csv.QUOTE_ALL).writerows(table)
    run("maxflow edges.csv --source s --sink t --flow f.csv")
    assert [row["u"] for row in rows("f.csv")] == SAFE + [f"'{label}" for label in RISKY]
    assert Path("f.csv").read_bytes().startswith(b"\xef\xbb\xbfedge,")


@pytest.mark.parametrize("options", ["", "--directed"])
def test_our_own_table_reads_back(run, options):
    rows = 'u,v,capacity\n"Jan 1, 2024",#N/A,3\n¥5,#N/A,2.5\n"Jan 1, 2024",¥5,1\n'
    ends = f"--source 'Jan 1, 2024' --sink ¥5 --json {options}"
    first = run(f"maxflow edges.csv {ends} --flow f.csv", edges=rows).json
    assert first["value"] == (1 if options else 3.5)
    assert run(f"maxflow f.csv {ends}").json == first


def test_a_directed_cut_lists_what_leaves_the_sources_side(run):
    table = "u,v,capacity,reverse_capacity\na,s,9,2\ns,a,1,0\na,t,8,0\n"
    ends = "edges.csv --source s --sink t --directed"
    run(f"maxflow {ends} --cut c.csv --flow f.csv --certificate proof", edges=table)
    assert Path("c.csv").read_text() == "edge,u,v,capacity\n0,s,a,2\n1,s,a,1\n"
    assert list(rows("f.csv")[0].values()) == ["0", "a", "s", "9", "2", "-2"]
    assert "from 's' to 't', directed" in run("verify proof").out


def test_an_integer_label_too_long_for_a_spreadsheet_is_text(run):
    run("maxflow edges.csv --source 1 --sink 2 --flow f.csv", edges=f"1 {10**18}\n{10**18} 2\n")
    assert Path("f.csv").read_text() == (
        f"edge,u,v,capacity,flow\n0,1,'{10**18},1,1\n1,'{10**18},2,1,1\n"
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ("--flow payments.csv", "would overwrite the input"),
        ("--trace ./sub/../payments.csv", "would overwrite the input"),
        ("--certificate link", "would overwrite the input"),
        ("--cut twin", "would overwrite the input"),
        ("--flow same --cut same", "would overwrite --flow"),
        ("--flow missing/f.csv", "the folder missing does not exist"),
        ("--flow sub", "is a folder"),
        ("--flow ''", "needs the name of a file"),
        ("--flow " + "x" * 300, "too long"),
        ("--plot p.csv", "must end in one of png"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_paths_are_refused_before_the_input_is_read(run, options, reason):
    Path("sub").mkdir()
    Path("link").symlink_to("payments.csv")
    Path("twin").hardlink_to("payments.csv")
    before = Path("payments.csv").read_bytes(), sorted(os.listdir())
    (message,) = run(f"maxflow {PAYMENTS} {options}", status=2).err.splitlines()
    assert reason in message
    assert (Path("payments.csv").read_bytes(), sorted(os.listdir())) == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_the_old_file(run, monkeypatch, number):
    monkeypatch.setattr(tables, "_values", lambda column: signal.raise_signal(number))
    Path("f.csv").write_text("old")
    assert run(f"maxflow {PAYMENTS} --flow f.csv", status=128 + number).out == ""
    assert Path("f.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["f.csv", "payments.csv"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_with_the_files_name(run):
    assert "/dev/full: No space" in run(f"maxflow {PAYMENTS} --flow /dev/full", status=2).err
