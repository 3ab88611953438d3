"""Named columns: what every source of edges yields, before any column has a role."""

from __future__ import annotations

import enum
import operator
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from incflow.edges import Weights
from incflow.graphs.cells import Cells

# How many values of a column tell its nature.
PEEKED = 200


class Kind(enum.Enum):
    """What a source says about the direction of its rows."""

    ROWS = "nothing"
    DIRECTED_ROWS = "that they are arcs, though each is an edge unless an option says otherwise"
    ARCS = "that they are arcs"
    MATRIX = "that they are arcs, unless they are symmetric"
    EDGES = "that they are undirected"


@dataclass(frozen=True)
class Values:
    """A column that a program holds. `missing` marks its empty cells."""

    entries: NDArray[Any]
    missing: NDArray[np.bool_]

    @classmethod
    def of(cls, entries: Sequence[Any]) -> Values:
        """None is an empty cell."""
        missing = np.fromiter(map(operator.is_, entries, repeat(None)), bool, len(entries))
        return cls(np.fromiter(entries, object, len(entries)), missing)

    @classmethod
    def whole(cls, entries: NDArray[Any]) -> Values:
        return cls(entries, np.zeros(len(entries), bool))


# Weights are a column that its format has already read and checked.
Column: TypeAlias = Cells | Values | Weights
Ends: TypeAlias = tuple[NDArray[Any], NDArray[Any]]


@dataclass(frozen=True)
class Heading:
    """What is known of the columns before they are read. Positions count from 0.

    Attributes
    ----------
    peek
        The first few values of a column, without its empty cells.
    ends, weight
        The columns that the format itself gives these roles.
    attributes
        Whether the columns are optional facts about an edge, so that only a name makes one the
        weight, and an edge may lack it.
    lenient
        Whether to warn, and not to stop, if several columns could hold the weight.
    aside
        The columns that have no role unless an option names them.
    """

    names: Sequence[Any] | None
    width: int
    peek: Callable[[int], list[Any]] = lambda _: []
    ends: tuple[int, int] | None = None
    weight: int | None = None
    attributes: bool = False
    lenient: bool = False
    aside: Collection[int] = ()

    def name(self, position: int) -> str:
        """What an option can call the column."""
        return str(self.names[position] if self.names else "") or str(position + 1)


@dataclass(frozen=True)
class Table:
    """Rows of edges, from any source.

    Attributes
    ----------
    column
        The column at a position. Only those with a role are asked for.
    labels
        Makes labels of the two columns of ends. Without it their entries are the labels.
    place
        Names a row in a message, where it has no entry in `lines`.
    both
        The rows that are undirected, in a format that mixes them with arcs.
    could_mirror
        Whether to say so if every row also comes reversed.
    keys
        Integers that are equal where the ends are, if the source has them at hand.
    fixed
        The ends and the weights, if the source has nothing else and no name to interpret.
    """

    heading: Heading
    column: Callable[[int], Column]
    kind: Kind = Kind.ROWS
    labels: Callable[[Any, Any], Ends] | None = None
    place: Callable[[int], str] = "row {}".format
    lines: NDArray[Any] | None = None
    both: NDArray[np.bool_] | None = None
    could_mirror: bool = False
    keys: Ends | None = None
    source: Hashable | None = None
    sink: Hashable | None = None
    description: str = ""
    declared: Sequence[Hashable] = ()
    loose_labels: bool = False
    fixed: tuple[NDArray[Any], NDArray[Any], Weights] | None = None


def fixed_table(u: NDArray[Any], v: NDArray[Any], weights: Weights, **facts: Any) -> Table:
    """The table of a source that has only ends and weights. `facts` are fields of `Table`."""

    def column(position: int) -> Column:
        return weights if position == 2 else Values.whole((u, v)[position])

    names = None if weights.name is None else ["source", "target", weights.name]
    fixed = None if names else (u, v, weights)
    return Table(Heading(names, 3, ends=(0, 1), weight=2), column, fixed=fixed, **facts)
