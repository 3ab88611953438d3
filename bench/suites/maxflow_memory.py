"""The peak memory of a maximum-flow stream, beyond that of the arrays that it comes from."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from bench.native import ROOT
from bench.report import Settings, table
from bench.streams import FAMILIES


def run(settings: Settings) -> str:
    size = 10**5 if settings.quick else 10**7
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        rows = list(pool.map(partial(_row, Path(folder), size), ["grid", "sparse", "decoy"]))
    columns = ["Vertices per edge", "Bytes per edge, with the trace (target 100)"]
    return table([f"Stream, {size:,} edges", *columns], rows)


def _row(folder: Path, size: int, name: str) -> list[object]:
    """No time is measured, so the streams can run side by side."""
    stream, path = FAMILIES[name](size, 0), folder / f"{name}.npy"
    np.save(path, stream[1:])
    command = [sys.executable, "-m", "bench.peak_memory", str(path)]
    peak = int(subprocess.check_output(command, cwd=ROOT))
    return [name, stream.n / len(stream.u), peak / len(stream.u)]
