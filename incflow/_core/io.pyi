from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_COLUMNS: int

class Texts:
    def __init__(self) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, number: int, /) -> bytes: ...
    def find(self, text: bytes, /) -> int | None: ...
    def joined(self) -> bytes: ...
    def numerals(self, integers: NDArray[np.int64], /) -> NDArray[np.int64]: ...

class Tokenizer:
    def __init__(
        self,
        delimiter: str,
        comments: str,
        columns: Sequence[tuple[int, int, int]],
        width: tuple[int, int] | None,
        /,
    ) -> None: ...
    def __len__(self) -> int: ...
    def read(
        self, text: bytes, line: int, /
    ) -> tuple[NDArray[np.uint32], NDArray[np.uintp], int, int, int]: ...
    def take(
        self,
    ) -> tuple[
        list[
            tuple[
                NDArray[np.int64], NDArray[np.uint8], Texts, NDArray[np.uint64], NDArray[np.int16]
            ]
        ],
        NDArray[np.uint32],
    ]: ...

def gather(objects: list[Any], numbers: NDArray[np.int64], /) -> NDArray[Any]: ...
def split_rows(
    text: bytes, line: int, delimiter: str, comments: str, limit: int, /
) -> list[tuple[int, list[bytes]]]: ...
