"""Gives the bytes of a file or a pipe, out of whatever compression and archive they come in."""

from __future__ import annotations

import bz2
import gzip
import io
import itertools
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import PurePosixPath
from typing import IO, Any

from incflow.graphs.names import listing
from incflow.io.limits import FREE_BYTES, MAX_EXPANSION, MAX_MEMBERS, MAX_NESTING

_CHUNK = 2**20
_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "parquet": re.compile(rb"PAR1[\x15\x00-\x08]"),
    "tar": re.compile(rb"(?s).{257}ustar(\0|  \0)"),
}
_DECOMPRESSORS: dict[str, Callable[[Any], Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_NOT_DATA = re.compile(
    r"(^|/)(__MACOSX/.*|\.[^/]*|(read_?me|licen[cs]e|copying|citation|meta\.)[^/]*)$"
    r"|\.(md|html?|pdf|png|jpe?g|bib|docx?)$",
    re.IGNORECASE,
)


class Unpacker:
    """`layers` names what has been unwrapped, and `name` is that of the innermost file.

    If that is of a format that needs random access, `binary` is the format and the file, and there
    are no chunks.
    """

    def __init__(self, name: str, resources: ExitStack) -> None:
        self.name = name
        self.layers: list[str] = []
        self.binary: tuple[str, IO[bytes]] | None = None
        self._resources = resources
        self._taken = 0  # bytes of the outermost layer

    def chunks(self, file: IO[Any]) -> Iterator[bytes]:
        """The content in pieces, each as soon as `file` has it."""
        pieces = _pieces(file)
        while True:
            head = _head(pieces)
            pieces = itertools.chain([head], pieces)
            kind = _kind(head)
            if kind == "parquet":
                self.binary = kind, self._copy(_Reader(pieces, None))
            elif self.binary:
                self.layers.pop()  # a workbook is no archive to its user
            if kind is None or self.binary:
                return iter(()) if self.binary else pieces
            if len(self.layers) == MAX_NESTING:
                raise ValueError(f"it is packed more than the limit of {MAX_NESTING} layers deep")
            packed = _Reader(pieces, None if self.layers else self._count)
            self.layers.append(kind)
            pieces = self._unpacked(kind, packed)

    def _count(self, size: int) -> None:
        self._taken += size

    def _unpacked(self, kind: str, packed: _Reader) -> Iterator[bytes]:
        size = 0
        try:
            with self._open(kind, packed) as content:
                for piece in _pieces(content):
                    size += len(piece)
                    check_expansion(size, self._taken)
                    yield piece
        except (*_DAMAGE, OSError, NotImplementedError) as error:
            if isinstance(error, OSError) and error.errno not in (None, 22):
                raise
            raise ValueError(f"the {kind} data is damaged or cut short ({error})") from None

    def _open(self, kind: str, packed: _Reader) -> Any:
        if kind in _DECOMPRESSORS:
            return _DECOMPRESSORS[kind](packed)
        # An archive's members are known only at its end.
        copy = self._copy(packed)
        return self._zip_member(copy) if kind == "zip" else self._tar_member(copy)

    def _copy(self, source: _Reader) -> IO[bytes]:
        copy = self._resources.enter_context(tempfile.SpooledTemporaryFile(16 * _CHUNK))  # noqa: SIM115
        while piece := source.read(_CHUNK):
            copy.write(piece)
        copy.seek(0)
        return copy

    def _zip_member(self, file: IO[bytes]) -> IO[bytes]:
        archive = self._resources.enter_context(zipfile.ZipFile(file))
        names = [name for name in archive.namelist() if not name.endswith("/")]
        if "[Content_Types].xml" in names and "xl/workbook.xml" in names:
            self.binary = "xlsx", file
            return io.BytesIO()
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ValueError("it is an office document, but not xlsx: save the sheet as CSV")
        if names and all(name.endswith(".npy") for name in names):
            raise ValueError("it holds NumPy arrays: load them, and pass them as the graph")
        member = archive.getinfo(self._choose(names))
        if member.flag_bits & 1:
            raise ValueError("the zip archive is encrypted: unpack it first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the zip archive uses a method other than deflate: unpack it first")
        check_expansion(member.file_size, member.compress_size)
        return archive.open(member)

    def _tar_member(self, file: IO[bytes]) -> IO[bytes] | None:
        archive = self._resources.enter_context(tarfile.open(fileobj=file, mode="r:"))  # noqa: SIM115
        members = list(itertools.islice(archive, MAX_MEMBERS + 1))
        if len(members) > MAX_MEMBERS:
            raise ValueError(f"the archive has more than the limit of {MAX_MEMBERS} members")
        return archive.extractfile(self._choose([x.name for x in members if x.isfile()]))

    def _choose(self, names: list[str]) -> str:
        """The one data file, or the main one of a KONECT, SuiteSparse or TNTP download."""
        paths = {name: PurePosixPath(name) for name in names if not _NOT_DATA.search(name)}
        main = [
            name
            for name, path in paths.items()
            if path.name.startswith("out.")
            or path.name.endswith(("_net.tntp", ".edges"))
            or path.name == f"{path.parent.name}.mtx"
        ]
        for found in list(paths), main:
            if len(found) == 1:
                self.name = paths[found[0]].name
                return found[0]
        if not paths:
            raise ValueError("the archive holds no data file")
        raise ValueError(f"the archive holds several files ({listing(list(paths))}): unpack one")


def check_expansion(size: int, packed_size: int) -> None:
    if size > FREE_BYTES + MAX_EXPANSION * packed_size:
        raise ValueError(
            f"it unpacks to more than {MAX_EXPANSION} times its size, which is the limit for "
            "compressed input. If you trust it, unpack it first"
        )


def _pieces(file: IO[Any]) -> Iterator[bytes]:
    read = getattr(file, "read1", file.read)
    while piece := read(_CHUNK):
        yield piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece


def _kind(head: bytes) -> str | None:
    return next((kind for kind, mark in _SIGNATURES.items() if mark.match(head)), None)


def _head(pieces: Iterator[bytes]) -> bytes:
    """Enough to tell the kind by, without waiting beyond the first line of a live pipe."""
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= 512 or b"\n" in head or b"\r" in head or _kind(head):
            break
    return head


class _Reader(io.RawIOBase):
    """Pieces as a file, whose reads never wait for more than one piece."""

    def __init__(self, pieces: Iterator[bytes], count: Callable[[int], None] | None) -> None:
        self._pieces, self._count = pieces, count
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # gzip reads its two-byte signature with a single call.
        while len(self._rest) < min(len(buffer), 2) and (piece := next(self._pieces, b"")):
            self._rest = memoryview(bytes(self._rest) + piece)
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        if self._count:
            self._count(size)
        return size
