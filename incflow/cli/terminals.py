"""Finds the vertices and regions that the options name, or waits for a pipe to name them."""

from __future__ import annotations

import contextlib
import functools
from argparse import Namespace
from collections.abc import Hashable, Iterable
from typing import Any

from incflow._streams.rows import Rows
from incflow.cli.spreadsheets import as_text
from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs.names import listing
from incflow.io import find_label, read_regions, stream_label, unknown_label


class Terminals:
    """`edges` is the whole graph or, if `live`, a pipe's first rows."""

    def __init__(self, options: Namespace, edges: EdgeList, *, live: bool = False) -> None:
        self._options, self._edges, self._live = options, edges, live
        # What a pipe has yet to name: its option, its text, and whether the result needs it.
        self._awaited: dict[Hashable, tuple[str, str, bool]] = {}
        self.regions: dict[int, Any] = {}
        if (path := vars(options).get("regions")) is not None:
            if edges.raster is None:
                raise ValueError("--regions marks the cells of a raster, and the input is none")
            self.regions = read_regions(
                path, edges.raster, encoding=options.encoding, decimal=options.decimal
            )

    @functools.cached_property
    def members(self) -> dict[str, list[Hashable]]:
        """The vertices of the "source" and of the "sink"."""
        sources, sinks = self._members("source"), self._members("sink")
        if both := set(sources).intersection(sinks):
            label = next(label for label in sources if label in both)
            verb = "are the same" if len(sources) == len(sinks) == 1 else "share the"
            raise ValueError(f"--source and --sink {verb} vertex, {label!r}")
        return {"source": sources, "sink": sinks}

    @property
    def ends(self) -> dict[str, Any]:
        """A tracker's `source` and `sink`: each a vertex, or a set of several."""
        return {role: x[0] if len(x) == 1 else set(x) for role, x in self.members.items()}

    def _members(self, role: str) -> list[Hashable]:
        option, texts, own = f"--{role}", getattr(self._options, role), getattr(self._edges, role)
        if not texts and own is None:
            hint = f", because the input names no {role} of its own"
            if self._edges.raster is not None:
                hint = ": a cell as ROW,COLUMN, or the number of one of the --regions"
            raise ValueError(f"{option} is required{hint}")
        if not texts:
            return [own]
        found = (self.find(text, option)[1] for text in texts)
        return list(dict.fromkeys(x for y in found for x in (y if isinstance(y, set) else [y])))

    def find(self, text: str, option: str) -> tuple[Hashable, Any]:
        """The name of what `text` means, and that vertex or the set of a region's cells."""
        if self._live:
            label = stream_label(text, labels=self._options.labels)
            label = (self._edges.aliases or {}).get(text, label)
            self._awaited[label] = option, text, True
        elif self._edges.raster is not None and "regions" in self._options and text.isdecimal():
            return int(text), self._find_region(int(text), option)
        else:
            label = self._find_vertex(text, option)
        return label, label

    def _find_region(self, number: int, option: str) -> Any:
        if not self.regions:
            raise ValueError(
                f"{option} is {number}: name a cell as ROW,COLUMN, or give the --regions that this "
                "is a number of"
            )
        if number not in self.regions:
            known = listing(list(self.regions))
            raise ValueError(f"{option} is {number}, but the regions are {known}")
        return self.regions[number]

    def _find_vertex(self, text: str, option: str) -> Hashable:
        try:
            return find_label(self._edges, text, option=option)
        except ValueError:
            with contextlib.suppress(ValueError):  # the file may be one of our own tables
                return find_label(self._edges, as_text(text), option=option)
            raise

    def expect(self, option: str, labels: Iterable[Hashable], *, is_needed: bool = True) -> None:
        """On a pipe, these vertices are to come too."""
        if self._live:
            self._awaited = {x: (option, str(x), is_needed) for x in labels} | self._awaited

    def notice(self, rows: Rows) -> None:
        if self._awaited:
            for label in rows.u.tolist() + rows.v.tolist():
                self._awaited.pop(label, None)

    def check_all_came(self, tracker: Any) -> None:
        """Raises ValueError if the pipe never named a vertex that is needed, or else warns."""
        if not self._awaited:
            return
        option, text, is_needed = max(self._awaited.values(), key=lambda entry: entry[2])
        seen = [label for label in tracker.vertices() if label not in self._awaited]
        if is_needed:
            raise unknown_label(text, seen, option)
        warn(str(unknown_label(text, seen, f"a vertex of {option}")))
