"""Reads a column of times: numbers, or dates and elapsed times in the common spellings."""

from __future__ import annotations

import functools
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow.errors import warn
from incflow.graphs.cells import LOCAL_TIME, TEXT, UTC_TIME, Cells
from incflow.graphs.faults import shown
from incflow.graphs.numbers import NumberReader, is_number

_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), 1)
    for length in (3, 4, len(name))
}
_CLOCK = re.compile(
    r"(?:t|\b(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?(?![-\d]))?(?: utc)?"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)")
_WEEKDAY = re.compile(r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_SHORT_YEAR = re.compile(r"(\d\d)([-/.])(\d\d?)\2(\d\d)(?!\d)")
_ELAPSED = re.compile(
    r"(?:(?P<d>-?\d{1,7})(?: days?,? |d |\.(?=\d\d:\d\d:)))?\+?(?P<minus>-)?"
    r"(?P<h>\d{1,8}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?"
)
_AMOUNT = r"\d{1,10}(?:\.\d+)?"
# As in 3 days, 1h 30m and ISO 8601's P1DT90S.
_SPAN = re.compile(
    rf"(?=.*\d)(?P<minus>-)?(?:p(?=.*[dt]))?(?:(?P<d>-?{_AMOUNT}) ?d(?:ays?)? ?)?t?"
    rf"(?:(?P<h>{_AMOUNT}) ?h ?)?(?:(?P<m>{_AMOUNT}) ?m(?:in)? ?)?(?:(?P<s>{_AMOUNT}) ?s ?)?"
    rf"(?:(?P<ms>{_AMOUNT}) ?ms)?"
)
_MILLISECONDS = {"d": 86_400_000, "h": 3_600_000, "m": 60_000, "s": 1000, "ms": 1}
_ORDERS = {"dmy": "%d{0}%m{0}{1}", "mdy": "%m{0}%d{0}{1}"}

# Microseconds since 1970, and whether the time has a zone.
_Moment = tuple[int, bool]


class TimeReader:
    """Reads one column, batch by batch: as numbers, or as datetime64, in UTC if it has zones.

    A time of day, or an elapsed time, counts from the start of 1970.
    """

    def __init__(self, date_format: str | None, decimal: str | None, delimiter: str) -> None:
        self._format = date_format
        self._numbers = NumberReader("time", decimal, delimiter, ", unlike the first time")
        self._are_dates: bool | None = True if date_format else None
        self._zoned: bool | None = None
        self._orders = list(_ORDERS)
        self._year_may_lead = date_format is None

    def read(self, cells: Cells) -> NDArray[Any]:
        if self._are_dates is None and len(cells):
            is_text = cells.kinds[0] == TEXT and not is_number(cells.texts[cells.values[0]])
            self._are_dates = bool(is_text or cells.kinds[0] >= LOCAL_TIME)
        if self._are_dates:
            return self._dates(cells)
        times = self._numbers.read(cells)
        if (endless := np.abs(times) == np.inf).any():
            raise cells.fault(np.argmax(endless), "the time is infinite")
        return times

    def _dates(self, cells: Cells) -> NDArray[Any]:
        is_text = cells.kinds == TEXT
        if (numbers := ~is_text & (cells.kinds < LOCAL_TIME)).any():
            row = np.argmax(numbers)
            raise cells.fault(row, f"the time {cells.show(row)} is a number among dates")
        values, zoned = cells.values.copy(), cells.kinds == UTC_TIME
        if used := cells.used_texts():
            moments = np.array(self._moments(cells, used), np.int64)
            values[is_text], zoned[is_text] = moments[np.searchsorted(used, values[is_text])].T
        if self._zoned is None and len(cells):
            self._zoned = bool(zoned[0])
        if (odd := zoned != self._zoned).any():
            raise cells.fault(np.argmax(odd), "times with and without a time zone are mixed")
        return values.view("M8[us]")

    def _moments(self, cells: Cells, used: list[int]) -> list[_Moment]:
        readings = []
        for number in used:
            raw = cells.texts[number]
            both = self._readings(" ".join(raw[:200].decode(errors="replace").split()))
            fitting = [order for order in self._orders if both.get(order)]
            if not fitting:
                raise cells.text_fault(number, self._complaint(raw, any(both.values())))
            self._orders = fitting
            readings.append(both)
        for number, both in zip(used, readings, strict=True):
            if both[self._orders[0]] != both[self._orders[-1]]:
                raise cells.text_fault(number, _ambiguity(cells.texts[number].decode()))
        self._doubt_short_years([cells.texts[number] for number in used])
        return [moment for both in readings if (moment := both[self._orders[0]])]

    def _doubt_short_years(self, texts: list[bytes]) -> None:
        """Warns, once, if all the dates so far could also start with their year."""
        if not self._year_may_lead:
            return
        example = None
        for raw in texts:
            found = _SHORT_YEAR.match(text := raw[:200].decode(errors="replace"))
            try:
                if found is None:
                    raise ValueError(text)
                datetime(2000 + int(found[1]), int(found[3]), int(found[4]))
            except ValueError:
                self._year_may_lead = False
                return
            example = example or (found if found[1] != found[4] else None)
        if example is not None:
            self._year_may_lead = False
            mark, order = example[2], self._orders[0]
            clock = _clock_pattern(example.string)
            warn(
                f"dates such as {shown(example.string)} are read with the "
                f"{'day' if order == 'dmy' else 'month'} first, though the year could be first. "
                f"Give --date-format '%y{mark}%m{mark}%d{clock}' if it is, or --date-format "
                f"'{_ORDERS[order].format(mark, '%y')}{clock}' to confirm"
            )

    def _readings(self, text: str) -> dict[str, _Moment | None]:
        """The moment if the day comes before the month, and if it comes after."""
        try:
            if self._format is None:
                elapsed = _elapsed(text.lower(), _ELAPSED, _SPAN)
                if elapsed is None:
                    return _parse(text.lower())
                return dict.fromkeys(_ORDERS, (elapsed, False))
            moment = datetime.strptime(text, self._format)
            zoned = moment.tzinfo is not None
            moment = moment.astimezone(UTC).replace(tzinfo=None) if zoned else moment
        except (ValueError, OverflowError, re.error):
            return {}
        return dict.fromkeys(_ORDERS, ((moment - _EPOCH) // _MICROSECOND, zoned))

    def _complaint(self, raw: bytes, is_date: bool) -> str:
        if not raw:
            return "the time is missing"
        if is_date:
            return f"the date {shown(raw)} has day and month in another order than those before it"
        if self._format:
            return f"the time {shown(raw)} does not fit --date-format {self._format}"
        return f"the time {shown(raw)} is no number and no known date; give its --date-format"


def is_clock(raw: bytes) -> bool:
    return _CLOCK.fullmatch(raw[:200].decode(errors="replace").lower()) is not None


def is_date(raw: bytes) -> bool:
    try:
        text = raw[:200].decode().lower()
        return _elapsed(text, _ELAPSED) is not None or any(_parse(text).values())
    except ValueError:
        return False


def _elapsed(text: str, *patterns: re.Pattern[str]) -> int | None:
    """In microseconds, if `text` is a span of time."""
    for found in filter(None, (pattern.fullmatch(text) for pattern in patterns)):
        parts = {x: (found.groupdict().get(x) or "0").replace(",", ".") for x in _MILLISECONDS}
        total = int(1000 * sum(Decimal(parts[x]) * n for x, n in _MILLISECONDS.items()))
        return None if abs(total) > 2**62 else -total if found["minus"] else total
    return None


def _parse(text: str) -> dict[str, _Moment | None]:
    """Raises ValueError if `text` is not shaped like a date."""
    if compact := _COMPACT.match(text):
        text = compact.expand(r"\1-\2-\3 \4:\5:\6") + text[compact.end() :]
    clock = _CLOCK.search(text)
    since_midnight, zoned = _time_of_day(clock) if clock else (0, False)
    date = (text[: clock.start()] + " " + text[clock.end() :] if clock else text).strip()
    if clock and not date:
        return dict.fromkeys(_ORDERS, (since_midnight, zoned))
    return {
        order: None if midnight is None else (midnight + since_midnight, zoned)
        for order, midnight in _midnights(date)
    }


@functools.lru_cache(2**15)
def _midnights(date: str) -> list[tuple[str, int | None]]:
    readings: list[tuple[str, int | None]] = []
    for order in _ORDERS:
        year, month, day = _calendar(_WEEKDAY.sub("", date), order)
        if len(year) not in (2, 4):
            raise ValueError(year)
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        try:
            midnight = datetime(century + int(year), int(month), int(day))
            readings.append((order, (midnight - _EPOCH) // _MICROSECOND))
        except (ValueError, OverflowError):
            readings.append((order, None))
    return readings


def _calendar(date: str, order: str) -> tuple[str, str, str]:
    """Year, month and day. `order` decides only where nothing else does."""
    words = re.findall(r"\d+|[^\W\d_年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", date))
    if named := [word for word in words if word in _MONTH_NUMBERS]:
        words.remove(named[0])
        if len(words) == 1 and len(words[0]) == 4:
            words.append("1")
        first, last = words
        year, day = (first, last) if len(first) == 4 else (last, first)
        return year, str(_MONTH_NUMBERS[named[0]]), day
    if len(words) == 2 and len(words[0]) == 4:
        words.append("1")
    first, second, third = words
    if len(first) == 4:
        return first, second, third
    # Dates with points put the day first everywhere.
    return (third, second, first) if order == "dmy" or "." in date else (third, first, second)


def _time_of_day(clock: re.Match[str]) -> _Moment:
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    fraction, half, zone, sign, zone_hours, zone_minutes = clock.groups()[3:]
    if hour > (12 if half else 24) or minute > 59 or second > 60:
        raise ValueError(clock[0])
    if half:
        hour = hour % 12 + 12 * (half == "p")
    offset = 60 * int(zone_hours or 0) + int(zone_minutes or 0)
    minutes = 60 * hour + minute + (offset if sign == "-" else -offset)
    microseconds = int((fraction or "")[:6].ljust(6, "0"))
    return (60 * minutes + second) * 10**6 + microseconds, bool(zone or sign)


def _clock_pattern(text: str) -> str:
    clock = ("", " %H:%M", " %H:%M:%S")[min(text.count(":"), 2)]
    return clock.replace("%H", "%I") + " %p" if text.lower().endswith("m") else clock


def _ambiguity(text: str) -> str:
    mark = "/" if "/" in text else "-"
    year = "%Y" if re.search(r"[-/]\d{4}", text[:10]) else "%y"
    clock = _clock_pattern(text)
    day_first, month_first = (pattern.format(mark, year) + clock for pattern in _ORDERS.values())
    return (
        f"the date {shown(text)} is ambiguous. Give --date-format '{day_first}' if the day comes "
        f"first, or --date-format '{month_first}' if the month does"
    )
