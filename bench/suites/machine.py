"""The hardware and the versions with which the other suites run."""

from __future__ import annotations

import os
import platform
import subprocess
from importlib import metadata

from bench.report import Settings, processor

PEERS = [
    "thinhpf",
    "ortools",
    "PyMaxflow",
    "igraph",
    "scipy",
    "networkx",
    "approx-chol",
    "cvxpy",
    "clarabel",
]


def run(settings: Settings) -> str:
    compiler = subprocess.check_output([os.environ.get("CXX", "c++"), "--version"], text=True)
    peers = ", ".join(f"{name} {metadata.version(name)}" for name in PEERS)
    return (
        f"Measured on {os.cpu_count()} cores ({processor()}) with {platform.system()}, "
        f"Python {platform.python_version()} and {compiler.splitlines()[0]}.\nPeers: {peers}."
    )
