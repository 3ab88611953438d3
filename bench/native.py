"""Builds and runs the C++ programs of cpp/tests and cpp/bench."""

from __future__ import annotations

import fcntl
import functools
import os
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def _call(*command: object) -> str:
    # CMake and Ninja come from pip, and the environment need not be activated.
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ.get("PATH", "")
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, env={**os.environ, "PATH": path})
    if done.returncode:
        raise RuntimeError(f"{words} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def run_program(name: str, *arguments: object) -> str:
    """Build the program, run it, and return what it printed. Raise if it fails.

    With INCFLOW_SANITIZE=1 in the environment, it runs under the sanitizers.
    """
    return _call(_build(name, os.environ.get("INCFLOW_SANITIZE") == "1"), *arguments)


@functools.cache
def _build(name: str, sanitize: bool) -> Path:
    # A folder for each program, so that parallel tests can build at the same time.
    folder = ROOT / "build" / ("sanitized" if sanitize else "native") / name
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        options = ["-DINCFLOW_PYTHON=OFF", "-DINCFLOW_PROGRAMS=ON", "-GNinja"]
        _call("cmake", "-S", ROOT, "-B", folder, *options, f"-DINCFLOW_SANITIZE={sanitize}")
        _call("cmake", "--build", folder, "--target", name)
    return folder / name
