"""Exact effective resistance by star-mesh transforms, and checks of a tracker against it."""

import math
from collections import defaultdict

import numpy as np
import scipy.sparse as sp
from gmpy2 import mpq
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

import incflow

METHODS = ["auto", "newton", "mwu"]


def conductance_of(weight, kind="conductance"):
    """A rational, or inf for a short."""
    if weight in (0, math.inf):
        return mpq(0) if (weight == 0) == (kind == "conductance") else math.inf
    return mpq(weight) if kind == "conductance" else 1 / mpq(weight)


def exact_resistance(edges, source=0, sink=1):
    """`edges` holds (u, v, weight) or (u, v, weight, kind). Returns a rational, or inf."""
    resistors = [(u, v, conductance_of(*weight)) for u, v, *weight in edges]
    merged = {}

    def node(v):
        while v in merged:
            v = merged[v]
        return v

    for u, v, conductance in resistors:
        if conductance == math.inf and node(u) != node(v):
            merged[node(u)] = node(v)
    source, sink = node(source), node(sink)
    if source == sink:
        return mpq(0)
    mesh = defaultdict(lambda: defaultdict(mpq))
    for u, v, conductance in resistors:
        if conductance > 0 and node(u) != node(v):
            mesh[node(u)][node(v)] += conductance
            mesh[node(v)][node(u)] += conductance
    while inner := mesh.keys() - {source, sink}:
        centre = min(inner, key=lambda v: len(mesh[v]))
        star = mesh.pop(centre)
        total = sum(star.values())
        for a in star:
            del mesh[a][centre]
            for b in star.keys() - {a}:
                mesh[a][b] += star[a] * star[b] / total
    return 1 / mesh[source][sink] if mesh[source][sink] else math.inf


def lu_resistance(stream, count=None):
    """The resistance of a stream's first `count` edges, by SciPy's sparse LU."""
    u, v, weight = (column[:count] for column in stream[1:])
    half = sp.coo_array((weight.astype(float), (u, v)), shape=(stream.n, stream.n)).tocsr()
    both = half + half.T
    both.eliminate_zeros()
    component = connected_components(both)[1]
    if component[0] != component[1]:
        return math.inf
    kept = np.setdiff1d(np.flatnonzero(component == component[0]), [1])
    laplacian = (sp.diags_array(both.sum(axis=1)) - both)[kept][:, kept]
    return spsolve(laplacian.tocsc(), (kept == 0) * 1.0, permc_spec="MMD_AT_PLUS_A").flat[0]


def check_bounds(net, value, eps, slack=0):
    """The bounds hold `value`, up to its own relative error `slack`, and are narrow and proven."""
    assert net.lower <= value * (1 + slack)
    assert value * (1 - slack) <= net.upper
    assert net.value == net.upper <= (1 + eps) * net.lower
    lower, upper = incflow.verify(net.certificate())
    assert net.lower <= lower <= upper <= net.upper
