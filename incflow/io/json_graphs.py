"""Reads JSON: records, JSON Lines, the layouts of pandas, and node-link graphs."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from incflow.edges import EdgeList
from incflow.graphs import frames
from incflow.graphs.assembly import Assembler
from incflow.graphs.cells import decoded
from incflow.graphs.faults import LineError
from incflow.graphs.labels import types_of
from incflow.graphs.names import find_ends, listing
from incflow.graphs.table import Ends, Table, Values
from incflow.io import lightning
from incflow.io.documents import Document, edges_in_file
from incflow.io.layout import names_the_ends
from incflow.io.limits import MAX_COLUMNS
from incflow.io.lines import Lines
from incflow.io.options import FOR_TEXT_TABLES, Options
from incflow.io.signatures import REMARKS

_SPACE = re.compile(r"[ \t\r\n]*")
_EDGE_LISTS = ("links", "edges", "channels", "data", "records", "rows", "results")
_WRAPPERS = ("elements", "result", "graph", "data")
_ATTRIBUTES = ("attributes", "attrs", "data", "metadata", "properties")
# The hook is Python code, in which Ctrl-C can take effect.
_DECODER = json.JSONDecoder(object_hook=lambda x: x, parse_float=Decimal, parse_constant=Decimal)


def _values(text: str, first_line: int) -> list[Any]:
    """The JSON values that follow one another."""
    values, end = [], 0
    try:
        while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            value, end = _DECODER.raw_decode(text, start)
            values.append(value)
    except json.JSONDecodeError as error:
        line = first_line + error.lineno - 1
        raise LineError(line, f"the JSON is faulty at column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested beyond the limit of Python's recursion") from None
    except ArithmeticError:
        raise ValueError("a number in the JSON is beyond the range of a float") from None
    return values


def read_json(lines: Lines, options: Options) -> EdgeList:
    options.refuse("JSON", *FOR_TEXT_TABLES)
    text = re.sub(REMARKS, lambda found: "\n" * found[0].count("\n"), lines.text(), count=1)
    values = _values(text, lines.number)
    try:
        if len(values) == 1 and not _is_record(values[0]):
            return _document(values[0], options)
        return _listed(values, {}, options, "JSON Lines")
    except RecursionError:
        raise ValueError("the JSON is nested beyond the limit of Python's recursion") from None
    except TypeError as error:
        raise ValueError(f"the JSON is no graph: {error}") from None


def _is_record(value: Any) -> bool:
    """Whether a value is one edge, and not a whole graph."""
    if isinstance(value, list):
        return bool(value) and not isinstance(value[0], list | dict)
    if not isinstance(value, dict):
        return False
    is_graph = any(isinstance(value.get(x), list) for x in _EDGE_LISTS)
    if is_graph or any(isinstance(value.get(x), dict) for x in _WRAPPERS):
        scalars = [key for key, x in value.items() if not isinstance(x, list | dict)]
        return find_ends(scalars) is not None and not any(
            map(value.get, ("nodes", "links", "edges"))
        )
    return sum(not isinstance(x, list | dict | bool) for x in value.values()) >= 2


def _document(value: Any, options: Options) -> EdgeList:
    if isinstance(value, list):
        return _listed(value, {}, options, "JSON records")
    if not isinstance(value, dict):
        raise ValueError("the JSON holds no edges")
    lists = [value[key] for key in _EDGE_LISTS if isinstance(value.get(key), list)]
    if lists and "elements" not in value:  # Cytoscape's "data" is about the whole graph
        return _listed(next(filter(None, lists), []), value, options, "JSON records")
    for key in _WRAPPERS:
        if isinstance(value.get(key), dict) and value[key] and find_ends(list(value)) is None:
            return _document({"directed": value.get("directed")} | value[key], options)
    value = {key: x for key, x in value.items() if key != "directed" or isinstance(x, list | dict)}
    parts = list(value.values())
    if len(parts) == 1 and isinstance(parts[0], list) and all(map(_is_record, parts[0])):
        return _listed(parts[0], {}, options, "JSON records")
    if parts and all(isinstance(x, dict) for x in parts):  # pandas, by column or by index
        if find_ends(list(value)) is None and find_ends(list(parts[0])) is not None:
            return _listed(parts, {}, options, "JSON records")
        if all(x.keys() == parts[0].keys() for x in parts):
            parts = [[x[key] for key in parts[0]] for x in parts]
    is_named = find_ends(list(value)) is not None or options.columns is not None
    if is_named and all(isinstance(x, list) for x in parts) and len(set(map(len, parts))) == 1:
        table = frames.from_rows(list(value), list(zip(*parts, strict=True)))
        return edges_in_file(_finished(table, "JSON columns"), options)
    raise ValueError(
        f"the JSON has the keys {listing(list(value))}, and no list of edges or links. Save the "
        "edges as records, or the graph as networkx.node_link_data gives it"
    )


def _listed(edges: list[Any], around: dict[str, Any], options: Options, name: str) -> EdgeList:
    """`around` is the object that holds the list."""
    edges = list(map(_unwrapped, edges))
    if edges and isinstance(edges[0], dict) and lightning.is_channel(edges[0]):
        table = lightning.channels(_checked(edges, dict), around.get("nodes"), options)
        return edges_in_file(table, options)
    has_attributes = any(
        isinstance(x, list) and x[2:] and isinstance(x[2], dict) for x in edges[:1]
    )
    if "nodes" in around or isinstance(around.get("directed"), bool) or has_attributes:
        return _node_link(edges, around, options)
    if not edges:
        raise ValueError("the JSON holds no edges")
    return edges_in_file(_finished(_table(edges, around.get("columns")), name), options)


def _unwrapped(element: Any) -> Any:
    """Cytoscape puts the fields of a node or an edge under "data"."""
    is_wrapped = isinstance(element, dict) and isinstance(element.get("data"), dict)
    return element["data"] if is_wrapped and find_ends(list(element)) is None else element


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """With the attributes that it keeps in an object of their own."""
    for key in _ATTRIBUTES:
        if isinstance(inner := record.get(key), dict):
            record = inner | {name: x for name, x in record.items() if name != key}
    return record


def _checked(edges: list[Any], kind: type) -> list[Any]:
    for row, edge in enumerate(edges):
        if not isinstance(edge, kind):
            raise ValueError(f"row {row} of the JSON is no {'object' if kind is dict else 'array'}")
    return edges


def _table(edges: list[Any], names: Any) -> Table:
    if isinstance(edges[0], dict):
        edges = list(map(_flattened, _checked(edges, dict)))
        keys = [*dict.fromkeys([*(names or ()), *frames.keys_of(edges)])]
        if len(keys) > MAX_COLUMNS:
            raise ValueError(f"the records have more than the limit of {MAX_COLUMNS} keys")
        return frames.from_records(edges, keys)
    first = _checked(edges, list)[0]
    if names is None and all(isinstance(x, str) for x in first) and names_the_ends(first):
        names, edges = first, edges[1:]
    return frames.from_rows(names, edges)


def _finished(table: Table, name: str) -> Table:
    return replace(table, labels=_labels, description=name)


def _labels(*ends: Any) -> Ends:
    u, v = (
        end if types_of(end) <= {int, str} else Values.of(list(map(_label, end))).entries
        for end in ends
    )
    return frames.frame_labels(u, v)


def _label(value: Any) -> Any:
    """An array is a tuple, as NetworkX has it, and an object stands for its identifier."""
    if isinstance(value, Decimal):
        if not value.is_finite() or abs(value.adjusted()) > 100:
            raise ValueError(f"{value} cannot name a vertex")
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, dict) and "id" not in value:
        raise ValueError("an end of an edge is a JSON object without an id")
    if isinstance(value, dict):
        return _label(value["id"])
    return tuple(map(_label, value)) if isinstance(value, list | tuple) else value


def _node_link(links: list[Any], around: dict[str, Any], options: Options) -> EdgeList:
    nodes = list(map(_unwrapped, around.get("nodes") or ()))
    vertices, records = _vertices(nodes), list(map(_record, links))
    keys = frames.keys_of(records)
    ends = ("source", "target") if {"source", "target"} <= set(keys) or not links else None
    if ends is None and (found := find_ends(keys)):
        ends = keys[found[0]], keys[found[1]]
    if ends is None:
        raise ValueError(f"the links of the JSON have no source and target, but {listing(keys)}")
    pairs = [[_label(record.pop(end, None)) for end in ends] for record in records]
    names = _references({end for pair in pairs for end in pair}, vertices)

    document, one_way = Document("node-link JSON", vertices), _is_directed(around)
    for vertex, node in zip(vertices, nodes, strict=True):
        if isinstance(node, dict):
            document.captions[vertex] = node.get("name", node.get("label"))
    for (u, v), record in zip(pairs, records, strict=True):
        document.add(names.get(u, u), names.get(v, v), record, one_way=one_way)
    return document.edges(options)


def _is_directed(graph: dict[str, Any]) -> bool | None:
    """Graphology says it among its options."""
    said, options = graph.get("directed"), graph.get("options")
    if said is None and isinstance(options, dict):
        said = {"directed": True, "undirected": False}.get(str(options.get("type")))
    return None if said is None else str(said).lower() not in ("false", "0", "no")


def _vertices(nodes: list[Any]) -> list[Any]:
    """Nodes that have no identifier go by their index."""
    objects = [node for node in nodes if isinstance(node, dict)]
    key = next((x for x in ("id", "key", "name") if all(x in node for node in objects)), None)
    return [_label(x.get(key, i) if isinstance(x, dict) else x) for i, x in enumerate(nodes)]


def _record(link: Any) -> dict[str, Any]:
    """A link's ends and attributes, side by side."""
    if not isinstance(link, dict):
        if not isinstance(link, list) or len(link) not in (2, 3):
            raise ValueError("a link of the JSON is no object, and no array of 2 or 3 fields")
        third = "attributes" if isinstance(link[-1], dict) else "weight"
        link = dict(zip(("source", "target", third), link, strict=False))
    return _flattened(link)


