"""The columns of pandas, Polars and Arrow tables, of NumPy's records, and of lists of records."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._core.io import gather
from incflow.errors import warn
from incflow.graphs.labels import table_labels
from incflow.graphs.names import ROW_NUMBERS, find_ends, listing, plain
from incflow.graphs.request import Request
from incflow.graphs.roles import names_a_weight
from incflow.graphs.table import PEEKED, Ends, Heading, Table, Values
from incflow.graphs.weighing import IDENTIFIER


def frame_table(
    names: Sequence[Any] | None, width: int, read: Callable[[int], Values], **heading: Any
) -> Table:
    """The table whose columns `read` gives. `heading` holds further fields of `Heading`."""
    column = functools.cache(read)

    def peek(position: int) -> list[Any]:
        values = column(position)
        found = values.entries[np.flatnonzero(~values.missing)[:PEEKED]]
        return [x for x in found if not isinstance(x, str) or x.strip()]

    return Table(
        Heading(names, width, peek, **heading),
        column,
        labels=frame_labels,
        could_mirror=True,
        loose_labels=True,
    )


def frame_labels(u: NDArray[Any], v: NDArray[Any]) -> Ends:
    for end in u, v:
        if end.dtype.kind in "OUTf":
            is_missing = end != end if end.dtype.kind == "f" else end == ""
            for row in np.flatnonzero(is_missing)[:1]:
                raise ValueError(f"an end of the edge has no value in row {row}")
    _check_padding(u, v)
    return table_labels(u, v)


def _check_padding(u: NDArray[Any], v: NDArray[Any]) -> None:
    """A file's reader would remove it. Only the first rows tell whether to look for it."""
    first = (*u[: 10 * PEEKED].tolist(), *v[: 10 * PEEKED].tolist())
    if not any(isinstance(x, str) and x != x.strip() for x in first):
        return
    seen: dict[str, str] = {}
    for label in itertools.chain(u.tolist(), v.tolist()):
        if isinstance(label, str) and (twin := seen.setdefault(label.strip(), label)) != label:
            warn(
                f"the labels {twin!r} and {label!r} differ only in padding, and are two vertices. "
                "Strip them if they are one"
            )
            return


def from_pandas(frame: Any, request: Request) -> Table:
    """The levels of the index count as further columns, after the frame's own."""
    index, names = frame.index, list(frame.columns)
    count = len(names)
    is_telling = index.nlevels > 1 or index.name is not None or index.dtype.kind == "O"
    levels = list(range(index.nlevels * is_telling))
    levels = [i for i in levels if index.names[i] not in names or index.names[i] is None]
    names += [f"level_{i}" if index.names[i] is None else index.names[i] for i in levels]

    def read(position: int) -> Values:
        if position < count:
            return _of_pandas(frame.iloc[:, position])
        return _of_pandas(index.get_level_values(levels[position - count]).to_series())

    return _indexed_table(names, count, read, request)


def _indexed_table(
    names: list[Any], count: int, read: Callable[[int], Values], request: Request
) -> Table:
    """The columns from `count` on are an index, which has no role unless it holds the ends."""
    ends, read = None, functools.cache(read)
    if len(names) > count and find_ends(names[:count]) is None:
        ends = find_ends(names) or (None if request.columns else _ends_in_index(names, count, read))
    aside = set(range(count, len(names))).difference(ends or ())
    return frame_table(names, len(names), read, ends=ends, aside=aside, lenient=ends is not None)


def _ends_in_index(
    names: list[Any], count: int, read: Callable[[int], Values]
) -> tuple[int, int] | None:
    """Two levels, or one and the first column, if they are more like ends than two columns are."""
    ends = count, count + 1 if len(names) > count + 1 else 0
    if count < 2 or any(map(names_a_weight, names[:2])):
        is_own = ends[1] or (count and not names_a_weight(names[0]))
        return ends if is_own and (ends[1] or plain(names[count]) not in ROW_NUMBERS) else None

    def share_labels(*pair: int) -> bool:
        one, other = (read(i).entries.tolist() for i in pair)
        return one != other and not set(one).isdisjoint(other)

    def is_text(position: int) -> bool:
        return all(isinstance(x, str) for x in read(position).entries[:1])

    levels, columns = [str(names[i]) for i in ends], names[:2]
    is_named = not any(plain(x) in ROW_NUMBERS or IDENTIFIER.search(x) for x in levels)
    theirs, own = share_labels(*ends), share_labels(0, 1)
    is_likely = theirs and (is_text(count) or (is_named and ends[1]))
    if is_likely and not own and (ends[1] or not is_text(1)):
        return ends
    is_possible = theirs or (is_text(count) and is_text(ends[1]) and not is_text(1))
    if not is_named or not is_possible or (own and not (theirs and ends[1])):
        return None
    # Two named levels that share labels are more often the ends than not.
    taken, other = (levels, columns) if own else (columns, levels)
    warn(
        f"{listing(taken)} are taken as the ends, though {listing(other)} could be. Choose with "
        f"incflow.as_edges(graph, columns={taken!r}) or columns={other!r}"
    )
    return ends if own else None


