"""One-way edges, edges that have left, and amounts that no float holds."""

import dataclasses
import math
from decimal import Decimal
from fractions import Fraction

import gmpy2
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from incflow import Certificate, CertificateError, IncrementalMaxFlow, verify
from incflow.certificate import exact_column
from tests.verification.samples import ints, max_flow, one_way

INF = math.inf
TINY = Fraction(1, 10**50)


def cents(*counts):
    return exact_column(np.array(counts), 100)


def test_decimal_amounts_add_up():
    assert verify(one_way()) == (Fraction(4, 5), Fraction(4, 5))
    assert verify(one_way(lower=0, upper=1)) == (math.nextafter(0.8, 0), 0.8)
    assert verify(one_way(lower=Decimal("0.80"), upper=Decimal("0.80"))) == (Decimal("0.8"),) * 2


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"lower": 0.8}, "lower bound"),
        ({"lower": Fraction(4, 5) + TINY}, "lower bound"),
        ({"upper": Fraction(4, 5) - TINY}, "upper bound"),
        ({"reverse": None}, "edge 2 exceeds its capacity 0 by 0.1"),
        ({"reverse": cents(0, 0, 9, 0)}, "edge 2 exceeds its reverse capacity 0.09 by 0.01"),
        ({"reverse": [0, 0, Fraction(1, 10) - TINY, 0]}, "edge 2 exceeds"),
        ({"reverse": cents(0, 0, 10, 1)}, "capacity is 0.81"),
        ({"reverse": cents(0, 0, 10, INF)}, "capacity is inf"),
        ({"reverse": cents(-1, 0, 10, 0)}, r"reverse\[0\] .* is negative"),
        ({"reverse": cents(0, 0, 10)}, "reverse has 3 entries"),
        ({"capacity": [INF, 0.7, 0, 5]}, "edge 1 exceeds"),
        ({"capacity": cents(INF, 0, 0, 500)}, "edge 1 exceeds its capacity 0"),
        ({"flow": cents(70, 70, -10, -1)}, "edge 3 exceeds its reverse capacity 0"),
        ({"flow": cents(70, 70, -10, 1)}, "value is 0.79"),
        ({"flow": [0.7, Fraction(7, 10), Fraction(-1, 10), 0]}, "not conserved"),
        ({"flow": cents(-INF, 70, -10, 0)}, r"flow\[0\] = -inf exceeds"),
        ({"flow": cents(INF, 70, -10, 0)}, "does not lead"),
        ({"remainder_edges": [3], "remainder": [-TINY]}, "edge 3 exceeds"),
        ({"remainder_edges": [0], "remainder": [Decimal("Infinity")]}, "not finite"),
        ({"cut": np.array([True, False, False])}, "capacity is inf"),
    ],
)
def test_rejects_forgeries(changes, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(one_way(**changes))


def test_an_infinite_path_follows_the_directions():
    fields = {"u": [0, 2], "v": [1, 1], "flow": [INF, -INF], "lower": INF, "upper": INF}
    assert verify(max_flow(**fields, capacity=[INF, 0], reverse=[0, INF])) == (INF, INF)
    with pytest.raises(CertificateError, match="exceeds"):
        verify(max_flow(**fields, capacity=[INF, INF], reverse=[INF, 1e308]))


def test_removed_edges_disconnect_the_terminals():
    idle = {"flow": [0] * 4, "lower": 0, "upper": 0}
    assert verify(max_flow(**idle, capacity=[INF, 0, 0, 1])) == (0, 0)
    assert verify(one_way(**idle, capacity=[INF, 0, INF, INF], reverse=[0, INF, 0, 0])) == (0, 0)
    with pytest.raises(CertificateError, match="upper bound"):
        verify(max_flow(**idle, capacity=[INF, 0, 5e-324, 1]))


def test_a_binary_flow_fits_under_any_mix_of_capacities():
    capacity = [Fraction(1, 3), Decimal("0.1"), 0.25, gmpy2.mpq(1, 7), 2]
    flow = [1 / 3, math.nextafter(0.1, 0), 0.25, 1 / 7, 2]
    exact = Fraction(1, 3) + Fraction(1, 10) + Fraction(1, 7) + Fraction(9, 4)
    fields = {"u": [0] * 5, "v": [2] * 5, "capacity": capacity, "lower": 2.826}
    assert verify(max_flow(**fields, flow=flow, upper=exact))[1] == exact
    with pytest.raises(CertificateError, match="edge 1 exceeds"):
        verify(max_flow(**fields, flow=[1 / 3, 0.1, 0, 0, 0], upper=exact))


def test_counts_of_any_type_become_exact_amounts():
    assert cents(0.5, -INF, 2.0**70).tolist() == [Fraction(1, 200), -INF, Fraction(2**70, 100)]
    counts = np.arange(40_000) % 977
    assert (exact_column(counts, 7) * 7 == counts).all()
    assert exact_column(counts, 1) is counts


amounts = st.just(0) | st.fractions(0, 10, max_denominator=30)


@settings(max_examples=60)
@given(
    st.dictionaries(st.sampled_from(list(nx.complete_graph(5).edges)), st.tuples(amounts, amounts))
)
def test_accepts_the_witnesses_of_networkx_and_nothing_tighter(limits):
    graph = nx.empty_graph(5, nx.DiGraph)
    for (u, v), (forward, back) in limits.items():
        graph.add_weighted_edges_from([(u, v, forward), (v, u, back)], weight="capacity")
    value, flows = nx.maximum_flow(graph, 0, 4)
    _, (side, _) = nx.minimum_cut(graph, 0, 4)
    fields = {
        "labels": range(5),
        "u": [u for u, _ in limits],
        "v": [v for _, v in limits],
        "capacity": [forward for forward, _ in limits.values()],
        "reverse": [back for _, back in limits.values()],
        "flow": [flows[u][v] - flows[v][u] for u, v in limits],
        "sinks": ints(4),
        "cut": [vertex in side for vertex in range(5)],
    }
    assert verify(max_flow(**fields, lower=value, upper=value)) == (value, value)
    for lower, upper in (value + TINY, INF), (0, value - TINY):
        with pytest.raises(CertificateError, match="not proved"):
            verify(max_flow(**fields, lower=lower, upper=upper))


@pytest.mark.parametrize("long", [Fraction(10**2000 + 1, 10**2000), Decimal("0." + "3" * 5000)])
def test_a_capacity_of_any_length_is_proved(long, tmp_path):
    net = IncrementalMaxFlow("s", "t", eps=0)
    net.add_edge("s", "t", long, reverse=Fraction(long) / 7)
    net.certificate().save(tmp_path / "proof")
    certificate = Certificate.load(tmp_path / "proof")
    lower, upper = verify(certificate)
    assert net.lower <= lower <= Fraction(long) <= upper <= net.upper
    with pytest.raises(CertificateError, match="upper bound"):
        verify(dataclasses.replace(certificate, upper=Fraction(long) - TINY**200))


def test_fractions_of_numpy_integers():
    def as_numpy(*counts):
        return [Fraction(count, np.int64(100)) for count in np.array(counts)]

    lower, upper = as_numpy(79, 81)
    certificate = one_way(reverse=as_numpy(0, 0, 10, 0), lower=lower, upper=upper)
    assert verify(certificate) == (math.nextafter(0.8, 0), 0.8)
