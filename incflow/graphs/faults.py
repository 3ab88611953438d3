"""Errors that point at a line of the input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class LineError(ValueError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")
        self.line = int(line)


def shown(text: bytes | str) -> str:
    """A short, quoted and printable form of some input."""
    start = text[:200].decode(errors="replace") if isinstance(text, bytes) else text[:200]
    return repr(start if len(start) <= 60 else start[:57] + "...")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Puts the input's name before the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}{',' if isinstance(error, LineError) else ':'} {error}") from None
