"""Brings the capacities of edges from the caller to a maximum-flow core."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from incflow._core.maxflow import Core
from incflow.maxflow._bounds import BoundColumns
from incflow.maxflow._capacities import (
    ABSENT,
    Amount,
    Column,
    Encoder,
    Words,
    check_capacities,
    check_capacity,
    exact_capacities,
)
from incflow.maxflow._growth import PAPER_METHODS, check_growth, check_two_way
from incflow.maxflow._split import SplitCore


def check_columns(name: str, capacities: Any, reverse: Any) -> dict[str, Any]:
    """The checked columns, under the names that the call has for them."""
    given = {name: capacities} if reverse is None else {name: capacities, "reverse": reverse}
    return {name: check_capacities(column, name) for name, column in given.items()}


def _checked(capacity: Any, name: str) -> Amount:
    """As `check_capacity`, which takes longer than the rest of a change."""
    if (type(capacity) is int or type(capacity) is float) and capacity >= 0:
        return capacity
    return check_capacity(capacity, name)


class Intake:
    """Encodes capacities for one tracker, and refuses those that its method cannot take."""

    def __init__(self, core: Core | SplitCore, settings: dict[str, Any]) -> None:
        self._core, self._unrounded = core, settings["unrounded"]
        self._method, self._directed = settings["method"], settings["directed"]

    def one(self, capacity: Any, reverse: Any) -> tuple[int, int, int, int]:
        """The word and the tag of each direction."""
        encoder = Encoder(self._core.denominator, self._unrounded)
        capacity = _checked(capacity, "capacity")
        if reverse is None:
            reverse = 0 if self._directed else capacity
        else:
            reverse = _checked(reverse, "reverse")
        if self._method in PAPER_METHODS:
            check_two_way(self._method, [capacity], [reverse])
        forth = encoder.one(capacity, "capacity")
        return *forth, *(forth if reverse == capacity else encoder.one(reverse, "reverse"))

    def encode(self, given: dict[str, Any]) -> dict[str, Column]:
        """Takes what `check_columns` gives."""
        encoder = Encoder(self._core.denominator, self._unrounded)
        return {name: encoder.column(column, name) for name, column in given.items()}

    def for_core(self, spread: list[Words], encoded: dict[str, Column]) -> list[Words]:
        """The words and the tags of each direction, given the words at their full length."""
        forth, *back = (
            Column(words, np.resize(tags, len(words)) if tags.size else ABSENT)
            for words, (_, tags) in zip(spread, encoded.values(), strict=True)
        )
        if self._method in PAPER_METHODS and (back or self._directed):
            other = self._amounts(back[0]) if back else [0] * len(forth.words)
            check_two_way(self._method, self._amounts(forth), other)
            back = [forth]
        return [*forth, *(back[0] if back else Column(ABSENT))]

    def check_growth(self, edges: Sequence[int], column: Column) -> None:
        """For the paper's methods."""
        assert not isinstance(self._core, SplitCore)
        check_growth(self._method, self._core, edges, self._amounts(column), self._unrounded)

    def bounds(self, columns: list[Words], *, keep_integers: bool) -> BoundColumns:
        """Room for the bounds after each row of what `for_core` gave."""
        words, tags, reverse_words, reverse_tags = columns
        whole = self._core.is_whole and not (tags.any() or reverse_tags.any())
        whole = whole and min(words.min(initial=0), reverse_words.min(initial=0)) >= 0
        return BoundColumns(len(words), whole=whole, keep_integers=keep_integers)

    def _amounts(self, column: Column) -> Sequence[Any]:
        return list(exact_capacities(column, self._unrounded).tolist())
