"""Reads the fields of a certificate, trusting none of them."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from incflow.certificate import Certificate
from incflow.certificate.labels import are_distinct
from incflow.errors import CertificateError
from incflow.verification.arithmetic import piecewise, show

MAX_INTEGER_BITS = 4096
MAX_COUNT = 2**31 - 1


def require(holds: NDArray[np.bool_], name: str, values: NDArray[Any], fault: str) -> None:
    """Rejects the first entry of `values` at which `holds` is false."""
    if not holds.all():
        at = int(np.argmin(holds))
        raise CertificateError(f"{name}[{at}] = {values[at]} {fault}")


def _column(value: Any, name: str, length: int | None) -> NDArray[Any]:
    if isinstance(value, list | tuple):
        value = np.fromiter(value, object, len(value))
    if not isinstance(value, np.ndarray):
        raise CertificateError(f"{name} must be an array, not {type(value).__name__}")
    if value.ndim != 1:
        raise CertificateError(f"{name} must be one-dimensional, but has shape {value.shape}")
    if length is not None and len(value) != length:
        raise CertificateError(f"{name} has {len(value)} entries, but needs {length}")
    if len(value) > MAX_COUNT:
        raise CertificateError(f"{name} has more than {MAX_COUNT} entries")
    return np.asarray(value)


def _plain_number(value: Any, name: str) -> int | float:
    if isinstance(value, float | np.float32 | np.float16):
        return float(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, int | np.integer):
        raise CertificateError(f"{name} must be an int or a float, not {type(value).__name__}")
    if int(value).bit_length() > MAX_INTEGER_BITS:
        raise CertificateError(f"{name} has more than {MAX_INTEGER_BITS} bits")
    return int(value)


def _ratio(value: Any) -> tuple[int, int]:
    """In Python's ints. A Fraction may be made of NumPy's."""
    top, bottom = value.as_integer_ratio()
    return int(top), int(bottom)


def _exact_number(value: Any, name: str, *, any_length: bool = False) -> Any:
    """As `_plain_number`, or an mpq. `any_length` lifts the limit on a fraction's two parts."""
    if not isinstance(value, Fraction | Decimal | gmpy2.mpq | gmpy2.mpz):
        return _plain_number(value, name)
    if isinstance(value, Decimal):
        if not value.is_finite():
            return math.nan if value.is_nan() else float(value)
        _, digits, exponent = value.as_tuple()
        if max(len(digits), abs(int(exponent))) > MAX_INTEGER_BITS:
            raise CertificateError(f"{name} has more than {MAX_INTEGER_BITS} bits")
    top, bottom = _ratio(value)
    if bottom == 1:
        return _plain_number(top, name)
    if not any_length and max(top.bit_length(), bottom.bit_length()) > MAX_INTEGER_BITS:
        raise CertificateError(f"{name} has more than {MAX_INTEGER_BITS} bits")
    return gmpy2.mpq(top, bottom)


def numbers(
    value: Any, name: str, length: int | None, read: Callable[[Any, str], Any] = _plain_number
) -> NDArray[Any]:
    """A column without NaN: integers, float64, or objects that are Python ints and floats."""
    column = _column(value, name, length)
    if column.dtype == object:
        entries = (read(x, f"{name}[{i}]") for i, x in enumerate(column))
        column = np.fromiter(entries, object, len(column))
    elif column.dtype.kind == "f" and column.dtype.itemsize <= 8:
        column = column.astype(np.float64, copy=False)
    elif column.dtype.kind not in "iu":
        raise CertificateError(f"{name} must hold integers or doubles, not {column.dtype}")
    require(piecewise(np.equal, column, column), name, column, "is not a number")
    return column


def amounts(value: Any, name: str, length: int | None) -> NDArray[Any]:
    """As `numbers`, but the objects may be rationals too, which become mpq."""
    return numbers(value, name, length, _exact_number)


def capacities(value: Any, name: str, length: int) -> NDArray[Any]:
    """Amounts of at least 0. A long fraction is harmless here: it lengthens no other number."""
    column = numbers(value, name, length, partial(_exact_number, any_length=True))
    require(piecewise(lambda x: x >= 0, column), name, column, "is negative")
    return column


def is_finite(column: NDArray[Any]) -> NDArray[np.bool_]:
    """By entry, for what `numbers` or `amounts` gave."""
    if column.dtype != object:
        return np.asarray(np.isfinite(column))
    finite = (not isinstance(x, float) or math.isfinite(x) for x in column)
    return np.fromiter(finite, bool, len(column))


def floats(value: Any, name: str, length: int | None, *, finite: bool = True) -> NDArray[Any]:
    """A float64 column without NaN."""
    column = numbers(value, name, length)
    if column.dtype != np.float64:
        try:
            converted = column.astype(np.float64)
        except OverflowError:
            raise CertificateError(f"{name} holds a number beyond the range of a double") from None
        require(converted.astype(object) == column.astype(object), name, column, "is not a double")
        column = converted
    if finite:
        require(np.isfinite(column), name, column, "is not finite")
    return column


