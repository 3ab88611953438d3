"""Reads GML, through NetworkX."""

from __future__ import annotations

import itertools
import re
from typing import Any

from incflow.edges import EdgeList
from incflow.io.documents import Document, library
from incflow.io.lines import Lines
from incflow.io.options import Options

_ROW, _DIRECTED = "incflowRow", "incflowDirected"
_PARTS = re.compile(
    r'(?P<text>"[^"]*+")|(?P<comment>#.*)|\b(?P<list>graph|edge)\s*\['
    r"|\bdirected\s+(?P<directed>\d+)"
    r"|(?<=\s)(?P<real>[-+]?(?:\d*+\.\d*+|\d++(?=[eE]))(?:[eE][-+]?\d+)?|[-+]?Inf\b|NaN\b)"
)


class _Preparation:
    """Rewrites the text so that NetworkX loses nothing.

    It would drop the order of the edges and of their ends, refuse parallel ones, round decimals,
    and take `1e-05` for 1 and an attribute `e`.
    """

    def __init__(self) -> None:
        self._rows = itertools.count()
        self._is_inside = False

    def __call__(self, found: re.Match[str]) -> str:
        if found["list"] == "graph" and not self._is_inside:
            self._is_inside = True
            return f"{found[0]} multigraph 1 directed 1 "
        if found["list"] == "edge":
            return f"{found[0]} {_ROW} {next(self._rows)} "
        if found["directed"] is not None:
            return f"{_DIRECTED} {found['directed']}"
        if found["text"] is not None:
            return found[0].replace("\n", " ")
        return "" if found["comment"] else f'"{found[0]}"' if found["real"] else found[0]


def read_gml(lines: Lines, options: Options) -> EdgeList:
    networkx = library("networkx", "networkx", "GML")
    text = _PARTS.sub(_Preparation(), lines.text())
    try:
        graph = networkx.parse_gml(text.split("\n"), label=None)
    except RecursionError:
        raise ValueError("its lists are nested beyond the limit of Python's recursion") from None
    except (networkx.NetworkXError, AttributeError, TypeError) as error:
        raise ValueError(f"it is not valid GML: {str(error)[:200]}") from None
    document = Document("GML", list(graph))
    for u, v, attributes in sorted(graph.edges(data=True), key=lambda edge: edge[2][_ROW]):
        del attributes[_ROW]
        if _DIRECTED in attributes:
            attributes["directed"] = attributes.pop(_DIRECTED)
        document.add(u, v, attributes, one_way=bool(graph.graph.get(_DIRECTED)))
    return document.edges(options, _labels(graph, document))


def _labels(graph: Any, document: Document) -> dict[Any, Any] | None:
    """igraph calls them names."""
    for key in "label", "name":
        labels = dict(graph.nodes(data=key))
        if all(isinstance(label, str | int) for label in labels.values()):
            return document.distinct(labels)
        document.captions = document.captions or {x: y for x, y in labels.items() if y}
    return None
