"""Reading a large file, beside pandas, Polars and solving the graph that it holds."""

from __future__ import annotations

import gzip
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl

import incflow
from bench.report import Settings, cpu_timed, require, table


def _files(frame: Any, path: Path, *, all_kinds: bool) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Writes each file in turn, and gives its name, its options and its delimiter."""
    frame.with_columns(pl.format("bus_{}", x).alias(x) for x in "uv").write_csv(path)
    yield "CSV, text labels", {}, ","
    frame.write_csv(path)
    yield "CSV, integers", {}, ","
    if not all_kinds:
        return
    path.write_bytes(gzip.compress(path.read_bytes(), 1))
    yield "the same, gzip", {}, ","
    frame.with_columns(pl.col("weight") / 100).write_csv(path, float_precision=2)
    yield "CSV, amounts in cents", {}, ","
    frame.with_columns(pl.col("weight") / 7).write_csv(path)
    yield "CSV, 16-digit weights", {}, ","
    seconds = np.random.default_rng(1).integers(10**9, 15 * 10**8, len(frame))
    frame.with_columns(time=(seconds * 1000).astype("M8[ms]")).write_csv(path)
    yield "CSV, sorted by ISO dates", {"time": "time"}, ","
    with path.open("wb") as file:
        file.write(b"p max %d %d\n" % (len(frame), len(frame)))
        file.flush()
        frame.select(pl.lit("a"), pl.all()).write_csv(file, separator=" ", include_header=False)
    yield "DIMACS, arcs summed", {"arcs": "sum"}, " "


def _measure(count: int, *, all_kinds: bool) -> list[list[object]]:
    rng = np.random.default_rng(0)
    u, v = rng.integers(1, count // 10, (2, count))
    frame = pl.DataFrame({"u": u, "v": v, "weight": rng.integers(1, 1000, count)})
    expected = incflow.max_flow(frame, u[0], v[0]).value
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph"
        for name, options, delimiter in _files(frame, path, all_kinds=all_kinds):
            ours, edges = cpu_timed(partial(incflow.read_edges, path, **options))
            source, sink = (f"bus_{x}" if "text" in name else x for x in (u[0], v[0]))
            solving, net = cpu_timed(partial(incflow.max_flow, edges, source, sink))
            value = net.value * (7 if "digit" in name else 100 if "cents" in name else 1)
            require(abs(value - expected) <= 1e-9 * expected, f"{name}: the flow is {value}")
            del edges, net
            compression = "gzip" if "gzip" in name else None
            with_pandas = partial(
                pd.read_csv, path, sep=delimiter, skiprows=1, header=None, compression=compression
            )
            with_polars = partial(
                pl.read_csv, path, separator=delimiter, skip_lines=1, has_header=False
            )
            peers = [cpu_timed(job)[0] for job in (with_pandas, with_polars)]
            first, *ratios = (ours / other for other in (*peers, solving))
            target = "at most 2" if "text" in name and count == 10**7 else ""
            rows.append([name, count, ours, first, target, *ratios])
    return rows


def run(settings: Settings) -> str:
    rows = _measure(10**5 if settings.quick else 10**6, all_kinds=True)
    if not settings.quick:
        rows += _measure(10**7, all_kinds=False)
    ratios = ["/ pandas", "Target", "/ Polars", "/ exact `max_flow`"]
    return table(["File", "Rows", "`read_edges` (s)", *ratios], rows)
