"""Bad input, unreachable tolerances, interrupts, threads, copies and pickles."""

import copy
import math
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gmpy2 import mpq

import incflow
from bench.streams import grid
from tests.resistance.reference import METHODS, check_bounds, exact_resistance, lu_resistance

every_method = pytest.mark.parametrize("method", METHODS)


def small_net(**options):
    net = incflow.IncrementalResistance("s", "t", **options)
    net.add_edges(["s", "a"], ["a", "t"], resistance=[1, 2])
    return net


def state(net):
    return net.vertices(), net.num_edges, net.lower, net.upper, net.flow().tolist(), net.stats


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"source": 1.0}, ValueError, "1.0 is both the source and the sink"),
        ({"source": [0, 2]}, TypeError, "source is"),
        ({"source": set()}, ValueError, "source is an empty set"),
        ({"source": {0, 1}}, ValueError, "1 is both the source and the sink"),
        ({"sink": math.nan}, ValueError, "sink is nan"),
        ({"eps": 0}, ValueError, "eps is 0"),
        ({"eps": -0.1}, ValueError, "eps is -0.1"),
        ({"eps": math.inf}, ValueError, "eps is inf"),
        ({"threshold": -1}, ValueError, "threshold is -1"),
        ({"threshold": "1"}, TypeError, "threshold is '1'"),
        ({"method": "cut"}, ValueError, "method is 'cut'"),
        ({"seed": 0.5}, TypeError, "seed is 0.5"),
    ],
)
def test_bad_settings(arguments, error, message):
    with pytest.raises(error, match=message):
        incflow.IncrementalResistance(**{"source": 0, "sink": 1, **arguments})


@pytest.mark.parametrize("kind", ["conductance", "resistance"])
@pytest.mark.parametrize(
    ("weight", "error", "message"),
    [
        (math.nan, ValueError, "is nan"),
        (-2, ValueError, "is -2"),
        (-math.inf, ValueError, "is -inf"),
        (1e-310, ValueError, "is 1e-310"),
        (1e301, ValueError, r"is 1e\+301"),
        (10**400, ValueError, "is too large"),
        (Decimal("1e400"), ValueError, "is"),
        (Decimal("1e-400"), ValueError, "is"),
        (Fraction(1, 10**400), ValueError, "is"),
        ("3", TypeError, "is '3'"),
    ],
)
def test_a_bad_weight_changes_nothing(kind, weight, error, message):
    net = small_net()
    with pytest.raises(error, match=f"{kind} {message}"):
        net.add_edge("x", "y", **{kind: weight})
    for trace in (True, False):
        with pytest.raises(error, match=rf"{kind}\[1\] {message}"):
            net.add_edges(["s", "x"], ["x", "t"], **{kind: [1, weight]}, trace=trace)
    assert state(net) == state(small_net())
    net.set_conductance(0, 1)
    with pytest.raises(error, match=f"{kind} {message}"):
        net.set_conductance(1, **{kind: weight})
    plural = "conductances" if kind == "conductance" else kind
    for trace in (True, False):
        with pytest.raises(error, match=rf"{plural}\[1\] {message}"):
            net.set_conductances([0, 1], **{plural: [5, weight]}, trace=trace)
    assert state(net) == state(small_net())


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda net: net.add_edge("x", [], 1), TypeError, r"v is \[\]"),
        (lambda net: net.add_edge("x", "t", 1, resistance=1), ValueError, "give one of them"),
        (lambda net: net.add_edges(["x"], ["t"], 1, resistance=1), ValueError, "give one of them"),
        (lambda net: net.add_edges(["x", 5], ["t"]), ValueError, "u has 2, v has 1"),
        (lambda net: net.add_edges(["x", math.nan], "t"), ValueError, r"u\[1\] is nan"),
        (lambda net: net.remove_edge(2), ValueError, "edge is 2"),
        (lambda net: net.remove_edge(-1), IndexError, "edge is -1"),
        (lambda net: net.remove_edge(True), TypeError, "edge is True"),
        (lambda net: net.remove_edge(("s", "a")), TypeError, "number that add_edge returned"),
        (lambda net: net.set_conductance(0), TypeError, "give one of them"),
        (lambda net: net.set_conductance(0, 1, resistance=1), ValueError, "give one of them"),
        (lambda net: net.set_conductances([0, 2**32], 0), ValueError, r"edges\[1\] is"),
        (lambda net: net.set_conductances([0, 1], [0]), ValueError, "differ in length"),
        (lambda net: setattr(net, "sink", "a"), AttributeError, "sink"),
        (lambda net: net.tighten(0), ValueError, "eps is 0"),
    ],
)
@pytest.mark.parametrize("changed", [False, True])
def test_a_bad_call_changes_nothing(call, error, message, changed):
    net = small_net()
    if changed:
        net.set_conductance(0, 1)
    with pytest.raises(error, match=message):
        call(net)
    assert state(net) == state(small_net())


