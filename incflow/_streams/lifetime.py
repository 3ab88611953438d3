"""What a window means: the moment at which each edge leaves."""

from __future__ import annotations

import math
import numbers
import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.checks import INT64_MAX
from incflow._base.times import unix_unit
from incflow.trace import join_columns

_SECONDS: dict[str, Fraction] = {
    name: Fraction(str(seconds))
    for names, seconds in {
        "w wk week weeks": 7 * 86400,
        "d day days": 86400,
        "h hr hrs hour hours": 3600,
        "min mins minute minutes": 60,
        "s sec secs second seconds": 1,
        "ms millisecond milliseconds": "1e-3",
        "us \u00b5s \u03bcs microsecond microseconds": "1e-6",
        "ns nanosecond nanoseconds": "1e-9",
    }.items()
    for name in names.split()
}
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,3})?"
_TERM = re.compile(rf"\s*((?>{_NUMBER}))\s*([^\W\d]+)\s*", re.IGNORECASE)
_EXAMPLES = "such as 150d, 12h or 30min"
_UNIX_NAMES = {1: "seconds", 10**3: "milliseconds", 10**6: "microseconds", 10**9: "nanoseconds"}
# No time is this far from another, and it is still a float.
_FOR_EVER = Fraction(10**308)


class Lifetime:
    """How long the edges of one stream stay. `name` is what messages call `window`."""

    def __init__(self, window: Any, name: str = "window") -> None:
        self._given = f"{name} is {window!r}"
        self._time_option = "--time" if name.startswith("--") else "as_edges(frame, time=...)"
        self._unix_unit: int | None = None
        self._length: Fraction | None  # in seconds if `_is_duration`, else in the times' own unit
        self._length, self._is_duration = (None, False) if window is None else self._read(window)
        if self._length is not None and self._length <= 0:
            raise ValueError(f"{self._given}: it must be positive")

    def due(
        self, clock: NDArray[Any], until: NDArray[Any] | None, *, is_time: bool
    ) -> NDArray[Any] | None:
        """When the next edges leave, or None if none can. `clock` holds times or edge numbers."""
        if self._length is None:
            return until
        self._check(clock, is_time)
        if clock.dtype.kind in "mM":
            due = _later_dates(clock, self._length, self._is_duration)
            return due if until is None else np.fmin(due, until)
        if self._is_duration and self._unix_unit is None:
            self._unix_unit = unix_unit(clock) or unix_unit(clock[-1:])
        due = _later(clock, min(self._length * (self._unix_unit or 1), _FOR_EVER))
        if until is None:
            return due
        earlier: NDArray[Any] = np.minimum(*np.split(join_columns([due, until]), 2))
        return earlier

    def remark(self, time: NDArray[Any] | None) -> str | None:
        """What `due` has had to assume about such times."""
        if self._length is not None and time is None:
            return f"the window holds the last {self._length} edges"
        if not self._is_duration or time is None or time.dtype.kind in "mM":
            return None
        unit = f"Unix times in {_UNIX_NAMES[self._unix_unit]}" if self._unix_unit else "seconds"
        return f"the window takes the times as {unit}"

    def _check(self, clock: NDArray[Any], is_time: bool) -> None:
        assert self._length is not None
        if not is_time and (self._is_duration or self._length.denominator != 1):
            raise ValueError(
                f"{self._given}, but the edges have no times: give {self._time_option}, or a "
                "whole number of edges"
            )
        # Text is read to the microsecond, which nobody would take for the unit of a date.
        if clock.dtype.kind in "mM" and not self._is_duration and self._length != _FOR_EVER:
            unit, _ = np.datetime_data(clock.dtype)
            if unit not in ("Y", "M", "W", "D", "h", "m", "s"):
                raise ValueError(
                    f"{self._given}, but the times are no plain numbers: add a unit, {_EXAMPLES}"
                )

    def _read(self, window: Any) -> tuple[Fraction, bool]:
        if isinstance(window, str):
            return self._read_text(window.strip())
        if isinstance(window, timedelta):  # that of pandas also counts nanoseconds
            micro = (window.days * 86400 + window.seconds) * 10**6 + window.microseconds
            return Fraction(1000 * micro + getattr(window, "nanoseconds", 0), 10**9), True
        if isinstance(window, np.timedelta64):
            if np.isnat(window) or np.datetime_data(window.dtype)[0] in ("Y", "M", "generic"):
                raise ValueError(f"{self._given}: it has no fixed length")
            return int(window.astype(np.int64)) * _tick(window.dtype), True
        if isinstance(window, bool) or not isinstance(window, numbers.Real | Decimal):
            raise TypeError(f"{self._given}: it must be a number, a timedelta or text {_EXAMPLES}")
        if window != window or window == -math.inf:
            raise ValueError(f"{self._given}: it must be positive")
        # As it prints, so that 0.1 is a tenth.
        return _FOR_EVER if window == math.inf else min(Fraction(str(window)), _FOR_EVER), False

    def _read_text(self, text: str) -> tuple[Fraction, bool]:
        if text.lower() == "inf":
            return _FOR_EVER, False
        if re.fullmatch(rf"[-+]?{_NUMBER}", text, re.IGNORECASE):
            return min(Fraction(text), _FOR_EVER), False
        terms = _TERM.findall(text)
        if not terms or _TERM.sub("", text):
            raise ValueError(f"{self._given}: it must be a positive number or a time {_EXAMPLES}")
        for _, unit in terms:
            if unit.lower() == "m":
                raise ValueError(f"{self._given}: m could mean two things. Write min, or use d")
            if unit.lower() not in _SECONDS:
                raise ValueError(
                    f"{self._given}: the unit must be w, d, h, min, s, ms, us or ns. Months and "
                    "years vary in length: write 30d or 365d"
                )
        return sum((Fraction(x) * _SECONDS[unit.lower()] for x, unit in terms), Fraction()), True


