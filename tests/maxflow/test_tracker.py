"""Labels, bad input, interrupts, threads, copies and pickles."""

import copy
import math
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import incflow
from bench.streams import grid
from incflow.errors import InputWarning
from tests.maxflow.reference import check_bounds
from tests.maxflow.test_against_reference import METHODS, prefix_value


def small_net(**options):
    net = incflow.IncrementalMaxFlow("s", "t", **options)
    net.add_edges(["s", "a"], ["a", "t"], [3, 2])
    return net


def state(net):
    return net.vertices(), net.num_edges, net.lower, net.upper, net.flow().tolist(), net.stats


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"source": 1}, ValueError, "1 is both a source and a sink"),
        ({"source": {0, 1.0}}, ValueError, "is both a source and a sink"),
        ({"source": set()}, ValueError, "source is an empty set"),
        ({"sink": [1, 2]}, TypeError, "or a set"),
        ({"sink": math.nan}, ValueError, "sink is nan"),
        ({"eps": 1}, ValueError, "eps is 1"),
        ({"eps": -0.1}, ValueError, "eps is -0.1"),
        ({"eps": "0.1"}, TypeError, "eps is '0.1'"),
        ({"threshold": math.nan}, ValueError, "threshold is nan"),
        ({"directed": "yes"}, TypeError, "directed is 'yes'"),
        ({"method": "dinic"}, ValueError, "method is 'dinic'"),
        ({"seed": 0.5}, TypeError, "seed is 0.5"),
    ],
)
def test_bad_settings(arguments, error, message):
    with pytest.raises(error, match=message):
        incflow.IncrementalMaxFlow(**{"source": 0, "sink": 1, **arguments})


@pytest.mark.parametrize(
    ("edge", "error", "message"),
    [
        (("x", "y", math.nan), ValueError, "capacity is nan"),
        (("x", "y", -2), ValueError, "capacity is -2"),
        (("x", "y", np.float32(-2)), ValueError, "capacity is -2"),
        (("x", "y", "3"), TypeError, "capacity is '3'"),
        (("x", "y", None), TypeError, "capacity is None"),
        (("x", "y", 2**63), OverflowError, "below 2"),
        (("x", [], 1), TypeError, r"v is \[\]"),
        ((77, math.nan, 1), ValueError, "v is nan"),
        ((77, pd.NA, 1), TypeError, "v is <NA>"),
        ((pd.NaT, 77, 1), ValueError, "u is NaT"),
    ],
)
def test_a_bad_edge_changes_nothing(edge, error, message):
    net = small_net()
    with pytest.raises(error, match=message):
        net.add_edge(*edge)
    assert state(net) == state(small_net())


@pytest.mark.parametrize("trace", [True, False])
@pytest.mark.parametrize(
    ("columns", "error", "message"),
    [
        ((["s", 5], [5, "t"], np.array([1, np.nan])), ValueError, r"capacity\[1\] is nan"),
        ((["s", 5], [5, "t"], np.array([1, -4])), ValueError, r"capacity\[1\] is -4"),
        ((["s", 5], [5, "t"], [1, None]), TypeError, r"capacity\[1\] is None"),
        ((["s", 5], [5, "t"], np.array(["1", "2"])), TypeError, r"capacity\[0\]"),
        ((["s", 5], [5, "t"], np.array([1j, 2])), TypeError, r"capacity\[0\]"),
        ((["s", 5], [5, "t"], [1, 2**64]), OverflowError, r"capacity\[1\]"),
        ((["s", 5], [5, "t"], np.array([1, 2**63], np.uint64)), OverflowError, r"capacity\[1\]"),
        ((["s", 5], [5, "t"], np.ma.array([1, 2], mask=[0, 1])), ValueError, r"\[1\] is masked"),
        ((["s", 5], [5, "t"], [1]), ValueError, "u has 2, v has 2, capacity has 1"),
        ((["s", "x"], [5, {}], 1), TypeError, r"v\[1\] is \{\}"),
        ((np.array([7.0, np.nan]), "t", 1), ValueError, r"u\[1\] is nan"),
        ((np.zeros((2, 2), int), "t", 1), ValueError, "one dimension"),
        (({1, 2}, "t", 1), TypeError, "hashable"),
    ],
)
def test_a_bad_batch_changes_nothing(columns, error, message, trace):
    net = small_net()
    with pytest.raises(error, match=message):
        net.add_edges(*columns, trace=trace)
    assert state(net) == state(small_net())
    assert net.add_edges(["s", 5], [5, "t"], 4).lower[-1] == 6


