"""Reads graphs from files and pipes, and writes maps."""

from incflow.graphs import unknown_label as unknown_label
from incflow.io.demand import read_demand
from incflow.io.esri import write_raster
from incflow.io.labels import find_label as find_label
from incflow.io.labels import stream_label as stream_label
from incflow.io.options import FORMATS as FORMATS
from incflow.io.reader import read_edges, stream_edges
from incflow.io.reader import read_rows as read_rows
from incflow.io.reader import stream_rows as stream_rows
from incflow.io.regions import read_regions

__all__ = ["read_demand", "read_edges", "read_regions", "stream_edges", "write_raster"]
