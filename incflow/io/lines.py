"""Turns bytes into blocks of whole UTF-8 lines, each ended by a line feed."""

from __future__ import annotations

import codecs
import itertools
import math
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from incflow._base.stopping import checkpoint
from incflow.graphs.faults import LineError
from incflow.io.limits import MAX_DOCUMENT_BYTES, MAX_LINE_BYTES, MAX_PREAMBLE_BYTES

_SAMPLE_BYTES = 2**16
_START_BYTES = 2**20
_DECLARED = re.compile(rb"""<\?xml[^>]{0,200}encoding=["']([-\w]+)""")
_COLOUR = re.compile(rb"\x1b\[[\d;]{0,20}m")
_FENCE = re.compile(rb"^```\w{0,20}$", re.MULTILINE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNMARKED = (
    (rb"[^\0]\0\0\0[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]\0\0\0[^\0]", "utf-32-be"),
    (rb"([\t-~]\0){2}", "utf-16-le"),
    (rb"(\0[\t-~]){2}", "utf-16-be"),
)
_OTHER_FILES = (
    (rb"ARROW1\0", "an Arrow or Feather file: load it as a data frame, or save it as Parquet"),
    (rb"\xd0\xcf\x11\xe0", "an old or locked Excel workbook: save the sheet as CSV or xlsx"),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first, or pipe it from zstdcat"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x1f\x9d|\x04\x22\x4d\x18", "packed in a way not read here: unpack it"),
    (rb"\x93NUMPY", "a NumPy array: load it, and pass it as the graph"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file: load it with scipy.io.loadmat"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF raster: convert it with gdal_translate -of AAIGrid"),
    (rb"%PDF-\d", "a PDF document"),
)


class Lines:
    """The text still to be read. `number` is that of its first line.

    `is_strict` says that the encoding was stated. Otherwise, `is_legacy` says that some of the text
    is not UTF-8, and so counts as cp1252.
    """

    def __init__(self, pieces: Iterator[bytes], encoding: str | None, *, live: bool) -> None:
        self.number = 1
        self.live = live
        head = next(pieces, b"")
        for pattern, what in _OTHER_FILES:
            if re.match(pattern, head[:64], re.DOTALL):
                raise ValueError(f"it is {what}")
        self.encoding = _encoding(head, encoding)
        self.is_strict = encoding is not None or head.startswith(codecs.BOM_UTF8)
        self.is_legacy = self._is_split = False
        self._pieces = _as_utf8(itertools.chain([head], pieces), self.encoding)
        self._start = b""
        self._blocks = self._split()
        self._held: deque[bytes] = deque()

    def _split(self) -> Iterator[bytes]:
        self._is_split = True
        for block in _blocks(itertools.chain([self._start], self._pieces)):
            if not (self.is_strict or self.is_legacy or block.isascii()):
                self.is_legacy = not _is_utf8(block)
            yield block

    def start(self) -> bytes:
        """Enough to tell a document by, whose lines may be of any length. Without leading space."""
        if self._is_split:
            return self.head()[:_START_BYTES].lstrip()
        while True:
            text = self._start[:_START_BYTES].removeprefix(codecs.BOM_UTF8).lstrip()
            is_open = re.fullmatch(rb"[\[{](\s*|[^\n\r]*)|", text)
            if not is_open or len(self._start) >= _START_BYTES:
                return text
            if (piece := next(self._pieces, None)) is None:
                return text
            self._start += piece

    def text(self) -> str:
        """All that is left, as one document."""
        data = bytearray()
        for piece in self if self._is_split else itertools.chain([self._start], self._pieces):
            data += piece
            checkpoint()
            if len(data) > MAX_DOCUMENT_BYTES:
                raise ValueError(
                    f"it is larger than the limit of {MAX_DOCUMENT_BYTES >> 30} GiB for a format "
                    "that is read whole. Save the edges as CSV or Parquet"
                )
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = self.number + data.count(b"\n", 0, error.start)
        if declared := _DECLARED.match(data):
            self.encoding = declared[1].decode().lower()
        self.is_legacy = self.encoding == "utf-8" and not (self.is_strict or declared)
        try:
            return data.decode("cp1252" if self.is_legacy else self.encoding)
        except (UnicodeDecodeError, LookupError):
            raise LineError(line, "the text is not UTF-8; give its --encoding") from None

    def head(self) -> bytes:
        """The lines read ahead so far."""
        if len(self._held) != 1:
            self._held = deque([b"".join(self._held)])
        return self._held[0]

    def extend(self) -> bool:
        """Reads further ahead. False at the end."""
        if len(self.head()) > MAX_PREAMBLE_BYTES:
            raise ValueError(f"no table starts within the limit of {MAX_PREAMBLE_BYTES >> 20} MiB")
        block = next(self._blocks, b"")
        self._held.append(block)
        return bool(block)

    def skip(self, count: int) -> None:
        while count and (self.head() or self.extend()):
            *dropped, rest = self.head().split(b"\n", min(count, MAX_LINE_BYTES))
            self._held = deque([rest])
            self.number += len(dropped)
            count -= len(dropped)

    def first(self, comments: bytes, within: float = math.inf) -> tuple[int, bytes] | None:
        """The number and text of the first line that is neither empty nor a comment."""
        pattern = re.compile(rb"^[ \t]*([^\s%s].*)" % re.escape(comments), re.MULTILINE)
        start = 0
        while not (found := pattern.search(self.head(), start)):
            start = len(self.head())
            if start > within or not self.extend():
                return None
        return self.number + self.head().count(b"\n", 0, found.start()), found[1].rstrip()

    def sample(self, comments: bytes) -> None:
        """Reads ahead to the first line of content and, unless that could wait, well beyond it."""
        self.first(comments)
        wanted = min(len(self.head()) + _SAMPLE_BYTES, MAX_PREAMBLE_BYTES)
        while not self.live and len(self.head()) < wanted and self.extend():
            pass

    def skip_through(self, line: int) -> None:
        self.skip(line + 1 - self.number)

    def __iter__(self) -> Iterator[bytes]:
        while self._held:
            if block := self._held.popleft():
                yield block
        # `yield from` would close the source along with this iterator.
        while block := next(self._blocks, b""):
            yield block

    @contextmanager
    def rewinding(self) -> Iterator[Callable[[], None]]:
        """Gives a function that goes back to here. An error of the input itself comes again."""
        held, number, source = list(self._held), self.number, self._blocks
        failures: list[ValueError] = []

        def recorded() -> Iterator[bytes]:
            try:
                for block in source:
                    held.append(block)
                    yield block
            except ValueError as error:
                failures.append(error)
                raise

        def rewind() -> None:
            if failures:
                raise failures[0]
            self._held, self.number, self._blocks = deque(held), number, source

        self._blocks = recorded()
        yield rewind


