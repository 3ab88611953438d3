"""Reads a column of numbers, in whichever way they are spelled."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.amounts import Exact, from_digits
from incflow._base.checks import INT64_MAX
from incflow.edges import Weights
from incflow.graphs.cells import (
    COMMA,
    COMMA_OR_GROUP,
    INTEGER,
    LOCAL_TIME,
    POINT,
    POINT_OR_GROUP,
    SPELLED,
    TEXT,
    Cells,
    decoded,
)
from incflow.graphs.faults import LineError, shown

_LONGEST = 400
_CURRENCY = re.compile(r"[$€£¥₹]")
_INFINITY = re.compile(r"([-+]?)(inf|infinity|∞)", re.IGNORECASE)
_OTHER = {"point": "comma", "comma": "point"}
_SPELLINGS = {
    mark: re.compile(
        rf"([-+]?)(\d*|[1-9]\d{{0,2}}(?:[{group} '\u2019_]\d{{3}})+"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"  # as in India
        rf"(?:{sign}(\d*))?(?:[eEdD]([-+]?\d+))?",
        re.ASCII,
    )
    for mark, sign, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}


def _tidy(raw: bytes) -> str:
    text = decoded(raw)
    # NFKC would turn the superscript of 10³ into a digit.
    wide = (unicodedata.normalize("NFKC", x) if x.isspace() or x > "\uff00" else x for x in text)
    text = text if text.isascii() else "".join(wide).replace("\u2212", "-")
    return _CURRENCY.sub("", text, count=1).strip().removeprefix("'")


def _value(text: str, mark: str) -> int | float | Decimal | None:
    """None unless `text` is a number with that decimal mark; NaN if it is beyond a float."""
    if infinite := _INFINITY.fullmatch(text):
        return -math.inf if infinite[1] == "-" else math.inf
    found = _SPELLINGS[mark].fullmatch(text) if len(text) <= _LONGEST else None
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, fraction, exponent = found.groups()
    whole = re.sub(r"\D", "", whole)
    if fraction is None and exponent is None:
        return int(sign + whole)
    try:
        exact = Decimal(f"{sign}0{whole}.{fraction or 0}e{exponent or 0}")
    except InvalidOperation:
        return math.nan
    nearest = float(exact)
    return math.nan if math.isinf(nearest) or (exact and not nearest) else exact


def _digits(number: int | float | Decimal) -> tuple[int, int]:
    """The digits and places of its size, without zeros at the end. Infinity has none."""
    if not isinstance(number, Decimal) or not number:
        return abs(number) if isinstance(number, int) else 0, 0
    _, digits, exponent = number.as_tuple()
    kept = "".join(map(str, digits)).rstrip("0")
    return int(kept[:_LONGEST]), min(len(kept), _LONGEST) - len(digits) - int(exponent)


def is_number(raw: bytes) -> bool:
    if len(raw) > _LONGEST:
        return False
    text = _tidy(raw)
    return any(_value(text, mark) is not None for mark in _OTHER)


class NumberReader:
    """Reads one column, batch by batch. `what` names a cell, and `advice` says what else to try.

    With `exact`, weights keep their decimals unrounded too. Their cells must be amounts.
    """

    def __init__(
        self,
        what: str,
        decimal: str | None,
        delimiter: str = " ",
        advice: str = "",
        *,
        exact: bool = False,
    ) -> None:
        self._what, self._delimiter, self._advice, self._exact = what, delimiter, advice, exact
        self.mark = decimal
        self._reason = f"--decimal is {decimal}"
        self._currencies: set[str] = set()

    def weights(self, cells: Cells, *, signed: bool = False) -> Weights:
        """As `read`. None may be negative unless `signed`; the exact amounts are their sizes."""
        values, is_whole, texts = self._read(cells)
        if not signed and len(values) and values.min() < 0:
            row = np.argmax(values < 0)
            raise cells.fault(row, f"the {self._what} {values[row]} is negative")
        is_exact = self._exact and is_whole is not None
        return Weights(values, _amounts(cells, values, is_whole, texts) if is_exact else None)

    def read(self, cells: Cells) -> NDArray[Any]:
        """int64 if all are integers, else float64; objects where neither would be exact."""
        return self._read(cells)[0]

    def _read(self, cells: Cells) -> tuple[NDArray[Any], Any, dict[int, Any]]:
        """The values; unless all are integers, which are; and the value of each text."""
        if not cells.kinds.any():
            return cells.values, None, {}
        if cells.kinds.max() >= LOCAL_TIME:
            row = np.argmax(cells.kinds >= LOCAL_TIME)
            raise cells.fault(row, f"the {self._what} {cells.show(row)} is a date{self._advice}")
        readings = {number: self._readings(cells, number) for number in cells.used_texts()}
        mark = self._decide_mark(cells, readings)
        spelled: dict[int, Any] = {number: both[mark] for number, both in readings.items()}

        whole, real = cells.values.copy(), cells.values.view(np.float64).copy()
        is_whole = cells.kinds == INTEGER
        grouped = cells.kinds == (COMMA_OR_GROUP if mark == "point" else POINT_OR_GROUP)
        whole[grouped] = np.rint(real[grouped] * 1000)
        is_whole |= grouped
        rows = np.flatnonzero(cells.kinds == TEXT)
        rounded = {n: float(x) if isinstance(x, Decimal) else x for n, x in spelled.items()}
        others = [rounded[number] for number in cells.values[rows].tolist()]
        is_huge = any(isinstance(x, int) and abs(x) > INT64_MAX for x in spelled.values())
        if not is_huge:
            is_whole[rows] = [isinstance(x, int) for x in others]
            whole[rows] = [x if isinstance(x, int) else 0 for x in others]
            real[rows] = others
            if is_whole.all():
                return whole, None, spelled
            if np.abs(whole[is_whole]).max(initial=0) <= 2**53:
                real[is_whole] = whole[is_whole]
                return real, is_whole, spelled
        exact = np.where(is_whole, whole.astype(object), real.astype(object))
        exact[rows] = np.array(others, object)
        return exact, is_whole, spelled

    def _readings(self, cells: Cells, number: int) -> dict[str, Any]:
        raw = cells.texts[number]
        text = _tidy(raw[: 100 * _LONGEST])
        both = {mark: _value(text, mark) for mark in _OTHER}
        self._currencies.update(_CURRENCY.findall(decoded(raw)))
        if not text:
            problem = "is missing"
        elif len(text) > _LONGEST:
            problem = f"{shown(raw)} is not a number within the limit of {_LONGEST} characters"
        elif all(value is None for value in both.values()):
            problem = f"{shown(raw)} is not a number{self._advice}"
        elif any(value != value for value in both.values()):
            problem = f"{shown(raw)} is beyond the range of a float"
        elif len(self._currencies) > 1:
            problem = f"{shown(raw)} is in another currency than those before it"
        else:
            return both
        raise cells.text_fault(number, f"the {self._what} {problem}")

    def _decide_mark(self, cells: Cells, readings: dict[int, dict[str, Any]]) -> str:
        """The decimal mark that some cell proves, or that no cell leaves in doubt."""

        def cells_that(kind: int, numbers: list[int]) -> NDArray[np.bool_]:
            found: NDArray[np.bool_] = cells.kinds == kind
            return (
                found | ((cells.kinds == TEXT) & np.isin(cells.values, numbers))
                if numbers
                else found
            )

        proofs = []
        for mark, kind in ("point", POINT), ("comma", COMMA):
            proof = cells_that(kind, [n for n, x in readings.items() if x[_OTHER[mark]] is None])
            if proof.any():
                proofs.append((int(np.argmax(proof)), mark))
        for row, mark in sorted(proofs):
            if self.mark is None:
                place = f"line {cells.lines[row]}" if cells.blame is LineError else "another cell"
                self.mark, self._reason = mark, f"{place} has {cells.show(row)}"
            elif mark != self.mark:
                raise cells.fault(
                    row, f"{cells.show(row)} needs a decimal {mark}, but {self._reason}"
                )
        if self.mark is not None:
            return self.mark

        unclear = [n for n, x in readings.items() if x["point"] != x["comma"]]
        doubtful = cells_that(COMMA_OR_GROUP, unclear)
        points = cells.kinds == POINT_OR_GROUP
        if self._delimiter == ";":
            doubtful |= points
        elif points.any() and ((cells.kinds == INTEGER) & (cells.values != 0)).any():
            # No program writes both 1.500 and 2, unless the point separates thousands.
            doubtful[points] = np.rint(cells.values[points].view(np.float64) * 1000) % 10 == 0
        if doubtful.any():
            row = int(np.argmax(doubtful))
            raise cells.fault(
                row,
                f"the {self._what} {cells.show(row)} is ambiguous: its mark may start the decimals "
                "or separate thousands. Name the decimal mark with --decimal point or --decimal "
                "comma",
            )
        if points.any():
            self.mark, self._reason = "point", "earlier lines were read with a decimal point"
        return "point"


def _amounts(
    cells: Cells, values: NDArray[Any], is_whole: NDArray[np.bool_], texts: dict[int, Any]
) -> Exact | None:
    """None if no cell is a decimal."""
    has_decimals = any(isinstance(x, Decimal) for x in texts.values())
    if not has_decimals and (is_whole | (cells.kinds == TEXT)).all():
        return None
    try:
        nearest = values.astype(np.float64, copy=False)
    except OverflowError:
        return None
    digits: NDArray[Any] = np.zeros(len(cells), np.uint64)
    places = np.zeros(len(cells), np.int16)
    if len(cells.digits):
        digits[:], places[:] = cells.digits, cells.places
    digits[is_whole], places[is_whole] = np.abs(values[is_whole]), 0

    is_long = places == SPELLED
    rows = np.flatnonzero(is_long | (cells.kinds == TEXT))
    numbers = np.where(is_long[rows], digits[rows].astype(np.int64), cells.values[rows]).tolist()
    parts = {}
    for number in set(numbers):
        value = texts.get(number)
        text = cells.texts[number].decode().replace(",", ".") if value is None else ""
        parts[number] = _digits(Decimal(text) if value is None else value)
    if any(part >= 2**64 for part, _ in parts.values()):
        digits = digits.astype(object)
    digits[rows] = np.array([parts[number][0] for number in numbers], digits.dtype)
    places[rows] = [parts[number][1] for number in numbers]
    return from_digits(digits, places, nearest)
