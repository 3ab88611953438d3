"""What the name of a column, or the look of its values, says about it."""

from __future__ import annotations

import enum
import functools
import numbers
import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.times import unix_unit

_MEANINGS = ("capacity", "conductance", "resistance")
WEIGHT_WORDS = {*_MEANINGS, "weight", "cap", "c", "w", "amount", "value"}
# What frames and their files call an index.
INDEX_NAMES = {"", "index", "indexlevel0", "level0", "rownr", "unnamed0", "unnamed01"}
ROW_NUMBERS = {*INDEX_NAMES, "id", "edge", "edgeid", "key", "ekey", "edgekey"}
_ENDS = (
    "source target, source sink, source destination, source dest, src dst, src dest, src trg, "
    "src tgt, from to, f t, u v, tail head, origin destination, origin dest, init term, "
    "sender receiver, sender recipient, payer payee, caller callee, parent child, "
    "von nach, start end, i j, 0 1, 1 2, a b"
)
_END_NAMES = [tuple(pair.split()) for pair in _ENDS.split(", ")]
_FILLER = re.compile(r"node|vertex|bus|station|address|name|pub|id$|^id")
_TIME_WORDS = {"time", "timestamp", "date", "datetime", "ts", "year", "created", "epoch", "when"}
_DEPARTURE = re.compile(
    r"(valid|active|open)?until|validto|(expir(es|y|ation)|decommissioned|retired)(at|on|date)?"
    r"|clos(ed|es|ing)(at|on|date)|end(date|time)"
)
_ENOUGH_YEARS = 5

_RESISTANCE = re.compile(
    r"resist(an[cz]|en[cz]|or|iv|\b)|rea[ck]t(an[cz]|\b)|imped(an[cz]|\b)|widerstand"
    r"|\b([kmμrxz]|kilo|milli|mega)?(ohm|ω)|\b[rxz]pu\b"
)
# Such as R1, X_L and r_dc, which other quantities could be called too.
_SYMBOL = re.compile(r"[rxz]( ?(1|dc|ac|th|ij|eq)| (l|s|series|total|val|value))")
_CONDUCTANCE = re.compile(r"conductance|admittance|susceptance|leitwert|\b(siemens|mhos?)\b")
_INVERSE = re.compile(r"\b(inv|inverse|inverted|reciprocal|one over|per ohm)\b")
_PER_LENGTH = re.compile(r"resistiv|\bper (?!unit)|(\b|ohm)(km|mi|mile|ft|kft)\b")
_UNITS = re.compile(
    r"[kmgt]?(w|va|a|bps|bit|bits)|m?sats?|satoshis?|btc|usd|eur|gbp|vph|veh|h|s|m3|per|hour|in"
    r"|forward|fwd|pu|br|line|branch|eff|unit"
)
_REVERSE = re.compile(r"reverse(?!d)|backwards?|bwd|^rev|rev$|^back|back$")
_BACK_WORD = re.compile(r"(?i)(?<![^\W_])(reversed|rev|back|return|opposite|ba|vu|ji)(?![^\W_])")
_FORWARD_WORD = re.compile(r"(?i)(?<![^\W_])(ab|uv|ij)(?![^\W_])")
_DIRECTION = re.compile(r"(edge|link|flow|travel)?(direction|dir|directionality)")
_KIND = re.compile(r"(edge|link|line|connection)?(type|kind|mode)")
_ONE_WAY = ("directed", "oneway", "1way", "unidirectional", "directional")
_TWO_WAY = ("undirected", "twoway", "2way", "bidirectional", "bidir", "mutual", "bothways")
_TWO_WAY_FLAGS = (*_TWO_WAY, "reversible", "duplex", "symmetric")
# Whether each word means one-way. None is for a row that runs from its second end to its first.
_WAYS: dict[str, bool | None] = (
    dict.fromkeys((*_ONE_WAY, "arc", "forward", "uni", "ft", "->", "-->", "=>", "→"), True)
    | dict.fromkeys((*_TWO_WAY, "both", "bi", "<->", "<-->", "<=>", "--", "↔"), False)
    | dict.fromkeys(("backward", "reverse", "reversed", "tf", "<-", "<--", "<=", "←", "-1"))
)
_YES_OR_NO = dict.fromkeys(("true", "t", "yes", "y", "1", "10"), True) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "00"), False
)


class Sureness(enum.IntEnum):
    """How plainly a name says what its column means."""

    EXACT = 0  # resistance, or Resistance (ohm)
    QUALIFIED = 1  # resistance_ohm, reactance
    LETTER = 2  # R
    PARTLY = 3  # r_ohm_per_km, which is right only for lines of one length; X1
    NONE = 4


def plain(name: Any) -> str:
    """A name in lower case, without punctuation or a unit in brackets."""
    return _plain(str(name)[:200])


