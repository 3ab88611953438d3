"""Runs tasks side by side, on threads or on the caller's executor."""

from __future__ import annotations

import functools
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from incflow._base.stopping import checkpoint, stop_when

T = TypeVar("T")

# A signal that another thread receives ends no wait of the main thread.
_WAIT_SECONDS = 0.05


class _Stop(threading.Event):
    """Reaches the tasks in this process. In another, it is never set."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Stop, ()


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_executor(executor: Any) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor is {executor!r}: it must be a concurrent.futures.Executor")


def run_tasks(tasks: Sequence[Callable[[], T]], executor: Executor | None) -> list[T]:
    """The results in order. An error or Ctrl-C cancels the rest, and stops those on threads."""
    if executor is None:
        with ThreadPoolExecutor(core_count(), "incflow") as threads:
            return run_tasks(tasks, threads)
    stop = _Stop()
    futures: list[Future[T]] = []
    try:
        for task in tasks:
            futures.append(executor.submit(functools.partial(_run, task, stop)))
        return [_result(future) for future in futures]
    except BaseException:
        stop.set()
        for future in futures:
            future.cancel()
        raise


def _run(task: Callable[[], T], stop: _Stop) -> T:
    with stop_when(stop):
        checkpoint()
        return task()


def _result(future: Future[T]) -> T:
    while not future.done():
        checkpoint()
        with suppress(TimeoutError):
            future.exception(_WAIT_SECONDS)
    return future.result()
