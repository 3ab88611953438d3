"""Labels and numbers as JSON, without loss. What JSON lacks becomes `{tag: content}`."""

from __future__ import annotations

import datetime
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import gmpy2
import numpy as np

from incflow.certificate.labels import are_distinct

MAX_DEPTH = 32
MAX_BITS = 2**16


def encode_labels(labels: Iterable[Any]) -> list[Any]:
    """The labels. One that has no encoding becomes its `repr` and its number, so stays distinct."""
    encoded = []
    for number, label in enumerate(labels):
        try:
            encoded.append(encode(label))
        except TypeError:
            encoded.append(f"{label!r} #{number}")
    return encoded


def encode(value: Any, depth: int = 0) -> Any:
    """JSON's form of `value`. Raises TypeError if it has none."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | gmpy2.mpz):
        return int(value) if abs(value) <= 2**53 else {"int": hex(_bounded(int(value)))}
    if depth > MAX_DEPTH:
        raise TypeError("it is nested too deeply")
    if isinstance(value, list):
        return [encode(item, depth + 1) for item in value]
    if isinstance(value, np.ndarray) and value.ndim == 1:
        return {"array": encode(list(value), depth)}
    if isinstance(value, np.datetime64):
        return {"datetime64": str(value)}
    if isinstance(value, np.generic) and value.dtype.kind in "biufc":
        return encode(value.item(), depth + 1)
    for tag, (kind, take_apart, _) in _TAGS.items():
        if isinstance(value, kind):
            return {tag: encode(take_apart(value), depth + 1)}
    raise TypeError(f"a {type(value).__name__} has no stored form")


def decode(value: Any, depth: int = 0) -> Any:
    """The inverse of `encode`."""
    if not isinstance(value, list | dict):
        return value
    if depth > 2 * MAX_DEPTH:
        raise ValueError("a value is nested too deeply")
    if isinstance(value, list):
        return [decode(item, depth + 1) for item in value]
    ((tag, content),) = value.items()
    content = decode(content, depth + 1)
    if tag == "int":
        return _bounded(int(content, 16))
    if tag == "array":
        return np.fromiter(content, object)
    if tag == "datetime64":
        return np.datetime64(content)
    return _TAGS[tag][2](content)


def _bounded(integer: int) -> int:
    if integer.bit_length() > MAX_BITS:
        raise ValueError(f"an integer has more than {MAX_BITS} bits")
    return integer


def _frozenset_from(items: list[Any]) -> frozenset[Any]:
    if not are_distinct(items):
        raise ValueError("a frozenset repeats an item")
    return frozenset(items)


def _mpfr_parts(number: Any) -> Any:
    return list(number.as_mantissa_exp()) if gmpy2.is_regular(number) else float(number)


def _mpfr_from(parts: Any) -> Any:
    if isinstance(parts, float):
        return gmpy2.mpfr(parts, 53, gmpy2.context())
    mantissa, exponent = parts
    context = gmpy2.context(precision=max(mantissa.bit_length(), 2))
    number = gmpy2.mpfr(mantissa, context.precision, context)
    number = (context.mul_2exp if exponent >= 0 else context.div_2exp)(number, abs(exponent))
    if not gmpy2.is_regular(number) or context.inexact:
        raise ValueError(f"the exponent {exponent} is out of range")
    return number


def _isoformat(moment: datetime.date) -> str:
    """The moment as text, unless that would lose something, as it does a nanosecond."""
    text = moment.isoformat()
    kind = datetime.datetime if isinstance(moment, datetime.datetime) else datetime.date
    if moment != moment or kind.fromisoformat(text) != moment:
        raise TypeError(f"{text} has no stored form")
    return text


# tag: (type, to simpler values, from them). A datetime is a date, so it comes first.
_TAGS: dict[str, tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "float": (float, float.hex, float.fromhex),
    "tuple": (tuple, list, tuple),
    "frozenset": (frozenset, list, _frozenset_from),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "complex": (complex, lambda z: [z.real, z.imag], lambda parts: complex(*parts)),
    "fraction": (
        Fraction | gmpy2.mpq,
        lambda x: [x.numerator, x.denominator],
        lambda parts: Fraction(*map(operator.index, parts)),
    ),
    "decimal": (Decimal, str, Decimal),
    "mpfr": (gmpy2.mpfr, _mpfr_parts, _mpfr_from),
    "datetime": (datetime.datetime, _isoformat, datetime.datetime.fromisoformat),
    "date": (datetime.date, _isoformat, datetime.date.fromisoformat),
    "uuid": (UUID, str, UUID),
}
