"""Timing and tables for the benchmark suites."""

from __future__ import annotations

import math
import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Settings(NamedTuple):
    """`quick` asks for small sizes; pictures go to `folder`; public graphs lie in `data`."""

    quick: bool
    folder: Path
    data: Path = Path("data")


class MissingDataError(Exception):
    """A suite needs a public graph that is not at hand."""


def processor() -> str:
    """The model of this machine's processor."""
    facts = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", facts.read_text()) if facts.exists() else []
    return str(models[0]) if models else platform.machine()


def timed(job: Callable[[], T], repeats: int = 3, budget: float = 2.0) -> tuple[float, T]:
    """The least wall time of `job`, and its result. Stops repeating after `budget` seconds."""
    seconds: list[float] = []
    while True:
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
        if len(seconds) >= repeats or sum(seconds) > budget:
            return min(seconds), result


def cpu_timed(job: Callable[[], T]) -> tuple[float, T]:
    """The processor time of one call, over all threads. Other load disturbs it little."""
    start = time.process_time()
    result = job()
    return time.process_time() - start, result


def power(growth: float, scale: float) -> float:
    """The exponent of a cost that grows `growth`-fold where the size grows `scale`-fold."""
    return math.log(growth) / math.log(scale)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *([_cell(value) for value in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def require(condition: object, message: str) -> None:
    """Stop the benchmark if an answer is wrong."""
    if not condition:
        raise AssertionError(message)
