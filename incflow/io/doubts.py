"""Stops an edge list that can be read, but whose author may have meant something else."""

from __future__ import annotations

import re

from incflow.edges import EdgeList
from incflow.errors import warn
from incflow.graphs import has_vertex
from incflow.graphs.faults import LineError, shown
from incflow.graphs.labels import whole_number
from incflow.graphs.names import WEIGHT_WORDS, looks_like_times
from incflow.graphs.numbers import is_number
from incflow.graphs.roles import Roles
from incflow.io.dictionaries import is_dictionary
from incflow.io.layout import Layout, names_the_ends
from incflow.io.options import Options
from incflow.io.rows import filled_width
from incflow.io.signatures import Banner

# The two ends with a line feed between them, as in `(1, 2)`, `1: 2`, `1,2;` and `1 -> 2`.
_PUNCTUATED = re.compile(rb"[(\[][^)\]]*\n.*|.*:\n.*|.*\n(.*;|<?[-=]+>|--)", re.DOTALL)
_ENOUGH_ROWS = 20


def _is_set_off(comment: bytes) -> bool:
    """Whether it starts as comments usually do, and names seldom."""
    return comment[1:2] in b" \t#%"


class Doubts:
    """Each check raises ValueError, which names the options that settle the matter."""

    def __init__(self, layout: Layout, roles: Roles, options: Options, banner: Banner) -> None:
        self._layout, self._roles, self._options, self._banner = layout, roles, options, banner
        self._has_warned = False

    def may_be_row(self, comment: bytes) -> bool:
        if not _is_set_off(comment):
            return True
        return self._layout.delimiter != " " and self._layout.delimiter.encode() in comment

    def check_sample(self) -> None:
        layout, roles = self._layout, self._roles
        line, first = layout.rows[0]
        if line == self._banner.size_line:
            raise LineError(
                line,
                "this is the size of a Matrix Market matrix, and no edge. Read the file without "
                f"--format and --skip, or give --skip {line} to take its entries as edges",
            )
        for number, row in layout.rows if layout.width == 2 else ():
            if self._options.columns is None and any(map(is_dictionary, row[1:2])):
                raise LineError(
                    number,
                    "its second field holds attributes, as in a multiline adjacency list: read "
                    "that with NetworkX and pass the graph",
                )
        ends = [b"\n".join(row[roles.u : roles.v + 1])[:500] for _, row in layout.rows]
        is_guessed = self._options.columns is None and layout.names is None
        if is_guessed and all(map(_PUNCTUATED.fullmatch, ends)):
            raise LineError(
                line,
                f"the ends would be {' and '.join(map(shown, first[roles.u : roles.v + 1]))}. "
                "Remove the punctuation, or choose the columns with --columns",
            )

    def check_times(self, edges: EdgeList) -> None:
        if not self._roles.weighing.guessed or self._roles.time is not None:
            return
        is_first_a_time = len(edges) >= _ENOUGH_ROWS and looks_like_times(edges.u)
        if is_first_a_time and edges.v.max() < 10**7 < edges.u.max():
            roles = self._roles
            first, u, v = map(self._layout.name, (roles.u, roles.v, roles.weighing.position or 0))
            raise ValueError(
                f"column {first} looks like times ({edges.u[0]}), not vertices. Give --columns "
                f"{u},{v} --time {first}, or --columns {first},{u},{v} if it does hold vertices"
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
        for name in names[self._roles.u], names[self._roles.v]:
            if has_vertex(edges, name):
                raise LineError(
                    line,
                    f"this looks like a header, but {name!r} is also a vertex. "
                    "Give --header or --no-header",
                )

    def check_comments(self, comments: list[tuple[int, bytes]], edges: EdgeList) -> None:
        """Refuses a line such as `#python,java,3`, unless it is a known vertex's row put aside."""
        if self._options.comments is not None:
            return
        layout, roles, known = self._layout, self._roles, None
        for line, text in comments:
            if not (fields := self._as_row(text, edges)):
                continue
            if known is None:
                known = set(map(str, {*edges.u.tolist(), *edges.v.tolist()}))
            bare = fields[0].lstrip(layout.comments)
            is_numbered = is_number(bare.encode()) and any(map(str.isdigit, known))
            starts_with_end = 0 in (roles.u, roles.v)
            is_put_aside = bare in known or is_numbered or _is_set_off(text)
            if starts_with_end and fields[0] not in known and is_put_aside:
                continue
            has_weight = roles.weighing.position is not None or is_dictionary(fields[-1].encode())
            if has_weight or fields[roles.u] in known or fields[roles.v] in known:
                doubt = (
                    f"{shown(text)} may be a comment or an edge. Give --comments none to read "
                    f"such lines as edges, or --comments '{text[:1].decode()}' to skip them"
                )
                if starts_with_end or not _is_set_off(text):
                    raise LineError(line, doubt)
                if not self._has_warned:
                    self._has_warned = True
                    warn(f"line {line} is skipped, but {doubt}")

    def _as_row(self, text: bytes, edges: EdgeList) -> list[str] | None:
        """The comment's fields, if it has the shape of the rows."""
        layout, roles, weight = self._layout, self._roles, self._roles.weighing.position
        fields = layout.fields(text)
        if layout.delimiter != " ":  # a row may leave out its last cells
            fields += [""] * (layout.width - len(fields))
        if not filled_width(fields) <= layout.width <= len(fields):
            return None
        if not (self.may_be_row(text) and fields[roles.u] and fields[roles.v]):
            return None
        if weight is not None and not is_number(fields[weight].encode()):
            return None
        ends = [fields[end] for end in (roles.u, roles.v) if end]
        return None if edges.u.dtype.kind == "i" and None in map(whole_number, ends) else fields

    def remarks(self, edges: EdgeList) -> list[str]:
        """What is too common in a sound file to stop for."""
        u, v, weight = edges.u, edges.v, edges.weight
        remarks = []
        could_be_times = (
            self._roles.weighing.guessed and edges.time is None and len(u) >= _ENOUGH_ROWS
        )
        if could_be_times and weight[0] < weight[-1] and (weight[1:] >= weight[:-1]).all():
            remarks.append("the weights only rise (if they are times, see --time)")
        is_bare = self._layout.names is None and u.dtype.kind == "i" and len(u) > 2
        is_count = is_bare and (v[0] == len(u) - 1 or (u[0] == v[0] and weight[0] == len(u) - 1))
        if is_count and u[0] >= max(u.max(), v[1:].max()):
            remarks.append("the first row is an edge (if it counts vertices and edges, see --skip)")
        return remarks
