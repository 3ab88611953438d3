"""What the formats share that list vertices, and edges with attributes."""

from __future__ import annotations

import importlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from incflow.edges import EdgeList
from incflow.graphs.assembly import edges_of
from incflow.graphs.labels import label_array, whole_number
from incflow.graphs.objects import from_attributes
from incflow.graphs.table import Kind, Table
from incflow.io.options import FOR_TEXT_TABLES, Options

_WITH_COMMA = re.compile(r"[\d.]+,\d[\d.,]*")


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
    """A graph as a format's reader collects it. `name` is the format's.

    `captions` are what a drawing calls the vertices. Those that are distinct can name a terminal.
    """

    name: str
    vertices: Sequence[Any] = ()
    captions: dict[Any, Any] = field(default_factory=dict)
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
        if options.decimal is None and not self._has_commas():  # so 1.500 is no thousands
            options = replace(options, decimal="point")
        return replace(edges_in_file(table, options), aliases=self._aliases(labels))

    def _has_commas(self) -> bool:
        values = (value for record in self._attributes for value in record.values())
        return any(isinstance(x, str) and "," in x and _WITH_COMMA.fullmatch(x) for x in values)

    def _aliases(self, labels: dict[Any, Any]) -> dict[str, Any] | None:
        """None if a caption is the label of another vertex, so that the two would be confused."""
        captions = {
            x: str(caption)
            for x, caption in self.captions.items()
            if isinstance(caption, str | int) and x in labels and str(caption) != str(labels[x])
        }
        counts = Counter(captions.values())
        if not captions or any(str(label) in counts for label in labels.values()):
            return None
        return {caption: labels[x] for x, caption in captions.items() if counts[caption] == 1}

    def distinct(self, names: dict[Any, Any]) -> dict[Any, Any] | None:
        """The `names`, unless two vertices share one."""
        if len(set(map(str, names.values()))) == len(names):
            return names
        self.captions = names
        self.notes.append("vertices by number, since their labels repeat")
        return None
