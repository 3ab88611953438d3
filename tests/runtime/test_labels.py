import pickle
import random
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import incflow
from incflow._core.labels import Labels


@pytest.fixture
def net(make):
    return make((0, 0), (1, 1))


@pytest.mark.parametrize("trace", [True, False])
def test_a_tuple_that_names_a_vertex_serves_every_edge(net, trace):
    net.add_edges((0, 0), [(0, 1), (1, 0)], trace=trace)
    net.add_edges([(0, 1), (1, 0)], (1, 1), trace=trace)
    net.tighten()
    assert net.vertices() == [(0, 0), (1, 1), (0, 1), (1, 0)]
    assert net.flow() == pytest.approx([net.flow()[0]] * 4, rel=1e-2)
    assert net.flow()[0] > 0


def test_any_other_tuple_is_a_column(net):
    net.add_edges(((0, 0), "a"), ("a", (1, 1)))
    assert net.flow() == pytest.approx([1, 1])
    with pytest.raises(TypeError, match=r"v\[1\] is \[\]"):
        net.add_edges((1, 2), (3, []))
    assert net.vertices() == [(0, 0), (1, 1), "a"]


class Twin:
    """Not a number, but a dict takes it for one."""

    def __init__(self, value):
        self.value = value

    def __eq__(self, other):
        return self.value == getattr(other, "value", other)

    def __hash__(self):
        return hash(self.value)


# Python hashes integers modulo 2**61 - 1, and -1 as -2.
VALUES = [
    0,
    1,
    -1,
    -2,
    5000,
    2**53 + 1,
    2**61 - 1,
    2**61,
    -(2**61),
    2**63 - 1,
    -(2**63),
    2**63,
    0.5,
]
KINDS = [lambda x: x, float, complex, Fraction, Decimal, str, lambda x: (x,)]
LABELS = [kind(x) for kind in KINDS for x in VALUES] + [True, None, 1j, Twin(1), Twin(-1)]


def test_labels_are_numbered_and_forgotten_as_by_a_dict():
    draw = random.Random(0)
    labels, model = Labels([]), {}
    for step in draw.choices(LABELS, k=5000):
        if draw.random() < 0.1:
            model = dict(list(model.items())[: draw.randint(0, len(model))])
            labels.truncate(len(model))
        else:
            assert labels.find(step) == model.get(step, -1)
            assert labels.add(step) == model.setdefault(step, len(model))
        assert list(labels.copy().all()) == list(model)


@pytest.mark.parametrize("one", [1 + 0j, np.complex64(1), np.float16(1), Decimal(1), gmpy2.mpc(1)])
def test_equal_labels_of_other_types_are_one_vertex(make, one):
    net = make(0, 2)
    net.add_edge(0, 1)
    net.add_edges([one], [2])
    assert net.vertices() == [0, 2, 1]


def test_stored_labels_that_are_now_equal_stay_apart(make):
    net = make(0, 2)
    net.add_edges([0, "other"], [1, 2])
    state = net.__getstate__() | {"labels": [0, 2, 1, 1 + 0j]}
    net.__setstate__(state)
    net.add_edge("new", 1)
    assert pickle.loads(pickle.dumps(net)).vertices() == [0, 2, 1, 1 + 0j, "new"]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize("cells", [["s", None], [1, None], [("s",), None], [b"s", None]], ids=str)
def test_an_empty_cell_is_refused(make, library, cells):
    module = pytest.importorskip(library)
    column = module.array(cells) if library == "pyarrow" else module.Series(cells)
    net = make("s", "t")
    with pytest.raises((TypeError, ValueError), match=r"u\[1\] is .*missing"):
        net.add_edges(column, ["a", "t"])
    assert net.vertices() == ["s", "t"]


@pytest.mark.parametrize("insert", ["add_edge", "add_edges"])
def test_none_becomes_a_vertex_with_one_warning(make, insert):
    net = make("s", "t")
    with pytest.raises(incflow.InputWarning):
        getattr(net, insert)("a", None)
    assert (net.num_edges, net.vertices()) == (0, ["s", "t"])
    with pytest.warns(incflow.InputWarning, match="missing label") as caught:
        getattr(net, insert)("s", None)
    assert caught[0].filename == __file__
    net.add_edges([None], ["t"])
    assert net.vertices() == ["s", "t", None]