def test_equal_labels_are_one_vertex():
    net = incflow.IncrementalMaxFlow(1, (2, "b"), eps=0)
    for one in (1.0, True, np.int8(1), np.float32(1), Fraction(1), Decimal(1)):
        net.add_edge(one, 10**18)
    net.add_edges(np.array([10**18, -5]), np.array([-5, 2**64 - 1], object), 9)
    net.add_edges(np.array([2**64 - 1], np.uint64), [(2, "b")], 9)
    assert net.vertices() == [1, (2, "b"), 10**18, -5, 2**64 - 1]
    assert net.value == 6


def test_numpy_labels_come_back_plain():
    net = incflow.IncrementalMaxFlow(np.str_("a"), np.int64(4))
    net.add_edge(np.float64(2.5), np.uint8(7))
    assert [type(label) for label in net.vertices()] == [str, int, float, int]


def test_sparse_integer_labels_survive_the_growth_of_their_table():
    labels = np.random.default_rng(0).permutation(200_000)[:30_000]
    net = incflow.IncrementalMaxFlow(labels[0], labels[-1])
    for u, v in zip(labels[:-1].tolist(), labels[1:].tolist(), strict=True):
        net.add_edge(u, v, 2)
    assert (net.num_vertices, net.value) == (len(labels), 2)


def test_other_real_types_as_capacities():
    net = incflow.IncrementalMaxFlow(0, 1, eps=0)
    net.add_edges(0, 1, [Decimal(2**60 + 1), np.uint8(3), True])
    assert net.value == 2**60 + 5
    net = incflow.IncrementalMaxFlow(0, 1, eps=0)
    net.add_edges(0, 1, (x for x in [Fraction(1, 4), np.float32(0.5), -0.0]))
    assert net.value == 0.75


def test_table_and_repr():
    net = small_net(eps=0, threshold=2)
    assert pd.DataFrame(net.table()).to_numpy().tolist() == [["s", "a", 3, 2], ["a", "t", 2, 2]]
    assert repr(net) == (
        "<IncrementalMaxFlow 's' to 't': 2 <= flow <= 2, 2 edges, 3 vertices, "
        "threshold reached at edge 1>"
    )


@pytest.fixture
def alarm():
    """Runs a signal handler after a millisecond of work, and every millisecond from then on."""
    previous = signal.getsignal(signal.SIGVTALRM)

    def arm(handler):
        signal.signal(signal.SIGVTALRM, lambda *_: handler())
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, 0.001)

    yield arm
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, previous)


@pytest.mark.parametrize(("trace", "threshold"), [(True, None), (False, None), (False, 10**9)])
def test_ctrl_c_leaves_a_true_tracker(alarm, trace, threshold):
    stream = grid(200_000)
    net = incflow.IncrementalMaxFlow(0, 1, eps=0.05, threshold=threshold)
    net.add_edges(*(column[:120_000] for column in stream[1:]), trace=False)

    def press_ctrl_c_if_mid_call():
        try:
            repr(net)
        except RuntimeError:
            if net._core.num_edges > 120_000:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                raise KeyboardInterrupt from None

    alarm(press_ctrl_c_if_mid_call)
    with pytest.raises(KeyboardInterrupt):
        net.add_edges(*(column[120_000:] for column in stream[1:]), trace=trace)
    done = net.num_edges
    assert net.num_vertices == len({0, 1, *stream.u[:done].tolist(), *stream.v[:done].tolist()})
    check_bounds(net, prefix_value(stream, done), 0.05)
    net.add_edges(*(column[done:] for column in stream[1:]), trace=False)
    assert incflow.verify(net.certificate())[0] == net.lower >= 0.95 * net.upper


