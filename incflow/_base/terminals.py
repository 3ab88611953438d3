"""A source or a sink: one label, or a set of them. Trackers number the sources, then the sinks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from incflow._base.checks import check_label
from incflow._core.labels import Labels
from incflow.errors import warn

Terminals: TypeAlias = Hashable | Set[Any]


def is_group(terminals: Any) -> bool:
    """A frozenset is hashable, and so is a label like any other."""
    return isinstance(terminals, Set) and not isinstance(terminals, Hashable)


def members(terminals: Any, name: str) -> list[Any]:
    """The checked labels."""
    if isinstance(terminals, list | np.ndarray):
        raise TypeError(f"{name} is {terminals!r}: give one vertex label, or a set of them")
    # Sorted, because the order of a set of strings changes from one process to the next.
    labels = sorted(terminals, key=repr) if is_group(terminals) else [terminals]
    if not labels:
        raise ValueError(f"{name} is an empty set: it must name a vertex")
    for label in labels:
        check_label(label, name)
    return labels


def groups(source: Any, sink: Any, article: str = "a") -> tuple[list[Any], list[Any]]:
    """The members of both, which must not overlap."""
    sources, sinks = members(source, "source"), members(sink, "sink")
    taken = set(sinks)
    for label in filter(taken.__contains__, sources):
        raise ValueError(f"{label!r} is both {article} source and {article} sink: they must differ")
    return sources, sinks


def show_terminals(labels: Labels, sources: int, sinks: int) -> str:
    """For a tracker's `repr`, given how many there are of each."""
    first_source, first_sink = labels.names(np.array([0, sources]))
    source = repr(first_source) if sources == 1 else f"{sources} sources"
    sink = repr(first_sink) if sinks == 1 else f"{sinks} sinks"
    return f"{source} to {sink}"


def lookalikes(labels: Labels, sources: int, sinks: int) -> list[int]:
    """The lone terminals whose labels, a frozenset or a tuple, could have been meant as groups."""
    lone = [vertex for vertex, count in ((0, sources), (sources, sinks)) if count == 1]
    named = zip(lone, labels.names(np.array(lone, np.int32)), strict=True)
    return [vertex for vertex, name in named if isinstance(name, frozenset | tuple) and name]


def check_lookalikes(
    suspects: list[int], labels: Labels, edges: Callable[[], Sequence[Any]], group: str
) -> None:
    """Drops each suspect whose members have become vertices, with a warning if no edge touches it.

    The first two columns of `edges()` are the edges' ends. `group` is what a set would make.
    """
    for vertex in suspects.copy():
        (label,) = labels.names(np.array([vertex]))
        # One entry of a tuple is often a vertex too, as in ("in", 3).
        enough = all if isinstance(label, tuple) else any
        if enough(member == member and labels.find(member) >= 0 for member in label):
            suspects.remove(vertex)
            if not any(vertex in ends for ends in edges()[:2]):
                warn(
                    f"the {'sink' if vertex else 'source'} {label!r} is one vertex, which no edge "
                    f"touches. For {group}, give a set: {set(label)!r}"
                )
