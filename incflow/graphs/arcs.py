"""Turns arcs, and the entries of a matrix, into undirected edges."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX
from incflow._base.columns import label_column, pack_exactly
from incflow._core.labels import Labels
from incflow.edges import EdgeList

RULES = ("sum", "max", "min")


class DirectedError(ValueError):
    """The two directions of a pair differ. `row` is the pair's first arc."""

    def __init__(self, message: str, row: int = 0) -> None:
        super().__init__(message)
        self.row = row


def check_rule(rule: Any) -> None:
    if rule is not None and rule not in RULES:
        raise ValueError(f"arcs is {rule!r}: it must be 'sum', 'max' or 'min'")


def select(edges: EdgeList, rows: Any) -> EdgeList:
    time = None if edges.time is None else edges.time[rows]
    return replace(edges, u=edges.u[rows], v=edges.v[rows], weight=edges.weight[rows], time=time)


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


def in_time_order(edges: EdgeList) -> EdgeList:
    if edges.time is None or (edges.time[1:] >= edges.time[:-1]).all():
        return edges
    return select(edges, stable_order(edges.time))


def fold_arcs(arcs: EdgeList, rule: str | None) -> EdgeList:
    """One edge for each pair of vertices, in the place and direction of the pair's first arc.

    Parallel arcs add up in each direction, and `rule` joins the two totals. Without a rule they
    must be equal, or DirectedError is raised; parallel arcs that all have a mirror image then stay
    apart. Loops stay as they are. Takes O(m log m) time.
    """
    if not len(arcs):
        return arcs
    if rule is not None and arcs.time is not None:
        return RunningArcs(rule).fold(arcs)
    labels = Labels([])
    tail, head = labels.add_ends(_as_column(arcs.u), _as_column(arcs.v))
    pair = np.minimum(tail, head).astype(np.int64) * len(labels) + np.maximum(tail, head)
    loops = np.flatnonzero(tail == head)
    pair[loops] = ~loops
    order = stable_order(pair)
    pair = pair[order]
    starts = np.flatnonzero(np.r_[True, pair[1:] != pair[:-1]])
    first, sizes = order[starts], np.diff(starts, append=len(pair))
    along = tail[order] == np.repeat(tail[first], sizes)
    weight = arcs.weight[order]
    if rule is None and _mirrored(pair, weight, along, has_parallels=sizes.max() > 2):
        return select(arcs, np.sort(order[along]))

    if weight.dtype == np.int64 and int(weight.max()) * int(sizes.max()) > INT64_MAX:
        weight = weight.astype(object)
    there = _add_up(np.where(along, weight, 0), starts)
    back = _add_up(np.where(along, 0, weight), starts)
    is_loop = pair[starts] < 0
    if rule is None and len(unequal := np.flatnonzero((there != back) & ~is_loop)):
        i = unequal[np.argmin(first[unequal])]
        u, v = (end[first[i : i + 1]].tolist()[0] for end in (arcs.u, arcs.v))
        raise DirectedError(
            f"the graph is directed: {u!r} -> {v!r} has weight {there[i]}, and the way back has "
            f"{back[i] if back[i] else 'none'} ({len(unequal)} of {len(first)} pairs differ)",
            int(first[i]),
        )
    joined = np.where(is_loop, there, _join(rule, there, back))
    kept = stable_order(first)
    if rule == "min":
        kept = kept[joined[kept] != 0]
    joined = pack_exactly(joined[kept].tolist()) if joined.dtype == object else joined[kept]
    declared = arcs.declared or (_listed(labels.all()) if rule == "min" else ())
    return replace(select(arcs, first[kept]), weight=joined, declared=declared)


def _as_column(ends: NDArray[Any]) -> Any:
    return label_column(ends, "an end")


def _listed(labels: Any) -> list[Hashable]:
    return labels if isinstance(labels, list) else list(labels.tolist())


