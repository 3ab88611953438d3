"""Standard error: messages, and a progress bar if it is a terminal."""

from __future__ import annotations

import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from incflow.errors import InputWarning

_TICK_SECONDS = 0.2
_STAGES = ("reading", "solving", "writing")
_bars: list[Any] = []


def log(message: str) -> None:
    """Prints a line to standard error. If that is closed or full, the work goes on without it."""
    if sys.stderr is not None:
        with suppress(OSError), ExitStack() as cleared:
            for bar in _bars:
                cleared.enter_context(bar.external_write_mode(sys.stderr))
            print(message, file=sys.stderr, flush=True)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Each different `InputWarning` becomes a line like the command's other messages."""
    show_other = warnings.showwarning
    log_once = functools.lru_cache(256)(log)

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            log_once(f"incflow: warning: {message}")
        else:
            show_other(message, category, *place, **more)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


@contextmanager
def progress(
    activity: str, edges: int | None = None, *, live: bool = False
) -> Iterator[Callable[[int], object]]:
    """Gives a function that counts edges as done. Without `edges`, the bar counts the stages.

    For a `live` pipe it counts without an end, unless the results go to a terminal too.
    """
    if not _is_terminal(sys.stderr) or (live and any(map(_is_terminal, (sys.stdin, sys.stdout)))):
        yield lambda count: None
        return
    counting: dict[str, Any] = {"bar_format": "{desc} [{elapsed}]"}
    if live:
        counting = {"unit": " edges"}
    elif edges:
        counting = {"total": edges, "unit": " edges", "unit_scale": edges >= 1000}
    elif activity in _STAGES:
        done, total = _STAGES.index(activity), len(_STAGES)
        layout = f"{{l_bar}}{{bar}}| stage {done + 1} of {total} [{{elapsed}}]"
        counting = {"initial": done, "total": total, "bar_format": layout}
    with _bar(activity, **counting) as bar:
        yield bar.update


@contextmanager
def share_done(activity: str) -> Iterator[Callable[[int, int], None] | None]:
    """Gives a function that is told how many steps are done and of how many, if anyone watches."""
    if not _is_terminal(sys.stderr):
        yield None
        return
    with _bar(activity, total=1, bar_format="{l_bar}{bar}| [{elapsed}<{remaining}]") as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


@contextmanager
def _bar(activity: str, **counting: Any) -> Iterator[Any]:
    """A bar whose clock runs on while the work reports nothing."""
    from tqdm import tqdm

    size = os.get_terminal_size(sys.stderr.fileno())  # 0 if unknown, where tqdm would show nothing
    width, height = size.columns or 80, size.lines or 24
    bar = tqdm(desc=activity, leave=False, ncols=width - 1, nrows=height, **counting)
    finished = threading.Event()

    def tick() -> None:
        while not finished.wait(_TICK_SECONDS):
            bar.refresh()

    clock = threading.Thread(target=tick, daemon=True)
    with bar:
        clock.start()
        _bars.append(bar)
        try:
            yield bar
        finally:
            _bars.pop()
            finished.set()
            clock.join()


def _is_terminal(stream: Any) -> bool:
    return stream is not None and bool(stream.isatty())
