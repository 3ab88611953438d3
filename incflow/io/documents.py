"""What the formats share that list vertices, and edges with attributes."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from incflow.edges import EdgeList
from incflow.graphs.assembly import edges_of
from incflow.graphs.labels import label_array, whole_number
from incflow.graphs.objects import from_attributes
from incflow.graphs.table import Kind, Table
from incflow.io.options import FOR_TEXT_TABLES, Options


def library(module: str, extra: str, what: str) -> Any:
    """An optional library. Raises ImportError, with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        raise ImportError(
            f"reading {what} needs {name}: pip install {name}, or pip install 'incflow[{extra}]'",
            name=name,
        ) from error


def edges_in_file(table: Table, options: Options) -> EdgeList:
    """A value of the wrong type is a fault of the file, like any other."""
    try:
        return edges_of(table, options)
    except TypeError as error:
        raise ValueError(str(error)) from None


@dataclass
class Document:
    """A graph as a format's reader collects it. `name` is the format's."""

    name: str
    vertices: Sequence[Any] = ()
    notes: list[str] = field(default_factory=list)
    ends: list[Any] = field(default_factory=list)
    _attributes: list[dict[str, Any]] = field(default_factory=list)
    _both: list[bool | None] = field(default_factory=list)

    def add(self, u: Any, v: Any, attributes: dict[str, Any], *, one_way: bool | None) -> None:
        """`one_way` is None if the file does not say."""
        if u is None or v is None:
            raise ValueError(f"edge {len(self._both) + 1} of the {self.name} file lacks an end")
        self.ends += u, v
        self._attributes.append(attributes)
        self._both.append(None if one_way is None else not one_way)

    def edges(self, options: Options, names: dict[Any, Any] | None = None) -> EdgeList:
        """`names` are the vertices' labels, where those are not their identifiers.

        As in an edge list, labels that are text become integers if all spell one.
        """
        options.refuse(self.name, *FOR_TEXT_TABLES)
        listed = () if isinstance(self.vertices, range) else self.vertices
        labels = {x: (names or {}).get(x, x) for x in dict.fromkeys([*listed, *self.ends])}
        wholes = {x: whole_number(y) if isinstance(y, str) else y for x, y in labels.items()}
        is_whole = all(str(wholes[x]) == str(y) for x, y in labels.items())
        if is_whole and None not in wholes.values() and len(set(wholes.values())) == len(labels):
            labels = wholes
        u, v = (label_array([labels[x] for x in self.ends[side::2]]) for side in (0, 1))
        said = set(self._both)
        kind = Kind.ROWS if said == {None} else Kind.EDGES if said <= {True} else Kind.ARCS
        table = from_attributes(
            u,
            v,
            self._attributes,
            options,
            kind=kind,
            both=np.array(self._both, bool) if len(said) > 1 else None,
            declared=[labels[x] for x in listed] or self.vertices,
            could_mirror=True,
            description=", ".join([self.name, *self.notes]),
        )
        return edges_in_file(table, options)

    def distinct(self, names: dict[Any, Any]) -> dict[Any, Any] | None:
        """The `names`, unless two vertices share one."""
        if len(set(map(str, names.values()))) == len(names):
            return names
        self.notes.append("vertices by number, since their labels repeat")
        return None
