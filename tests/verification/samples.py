"""Small certificates whose optima are known in closed form. No solver is involved."""

from fractions import Fraction

import numpy as np

from incflow import MaxFlowCertificate, PNormCertificate, ResistanceCertificate
from incflow.certificate import exact_column

PAD = 2e-15


def ints(*values):
    return np.array(values, np.int32)


def max_flow(**changes):
    """s-a:3, a-t:2, t-s:4 and a loop. The maximum flow is 6."""
    fields = {
        "labels": ["s", "a", "t"],
        "u": ints(0, 1, 2, 1),
        "v": ints(1, 2, 0, 1),
        "capacity": np.array([3, 2, 4, 1]),
        "flow": np.array([2, 2, -4, 0]),
        "sources": ints(0),
        "sinks": ints(2),
        "cut": np.array([True, True, False]),
        "remainder_edges": ints(),
        "remainder": np.zeros(0),
        "lower": 6,
        "upper": 6,
    }
    return MaxFlowCertificate(**fields | changes)


def one_way(**changes):
    """Money on one-way edges: s>a:inf, a>t:0.70, t<s:0.10, t>s:5. The maximum flow is 0.80."""
    fields = {
        "u": ints(0, 1, 2, 2),
        "v": ints(1, 2, 0, 0),
        "capacity": exact_column(np.array([np.inf, 70, 0, 500]), 100),
        "reverse": exact_column(np.array([0, 0, 10, 0]), 100),
        "flow": exact_column(np.array([70, 70, -10, 0]), 100),
        "lower": Fraction(4, 5),
        "upper": Fraction(4, 5),
    }
    return max_flow(**fields | changes)


def narrow_vertex(**changes):
    """As `max_flow`, but only 3/2 may pass through a. The maximum flow is 11/2."""
    fields = {
        "vertex_capacity": exact_column(np.array([np.inf, 3, np.inf]), 2),
        "flow": np.array([1.5, 1.5, -4, 1]),
        "cut": np.array([True, False, False]),
        "cut_vertices": ints(1),
        "lower": 5.5,
        "upper": 5.5,
    }
    return max_flow(**fields | changes)


RESISTANCE = Fraction(5, 7)


def resistance(**changes):
    """Resistances 2 and 1/2 in series, beside a resistance of 1."""
    fields = {
        "labels": ["s", "a", "t"],
        "u": ints(0, 1, 2),
        "v": ints(1, 2, 0),
        "weight": np.array([2.0, 2.0, 1.0]),
        "is_resistance": np.array([True, False, False]),
        "flow": np.array([2 / 7, 2 / 7, -5 / 7]),
        "source": 0,
        "sink": 2,
        "potentials": np.array([5 / 7, 1 / 7, 0]),
        "forest": ints(1, 2),
        "lower": 5 / 7 * (1 - PAD),
        "upper": 5 / 7 * (1 + PAD),
    }
    return ResistanceCertificate(**fields | changes)


def region(**changes):
    """As `resistance`, with s and a at one potential. The resistance is 1/3."""
    fields = {
        "sources": ints(0, 1),
        "sinks": ints(2),
        "flow": np.array([0, 2 / 3, -1 / 3]),
        "potentials": np.array([1 / 3, 1 / 3, 0]),
        "forest": ints(1),
        "lower": 1 / 3 * (1 - PAD),
        "upper": 1 / 3 * (1 + PAD),
    }
    return resistance(**fields | changes)


def pnorm(**changes):
    """Three units over two parallel edges, then a third. The optimum at p = 3 is 52.

    The flows 1 and 2 have the same marginal cost, 16, and the last edge's is 28.
    """
    fields = {
        "labels": ["s", "a", "t"],
        "u": ints(0, 0, 1),
        "v": ints(1, 1, 2),
        "p": 3.0,
        "g": np.array([5.0, 0.0, 1.0]),
        "r": np.array([2.0, 1.0, 0.0]),
        "w": np.array([1.0, 1.0, 1.0]),
        "demand": np.array([-3.0, 0.0, 3.0]),
        "flow": np.array([1.0, 2.0, 3.0]),
        "potentials": np.array([0.0, 4.0, 11.0]),
        "potential_exponent": 2,
        "forest": ints(0, 2),
        "lower": 52 * (1 - PAD),
        "upper": 52 * (1 + PAD),
    }
    return PNormCertificate(**fields | changes)


def large_demand(**changes):
    """2**60 + 1 units along free edges. No float holds the demand, and the optimum is 0."""
    amount = 2**60 + 1
    fields = {name: np.zeros(3) for name in ("g", "r", "w", "potentials")} | {
        "demand": np.array([-amount, 0, amount]),
        "flow": np.array([amount, 0, amount], np.float64),
        "rounded_demand": True,
        "lower": 0,
        "upper": 0,
    }
    return pnorm(**fields | changes)


FORMAT_1 = [max_flow, resistance, pnorm]
ALL = [*FORMAT_1, one_way, large_demand, narrow_vertex, region]