def _references(ends: set[Any], vertices: list[Any]) -> dict[Any, Any]:
    """The vertex that each unlisted end stands for: one spelled alike, or that at its index."""
    strangers, spelled = ends.difference(vertices), {str(x): x for x in vertices}
    names = {end: spelled[str(end)] for end in strangers if str(end) in spelled}
    are_indices = all(type(end) is int and 0 <= end < len(vertices) for end in ends)
    if are_indices and strangers == ends and not names:
        return {end: vertices[end] for end in ends}
    return names


def is_json_lines(start: bytes) -> bool:
    """Whether the first line is an edge, which can be handed on before the rest has come."""
    try:
        (first,) = _values(decoded(start.partition(b"\n")[0]), 1)
    except ValueError:
        return False
    is_header = isinstance(first, list) and names_the_ends(list(map(str, first)))
    is_channel = isinstance(first, dict) and lightning.is_channel(first)
    return _is_record(first) and not is_header and not is_channel


def stream_json_lines(lines: Lines, options: Options) -> Iterator[EdgeList]:
    """The records as they arrive. All that precede a faulty one come before its error."""
    options.refuse("JSON", *FOR_TEXT_TABLES)
    stream, line = _Stream(options), lines.number
    for block in lines:
        rows = decoded(block).split("\n")[:-1]
        try:
            yield from stream.batch("\n".join(rows), line)
        except (TypeError, ValueError):
            for number, row in enumerate(rows, line):
                try:
                    yield from stream.batch(row, number)
                except LineError:
                    raise
                except (TypeError, ValueError) as error:
                    raise LineError(number, str(error).replace(" in row 0", "")) from None
        line += len(rows)


class _Stream:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._assembler: Assembler | None = None
        self._names: Any = None

    def batch(self, text: str, line: int) -> list[EdgeList]:
        if not (records := _values(text, line)):
            return []
        names = self._names
        if names is None and isinstance(records[0], dict):
            # The first record need not say when it leaves.
            until = self._options.until
            names = [
                *_flattened(records[0]),
                *[until] * (isinstance(until, str) and not until.isdigit()),
            ]
        table = _finished(_table(records, names), "JSON Lines")
        if self._assembler is None:
            assembler = Assembler(table.heading, self._options, live=True)
        else:
            (assembler := self._assembler).widen(table.heading)
        edges = assembler.finish(assembler.read(table))
        self._assembler, self._names = assembler, table.heading.names
        return [edges]
