"""A graph as columns of edges."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Amounts, Exact, resolved
from incflow._base.checks import check_version
from incflow._base.stopping import pieces

_PICKLE_VERSION = 2


@dataclass(frozen=True, eq=False)
class Weights:
    """A column of weights. `name` is as `EdgeList.weight_name`; `exact` is what `values` round."""

    values: NDArray[Any]
    exact: Exact | None = None
    name: str | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> Weights:
        exact = None if self.exact is None else self.exact[rows]
        return Weights(self.values[rows], exact, self.name)

    def amounts(self) -> Amounts | NDArray[Any]:
        """The values without rounding."""
        return self.values if self.exact is None else resolved(self.exact)

    def inverted(self) -> Weights:
        """Resistances as conductances."""
        try:
            with np.errstate(divide="ignore", over="raise"):
                return Weights(1 / np.abs(self.values.astype(np.float64)), None, "conductance")
        except (FloatingPointError, OverflowError):
            raise ValueError("a resistance's inverse is beyond the range of a float") from None


@dataclass(frozen=True, eq=False)
class Spare:
    """What the input holds for questions that were not asked when it was read.

    Attributes
    ----------
    beside
        The weights that these go with. An EdgeList that was given others has no use for them.
    electrical
        The weights for an effective resistance, if they are others.
    back
        The way back, if the edges are to be one-way, or the reason why it cannot be read.
    both
        The edges that are said to be undirected even then.
    doubts
        The warning or the error that is due if the weights are to be a "capacity", and that if
        they are to be a "conductance".
    """

    beside: NDArray[Any]
    electrical: Weights | None
    back: Weights | str | None
    both: NDArray[np.bool_] | None
    doubts: dict[str, str | ValueError]


@dataclass(frozen=True, eq=False, repr=False)
class EdgeList:
    """Edges in insertion order.

    Attributes
    ----------
    u, v
        The ends' labels: int64 if all are such integers, else objects.
    weight
        int64 or float64; objects only where neither holds every weight exactly.
    time
        When each edge arrives, in ascending order, if known: numbers or datetime64.
    source, sink
        The terminals, if the input names them.
    description
        One line on how the input was read.
    weight_name
        What the input calls the weights, in lower case and without a unit, if it names them. Any
        name for a resistance, such as `R` or `reactance`, is "resistance" here.
    declared
        The vertices that the input declares, whether or not an edge touches them.
    reverse
        What each edge carries from v to u, if it was read with its direction. None means `weight`.
    until
        When each edge leaves, if known. `inf` or NaT means never.
    two_way
        Whether the input says that it is undirected, or its arcs have been joined.
    """

    u: NDArray[Any]
    v: NDArray[Any]
    weight: NDArray[Any]
    time: NDArray[Any] | None = None
    source: Hashable | None = None
    sink: Hashable | None = None
    description: str = ""
    weight_name: str | None = None
    declared: Sequence[Hashable] = ()
    reverse: NDArray[Any] | None = field(default=None, kw_only=True)
    until: NDArray[Any] | None = field(default=None, kw_only=True)
    two_way: bool = field(default=False, kw_only=True)
    # The rest is the readers' own. With `loose_labels`, the terminals 1 and "1" are one vertex.
    loose_labels: bool = field(default=False, kw_only=True)
    # The vertices that have a name beside their identifier, by that name.
    aliases: Mapping[str, Hashable] | None = field(default=None, kw_only=True)
    exact: Exact | None = field(default=None, kw_only=True)
    exact_reverse: Exact | None = field(default=None, kw_only=True)
    spare: Spare | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.u)

    def __repr__(self) -> str:
        return f"<EdgeList {self.description or f'{len(self)} edges'}>"

    @property
    def meaning(self) -> str | None:
        """What the weights are, if the input says: "capacity", "conductance" or "resistance"."""
        is_known = self.weight_name in ("capacity", "conductance", "resistance")
        return self.weight_name if is_known else None

    @property
    def directed(self) -> bool:
        """Whether the edges are arcs, whose two directions may differ."""
        return self.reverse is not None and not self.two_way

    @property
    def raster(self) -> Any:
        """The `Raster` whose cells the edges join, or None."""
        return getattr(self.declared, "raster", None)

    @property
    def capacity(self) -> Amounts | NDArray[Any]:
        """The weights as the input gave them: decimals are not rounded to floats."""
        return weights_of(self).amounts()

    @property
    def reverse_capacity(self) -> Amounts | NDArray[Any] | None:
        """As `capacity`, for the way back. None unless the edges are `directed`."""
        back = back_of(self) if self.directed else None
        return None if back is None else back.amounts()

    @property
    def conductance(self) -> NDArray[Any]:
        """The weights for an effective resistance, inverted if they are resistances."""
        spare = spare_of(self)
        weights = None if spare is None else spare.electrical
        if weights is None:
            weights = Weights(self.weight, None, self.weight_name)
        return weights.inverted().values if weights.name == "resistance" else weights.values

    def take(self, rows: Any) -> EdgeList:
        """The edges at `rows`: a slice, their numbers or a mask."""

        def part(column: Any) -> Any:
            if column is None or isinstance(column, str):
                return column
            return _taken(column, rows) if len(column) == len(self) else None

        weight, spare = self.weight[rows], spare_of(self)
        if spare is not None:
            electrical, back, both = map(part, (spare.electrical, spare.back, spare.both))
            spare = Spare(weight, electrical, back, both, spare.doubts)
        names = "u", "v", "time", "reverse", "until", "exact", "exact_reverse"
        parts = {name: part(getattr(self, name)) for name in names}
        return replace(self, weight=weight, spare=spare, **parts)

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns `u`, `v`, `weight`, and any `reverse`, `time` and `until`, for a frame.

        There is also `conductance`, where that is not `weight`.
        """
        names = "u", "v", "weight", "reverse", "time", "until"
        table = {name: column for name in names if (column := getattr(self, name)) is not None}
        conductance = self.conductance
        return table if conductance is self.weight else table | {"conductance": conductance}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"version": _PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Format 1 has no version, and lacks the fields that have a default here."""
        check_version(state.get("version", 1), _PICKLE_VERSION)
        vars(self).update({name: value for name, value in state.items() if name != "version"})


def weights_of(edges: EdgeList) -> Weights:
    return Weights(edges.weight, _if_current(edges.exact, edges.weight), edges.weight_name)


def with_weights(edges: EdgeList, weights: Weights) -> EdgeList:
    return replace(edges, weight=weights.values, exact=weights.exact, weight_name=weights.name)


def back_of(edges: EdgeList) -> Weights | None:
    if edges.reverse is None:
        return None
    return Weights(edges.reverse, _if_current(edges.exact_reverse, edges.reverse))


def spare_of(edges: EdgeList) -> Spare | None:
    return edges.spare if edges.spare is not None and edges.spare.beside is edges.weight else None


def _taken(column: Any, rows: Any) -> Any:
    """Gathering objects is slow, so it is done in pieces, between which Ctrl-C takes effect."""
    is_scattered = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"
    if not (is_scattered and isinstance(column, np.ndarray) and column.dtype == object):
        return column[rows]
    taken = np.empty(len(rows), object)
    for part in pieces(len(rows)):
        taken[part] = column[rows[part]]
    return taken


def _if_current(exact: Exact | None, values: NDArray[Any]) -> Exact | None:
    """None if the values have been changed since they were read."""
    if exact is None or not np.array_equal(exact.floats(), values.astype(np.float64, copy=False)):
        return None
    return exact
