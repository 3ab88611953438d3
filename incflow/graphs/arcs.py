"""Joins the two directions of each pair of vertices into one edge."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts
from incflow._base.checks import INT64_MAX
from incflow._base.columns import label_column, to_list
from incflow._core.labels import Labels
from incflow.edges import EdgeList, Weights, weights_of, with_weights
from incflow.graphs.weights import TOO_LARGE, counted, uncounted


class DirectedError(ValueError):
    """The two directions of a pair differ. `row` is the pair's first arc."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


def stable_order(keys: NDArray[Any]) -> NDArray[np.intp]:
    """A stable argsort. Integers and dates go digit by digit through NumPy's far quicker `sort`."""
    if keys.dtype.itemsize != 8 or keys.dtype.kind not in "iM" or not len(keys):
        return np.argsort(keys, kind="stable")
    rest = (keys.view(np.int64) - keys.view(np.int64).min()).view(np.uint64)
    bits, order = len(keys).bit_length(), None
    while True:
        packed = rest << np.uint64(bits)
        packed |= np.arange(len(keys), dtype=np.uint64)
        packed.sort()
        packed &= np.uint64(2**bits - 1)
        step: NDArray[np.intp] = packed.view(np.int64)
        order = step if order is None else order[step]
        rest >>= np.uint64(64 - bits)
        if not rest.any():
            return order
        rest = rest[step]


def is_mirrored(u: NDArray[Any], v: NDArray[Any]) -> bool:
    """Whether the rows, reversed, are the same rows and not all loops. Judged by a checksum."""
    if u.dtype != np.int64 or v.dtype != np.int64:
        if not len(u) or not ((u == v[:1]) & (v == u[:1])).any():
            return False
        u, v = (x.astype(np.int64) for x in _numbered(u, v)[1:])
    if u.sum() != v.sum() or (u == v).all():
        return False
    return bool(_scrambled(_scrambled(u) + v).sum() == _scrambled(_scrambled(v) + u).sum())


def _scrambled(values: NDArray[np.int64]) -> NDArray[np.int64]:
    odd = 0x2545F4914F6CDD1D
    spread = (values + 1) * odd
    return (spread ^ spread >> 29) * odd


def _numbered(u: NDArray[Any], v: NDArray[Any]) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    labels = Labels([])
    ends: list[Any] = [label_column(end, "an end") for end in (u, v)]
    return labels, *labels.add_ends(*ends)


def fold_arcs(arcs: EdgeList, rule: str | None) -> EdgeList:
    """One edge for each pair of vertices, in the place and direction of the pair's first arc.

    Parallel arcs add up in each direction, and `rule` joins the two totals. Without a rule they
    must be equal, or DirectedError is raised; parallel arcs that all have a mirror image then stay
    apart, and arcs with times must all have one. Loops stay as they are. Takes O(m log m) time.
    """
    if not len(arcs):
        return arcs
    labels, tail, head = _numbered(arcs.u, arcs.v)
    pair = np.minimum(tail, head).astype(np.int64) * len(labels) + np.maximum(tail, head)
    loops = np.flatnonzero(tail == head)
    pair[loops] = ~loops
    order = stable_order(pair)
    pair = pair[order]
    starts = np.flatnonzero(np.r_[True, pair[1:] != pair[:-1]])
    first, sizes = order[starts], np.diff(starts, append=len(pair))
    along = tail[order] == np.repeat(tail[first], sizes)
    weights = weights_of(arcs)
    if rule is None:
        keys = [key[order] for key in _keys(arcs, weights)]
        if _are_paired(pair, keys, along, has_parallels=sizes.max() > 2):
            return arcs.take(np.sort(order[along]))

    (weight,), unit = counted([weights[order]])
    if weight.dtype == np.int64 and int(weight.max()) * int(sizes.max()) > INT64_MAX:
        weight = weight.astype(object)
    there = _add_up(np.where(along, weight, 0), starts)
    back = _add_up(np.where(along, 0, weight), starts)
    is_loop = pair[starts] < 0
    if rule is None and len(unequal := np.flatnonzero((there != back) & ~is_loop)):
        i = unequal[np.argmin(first[unequal])]
        u, v = (end[first[i : i + 1]].tolist()[0] for end in (arcs.u, arcs.v))
        one, other = (uncounted(x[i : i + 1], unit, None).values[0] for x in (there, back))
        raise DirectedError(
            f"the graph is directed: {u!r} -> {v!r} has weight {one}, and the way back has "
            f"{other or 'none'} ({len(unequal)} of {len(first)} pairs differ)",
            int(first[i]),
        )
    if arcs.time is not None or arcs.until is not None:
        raise DirectedError("the graph is directed: the two directions of a pair differ in time")
    joined = np.where(is_loop, there, _join(rule, there, back))
    kept = stable_order(first)
    if rule == "min":
        kept = kept[joined[kept] != 0]
    declared = arcs.declared or (_listed(labels.all()) if rule == "min" else ())
    edges = replace(arcs.take(first[kept]), declared=declared)
    return with_weights(edges, uncounted(joined[kept], unit, weights.name))


