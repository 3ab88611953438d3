"""Stops an edge list that can be read, but whose author may have meant something else."""

from __future__ import annotations

import re

from incflow._core.io import split_rows
from incflow.edges import EdgeList
from incflow.graphs import has_vertex
from incflow.graphs.headers import WEIGHT_WORDS, Choice, looks_like_times, names_a_time
from incflow.io.dates import is_date
from incflow.io.faults import LineError, shown
from incflow.io.labels import whole_number
from incflow.io.layout import Layout, decode_name, names_the_ends
from incflow.io.numbers import is_number
from incflow.io.options import Options
from incflow.io.table import filled_width

# The two ends with a line feed between them, as in `(1, 2)`, `1: 2`, `1,2;` and `1 -> 2`.
_PUNCTUATED = re.compile(rb"[(\[][^)\]]*\n.*|.*:\n.*|.*\n(.*;|<?[-=]+>|--)", re.DOTALL)
_ENOUGH_ROWS = 20


def may_be_row(comment: bytes) -> bool:
    return comment[1:2] not in b" \t#%"


class Doubts:
    """Each check raises ValueError, which names the options that settle the matter."""

    def __init__(self, layout: Layout, choice: Choice, options: Options) -> None:
        self._layout, self._choice, self._options = layout, choice, options

    def check_sample(self) -> None:
        layout, choice = self._layout, self._choice
        line, first = layout.rows[0]
        if choice.guessed and choice.weight is not None and choice.weight < len(first):
            field = first[choice.weight]
            is_named = choice.time is None and names_a_time(layout.name(choice.weight))
            if is_named or (not is_number(field) and is_date(field)):
                raise self._times_as_weights(decode_name(field))
        ends = [b"\n".join(row[choice.u : choice.v + 1])[:500] for _, row in layout.rows]
        is_guessed = self._options.columns is None and layout.names is None
        if is_guessed and all(map(_PUNCTUATED.fullmatch, ends)):
            raise LineError(
                line,
                f"the ends would be {' and '.join(map(shown, first[choice.u : choice.v + 1]))}. "
                "Remove the punctuation, or choose the columns with --columns",
            )

    def check_times(self, edges: EdgeList) -> None:
        if not self._choice.guessed or self._choice.time is not None:
            return
        if looks_like_times(edges.weight):
            raise self._times_as_weights(str(edges.weight[0]))
        is_first_a_time = len(edges) >= _ENOUGH_ROWS and looks_like_times(edges.u)
        if is_first_a_time and edges.v.max() < 10**7 < edges.u.max():
            choice = self._choice
            first, u, v = map(self._layout.name, (choice.u, choice.v, choice.weight or 0))
            raise ValueError(
                f"column {first} looks like times ({edges.u[0]}), not vertices. Give --columns "
                f"{u},{v} --time {first}, or --columns {first},{u},{v} if it does hold vertices"
            )

    def _times_as_weights(self, example: str) -> ValueError:
        choice = self._choice
        u, v, third = map(self._layout.name, (choice.u, choice.v, choice.weight or 0))
        return ValueError(
            f"column {third} looks like times ({example[:40]}), not weights. Give --columns "
            f"{u},{v} --time {third} to insert edges of weight 1 in that order, or --columns "
            f"{u},{v},{third} if it does hold weights"
        )

    def check_header(self, edges: EdgeList) -> None:
        names, line = self._layout.names, self._layout.header_line
        if names is None or line is None or self._options.header or edges.u.dtype.kind != "O":
            return
        is_named = any(isinstance(x, str) and not x.isdigit() for x in self._options.columns or ())
        if is_named or edges.weight_name in WEIGHT_WORDS:
            return
        if len(names) > 2 and names_the_ends(names):
            return
        for name in names[self._choice.u], names[self._choice.v]:
            if has_vertex(edges, name):
                raise LineError(
                    line,
                    f"this looks like a header, but {name!r} is also a vertex. "
                    "Give --header or --no-header",
                )

    def check_comments(self, comments: list[tuple[int, bytes]], edges: EdgeList) -> None:
        """Refuses a line such as `#python,java,3`, unless it is a known vertex's row put aside."""
        layout, choice = self._layout, self._choice
        if self._options.comments is not None or choice.u != 0:
            return
        known = None
        for line, text in comments:
            rows = split_rows(text + b"\n", line, layout.delimiter, "", 1)
            fields = [decode_name(field) for field in rows[0][1]] if rows else []
            if not may_be_row(text) or filled_width(fields) != layout.width:
                continue
            if choice.weight is not None and not is_number(fields[choice.weight].encode()):
                continue
            if edges.u.dtype.kind == "i" and whole_number(fields[choice.v]) is None:
                continue
            if known is None:
                known = set(map(str, {*edges.u.tolist(), *edges.v.tolist()}))
            bare = fields[0].lstrip(layout.comments)
            if fields[0] not in known and (bare in known or is_number(bare.encode())):
                continue
            if fields[0] in known or fields[choice.v] in known or choice.weight is not None:
                raise LineError(
                    line,
                    f"{shown(text)} may be a comment or an edge. Give --comments none to read "
                    f"such lines as edges, or --comments '{text[:1].decode()}' to skip them",
                )

    def remarks(self, edges: EdgeList) -> list[str]:
        """What is too common in a sound file to stop for."""
        u, v, weight = edges.u, edges.v, edges.weight
        remarks = []
        could_be_times = self._choice.guessed and edges.time is None and len(u) >= _ENOUGH_ROWS
        if could_be_times and weight[0] < weight[-1] and (weight[1:] >= weight[:-1]).all():
            remarks.append("the weights only rise (if they are times, see --time)")
        is_bare = self._layout.names is None and u.dtype.kind == "i" and len(u) > 2
        if is_bare and v[0] == len(u) - 1 and u[0] >= max(u.max(), v[1:].max()):
            remarks.append("the first row is an edge (if it counts vertices and edges, see --skip)")
        return remarks
