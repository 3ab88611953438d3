"""Reads a Parquet table, through PyArrow. Only the columns that have a role are unpacked."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from incflow.edges import EdgeList
from incflow.graphs.frames import from_arrow
from incflow.io.documents import edges_in_file, library
from incflow.io.limits import MAX_COLUMNS, MAX_ROWS
from incflow.io.options import FOR_TEXT_TABLES, Options
from incflow.io.unpack import check_expansion


def read_parquet(file: IO[bytes], options: Options) -> EdgeList:
    options.refuse("Parquet", *FOR_TEXT_TABLES, "sheet", "skip", "encoding")
    arrow, parquet = (library(x, "parquet", "Parquet") for x in ("pyarrow", "pyarrow.parquet"))

    @contextlib.contextmanager
    def reading() -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except (arrow.ArrowException, OSError) as error:
            raise ValueError(f"the Parquet data is damaged or cut short ({error})") from None

    size = file.seek(0, os.SEEK_END)
    with reading():
        schema = (table := parquet.ParquetFile(file)).schema_arrow
        _check_size(table.metadata, size)
        # Equal labels then share one string.
        texts = [field.name for field in schema if str(field.type).endswith(("string", "binary"))]
        table = parquet.ParquetFile(file, metadata=table.metadata, read_dictionary=texts)

    def column(position: int) -> Any:
        field = schema.field(position)
        with reading():
            groups = range(table.num_row_groups)
            parts = [table.read_row_group(i, [field.name], use_threads=False) for i in groups]
            array = arrow.concat_tables(parts).column(0) if parts else arrow.array([], field.type)
        if str(field.type).endswith("binary"):  # some writers do not mark text as such
            with contextlib.suppress(arrow.ArrowException):
                return array.cast(arrow.string())
        return array

    return edges_in_file(
        replace(from_arrow(schema, column, options), description="Parquet"), options
    )


def _check_size(metadata: Any, size: int) -> None:
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    if (rows := sum(group.num_rows for group in groups)) > MAX_ROWS:
        raise ValueError(f"it claims {rows} rows, and the limit is {MAX_ROWS}")
    if metadata.num_columns > MAX_COLUMNS:
        raise ValueError(f"it has more than the limit of {MAX_COLUMNS} columns")
    # A run of equal values takes next to no room in the file, and 8 bytes each in memory.
    check_expansion(max(8 * rows, sum(group.total_byte_size for group in groups)), size)
