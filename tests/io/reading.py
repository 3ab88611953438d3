import io

import incflow
from incflow.io import stream_edges


def rows(edges):
    return list(zip(edges.u.tolist(), edges.v.tolist(), edges.weight.tolist(), strict=True))


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read(content, **options):
    return incflow.read_edges(io.BytesIO(as_bytes(content)), **options)


class Pipe:
    """Gives one piece for each read, and counts them."""

    def __init__(self, pieces):
        self.pieces, self.taken = map(as_bytes, pieces), 0

    def read(self, size):
        self.taken += 1
        return next(self.pieces, b"")


def in_pieces(content, size):
    data = as_bytes(content)
    return Pipe(data[i : i + size] for i in range(0, len(data), size))


def streamed(pipe, **options):
    return [row for batch in stream_edges(pipe, **options) for row in rows(batch)]


def each_way(text):
    """A CSV table as a file, and as pandas and Polars read it."""
    import pandas as pd
    import polars as pl

    return read(text), pd.read_csv(io.StringIO(text)), pl.read_csv(io.StringIO(text))


def flow(graph, source="s", sink="t", **options):
    return incflow.max_flow(graph, source, sink, **options).value


def resistance(graph, **options):
    return incflow.effective_resistance(graph, "s", "t", **options).value