def _listed(labels: Any) -> list[Hashable]:
    return labels if isinstance(labels, list) else list(labels.tolist())


def _keys(arcs: EdgeList, weights: Weights) -> list[NDArray[Any]]:
    """The columns in which an arc and its mirror image agree, in types that sort."""
    keys = [x for x in (weights.values, arcs.time, arcs.until) if x is not None]
    if (exact := weights.exact) is not None:
        keys.append(exact.numerator if isinstance(exact, Amounts) else exact.digits)
    keys = [np.unique(x, return_inverse=True)[1] if x.dtype == object else x for x in keys]
    return [x.view(np.int64) if x.dtype.kind == "M" else x for x in keys]


def _are_paired(
    pair: NDArray[Any], keys: list[NDArray[Any]], along: NDArray[Any], *, has_parallels: bool
) -> bool:
    """Whether the arcs, sorted by pair, match one to one with equal arcs the other way."""
    sides = [np.flatnonzero(along & (pair >= 0)), np.flatnonzero(~along)]
    if not np.array_equal(pair[sides[0]], pair[sides[1]]):
        return False
    if has_parallels:
        sides = [side[np.lexsort([key[side] for key in (*keys, pair)])] for side in sides]
    return all(np.array_equal(key[sides[0]], key[sides[1]]) for key in keys)


def _add_up(weight: NDArray[Any], starts: NDArray[Any]) -> NDArray[Any]:
    try:
        with np.errstate(over="raise"):
            return np.add.reduceat(weight, starts)
    except FloatingPointError:
        raise ValueError(TOO_LARGE) from None


def _join(rule: str | None, there: NDArray[Any], back: NDArray[Any]) -> NDArray[Any]:
    if rule == "sum":
        return _add_up(np.column_stack([there, back]).ravel(), np.arange(0, 2 * len(there), 2))
    joined: NDArray[Any] = (np.minimum if rule == "min" else np.maximum)(there, back)
    return joined


class RunningArcs:
    """Folds arcs with no look-ahead: each becomes an edge of what it adds to its pair's weight."""

    def __init__(self, rule: str) -> None:
        self._rule = rule
        # What each direction has had so far, counted in 1 / `_unit` once there are decimals.
        self._totals: dict[tuple[Hashable, Hashable], Any] = {}
        self._unit: int | None = None

    def fold(self, arcs: EdgeList) -> EdgeList:
        """The edges for the next arcs. An arc that adds nothing gives none."""
        if self._rule == "sum":
            return arcs
        (counts,), unit = counted([weights_of(arcs)], self._unit)
        if (factor := (unit or 1) // (self._unit or 1)) > 1:
            self._totals = {pair: total * factor for pair, total in self._totals.items()}
        self._unit = unit
        join, totals = (max if self._rule == "max" else min), self._totals
        tails, heads, gains = to_list(arcs.u), to_list(arcs.v), []
        for u, v, weight in zip(tails, heads, to_list(counts), strict=True):
            there, back = totals.get((u, v), 0), totals.get((v, u), 0)
            total = totals[u, v] = there + weight
            if total == np.inf and max(there, weight) < np.inf:
                raise ValueError(TOO_LARGE)
            before, after = join(there, back), join(total, back)
            gains.append(weight if u == v else 0 if after == before else after - before)
        rows = np.flatnonzero(np.array(gains, bool))
        edges = replace(arcs.take(rows), declared=arcs.declared or [*dict.fromkeys(tails + heads)])
        kept = np.array([gains[i] for i in rows], object)
        return with_weights(edges, uncounted(kept, unit, arcs.weight_name))
