"""Whatever a tracker claims, `verify` accepts. INCFLOW_CLAIM_SEEDS=20000 runs it for longer."""

import math
import os
import pickle
import warnings
from contextlib import suppress

import gmpy2
import numpy as np
import pytest

import incflow
from incflow.pnorm import _tolls
from tests.pnorm.instances import check_promise, check_proof

SEEDS = int(os.environ.get("INCFLOW_CLAIM_SEEDS", "80"))


def magnitudes(rng, count, zeros):
    """Numbers around one scale, up to 300 orders from 1 and from each other."""
    reach, spread = rng.choice(
        [0, 1, 3, 10, 40, 150, 300], 2, p=[0.2, 0.25, 0.2, 0.15, 0.1, 0.05, 0.05]
    )
    orders = np.clip(rng.uniform(-reach, reach) + rng.uniform(-spread, spread, count), -320, 300)
    if rng.random() < 0.3:
        orders = orders.round()
    return 10.0**orders * (rng.random(count) >= rng.choice(zeros))


def random_demand(rng, n):
    amounts = (magnitudes(rng, n - 1, [0, 0.6]) * rng.choice([-1, 1], n - 1)).tolist()
    if rng.random() < 0.5:
        amounts = [1] + [0] * (n - 2)
    elif rng.random() < 0.3:
        amounts = [int(x) + 1 for x in amounts]
    return dict(enumerate([-sum(amounts), *amounts]))


def random_stream(rng, n):
    """Edges among n vertices, and some that dangle from them, as rows of u, v, g, r and w."""
    m, dangling = rng.integers(1, 3 * n), rng.integers(4)
    u = np.append(rng.integers(n, size=m), np.arange(n, n + dangling))
    v = np.append(rng.integers(n, size=m), rng.integers(u[m:]))
    g = magnitudes(rng, len(u), [0, 0.5, 0.8, 1]) * rng.choice([-1, 1], len(u))
    r, w = magnitudes(rng, len(u), [0, 0.5, 1]), magnitudes(rng, len(u), [0, 0, 0.3, 1])
    w[rng.random(len(u)) < 0.03] = math.inf
    rows = list(zip(*(column.tolist() for column in (u, v, g, r, w)), strict=True))
    return [rows[e] for e in rng.permutation(len(rows))]


def feed(net, rows, rng):
    for row in rows:
        try:
            with suppress(incflow.ToleranceError):
                net.add_edge(*row)
                if rng.random() < 0.1:
                    net.tighten(rng.choice([0.1, 1e-6, 1e-12]))
        except ValueError as error:
            if "unbounded" not in str(error):
                raise
        if rng.random() < 0.1:
            bounds = net.lower, net.upper
            net = pickle.loads(pickle.dumps(net))
            assert (net.lower, net.upper) == bounds
        check_proof(net)
    return net


def check_seed(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 6))
    demand, rows = random_demand(rng, n), random_stream(rng, n)
    options = {
        "p": rng.choice([2, 2.001, 3, 4, 16, 100.5, 1024, 4096, 65536]),
        "method": "mwu" if seed % 10 == 9 else "newton",
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", incflow.InputWarning)
        first = rng.choice([0, 0, -1, 1]) * gmpy2.exp10(rng.uniform(-40, 40))
        net = feed(incflow.IncrementalPNormFlow(demand, threshold=first, **options), rows, rng)
        if gmpy2.is_regular(net.upper):
            near = net.upper * rng.choice([1e-9, 0.9, 1, 1.001, 2, 1e9])
            feed(incflow.IncrementalPNormFlow(demand, threshold=near, **options), rows, rng)


@pytest.mark.parametrize("part", range(4))
def test_claims_of_many_magnitudes(part):
    for seed in range(part, SEEDS, 4):
        try:
            check_seed(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise


def test_a_dangling_edge_whose_g_dwarfs_the_energy():
    net = incflow.IncrementalPNormFlow({"s": -1, "t": 1}, p=16, threshold=0)
    net.add_edge("s", "t", w=0.01)
    net.add_edge("t", "x", g=1)
    assert 0 < net.lower <= gmpy2.mpq(0.01) ** 16 <= net.upper
    check_proof(net)


def test_a_g_that_costs_every_flow_the_same_does_not_stall():
    graph = ["s", "s", "t", "x", "t"], ["t", "t", "x", "y", "y"]
    result = incflow.pnorm_flow(graph, {"s": -1, "t": 1}, p=1024, g=[0, 0, 1, 2, 3])
    assert 0 < result.lower <= gmpy2.mpq(1, 2**1023) <= result.upper
    check_proof(result)


def tolled_stream():
    """A toll on a dangling edge at each end, then edges from s to t, of which k cost k**-1023."""
    u, v = ["s", "s", "t", "x", "s", "s", "s"], ["t", "x", "y", "z", "t", "t", "t"]
    return u, v, [0, 1, 0.3, 0.7, 0, 0, 0]


@pytest.mark.parametrize("way", ["one", "trace", "quiet"])
def test_a_tracker_decides_beside_a_fixed_toll(way):
    threshold = gmpy2.mpfr(2.5) ** -1023
    net = incflow.IncrementalPNormFlow({"s": -1, "t": 1}, p=1024, threshold=threshold)
    if way == "one":
        for edge in zip(*tolled_stream(), strict=True):
            net.add_edge(*edge)
            check_promise(net, threshold)
    elif trace := net.add_edges(*tolled_stream(), trace=way == "trace"):
        for lower, upper, k in zip(trace.lower, trace.upper, [1, 1, 1, 1, 2, 3, 4], strict=True):
            assert float(lower) <= gmpy2.mpq(1, k**1023) <= float(upper)
    assert net.reached_at == 5
    net.tighten(1e-9)
    assert net.upper * (1 - 1e-9) <= net.lower <= gmpy2.mpq(1, 4**1023) <= net.upper
    check_promise(pickle.loads(pickle.dumps(net)), threshold)


def test_ctrl_c_leaves_a_stall_beside_a_fixed_toll_pending(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    net = incflow.IncrementalPNormFlow({"s": -1, "t": 1}, p=1024, threshold=0)
    with monkeypatch.context() as patch:
        patch.setattr(_tolls, "proved", interrupted)
        with pytest.raises(KeyboardInterrupt):
            net.add_edges(*tolled_stream())
    assert net.reached_at is None
    check_promise(net, 0)