def test_threads_take_turns():
    stream = grid(20_000)
    net = incflow.IncrementalMaxFlow(0, 1, eps=0)

    def insert(part):
        net.add_edges(stream.u[part[5:]], stream.v[part[5:]], stream.capacity[part[5:]])
        for e in part[:5]:
            net.add_edge(stream.u[e], stream.v[e], stream.capacity[e])
        return incflow.verify(net.certificate())[0]

    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(insert, np.array_split(np.arange(len(stream.u)), 24)))
    assert max(values) == net.value == prefix_value(stream, len(stream.u))


@pytest.mark.parametrize("method", METHODS)
def test_copies_are_independent_and_go_on_alike(method):
    stream = grid(300)
    net = incflow.IncrementalMaxFlow(0, 1, method=method, threshold=250)
    net.add_edges(*(column[:240] for column in stream[1:]))
    before = state(net)
    rest = [column[240:] for column in stream[1:]]
    twins = [net.copy(), copy.copy(net), copy.deepcopy(net)]
    traces = [twin.add_edges(*rest) for twin in twins]
    loaded = pickle.loads(pickle.dumps(net))
    assert state(net) == state(loaded) == before
    own = net.add_edges(*rest)
    assert all(np.array_equal(trace.upper, own.upper) for trace in traces)
    loaded.add_edges(*rest)
    check_bounds(loaded, prefix_value(stream, len(stream.u)), 0.1)
    assert loaded.reached_at == net.reached_at is not None


def test_pickle_format_1_opens():
    path = Path(__file__).parents[1] / "fixtures" / "maxflow-1.pickle"
    whole, real = pickle.loads(path.read_bytes())
    assert (whole.value, whole.reached_at, whole.vertices()) == (2**64, 1, [0, 1])
    assert (real.lower, real.upper, real.reached_at) == (0.3, 0.30000000000000004, None)
    assert real.cut().source_side == {"s", "z"}
    assert real.add_edge("z", "t", 2) == 3
    assert real.reached_at == 3
    assert incflow.verify(real.certificate())[0] > 2.29


def test_pickle_format_2_opens():
    path = Path(__file__).parents[1] / "fixtures" / "maxflow-2.pickle"
    money, wide, endless = pickle.loads(path.read_bytes())
    assert (money.directed, money.reached_at, money.fell_at) == (True, 2, 1)
    assert money.certificate().capacity.tolist() == [5, 0, Fraction(7, 10), Fraction(1, 3**40)]
    money.set_capacity(1, Decimal("0.25"))
    assert money.flow().tolist() == [0.95, 0.25, 0.7, 0]
    assert (wide.lower, wide.upper) == (1e300, math.nextafter(1e300, math.inf))
    assert wide.flow().tolist() == [1e300, -5e-324]
    assert endless.value == math.inf
    endless.remove_edge(0)
    assert incflow.verify(endless.certificate()) == (3, 3)


@pytest.mark.parametrize("source", [frozenset({0, 1}), (0, 1)])
def test_a_label_that_looks_like_a_group(source):
    net = incflow.IncrementalMaxFlow(source, 2)
    with pytest.warns(InputWarning, match=r"give a set: \{0, 1\}"):
        net.add_edges([0, 1], 2)
    assert net.value == 0
    with pytest.warns(InputWarning, match="the sink"):
        incflow.IncrementalMaxFlow(2, source).add_edge(0, 1)
    assert incflow.max_flow(([source, 0, 1], [0, 1, 2]), source, 2).value == 1


@pytest.mark.parametrize("name", ["source", "sink", "eps", "threshold", "directed", "fell_at"])
def test_settings_cannot_be_assigned(name):
    with pytest.raises(AttributeError):
        setattr(small_net(), name, 2)


def test_a_later_pickle_format_is_refused():
    later = small_net().__getstate__() | {"version": 4}
    with pytest.raises(ValueError, match="upgrade incflow"):
        small_net().__setstate__(later)
