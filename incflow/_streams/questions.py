"""What is asked of a stream, and the calls by which each kind of tracker is fed."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

import incflow
from incflow._streams.lifetime import Lifetime
from incflow._streams.rows import Column, Rows
from incflow.edges import EdgeList
from incflow.trace import Trace, meets_threshold


class Changes(NamedTuple):
    """New weights for some of a tracker's edges, in order."""

    edges: NDArray[np.int64]
    weight: Column
    reverse: Column | None


class Outcome(NamedTuple):
    """The bounds after each change, and which of the changes crossed the threshold.

    `reached` is negative if the threshold was met before them. Either may be None.
    """

    trace: Trace
    reached: int | None
    fell: int | None


@dataclass(frozen=True)
class Question(ABC):
    """A tracker's arguments, which can be sent to another process, and what the weights are."""

    settings: dict[str, Any]
    weight_name: str = "capacity"

    quantity: ClassVar[str]
    # Whether new edges raise the optimum. The flow held then gives the lower bound.
    rises: ClassVar[bool] = False

    @abstractmethod
    def start(self) -> Any:
        """The tracker, before any edge."""

    @abstractmethod
    def add(self, tracker: Any, rows: Rows, *, trace: bool) -> Any:
        """As `add_edges`."""

    def rows(self, edges: EdgeList, first: int = 0, lifetime: Lifetime | None = None) -> Rows:
        """The next edges, which have the numbers from `first` on."""
        rows = Rows(first, edges.u, edges.v, *self._weights(edges), edges.time)
        if lifetime is None:
            return rows
        has_times = edges.time is not None
        return replace(rows, due=lifetime.due(rows.clock, edges.until, is_time=has_times))

    def _weights(self, edges: EdgeList) -> tuple[Column, Column | None]:
        return edges.weight, None

    def is_connected(self, tracker: Any) -> bool:
        return bool(tracker.upper > 0 if self.rises else tracker.lower < math.inf)


class PairQuestion(Question):
    """About a source and a sink, in a network whose edges may change."""

    @classmethod
    @abstractmethod
    def about(cls, edges: EdgeList, **settings: Any) -> PairQuestion:
        """`edges` is the whole stream or its start."""

    @abstractmethod
    def change(self, tracker: Any, changes: Changes) -> Outcome: ...

    @property
    def absent(self) -> NDArray[Any]:
        """The weight of an edge that is not there, in a column of one."""
        return np.array([math.inf if self.weight_name == "resistance" else 0])


class Flow(PairQuestion):
    quantity = "maximum flow"
    rises = True

    @classmethod
    def about(cls, edges: EdgeList, **settings: Any) -> Flow:
        return cls(settings | {"directed": edges.directed})

    def start(self) -> Any:
        return incflow.IncrementalMaxFlow(**self.settings)

    def _weights(self, edges: EdgeList) -> tuple[Column, Column | None]:
        return edges.capacity, edges.reverse_capacity

    def add(self, tracker: Any, rows: Rows, *, trace: bool) -> Any:
        return tracker.add_edges(rows.u, rows.v, rows.weight, reverse=rows.reverse, trace=trace)

    def change(self, tracker: Any, changes: Changes) -> Outcome:
        done, _, _ = tracker._steps()
        trace = tracker.set_capacities(changes.edges, changes.weight, reverse=changes.reverse)
        after, reached, fell = tracker._steps()
        stride = (after - done) // len(trace) if len(trace) else 1  # 2 with vertex capacities
        return Outcome(
            trace,
            None if reached is None else (reached - done) // stride,
            None if fell is None or fell < done else (fell - done) // stride,
        )


class Resistance(PairQuestion):
    quantity = "effective resistance"

    @classmethod
    def about(cls, edges: EdgeList, **settings: Any) -> Resistance:
        return cls(settings, "resistance" if edges.meaning == "resistance" else "conductance")

    def start(self) -> Any:
        return incflow.IncrementalResistance(**self.settings)

    def _weights(self, edges: EdgeList) -> tuple[Column, Column | None]:
        return edges.weight if self.weight_name == "resistance" else edges.conductance, None

    def add(self, tracker: Any, rows: Rows, *, trace: bool) -> Any:
        return tracker.add_edges(rows.u, rows.v, **{self.weight_name: rows.weight}, trace=trace)

    def change(self, tracker: Any, changes: Changes) -> Outcome:
        before = tracker.upper
        name = "resistance" if self.weight_name == "resistance" else "conductances"
        trace = tracker.set_conductances(changes.edges, **{name: changes.weight})
        if trace.threshold is None:
            return Outcome(trace, None, None)
        met = meets_threshold(self.quantity, np.append(before, trace.upper), trace.threshold)
        reached, fell = np.flatnonzero(met) - 1, np.flatnonzero(met[:-1] & ~met[1:])
        return Outcome(trace, *(int(steps[0]) if len(steps) else None for steps in (reached, fell)))


def pair_question(problem: Any) -> type[PairQuestion]:
    if not isinstance(problem, str) or problem not in ("maxflow", "resistance"):
        raise ValueError(f"problem is {problem!r}: it must be 'maxflow' or 'resistance'")
    return Flow if problem == "maxflow" else Resistance
