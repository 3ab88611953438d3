"""What the three trackers share: labels, locking, batches, copying and pickling."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, ClassVar, Concatenate, Generic, ParamSpec, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import check_label, check_version
from incflow._base.columns import LabelColumn, broadcast, to_list
from incflow._base.fixed import FixedSettings
from incflow._base.forking import lock_for
from incflow._base.stopping import checkpoint, pieces
from incflow._core.labels import MAX_EDGES, Labels
from incflow.errors import ToleranceError, warn


class Core(Protocol):
    """The compiled half of a tracker, which knows vertices by number."""

    @property
    def num_edges(self) -> int: ...
    @property
    def num_vertices(self) -> int:
        """One more than the highest vertex number seen, terminals included."""

    @property
    def pending(self) -> bool:
        """Whether an interrupt or an error left the bounds true but too far apart."""

    @property
    def reached_at(self) -> int | None: ...
    def settle(self) -> None:
        """Finish the pending work."""

    def stats(self) -> dict[str, int]: ...
    def copy(self) -> Self: ...


CoreT = TypeVar("CoreT", bound=Core)
TrackerT = TypeVar("TrackerT", bound="Tracker[Any]")
P = ParamSpec("P")
R = TypeVar("R")

# The value of `_busy` from a failed insertion until its labels are forgotten.
_STRAY_LABELS = "stray labels"


def locked(
    method: Callable[Concatenate[TrackerT, P], R],
) -> Callable[Concatenate[TrackerT, P], R]:
    """Makes other threads wait for the method, and refuses a signal handler's call mid-solve."""

    @functools.wraps(method)
    def wrapper(self: TrackerT, /, *args: P.args, **kwargs: P.kwargs) -> R:
        with self._lock:
            if self._busy:
                self._recover()
            return method(self, *args, **kwargs)

    return wrapper


