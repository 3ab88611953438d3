from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import incflow
from incflow._base.checks import rational_number, real_number
from incflow._base.columns import number_column

BEYOND_FLOATS = [
    *(kind(text) for kind in (Decimal, Fraction, gmpy2.mpfr) for text in ("1e400", "1e-400")),
    gmpy2.mpq(1, 10**400),
    Decimal("1e999999999"),
    Decimal("1e-999999999"),
]
if np.finfo(np.longdouble).maxexp > 1024:
    BEYOND_FLOATS += [np.longdouble("1e400"), np.longdouble("1e-400")]


@pytest.mark.parametrize("number", BEYOND_FLOATS, ids=lambda number: repr(number)[:20])
def test_no_number_becomes_zero_or_infinite(make, number):
    net = make("s", "t")
    with pytest.raises(ValueError, match=r"too (large|small) for a float"):
        net.add_edge("s", "a", number)
    for column in [1, number], np.array([1, number]):
        with pytest.raises(ValueError, match=r"\[1\] is too (large|small) for a float"):
            net.add_edges("s", ["a", "b"], column)
    assert (net.num_edges, net.vertices()) == (0, ["s", "t"])


@pytest.mark.parametrize("kind", [Decimal, gmpy2.mpfr, np.longdouble])
def test_true_zeros_infinities_and_tiny_floats_pass(kind):
    for text in "0", "inf", "-inf", "5e-324", "1.7e308":
        assert real_number(kind(text), "x", negative=True, infinite=True) == float(text)


def test_rationals_stay_exact_on_request():
    given = [Decimal("0.10"), Fraction(7, 10), gmpy2.mpq(1, 3), Decimal("2.0"), 0.5]
    column = number_column(given, "x", exact=True, rational=True)
    assert column.tolist() == [Fraction(1, 10), Fraction(7, 10), Fraction(1, 3), 2, 0.5]
    assert list(map(type, column)) == [Fraction, Fraction, Fraction, int, float]
    with pytest.raises(ValueError, match="x is nan"):
        rational_number(Decimal("sNaN"), "x")


@pytest.mark.parametrize("position", range(3))
def test_a_masked_entry_is_refused(make, position):
    net = make(0, 1)
    columns = [np.ma.array([0, 2]), np.ma.array([2, 1]), np.ma.array([3, 4])]
    net.add_edges(*columns)
    columns[position][1] = np.ma.masked
    with pytest.raises(ValueError, match=r"\[1\] is masked"):
        net.add_edges(*columns)
    with pytest.raises((TypeError, ValueError), match="masked"):
        net.add_edge(*(column[1] for column in columns))
    assert net.num_edges == 2


def test_settings_cannot_be_assigned(make, problem):
    net = make(0, 1)
    own = ["demand", "p", "tol"] if problem == "pnorm" else ["source", "sink", "eps"]
    for name in *own, "threshold", "method", "seed", "lower", "reached_at":
        with pytest.raises(AttributeError, match=name):
            setattr(net, name, 2)


def test_other_attributes_and_subclasses_are_free(make):
    net = make(0, 1)
    net.name = "north"
    assert vars(net)["name"] == "north"

    class Named(incflow.IncrementalMaxFlow):
        __hash__ = None

        def __init__(self, source, sink):
            self.source = source
            super().__init__(source, sink)
            self.sink = sink

    named = Named("s", "t")
    named.add_edge(named.source, named.sink, 3)
    assert named.copy().value == 3