def indices(value: Any, name: str, length: int | None, count: int) -> NDArray[np.int64]:
    """A column of integers from 0 to `count - 1`."""
    column = numbers(value, name, length)
    if len(column) and column.dtype.kind not in "iu" and any(isinstance(x, float) for x in column):
        raise CertificateError(f"{name} must hold integers, not floats")
    require((column >= 0) & (column < count), name, column, f"is not in range({count})")
    return column.astype(np.int64)


def flags(value: Any, name: str, length: int) -> NDArray[np.bool_]:
    """A column of booleans."""
    column = _column(value, name, length)
    if column.dtype != bool and not all(isinstance(x, bool | np.bool_) for x in column):
        raise CertificateError(f"{name} must hold booleans, not {column.dtype}")
    return np.asarray(column.astype(np.uint8) != 0)


def flag(value: Any, name: str) -> bool:
    """One boolean."""
    if not isinstance(value, bool | np.bool_):
        raise CertificateError(f"{name} must be a boolean, not {type(value).__name__}")
    return bool(value)


def scalar(value: Any, name: str, least: int, most: int) -> int | float:
    """A number from `least` to `most`."""
    number = _plain_number(value, name)
    if not least <= number <= most:
        raise CertificateError(f"{name} = {number} is not between {least} and {most}")
    return number


def integer(value: Any, name: str, least: int, most: int) -> int:
    """An integer from `least` to `most`."""
    number = scalar(value, name, least, most)
    if not isinstance(number, int):
        raise CertificateError(f"{name} must be an integer, not {number}")
    return number


def _exactly(number: Any) -> Any:
    return gmpy2.mpfr(number) if isinstance(number, float) else gmpy2.mpq(number)


def _claim(value: Any, name: str) -> Any:
    """A claimed bound as a gmpy2 number, which compares exactly with any other."""
    if isinstance(value, Fraction | gmpy2.mpq | gmpy2.mpz):
        return gmpy2.mpq(*_ratio(value))
    if not isinstance(value, gmpy2.mpfr):
        value = _exactly(_exact_number(value, name))
    if value != value:
        raise CertificateError(f"{name} is not a number")
    return value


def show_label(label: Any) -> str:
    """A label for a message: short, and without control characters."""
    try:
        return reprlib.repr(label.item() if isinstance(label, np.generic) else label)
    except ValueError:
        return "(an integer too long to print)"


def _vertex_count(labels: Any, column: Any, name: str) -> int:
    """The number of labels. They must be distinct, and as many as the entries of `column`."""
    is_column = isinstance(labels, np.ndarray) and labels.ndim == 1
    if not is_column and (not isinstance(labels, Sequence) or isinstance(labels, str | bytes)):
        raise CertificateError(f"labels must be a sequence, not {type(labels).__name__}")
    try:
        count = len(_column(column, name, len(labels)))
        distinct = are_distinct(labels)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise CertificateError(f"labels cannot name vertices: {error}") from None
    if not distinct:
        raise CertificateError("two vertices have the same label")
    return count


@dataclass(frozen=True)
class Network:
    """The checked fields that all certificates share: n vertices, m edges and the claims."""

    labels: Sequence[Any]
    n: int
    m: int
    u: NDArray[np.int64]
    v: NDArray[np.int64]
    lower: Any
    upper: Any

    @classmethod
    def read(cls, certificate: Certificate, vertex_field: str) -> Network:
        """`vertex_field` names a field that has one entry per vertex."""
        n = _vertex_count(certificate.labels, getattr(certificate, vertex_field), vertex_field)
        u = indices(certificate.u, "u", None, n)
        v = indices(certificate.v, "v", len(u), n)
        lower, upper = _claim(certificate.lower, "lower"), _claim(certificate.upper, "upper")
        return cls(certificate.labels, n, len(u), u, v, lower, upper)

    def vertex(self, number: int | np.integer[Any]) -> str:
        """A vertex for a message."""
        return f"vertex {show_label(self.labels[int(number)])}"

    def terminals(self, sources: Any, sinks: Any) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Two sets of vertices, which are not empty and do not overlap."""
        sources = np.unique(indices(sources, "sources", None, self.n))
        sinks = np.unique(indices(sinks, "sinks", None, self.n))
        if not len(sources) or not len(sinks):
            raise CertificateError("there must be at least one source and one sink")
        if len(both := np.intersect1d(sources, sinks)):
            raise CertificateError(f"{self.vertex(both[0])} is both a source and a sink")
        return sources, sinks

    def check_lower(self, proved: Any, witness: str) -> None:
        """Rejects a claimed lower bound above the one that `witness` proved."""
        if not self.lower <= proved:
            raise CertificateError(
                f"the lower bound {show(self.lower)} is not proved: {witness} {show(proved)}"
            )

    def check_upper(self, proved: Any, witness: str) -> None:
        """Rejects a claimed upper bound below the one that `witness` proved."""
        if not self.upper >= proved:
            raise CertificateError(
                f"the upper bound {show(self.upper)} is not proved: {witness} {show(proved)}"
            )

    def tightest(self, lower: Any, upper: Any, certificate: Certificate) -> tuple[Any, Any]:
        """Proved bounds after rounding, or the proved claims where rounding lost ground to them."""
        return (
            certificate.lower if self.lower > _exactly(lower) else lower,
            certificate.upper if self.upper < _exactly(upper) else upper,
        )