@functools.lru_cache(2**12)
def _plain(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]$|[\W_]", "", text.strip())


def _words(name: Any) -> str:
    """The words of a name, in lower case, without accents, and with one space between them."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)[:200]))
    text = "".join(x for x in text if not unicodedata.combining(x))
    return re.sub(r"\bp u\b", "pu", " ".join(re.findall(r"[^\W_]+", text.casefold())))


def meaning_of(name: Any) -> tuple[str | None, Sureness]:
    """Whether weights of this name are a "capacity", a "conductance" or a "resistance"."""
    return _meaning_of(str(name)[:200])


@functools.lru_cache(2**12)
def _meaning_of(name: str) -> tuple[str | None, Sureness]:
    key, words = plain(name), _words(name)
    if key in _MEANINGS:
        return key, Sureness.EXACT
    stem = [word for word in words.split() if not _UNITS.fullmatch(word)]
    is_letter = [x for x in stem if not _PER_LENGTH.search(x)] in (["r"], ["x"], ["z"], ["res"])
    sureness = Sureness.PARTLY if _PER_LENGTH.search(words) else Sureness.QUALIFIED
    if reversed_name(name) is not None:
        sureness = Sureness.PARTLY
    is_inverse = bool(_INVERSE.search(words) or re.search(r"1 ?/", name))
    if _CONDUCTANCE.search(words):
        return "resistance" if is_inverse and "ohm" not in words else "conductance", sureness
    if _RESISTANCE.search(words):
        return "conductance" if is_inverse else "resistance", sureness
    if is_letter:
        return "resistance", Sureness.LETTER if words == key == stem[0] else sureness
    if _SYMBOL.fullmatch(" ".join(stem)):
        return "resistance", Sureness.PARTLY
    return ("capacity", Sureness.QUALIFIED) if stem == ["capacity"] else (None, Sureness.NONE)


def reversed_name(name: Any) -> str | None:
    """The rest of a name such as `reverse_capacity`, or None if it does not speak of a way back."""
    rest, count = _REVERSE.subn("", plain(_BACK_WORD.sub("reverse", str(name))), count=1)
    return rest if count and (rest or plain(name) == "reverse") else None


def forward_name(name: Any) -> str:
    return re.sub(r"forwards?|fwd", "", plain(_FORWARD_WORD.sub("", str(name))))


def direction_words(name: Any) -> dict[str, bool | None]:
    """What a column of this name would hold if it told directions, and which of it is one-way."""
    key = plain(name).removeprefix("is")
    if _DIRECTION.fullmatch(key) or _KIND.fullmatch(key):
        return _WAYS
    if key in _ONE_WAY:
        return _WAYS | _YES_OR_NO
    if key in _TWO_WAY_FLAGS:
        return {word: not is_yes for word, is_yes in _YES_OR_NO.items()}
    return {}


def direction_key(value: Any) -> str:
    """A cell as `direction_words` would list it."""
    text = str(value).strip()
    return "-1" if text.startswith("-1") else plain(text) or text


def tells_direction(name: Any, values: Sequence[Any]) -> bool:
    """Whether a column that starts with these values does so in words that are known."""
    known, keys = direction_words(name), set(map(direction_key, values))
    if _KIND.fullmatch(plain(name)) and keys.isdisjoint((*_ONE_WAY, *_TWO_WAY)):
        return keys <= known.keys()
    return not keys or not (keys.isdisjoint(known) or _are_amounts(values))


def could_tell_direction(name: Any, values: Sequence[Any]) -> bool:
    """Whether a column is called so, whatever its words are."""
    return _DIRECTION.fullmatch(plain(name)) is not None and not _are_amounts(values)


def _are_amounts(values: Sequence[Any]) -> bool:
    keys = set(map(direction_key, values))
    return any(key.isdigit() and key not in _YES_OR_NO and key != "2" for key in keys)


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


def names_a_departure(name: Any) -> bool:
    return _DEPARTURE.fullmatch(plain(name)) is not None


def looks_like_keys(u: NDArray[Any], v: NDArray[Any], values: NDArray[Any]) -> bool:
    """Whether the first values count each pair's rows from 0, as a multigraph's keys do."""
    if values.dtype.kind != "i" or values[:100].all():
        return False
    keys: dict[Any, list[int]] = {}
    for *pair, key in zip(*(x[:1000].tolist() for x in (u, v, values)), strict=True):
        if not all(isinstance(end, Hashable) for end in pair):
            return False
        keys.setdefault(tuple(pair), []).append(key)
    # A few small weights could do so by chance.
    is_telling = len(keys) < min(len(values), 1000) and (len(values) > 4 or u.dtype == object)
    return is_telling and all(sorted(x) == list(range(len(x))) for x in keys.values())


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