@every_method
def test_an_unreachable_tolerance_gives_the_bounds_reached(method):
    stream = grid(100)
    net = incflow.IncrementalResistance(0, 1, method=method)
    net.add_edges(*stream[1:])
    with pytest.raises(incflow.ToleranceError, match="out of reach") as caught:
        net.tighten(1e-18)
    assert (caught.value.lower, caught.value.upper) == (net.lower, net.upper)
    check_bounds(net, lu_resistance(stream), 1e-11, slack=1e-11)
    net.add_edge(0, 1, math.inf)
    check_bounds(net, 0, 0.1)


@every_method
def test_an_unreachable_eps_stops_a_batch_at_the_edge(method):
    net = incflow.IncrementalResistance(0, 1, eps=1e-18, method=method)
    with pytest.raises(incflow.ToleranceError, match="with 2 edges"):
        net.add_edges([0, 2, 3], [2, 1, 4], 3)
    assert (net.num_edges, net.vertices()) == (2, [0, 1, 2])
    check_bounds(net, mpq(2, 3), 1e-12)


@every_method
@pytest.mark.parametrize("trace", [True, False])
def test_a_tracker_that_missed_its_eps_pickles(method, trace):
    edges = [(0, 1, 0.3), (1, 2, 0.7), (0, 2, 0.11)]
    net = incflow.IncrementalResistance(0, 2, eps=1e-17, method=method)
    with pytest.raises(incflow.ToleranceError):
        net.add_edges(*zip(*edges, strict=True), trace=trace)
    for conductance in (0.3, 0.9):
        edges[0] = (0, 1, conductance)
        if conductance != 0.3:
            with pytest.raises(incflow.ToleranceError):
                net.set_conductances([0], conductance, trace=trace)
        loaded = pickle.loads(pickle.dumps(net))
        assert state(loaded) == state(net)
        check_bounds(loaded, exact_resistance(edges[: net.num_edges], 0, 2), 1e-12)


def test_a_huge_eps_still_notices_a_connection():
    net = incflow.IncrementalResistance(0, 1, eps=1e308)
    net.add_edge(0, 1, 1e-300)
    assert incflow.verify(net.certificate())[1] < math.inf
    net.remove_edge(0)
    assert net.lower == math.inf


def test_a_frozenset_of_vertices_as_a_terminal_is_warned_of():
    batched, looped, meant = (incflow.IncrementalResistance(frozenset({0, 1}), 2) for _ in range(3))
    with pytest.warns(incflow.InputWarning, match="source frozenset.* is one vertex"):
        batched.add_edges([0, 1], 2)
    looped.add_edge(0, 2)
    with pytest.warns(incflow.InputWarning, match=r"For a region, give a set: \{0, 1\}"):
        assert looped.value == math.inf
    meant.add_edges(frozenset({0, 1}), [0, 1], resistance=0)
    meant.add_edges([0, 1], 2)
    assert (batched.value, meant.value) == (math.inf, pytest.approx(0.5, rel=0.1))


