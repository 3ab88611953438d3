"""A column of text, as the compiled tokenizer has classified it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incflow._base.stopping import pieces
from incflow._core.io import Texts, Tokenizer
from incflow.graphs.faults import LineError, shown

# The enumerations of cpp/incflow/io.
INTEGER, TEXT, REAL, POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP, LOCAL_TIME, UTC_TIME = range(9)
AS_LABEL, AS_VALUE, AS_TEXT, AS_AMOUNT = range(4)
SPELLED = -(2**15)


@dataclass
class Cells:
    """One column. Where `kinds` is TEXT, `values` indexes `texts`; `lines` tells where each is.

    `digits` and `places` hold the decimals among amounts, and are empty if there are none. Where
    `places` is SPELLED, `digits` indexes `texts`. `blame` makes the error for one of `lines`.
    """

    values: NDArray[np.int64]
    kinds: NDArray[np.uint8]
    texts: Texts
    digits: NDArray[np.uint64]
    places: NDArray[np.int16]
    lines: NDArray[Any]
    blame: Callable[[int, str], ValueError] = LineError
    # False only while these are all the cells that `texts` were made for.
    is_part: bool = False

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> Cells:
        names = ["values", "kinds", "lines", *["digits", "places"] * bool(len(self.digits))]
        return replace(self, is_part=True, **{name: getattr(self, name)[rows] for name in names})

    def fault(self, row: Any, message: str) -> ValueError:
        return self.blame(int(self.lines[row]), message)

    def holding(self, number: int | None) -> NDArray[np.bool_]:
        """Which cells hold `texts[number]`."""
        found: NDArray[np.bool_] = self.kinds == TEXT
        found &= self.values == (-1 if number is None else number)
        return found

    def text_fault(self, number: int, message: str) -> ValueError:
        """The error for the first cell that holds `texts[number]`."""
        return self.fault(np.argmax(self.holding(number)), message)

    def used_texts(self) -> list[int]:
        """The numbers of the texts in these cells, ascending."""
        is_used = np.zeros(len(self.texts), bool)
        for rows in pieces(len(self) if len(is_used) else 0):
            is_used[self.values[rows][self.kinds[rows] == TEXT]] = True
        return list(np.flatnonzero(is_used).tolist())

    def show(self, row: Any) -> str:
        kind, value = self.kinds[row], self.values[row]
        if kind == TEXT:
            return shown(self.texts[value])
        if kind >= LOCAL_TIME:
            return str(value.astype("M8[us]").astype("M8[s]")).removesuffix("T00:00:00")
        if kind == INTEGER:
            return str(value)
        real = value.view(np.float64)
        text = f"{real:.3f}" if kind in (POINT_OR_GROUP, COMMA_OR_GROUP) else str(real)
        return text.replace(".", ",") if kind in (COMMA, COMMA_OR_GROUP) else text


def take_cells(tokenizer: Tokenizer) -> list[Cells]:
    """The columns that the tokenizer has read since it was last asked."""
    columns, lines = tokenizer.take()
    return [Cells(*column, lines) for column in columns]


def spelled(value: Any, decimal: str | None = None) -> str:
    """A value as a cell's text, in which no decimal mark could separate thousands."""
    if isinstance(value, str | bytes):
        return (value if isinstance(value, str) else decoded(value)).strip()
    text = str(value)
    if text[-4:-3] == ".":
        text += "0"
    return text.replace(".", ",") if decimal == "comma" else text


def decoded(raw: bytes) -> str:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def cells_of(texts: Sequence[str], role: int) -> Cells:
    """Texts that a program holds, read as a file's cells are."""
    tokenizer = Tokenizer(",", "", [(1, role, 0)], (1, 2))
    for rows in pieces(len(texts)):
        quoted = '"\n0,"'.join([text.replace('"', '""') for text in texts[rows]])
        tokenizer.read(f'0,"{quoted}"\n'.encode(errors="replace"), 1)
    return take_cells(tokenizer)[0]
