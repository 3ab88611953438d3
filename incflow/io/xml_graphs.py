"""Reads GraphML and GEXF, whose attributes NetworkX decodes.

Its graphs are not used, as docs/formats.md explains.
"""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from incflow._base.stopping import pieces
from incflow.edges import EdgeList
from incflow.graphs.faults import LineError
from incflow.io.documents import Document, library
from incflow.io.lines import Lines
from incflow.io.options import Options
from incflow.io.signatures import SNDLIB


class _RootReachedError(Exception):
    pass


def refuse_entities(parts: Iterable[bytes | str]) -> None:
    """The parser would expand entities, which can make gigabytes of a few lines.

    They are declared before the root element, so this reads no further.
    """

    def refuse(name: str, *_: Any) -> None:
        raise ValueError(
            f"its XML declares the entity {name[:40]!r}, and the limit is none, since entities can "
            "expand without bound. Write their text out, as `xmllint --noent` does"
        )

    def stop(*_: Any) -> None:
        raise _RootReachedError

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    with contextlib.suppress(_RootReachedError, expat.ExpatError):
        for part in parts:
            parser.Parse(part)


def read_xml(lines: Lines, options: Options) -> EdgeList:
    root = _parse(lines.text())
    space, _, name = root.tag.removeprefix("{").rpartition("}")
    if name == "network" and ("sndlib" in space or root.find("{*}networkStructure") is not None):
        raise ValueError(f"it is {SNDLIB}")
    if name not in ("graphml", "gexf"):
        raise ValueError(f"it is XML with the root <{name[:40]}>, and neither GraphML nor GEXF")
    document = Document("GraphML" if name == "graphml" else "GEXF")
    networkx = library("networkx", "networkx", document.name)
    if (count := len(root.findall("{*}graph"))) != 1:
        raise ValueError(f"the {document.name} file holds {count} graphs, and must hold one")
    document.vertices = [x for node in root.iterfind(".//{*}node") if (x := node.get("id"))]
    try:
        (_read_graphml if name == "graphml" else _read_gexf)(root, space, networkx, document)
    except (networkx.NetworkXError, KeyError, AttributeError, TypeError) as error:
        raise ValueError(f"it is not valid {document.name}: {error}") from None
    return document.edges(options)


def _parse(text: str) -> ElementTree.Element:
    body = text.lstrip()
    refuse_entities(body[part] for part in pieces(len(body)))
    parser = ElementTree.XMLParser()
    try:
        for part in pieces(len(body)):
            parser.feed(body[part])
        root: ElementTree.Element = parser.close()
    except ElementTree.ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        reason = expat.errors.messages.get(error.code, "a fault")
        raise LineError(line, f"the XML of a GraphML or GEXF file is faulty: {reason}") from None
    return root


def _read_graphml(root: ElementTree.Element, space: str, networkx: Any, document: Document) -> None:
    if root.find(".//{*}hyperedge") is not None:
        raise ValueError("the GraphML file has hyperedges: replace each by a vertex and its edges")
    reader = networkx.readwrite.graphml.GraphMLReader()
    reader.NS_GRAPHML, reader.python_type = space, defaultdict(lambda: str)
    for key in root.iterfind("{*}key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        key[:] = [child for child in key if child.text]
    keys, defaults = reader.find_graphml_keys(root)
    is_ours = {key: keys[key]["for"] in ("edge", "all", None) for key in defaults}
    defaults = {keys[key]["name"]: value for key, value in defaults.items() if is_ours[key]}
    for node in root.iterfind(".//{*}node"):  # named by igraph, Gephi and yEd
        given = {keys.get(x.get("key"), {}).get("name"): x.text for x in node.iterfind("{*}data")}
        drawn = node.findtext("{*}data/*/{*}NodeLabel", "").strip()
        document.captions[node.get("id")] = given.get("name") or given.get("label") or drawn or None
    for graph in root.iterfind(".//{*}graph"):
        usual = "true" if graph.get("edgedefault") == "directed" else "false"
        for edge in graph.iterfind("{*}edge"):
            given = {x: y for x, y in reader.decode_data_elements(keys, edge).items() if y != ""}
            one_way = edge.get("directed", usual) in ("true", "1")
            document.add(edge.get("source"), edge.get("target"), defaults | given, one_way=one_way)


def _read_gexf(root: ElementTree.Element, space: str, networkx: Any, document: Document) -> None:
    reader = networkx.readwrite.gexf.GEXFReader()
    reader.NS_GEXF, reader.python_type, reader.timeformat = space, defaultdict(lambda: str), None
    (graph,) = root.findall("{*}graph")
    keys: dict[str, Any] = {"weight": {"title": "weight", "type": "double", "mode": "static"}}
    defaults: dict[str, Any] = {}
    for attributes in graph.iterfind("{*}attributes[@class='edge']"):
        more_keys, more_defaults = reader.find_gexf_attributes(attributes)
        keys, defaults = keys | more_keys, defaults | more_defaults
    document.captions = {x.get("id"): x.get("label") for x in graph.iterfind(".//{*}node")}
    usual = graph.get("defaultedgetype", "undirected")
    for edge in graph.iterfind(".//{*}edge"):
        own = {
            name: edge.attrib[name] for name in ("weight", "start", "end") if name in edge.attrib
        }
        given = defaults | own | reader.decode_attr_elements(keys, edge)
        given.pop("networkx_key", None)
        one_way = edge.get("type", usual) == "directed"
        document.add(edge.get("source"), edge.get("target"), given, one_way=one_way)
