"""Turns any table, matrix or graph object into an EdgeList, and says what each column means."""

from incflow.graphs.convert import as_edges, edges_for
from incflow.graphs.labels import edge_table
from incflow.graphs.raster import Raster
from incflow.graphs.vertices import (
    check_vertex,
    find_vertex,
    find_vertices,
    has_vertex,
    remark_on_labels,
    unknown_label,
    vertices_near,
)

__all__ = [
    "Raster",
    "as_edges",
    "check_vertex",
    "edge_table",
    "edges_for",
    "find_vertex",
    "find_vertices",
    "has_vertex",
    "remark_on_labels",
    "unknown_label",
    "vertices_near",
]
