"""The certificate file: a signature line, a line of JSON, raw arrays, and a SHA-256 of it all."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from incflow._base.files import atomic_write
from incflow.certificate.amounts import from_ratios, to_ratios
from incflow.certificate.values import decode, encode, encode_labels
from incflow.errors import CertificateError

T = TypeVar("T")

VERSION = 3
# What format 3 added. A certificate that uses none of it is written in format 2.
_LATER_FIELDS = {"maxflow": ("vertex_capacity", "cut_vertices"), "resistance": ("sources", "sinks")}
_RATIO = "ratio"  # In place of a type code: rows of numerator and denominator, as <i8.
_SIGNATURE = re.compile(rb"incflow certificate (\d{1,9})\n")
_AS_TEXT = re.compile(rb"[\x80-\xff]{2,3}incflow cert|incflow certificate \d+\r")
_DTYPE = re.compile(r"\|[biu]1|<[iuf][248]")
_DIGEST_SIZE = hashlib.sha256().digest_size


def save(kind: str, fields: dict[str, Any], path: str | os.PathLike[str]) -> None:
    """Writes the file atomically."""
    version, later = VERSION, _LATER_FIELDS.get(kind, ())
    if all(fields[name] is None for name in later):
        version, fields = 2, {name: x for name, x in fields.items() if name not in later}
    values, layout, blocks = _split(fields)
    header = json.dumps({"kind": kind, "arrays": layout, "values": values}, separators=(",", ":"))
    digest = hashlib.sha256()
    with atomic_write(path) as stream:
        for block in (f"incflow certificate {version}\n{header}\n".encode(), *blocks):
            digest.update(block)
            stream.write(block)
        stream.write(digest.digest())


def _split(fields: dict[str, Any]) -> tuple[dict[str, Any], list[Any], list[Any]]:
    """The fields as JSON values, and the descriptions and bytes of those that are raw arrays."""
    values, layout, blocks = {}, [], []
    for name, value in fields.items():
        try:
            if name == "labels":
                values[name] = encode_labels(value)
            elif stored := _raw_form(value):
                code, array = stored
                layout.append([name, code, array.shape])
                blocks.append(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
            else:
                values[name] = encode(value)
        except (TypeError, ValueError) as error:
            raise CertificateError(f"{name} cannot be saved: {error}") from None
    return values, layout, blocks


def _raw_form(value: Any) -> tuple[str, NDArray[Any]] | None:
    """The type code and the little-endian array, if the value can be stored as raw bytes."""
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype == object:
        rows = to_ratios(value)
        return None if rows is None else (_RATIO, rows.astype("<i8", copy=False))
    code = str(value.dtype.str).replace(">", "<")
    return (code, np.asarray(value, code)) if _DTYPE.fullmatch(code) else None


def load(path: str | os.PathLike[str], kinds: Mapping[str, Callable[..., T]]) -> T:
    """Reads the file, and hands its fields to its kind. Nothing is allocated on a header's word."""
    name = os.fspath(path)
    with open(path, "rb") as stream:
        signature = stream.readline(32)
        match = _SIGNATURE.fullmatch(signature)
        if not match and _AS_TEXT.match(signature.replace(b"\0", b"")):
            raise CertificateError(
                f"{name} is damaged: its encoding or line ends were changed. Copy it as binary"
            )
        if not match:
            raise CertificateError(f"{name} is not an incflow certificate")
        if not 1 <= int(match[1]) <= VERSION:
            raise CertificateError(
                f"{name} is in certificate format {int(match[1])}, "
                f"but this version of incflow reads formats 1 to {VERSION}"
            )
        content = stream.read()
    digest = hashlib.sha256(signature)
    digest.update(memoryview(content)[:-_DIGEST_SIZE])
    if digest.digest() != content[-_DIGEST_SIZE:]:
        raise CertificateError(f"{name} is damaged or cut short: its checksum does not match")
    try:
        kind, fields = _parse(content)
        return kinds[kind](**fields)
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as e:
        raise CertificateError(f"{name} is malformed: {type(e).__name__}: {e!s:.200}") from None


def _parse(content: bytes) -> tuple[str, dict[str, Any]]:
    end_of_header = content.index(b"\n")
    header = json.loads(content[:end_of_header])
    values = {name: decode(value) for name, value in header["values"].items()}
    rest = memoryview(content)[end_of_header + 1 : -_DIGEST_SIZE]
    for name, code, shape in header["arrays"]:
        dtype = "<i8" if code == _RATIO else code
        if not _DTYPE.fullmatch(dtype):
            raise ValueError(f"{name} has the unknown type {dtype}")
        if len(shape) > 32 or not all(type(side) is int and side >= 0 for side in shape):
            raise ValueError(f"{name} has no valid shape")
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if size > len(rest):
            raise ValueError(f"{name} is longer than the file")
        array = np.frombuffer(rest[:size], dtype).reshape(shape)
        values[name] = from_ratios(array) if code == _RATIO else array.copy()
        rest = rest[size:]
    if len(rest):
        raise ValueError(f"{len(rest)} bytes follow the last array")
    return header["kind"], values
