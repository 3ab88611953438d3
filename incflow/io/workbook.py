"""Gives a sheet of an xlsx workbook, which openpyxl reads, as the text of a CSV file.

So titles, headers, numbers held as text and every option work as they do there. A line is a row.
"""

from __future__ import annotations

import contextlib
import csv
import datetime
import io
import itertools
import os
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from incflow.graphs.cells import spelled
from incflow.graphs.names import listing, plain
from incflow.io.documents import library
from incflow.io.limits import MAX_SHEET_ROWS
from incflow.io.options import Options
from incflow.io.unpack import check_expansion
from incflow.io.xml_graphs import refuse_entities

_ROWS_AT_ONCE = 256


@contextlib.contextmanager
def sheet_lines(file: IO[bytes], options: Options) -> Iterator[tuple[str, Iterator[bytes]]]:
    """The name of the chosen sheet, and its text in pieces."""
    openpyxl, size = library("openpyxl", "xlsx", "an xlsx workbook"), file.seek(0, os.SEEK_END)
    with zipfile.ZipFile(file) as archive:
        check_expansion(sum(member.file_size for member in archive.infolist()), size)
        for member in archive.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("the workbook uses a method other than deflate: save it again")
            refuse_entities(_parts(archive, member))
    with _reading():
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with contextlib.closing(book):
        sheet = _choose(book.worksheets, options.sheet, size)
        with contextlib.closing(_text(sheet, options.decimal, size)) as pieces:
            yield sheet.title, pieces


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns of styles that it drops, and meets damage with errors of every type."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except MemoryError:
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:200]
        raise ValueError(f"the workbook is damaged ({reason}): save the sheet as CSV") from None


def _parts(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with _reading():
        content = archive.open(member)
    while True:
        with _reading():
            part = content.read(2**12)
        if not part:
            return
        yield part


def _choose(sheets: list[Any], wanted: str | int | None, size: int) -> Any:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        for same in (lambda x: x), (lambda x: str(x).strip().casefold()):
            found = [sheet for sheet in sheets if same(sheet.title) == same(wanted)]
            if found and isinstance(wanted, str):
                return found[0]
        if str(wanted).strip() in map(str, range(1, len(sheets) + 1)):
            return sheets[int(wanted) - 1]
        raise ValueError(
            f"--sheet is {wanted!r}, but the sheets are {listing(names)}, numbered from 1"
        )
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    filled = [x for x in shown if len(shown) == 1 or _has_table(x, size)]
    for found in filled, [sheet for sheet in filled if plain(sheet.title) in ("edges", "links")]:
        if len(found) == 1:
            return found[0]
    if not filled:
        raise ValueError("the workbook holds no edges")
    names = [sheet.title for sheet in filled]
    raise ValueError(f"the workbook has several sheets ({listing(names)}): choose one with --sheet")


def _has_table(sheet: Any, size: int) -> bool:
    """Whether some row fills two cells, as the notes on a cover sheet seldom do."""
    rows = (csv.reader(io.StringIO(piece.decode())) for piece in _text(sheet, None, size))
    return any(sum(map(bool, row)) > 1 for row in itertools.chain.from_iterable(rows))


def _text(sheet: Any, decimal: str | None, size: int) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows, count, made = sheet.iter_rows(values_only=True), 0, 0
    while True:
        with _reading():
            some = list(itertools.islice(rows, _ROWS_AT_ONCE))
        if not some:
            return
        if (count := count + len(some)) > MAX_SHEET_ROWS:
            raise ValueError(f"the sheet has more than the limit of {MAX_SHEET_ROWS} rows")
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        for row in some:
            cells = [_cell(value, decimal) for value in row]
            check_expansion(made := made + len(cells) + sum(map(len, cells)), size)
            writer.writerow(cells if any(cells) else ())
        yield text.getvalue().encode(errors="replace")


def _cell(value: Any, decimal: str | None) -> str:
    if isinstance(value, float):
        return (
            str(int(value)) if value.is_integer() and abs(value) < 1e15 else spelled(value, decimal)
        )
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)
