import dataclasses
import math
import pickle
import random
from pathlib import Path

import numpy as np
import pytest

import incflow
from incflow import IncrementalResistance
from tests.resistance.reference import METHODS, check_bounds, exact_resistance

FIXTURE = Path(__file__).parents[1] / "fixtures" / "resistance-3.pickle"
SOURCE, SINK = {0, 5, 7, 99}, {1, 4}
SHORTS = [(0, x, math.inf) for x in SOURCE] + [(1, 4, math.inf)]


def random_edges(draw, count):
    weights = [0, 0.25, 1, 1, 3, 10]
    return [(draw.randrange(12), draw.randrange(12), draw.choice(weights)) for _ in range(count)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(2))
def test_every_step_against_shorts(method, seed):
    draw = random.Random(seed)
    edges, bounds = random_edges(draw, 18), []
    net, batched = (IncrementalResistance(SOURCE, SINK, method=method) for _ in range(2))
    for number, edge in enumerate(edges):
        assert net.add_edge(*edge) == number
        check_bounds(net, exact_resistance(SHORTS + edges[: number + 1]), 0.1)
        bounds.append(net.upper)
        net = net.copy()
    assert batched.add_edges(*zip(*edges, strict=True)).upper.tolist() == bounds
    for number in draw.sample(range(18), 8):
        u, v, weight = edges[number]
        edges[number] = u, v, draw.choice([0, 2]) if method == "auto" else weight + 1
        net = pickle.loads(pickle.dumps(net))
        net.set_conductance(number, edges[number][2])
        check_bounds(net, exact_resistance(SHORTS + edges), 0.1)
    table = net.table()
    assert list(zip(table["u"], table["v"], table["conductance"], strict=True)) == edges


def bridge(**settings):
    """From a, 1 ohm to m. From b, 3 ohms to m. Then 1 ohm to each of y and z."""
    net = IncrementalResistance({"a", "b"}, {"y", "z"}, eps=1e-12, **settings)
    net.add_edges(list("ammzam"), list("mbymbm"), resistance=[1, 3, 1, 1, 5, 1])
    return net


def test_currents_and_potentials():
    net = bridge()
    assert "2 sources to 2 sinks" in repr(net)
    assert net.flow() == pytest.approx([0.75, -0.25, 0.5, -0.5, 0, 0])
    potentials = {"a": 1.25, "b": 1.25, "y": 0, "z": 0, "m": 0.5}
    assert net.potentials() == pytest.approx(potentials)
    table = net.vertex_table()
    assert table["vertex"].tolist() == list(potentials)
    assert table["potential"] == pytest.approx(list(potentials.values()))
    assert table["flow"] == pytest.approx([1] * 5)


def test_the_current_through_vertices():
    net = IncrementalResistance("s", "t", eps=1e-12)
    assert net.vertex_table()["flow"].tolist() == [0, 0]
    net.add_edges(list("stsaa"), list("aatax"), resistance=[1, 2, 1, 1, 1])
    assert net.vertex_table()["flow"] == pytest.approx([1, 1, 0.25, 0])


def test_whole_graphs_and_streams():
    edges = random_edges(random.Random(4), 30)
    best = [float(exact_resistance(SHORTS + edges[max(i - 19, 0) : i + 1])) for i in range(30)]
    trace = incflow.replay(edges, SOURCE, SINK, problem="resistance", eps=1e-9, window=20, parts=2)
    assert trace.upper == pytest.approx(best)
    (trace,) = incflow.track_pairs(edges[:20], [(SOURCE, SINK)], problem="resistance", eps=1e-9)
    assert trace.upper == pytest.approx(best[:20])
    assert incflow.effective_resistance(edges[:20], SOURCE, SINK).value == pytest.approx(best[19])
    with pytest.raises(ValueError, match="a member of source is 'c'"):
        incflow.effective_resistance((["a"], ["b"]), {"a", "c"}, "b")


def test_a_bad_batch_changes_nothing():
    net = bridge()
    with pytest.raises(TypeError):
        net.add_edges(["a", "new"], ["new", []])
    net.add_edge("b", "z", 0.2)
    assert (net.num_vertices, net.table()["u"][-1], net.value) == (5, "b", pytest.approx(1))


def test_format_3_stays_readable():
    for net in pickle.loads(FIXTURE.read_bytes()), bridge(threshold=1.5):
        assert (net.value, net.reached_at) == (pytest.approx(1.25), 3)
        net.remove_edge(0)
        net.add_edge("z", "m")
        assert incflow.verify(net.certificate()) == pytest.approx((10 / 3, 10 / 3))
    assert IncrementalResistance({0}, 1).__getstate__()["version"] == 2


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"sources": None}, "not conserved"),
        ({"sinks": [2]}, "not conserved"),
        ({"sources": [1]}, "the source, vertex 'a', is not in sources"),
        ({"sources": [0, 1, 2]}, "'y' is both a source and a sink"),
        ({"sources": [0, 1, 4], "forest": [2]}, "lower bound .* is not proved"),
        ({"sinks": []}, "at least one"),
        ({"flow": np.zeros(6), "lower": math.inf, "upper": math.inf}, "not conserved"),
    ],
)
def test_forged_certificates(changes, reason):
    with pytest.raises(incflow.CertificateError, match=reason):
        incflow.verify(dataclasses.replace(bridge().certificate(), **changes))
