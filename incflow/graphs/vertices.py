"""Finds a terminal among a graph's vertices, and explains why it is not there or not connected."""

from __future__ import annotations

import difflib
import numbers
import re
import unicodedata
from collections.abc import Hashable, Iterable, Set
from typing import Any

import numpy as np

from incflow._base.columns import distinct
from incflow._base.stopping import pieces
from incflow._base.terminals import is_group
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs.labels import Numerals, as_text, whole_number
from incflow.graphs.places import find_cell, find_cells
from incflow.graphs.raster import is_cell

_MOST_COMPARED = 100_000
# Bare columns of integers have no way to list an isolated vertex, so any integer may be one.
ALL_INTEGERS = range(-(2**63), 2**63)
FOR_CELLS = "For an array of cells, pass incflow.Raster(array)"


def has_vertex(edges: EdgeList, label: Hashable) -> bool:
    """Whether the graph declares `label`, or an edge touches it. Takes linear time."""
    return not _absent(edges, {label})


def _absent(edges: EdgeList, labels: set[Any]) -> set[Any]:
    if edges.raster is not None:
        return {x for x in labels if x not in edges.declared}
    for known in edges.declared, edges.u, edges.v:
        if isinstance(known, range):
            labels = {x for x in labels if (n := _as_integer(x)) is None or n not in known}
        elif isinstance(known, Numerals):
            labels = {x for x in labels if x not in known}
        elif isinstance(known, np.ndarray) and known.dtype.kind == "i":
            wholes = [n for x in labels if (n := _as_integer(x)) is not None and abs(n) < 2**63]
            if wholes:
                found = np.isin(known, np.array(wholes, np.int64), kind="sort")
                labels = labels.difference(known[found].tolist())
        else:
            for rows in pieces(len(known)):
                if not labels:
                    break
                labels = labels - labels.intersection(known[rows])
    return labels


def _as_integer(label: Any) -> int | None:
    try:
        return int(label) if int(label) == label else None
    except (TypeError, ValueError, OverflowError):
        return None


def find_vertex(edges: EdgeList, label: Any, name: str) -> Any:
    """The vertex, or the set of them, as the graph spells it: in a table, 1 may be "1".

    Raises ValueError, with near matches, if the graph lacks one. What cannot be a label at all
    comes back as it is, for the tracker to refuse. On a raster, a boolean array is a set too.
    """
    if edges.raster is not None:
        return find_cells(edges.raster, label, name)
    if is_group(label):
        return set(find_vertices(edges, label, f"a member of {name}"))
    try:
        hash(label)
    except TypeError:
        return label
    return find_vertices(edges, [label], name)[0]


def find_vertices(edges: EdgeList, labels: Iterable[Hashable], name: str) -> list[Any]:
    """Each single vertex as `find_vertex` gives it, in order. All take one linear pass."""
    if edges.raster is not None:
        return [find_cell(edges.raster, label, name) for label in labels]
    labels = list(labels)
    absent = sorted(_absent(edges, set(labels)), key=repr)
    others = {x: _other_spelling(x) if edges.loose_labels else x for x in absent}
    if edges.aliases:
        others |= {x: edges.aliases[str(x)] for x in absent if str(x) in edges.aliases}
    lacking = _absent(edges, set(others.values())) if absent and edges.loose_labels else absent
    for x in absent:
        if others[x] in lacking:
            raise unknown_label(x, vertices_near(edges, x), name)
    return [others.get(x, x) for x in labels]


def check_vertex(edges: EdgeList, label: Hashable | Set[Any], name: str) -> None:
    """Raises ValueError, with near matches, unless the graph has `label`, or all of a set."""
    if (found := find_vertex(edges, label, name)) is not label and found != label:
        raise ValueError(f"{name} is {label!r}, which the graph spells {found!r}")


def _other_spelling(label: Any) -> Any:
    if isinstance(label, str):
        is_float = re.fullmatch(r"-?\d+\.\d+", label) and str(float(label)) == label
        number = whole_number(label)
        return number if number is not None else float(label) if is_float else label
    return as_text(label) if isinstance(label, numbers.Real) else label


def remark_on_labels(labels: Iterable[Hashable]) -> None:
    """Warns of two labels that look like one. For when the terminals are not connected."""
    listed = list(labels)
    if not any(isinstance(label, str) for label in listed):
        return
    seen: dict[str, Hashable] = {}
    for label in listed:
        if isinstance(label, str | int):
            text = unicodedata.normalize("NFKC", str(label)).strip()
            if (twin := seen.setdefault(text.casefold(), label)) != label:
                is_text = isinstance(twin, str) and isinstance(label, str)
                is_case = is_text and str(twin).casefold() == str(label).casefold()
                how = "letter case" if is_case else "spacing or form" if is_text else "type"
                warn(
                    f"the terminals are not connected, and the labels {twin!r} and {label!r} "
                    f"differ only in {how}. They are two vertices: spell them alike if they are one"
                )
                return


def vertices_near(edges: EdgeList, label: Any) -> list[Any]:
    """The graph's vertices; of very many integers, the extremes and those closest to `label`."""
    if edges.u.dtype.kind != "i" or edges.v.dtype.kind != "i" or edges.aliases:
        others = [*edges.declared[:_MOST_COMPARED], *(edges.aliases or ())]
        return list(dict.fromkeys([*edges.u.tolist(), *edges.v.tolist(), *others]))
    numbers = distinct(np.concatenate([edges.u, edges.v]))
    wanted = _spelled_integer(label) or 0
    middle = int(np.searchsorted(numbers, max(min(wanted, 2**62), -(2**62))))
    near = numbers[max(middle - 1000, 0) : middle + 1000]
    declared = [*edges.declared[:1000], *edges.declared[-1:]] * (edges.declared != ALL_INTEGERS)
    return list(dict.fromkeys([*np.r_[numbers[:1], near, numbers[-1:]].tolist(), *declared]))


def _spelled_integer(label: Any) -> int | None:
    try:
        return int(label)
    except (TypeError, ValueError, OverflowError):
        return None


def unknown_label(label: Any, known: Iterable[Hashable], name: str) -> ValueError:
    """The error for a vertex that the graph lacks, which names the nearest of those `known`."""
    labels = list(known)
    message = f"{name} is {label!r}, which is not a vertex of the graph"
    if not labels:
        return ValueError(f"{message}: it has no edges")
    number, text = _spelled_integer(label), str(label).casefold()
    if all(isinstance(x, int) for x in labels):
        numbers: list[Any] = labels
        message += f" (its vertices are integers from {min(numbers)} to {max(numbers)})"
        if is_cell(label, 2):
            message += f". {FOR_CELLS}"
        near = [] if number is None else sorted(numbers, key=lambda x: abs(x - number))[:3]
    else:
        texts = {str(x).casefold(): x for x in labels}
        found = [x for x in texts if x == text or (len(text) > 1 and text in x)]
        found = sorted(found, key=len)[:3]
        found += difflib.get_close_matches(text, list(texts)[:_MOST_COMPARED], 3, 0.5)
        near = [texts[x] for x in dict.fromkeys(found)][:3]
    if isinstance(label, frozenset | tuple | range) and type(label) not in map(type, labels):
        message += ". For a group or a region, give a set"
    if near:
        return ValueError(f"{message}. Did you mean {' or '.join(map(repr, near))}?")
    return ValueError(f"{message}. Its vertices include {', '.join(map(repr, labels[:5]))}")
