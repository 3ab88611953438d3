"""Prints the peak memory, in bytes, that one maximum-flow stream adds to a fresh process.

python -m bench.peak_memory EDGES.npy
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

import numpy as np

import incflow
from bench.report import require


def process_size(field: str) -> int:
    """A size from Linux's account of this process."""
    return 1024 * int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def main() -> None:
    u, v, capacity = np.load(sys.argv[1])
    net = incflow.IncrementalMaxFlow(0, 1, eps=0.5)
    before = process_size("VmRSS")
    trace = net.add_edges(u, v, capacity)
    peak = process_size("VmHWM") - before
    require(len(trace.lower) == len(u) and trace.lower[-1] == net.value > 0, "the trace is wrong")
    require((2 * trace.lower >= trace.upper).all(), "the bounds are too far apart")
    print(peak)


if __name__ == "__main__":
    main()