def _tick(kind: np.dtype[Any]) -> Fraction:
    """The seconds in one step of a type of dates or durations."""
    unit, count = np.datetime_data(kind)
    if unit in ("ps", "fs", "as"):
        return Fraction(count, 10 ** {"ps": 12, "fs": 15, "as": 18}[unit])
    return count * _SECONDS["min" if unit == "m" else unit.lower()]


def _later_dates(times: NDArray[Any], length: Fraction, is_duration: bool) -> NDArray[Any]:
    """NaT beyond the range of the type."""
    if is_duration:
        is_calendar = np.datetime_data(times.dtype)[0] in ("Y", "M")
        if is_calendar or (length / _tick(times.dtype)).denominator != 1:
            times = times.astype(np.promote_types(times.dtype, f"{times.dtype.kind}8[us]"))
        length /= _tick(times.dtype)
    ticks, counts = min(math.ceil(length), INT64_MAX), times.astype(np.int64)
    due: NDArray[Any] = (counts + ticks).astype(times.dtype)
    due[(counts >= INT64_MAX - ticks) | (ticks == INT64_MAX)] = "NaT"
    return due


def _later(times: NDArray[Any], length: Fraction) -> NDArray[Any]:
    if length == _FOR_EVER:
        return np.full(len(times), math.inf)
    largest = max(abs(x) for x in [0, *times[:1].tolist(), *times[-1:].tolist()])
    if times.dtype.kind == "f" or (length.denominator != 1 and largest < 2**52):
        return _decimal_sum(times.astype(np.float64), float(length))
    # Between whole times, only the whole step at which an edge is gone matters.
    step = math.ceil(length)
    fits = times.dtype != object and largest + step <= INT64_MAX
    return times.astype(np.int64 if fits else object) + step


def _decimal_sum(times: NDArray[np.float64], length: float) -> NDArray[np.float64]:
    """Adds numbers as they print where a float holds the digits, so that 0.1 + 0.2 is 0.3."""
    with np.errstate(all="ignore"):
        places = np.floor(np.log10(2.0**51 / np.maximum(np.abs(times), length)))
        scale = 10.0 ** np.clip(places, 0, 22)
        first, second = np.rint(times * scale), np.rint(length * scale)
        is_short = (first / scale == times) & (second / scale == length)
        due = np.where(is_short, (first + second) / scale, times + length)
    return np.maximum(due, np.nextafter(times, math.inf))
