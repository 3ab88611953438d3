"""The part of assigning roles that depends on the problem: which column holds the weights."""

from __future__ import annotations

import datetime
import numbers
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from incflow.graphs.dates import is_date
from incflow.graphs.names import (
    ROW_NUMBERS,
    WEIGHT_WORDS,
    Sureness,
    listing,
    meaning_of,
    names_a_time,
    plain,
    reversed_name,
)
from incflow.graphs.numbers import is_number
from incflow.graphs.request import Request
from incflow.graphs.table import Heading

_Rank = tuple[str | None, Sureness]
_WEIGHT: _Rank = "weight", Sureness.EXACT
_LETTER: _Rank = "resistance", Sureness.LETTER
_FOR_CAPACITY: list[_Rank] = [
    ("capacity", Sureness.EXACT),
    _WEIGHT,
    ("conductance", Sureness.EXACT),
    ("capacity", Sureness.QUALIFIED),
]
_FOR_CONDUCTANCE: list[_Rank] = [
    ("conductance", Sureness.EXACT),
    ("resistance", Sureness.EXACT),
    ("conductance", Sureness.QUALIFIED),
    ("resistance", Sureness.QUALIFIED),
    _WEIGHT,
    _LETTER,
    ("capacity", Sureness.EXACT),
    ("capacity", Sureness.QUALIFIED),
]
_ELECTRICAL = ("conductance", "resistance")
IDENTIFIER = re.compile(r"([_ ](id|ID)|Id)$")
_NAMELESS = re.compile(r"(unnamed\d+)?")


@dataclass(frozen=True)
class Weighing:
    """The column of weights; without one, each is 1.

    `name` is as `EdgeList.weight_name`. `guessed` says that nothing but its place made the column
    the weight. `doubt` is a warning that goes with the choice.
    """

    position: int | None = None
    name: str | None = None
    guessed: bool = False
    doubt: str | None = None


