"""Ctrl-C, threads, fork, exit and lack of memory."""

import pickle
import random
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

import pytest

from incflow._base.stopping import stop_when
from incflow.structures import DynamicSpanner, LinkCutForest, LowStretchForest, MinRatioCycle
from tests.structures.subjects import SUBJECTS, rows

ROOT = Path(__file__).parents[2]
ROWS = rows(random.Random(0), 5000, 10_000)


class AtPoll:
    """A flag whose every reading, which is a poll of the core, runs `action`."""

    def __init__(self, action):
        self.is_set = action


@pytest.fixture
def cycles():
    return MinRatioCycle(5000, [(u, v, length - 3, length) for u, v, length in ROWS], chains=1)


def run_script(script):
    command = [sys.executable, "-W", "ignore", "-c", textwrap.dedent(script)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("kind", [LinkCutForest, LowStretchForest, DynamicSpanner])
def test_building_auditing_and_storing_can_be_stopped(kind):
    def build():
        return kind(20_000) if kind is LinkCutForest else kind(5000, ROWS)

    structure = build()
    stored = pickle.dumps(structure)
    for call in (build, structure.check, lambda: pickle.dumps(structure)):
        with stop_when(AtPoll(lambda: True)), pytest.raises(CancelledError):
            call()
    assert pickle.dumps(structure) == stored


def test_a_stopped_find_keeps_the_flows(cycles):
    cycles.find()
    walk = dict(cycles.walk())
    cycles.push(2)
    for edge in range(0, 10_000, 2):
        cycles.increase_length(edge, 100)
    with stop_when(AtPoll(lambda: True)), pytest.raises(CancelledError):
        cycles.find()
    with pytest.raises(ValueError, match="no cycle"):
        cycles.push(1)
    assert cycles.find().ratio < 0
    assert cycles.flows().tolist() == [2 * walk.get(edge, 0) for edge in range(10_000)]


def test_a_signal_handler_cannot_enter_a_running_call(cycles):
    with stop_when(AtPoll(cycles.add_vertex)), pytest.raises(RuntimeError, match="another call"):
        cycles.find()
    assert cycles.add_vertex() == 5000


def test_another_thread_waits_for_a_running_call(cycles):
    with ThreadPoolExecutor(1) as pool:
        waiting = []

        def start_once():
            if not waiting:
                waiting.append(pool.submit(lambda: cycles.stats))
                threading.Event().wait(0.05)

        with stop_when(AtPoll(start_once)):
            cycles.find()
        assert waiting[0].result()["cycles"] == 1


@pytest.mark.parametrize("subject", SUBJECTS.values(), ids=SUBJECTS)
def test_settings_cannot_be_assigned(subject):
    with pytest.raises(AttributeError, match="fixed"):
        subject.kind().num_vertices = 2


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and RLIMIT_AS")
def test_fork_and_exit_while_a_daemon_thread_builds():
    script = """
        import os, threading, time, types
        from incflow._base.stopping import stop_when
        from incflow.structures import LowStretchForest, MinRatioCycle

        cycles = MinRatioCycle(9999, [(v, v // 2, 1, 1) for v in range(9999)])
        inside = threading.Semaphore(0)

        def pause():
            inside.release()
            while True:
                time.sleep(0.001)

        def hold(call):
            with stop_when(types.SimpleNamespace(is_set=pause)):
                call()

        for call in (cycles.find, lambda: LowStretchForest(9999, [(v, 0) for v in range(9999)])):
            threading.Thread(target=hold, args=[call], daemon=True).start()
            inside.acquire()
        if os.fork() == 0:
            try:
                cycles.find()
            except RuntimeError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
    """
    assert "when the process forked" in run_script(script)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork and RLIMIT_AS")
def test_lack_of_memory_changes_nothing_or_ends_the_structure():
    script = """
        import pickle, resource
        from incflow import structures

        def starved(call):
            with open("/proc/self/statm") as sizes:
                used = int(sizes.read().split()[0]) * resource.getpagesize()
            limits = resource.getrlimit(resource.RLIMIT_AS)
            resource.setrlimit(resource.RLIMIT_AS, (used + 2**18, limits[1]))
            try:
                kept = []
                while True:
                    kept.append(call())
            except MemoryError:
                del kept
                resource.setrlimit(resource.RLIMIT_AS, limits)

        for name in structures.__all__:
            structure = getattr(structures, name)(2**17)
            stored = pickle.dumps(structure)
            starved(structure.copy)
            assert pickle.dumps(structure) == stored
            update = structure.find if name == "MinRatioCycle" else structure.add_vertex
            starved(update)
            for call in (update, structure.copy, structure.check, structure.__getstate__):
                try:
                    call()
                except RuntimeError as error:
                    print(error)
            assert "out of memory" in repr(structure)
    """
    assert run_script(script).count("ran out of memory") == 16