def _of_pandas(series: Any) -> Values:
    missing = np.asarray(series.isna())
    if getattr(series.dtype, "tz", None) is not None:
        series = series.dt.tz_convert(None)
    # With empty cells, a column of integers would come as floats, which round.
    is_whole = missing.any() and getattr(series.dtype, "kind", "O") in "iu"
    return Values(np.asarray(series.to_numpy(object) if is_whole else series.to_numpy()), missing)


def from_polars(frame: Any) -> Table:
    def read(position: int) -> Values:
        series = frame.to_series(position)
        missing, kind = np.asarray(series.is_null()), series.dtype
        if (
            kind.is_nested()
            or str(kind).endswith("Int128")
            or (kind.is_integer() and missing.any())
        ):
            return Values.of([_hashable(x) for x in series.to_list()])
        return Values(np.asarray(series.to_numpy()), missing)

    return frame_table(list(frame.columns), frame.width, read)


def from_arrow(schema: Any, column: Callable[[int], Any], request: Request) -> Table:
    """`column` gives an Arrow array, which may be in chunks. pandas stores its index last."""
    names = list(schema.names)
    index = [x for x in (schema.pandas_metadata or {}).get("index_columns", ()) if x in names]
    count = len(names) - len(index) * (names[len(names) - len(index) :] == index)

    def read(position: int) -> Values:
        array = column(position)
        parts = [_of_arrow(x) for x in getattr(array, "chunks", [array])] or [Values.of([])]
        if len(parts) == 1:
            return parts[0]
        is_mixed = len({part.entries.dtype for part in parts}) > 1
        entries = [part.entries.astype(object) if is_mixed else part.entries for part in parts]
        return Values(np.concatenate(entries), np.concatenate([part.missing for part in parts]))

    return _indexed_table(names, count, read, request)


def _of_arrow(array: Any) -> Values:
    missing, kind = array.is_null().to_numpy(zero_copy_only=False), str(array.type)
    if kind.startswith("dictionary"):
        labels = [*array.dictionary.to_pylist(), None]
        places = array.indices.cast("int64").fill_null(len(labels) - 1).to_numpy()
        return Values(gather(labels, places), missing)
    if "list" in kind or (kind.startswith(("int", "uint")) and missing.any()):
        return Values.of([_hashable(x) for x in array.to_pylist()])
    return Values(np.array(array.to_numpy(zero_copy_only=False)), missing)


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def from_structured(array: NDArray[Any]) -> Table:
    names = list(array.dtype.names or ())

    def read(position: int) -> Values:
        field = array[names[position]]
        entries, masked = np.asarray(field), np.ma.getmaskarray(field)
        if entries.ndim != 1:
            raise ValueError(
                f"field {names[position]!r} has shape {entries.shape}: it must be flat"
            )
        if entries.dtype == object:
            masked = masked | Values.of(entries.tolist()).missing | (entries != entries)
        return Values(entries, masked)

    return frame_table(names, len(names), read)


def from_rows(names: Sequence[Any] | None, rows: Sequence[Sequence[Any]]) -> Table:
    """Rows of one length."""
    width = len(names or rows[0])
    for number, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(f"row {number} has {len(row)} fields, not {width}")
    return frame_table(names, width, lambda i: Values.of([_hashable(row[i]) for row in rows]))


def keys_of(records: Sequence[Mapping[Any, Any]]) -> list[Any]:
    """Every key, in order of first appearance."""
    return list(dict.fromkeys(key for record in records for key in record))


def from_records(records: Sequence[Mapping[Any, Any]], names: Sequence[Any] | None = None) -> Table:
    """A record that lacks one of the `names` has an empty cell there."""
    keys = keys_of(records) if names is None else names
    table = frame_table(
        keys, len(keys), lambda i: Values.of([_hashable(x.get(keys[i])) for x in records])
    )
    return replace(table, heading=replace(table.heading, peek=lambda i: peek_at(records, keys[i])))


def peek_at(records: Sequence[Mapping[Any, Any]], key: Any) -> list[Any]:
    values = (value for record in records if (value := record.get(key)) is not None)
    return [x for x in itertools.islice(values, PEEKED) if not isinstance(x, str) or x.strip()]
