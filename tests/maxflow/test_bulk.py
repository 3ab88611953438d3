"""Batches that are taken in pieces give what single edges give."""

import numpy as np
import pytest

import incflow
from bench.streams import FAMILIES
from incflow.maxflow import _bounds, tracker
from tests.maxflow.reference import or_tools


@pytest.mark.parametrize("factor", [1, 0.1, 2**56])
def test_a_packed_trace_is_the_same(monkeypatch, factor):
    _, u, v, capacity = FAMILIES["grid"](1000, 0)
    plain = incflow.IncrementalMaxFlow(0, 1).add_edges(u, v, capacity * factor)
    monkeypatch.setattr(_bounds, "_MOST_UNPACKED", 10)
    monkeypatch.setattr(tracker, "_PIECE", 77)
    net = incflow.IncrementalMaxFlow(0, 1)
    packed = net.add_edges(u, v, capacity * factor)
    visits = net.stats["edge_visits"]
    net.add_edges(v, u + 1, capacity * factor)
    lower, upper = incflow.verify(net.certificate())
    assert 0.9 * upper <= lower == net.value
    assert net.stats["edge_visits"] > visits
    assert packed.lower.dtype == plain.lower.dtype
    assert packed.lower.tolist() == plain.lower.tolist()
    assert packed.upper.tolist() == plain.upper.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_columns_that_change_kind_midway(seed):
    """Stretches of zeros, of wide integers and of one-way edges begin and end anywhere."""
    rng = np.random.default_rng(seed)
    count = 40_000 if seed == 0 else 7000
    u, v = rng.integers(300, size=(2, count))
    capacity = rng.integers(1, 9, count)
    capacity[slice(*np.sort(rng.integers(count, size=2)))] = 0
    capacity[rng.integers(count)] = 2**40 if seed % 2 else 1
    reverse = capacity.copy()
    reverse[rng.integers(count) :] = rng.integers(2)
    net = incflow.IncrementalMaxFlow(0, 1, eps=0)
    for rows in np.split(np.arange(count), [rng.integers(count)]):
        net.add_edges(u[rows], v[rows], capacity[rows], reverse=reverse[rows], trace=False)
    assert net.value == or_tools(u, v, capacity, reverse)
    assert np.array_equal(net.table()["capacity"], capacity)
    assert np.array_equal(net.table()["reverse"], reverse)
    assert incflow.verify(net.certificate()) == (net.value, net.value)


@pytest.mark.parametrize("odd", [-1, 5000, 2**31, 2**62, -(2**63)])
def test_integer_labels_are_numbered_as_they_appear(odd):
    ends = np.random.default_rng(0).integers(2000, size=(5000, 2))
    ends[[1500, 4000], [1, 0]] = odd
    net = incflow.IncrementalMaxFlow("s", 7)
    net.add_edges(*ends.T, trace=False)
    assert net.vertices() == list(dict.fromkeys(["s", 7, *ends.ravel().tolist()]))
    assert net.table()["u"].tolist() == ends[:, 0].tolist()


def test_objects_that_recur_in_a_long_list():
    cells = [(i // 100, i % 100) for i in range(3000)]
    picks = np.random.default_rng(0).integers(len(cells), size=(20_000, 2)).tolist()
    u, v = [cells[a] for a, _ in picks], [(*cells[b],) for _, b in picks]
    net = incflow.IncrementalMaxFlow("s", "t")
    net.add_edges(u, v, trace=False)
    assert (net.table()["u"].tolist(), net.table()["v"].tolist()) == (u, v)


@pytest.mark.parametrize("seed", range(24))
def test_most_vertices_touch_a_terminal(seed):
    """As in images and matchings. Some touch both, or one twice, or by an edge that is no use."""
    rng = np.random.default_rng(seed)
    n = 12_000 if seed == 0 else int(rng.integers(3, 60))
    inner = 2 + rng.integers(n, size=(2, 2 * n))
    if seed % 3 == 0:
        inner[1] = np.minimum(inner[0] + rng.integers(1, 4, 2 * n), n + 1)
    u, v = np.c_[inner, rng.integers([[2], [n + 2]], size=(2, n + n // 2))]
    capacity, reverse = rng.integers(rng.choice([2, 30, 2**31]), size=(2, len(u)))
    reverse = reverse if seed % 2 else capacity
    net = incflow.IncrementalMaxFlow(0, 1, eps=0)
    for rows in slice(-5), slice(-5, None):
        net.add_edges(u[rows], v[rows], capacity[rows], reverse=reverse[rows], trace=False)
        assert incflow.verify(net.certificate()) == (net.value, net.value)
    assert net.value == or_tools(u, v, capacity, reverse)


@pytest.mark.parametrize("factor", [1, 0.1])
def test_the_order_of_labels_changes_no_answer(factor):
    n, u, v, capacity = FAMILIES["grid"](17_000, 0)
    others = np.random.default_rng(0).permutation(n)
    ordered = incflow.max_flow((u, v, capacity * factor), {0, 5}, 1)
    shuffled = incflow.max_flow(
        (others[u], others[v], capacity * factor), {*others[[0, 5]]}, others[1]
    )
    assert ordered.value == shuffled.value
    assert {others[x] for x in ordered.cut().source_side} == shuffled.cut().source_side
    ordered.add_edge(7, 1, 1000)
    assert incflow.verify(ordered.certificate()) == (ordered.lower, ordered.upper)
