"""A source or a sink: one label, or a set of them."""

from __future__ import annotations

from collections.abc import Hashable, Set
from typing import Any, TypeAlias

import numpy as np

from incflow._base.checks import check_label
from incflow._base.lookalikes import likely_groups
from incflow._core.labels import Labels
from incflow._core.maxflow import Core
from incflow.errors import warn

Terminals: TypeAlias = Hashable | Set[Any]


def groups(source: Any, sink: Any) -> tuple[list[Any], list[Any]]:
    sources, sinks = _group(source, "source"), _group(sink, "sink")
    for label in set(sources) & set(sinks):
        raise ValueError(f"{label!r} is both a source and a sink: they must differ")
    return sources, sinks


def _group(terminals: Any, name: str) -> list[Any]:
    """A frozenset is hashable, and so is a label like any other."""
    if isinstance(terminals, list | np.ndarray):
        raise TypeError(f"{name} is {terminals!r}: give one vertex label, or a set of them")
    is_group = isinstance(terminals, Set) and not isinstance(terminals, Hashable)
    # Sorted, because the order of a set of strings changes from one process to the next.
    labels = sorted(terminals, key=repr) if is_group else [terminals]
    if not labels:
        raise ValueError(f"{name} is an empty set: it must name a vertex")
    for label in labels:
        check_label(label, name)
    return labels


def check_lookalikes(suspects: list[int], labels: Labels, core: Core, sources: int) -> None:
    """Warns of a terminal without edges whose members are vertices."""
    for vertex, label in likely_groups(suspects, labels, core.edges):
        warn(
            f"the {'source' if vertex < sources else 'sink'} {label!r} is one vertex, which no "
            f"edge touches. For a group of terminals, give a set: {set(label)!r}"
        )
