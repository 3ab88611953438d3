"""The whole-column bounds of a p-norm flow, against MPFR at high precision."""

import dataclasses
import math

import gmpy2
import numpy as np
import pytest
from gmpy2 import mpfr

import incflow
from incflow.verification import double_words
from incflow.verification.column_costs import ColumnCosts
from incflow.verification.costs import Costs, Slopes
from incflow.verification.double_words import Words
from incflow.verification.sizes import Sizes
from tests.pnorm.instances import random_demand, random_edges
from tests.verification.samples import pnorm

U2 = 2.0**-106
EXPONENTS = [2, 2 + 2**-51, 3, 7.5, 200, 4096.5, 2**20]
EDGE_CASES = [0.5, 0.5 + 2**-53, 1 - 2**-53, 2**-0.5, 0.75, 0.5 + 2**-27, 1 - 2**-27]


@pytest.fixture(autouse=True, scope="module")
def _precise_references():
    with gmpy2.context(precision=400), np.errstate(all="ignore"):
        yield


def exact(words):
    return [mpfr(high) + mpfr(low) for high, low in zip(words.high, words.low, strict=True)]


def with_lows(rng, high):
    """Lows of every kind: the largest that there can be, none, tiny ones and ordinary ones."""
    shares = rng.choice([0.4999, -0.4999, 0, 1e-300, 0.123456789, -0.3], len(high))
    return Words.sum(high, np.spacing(high) * shares)


def mantissas(rng, count=600):
    high = np.concatenate([np.repeat(EDGE_CASES, 20), rng.uniform(0.5, 1, count)])
    return with_lows(rng, rng.permutation(high))


def hostile(rng, count, bits):
    """Positive doubles up to 2**±bits, many of them next to a power of two."""
    fractions = mantissas(rng, count).high[:count]
    return np.ldexp(fractions, rng.integers(-bits, bits + 1, count).clip(-1073, 1024))


def test_sums_products_and_reciprocals_keep_their_error_bounds():
    rng = np.random.default_rng(0)
    a, b = mantissas(rng), mantissas(rng)
    results = a + b, a + Words(-b.high, -b.low), a * b, Words.reciprocal(a.high)
    for x, y, high, *values in zip(exact(a), exact(b), a.high, *map(exact, results), strict=True):
        total, difference, product, reciprocal = values
        assert max(abs(total - (x + y)), abs(difference - (x - y))) <= 4 * U2 * (x + y)
        assert abs(product / (x * y) - 1) <= 9 * U2
        assert abs(reciprocal * mpfr(high) - 1) <= 4 * U2


@pytest.mark.parametrize("size", [1e-300, 1, 1000, 2**34 - 1])
def test_exp2_keeps_its_error_bound(size):
    rng = np.random.default_rng(1)
    anywhere = rng.uniform(-size, size, 400)
    ties = (np.floor(anywhere * 256) + 0.5) / 256
    t = with_lows(rng, np.concatenate([anywhere, ties, np.round(anywhere)]))
    mantissa, exponent = double_words.exp2(t)
    for x, found, shift in zip(exact(t), exact(mantissa), exponent.tolist(), strict=True):
        assert abs(found / gmpy2.exp2(x - shift) - 1) <= 2**-100


@pytest.mark.parametrize("fault", [0, 1e-9, -0.3, 50, -math.inf, math.nan])
def test_the_logarithm_stays_above_whatever_numpy_says(fault, monkeypatch):
    x, log2 = mantissas(np.random.default_rng(2)), np.log2
    monkeypatch.setattr(np, "log2", lambda values: log2(values) + fault)
    excess = [
        y - gmpy2.log2(m) for m, y in zip(exact(x), exact(double_words.log2_above(x)), strict=True)
    ]
    assert min(excess) >= -(2**-97)
    assert (max(excess) < 2**-96) == (fault == 0)


@pytest.mark.parametrize("p", EXPONENTS)
def test_each_power_keeps_its_error_bound(p):
    rng = np.random.default_rng(3)
    for a, reach in (mpfr(p), 2**13), (mpfr(p) / (p - 1), 2**31), (mpfr(p), 1):
        words = mantissas(rng, 30)
        base = Sizes.of(words, rng.integers(-reach, reach + 1, len(words.high)))
        power = base.power(a)
        rows = exact(base.mantissa), base.exponent.tolist(), exact(power.mantissa)
        for m, e, found, shift in zip(*rows, power.exponent.tolist(), strict=True):
            assert abs(found / gmpy2.exp2(a * (gmpy2.log2(m) + e) - shift) - 1) <= 2**-66


@pytest.mark.parametrize("count", [1, 2, 7, 333])
def test_integers_of_any_length_sum_to_just_above(count):
    rng = np.random.default_rng(count)
    lengths = rng.choice([1, 52, 53, 54, 106, 107, 3000, 3001], count).tolist()
    integers = np.array([(-1) ** n * ((1 << n) - n % 3 or 1) for n in lengths], object)
    total = gmpy2.mpq(sum(map(abs, integers)), 2**77)
    assert total < Sizes.of_integers(integers, -77).sum_above() < total * (1 + mpfr(2) ** -63)


def true_conjugate(p, r, w, y):
    """From below, by Fenchel's inequality at the flow that bisection finds."""
    p, r, w = mpfr(p), mpfr(r), mpfr(w)
    low, high = mpfr(-(2**16)), mpfr(2**16)  # The flow's logarithm.
    for _ in range(85):
        x = gmpy2.exp2((low + high) / 2)
        is_steep = 2 * r * r * x + p * w * (w * x) ** (p - 1) > y
        low, high = (low, (low + high) / 2) if is_steep else ((low + high) / 2, high)
    return y * x - (r * x) ** 2 - (w * x) ** p