OUT_OF_MEMORY = """
import resource, sys
import incflow
from bench.streams import grid

u, v, weight = grid(40_000)[1:]
hard = resource.getrlimit(resource.RLIMIT_AS)[1]
net, failures = incflow.IncrementalResistance(0, 1, method=sys.argv[1]), 0
for spare in (1 << 20, 3 << 20, None):
    done = net.num_edges
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + spare if spare else hard, hard))
    try:
        net.add_edges(u[done:], v[done:], weight[done:], trace=False)
    except MemoryError:
        failures += 1
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (hard, hard))
    assert 0 < net.lower <= net.upper <= 1.1 * net.lower
print(failures, net.num_edges, *incflow.verify(net.certificate()))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("method", ["auto", "newton"])
def test_it_goes_on_after_running_out_of_memory(method):
    command = [sys.executable, "-c", OUT_OF_MEMORY, method]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    failures, count, lower, upper = map(float, printed.split())
    assert failures > 0
    assert count == len(grid(40_000).u)
    assert lower <= lu_resistance(grid(40_000)) <= upper


def test_table_and_repr():
    net = small_net(threshold=3)
    assert pd.DataFrame(net.table()).to_numpy().tolist() == [["s", "a", 1, 1], ["a", "t", 0.5, 1]]
    assert net.potentials() == pytest.approx({"s": 3, "a": 2, "t": 0})
    assert repr(net) == (
        "<IncrementalResistance 's' to 't': 3 <= resistance <= 3, 2 edges, 3 vertices, "
        "threshold reached at edge 1>"
    )


def press_ctrl_c(net, call):
    """Interrupts `call` once the core has done some work."""
    before = net.num_edges, net.stats

    def handler(*_):
        if net._busy and (net._core.num_edges, net._core.stats()) != before:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize("method", ["auto", "newton"])
@pytest.mark.parametrize(("trace", "threshold"), [(True, None), (False, None), (False, 0.026)])
def test_ctrl_c_leaves_a_true_tracker(method, trace, threshold):
    stream = grid(10_000)
    net = incflow.IncrementalResistance(0, 1, threshold=threshold, method=method)
    net.add_edges(*(column[:7500] for column in stream[1:]), trace=False)
    press_ctrl_c(net, lambda: net.add_edges(*(column[7500:] for column in stream[1:]), trace=trace))
    net = pickle.loads(pickle.dumps(net)) if trace else net
    done = net.num_edges
    assert net.num_vertices == len({0, 1, *stream.u[:done].tolist(), *stream.v[:done].tolist()})
    check_bounds(net, lu_resistance(stream, done), 0.1, slack=1e-9)
    net.add_edges(*(column[done:] for column in stream[1:]), trace=False)
    assert net.lower <= lu_resistance(stream) <= net.upper <= 1.1 * net.lower


@pytest.mark.parametrize("trace", [True, False])
def test_ctrl_c_among_changes(trace):
    stream = grid(10_000)
    net = incflow.IncrementalResistance(0, 1)
    net.add_edges(*stream[1:], trace=False)
    gone = np.arange(4000)
    press_ctrl_c(net, lambda: net.set_conductances(gone, 0, trace=trace))
    for tracker in (pickle.loads(pickle.dumps(net)), net):
        left = tracker.table()["conductance"]
        assert np.flatnonzero(left == 0).tolist() == list(range(max(1, (left == 0).sum())))
        check_bounds(tracker, lu_resistance(stream._replace(capacity=left)), 0.1, slack=1e-9)
    net.set_conductances(gone, 0, trace=False)
    left[gone] = 0
    check_bounds(net, lu_resistance(stream._replace(capacity=left)), 0.1, slack=1e-9)


def test_threads_take_turns():
    stream = grid(4000)
    net = incflow.IncrementalResistance(0, 1)

    def insert(part):
        net.add_edges(*(column[part[5:]] for column in stream[1:]))
        for e in part[:5]:
            net.add_edge(stream.u[e], stream.v[e], stream.capacity[e])
        return incflow.verify(net.certificate())[1]

    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(insert, np.array_split(np.arange(len(stream.u)), 12)))
    assert net.num_edges == len(stream.u)
    assert min(values) >= net.lower
    check_bounds(net, lu_resistance(stream), 0.1, slack=1e-9)


@every_method
def test_copies_are_independent_and_go_on_alike(method):
    stream = grid(600)
    net = incflow.IncrementalResistance(0, 1, method=method, threshold=0.04)
    net.add_edges(*(column[:420] for column in stream[1:]))
    before = state(net)
    rest = [column[420:] for column in stream[1:]]
    loaded = pickle.loads(pickle.dumps(net))
    twins = [net.copy(), copy.copy(net), copy.deepcopy(net)]
    traces = [twin.add_edges(*rest) for twin in twins]
    assert state(net) == before
    assert (loaded.lower, loaded.upper) == (net.lower, net.upper)
    assert np.array_equal(loaded.flow(), net.flow())
    check_bounds(loaded, lu_resistance(stream, 420), 0.1, slack=1e-9)
    own, resumed = net.add_edges(*rest), loaded.add_edges(*rest)
    for trace in [*traces, resumed] if method == "auto" else traces:
        assert np.array_equal(trace.lower, own.lower)
        assert np.array_equal(trace.upper, own.upper)
    check_bounds(loaded, lu_resistance(stream), 0.1, slack=1e-9)
    assert loaded.reached_at == net.reached_at is not None


def test_pickle_format_1_opens():
    path = Path(__file__).parents[1] / "fixtures" / "resistance-1.pickle"
    for net in pickle.loads(path.read_bytes()):
        assert (net.vertices(), net.reached_at) == (["s", "t", "a", (1, 2)], 2)
        check_bounds(net, 2, 0.01)
        assert net.add_edge((1, 2), "t", resistance=2) == 4
        check_bounds(net, mpq(3, 2), 0.01)


def test_pickle_format_2_opens():
    path = Path(__file__).parents[1] / "fixtures" / "resistance-2.pickle"
    changed, parted, raised = pickle.loads(path.read_bytes())
    assert (changed.vertices(), changed.reached_at) == (["s", "t", "a"], 2)
    check_bounds(changed, 3, 0.01)
    changed.set_conductance(2, resistance=6)
    check_bounds(changed, 2, 0.01)
    check_bounds(parted, math.inf, 0.01)
    parted.set_conductance(0, 1)
    check_bounds(parted, 3, 0.01)
    check_bounds(raised, mpq(3, 2), 0.01)


@pytest.mark.parametrize(
    "damage",
    [
        {"u": np.array([0, 9])},
        {"v": np.array([2, -1])},
        {"flow": np.zeros(1)},
        {"flow": np.array([1, math.nan])},
        {"weight": np.array([1, -2.0])},
        {"weight": np.array([1, 1e-320])},
        {"potentials": np.full(3, math.inf)},
        {"slots": np.zeros(3, np.uint32)},
        {"slots": np.zeros(4, np.uint32)},
        {"slots": np.array([0, 0, 2, 0], np.uint32)},
    ],
)
def test_a_damaged_pickle_is_refused(damage):
    with pytest.raises(ValueError, match="damaged"):
        small_net().__setstate__(small_net().__getstate__() | damage)
