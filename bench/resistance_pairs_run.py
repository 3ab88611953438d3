"""Prints the seconds of pairwise resistance, and the peak bytes that it adds to a fresh process.

python -m bench.resistance_pairs_run INPUT.npz BOUNDS.npy
"""

from __future__ import annotations

import sys

import numpy as np

from bench.peak_memory import process_size
from bench.report import timed
from incflow import pairwise


def main() -> None:
    with np.load(sys.argv[1]) as saved:
        graph, vertices = tuple(saved["graph"]), saved["vertices"].tolist()
    before = process_size("VmRSS")
    seconds, pairs = timed(lambda: pairwise(graph, vertices, problem="resistance"), 1)
    print(seconds, process_size("VmHWM") - before)
    np.save(sys.argv[2], [pairs.lower, pairs.upper])


if __name__ == "__main__":
    main()
