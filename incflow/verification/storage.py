"""The certificate file: a signature line, a line of JSON, raw arrays, and a SHA-256 of it all."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import math
import os
import re
from typing import Any

import numpy as np

from incflow._base.files import atomic_write
from incflow.certificate import (
    Certificate,
    MaxFlowCertificate,
    PNormCertificate,
    ResistanceCertificate,
)
from incflow.errors import CertificateError
from incflow.verification.values import decode, encode, encode_labels

VERSION = 1
KINDS: dict[str, type[Certificate]] = {
    "maxflow": MaxFlowCertificate,
    "resistance": ResistanceCertificate,
    "pnorm": PNormCertificate,
}
_SIGNATURE = re.compile(rb"incflow certificate (\d{1,9})\n")
_AS_TEXT = re.compile(rb"[\x80-\xff]{2,3}incflow cert|incflow certificate \d+\r")
_DTYPE = re.compile(r"\|[biu]1|<[iuf][248]")
_DIGEST_SIZE = hashlib.sha256().digest_size


def kind_of(certificate: Certificate) -> str:
    """The name of the certificate's problem."""
    for kind, cls in KINDS.items():
        if isinstance(certificate, cls):
            return kind
    raise CertificateError("the certificate is of no known kind")


def save(certificate: Certificate, path: str | os.PathLike[str]) -> None:
    """Writes the file atomically."""
    kind = kind_of(certificate)
    values, layout, blocks = _split(certificate, KINDS[kind])
    header = json.dumps({"kind": kind, "arrays": layout, "values": values}, separators=(",", ":"))
    digest = hashlib.sha256()
    with atomic_write(path) as stream:
        for block in (f"incflow certificate {VERSION}\n{header}\n".encode(), *blocks):
            digest.update(block)
            stream.write(block)
        stream.write(digest.digest())


def _split(
    certificate: Certificate, cls: type[Certificate]
) -> tuple[dict[str, Any], list[Any], list[Any]]:
    """The fields as JSON values, and the descriptions and bytes of those that are raw arrays."""
    values, layout, blocks = {}, [], []
    for field in dataclasses.fields(cls):
        name, value = field.name, getattr(certificate, field.name)
        try:
            if name == "labels":
                values[name] = encode_labels(value)
            elif isinstance(value, np.ndarray) and _DTYPE.fullmatch(dtype := _stored_dtype(value)):
                layout.append([name, dtype, value.shape])
                blocks.append(np.ascontiguousarray(value, dtype).reshape(-1).view(np.uint8).data)
            else:
                values[name] = encode(value)
        except (TypeError, ValueError) as error:
            raise CertificateError(f"{name} cannot be saved: {error}") from None
    return values, layout, blocks


def _stored_dtype(array: np.ndarray[Any, Any]) -> str:
    return str(array.dtype.str).replace(">", "<")


def load(path: str | os.PathLike[str]) -> Certificate:
    """Reads the file. Nothing is allocated on the word of its header."""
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
        if int(match[1]) != VERSION:
            raise CertificateError(
                f"{name} is in certificate format {int(match[1])}, "
                f"but this version of incflow reads format {VERSION}"
            )
        content = stream.read()
    digest = hashlib.sha256(signature)
    digest.update(memoryview(content)[:-_DIGEST_SIZE])
    if digest.digest() != content[-_DIGEST_SIZE:]:
        raise CertificateError(f"{name} is damaged or cut short: its checksum does not match")
    try:
        return _parse(content)
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as e:
        raise CertificateError(f"{name} is malformed: {type(e).__name__}: {e!s:.200}") from None


def _parse(content: bytes) -> Certificate:
    end_of_header = content.index(b"\n")
    header = json.loads(content[:end_of_header])
    values = {name: decode(value) for name, value in header["values"].items()}
    rest = memoryview(content)[end_of_header + 1 : -_DIGEST_SIZE]
    for name, dtype, shape in header["arrays"]:
        if not _DTYPE.fullmatch(dtype):
            raise ValueError(f"{name} has the unknown type {dtype}")
        if len(shape) > 32 or not all(type(side) is int and side >= 0 for side in shape):
            raise ValueError(f"{name} has no valid shape")
        size = math.prod(shape) * np.dtype(dtype).itemsize
        if size > len(rest):
            raise ValueError(f"{name} is longer than the file")
        values[name] = np.frombuffer(rest[:size], dtype).reshape(shape).copy()
        rest = rest[size:]
    if len(rest):
        raise ValueError(f"{len(rest)} bytes follow the last array")
    return KINDS[header["kind"]](**values)