def _is_utf8(block: bytes) -> bool:
    try:
        block.decode()
    except UnicodeDecodeError:
        return False
    return True


def _encoding(head: bytes, given: str | None) -> str:
    """A byte-order mark overrules the option."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    unmarked = next((name for pattern, name in _UNMARKED if re.match(pattern, head)), None)
    if given in ("utf-16", "utf-32"):
        return unmarked or f"{given}-le"
    return given or unmarked or "utf-8"


def _as_utf8(pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """UTF-8 passes unchecked: only the cells that are used need to be valid."""
    if encoding in ("utf-8", "utf-8-sig"):
        yield from pieces
        return
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for piece in pieces:
            text = decoder.decode(piece)
            line += text.count("\n")
            yield text.encode()
        yield decoder.decode(b"", final=True).encode()
    except UnicodeDecodeError as error:
        line += error.object[: error.start].decode(encoding, "replace").count("\n")
        raise LineError(line, f"the text is not valid {encoding}; give its --encoding") from None


def _blocks(pieces: Iterator[bytes]) -> Iterator[bytes]:
    line, after_return = 1, False
    partial = bytearray()
    for piece in filter(None, pieces):
        checkpoint()
        text = piece[1:] if after_return and piece.startswith(b"\n") else piece
        after_return = piece.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (zero := text.find(b"\0")) >= 0:
            raise LineError(
                line + text.count(b"\n", 0, zero),
                "there is a zero byte, so this is not text; if it is UTF-16, give its --encoding",
            )
        end = text.rfind(b"\n") + 1
        if len(partial) + (text.find(b"\n") if end else len(text)) > MAX_LINE_BYTES:
            raise LineError(line, f"it is longer than the limit of {MAX_LINE_BYTES >> 20} MiB")
        if end:
            line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            yield _without_marks(b"".join([partial, memoryview(text)[:end]]))
            partial.clear()
        partial += text[end:]
    if last := bytes(partial).removesuffix(b"\x1a"):  # the end-of-file mark of DOS
        yield _without_marks(last + b"\n")


def _without_marks(block: bytes) -> bytes:
    """Drops what joining files, or copying from a terminal or a web page, leaves in the text."""
    if b"\xef" in block:
        block = block.replace(codecs.BOM_UTF8, b"")
    if b"\x1b" in block:
        block = _COLOUR.sub(b"", block)
    return _FENCE.sub(b"", block) if b"`" in block else block
