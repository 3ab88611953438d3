"""The command as a process of its own: pipes, signals and terminals."""

import contextlib
import os
import pty
import select
import signal
import subprocess
import sys
import termios
from pathlib import Path
from subprocess import PIPE

import pytest

import incflow
from tests.cli.conftest import PAYMENTS, ROOT, strict_json

LIVE = "maxflow - --source s --sink t --eps 0"
PATIENCE = 120


@contextlib.contextmanager
def started(arguments, **streams):
    streams = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE} | streams
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-m", "incflow", *arguments.split()]
    with subprocess.Popen(command, bufsize=0, env=environment, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def answer(process, row):
    process.stdin.write(row)
    assert select.select([process.stdout], [], [], PATIENCE)[0], "no answer while the pipe is open"
    return process.stdout.readline()


def test_a_live_pipe_is_answered_row_by_row_and_ctrl_c_is_quiet():
    with started(f"{LIVE} --flow f.csv") as process:
        assert answer(process, b"s t 2\n") == b"edge 0: [2, 2]\n"
        assert answer(process, b"s a 5\na t 3\n") == b"edge 2: [5, 5]\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        assert len(process.stderr.readlines()) == 1  # how the input is read
    assert os.listdir() == ["payments.csv"]


def test_a_closed_pipe_is_quiet():
    with started(LIVE) as process:
        answer(process, b"s t 2\n")
        process.stdout.close()
        process.stdin.write(b"s t 1\n")
        assert process.wait(PATIENCE) == 141
        assert len(process.stderr.readlines()) == 1


def test_files_are_written_even_if_nobody_reads_the_result():
    with started(f"maxflow {PAYMENTS} --certificate proof") as process:
        process.stdout.close()
        process.stderr.close()
        assert process.wait(PATIENCE) == 141
    with started("verify - --json") as process:
        out, _ = process.communicate(Path("proof").read_bytes(), PATIENCE)
    assert strict_json(out)["lower"] <= 1220 <= strict_json(out)["upper"]


def test_the_result_follows_a_table_in_redirected_output():
    with (
        open("out", "w") as file,
        started(f"maxflow {PAYMENTS} --cut /dev/stdout", stdout=file) as process,
    ):
        assert process.wait(PATIENCE) == 0
    table, result = Path("out").read_text().split("maximum flow")
    assert (table.split()[0], result.split()[0]) == ("edge,u,v,time,capacity", "1220")


def test_redirected_input_is_not_overwritten():
    with (
        open("payments.csv") as file,
        started(f"{LIVE} --flow payments.csv", stdin=file) as process,
    ):
        assert b"would overwrite the input" in process.communicate(timeout=PATIENCE)[1]


@pytest.mark.parametrize(
    ("size", "options", "count"),
    [
        ((24, 80), f"maxflow {PAYMENTS} --trace t.csv", b"| 0/24 ["),
        ((0, 0), f"maxflow {PAYMENTS}", b"| stage 2 of 3 ["),
        ((24, 80), f"maxflow {PAYMENTS.replace('payments.csv', '-')} --window 90d", b" 0 edges ["),
        ((24, 80), "pairs - --columns 1,2,3", b"%|"),
    ],
)
def test_a_terminal_shows_a_progress_bar(size, options, count):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, size)
    shown = b""
    with (
        open("payments.csv") as file,
        started(f"{options} --json", stdin=file, stderr=terminal) as process,
    ):
        os.close(terminal)
        with open(screen, "rb", buffering=0) as stream, contextlib.suppress(OSError):
            while chunk := stream.read(4096):
                shown += chunk
        assert strict_json(process.stdout.readlines()[-1])["edges"] == 24
    assert any(line.startswith(b"solving") and count in line for line in shown.split(b"\r"))


def test_no_bar_without_a_terminal(run):
    assert "\r" not in run(f"maxflow {PAYMENTS}").err + run("pairs payments.csv --columns 1,2").err


def test_a_plain_run_imports_no_heavy_library():
    script = (
        f"import sys; sys.path.insert(0, {str(ROOT)!r}); from incflow.cli import main\n"
        f"main(['maxflow', *{PAYMENTS.split()}]); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "incflow.maxflow" in loaded
    assert not loaded & {"matplotlib", "networkx", "pandas", "polars", "scipy", "tqdm"}


def test_version(run):
    assert run("--version").out == f"incflow {incflow.__version__}\n"
