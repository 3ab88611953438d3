"""Locks that a forked process never waits for in vain.

Only the forking thread lives on in the child. What another thread was changing is left half done,
and its lock is never released.
"""

from __future__ import annotations

import os
import threading
import weakref
from contextlib import AbstractContextManager
from typing import Any, NoReturn

# By id, since a subclass need not be hashable.
_owners: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


class _Abandoned:
    def __enter__(self) -> NoReturn:
        raise RuntimeError(
            "another thread was using this tracker when the process forked, so the child's copy "
            "is incomplete: fork between calls, or send the child a pickle"
        )

    def __exit__(self, *error: object) -> None:
        pass


def lock_for(owner: object) -> AbstractContextManager[Any]:
    """A re-entrant lock, to be kept as `owner._lock`. One that a fork cuts off raises instead."""
    _owners[id(owner)] = owner
    return threading.RLock()


def _mark_abandoned() -> None:
    for owner in list(_owners.values()):
        lock = getattr(owner, "_lock", None)
        if lock is None or isinstance(lock, _Abandoned):
            continue
        if lock.acquire(blocking=False):
            lock.release()
        else:
            owner._lock = _Abandoned()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_mark_abandoned)
