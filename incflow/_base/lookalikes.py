"""A frozenset or a tuple is one label, but as a terminal it may have been meant as a group."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from incflow._core.labels import Labels


def lookalikes(labels: Labels, count: int) -> list[int]:
    """Of the first `count` vertices, those whose labels could have been meant as groups."""
    names = labels.names(np.arange(count))
    return [i for i, name in enumerate(names) if isinstance(name, frozenset | tuple) and name]


def likely_groups(
    suspects: list[int], labels: Labels, edges: Callable[[], Sequence[Any]]
) -> Iterator[tuple[int, Any]]:
    """Drops each suspect whose members have become vertices, and yields it with its label if no
    edge touches it. The first two columns of `edges()` are the edges' ends."""
    for vertex in suspects.copy():
        (label,) = labels.names(np.array([vertex]))
        # One entry of a tuple is often a vertex too, as in ("in", 3).
        enough = all if isinstance(label, tuple) else any
        if enough(member == member and labels.find(member) >= 0 for member in label):
            suspects.remove(vertex)
            if not any(vertex in ends for ends in edges()[:2]):
                yield vertex, label
