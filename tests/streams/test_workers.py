"""`replay` and `track_pairs` on threads, on processes and on a Dask cluster on loopback."""

import _thread
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import incflow
from bench import streams
from incflow._base.stopping import checkpoint
from incflow._streams.workers import run_tasks
from tests.streams.test_replay import random_graph

GRAPH = random_graph(40, 2000)


def bounds(executor):
    traces = incflow.track_pairs(GRAPH, [(0, 1), (5, 2), (0, 1)], executor=executor)
    for problem, threshold, window in ("maxflow", 300, None), ("resistance", 0.006, 300):
        settings = {"problem": problem, "threshold": threshold, "window": window}
        traces.append(incflow.replay(GRAPH, 0, 1, parts=3, executor=executor, **settings))
    return [(x.lower.tolist(), x.upper.tolist(), x.reached_at, x.fell_at) for x in traces]


class Recorder(ThreadPoolExecutor):
    """Keeps each task, as another process would receive it."""

    def __init__(self):
        super().__init__(1)
        self.sent = []

    def submit(self, task):
        self.sent.append(pickle.dumps(task))
        return super().submit(pickle.loads(self.sent[-1]))


def test_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert bounds(pool) == bounds(None)


class Fatal:
    """Passes tasks on. The first worker to run one of them dies."""

    def __init__(self, executor, grave):
        self.executor, self.grave = executor, str(grave)

    def submit(self, task):
        grave = self.grave

        def run():
            try:
                os.mkdir(grave)
            except FileExistsError:
                return task()
            os._exit(1)

        return self.executor.submit(run)


def test_a_dask_cluster_on_loopback_with_a_worker_that_dies(tmp_path):
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    # Even without a dashboard, the scheduler serves its health page.
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=http, **local) as cluster,
        Client(cluster) as client,
    ):
        expected = bounds(None)
        assert bounds(client.get_executor()) == expected
        tasks_run = client.run(lambda dask_worker: dask_worker.state.executed_count)
        hosts = client.run(lambda dask_worker: dask_worker.http_server.address)
        assert {cluster.scheduler.http_server.address, *hosts.values()} == {"127.0.0.1"}
        assert sum(tasks_run.values()) >= 8

        fatal = Fatal(client.get_executor(), tmp_path / "grave")
        trace = incflow.replay(GRAPH, 0, 1, threshold=300, parts=3, executor=fatal)
        assert (trace.lower.tolist(), trace.upper.tolist()) == expected[3][:2]
        assert (tmp_path / "grave").exists()
        client.wait_for_workers(2)


@pytest.mark.parametrize(("window", "copies"), [(None, 4), (100, 1.5)])
def test_a_part_is_one_task_that_holds_only_its_rows(window, copies):
    with Recorder() as whole, Recorder() as quarters:
        incflow.replay(GRAPH, 0, 1, window=window, parts=1, executor=whole)
        incflow.replay(GRAPH, 0, 1, window=window, parts=4, executor=quarters)
    assert (len(whole.sent), len(quarters.sent)) == (1, 4)
    assert len(whole.sent[0]) < 1.2 * sum(column.nbytes for column in GRAPH)
    assert sum(map(len, quarters.sent)) < copies * len(whole.sent[0])


@pytest.mark.parametrize("directed", [False, True])
def test_the_stretch_before_the_terminals_connect_counts_for_little(directed):
    _, *graph = streams.grid(5000)
    with Recorder() as recorder:
        trace = incflow.replay(tuple(graph), 0, 1, directed=directed, parts=2, executor=recorder)
    seam = pickle.loads(recorder.sent[1])().first_edge
    middle = (np.argmax(trace.upper > 0) + len(trace)) / 2
    assert abs(seam - middle) < 0.05 * len(trace)


@pytest.mark.parametrize("is_own", [True, False])
def test_ctrl_c_stops_the_tasks_that_run(is_own):
    stopped, never = threading.Event(), threading.Event()

    def endless():
        _thread.interrupt_main()
        try:
            for _ in range(6000):
                never.wait(0.01)
                checkpoint()
        except CancelledError:
            stopped.set()

    with ThreadPoolExecutor(1) as threads, pytest.raises(KeyboardInterrupt):
        run_tasks([endless], threads if is_own else None)
    assert stopped.wait(60)
