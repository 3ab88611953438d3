"""What a test cannot do to its own process. The arguments name a function and its arguments."""

import os
import pickle
import resource
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

import incflow
from incflow.structures import DynamicSpanner, LowStretchForest


def grid(side):
    ids = np.arange(side * side).reshape(side, side)
    u = np.concatenate([ids[:-1].ravel(), ids[:, :-1].ravel()])
    v = np.concatenate([ids[1:].ravel(), ids[:, 1:].ravel()])
    order = np.random.default_rng(0).permutation(len(u))
    return u[order], v[order]


def new_tracker(problem, source, sink):
    if problem == "pnorm":
        return incflow.IncrementalPNormFlow({source: -1, sink: 1}, p=2, threshold=1e-3)
    kind = incflow.IncrementalMaxFlow if problem == "maxflow" else incflow.IncrementalResistance
    return kind(source, sink)


class SlowLabel:
    def __hash__(self):
        time.sleep(0.001)
        return 1


def exit_during_solves():
    u, v = grid(30)
    rows = list(zip(u.tolist(), v.tolist(), strict=True))
    jobs = [
        lambda: incflow.max_flow((u, v), 0, 899).paths(),
        lambda: incflow.effective_resistance((u, v), 0, 899).flow(),
        lambda: incflow.pnorm_flow((u, v), {0: -1, 899: 1}, p=4),
        lambda: incflow.IncrementalMaxFlow(0, 1).add_edges([SlowLabel() for _ in range(50)], 0),
        lambda: DynamicSpanner(900, rows),
        lambda: LowStretchForest(900, rows),
    ]

    def repeat(job):
        while True:
            job()

    class Linger:
        """Keeps the shutdown going until every thread has asked for the GIL."""

        def __del__(self, sleep=time.sleep):
            sleep(0.3)

    for job in jobs:
        job()
    for job in jobs:
        threading.Thread(target=repeat, args=(job,), daemon=True).start()
    time.sleep(0.1)
    sys.modules["linger"] = Linger()
    print("leaving")


def fork_during_a_call():
    inside, go_on = threading.Event(), threading.Event()

    class Gate:
        def __hash__(self):
            inside.set()
            go_on.wait()
            return 7

    for problem in "maxflow", "resistance", "pnorm":
        busy, idle = new_tracker(problem, 0, 1), new_tracker(problem, 0, 1)
        thread = threading.Thread(target=busy.add_edges, args=([0, 0], [1, Gate()]))
        thread.start()
        inside.wait()
        if os.fork() == 0:
            for call, arguments in (
                (busy.add_edge, (0, 1)),
                (busy.flow, ()),
                (pickle.dumps, (busy,)),
            ):
                try:
                    call(*arguments)
                except RuntimeError as error:
                    print(error)
            print("the idle one took edge", idle.add_edge(0, 1), flush=True)
            os._exit(0)
        os.wait()
        go_on.set()
        thread.join()
        assert busy.num_edges == 2
        inside.clear()
        go_on.clear()


def run_out_of_memory(problem):
    """Inserts in one child after another, under a limit that doubles until it is enough."""
    u, v = grid(40)
    for trace in False, True:
        ends = (u, v) if not trace else ([f"v{x}" for x in end.tolist()] for end in (u, v))
        tails, heads = ends
        warm = new_tracker(problem, tails[0], heads[0])
        warm.add_edges(tails[:9], heads[:9], trace=trace)
        incflow.verify(warm.certificate())
        failures = 0
        while True:
            if os.fork() == 0:
                room = 2**16 * (2**failures - 1)
                os._exit(_insert_within(room, problem, tails, heads, trace))
            status = os.waitstatus_to_exitcode(os.wait()[1])
            if status == 0:
                break
            assert status == 7, (status, failures)
            failures += 1
        print(failures)


def _insert_within(room, problem, u, v, trace):
    net = new_tracker(problem, u[0], v[-1])
    limits = resource.getrlimit(resource.RLIMIT_AS)
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    ballast, allowed = [], (mapped + room, limits[1])
    resource.setrlimit(resource.RLIMIT_AS, (mapped, limits[1]))
    with suppress(MemoryError):
        while True:  # Takes what the heap has to spare.
            ballast.append(bytearray(8192))
    resource.setrlimit(resource.RLIMIT_AS, allowed)
    try:
        net.add_edges(u, v, trace=trace)
        return 0
    except MemoryError:
        resource.setrlimit(resource.RLIMIT_AS, limits)
    for count in net.num_edges, len(u):
        net.add_edges(u[net.num_edges : count], v[net.num_edges : count], trace=False)
        table = net.table()
        assert np.array_equal(table["u"], u[:count])
        assert np.array_equal(table["v"], v[:count])
        assert set(net.vertices()) == {u[0], v[-1], *u[:count], *v[:count]}
        incflow.verify(net.certificate())
    return 7


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