def _mirrored(
    pair: NDArray[Any], weight: NDArray[Any], along: NDArray[Any], *, has_parallels: bool
) -> bool:
    """Whether the arcs, sorted by pair, match one to one with equal arcs the other way."""
    there, back = along & (pair >= 0), ~along
    if not np.array_equal(pair[there], pair[back]):
        return False
    if not has_parallels:
        return np.array_equal(weight[there], weight[back])
    one, other = (weight[side][np.lexsort((weight[side], pair[side]))] for side in (there, back))
    return np.array_equal(one, other)


def _add_up(weight: NDArray[Any], starts: NDArray[Any]) -> NDArray[Any]:
    try:
        with np.errstate(over="raise"):
            return np.add.reduceat(weight, starts)
    except FloatingPointError:
        raise ValueError("the weights of parallel arcs add up beyond a float's range") from None


def _join(rule: str | None, there: NDArray[Any], back: NDArray[Any]) -> NDArray[Any]:
    if rule == "sum":
        return _add_up(np.column_stack([there, back]).ravel(), np.arange(0, 2 * len(there), 2))
    joined: NDArray[Any] = (np.minimum if rule == "min" else np.maximum)(there, back)
    return joined


class RunningArcs:
    """Folds arcs with no look-ahead: each becomes an edge of what it adds to its pair's weight."""

    def __init__(self, rule: str) -> None:
        self._rule = rule
        self._totals: dict[tuple[Hashable, Hashable], int | float] = {}

    def fold(self, arcs: EdgeList) -> EdgeList:
        """The edges for the next arcs. An arc that adds nothing gives none."""
        if self._rule == "sum":
            return arcs
        join, totals = (max if self._rule == "max" else min), self._totals
        gains = []
        for u, v, weight in zip(*(x.tolist() for x in (arcs.u, arcs.v, arcs.weight)), strict=True):
            there, back = totals.get((u, v), 0), totals.get((v, u), 0)
            totals[u, v] = there + weight
            before, after = join(there, back), join(there + weight, back)
            gains.append(weight if u == v else 0 if after == before else after - before)
        rows = np.flatnonzero(np.array(gains, bool))
        declared = arcs.declared or list(dict.fromkeys(arcs.u.tolist() + arcs.v.tolist()))
        kept = pack_exactly([gains[i] for i in rows])
        return replace(select(arcs, rows), weight=kept, declared=declared)


def matrix_arcs(
    entries: EdgeList, place: Callable[[int], str]
) -> tuple[EdgeList, NDArray[np.intp], bool]:
    """A matrix's entries as arcs, their rows in `entries`, and whether it is a Laplacian.

    Zeros are no arcs. In a Laplacian or admittance matrix the entries off the diagonal have one
    sign, and each of their vertices has the other sign on the diagonal. Any other negative entry
    raises ValueError, at `place(row)`.
    """
    u, v, value = entries.u, entries.v, entries.weight
    negative, positive, diagonal = value < 0, value > 0, u == v
    if not negative.any():
        rows = np.flatnonzero(positive)
        return select(entries, rows), rows, False
    for off, on in (negative, positive), (positive, negative):
        rows = np.flatnonzero(off)
        if len(rows) and not (off & diagonal).any() and not (on & ~diagonal).any():
            held = u[on]
            if np.isin(u[rows], held).all() and np.isin(v[rows], held).all():
                arcs = select(entries, rows)
                return replace(arcs, weight=np.abs(arcs.weight)), rows, True
    row = int(np.argmax(negative))
    why = "the matrix lacks a Laplacian's diagonal"
    if (negative & ~diagonal).any() and (positive & ~diagonal).any():
        other = int(np.argmax(positive & ~diagonal))
        row = int(np.argmax(negative & ~diagonal))
        why = f"the matrix is no Laplacian, since {place(other)} holds {value[other]}"
    raise ValueError(f"{place(row)}: the weight {value[row]} is negative, and {why}")