def settled(
    method: Callable[Concatenate[TrackerT, P], R],
) -> Callable[Concatenate[TrackerT, P], R]:
    """As `locked`, and first finishes any work that Ctrl-C cut short."""

    @functools.wraps(method)
    def wrapper(self: TrackerT, /, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._core.pending:
            self._run(self._core.settle)
        return method(self, *args, **kwargs)

    return locked(wrapper)


class Tracker(FixedSettings, ABC, Generic[CoreT]):
    """Bounds on an optimum, kept current while edges arrive."""

    _PICKLE_VERSION: ClassVar[int] = 1

    def _attach(self, core: CoreT, labels: Labels, settings: dict[str, Any]) -> None:
        """`settings` are the constructor's checked arguments, as plain picklable values."""
        self._core = core
        self._labels = labels
        self._settings = settings
        self._lock = lock_for(self)
        self._busy: bool | str = False

    @abstractmethod
    def _save(self) -> dict[str, Any]:
        """The edges and the witnesses, as arrays and plain values."""

    @abstractmethod
    def _load(self, state: dict[str, Any]) -> CoreT:
        """The core again, from what `_save` gave plus "version", "settings" and "labels"."""

    @abstractmethod
    def _summary(self) -> str:
        """The terminals and the bounds as they stand, for `repr`. Solves nothing."""

    def _run(self, work: Callable[..., R], *arguments: Any) -> R:
        """Call the core where it may release the GIL or run signal handlers. Needs the lock."""
        # Unlike `__setattr__`, a store here cannot fail or be cut short.
        attributes = self.__dict__
        try:
            attributes["_busy"] = True
            return work(*arguments)
        finally:
            attributes["_busy"] = False

    def _recover(self) -> None:
        """Forget the labels of edges that did not get in. If this fails, the next call does it."""
        if self._busy is not _STRAY_LABELS:
            raise RuntimeError("the tracker is in the middle of another call")
        self._labels.truncate(self._core.num_vertices)
        self._busy = False

    def _check_room(self, count: int) -> None:
        if self._core.num_edges + count > MAX_EDGES:
            raise ValueError(f"{count} more edges would pass the limit of {MAX_EDGES}")

    def _insert_one(self, work: Callable[..., R], u: Hashable, v: Hashable, *numbers: Any) -> R:
        """Run `work(u's number, v's number, *numbers)`. Needs the lock."""
        self._check_room(1)

        def number_ends() -> tuple[int, int]:
            try:
                return self._labels.add(u), self._labels.add(v)
            except (TypeError, ValueError):
                check_label(u, "u")
                check_label(v, "v")
                raise

        return self._insert(work, number_ends, numbers)

    def _insert(
        self, work: Callable[..., R], number_ends: Callable[[], Any], numbers: tuple[Any, ...]
    ) -> R:
        """Run `work(*number_ends(), *numbers)`. If that fails, keep just the labels in use."""

        def number_and_insert() -> R:
            before = len(self._labels)
            ends = number_ends()
            if self._labels.find(None) >= before:
                warn(
                    "None names a new vertex, which joins all the edges that have it as an end. If "
                    "it stands for a missing label, drop those edges; if not, give it another name"
                )
            return work(*ends, *numbers)

        attributes = self.__dict__
        try:
            return self._run(number_and_insert)
        except BaseException:
            attributes["_busy"] = _STRAY_LABELS
            self._recover()
            raise

    def _insert_many(self, work: Callable[..., R], u: Any, v: Any, **numbers: NDArray[Any]) -> R:
        """As `_insert_one` for columns; `numbers` come from `number_column`."""
        tails, heads, columns = self._broadcast(u, v, numbers)
        return self._insert_columns(work, tails, heads, *columns)

    def _broadcast(
        self, u: Any, v: Any, numbers: dict[str, NDArray[Any]]
    ) -> tuple[LabelColumn, LabelColumn, list[NDArray[Any]]]:
        """As `broadcast`, but a tuple that names a vertex is that vertex, and not a column."""
        return broadcast(self._boxed_if_vertex(u), self._boxed_if_vertex(v), numbers)

    def _boxed_if_vertex(self, end: Any) -> Any:
        try:
            if not isinstance(end, tuple) or self._labels.find(end) < 0:
                return end
        except TypeError:  # an unhashable entry, whose position the column's check will name
            return end
        box = np.empty((), object)
        box[()] = end
        return box

    def _insert_columns(self, work: Callable[..., R], u: Any, v: Any, *columns: Any) -> R:
        """As `_insert_many`, for what `_broadcast` gives."""
        self._check_room(len(u))
        checkpoint()
        return self._insert(work, lambda: self._labels.add_ends(u, v), columns)

    def _vertex_map(self, values: NDArray[Any] | Sequence[Any]) -> dict[Any, Any]:
        """From each label to its entry of `values`. Needs the lock."""
        labels, result = self.vertices(), dict[Any, Any]()
        for rows in pieces(len(labels)):
            part = values[rows]
            plain = part.tolist() if isinstance(part, np.ndarray) else part
            result.update(zip(labels[rows], plain, strict=True))
        return result

    def _vertex_set(self, numbers: NDArray[Any]) -> set[Any]:
        """The labels of these vertices. Needs the lock."""
        result: set[Any] = set()
        for rows in pieces(len(numbers)):
            result.update(self._labels.names(numbers[rows].astype(np.int32)))
        return result

    @property
    @locked
    def num_edges(self) -> int:
        """How many edges are in. After Ctrl-C, it tells how far a batch got."""
        return self._core.num_edges

    @property
    @locked
    def num_vertices(self) -> int:
        """How many vertices have been named, terminals included."""
        return len(self._labels)

    @property
    @settled
    def reached_at(self) -> int | None:
        """The number of the edge whose insertion or change first met the threshold, else None."""
        return self._core.reached_at

    @property
    @locked
    def stats(self) -> dict[str, int]:
        """Counters of the work done so far."""
        return self._core.stats()

    @locked
    def vertices(self) -> list[Any]:
        """The labels, in order of first appearance."""
        labels = self._labels.all()
        return labels if isinstance(labels, list) else to_list(labels)

    def copy(self) -> Self:
        """An independent tracker, which goes on exactly as this one would."""
        twin = object.__new__(type(self))
        twin._attach(*self._copy_parts())
        return twin

    @locked
    def _copy_parts(self) -> tuple[CoreT, Labels, dict[str, Any]]:
        return self._core.copy(), self._labels.copy(), dict(self._settings)

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()

    @locked
    def __getstate__(self) -> dict[str, Any]:
        if self._core.pending:
            with suppress(ToleranceError):  # the bounds are true all the same
                self._run(self._core.settle)
        return {
            "version": self._PICKLE_VERSION,
            "settings": self._settings,
            "labels": self._labels.all(),
            **self._save(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version(state["version"], self._PICKLE_VERSION)
        self._attach(self._load(state), _stored_labels(state["labels"]), dict(state["settings"]))

    @locked
    def __repr__(self) -> str:
        facts = [self._summary(), f"{self.num_edges} edges", f"{self.num_vertices} vertices"]
        if self._core.reached_at is not None:
            facts.append(f"threshold reached at edge {self._core.reached_at}")
        return f"<{type(self).__name__} {', '.join(facts)}>"


def _stored_labels(stored: LabelColumn) -> Labels:
    """A vertex for each entry. Version 1 could hold equal labels, such as 1 and 1+0j, apart."""
    labels = Labels(stored)
    if len(labels) < len(stored):
        labels = Labels([])
        for label in stored:
            labels.append(label)
    return labels
