"""Makes an EdgeList of a table: gives the columns their roles, reads them, and orders the rows."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.edges import EdgeList, Weights
from incflow.errors import warn
from incflow.graphs.arcs import is_mirrored, stable_order
from incflow.graphs.directions import Directions, Rows
from incflow.graphs.faults import LineError
from incflow.graphs.labels import label_array
from incflow.graphs.names import (
    WEIGHT_WORDS,
    direction_words,
    looks_like_keys,
    looks_like_times,
    names_a_departure,
    plain,
    tells_direction,
)
from incflow.graphs.request import Request
from incflow.graphs.roles import assign_roles
from incflow.graphs.table import Ends, Heading, Kind, Table, Values
from incflow.graphs.values import (
    ONE_WAY,
    TWO_WAY,
    UNKNOWN,
    MomentReader,
    Naming,
    WeightReader,
    blanks,
    read_directions,
)
from incflow.graphs.vertices import ALL_INTEGERS
from incflow.graphs.weighing import Weighing, times_as_weights
from incflow.graphs.weights import constant


def edges_of(table: Table, request: Request) -> EdgeList:
    """The edges of a whole table."""
    if (given := table.fixed) and not request.is_file and _leaves_columns_alone(request):
        return Directions(request).settle(Rows(_edge_list(table, *given), table.kind))[0]
    assembler = Assembler(table.heading, request)
    return assembler.finish(assembler.read(table))


def _leaves_columns_alone(request: Request) -> bool:
    return not request.wanted and request.weight is None and request.weights is None


def _edge_list(table: Table, u: NDArray[Any], v: NDArray[Any], weights: Weights) -> EdgeList:
    is_whole = u.dtype.kind == v.dtype.kind == "i"
    declared = () if table.declared is ALL_INTEGERS and not is_whole else table.declared
    return EdgeList(
        u, v, weights.values, None, table.source, table.sink, table.description, weights.name,
        declared, exact=weights.exact, loose_labels=table.loose_labels,
    )  # fmt: skip


class Assembler:
    """Takes the batches of one table: `read` each, which may be tried again, and then `finish` it.

    A `live` table cannot be sorted. `delimiter` is what separates its cells, if they are text.
    """

    def __init__(
        self, heading: Heading, request: Request, *, live: bool = False, delimiter: str = " "
    ) -> None:
        self.roles = assign_roles(heading, request)
        self._heading, self._request = heading, request
        self._live, self._delimiter = live, delimiter
        self._weights: dict[int, WeightReader] = {}
        self._moments = MomentReader(request, delimiter)
        self._directions = Directions(request, live=live)
        self._latest: Any = None
        self._is_first, self._is_unlimited = True, False
        self._doubt: str | None = None

    def widen(self, heading: Heading) -> None:
        """Takes a heading with more columns at its end, which later records have brought."""
        old, new = self.roles, assign_roles(heading, self._request)
        before, after = old.weighing.position, new.weighing.position
        is_same = before == after or (before is None and self._default(heading, after) == 1)
        if not self._is_first and (not is_same or (old.u, old.v) != (new.u, new.v)):
            name = heading.name(new.u if after is None else after)
            raise ValueError(
                f"the first rows had no {name!r}, and a live pipe cannot go back to them. Name the "
                f"weights from the start, with {self._request.give(weight=name)}"
            )
        self.roles, self._heading = new, heading

    def read(self, table: Table) -> Rows:
        """The table's rows, in its own order. Raises ValueError for a faulty cell."""
        roles = self.roles
        u, v = self._ends(table)
        doubts: dict[str, str | ValueError] = {}
        weights = self._read_weights(table, roles.weighing, len(u), doubts)
        rows = Rows(_edge_list(table, u, v, weights), table.kind, table.lines, doubts=doubts)
        self._read_times(table, rows)
        self._read_electrical(table, rows)
        self._read_directions(table, rows)
        if table.could_mirror and table.kind in (Kind.ROWS, Kind.DIRECTED_ROWS):
            rows.is_mirrored = is_mirrored(*(table.keys or (u, v)))
        return rows

    def finish(self, rows: Rows) -> EdgeList:
        """The edges, in order of time, with their directions settled."""
        if self._is_first:
            self._check_guess(rows.edges)
        self._raise_doubts(rows)
        if (time := rows.edges.time) is not None and len(time):
            if not (time[1:] >= time[:-1]).all():
                rows = rows.take(stable_order(time))
            self._latest = time[-1]
        self._is_first = False
        edges, notes = self._directions.settle(rows)
        if not self._request.is_file:
            return edges
        return replace(edges, description=", ".join([edges.description, *self._notes(), *notes]))

    def _naming(self, table: Table, position: int) -> Naming:
        return Naming(self._heading.name(position), table.place)

    def _fault(self, table: Table, row: Any, message: str) -> ValueError:
        if table.lines is not None:
            return LineError(table.lines[row], message)
        return ValueError(f"{table.place(int(row))}: {message}")

    def _ends(self, table: Table) -> Ends:
        columns: list[Any] = []
        for position in self.roles.u, self.roles.v:
            column = table.column(position)
            if isinstance(column, Values):
                self._naming(table, position).check_present(column.missing)
            if isinstance(column, Weights):
                raise ValueError(f"column {position + 1} holds weights, not vertices")
            columns.append(column.entries if isinstance(column, Values) else column)
        if table.labels is not None:
            return table.labels(*columns)
        if {self.roles.u, self.roles.v} == set(self._heading.ends or ()):
            return columns[0], columns[1]
        return label_array(columns[0]), label_array(columns[1])

    def _reader(self, position: int, what: str = "weight") -> WeightReader:
        if position not in self._weights:
            advice = "; --columns chooses the weight, and with two columns every weight is 1"
            advice *= self._request.is_file and what == "weight"
            self._weights[position] = WeightReader(self._request, what, self._delimiter, advice)
        return self._weights[position]

    def _default(self, heading: Heading, position: int | None) -> int | float | None:
        """NetworkX's own reading of an attribute that an edge lacks."""
        name = heading.name(position) if heading.attributes and position is not None else None
        is_capacity = name == "capacity" and self._request.problem != "resistance"
        return math.inf if is_capacity else 1 if name == "weight" else None

    def _read_weights(
        self, table: Table, weighing: Weighing, count: int, doubts: dict[str, str | ValueError]
    ) -> Weights:
        if (position := weighing.position) is None:
            return constant(1, count)
        column, naming = table.column(position), self._naming(table, position)
        default, reader = self._default(self._heading, position), self._reader(position)
        if default is None or not isinstance(column, Values):
            return replace(reader.read(column, naming), name=weighing.name)
        if default == math.inf and column.missing.any():
            self._is_unlimited = True
            try:
                naming.check_present(column.missing)
            except ValueError as error:
                doubts["conductance"] = ValueError(*error.args)
        return replace(reader.read_or(column, naming, column.missing, default), name=weighing.name)

    def _read_electrical(self, table: Table, rows: Rows) -> None:
        """Keeps what an effective resistance would need. A fault there is no fault until then."""
        electrical, weighing = self.roles.electrical, self.roles.weighing
        if isinstance(electrical, Weighing) and electrical.position != weighing.position:
            rows.doubts.pop("conductance", None)
            try:
                weights = self._read_weights(table, electrical, len(rows.edges), rows.doubts)
                rows.electrical = Weights(weights.values, None, weights.name)
            except (TypeError, ValueError) as error:
                electrical = ValueError(*error.args)
        if isinstance(electrical, ValueError):
            rows.doubts["conductance"] = ValueError(*electrical.args)
        elif electrical is not None and electrical.doubt:
            rows.doubts.setdefault("conductance", electrical.doubt)

    def _raise_doubts(self, rows: Rows) -> None:
        """Warns now of what holds for the problem, or for any; the rest waits for the problem."""
        doubt, doubts = self.roles.weighing.doubt, rows.doubts
        if self.roles.refusal is not None:
            doubts["capacity"] = self.roles.refusal
        elif doubt and self.roles.electrical is not None and doubts.get("conductance") != doubt:
            doubts["capacity"] = doubt
        elif doubt:
            doubts.pop("conductance", None)
            if self._doubt is None and len(rows.edges):
                self._doubt = doubt
                warn(doubt)

    def _check_guess(self, edges: EdgeList) -> None:
        """Weights that only their place made so may be something else."""
        roles, request = self.roles, self._request
        if not roles.weighing.guessed or (position := roles.weighing.position) is None:
            return
        if roles.time is None and looks_like_times(edges.weight):
            positions = roles.u, roles.v, position
            raise times_as_weights(self._heading, request, positions, str(edges.weight[0]))
        name = self._heading.name(position)
        could_be_keys = self._heading.names is not None and plain(name) not in WEIGHT_WORDS
        if could_be_keys and looks_like_keys(edges.u, edges.v, edges.weight):
            warn(
                f"column {name} is taken as the weights, though it counts parallel edges from 0, "
                f"as the keys of a NetworkX multigraph do. Give {request.give(weight=False)} to "
                f"count edges, or {request.give(weight=name)} to confirm"
            )

    def _read_times(self, table: Table, rows: Rows) -> None:
        roles, time, until = self.roles, None, None
        if roles.time is not None:
            time = self._moments.read(table.column(roles.time), self._naming(table, roles.time))
            self._check_order(table, time)
        if roles.until is not None:
            naming = self._naming(table, roles.until)
            until = self._moments.read_until(table.column(roles.until), naming, time)
            for row in np.flatnonzero(until < (0 if time is None else time)):
                raise self._fault(table, row, f"the edge leaves at {until[row]}, before it arrives")
        if time is not None or until is not None:
            rows.edges = replace(rows.edges, time=time, until=until)

    def _check_order(self, table: Table, time: NDArray[Any]) -> None:
        if not self._live or not len(time):
            return
        if self._latest is not None and isinstance(self._latest, np.datetime64) != (
            time.dtype.kind == "M"
        ):
            raise self._fault(table, 0, "numbers and dates are mixed among the times")
        early = np.r_[self._latest is not None and time[0] < self._latest, time[1:] < time[:-1]]
        if early.any():
            raise self._fault(
                table,
                np.argmax(early),
                "this row is earlier than the one before it. A live pipe cannot be sorted by "
                "--time: sort it first, or give a file",
            )

    def _read_directions(self, table: Table, rows: Rows) -> None:
        roles, request, edges = self.roles, self._request, rows.edges
        is_used = bool(request.directed or request.arcs) or table.kind is Kind.ARCS
        is_flag, has_back = False, np.zeros(len(edges) * (roles.reverse is not None), bool)
        if roles.reverse is not None:
            column, naming = table.column(roles.reverse), self._naming(table, roles.reverse)
            has_back = ~blanks(column)
            try:
                reader = self._reader(roles.reverse, "reverse capacity")
                back = rows.back = reader.read_or(column, naming, ~has_back, 0)
                differs = bool((has_back & (back.values != edges.weight)).any())
            except (TypeError, ValueError) as error:
                if is_used:
                    raise
                rows.back, differs = str(error), True
            if differs:
                rows.ignored = f"column {naming.name!r} gives the way back a weight of its own"
        if roles.direction is not None:
            name = self._heading.name(roles.direction)
            codes = read_directions(table.column(roles.direction), direction_words(name))
            # OpenStreetMap's word, whose two-way streets often have a row for each direction.
            is_flag = plain(name) == "oneway"
            if request.directed and tells_direction(name, self._heading.peek(roles.direction)):
                for row in np.flatnonzero(codes == UNKNOWN)[:1]:
                    message = f"{name!r} is neither directed nor undirected. An arc runs from the "
                    raise self._fault(table, row, message + "first end to the second")
            rows.both = codes == TWO_WAY if not len(has_back) else (codes == TWO_WAY) & ~has_back
            if ((codes == ONE_WAY) | (codes == UNKNOWN)).any():
                rows.ignored = rows.ignored or f"column {name!r} gives edges a direction"
        if not self._live and is_used and (is_flag or not request.directed):
            rows.forget_listed_ways_back()
        if table.both is not None:
            rows.both = table.both if rows.both is None else table.both | rows.both

    def _notes(self) -> list[str]:
        roles, heading, notes = self.roles, self._heading, []
        position, name = roles.weighing.position, roles.weighing.name
        if position is None:
            notes.append("every weight 1")
        elif heading.weight is None or heading.width > 3:
            is_inverse = name == "resistance" and self._request.problem == "resistance"
            notes.append(f"weight in {heading.name(position)}{' (resistances)' * is_inverse}")
        if self._is_unlimited:
            notes.append("no limit where an edge lacks it")
        if any(reader.texts.mark == "comma" for reader in self._weights.values()):
            notes.append("decimal commas")
        if roles.time is not None:
            notes.append(f"in order of {heading.name(roles.time)}")
        if roles.until is not None:
            notes.append(f"each until {heading.name(roles.until)}")
        elif self._request.problem != "pnorm":
            ends = [x for i, x in enumerate(heading.names or ()) if i != roles.time]
            notes += [f"none leaves without --until {x}" for x in ends if names_a_departure(x)][:1]
        if self._request.directed:
            ways = (x for x in (roles.reverse, roles.direction) if x is not None)
            notes += [f"the way back by {heading.name(x)}" for x in ways]
        return notes
