"""Numbers for a graph's vertices, and for the terminals that a caller lists."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from incflow._base.columns import distinct
from incflow._base.terminals import is_group, members
from incflow._core.labels import Labels
from incflow.edges import EdgeList
from incflow.graphs import find_vertex, find_vertices
from incflow.graphs.numbering import Numbering, number_ends
from incflow.graphs.vertices import ALL_INTEGERS

Group: TypeAlias = tuple[int, ...]


def takes_any_integer(edges: EdgeList) -> bool:
    return isinstance(edges.declared, range) and edges.declared == ALL_INTEGERS


def declared_vertices(edges: EdgeList) -> Sequence[Any]:
    return () if takes_any_integer(edges) else edges.declared


def number_all(edges: EdgeList) -> Numbering:
    """The declared vertices come first. Without those, integers are in ascending order."""
    declared = declared_vertices(edges)
    if isinstance(declared, range) and declared:
        return number_ends(edges, Labels(np.arange(declared.start, declared.stop, declared.step)))
    if not len(declared) and edges.u.dtype.kind == edges.v.dtype.kind == "i":
        ends = np.concatenate([edges.u, edges.v], dtype=np.int64)
        return number_ends(edges, Labels(distinct(ends)))
    return number_ends(edges, Labels(list(declared)))


def number_entries(
    edges: EdgeList, labels: Labels, entries: dict[str, Any]
) -> tuple[list[Any], list[Group]]:
    """Each entry as the graph spells it, and its vertices' numbers. The keys are for messages.

    `labels` gains the vertices that no edge touches.
    """
    if edges.raster is not None:  # A mask or a list may name cells, and a region loses some.
        entries = {name: find_vertex(edges, entry, name) for name, entry in entries.items()}
    listed = {name: members(entry, name) for name, entry in entries.items()}
    unseen = {x: name for name, group in listed.items() for x in group if labels.find(x) < 0}
    spelled = dict(zip(unseen, _find_all(edges, unseen), strict=True))
    found, groups = [], []
    for entry, group in zip(entries.values(), listed.values(), strict=True):
        numbers = [labels.add(spelled.get(label, label)) for label in group]
        names = labels.names(np.array(numbers, np.int32))
        found.append(set(names) if is_group(entry) else names[0])
        groups.append(tuple(sorted(set(numbers))))
    return found, groups


def _find_all(edges: EdgeList, unseen: dict[Any, str]) -> list[Any]:
    """Takes one pass over the edges, and a few more to name the first label that is not there."""
    if len(unseen) <= 1:
        return [find_vertex(edges, label, name) for label, name in unseen.items()]
    try:
        return find_vertices(edges, unseen, "a vertex")
    except ValueError:
        pass
    items, half = list(unseen.items()), len(unseen) // 2
    return _find_all(edges, dict(items[:half])) + _find_all(edges, dict(items[half:]))
