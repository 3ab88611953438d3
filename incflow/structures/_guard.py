"""The one way into a structure's compiled half."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar, TypeVarTuple

from incflow._base.forking import lock_for

CoreT = TypeVar("CoreT")
Arguments = TypeVarTuple("Arguments")
R = TypeVar("R")

_BUSY = "the structure is in the middle of another call"
_LOST = (
    "this structure ran out of memory in the middle of an update, and cannot be used again: "
    "build a new one, or go back to a copy or a pickle"
)


class Guard(Generic[CoreT]):
    """Lets one call at a time reach the core, and none after an update was left half done.

    Other threads wait. A signal handler's call, which could not, is refused.
    """

    def __init__(self, core: CoreT) -> None:
        self._core = core
        self._refusal: str | None = None
        self._lock = lock_for(self)

    def read(self, method: Callable[[CoreT, *Arguments], R], *arguments: *Arguments) -> R:
        """Call a method that leaves the core sound wherever it fails."""
        with self._lock:
            if self._refusal:
                raise RuntimeError(self._refusal)
            try:
                self._refusal = _BUSY
                return method(self._core, *arguments)
            finally:
                self._refusal = None

    def update(self, method: Callable[[CoreT, *Arguments], R], *arguments: *Arguments) -> R:
        """Call a method that does so unless memory runs out."""
        with self._lock:
            if self._refusal:
                raise RuntimeError(self._refusal)
            afterwards = None
            try:
                self._refusal = _BUSY
                return method(self._core, *arguments)
            # The arguments are checked, so pybind11's TypeError means no memory for the result.
            except (MemoryError, TypeError):
                afterwards = _LOST
                del self._core
                raise
            finally:
                self._refusal = afterwards