@pytest.mark.parametrize("p", EXPONENTS)
def test_one_conjugate_lies_just_above_the_truth(p):
    rng = np.random.default_rng(4)
    for kind, bits in enumerate([3, 3, 3, 30, 30, 30, 1100, 1100, 1100, 1, 1]):
        r, w, y = hostile(rng, 3, bits) * [kind % 3 != 0, kind % 3 != 1, 1]
        costs = ColumnCosts(p, np.zeros(1), np.array([r]), np.array([w]))
        top, bottom = y.as_integer_ratio()
        slopes = Slopes(np.array([-top], object), 1 - bottom.bit_length(), np.zeros(1, object), 0)
        truth = true_conjugate(p, r, w, mpfr(y))
        assert truth <= costs.conjugate(np.zeros(1, int), slopes) <= truth * (1 + mpfr(2) ** -55)


def hostile_certificate(seed, p, bits, exponent):
    """A star, so that any flow meets some demand. Nothing in it is near an optimum."""
    rng, m = np.random.default_rng(seed), 110
    g, r, w, flow, potentials = (hostile(rng, m, bits) * (rng.random(m) < 0.8) for _ in range(5))
    w[(r == 0) & (w == 0) & (rng.random(m) < 0.5)] = 1
    flow = np.ldexp(flow, -8) * rng.choice([-1, 1], m)
    fields = {"g": g * rng.choice([-1, 1], m) * (seed % 2), "r": r, "w": w, "flow": flow}
    return pnorm(
        **fields,
        labels=range(m + 1),
        u=np.zeros(m, int),
        v=np.arange(1, m + 1),
        p=p,
        demand=np.append(-math.fsum(flow), flow),
        rounded_demand=True,
        potentials=np.append(0, potentials),
        potential_exponent=exponent,
        forest=np.arange(m),
        lower=-math.inf,
        upper=math.inf,
    )


def forbid_single_edges(monkeypatch):
    def fail(*_):
        pytest.fail("the columns did not prove the claim")

    monkeypatch.setattr(Costs, "_curved_terms", fail)
    monkeypatch.setattr(Costs, "conjugate", fail)


@pytest.mark.parametrize("p", EXPONENTS)
def test_columns_agree_with_single_edges_on_hostile_values(p, monkeypatch):
    cases = [(2, 0), (2, 0), (40, -300), (40, 5000), (900, 0), (1100, 0), (9, 2**28), (9, -(2**30))]
    pairs = []

    def spy(name, total):
        quick, slow = getattr(ColumnCosts, name), getattr(Costs, name)

        def both(costs, *arguments):
            columns = ColumnCosts(costs.p, costs.g, costs.r, costs.w)
            pairs.append((total(quick(columns, *arguments)), total(slow(costs, *arguments))))
            return slow(costs, *arguments)

        monkeypatch.setattr(Costs, name, both)

    spy("conjugate", mpfr)
    spy("_curved_terms", lambda terms: gmpy2.fsum(list(terms)))
    for seed, (bits, exponent) in enumerate(cases):
        incflow.verify(hostile_certificate(seed, p, bits, exponent))
    assert len(pairs) >= 2 * len(cases)
    for quick, slow in pairs:
        is_underflow = max(quick, slow) < mpfr(2) ** (99 - 2**30)
        assert is_underflow or slow <= quick <= slow * (1 + mpfr(2) ** -62)


@pytest.fixture(scope="module", params=[("w", 200), ("rw", 2), ("grw", 7.5)])
def solved(request):
    terms, p = request.param
    u, v, g, r, w = random_edges(1, 40, 150, terms, zeros=0.1)
    return incflow.pnorm_flow((u, v), random_demand(1, 40), p=p, g=g, r=r, w=w).certificate()


def test_the_columns_prove_what_the_solver_claims(solved, monkeypatch):
    forbid_single_edges(monkeypatch)
    monkeypatch.setattr("incflow.verification.column_costs._PIECE", 64)
    lower, upper = incflow.verify(solved)
    assert solved.lower <= lower <= upper <= solved.upper


def test_claims_beyond_the_columns_get_the_full_precision(solved):
    lower, upper = incflow.verify(dataclasses.replace(solved, lower=-math.inf, upper=math.inf))
    quick = incflow.verify(solved)
    assert quick[0] < lower < upper < quick[1]
    assert incflow.verify(dataclasses.replace(solved, lower=lower, upper=upper)) == (lower, upper)
    for name, claim in ("lower", gmpy2.next_above(lower)), ("upper", gmpy2.next_below(upper)):
        with pytest.raises(incflow.CertificateError, match=f"{name} bound"):
            incflow.verify(dataclasses.replace(solved, **{name: claim}))


@pytest.mark.parametrize("exponent", [-(2**30), 2**30])
def test_potentials_at_the_ends_of_the_range_prove_nothing_false(solved, exponent):
    false = dataclasses.replace(solved, potential_exponent=exponent, lower=solved.upper)
    with pytest.raises(incflow.CertificateError, match="lower bound"):
        incflow.verify(false)


@pytest.mark.parametrize("bits", [2**11, 2**15, 2**19])
def test_a_power_beyond_every_range_stays_above(bits):
    size = Sizes.of_integers(np.array([3], object), bits)
    assert size.power(mpfr(2**20)).sum_above() == math.inf
    size = Sizes.of_integers(np.array([3], object), -bits)
    assert size.power(mpfr(2**20)).sum_above() > 0
