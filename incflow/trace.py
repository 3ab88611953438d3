"""The bounds after each edge or change of a batch."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """`lower[i] <= optimum <= upper[i]` once edge number `edge[i]` has arrived or changed.

    Attributes
    ----------
    quantity
        What is bounded, such as "maximum flow".
    threshold, reached_at
        The tracker's, at the end of the batch.
    time
        When each edge arrived, if known.
    changed
        The numbers of the edges, if the batch changed edges that were there.
    fell_at, fell_time
        In a replay, the edge whose departure first undid the threshold, and when it left. Without
        times, that is the number of the edge before which it left.
    """

    lower: NDArray[Any]
    upper: NDArray[Any]
    first_edge: int = 0
    quantity: str = "optimum"
    threshold: Any = None
    reached_at: int | None = None
    time: NDArray[Any] | None = None
    changed: NDArray[np.int64] | None = None
    fell_at: int | None = None
    fell_time: Any = None

    def __len__(self) -> int:
        return len(self.lower)

    def __repr__(self) -> str:
        steps = "edges" if self.changed is None else "changes"
        facts = [f"{self.quantity} over {len(self)} {steps}"]
        if len(self):
            facts.append(f"ending in [{self.lower[-1]}, {self.upper[-1]}]")
        if self.reached_at is not None:
            facts.append(f"threshold {reached_label(self.reached_at)}")
        if self.fell_at is not None:
            facts.append(fell_label(self.fell_at))
        return f"<Trace of {', '.join(facts)}>"

    @property
    def edge(self) -> NDArray[np.int64]:
        """The edge of each entry: the changed edges, or else the numbers from `first_edge` on."""
        if self.changed is not None:
            return self.changed
        return np.arange(self.first_edge, self.first_edge + len(self))

    def table(self) -> dict[str, NDArray[Any]]:
        """The columns `edge`, `time` (if known), `lower` and `upper`, with a row per entry.

        `pandas.DataFrame` and `polars.DataFrame` take the result as it is.
        """
        time = {} if self.time is None else {"time": self.time}
        return {"edge": self.edge, **time, "lower": self.lower, "upper": self.upper}

    def plot(self, ax: Axes | None = None, *, time: ArrayLike | None = None) -> Axes:
        """Draws the band between the bounds, the threshold and its crossing. Needs Matplotlib.

        Parameters
        ----------
        ax
            Where to draw; a new figure by default.
        time
            A number or date for each edge, in ascending order. It defaults to the trace's own
            times, and without those the horizontal axis is the edge's or the change's number.
            Unix times from 1995 to 2040, in seconds to nanoseconds, are drawn as dates.

        Returns
        -------
        The axes. The vertical scale is logarithmic if the upper bounds are positive and span more
        than a factor of 100. Where there are more changes than pixels, the band covers all that
        each pixel holds.
        """
        from incflow._plot import Band, checked_times, draw

        steps, name = self.edge, "edge number"
        if self.changed is not None:
            steps, name = np.arange(len(self)), "change number"
        if (times := self.time if time is None else time) is not None:
            steps, name = checked_times(times, len(self)), "time"
        marks = [(steps[[row]], reached_label(self.reached_at)) for row in self._reached_rows()]
        if self.fell_at is not None:
            moment = np.array([self.fell_time])
            if time is not None:  # by other times than the trace's, only the next arrival is known
                clock = self.edge if self.time is None else self.time
                moment = steps[np.searchsorted(clock, moment)]
            marks.append((moment, fell_label(self.fell_at)))
        return draw(
            Band(steps, name, self.lower, self.upper, self.quantity, self.threshold, marks), ax
        )

    def _reached_rows(self) -> list[int]:
        """The entry that first met the threshold, if it is in this trace."""
        if self.reached_at is None:
            return []
        rows = np.arange(len(self))
        if self.changed is not None:  # an edge may change more than once
            rows = np.flatnonzero(meets_threshold(self.quantity, self.upper, self.threshold))[:1]
        return list(rows[self.edge[rows] == self.reached_at].tolist())


def reached_label(edge: int | None) -> str:
    return f"reached at edge {edge}"


def fell_label(edge: int) -> str:
    return f"lost as edge {edge} left"


def meets_threshold(quantity: str, upper: NDArray[Any], threshold: Any) -> NDArray[np.bool_]:
    """Which upper bounds, from a tracker that decides this threshold, show it to be met."""
    met = upper >= threshold if quantity == "maximum flow" else upper <= threshold * (1 + 1e-9)
    return np.asarray(met, bool)


def join_traces(parts: Sequence[Trace], time: NDArray[Any] | None) -> Trace:
    """One trace from those of one or more consecutive batches, with the given times."""
    return dataclasses.replace(
        parts[-1],
        lower=join_columns([part.lower for part in parts]),
        upper=join_columns([part.upper for part in parts]),
        first_edge=parts[0].first_edge,
        time=time,
    )


def join_columns(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Concatenates numbers, as objects where a common type would round an integer."""
    joined = np.concatenate(columns)
    if joined.dtype.kind == "f" and any(
        column.dtype.kind in "iu" and (column > 2**53).any() for column in columns
    ):
        return np.concatenate(columns, dtype=object)
    return joined