class Weigher:
    """Chooses among the columns `rest`, which have no other role."""

    def __init__(
        self, heading: Heading, request: Request, ends: tuple[int, int], rest: list[int]
    ) -> None:
        self._heading, self._request, self._ends = heading, request, ends
        names = heading.names
        self._keys = keys = [plain(name) for name in names] if names else ["?"] * heading.width
        # A nameless column after the ends is more likely a weight than row numbers.
        rest = [i for i in rest if keys[i] not in ROW_NUMBERS or (not keys[i] and i > min(ends))]
        # A frame has an empty column where its file's rows end with a delimiter.
        self._rest = [
            i
            for i in rest
            if request.is_file or not _NAMELESS.fullmatch(keys[i]) or heading.peek(i)
        ]

    def given(
        self, position: int | None, doubt: str | None = None, guessed: bool = False
    ) -> Weighing:
        if position is None:
            return Weighing(doubt=doubt)
        name = self._rank(position)[0] or (self._keys[position] if self._heading.names else None)
        return Weighing(position, self._request.weights or name, guessed, doubt)

    def choose_for_any_problem(self) -> tuple[Weighing, Weighing | ValueError, ValueError | None]:
        """The weights; those of a resistance; and why the first serve no other problem."""
        electrical: Weighing | ValueError
        try:
            electrical = self.choose(is_electrical=True)
        except ValueError as error:
            electrical = error
        try:
            return self.choose(is_electrical=False), electrical, None
        except ValueError as error:
            if isinstance(electrical, ValueError) or electrical.position is None:
                raise
            if self._rank(electrical.position) == _LETTER:
                raise
            return electrical, electrical, ValueError(*error.args)

    def choose(self, *, is_electrical: bool) -> Weighing:
        heading, rest = self._heading, self._rest
        if heading.weight is not None:
            return self.given(heading.weight)
        if named := self._named(is_electrical):
            return named
        if not heading.attributes and len(rest) == 1 and not self._numbers_the_rows(rest[0]):
            self._check_for_times(rest[0])
            return self.given(rest[0], guessed=True)
        if rest and not (heading.attributes or heading.lenient):
            raise undecided("the weight", heading, self._request)
        return self.given(None, self._unused([i for i in rest if self._could_be_weight(i)]))

    def _rank(self, position: int) -> _Rank:
        names, keys = self._heading.names, self._keys
        if keys[position] == "weight" and not (names and meaning_of(names[position])[0]):
            return _WEIGHT
        rank = meaning_of(names[position]) if names else (None, Sureness.NONE)
        if rank[0] == "resistance" and len(key := keys[position]) <= 2:
            # x beside y is a coordinate, and p, q, r are just three letters.
            run = "".join(keys[i] for i in (*self._ends, position))
            if (key[:1] in ("x", "z") and f"y{key[1:]}" in keys) or run in ("pqr", "vwx"):
                return None, Sureness.NONE
        return rank

    def _named(self, is_electrical: bool) -> Weighing | None:
        heading, told = self._heading, self._request.weights
        order = _FOR_CONDUCTANCE if is_electrical else _FOR_CAPACITY
        if told is not None:
            order = sorted(order, key=lambda x: 0 if x[0] == told else 1 + (x[0] in _ELECTRICAL))
        ranks = {i: self._rank(i) for i in self._rest}
        ranks = {
            i: rank
            for i, rank in ranks.items()
            if rank[0] and (rank[1] == Sureness.EXACT or self._holds_numbers(i))
        }
        for rank in order:
            found, rivals = [i for i in ranks if ranks[i] == rank], []
            if heading.attributes and len(found) > 1 and rank[1] == Sureness.EXACT:
                rivals = sorted(found, key=lambda i: heading.name(i) != rank[0])
                found = rivals[:1]
            if len(found) != 1:
                continue
            own = _ELECTRICAL if is_electrical else ("capacity",)
            if not told and rank[0] not in own:
                rivals += [i for i in ranks if ranks[i][0] in own]
            return self.given(found[0], self._rivalry(found[0], rivals, own[0]))
        return None

    def _rivalry(self, chosen: int, rivals: list[int], meaning: str) -> str | None:
        name, give = self._heading.name, self._request.give
        others = [name(i) for i in rivals if i != chosen and reversed_name(name(i)) is None]
        if not others:
            return None
        return (
            f"{name(chosen)!r} is taken as the {meaning}, though there is also {listing(others)}. "
            f"Choose with {give(weight=others[0])} or {give(weight=name(chosen))}"
        )

    def _unused(self, positions: list[int]) -> str | None:
        if not positions or not (names := self._heading.names):
            return None
        give = self._request.give
        return (
            "every weight is 1, since no name says that it holds the weights of this problem. The "
            f"edges have {listing([names[i] for i in positions])}: give "
            f"{give(weight=names[positions[0]])} to use it, or {give(weight=False)} to count edges"
        )

    def _holds_numbers(self, position: int) -> bool:
        return any(map(_is_numeric, self._heading.peek(position)))

    def _could_be_weight(self, position: int) -> bool:
        name = self._heading.name(position)
        is_moment = names_a_time(name) and not re.search(r"(?i).time$", name)  # not travel_time
        is_other = name.startswith("_") or is_moment or IDENTIFIER.search(name)
        return not is_other and self._holds_numbers(position)

    def _numbers_the_rows(self, position: int) -> bool:
        """As is likely for a column before the ends, or one such as `link_id`."""
        name = self._heading.name(position)
        is_weight = self._keys[position] in WEIGHT_WORDS or self._rank(position)[0] is not None
        if not self._heading.names or is_weight or names_a_time(name):
            return False
        leads = position < min(self._ends) and self._heading.ends is None
        return leads or IDENTIFIER.search(name) is not None

    def _check_for_times(self, position: int) -> None:
        first = self._heading.peek(position)[:1]
        is_named = self._request.time is None and names_a_time(self._heading.name(position))
        if is_named or any(map(_is_time, first)):
            example = str(first[0]) if first else "by its name"
            raise times_as_weights(self._heading, self._request, (*self._ends, position), example)


def _is_numeric(value: Any) -> bool:
    if isinstance(value, str):
        return is_number(value.encode(errors="replace"))
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def _is_time(value: Any) -> bool:
    if isinstance(value, str):
        return not _is_numeric(value) and is_date(value.encode(errors="replace"))
    return isinstance(value, datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64)


def times_as_weights(
    heading: Heading, request: Request, positions: tuple[int, int, int], example: str
) -> ValueError:
    u, v, third = map(heading.name, positions)
    return ValueError(
        f"column {third} looks like times ({example[:40]}), not weights. Give "
        f"{request.give(columns=f'{u},{v}', time=third)} to insert edges of weight 1 in that "
        f"order, or {request.give(columns=f'{u},{v},{third}')} if it does hold weights"
    )


def undecided(what: str, heading: Heading, request: Request) -> ValueError:
    names = heading.names
    held = f"the columns are {listing(names)}" if names else f"there are {heading.width} columns"
    advice = request.give(columns="U,V,WEIGHT")
    if what == "the weight":
        advice += f" or {request.give(weight='COLUMN')}"
    return ValueError(
        f"cannot tell which columns hold {what}: {held}. Choose them with {advice}, "
        "by name or by number from 1; with only U,V every weight is 1"
    )
