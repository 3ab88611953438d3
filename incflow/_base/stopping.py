"""Stops long work. Ctrl-C reaches only the main thread, and only between two calls into C."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

_PIECE = 2**16


class Flag(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


_flags: ContextVar[tuple[Flag, ...]] = ContextVar("incflow_stop_flags", default=())


@contextmanager
def stop_when(flag: Flag) -> Iterator[None]:
    """Within the block, this thread's solves raise `CancelledError` soon after `flag` is set.

    That leaves a tracker as Ctrl-C would.
    """
    token = _flags.set((*_flags.get(), flag))
    try:
        yield
    finally:
        _flags.reset(token)


def checkpoint() -> None:
    """Raises `CancelledError` if this thread should stop. The core calls it about every 20 ms."""
    for flag in _flags.get():
        if flag.is_set():
            raise CancelledError


def pieces(count: int) -> Iterator[slice]:
    """Slices that cover `count` rows, each small enough for one call into C."""
    for start in range(0, count, _PIECE):
        checkpoint()
        yield slice(start, min(start + _PIECE, count))
