"""The bounds of `costs`, for whole columns at once, and within a share 2^-63 of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.verification.arithmetic import UP, FixedPoint, pieces, sum_up
from incflow.verification.costs import Costs, Slopes, best_split
from incflow.verification.double_words import Words
from incflow.verification.sizes import Sizes, bit_lengths

_PIECE = 2**13  # The columns of a step then stay in the cache.
_FAR_BITS = 128


class ColumnCosts(Costs):
    """A power beyond the range of `Sizes.power` is far beyond an mpfr's, which rounds it up."""

    def _curved_terms(self, flow: list[int], point: FixedPoint) -> Iterator[Any]:
        for at in pieces(len(flow), _PIECE):
            amounts = np.array(flow[at], object)
            live = amounts != 0
            size = Sizes.of_integers(amounts[live], -point.bits)
            r, w = self.r[at][live], self.w[at][live]
            yield size[r > 0].times(r[r > 0]).square().sum_above()
            base = size[w > 0].times(w[w > 0])
            yield (base.square() if self.p == 2 else base.power(self._p)).sum_above()

    def conjugate(self, edges: NDArray[np.int64], slopes: Slopes) -> Any:
        return sum_up(self._conjugate(edges[at], slopes[at]) for at in pieces(len(edges), _PIECE))

    def _conjugate(self, edges: NDArray[np.int64], slopes: Slopes) -> Any:
        live, slope = _sizes(slopes)
        r, w = self.r[edges[live]], self.w[edges[live]]
        mixed = (r > 0) & (w > 0)
        share, is_quadratic = best_split(self.p, r, w, mixed, slope[mixed].rough_log())

        def part(is_smaller: NDArray[np.bool_], weights: NDArray[np.float64]) -> Sizes:
            """y1 / r or y2 / w, where that is not 0. The two shares add up to exactly 1."""
            shares = Words.sum(np.where(is_smaller, share, 1), np.where(is_smaller, 0, -share))
            counts = shares.high > 0
            return (slope[counts] * Sizes.of(shares[counts])).over(weights[counts])

        squares = UP.div(part(is_quadratic, r).square().sum_above(), 4)
        base = part(~is_quadratic, w)
        base = base.over(np.full(len(base.exponent), self.p))
        powers = base.square() if self.p == 2 else base.power(self._q_above)
        return UP.add(squares, UP.mul(self._p_less_one, powers.sum_above()))


def _sizes(slopes: Slopes) -> tuple[NDArray[np.bool_], Sizes]:
    """Which slopes are not 0, and their sizes.

    If one part is far below the other's unit, it is moved up to 2^-128 of that unit.
    """
    parts = (slopes.stated, slopes.stated_exponent), (slopes.offset, slopes.offset_exponent)
    (fine, least), (coarse, most) = sorted(parts, key=lambda part: part[1])
    gap = min(most - least, int(bit_lengths(fine).max(initial=0)) + _FAR_BITS)
    total = (coarse << gap) + fine
    live = total != 0
    return live, Sizes.of_integers(total[live], np.where(coarse[live] != 0, most - gap, least))
