import os
import signal
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest

import incflow
from incflow._base.stopping import checkpoint, stop_when


class SetLater:
    """A flag that is set from the given look on."""

    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks <= 0


def test_exit_while_daemon_threads_solve(run_script):
    assert run_script("exit_during_solves") == "leaving\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_fork_while_another_thread_is_in_a_call(run_script):
    printed = run_script("fork_during_a_call")
    assert printed.count("when the process forked") == 9
    assert printed.count("the idle one took edge 0") == 3


def test_a_worker_stops_at_each_checkpoint_and_its_tracker_goes_on(make):
    u, v = np.random.default_rng(0).integers(0, 700, (2, 2000))

    def insert(net, flag):
        with stop_when(flag):
            net.add_edges(u, v)

    counts = set()
    with ThreadPoolExecutor(1) as pool:
        for looks in range(1, 10):
            net = make(0, 1)
            error = pool.submit(insert, net, SetLater(looks)).exception()
            if error is None:
                break
            assert isinstance(error, CancelledError)
            done = net.num_edges
            counts.add(done)
            assert set(net.vertices()) == {0, 1, *u[:done], *v[:done]}
            net.add_edges(u[done:], v[done:], trace=False)
            assert np.array_equal(net.table()["u"], u)
            incflow.verify(net.certificate())
            if done:
                break
    assert min(counts) == 0 < max(counts) < len(u)


def test_a_flag_stops_only_its_own_thread_and_block():
    with stop_when(SetLater(0)), stop_when(threading.Event()):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(checkpoint).exception() is None
        with pytest.raises(CancelledError):
            checkpoint()
    checkpoint()


def test_a_signal_ends_the_wait_for_another_thread(make):
    inside, go_on = threading.Event(), threading.Event()

    class Gate:
        def __hash__(self):
            inside.set()
            go_on.wait(30)
            return 7

    net = make(0, 1)
    main = threading.get_ident()
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        inserting = pool.submit(net.add_edge, 0, Gate())
        inside.wait()

        def wait_for_the_tracker():
            threading.Timer(0.05, signal.pthread_kill, (main, signal.SIGUSR1)).start()
            net.flow()

        try:
            with pytest.raises(KeyboardInterrupt):
                wait_for_the_tracker()
            assert not inserting.done()
        finally:
            go_on.set()
            signal.signal(signal.SIGUSR1, before)
    assert net.num_edges == 1
