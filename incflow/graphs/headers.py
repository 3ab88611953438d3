"""Decides which columns of a table hold the ends, the weight and the time of an edge."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.times import unix_unit

WEIGHT_NAMES = {
    "capacity": ("capacity", "weight", "conductance"),
    "conductance": ("conductance", "resistance", "weight", "capacity"),
}
WEIGHT_WORDS = {*WEIGHT_NAMES["conductance"], "cap", "c", "w", "amount", "value"}
_ENDS = (
    "source target, source sink, source destination, source dest, src dst, src dest, src trg, "
    "src tgt, from to, f t, u v, tail head, origin destination, origin dest, init term, "
    "sender receiver, sender recipient, payer payee, caller callee, parent child, "
    "start end, i j, 0 1, 1 2, a b"
)
_END_NAMES = [tuple(pair.split()) for pair in _ENDS.split(", ")]
_FILLER = re.compile(r"node|vertex|bus|station|address|name|pub|id$|^id")
_TIME_WORDS = {"time", "timestamp", "date", "datetime", "ts", "year", "created", "epoch", "when"}
_ROW_NUMBERS = {"", "id", "index", "edge", "edgeid", "key", "unnamed0"}
_ENOUGH_YEARS = 5


@dataclass(frozen=True)
class Choice:
    """Positions from 0. `guessed` says that nothing but its place made a column the weight."""

    u: int
    v: int
    weight: int | None
    time: int | None
    guessed: bool = False


def plain(name: Any) -> str:
    """A name in lower case, without punctuation or a unit in brackets."""
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]$|[\W_]", "", text.strip())


def find_ends(names: Sequence[Any]) -> tuple[int, int] | None:
    """The columns whose names say that they hold the two ends."""
    keys = [plain(name) for name in names]
    stems = ["" if key.isdigit() else _FILLER.sub("", key) for key in keys]
    for tail, head in _END_NAMES:
        if stems.count(tail) == stems.count(head) == 1:
            return stems.index(tail), stems.index(head)
    return None


def names_a_time(name: Any) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(name))
    return words == ["t"] or not _TIME_WORDS.isdisjoint(word.lower() for word in words)


def looks_like_times(values: NDArray[Any]) -> bool:
    """Whether the values could be Unix times, dates such as 20240131, or a run of years.

    Capacities of the same size are told apart by being round, or next to a limit such as 10^9 or
    a power of two.
    """
    if not len(values) or values.dtype.kind not in "iuf":
        return values.dtype.kind == "M"
    sample = np.clip(values[:: len(values) // 1000 + 1].astype(np.float64), 1, 1e19)
    year, month, day = sample // 10**4, sample // 100 % 100, sample % 100
    if (
        (year > 1900) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    ).all():
        return True
    if ((sample > 1900) & (sample <= 2040) & (sample % 1 == 0)).all():
        return len(np.unique(sample[sample % 5 != 0])) >= _ENOUGH_YEARS
    if (unit := unix_unit(sample)) is None:
        return False
    is_limit = np.abs(sample - 2 ** np.round(np.log2(sample))) <= 10
    is_limit |= np.abs(sample - np.round(sample / (1e9 * unit)) * 1e9 * unit) <= 10
    is_round = sample % (1e6 * unit) == 0
    # A made-up clock often starts at a round number, so one such value proves nothing.
    is_round &= is_round.all() or is_round.sum() > 1
    return bool((is_round | is_limit).mean() < 0.5)


def find_column(wanted: Any, names: Sequence[Any] | None, count: int, option: str) -> int:
    """The position of a column given by name or by its number from 1.

    A name wins over a number, but an integer matches only a name that is an integer too.
    """
    for same in (lambda x: x), (lambda x: str(x).strip().casefold()), plain:
        found = [i for i, name in enumerate(names or ()) if same(name) == same(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            places = " and ".join(str(i + 1) for i in found)
            raise ValueError(f"{option}: columns {places} are all called {wanted!r}; give a number")
        if isinstance(wanted, numbers.Integral):
            break
    if re.fullmatch(r"[0-9]{1,9}", str(wanted).strip()):
        if 1 <= int(wanted) <= count:
            return int(wanted) - 1
        raise ValueError(f"{option}: there is no column {wanted}; they run from 1 to {count}")
    known = f"the columns are {listing(names)}" if names else "with no header, give numbers from 1"
    raise ValueError(f"{option}: no column is called {wanted!r}; {known}")


def listing(names: Sequence[Any]) -> str:
    return ", ".join(str(name)[:40] for name in names[:40]) + (", ..." if len(names) > 40 else "")


def split_columns(columns: str | Sequence[Any], option: str) -> list[Any]:
    wanted = [x.strip() for x in columns.split(",")] if isinstance(columns, str) else list(columns)
    if len(wanted) not in (2, 3):
        raise ValueError(f"{option} is {columns!r}: it takes two ends and perhaps a weight")
    return wanted


def choose_columns(
    names: Sequence[Any] | None,
    count: int,
    columns: str | Sequence[Any] | None,
    time: Any,
    *,
    meaning: str = "capacity",
    prefix: str = "--",
) -> Choice:
    """Follows `columns` and `time` if given, else the names, else the order of the columns.

    Raises ValueError where that leaves a choice. Messages put `prefix` before an option's name.
    """
    option = f"{prefix}columns"
    when = None if time is None else find_column(time, names, count, f"{prefix}time")
    if columns is not None:
        u, v, *rest = (find_column(x, names, count, option) for x in split_columns(columns, option))
        if u == v:
            raise ValueError(f"{option} gives column {u + 1} for both ends")
        return Choice(u, v, rest[0] if rest else None, when)

    keys = [plain(name) for name in names] if names else ["?"] * count
    free = [i for i in range(count) if i != when]
    ends = find_ends(names) if names else None
    if ends is None or when in ends:
        while len(free) > 2 and keys[free[0]] in ("", "unnamed0", "index"):
            free = free[1:]
        unsure = len(free) > 3 or (len(free) == 3 and keys[free[0]] in _ROW_NUMBERS)
        if len(free) < 2 or unsure or any(keys[i] in WEIGHT_NAMES["conductance"] for i in free[:2]):
            raise _undecided("the two ends and the weight", names, count, option)
        ends = free[0], free[1]
    rest = [i for i in free if i not in ends]
    rest = [i for i in rest if keys[i] not in _ROW_NUMBERS or (not keys[i] and i > min(ends))]
    for name in WEIGHT_NAMES[meaning]:
        if len(named := [i for i in rest if keys[i] == name]) == 1:
            return Choice(*ends, named[0], when)
    if len(rest) > 1 or (names and rest and _is_no_weight(names[rest[0]], rest[0] < min(ends))):
        raise _undecided("the weight", names, count, option)
    return Choice(*ends, rest[0] if rest else None, when, guessed=bool(rest))


def _is_no_weight(name: Any, leads: bool) -> bool:
    """A column before the ends, or one such as `link_id`, more likely numbers the rows."""
    if plain(name) in WEIGHT_WORDS or names_a_time(name):
        return False
    return leads or re.search(r"([_ ](id|ID)|Id)$", str(name)) is not None


def _undecided(what: str, names: Sequence[Any] | None, count: int, option: str) -> ValueError:
    held = f"the columns are {listing(names)}" if names else f"there are {count} columns"
    return ValueError(
        f"cannot tell which columns hold {what}: {held}. Choose them with {option} U,V,WEIGHT, "
        "by name or by number from 1; with only U,V every weight is 1"
    )
