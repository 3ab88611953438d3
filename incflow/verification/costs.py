"""Upper bounds on the edge cost h(x) = g x + (r x)^2 + |w x|^p and on its conjugate.

With q = p / (p - 1), any split |y - g| <= y1 + y2 into nonnegative parts gives
h*(y) <= (y1 / 2r)^2 + (p - 1) (y2 / (p w))^q, and the best split gives equality.
Floating point only chooses the split; the bound itself is rounded upward at every step.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr
from numpy.typing import NDArray

from incflow.verification.arithmetic import (
    DOWN,
    INFINITY,
    UP,
    FixedPoint,
    scaled,
    scaled_sum,
    sum_up,
)

Floats = NDArray[np.float64]
Integers = NDArray[np.object_]

_NEWTON_STEPS = 60
_LARGEST_ROOT = 32


@dataclass(frozen=True)
class Slopes:
    """By edge, y - g as `stated * 2**stated_exponent + offset * 2**offset_exponent`, exactly."""

    stated: Integers
    stated_exponent: int
    offset: Integers
    offset_exponent: int

    def __getitem__(self, at: Any) -> Slopes:
        return Slopes(self.stated[at], self.stated_exponent, self.offset[at], self.offset_exponent)

    def sizes_above(self) -> list[Any]:
        def above(stated: int, offset: int) -> Any:
            return scaled_sum(stated, self.stated_exponent, offset, self.offset_exponent, UP)

        pairs = zip(self.stated, self.offset, strict=True)
        return [max(above(a, b), above(-a, -b)) if b else above(abs(a), 0) for a, b in pairs]


class Costs:
    """The cost functions of all edges. It bounds them edge by edge, with gmpy2."""

    def __init__(self, p: float, g: Floats, r: Floats, w: Floats) -> None:
        self.p, self.g, self.r, self.w = p, g, r, w
        self.is_usable = w != math.inf  # any other edge carries nothing, and its conjugate is 0
        g_point = FixedPoint.holding(g)
        self.g_bits, self.g_integers = g_point.bits, g_point.integers(g)
        self._p = mpfr(p)
        self._p_less_one = UP.sub(self._p, 1)  # exact, since p is a double below 2**53
        self._q_above = UP.div(self._p, self._p_less_one)
        self._q_below = DOWN.div(self._p, self._p_less_one)
        # q is 1 + 1 / (p - 1), and a small root is much quicker than a power.
        self._root = int(p) - 1 if p == int(p) and p <= _LARGEST_ROOT else None

    def energy(self, flow: list[int], point: FixedPoint) -> Any:
        """An upper bound on the sum of h(flow)."""
        linear = sum(g * x for g, x in zip(self.g_integers, flow, strict=True))
        curved = sum_up(self._curved_terms(flow, point))
        return UP.add(scaled(linear, -point.bits - self.g_bits, UP), curved)

    def _curved_terms(self, flow: list[int], point: FixedPoint) -> Iterator[Any]:
        for x, r, w in zip(flow, self.r.tolist(), self.w.tolist(), strict=True):
            if x:
                size = scaled(abs(x), -point.bits, UP)
                if r:
                    yield UP.square(UP.mul(size, mpfr(r)))
                if w:
                    yield UP.pow(UP.mul(size, mpfr(w)), self._p)

    def conjugate(self, edges: NDArray[np.int64], slopes: Slopes) -> Any:
        """An upper bound on the sum of h*(y) over usable edges, none with r = w = 0."""
        sizes, r, w = slopes.sizes_above(), self.r[edges], self.w[edges]
        if any(y == INFINITY for y in sizes):
            return INFINITY
        mixed = (r > 0) & (w > 0) & np.array([y > 0 for y in sizes], bool)
        log_slopes = np.array([_log(sizes[i]) for i in np.flatnonzero(mixed).tolist()])
        share, is_quadratic = best_split(self.p, r, w, mixed, log_slopes)
        columns = r.tolist(), w.tolist(), share.tolist(), is_quadratic.tolist()
        return sum_up(map(self._split_conjugate, sizes, *columns))

    def _split_conjugate(
        self, slope: Any, r: float, w: float, share: float, is_quadratic: bool
    ) -> Any:
        small, large = 0, slope
        if share:
            small, large = UP.mul(slope, mpfr(share)), UP.mul(slope, UP.sub(1, mpfr(share)))
        y1, y2 = (small, large) if is_quadratic else (large, small)
        bound = UP.square(UP.div(y1, DOWN.mul(mpfr(r), 2))) if y1 else 0
        if y2:
            power = self.power_q(UP.div(y2, DOWN.mul(self._p, mpfr(w))))
            bound = UP.add(bound, UP.mul(self._p_less_one, power))
        return bound

    def power_q(self, base: Any) -> Any:
        """An upper bound on `base**q`, for a nonnegative base."""
        if self._root:
            return UP.mul(base, UP.rootn(base, self._root))
        return UP.pow(base, self._q_above if base >= 1 else self._q_below)


def _log(number: Any) -> float:
    exponent, mantissa = gmpy2.frexp(number)
    return float(math.log(mantissa) + exponent * math.log(2))


def best_split(
    p: float, r: Floats, w: Floats, mixed: NDArray[np.bool_], log_slopes: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """By edge, the lesser of y1 / y and y2 / y, and whether it is y1's.

    It is 0 but for the `mixed` edges, whose `log_slopes` are given. The smaller share is the one
    stored, because 1 minus a double loses a tiny share.
    """
    share, is_quadratic = np.zeros(len(r)), r == 0
    share[mixed], is_quadratic[mixed] = _smaller_share(p, r[mixed], w[mixed], log_slopes)
    return np.fmax(share, 0), is_quadratic


def _smaller_share(
    p: float, r: Floats, w: Floats, log_slope: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """The lesser of y1 / y and y2 / y in the best split, and whether it is y1's.

    That split has y1 = 2 r^2 x and y2 = p w^p x^(p-1) for one x. With t = log x their shares are
    exp(t - a) and exp((p - 1)(t - b)). The logarithm of their sum is convex and rises in t, so
    Newton's method descends to its zero from min(a, b), which is taken as the origin.
    """
    a = log_slope - math.log(2) - 2 * np.log(r)
    b = (log_slope - math.log(p) - p * np.log(w)) / (p - 1)
    a, b = np.maximum(a - b, 0), np.maximum(b - a, 0)
    t = np.zeros(len(a))
    for _ in range(_NEWTON_STEPS):
        quadratic, power = np.exp(t - a), np.exp((p - 1) * (t - b))
        total = quadratic + power
        if not (np.abs(total - 1) > 1e-15 * p).any():
            break
        t -= np.log(total) * total / (quadratic + (p - 1) * power)
    return np.fmin(np.fmin(quadratic, power), 0.5), quadratic < power
